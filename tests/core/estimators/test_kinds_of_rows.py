"""Clusters, rates and heaps, against statsmodels and known truths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import lognorm, norm, t

from och_core import Goal, Study, fit
from och_core.checks.curve_match import check_curves
from och_core.estimators.clusters import design_effect

ROLES = {"treatment": "arm", "control": 0, "treated": 1, "covariates": ["age"], "outcome": "y"}


def clustered(rng, clusters, size, oldest=65):
    site = np.arange(clusters).repeat(size)
    y = rng.normal(0, 0.5, clusters)[site] + rng.normal(size=len(site))
    return pd.DataFrame({"age": rng.uniform(40, oldest, len(site)), "site": site, "arm": site % 2, "y": y})


def test_the_design_effect_is_that_of_a_t_test_on_the_clusters_means():
    table = clustered(np.random.default_rng(0), 12, 30)
    means = table.groupby("site").mean()
    of_clusters, of_patients = (sm.OLS(d["y"], sm.add_constant(d["arm"])).fit() for d in (means, table))
    ratio = of_clusters.bse["arm"] ** 2 / of_patients.HC0_se["arm"] ** 2
    expected = 1 + (ratio - 1) * (t.ppf(0.975, 10) / norm.ppf(0.975)) ** 2
    assert ratio > 3 and design_effect(*table[["y", "arm", "site"]].to_numpy().T) == pytest.approx(expected)


def test_sites_that_gave_both_treatments_cost_little_and_one_site_for_each_costs_all():
    table = clustered(np.random.default_rng(0), 12, 30)
    y, arm, site = table[["y", "arm", "site"]].to_numpy().T
    assert design_effect(y, np.arange(360) % 2, site) < 1.5
    assert design_effect(y, arm, arm) == 180


@pytest.mark.parametrize("side", ["trial", "cohort"])
def test_clusters_in_either_file_widen_the_interval_as_statsmodels_does(side):
    rng = np.random.default_rng(1)
    files = {
        "trial": clustered(rng, 400, 1).drop(columns="site"),
        "cohort": clustered(rng, 600, 1).drop(columns="site"),
    }
    files[side] = table = clustered(rng, 12, 50)
    eligible = fit(Study(**files, **ROLES, cluster="site")).evidence.comparisons[0]
    ours = eligible.trial_only if side == "trial" else eligible.cohort_only
    theirs = sm.OLS(table["y"], sm.add_constant(table["arm"])).fit(
        cov_type="cluster", cov_kwds={"groups": table["site"]}
    )
    assert ours.high - ours.low == pytest.approx(2 * t.ppf(0.975, 10) * theirs.bse["arm"], rel=0.15)


def test_a_rate_is_that_of_a_poisson_regression_although_one_arm_was_followed_longer():
    rng = np.random.default_rng(2)

    def table(count):
        arm = np.arange(count) % 2
        years = rng.uniform(0.1, 3 - 1.5 * arm)
        y = rng.poisson((2 - 0.5 * arm) * years)
        return pd.DataFrame({"age": rng.uniform(40, 65, count), "arm": arm, "years": years, "y": y})

    trial = table(800)
    alone = fit(Study(trial, table(800), **ROLES, exposure="years")).evidence.comparisons[0]
    design = np.column_stack([trial["years"], trial["years"] * trial["arm"]])
    with pytest.warns(Warning, match="Identity"):
        poisson = sm.GLM(trial["y"], design, sm.families.Poisson(sm.families.links.Identity())).fit()
    low, high = poisson.conf_int().iloc[1]
    assert (alone.combined.low, alone.combined.high) == pytest.approx((low, high), abs=0.12)
    assert alone.combined.low < -0.5 < alone.combined.high


def test_equal_rates_have_equal_curves_although_one_arm_was_followed_longer():
    rng = np.random.default_rng(4)

    def table(count):
        years = np.where(np.arange(count) % 2, 0.5, 2.0)
        return pd.DataFrame(
            {"age": rng.uniform(40, 65, count), "arm": 1 * (years < 1), "years": years, "y": rng.poisson(2 * years)}
        )

    model = fit(Study(table(600), table(1_000), **ROLES, exposure="years"))
    control, treated = model.chance({"age": 55}, Goal("at most", 0))
    # No event in half a year, at two a year.
    np.testing.assert_allclose([control.value[0], treated.value[0]], np.exp(-1), atol=0.06)
    assert model.evidence.curves.verdict == "passed"


def costs(rng, count, sign):
    arm = np.arange(count) % 2
    cost = rng.lognormal(6.5, 1.3, count) * (rng.random(count) > 0.4 + 0.2 * arm)
    return pd.DataFrame({"age": rng.uniform(40, 65, count), "arm": arm, "y": sign * cost})


@pytest.mark.parametrize("sign", [1, -1])
def test_a_heap_on_either_bound_is_told_from_its_neighbours(sign):
    rng = np.random.default_rng(3)
    study = Study(costs(rng, 600, sign), costs(rng, 1_500, sign), **ROLES)
    model, way = fit(study), "at most" if sign > 0 else "at least"
    for goal in (0, 500):
        control, treated = model.chance({"age": 55}, Goal(way, sign * goal))
        truth = np.array([0.4, 0.6]) + np.array([0.6, 0.4]) * lognorm.cdf(goal, 1.3, scale=np.exp(6.5))
        np.testing.assert_allclose([control.value[0], treated.value[0]], truth, atol=0.06)
    assert model.evidence.curves.verdict == "passed"
    # The same outcomes, but with the heap just off its bound: these curves no longer describe them.
    moved = replace(study.trial, after=np.where(study.trial.after == 0, sign * 150.0, study.trial.after))
    assert check_curves(model.estimator, moved).verdict == "failed"
