"""The method against known truths, on seeds that the benchmark does not use."""

from functools import partial

import numpy as np
import pytest

from och_core import fit
from och_core.simulation.survival import World, people

pytestmark = pytest.mark.filterwarnings("ignore::och_core.errors.InputWarning")

YOUNG, OLD = (people(np.random.default_rng(0), 300, *ages) for ages in ((40, 65), (75, 85)))


def true_effect(world, patients, time=5.0):
    control, treated = world.event_free(patients, np.array([time]))[..., 0]
    return treated - control


def test_the_simulation_draws_from_the_curves_that_it_reports():
    world = World("wanes")
    trial = world.draw(0, trial=40_000, cohort=10)[0].query("arm == 1")
    # Follow-up ends early for some, so count only the first year, in which almost none are lost.
    observed = ((trial["years"] <= 1) & (trial["died"] == 1)).mean()
    assert observed == pytest.approx(1 - world.event_free(trial, np.array([1.0]))[1].mean(), abs=0.003)


@pytest.mark.parametrize("effect", ["reverses", "flips"])
def test_the_cohort_shows_that_a_benefit_turns_to_harm_past_the_rule(study_of, effect):
    world = World(effect, "hidden")
    model = fit(study_of(*world.draw(7_001, trial=4_000, cohort=15_000)))
    for patients in (YOUNG, OLD):
        assert model.effect(patients).mean() == pytest.approx(true_effect(world, patients).mean(), abs=0.05)
    assert model.effect(OLD).mean() < 0 < model.effect(YOUNG).mean()


def test_an_exclusion_that_nobody_entered_is_found_from_the_trials_range(study_of):
    world = World("flips")
    model = fit(study_of(*world.draw(7_002, trial=2_000, cohort=15_000), rules=[]))
    just_past = people(np.random.default_rng(0), 100, 65.5, 67)
    assert model.effect(just_past).mean() == pytest.approx(true_effect(world, just_past).mean(), abs=0.05)


@pytest.mark.parametrize("rule", ["group is old", "old is 1", "old is not 0", "old is 1 and weight above 0"])
def test_rules_on_categories_let_the_effect_change_too(study_of, rule):
    world = World("flips")
    *files, old = (
        table.assign(
            old=1 * (table["age"] > 65),
            group=np.select([table["age"] > 65, table["age"] > 50], ["old", "mid"], "young"),
        )
        for table in (*world.draw(7_003, trial=2_000, cohort=8_000), OLD)
    )
    model = fit(study_of(*files, covariates=["marker", "weight", rule.split()[0]], rules=[rule]))
    assert model.effect(old).mean() == pytest.approx(true_effect(world, old).mean(), abs=0.06)


def test_an_effect_that_wanes_is_not_forced_into_proportional_hazards(study_of):
    world = World("wanes")
    curves = fit(study_of(*world.draw(7_004, trial=4_000, cohort=20_000))).survival(OLD, [1.5, 3.5, 5])
    control, treated = (np.diff(-np.log(curve), prepend=0).mean(axis=0) for curve in (curves.control, curves.treated))
    early, _, late = treated / control
    assert early < 0.72
    assert late > 0.9


def test_the_trial_overrules_a_cohort_that_points_the_wrong_way(study_of):
    trial, cohort = World().draw(7_005, trial=3_000)
    model = fit(study_of(trial, cohort.assign(arm=1 - cohort["arm"])))
    assert model.effect(YOUNG).mean() == pytest.approx(true_effect(World(), YOUNG).mean(), abs=0.03)
    assert model.evidence.bias.high < 0


def test_a_large_trial_sees_a_bias_that_varies_along_a_covariate(study_of):
    world = World("holds", "by marker")
    model = fit(study_of(*world.draw(7_008, trial=15_000, cohort=15_000)))
    low, high = (YOUNG.assign(marker=marker) for marker in (-1, 1))
    true, fitted, in_cohort = (
        np.mean(effect(high) - effect(low))
        for effect in (partial(true_effect, world), model.effect, lambda some: model.single_source_effects(some)[1])
    )
    assert in_cohort - true > 0.06
    assert abs(fitted - true) < (in_cohort - true) / 2


def test_drop_out_that_follows_the_covariates_misleads_kaplan_meier_but_not_the_curves(study_of):
    rng = np.random.default_rng(7_006)
    files = World().draw(7_006, trial=4_000)
    for table in files:
        times, ends = (rng.exponential(np.where(table["male"], *means)) for means in ((2, 20), (1.5, 40)))
        table["years"], table["died"] = np.minimum(times, ends), 1 * (times <= ends)
    check = fit(study_of(*files)).evidence.survival
    arm, truth = check.panels[0].arms[0], (np.exp(-5 / 2) + np.exp(-5 / 20)) / 2
    assert arm.predicted[-1] == pytest.approx(truth, abs=0.03)
    assert arm.observed[-1] > truth + 0.08
    assert check.verdict == "passed"


def test_times_in_whole_years_give_the_same_risk(study_of):
    rng = np.random.default_rng(7_007)
    files = World().draw(7_007, trial=4_000)
    for table in files:
        years = np.ceil(rng.exponential(3, len(table)))
        table["years"], table["died"] = np.minimum(years, 6), 1 * (years <= 6)
    model = fit(study_of(*files))
    assert np.allclose(model.survival(YOUNG, [1, 3]).control.mean(axis=0), np.exp([-1 / 3, -1]), atol=0.02)
    assert model.evidence.survival.verdict == "passed"


def test_intervals_cover_the_excluded(study_of):
    covered = []
    for seed in range(24):
        world = World(("holds", "fades", "reverses")[seed % 3], ("none", "hidden")[seed % 2])
        low, high = fit(study_of(*world.draw(7_100 + seed, cohort=2_000))).effect_interval(OLD, level=0.8)
        covered.append(np.mean((low < true_effect(world, OLD)) & (true_effect(world, OLD) < high)))
    assert 0.68 < np.mean(covered) < 0.95
