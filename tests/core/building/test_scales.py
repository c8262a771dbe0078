"""Columns on different scales: change scores, and other units."""

import numpy as np
import pytest

from och_core import InputError, InputWarning, fit

pytestmark = pytest.mark.filterwarnings("error::och_core.InputWarning")


def as_change(table):
    return table.assign(week_12=(table["week_12"] - table["week_0"]).round(2))


def test_a_cohort_of_changes_is_named_and_converted(clinic, tables, clean, same_rows, answering):
    mixed = tables[0], as_change(tables[1])
    with pytest.warns(InputWarning, match="In the cohort, 'week_12' looks like a change"):
        study = clinic.study(*mixed)
    assert same_rows(study, clean)
    assert same_rows(answering(study.setup, mixed, "change", "A change").study(*mixed), clean)
    assert same_rows(clinic.study(*mixed, cohort_is_change=True), clean)


def test_a_change_is_zero_before_treatment_and_its_baseline_a_covariate(clinic, tables, patients):
    with pytest.warns(InputWarning, match="'week_12' looks like a change"):
        study = clinic.study(*map(as_change, tables))
    assert study.profile.scale.is_change
    assert not study.cohort.before.any()
    assert np.array_equal(np.sort(study.cohort.values[:, 2]), np.sort(tables[1]["week_0"]))
    # Patients are given no baseline here, as before it was a covariate.
    assert fit(study).effect(patients) == pytest.approx(clinic.effect(patients), abs=1.5)


def test_a_trial_of_changes_without_a_baseline_sets_the_scale(clinic, tables):
    with pytest.warns(InputWarning, match="In the trial, 'week_12' looks like a change"):
        study = clinic.study(as_change(tables[0]).drop(columns="week_0"), tables[1])
    assert np.allclose(np.sort(study.cohort.after), np.sort(as_change(tables[1])["week_12"]))


def test_a_trial_that_must_follow_the_cohorts_scale_says_so(setup, tables):
    study = setup.with_outcome(0, "cohort", baseline=None, is_change=True).study(tables[0], as_change(tables[1]))
    assert np.allclose(np.sort(study.trial.after), np.sort(as_change(tables[0])["week_12"]))
    assert "'week_12' is the score itself in the trial but a change" in " ".join(study.warnings)


def test_changes_that_cannot_be_converted_are_named(clinic, tables):
    mixed = tables[0], as_change(tables[1])
    with pytest.warns(InputWarning, match="'week_12' looks like a change from baseline, but the other file"):
        clinic.study(*mixed, baseline=None)
    with pytest.raises(InputError, match="neither has a baseline"):
        clinic.study(*mixed, baseline=None, cohort_is_change=True)


def test_a_fall_given_as_a_positive_number_is_noticed(setup, tables, clean, same_rows, answering):
    falls = tables[0], as_change(tables[1]).assign(week_12=lambda table: -table["week_12"])
    said = setup.with_outcome(0, "cohort", is_change=True)
    assert same_rows(answering(said, falls, "runs against", "Turn").study(*falls), clean)


@pytest.mark.parametrize(
    "change",
    [
        lambda t: t.assign(week_0=t["week_0"] - 30, week_12=t["week_12"] - 30),
        lambda t: t.assign(week_12=t["week_12"] - 15),
    ],
    ids=["a scale around zero", "a large improvement"],
)
def test_ordinary_scores_raise_no_question(clinic, tables, change):
    study = clinic.study(*map(change, tables))
    assert (study.warnings, study.profile.scale.is_change) == ((), False)


@pytest.mark.parametrize(
    ("side", "columns", "factor"),
    [(1, ["week_0"], 10), (0, ["week_0"], 0.01), (1, ["week_12"], 10), (1, ["week_0", "week_12"], 1000)],
)
def test_another_unit_is_named_and_converted(setup, tables, clean, same_rows, answering, side, columns, factor):
    spoilt = list(tables)
    spoilt[side] = tables[side].assign(**{name: tables[side][name] * factor for name in columns})
    with pytest.warns(InputWarning, match=f"'{columns[-1]}' is typically"):
        setup.study(*spoilt)
    assert same_rows(answering(setup, spoilt, "typically", " by ").study(*spoilt), clean)


def test_a_baseline_is_held_against_its_outcome_if_the_trial_has_none(clinic, tables):
    with pytest.warns(InputWarning, match="The baseline 'week_0' is typically 3.* in the cohort, but 'week_12' is"):
        clinic.study(tables[0].drop(columns="week_0"), tables[1].assign(week_0=tables[1]["week_0"] * 10))


def test_a_baseline_of_another_measure_is_named_and_the_right_one_offered(clinic, tables, clean, same_rows, answering):
    names = {"week_0": "BaselinePain", "week_12": "Pain_6months"}
    renamed = [t.rename(columns=names).assign(Baselineweight=60.5 + np.arange(len(t)) % 37) for t in tables]
    with pytest.warns(InputWarning, match="'Baselineweight' seems to be another measure"):
        study = clinic.study(*renamed, outcome="Pain_6months", baseline="Baselineweight")
    assert same_rows(answering(study.setup, renamed, "Baselineweight", "BaselinePain").study(*renamed), clean)
