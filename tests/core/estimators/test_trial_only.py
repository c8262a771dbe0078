import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from scipy.stats import norm
from statsmodels.stats.proportion import confint_proportions_2indep

from och_core import Goal, InputError, Setup, fit
from och_core.patient_list import results_table

PATIENTS = pd.DataFrame({"age": [28, 40, 55], "sex": ["F", "M", "F"]})
YES = Goal("at least", 1)


def fitted(clinic, harm, seed=0, trial_size=400):
    """`harm` gives the outcome from a generator, the ages and who is treated."""
    trial, cohort = clinic.tables(seed, trial_size, cohort_size=200)
    trial["harm"] = harm(np.random.default_rng([seed, 1]), trial["age"].to_numpy(), (trial["arm"] == "Drug").to_numpy())
    roles = {"treatment": "arm", "control": "Placebo", "treated": "Drug", "covariates": ["age", "sex"]}
    setup = Setup.from_keywords(trial, cohort, **roles, outcome="harm", rules=["age above 60"])
    return trial, fit(setup.with_outcome(0, trial_only=True, kind="harm", better="lower").study(trial, cohort))


def risk(age, treated):
    return expit(-2 + 0.02 * (age - 40) + treated * (0.8 + 0.03 * (age - 40)))


def gain(age, treated):
    return 0.05 * age + treated * (1 + 0.05 * (age - 40))


def within(estimate, truth):
    return (estimate.low <= truth) & (truth <= estimate.high)


def test_intervals_cover_a_known_risk(clinic):
    truth, covered = [risk(PATIENTS["age"].to_numpy(), arm) for arm in (0, 1)], []
    for seed in range(30):
        _, model = fitted(clinic, lambda rng, age, treated: 1 * (rng.random(len(age)) < risk(age, treated)), seed)
        answer = model.answer(PATIENTS, YES)
        covered.append([within(answer.effect, truth[1] - truth[0]), *map(within, answer.chances, truth)])
    assert np.mean(covered, axis=(0, 2)).min() >= 0.9


def test_intervals_cover_a_known_measurement_and_its_chances(clinic):
    means, covered, widths = [gain(PATIENTS["age"].to_numpy(), arm) for arm in (0, 1)], [], []
    for seed in range(20):
        _, model = fitted(clinic, lambda rng, age, treated: rng.normal(gain(age, treated), 2), seed)
        answer = model.answer(PATIENTS, Goal("at most", 2))
        covered.append(
            [within(answer.effect, means[1] - means[0]), *map(within, answer.chances, norm.cdf(2, means, 2))]
        )
        widths.append(answer.effect.high - answer.effect.low)
        np.testing.assert_allclose(np.diff(answer.densities.means(), axis=0)[0], answer.effect.value, atol=0.01)
    assert np.mean(covered, axis=(0, 2)).min() >= 0.9
    plain_width = 2 * 1.96 * 2 * np.sqrt(4 / 400)
    assert plain_width < np.mean(widths) < 2 * plain_width


@pytest.mark.parametrize("events", [1, 3, 8])
def test_a_rare_event_is_no_surer_than_newcombes_interval(clinic, events):
    trial, model = fitted(clinic, lambda rng, age, treated: 1 * (treated & (np.cumsum(treated) <= events)))
    sizes = trial["arm"].value_counts()
    low, high = confint_proportions_2indep(events, sizes["Drug"], 0, sizes["Placebo"], method="newcomb")
    effect = model.effect_estimate({"age": None, "sex": None})
    assert 0.9 * (high - low) < effect.high[0] - effect.low[0] < 2.5 * (high - low)
    assert model.chance(PATIENTS, YES).control.high.min() > 3 / sizes["Placebo"]


def test_nothing_is_extrapolated_and_the_list_says_so(clinic):
    _, model = fitted(clinic, lambda rng, age, treated: rng.normal(gain(age, treated), 1))
    patients = pd.DataFrame({"age": [40, 60, 80], "sex": "F"})
    younger, oldest, beyond = model.effect(patients)
    assert younger + 0.3 < oldest == pytest.approx(beyond)
    assert np.isnan(model.tipping_point(patients)).all()
    cautions = results_table(model, patients)["caution"]
    assert list(cautions) == ["from the trial alone"] * 2 + ["from the trial alone: not extrapolated"]
    with pytest.raises(InputError, match="Only the trial recorded"):
        _ = model.evidence
