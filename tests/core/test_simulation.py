import numpy as np
import pandas as pd
import pytest

from benchmarks.reproduce import score
from och_core import fit_each
from och_core.simulation.depression import simulate_depression, true_effect
from och_core.simulation.paper import simulate
from och_core.simulation.teaching import AGES, HullByHand, Scenario


def observed_effect(trial, arm, outcome):
    control, treated = (group for _, group in trial.groupby(arm)[outcome])
    return pytest.approx(treated.mean() - control.mean(), abs=3 * np.hypot(control.sem(), treated.sem()))


@pytest.mark.parametrize(("seed", "violated"), [(0, False), (1, True), (4, True)])
def test_the_papers_truth_is_what_a_huge_trial_shows(seed, violated):
    data = simulate(seed, 3, 0.75, violated=violated, trial_size=100_000)
    assert data.trial["x1"].min() >= 0.5
    assert data.truth.effect(data.trial[data.covariates].to_numpy()).mean() == observed_effect(data.trial, "arm", "y")


def test_the_depression_truth_is_what_a_huge_trial_shows():
    trial, _ = simulate_depression(1, trial_size=100_000)
    assert true_effect(trial).mean() == observed_effect(trial, "treatment", "score_week_12")


def test_a_small_reproduction_ranks_the_methods_as_the_paper_does():
    rows = [
        row for i in range(12) for row in score(False, (3, 6)[i % 2], (0.5, 0.75, 0.9)[i % 3], i, 0, densities=True)
    ]
    medians = pd.DataFrame(rows).groupby("method")[["effect", "density"]].median()
    effect, density = medians["effect"], medians["density"]
    assert effect["robust"] < effect["och2"] < effect[["sdd", "2step", "obs", "rct", "olt", "cdd"]].min()
    assert effect["och1"] < effect[["2step", "obs", "rct", "cdd"]].min()
    assert density["robust"] < density["och2"] < density[["obs", "rct"]].min()


def errors(scenario, *methods):
    models = fit_each(scenario.study(), methods).values()
    return [np.abs(model.effect({"age": AGES}) - scenario.effect(AGES)).mean() for model in models]


def test_the_first_lessons_dials_lead_each_source_astray():
    rct, obs = errors(Scenario(oldest_in_trial=90, confounding=0), "rct", "obs")
    rct_astray, obs_astray = errors(Scenario(oldest_in_trial=45, confounding=1), "rct", "obs")
    assert rct_astray > 2 * rct and obs_astray > 2 * obs


def test_no_weights_fit_the_trial_better_than_the_solution():
    hull = HullByHand.of(Scenario().study())
    assert hull.misfit(hull.solution) <= min(hull.misfit(tuple(w)) for w in np.random.default_rng(0).random((500, 2)))


def test_the_recommended_method_recovers_from_what_the_trial_can_see_and_from_nothing_else():
    robust, och2 = errors(Scenario(sicker=24), "robust", "och2")
    assert och2 > 3 * robust
    assert errors(Scenario(hidden_harm=10), "robust")[0] > 2 * robust
