"""The recommended method's curves, against known truths."""

import subprocess
import sys
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.signal import find_peaks
from scipy.special import expit
from scipy.stats import skew

from benchmarks.responses import World, true_chances
from och_core import Goal, Study, fit
from och_core.simulation.paper import simulate
from och_core.simulation.teaching import Scenario

ROLES = {"treatment": "arm", "control": 0, "treated": 1, "covariates": ["age"], "outcome": "after"}


@cache
def fitted(world):
    return fit(world.study(0, trial_size=1_400, cohort_size=1_000))


def tables(response, trial_size=400):
    rng, world = np.random.default_rng(0), World(response)
    return world.table(rng, trial_size, in_trial=True), world.table(rng, 600, in_trial=False)


def humps(curve):
    return len(find_peaks(curve, prominence=0.1 * curve.max())[0])


@pytest.mark.parametrize(
    "world",
    [
        World("shift"),
        World("between"),
        World("mixture"),
        World("partial", "heavy-tailed", "baseline"),
        World("mixture", "skewed", "one time step"),
        World("graded", "bounded", "baseline"),
        World("shift", "ordinal", "one time step"),
    ],
    ids=lambda world: ", ".join(vars(world).values()),
)
def test_chances_are_near_the_truth_and_their_intervals_hold_it(world):
    goals, truth = true_chances(world, 20_000)
    chances = [fitted(world).chance(world.patients, Goal("at most", goal)) for goal in goals]
    value, low, high = np.moveaxis(np.array(chances), 2, 0)
    assert np.abs(value - truth).max(axis=0).mean() < 0.06
    assert np.mean((low - 0.002 <= truth) & (truth <= high + 0.002)) > 0.8
    assert np.mean(high - low) < 0.1


@pytest.mark.parametrize(("response", "count", "may_be_counted"), [("shift", 1, False), ("mixture", 2, True)])
def test_the_trial_decides_the_humps_and_whether_people_may_be_counted(response, count, may_be_counted):
    densities = fitted(World(response)).densities(World(response).patients)
    assert [humps(curve) for curve in densities.treated] == [count] * 4
    assert (densities.stays_as_before == may_be_counted).all()


def test_those_said_to_stay_lie_at_their_own_score_and_are_as_many_as_in_truth():
    world = World("mixture")
    densities = fitted(world).densities(world.patients)
    cells = densities.treated_components.unchanged * densities.cell_widths
    np.testing.assert_allclose(cells.sum(axis=1), 0.5, atol=0.08)
    np.testing.assert_allclose(cells @ densities.grid / cells.sum(axis=1), world.patients["before"], atol=0.8)


def test_nobody_is_said_to_stay_if_both_humps_have_moved():
    trial, cohort = tables("mixture")
    study = Study(trial.assign(after=trial["after"] - 4), cohort, baseline="before", current_score=True, **ROLES)
    densities = fit(study).densities({"age": 45, "before": 24})
    assert humps(densities.treated[0]) == 2
    assert not densities.stays_as_before.any()


def test_those_who_stay_are_not_miscounted_where_the_cohort_has_many_too():
    """The hull's weight is about 0.86 here, which would count only 14 in 100."""
    scenario = Scenario(confounding=0.2)
    on_drug = scenario.tables()[0].query("treatment == 'Drug'")
    densities = fit(scenario.study()).densities({"age": 45})
    responded = np.mean(on_drug["score_before"] - on_drug["score_after"] > 7)
    is_right = abs(densities.responding_shares()[1, 0] - responded) < 0.04
    assert is_right or not densities.stays_as_before[1, 0]


def test_a_split_that_the_cohort_lacks_is_found():
    trial, cohort = tables("mixture")
    unhelpful = cohort.assign(after=cohort["before"] + np.random.default_rng(1).normal(0, 2.5, len(cohort)))
    model = fit(Study(trial, unhelpful, baseline="before", current_score=True, **ROLES))
    assert humps(model.densities({"age": 45, "before": 24}).treated[0]) == 2


def test_a_wide_mix_of_people_who_moved_both_ways_is_not_said_to_stay():
    trial, cohort = tables("shift")
    moved = np.random.default_rng(1).choice([-20, -5, 5], len(trial)) + np.random.default_rng(2).normal(0, 2.5, 400)
    study = Study(trial.assign(after=trial["before"] + moved), cohort, baseline="before", current_score=True, **ROLES)
    assert not fit(study).densities({"age": 45, "before": 24}).stays_as_before.any()


