"""Each check of a time to an event passes where it should, and can fail."""

import numpy as np
import pytest

from och_core import fit
from och_core.checks.reliance import checks_warning, is_unreliable
from och_core.simulation.survival import World, people

pytestmark = pytest.mark.filterwarnings("ignore::och_core.errors.InputWarning")


@pytest.fixture(scope="module")
def sound():
    return World().draw(8_001, trial=3_000)


def test_sound_files_pass(sound, study_of):
    model = fit(study_of(*sound))
    assert checks_warning(model) is None
    assert model.evidence.bias.low < 0 < model.evidence.bias.high


def test_a_cohort_that_misses_events_lies_outside_the_hull(sound, study_of):
    trial, cohort = sound
    evidence = fit(study_of(trial, cohort.assign(died=cohort["died"] * (cohort.index % 2)))).evidence
    assert evidence.hull.verdict == "failed"


def test_the_weights_are_the_true_risk_over_the_cohorts(sound, study_of):
    trial, cohort = sound
    halved = trial.assign(died=trial["died"] * (trial.index % 2), years=trial["years"].where(trial.index % 2 == 1, 6))
    model = fit(study_of(halved, cohort))
    assert model.weights == pytest.approx((0.5, 0.5), abs=0.12)
    assert model.evidence.hull.verdict == "passed"


def test_hidden_confounding_is_measured_as_bias(study_of):
    model = fit(study_of(*World("holds", "hidden").draw(8_002, trial=4_000, cohort=10_000)))
    assert model.evidence.bias.low > 0
    assert 0 < model.evidence.survival.bias_at(2).value < model.evidence.bias.value
    trial_only, cohort_only = model.single_source_effects(people(np.random.default_rng(0), 200, 40, 65))
    assert cohort_only.mean() - trial_only.mean() == pytest.approx(model.evidence.bias.value, abs=0.02)


def test_the_rehearsal_fails_where_the_trial_changes_and_the_cohort_does_not(sound, study_of):
    trial, cohort = sound
    harmed = (trial["age"] > 58) & (trial["arm"] == 1) & (trial.index % 3 == 0)
    model = fit(study_of(trial.assign(died=trial["died"] | harmed, years=trial["years"] / (1 + harmed)), cohort))
    assert model.evidence.rehearsal.verdict == "failed"
    assert is_unreliable(model, model.eligibility({"age": 80, "male": 1, "marker": 0, "weight": 80})[0])


def test_a_heap_of_events_on_one_day_fails_the_check_of_the_curves(sound, study_of):
    trial, cohort = sound
    heaped = (trial["years"] > 2.04) & (trial.index % 3 == 0)
    model = fit(study_of(trial.assign(died=trial["died"] | heaped, years=trial["years"].mask(heaped, 2.04)), cohort))
    assert model.evidence.survival.verdict == "failed"
    assert checks_warning(model)[0] == "failed"


def test_the_tipping_point_is_for_excluded_patients_with_a_clear_verdict(sound, study_of):
    model, patients = fit(study_of(*sound)), {"age": [55, 70], "male": [1, 1], "marker": [0, 0], "weight": [80, 80]}
    eligible, excluded = model.tipping_point(patients)
    assert np.isnan(eligible)
    assert excluded == pytest.approx(model.effect_interval(patients)[0][1])
