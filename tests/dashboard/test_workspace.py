from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import och_core
from dashboard import edits
from dashboard.workspace import Workspace
from och_core import InputError, Rule, Setup, combine, load
from tests.dashboard.driving import loaded

VERSION_1 = Path(__file__).parents[1] / "data" / "version-1-robust.och"


def by_visit(table, names=("Baseline", "Week 12")):
    wide = table.assign(id=range(len(table))).rename(columns=dict(zip(("week_0", "week_12"), names, strict=True)))
    return wide.melt(["id", "age", "sex", "arm"], var_name="visit", value_name="score")


def same(table):
    return table


SHAPES = {
    "one row per patient": (same, same, True),
    "trial without a baseline": (lambda t: t.drop(columns="week_0"), same, False),
    "visits, named differently": (by_visit, lambda c: by_visit(c, ("pre", "post")), True),
    "only the cohort by visit": (same, by_visit, True),
    "only the trial by visit": (by_visit, same, True),
    "only the trial has identifiers": (lambda t: t.assign(id=range(len(t))), same, True),
    "arms coded in the cohort": (same, lambda c: c.assign(arm=1.0 * (c["arm"] == "Drug")), True),
}


def with_outcomes_chosen(workspace):
    for side in ("trial", "cohort"):
        column = "score" if "score" in workspace.draft.table(side) else "week_12"
        workspace.change(edits.outcome(workspace.draft.suggester, workspace.setup, 0, side, column))
    workspace.change(workspace.setup.with_outcome(0, better="lower", current_score=False))
    return workspace.draft.study()


@pytest.mark.parametrize(("trial_shape", "cohort_shape", "uses_baseline"), SHAPES.values(), ids=SHAPES)
def test_the_same_patients_whatever_the_files_shape(clinic, trial_shape, cohort_shape, uses_baseline):
    trial, cohort = clinic.tables()
    study, plain = with_outcomes_chosen(loaded(trial_shape(trial), cohort_shape(cohort))), clinic.study()
    for side in ("trial", "cohort"):
        for part in ("x", "arm", "after"):
            np.testing.assert_array_equal(getattr(getattr(study, side), part), getattr(getattr(plain, side), part))
    np.testing.assert_array_equal(study.cohort.before, plain.cohort.before)
    assert study.trial.has_before.all() == uses_baseline


def test_a_trial_by_visit_with_a_cohort_of_one_time_step(clinic):
    trial, cohort = clinic.tables()
    study = with_outcomes_chosen(loaded(by_visit(trial), cohort.drop(columns="week_0")))
    np.testing.assert_array_equal(study.trial.after, clinic.study(baseline=None).trial.after)
    assert not study.profile.has_baseline


@pytest.fixture(scope="module")
def tables(clinic):
    return [table.assign(nausea=(table.index % 4 == 0).astype(int)) for table in clinic.tables(0, 80, 160)]


@pytest.fixture(scope="module")
def first_fit(tables):
    workspace = loaded(*tables)
    with_outcomes_chosen(workspace)
    workspace.fit()
    return workspace


@pytest.fixture
def fitted(first_fit):
    return Workspace.opened(first_fit.current.model, {side: replace(slot) for side, slot in first_fit.slots.items()})


@pytest.fixture
def fits(monkeypatch):
    """The outcomes that are fitted from now on."""
    names, fit = [], och_core.fit
    monkeypatch.setattr(
        och_core, "fit", lambda study, *a, **k: names.append(study.profile.outcome.name) or fit(study, *a, **k)
    )
    return names


