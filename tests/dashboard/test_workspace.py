import numpy as np
import pytest

from dashboard.workspace import Workspace
from och_core import InputError, Rule


def loaded(trial, cohort, workspace=None):
    workspace = workspace or Workspace()
    for side, table in (("trial", trial), ("cohort", cohort)):
        workspace.slots[side].take(f"{side}.csv", table.to_csv(index=False).encode())
        workspace.files_changed()
    return workspace


def by_visit(table, names=("Baseline", "Week 12")):
    wide = table.assign(id=range(len(table))).rename(columns=dict(zip(("week_0", "week_12"), names, strict=True)))
    return wide.melt(["id", "age", "sex", "arm"], var_name="visit", value_name="score")


SHAPES = {
    "one row per patient": (lambda t: t, lambda c: c, True),
    "trial without a baseline": (lambda t: t.drop(columns="week_0"), lambda c: c, False),
    "visits, named differently": (by_visit, lambda c: by_visit(c, ("pre", "post")), True),
    "only the cohort by visit": (lambda t: t, by_visit, True),
    "only the trial by visit": (by_visit, lambda c: c, True),
    "only the trial has identifiers": (lambda t: t.assign(id=range(len(t))), lambda c: c, True),
    "arms coded in the cohort": (lambda t: t, lambda c: c.assign(arm=1.0 * (c["arm"] == "Drug")), True),
}


@pytest.mark.parametrize(("trial_shape", "cohort_shape", "uses_baseline"), SHAPES.values(), ids=SHAPES)
def test_the_guesses_give_the_same_patients_whatever_the_files_shape(clinic, trial_shape, cohort_shape, uses_baseline):
    trial, cohort = clinic.tables()
    study, plain = loaded(trial_shape(trial), cohort_shape(cohort)).study(), clinic.study()
    for side in ("trial", "cohort"):
        for part in ("x", "arm", "after"):
            np.testing.assert_array_equal(getattr(getattr(study, side), part), getattr(getattr(plain, side), part))
    np.testing.assert_array_equal(study.cohort.before, plain.cohort.before)
    assert study.trial.has_before.all() == uses_baseline


def test_a_trial_by_visit_with_a_cohort_of_one_time_step(clinic):
    trial, cohort = clinic.tables()
    study = loaded(by_visit(trial), cohort.drop(columns="week_0")).study()
    np.testing.assert_array_equal(study.trial.after, clinic.study(baseline=None).trial.after)
    assert not study.profile.has_baseline


def test_two_codings_of_yes_and_no_are_pointed_out_and_can_be_matched(clinic):
    trial, cohort = clinic.tables()
    workspace = loaded(trial.assign(sex=1 * (trial["sex"] == "M")), cohort.assign(sex=1 + (cohort["sex"] == "M")))
    assert "coded 0 and 1 in the trial, but 1 and 2" in " ".join(workspace.study().warnings)
    workspace.choices.match("sex", "1", "0")
    workspace.choices.match("sex", "2", "1")
    np.testing.assert_array_equal(workspace.study().cohort.x, clinic.study().cohort.x)


@pytest.fixture
def fitted(clinic):
    workspace = loaded(*clinic.tables(0, 60, 120))
    workspace.choices.better = "lower"
    workspace.fit()
    return workspace


CHANGES = {
    "rule": lambda w: w.add_rule(Rule("age", "above", 50)),
    "role": lambda w: w.choices.assign("cohort", w.table("cohort"), "baseline", None),
    "direction": lambda w: setattr(w.choices, "better", "higher"),
    "method": lambda w: setattr(w, "method", "och2"),
    "one cell": lambda w: w.slots["trial"].take(
        "trial.csv", w.slots["trial"].upload.content.replace(b",F,", b",M,", 1)
    ),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_any_change_puts_the_fit_out_of_date(fitted, change):
    assert fitted.current
    change(fitted)
    assert fitted.current is None


def test_a_corrected_file_keeps_what_was_entered(clinic, fitted):
    fitted.choices.unit = "points"
    del fitted.choices.covariates["sex"]
    profile = loaded(*clinic.tables(1), fitted).study().profile
    assert (profile.outcome.unit, profile.outcome.higher_is_better, len(profile.covariates)) == ("points", False, 1)


def test_another_outcome_does_not_inherit_the_direction(fitted):
    fitted.choices.assign("trial", fitted.table("trial"), "outcome", "age")
    assert fitted.choices.better is None and "age" not in fitted.choices.covariates


def test_names_follow_their_arms_when_these_are_swapped(fitted):
    fitted.choices.arm_names["Drug"] = "The new one"
    for side, roles in fitted.choices.roles.items():
        fitted.choices.assign(side, fitted.table(side), "control", "Drug")
        assert (roles.control, roles.treated) == ("Drug", "Placebo")
    assert fitted.study().profile.arms == ("The new one", "Placebo")


def test_arms_that_are_crossed_between_the_files_are_refused(fitted):
    fitted.choices.assign("cohort", fitted.table("cohort"), "control", "Drug")
    with pytest.raises(InputError, match="'Drug' is the treated arm in the trial but the control arm in the cohort"):
        fitted.study()


def test_a_question_holds_up_the_study_only_if_its_column_is_used(clinic):
    trial, cohort = clinic.tables()
    trial.loc[:5, "age"] = -99
    workspace = loaded(trial, cohort)
    with pytest.raises(InputError, match="open questions about the trial"):
        workspace.study()
    del workspace.choices.covariates["age"]
    assert len(workspace.study().trial) == len(trial)
