"""Patients whom the trial excluded: effects that change past a rule, baselines, ratios and the tipping point."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from och_core import Study, fit
from och_core.estimators.regions import regions

ROLES = {"treatment": "arm", "control": 0, "treated": 1, "outcome": "after", "covariates": ["age", "site"]}
ASKED = pd.DataFrame({"age": [40, 55, 75, 75], "site": ["a", "b", "a", "b"]})


def people(rng, count, oldest):
    columns = {"age": rng.integers(30, oldest + 1, count), "site": rng.choice(["a", "b", "c"], count)}
    return pd.DataFrame(columns).assign(before=rng.normal(size=count), luck=rng.normal(size=count))


def tables(effect, odds=lambda table: 0, trial_size=400, oldest=60):
    """The noise has an SD of 1. `odds` are the cohort's log-odds of treatment."""
    rng = np.random.default_rng(0)
    trial, cohort = people(rng, trial_size, oldest), people(rng, 3_000, 85)
    trial["arm"], cohort["arm"] = np.arange(trial_size) % 2, 1 * (rng.random(3_000) < expit(odds(cohort)))
    return [t.assign(after=t["age"] / 30 + t["before"] + t["luck"] + t["arm"] * effect(t)) for t in (trial, cohort)]


def fitted(trial, cohort, **changes):
    return fit(Study(trial, cohort, **ROLES | {"baseline": "before", "rules": ["age above 60"]} | changes))


def assert_recovers(model, effect, within):
    (value, low, high), truth = model.effect_estimate(ASKED), effect(ASKED)
    np.testing.assert_allclose(value, truth, atol=within)
    assert np.all((low < truth) & (truth < high))


def reversal(table):
    return np.interp(table["age"], [60, 75], [0.6, -0.8])


@pytest.fixture(scope="module")
def flattered():
    """A benefit that turns to harm, in a cohort whose lucky patients are treated more."""
    trial, cohort = tables(reversal, lambda table: table["luck"] / 2)
    return trial, cohort, fitted(trial, cohort)


def test_a_benefit_turns_to_harm_past_the_rule_although_the_cohort_flatters(flattered):
    *_, model = flattered
    assert_recovers(model, reversal, within=0.25)
    assert (model.effect_interval(ASKED)[1][2:] < 0).all()


def test_the_bias_found_is_the_one_that_was_planted(flattered):
    _, cohort, model = flattered
    planted, bias = np.diff(cohort.groupby("arm")["luck"].mean())[0], model.evidence.bias
    assert 0 < bias.low < planted < bias.high


def test_a_change_stays_where_all_conditions_of_a_rule_hold():
    def effect(table):
        return np.where((table["age"] > 60) & (table["site"] == "b"), -0.8, 0.6)

    assert_recovers(fitted(*tables(effect, oldest=85), rules=["age above 60 and site is b"]), effect, within=0.25)


@pytest.mark.parametrize(
    "rule",
    [
        "age at least 60",
        "age below 40",
        "age is 50",
        "age is not 50",
        "site is b",
        "site is not a",
        "dose above 10",
        "dose is 5",
        "age at most 45 and site is c",
    ],
)
def test_a_rules_step_marks_just_those_whom_it_turns_away(rule):
    trial, cohort = (
        t.assign(dose=np.where(t["luck"] > 0, 5, 20)) for t in tables(reversal, oldest=85, trial_size=3_000)
    )
    study = Study(trial, cohort, **ROLES | {"covariates": ["site", "dose", "age"]}, rules=[rule])
    [region] = regions(study.profile, study.cohort.x)
    np.testing.assert_array_equal(region.step(study.cohort.x)[:, 0], study.turned_away)


@pytest.mark.parametrize("unrecorded", [0, 0.2])
def test_own_baselines_remove_confounding_that_no_trial_could_show(unrecorded):
    """Only among the excluded are the sicker treated. The effect is averaged over a baseline that modifies it."""
    trial, cohort = tables(lambda t: 0.5 + 0.3 * t["before"], lambda t: -1.5 * t["before"] * (t["age"] > 60))
    model = fitted(trial, cohort.assign(before=cohort["before"].mask(cohort.index < unrecorded * len(cohort))))
    assert_recovers(model, lambda table: np.full(len(table), 0.5), within=0.25)
    assert model.evidence.comparisons[1].cohort_only.value == pytest.approx(0.5, abs=0.25)


@pytest.mark.parametrize(
    ("treated", "event"),
    [(lambda r: 0.6 * r, 1), (lambda r: 0.6 * r, 0), (lambda r: r - 0.06, 1)],
    ids=["ratio", "ratio of no", "difference"],
)
def test_a_risk_carries_over_on_the_scale_that_the_data_favour(treated, event):
    def risks(table):
        untreated = 0.08 + 0.6 * expit((table["age"].to_numpy() - 63) / 5)
        return untreated, treated(untreated)

    rng = np.random.default_rng(0)
    trial, cohort = (
        t.assign(after=1 * ((rng.random(len(t)) < np.choose(t.index % 2, risks(t))) == event), arm=t.index % 2)
        for t in (people(rng, 1_500, 60), people(rng, 6_000, 85))
    )
    model, sign = fitted(trial, cohort, baseline=None), 1 if event else -1
    assert_recovers(model, lambda table: sign * np.diff(risks(table), axis=0)[0], within=0.06)


def test_leaving_out_a_patient_moves_an_answer_little():
    trial, cohort = tables(reversal, lambda table: table["luck"] / 4, trial_size=200)
    value, low, high = fitted(trial, cohort).effect_estimate(ASKED)
    for extreme in (trial["luck"].idxmin(), trial["luck"].idxmax()):
        assert np.max(np.abs(fitted(trial.drop(extreme), cohort).effect(ASKED) - value) / (high - low)) < 0.1


def test_only_an_excluded_patient_with_a_clear_verdict_has_a_tipping_point(flattered):
    *_, model = flattered
    asked = {"age": [40, 66, 75, 130], "site": ["a"] * 4}
    low, high = model.effect_interval(asked)
    assert low[0] > 0 and low[1] < 0 < high[1]
    np.testing.assert_array_equal(model.tipping_point(asked), [np.nan, np.nan, -high[2], np.nan])


def test_taking_the_tipping_point_out_of_the_cohort_brings_the_interval_to_zero(flattered):
    trial, cohort, model = flattered
    patient, on_treatment = ASKED[2:3], (cohort["arm"] == 1) & (cohort["age"] > 60)
    tipping = model.tipping_point(patient)[0]
    # The verdict is harm, so the cohort would have flattered the control.
    uppers = [
        fitted(trial, cohort.assign(after=cohort["after"] + share * tipping * on_treatment)).effect_interval(patient)[1]
        for share in (0.7, 1.3)
    ]
    assert uppers[0] < 0 < uppers[1]


def test_without_rules_the_trials_range_says_who_has_a_tipping_point(flattered):
    trial, cohort, _ = flattered
    assert (fitted(trial, cohort, rules=[]).tipping_point(ASKED) > 0).tolist() == [False, False, True, True]