CHANGES = {
    "rule": lambda s: replace(s, rules=(Rule("age", "above", 50),)),
    "role": lambda s: s.with_outcome(0, "cohort", baseline=None),
    "missing value": lambda s: s.with_recode("trial", "age", "30", None),
    "method": lambda s: replace(s, method="och2"),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_change_puts_the_fit_out_of_date_until_it_is_undone(fitted, change):
    setup, fingerprint = fitted.setup, fitted.current.model.fingerprint
    fitted.change(change(setup))
    assert fitted.current is None
    fitted.change(setup)
    assert fitted.current.model.fingerprint == fingerprint


def test_one_changed_cell_puts_the_fit_out_of_date(fitted):
    fitted.take_file("trial", "trial.csv", fitted.slots["trial"].upload.content.replace(b",F,", b",M,", 1))
    assert fitted.current is None


def reworded(setup):
    setup = replace(setup, title="New", arm_names=("sugar", "Examplomab")).with_column("sex", names=(("F", "Woman"),))
    return setup.with_outcome(0, name="pain", better="higher").with_column("age", label="Years lived")


@pytest.mark.parametrize("is_opened", [False, True])
def test_words_need_no_fit(fitted, fits, patients, is_opened):
    workspace = Workspace.opened(load(fitted.current.file)) if is_opened else fitted
    workspace.change(reworded(workspace.setup))
    model = load(workspace.current.file)
    assert (model.profile.arms, model.profile.outcome.higher_is_better) == (("sugar", "Examplomab"), True)
    assert (model.profile.covariates[1].levels, model.setup.title, fits) == (("Woman", "M"), "New", [])
    np.testing.assert_array_equal(model.effect(patients), fitted.current.model.effect(patients))


def test_words_that_clash_withhold_the_result_and_say_why(fitted):
    fitted.change(replace(fitted.setup, arm_names=("same", "same")))
    assert fitted.current is None and "named 'same'" in fitted.words_problem()


def test_an_added_outcome_is_fitted_alone_and_a_removed_one_needs_no_fit(fitted, fits, patients):
    before = fitted.current.model.effect(patients)
    setup = edits.outcome(fitted.draft.suggester, edits.added_outcome(reworded(fitted.setup)), 1, "trial", "nausea")
    fitted.change(setup.with_outcome(1, better="lower", kind="harm"))
    fitted.fit()
    first, second = load(fitted.current.file).outcomes
    assert fits == ["nausea"] and (second.profile.outcome.kind, second.profile.arms) == ("harm", first.profile.arms)
    np.testing.assert_array_equal(first.effect(patients), before)
    fitted.change(edits.removed_outcome(fitted.setup, 0))
    assert [outcome.profile.outcome.name for outcome in fitted.current.model.outcomes] == ["nausea"]


def test_outcomes_that_could_be_saved_apart_but_not_together_are_refused_before_any_fit(fitted, fits, monkeypatch):
    setup = edits.outcome(fitted.draft.suggester, edits.added_outcome(fitted.setup), 1, "trial", "nausea")
    fitted.change(setup.with_outcome(1, better="lower", kind="harm"))
    monkeypatch.setattr("och_core.limits.MAX_STUDY_FILE_BYTES", 2e6)
    with pytest.raises(InputError, match="could be fitted but not saved"):
        fitted.fit()
    assert fits == []


def test_an_opened_study_needs_only_its_files_to_be_changed(fitted, tables):
    opened = Workspace.opened(load(fitted.current.file))
    opened.take_file("trial", "trial.csv", fitted.slots["trial"].upload.content)
    assert opened.current
    loaded(*tables, opened).fit()
    assert opened.current.model.fingerprint == fitted.current.model.fingerprint


def test_a_first_format_study_can_be_reworded_and_stays_marked():
    opened = Workspace.opened(load(VERSION_1))
    patient, effect = (old := opened.current.model).profile.typical_patient(), old.effect
    opened.change(replace(opened.setup, arm_names=("one", "other")))
    model = load(opened.current.file)
    assert model.is_outdated and model.profile.arms == ("one", "other")
    np.testing.assert_array_equal(model.effect(patient), effect(patient))


def test_a_first_format_study_keeps_its_words_when_its_files_are_loaded(clinic):
    opened = Workspace.opened(old := load(VERSION_1))
    profile = loaded(*clinic.tables(), opened).draft.study().profile
    assert (profile.outcome, profile.arms, profile.rules) == (old.profile.outcome, old.profile.arms, old.profile.rules)


def test_outcomes_that_were_combined_without_a_set_up_can_be_opened_and_reworded(model):
    opened = Workspace.opened(combine([model, model.reworded(model.setup.with_outcome(0, name="Second"))]))
    opened.change(replace(opened.setup, title="Both"))
    assert [one.profile.outcome.name for one in opened.current.model.outcomes] == ["Pain score", "Second"]


@pytest.mark.parametrize("setup_first", [True, False])
def test_the_next_export_needs_no_choice(clinic, setup_first):
    def export(seed):
        trial, cohort = clinic.tables(seed)
        trial.loc[:5, "age"] = -99
        return trial, cohort

    earlier = loaded(*export(0))
    issue = next(issue for issue in earlier.draft.unsettled if "-99" in issue.text.replace("−", "-"))
    earlier.answer(issue, next(option.label for option in issue.options if "issing" in option.label))
    saved = Setup.from_toml(with_outcomes_chosen(earlier).setup.to_toml())
    later = Workspace()
    if setup_first:
        later.open_setup(saved)
    loaded(*export(1), later)
    if not setup_first:
        later.open_setup(saved)
    assert sum(later.draft.study().profile.trial_flow.missing_covariate) == 6


def test_a_corrected_file_keeps_what_was_entered_and_a_wrong_one_loses_nothing(clinic, fitted):
    fitted.change(replace(fitted.setup, covariates=("age",)).with_outcome(0, unit="points"))
    fitted.take_file("trial", "wrong.csv", b"a,b\n1,2\n3,4\n")
    with pytest.raises(InputError, match="no column 'arm'"):
        fitted.draft.study()
    profile = loaded(*clinic.tables(1), fitted).draft.study().profile
    assert (profile.outcome.unit, profile.outcome.higher_is_better, len(profile.covariates)) == ("points", False, 1)


def test_another_outcome_does_not_inherit_the_direction(fitted):
    setup = edits.outcome(fitted.draft.suggester, fitted.setup, 0, "trial", "age")
    assert setup.outcomes[0].better is None and "age" not in setup.covariates


def test_names_follow_their_arms_and_the_cohort_follows_the_trial_when_arms_are_swapped(fitted):
    named = replace(fitted.setup, arm_names=("", "The new one"))
    fitted.change(
        edits.arm(fitted.draft.suggester, named, "trial", "control", ["Placebo", "Drug"], ["Drug", "Placebo"])
    )
    assert (fitted.setup.cohort.control, fitted.setup.cohort.treated) == (("Drug",), ("Placebo",))
    assert fitted.draft.study().profile.arms == ("The new one", "Placebo")


def test_arms_do_not_carry_over_to_other_codes(tables):
    workspace = loaded(*(table.assign(arm=(table["arm"] == "Drug") + shift) for shift, table in enumerate(tables)))
    blank = workspace.setup.with_file("trial", control=(), treated=()).with_file("cohort", control=(), treated=())
    setup = edits.arm(workspace.draft.suggester, blank, "trial", "control", ["0"], ["0", "1"])
    assert (setup.trial.treated, setup.cohort.control, setup.cohort.treated) == (("1",), (), ())


def test_arms_that_are_crossed_between_the_files_hold_up_the_fit(fitted):
    fitted.change(fitted.setup.with_file("cohort", control=("Drug",), treated=("Placebo",)))
    with pytest.raises(InputError, match="control in one file but treated in the other"):
        fitted.fit()


def test_a_question_holds_up_the_study_only_if_its_column_is_used(clinic):
    trial, cohort = clinic.tables()
    trial.loc[:5, "age"] = -99
    workspace = loaded(trial, cohort)
    with pytest.raises(InputError, match="In the trial"):
        with_outcomes_chosen(workspace)
    workspace.change(replace(workspace.setup, covariates=("sex",)))
    assert len(workspace.draft.study().trial) == len(trial)


def test_work_is_unsaved_until_the_study_itself_is_saved(first_fit, tables):
    assert not Workspace().is_unsaved and not Workspace.opened(first_fit.current.model).is_unsaved
    workspace = loaded(*tables)
    with_outcomes_chosen(workspace)
    assert workspace.is_unsaved
    workspace.mark_saved(workspace.setup)
    assert not workspace.is_unsaved
    workspace.fit()
    assert workspace.is_unsaved
    workspace.mark_saved(workspace.setup, workspace.current.keys)
    assert not workspace.is_unsaved
    workspace.change(reworded(workspace.setup))
    assert workspace.is_unsaved