def test_doubt_about_the_shape_widens_the_interval():
    """The drug does little at the trial's ages, so the trial cannot tell whether it will split the oldest in two."""
    rng = np.random.default_rng(0)

    def table(count, oldest, share):
        age, arm, before = rng.uniform(20, oldest, count), np.arange(count) % 2, rng.normal(24, 0.5, count)
        relief = share * arm * (1.5 + 14 * expit((age - 70) / 3))
        return pd.DataFrame({"age": age, "arm": arm, "before": before, "after": rng.normal(before - relief, 2)})

    model = fit(Study(table(1_200, 60, 0.5), table(1_500, 90, 1.0), baseline="before", **ROLES))
    chance = model.chance({"age": 85}, Goal("at most", 12)).treated
    if_a_shift, if_a_mixture = 0.02, 0.48
    assert chance.low[0] < if_a_shift + 0.05 and chance.high[0] > if_a_mixture


def reshaped(table, name):
    change = {
        "floored": lambda week: (week - 26).clip(0, 9).round(1),
        "skewed": lambda week: np.exp(week / 5 - 5),
        "ordinal": lambda week: (week // 3 - 7).clip(0, 4),
        "binary": lambda week: 1 * (np.random.default_rng(week.name == "week_0").logistic(28, 1, len(week)) < week),
    }[name]
    return table.assign(week_0=change(table["week_0"]), week_12=change(table["week_12"]))


@pytest.mark.parametrize(
    ("shape", "settings"),
    [
        ("floored", {"baseline": None}),
        ("floored", {"current_score": True}),
        ("skewed", {}),
        ("ordinal", {}),
        ("ordinal", {"current_score": True}),
        ("binary", {"baseline": None}),
        ("binary", {"current_score": True}),
    ],
)
def test_curves_agree_with_the_effect_the_chances_and_fresh_patients(clinic, shape, settings):
    trial, cohort = (reshaped(table, shape) for table in clinic.tables(trial_size=600, cohort_size=1_000))
    model = fit(clinic.study(trial, cohort, **settings))
    fresh = reshaped(clinic.table(np.random.default_rng(1), 3_000, 60, (0.3, 0.8)), shape)
    asked = pd.concat([fresh[:100], cohort[:50], cohort[:2].assign(age=[None, 120])])
    densities, scale = model.densities(asked), model.profile.scale

    np.testing.assert_allclose(np.diff(densities.means(), axis=0)[0], model.effect(asked), atol=1e-5 * scale.sd)
    assert densities.grid[0] >= 0 and np.min(densities.components) >= 0
    np.testing.assert_allclose(densities.treated @ densities.cell_widths, 1)
    outcomes = fresh.loc[fresh["arm"] == "Drug", "week_12"]
    for threshold in np.quantile(outcomes, [0.1, 0.5, 0.85], method="lower"):
        goal = Goal("at most", threshold)
        area = densities.treated @ (densities.cell_widths * goal.covers(scale))
        np.testing.assert_allclose(model.chance(asked, goal).treated.value, area, atol=1e-9)
        assert model.chance(fresh, goal).treated.value.mean() == pytest.approx(np.mean(outcomes <= threshold), abs=0.07)
    if shape == "skewed":
        cells = densities.control[0] * densities.cell_widths
        assert skew(np.random.default_rng(0).choice(densities.grid, 20_000, p=cells)) > 0.7


def test_they_are_close_to_the_truth_in_the_papers_simulation():
    datasets = [simulate(seed, covariates=3) for seed in range(3)]
    assert np.median([data.density_error(fit(data.study()), patients=100) for data in datasets]) < 0.07


def test_one_time_step_has_nobody_who_stays_and_says_why():
    world = World("mixture", "skewed", "one time step")
    densities = fitted(world).densities(world.patients)
    assert "one time step" in densities.origin and not densities.stays_as_before.any()


def test_a_long_list_gets_the_answers_of_a_short_one(model, patients):
    goal = Goal("at most", 28)
    few, many = (model.summary(table, goal) for table in (patients, pd.concat([patients] * 150)))
    np.testing.assert_allclose(np.array(many.effect)[:, :5], few.effect, atol=1e-5)
    np.testing.assert_allclose(np.array(many.chances)[..., :5], few.chances, atol=1e-6)


def test_opening_a_study_and_answering_need_no_scikit_learn(model, tmp_path):
    model.save(tmp_path / "study.och")
    script = (
        "import sys; from och_core import Goal, load; "
        "load(sys.argv[1]).answer({'age': 70, 'sex': 'F'}, Goal('at most', 28)); print('sklearn' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path / "study.och"], text=True).strip() == "False"
