"""Each numbered formula of docs/survival.md, against a library or a slow, plain version."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from lifelines import CoxPHFitter, KaplanMeierFitter
from lifelines.utils import restricted_mean_survival_time
from scipy.integrate import quad
from scipy.optimize import approx_fprime
from scipy.stats import norm

from och_core import Study, fit
from och_core.domain.records import COMPETING
from och_core.estimators.survival.hazards import Prognosis
from och_core.estimators.survival.histories import EVENT, Histories
from och_core.estimators.survival.likelihood import RiskSet
from och_core.estimators.survival.posterior import find_posterior, match_variances
from och_core.estimators.survival.priors import HazardPrior, HazardTerm
from och_core.simulation.survival import ROLES, World


@pytest.mark.parametrize("cause", [EVENT, COMPETING])
def test_the_likelihood_is_that_of_a_poisson_regression_on_one_row_per_interval_at_risk(model, cause):
    world, design = World(other_deaths=1.0, late_entry=True), model.estimator.hazards.design
    patients = Histories.of(Study(*world.draw(0, cohort=1_500), **world.roles).cohort, 5)
    steady, trends, _ = design.parts
    rows, events, exposures = [], [], []
    each = zip(design.features(patients.x), patients.entry, patients.time, patients.ending, strict=True)
    for features, entry, time, ending in each:
        for k, (start, end) in enumerate(zip(design.cuts, design.cuts[1:], strict=False)):
            if (at_risk := min(time, end) - max(entry, start)) > 0:
                rows.append([*features[steady], *features[trends] * design.clock[k], *np.eye(design.intervals)[k]])
                events.append(float(ending == cause and time <= end))
                exposures.append(at_risk / 5)
    # A few features of each kind, so that the maximum needs no prior.
    used = [0, 1, 2, 5, trends.start, *range(trends.stop, design.size)]
    poisson = sm.GLM(events, np.array(rows)[:, used], sm.families.Poisson(), exposure=exposures).fit()

    in_both_arms = np.tile(np.eye(design.size)[used, None, None], (1, 1, 2, 1))
    flat = HazardPrior.of([HazardTerm(in_both_arms, (1e3, 1e3, 1e3))])
    posterior = find_posterior([RiskSet(design, patients).likelihood(cause)], flat)
    assert np.allclose(posterior.parameters, poisson.params, atol=2e-3)
    assert np.allclose(posterior.covariance[np.ix_(used, used)], poisson.cov_params(), rtol=0.05, atol=2e-4)


def test_a_large_arm_is_read_in_chunks_to_the_same_result(tables, study_of, model, monkeypatch):
    hazards = model.estimator.hazards
    patients = Histories.of(study_of(*tables).cohort, 5)
    whole = RiskSet(hazards.design, patients).likelihood(EVENT).expand(hazards.coefficients.ravel())
    monkeypatch.setattr("och_core.estimators.survival.likelihood._ROWS_AT_ONCE", 700)
    monkeypatch.setattr("och_core.estimators.survival.likelihood._MOST_KEPT", 0)
    chunked = RiskSet(hazards.design, patients).likelihood(EVENT).expand(hazards.coefficients.ravel())
    assert np.allclose(chunked.information, whole.information)
    assert np.allclose(chunked.score, whole.score)


def test_starting_from_a_sample_ends_at_the_fit_to_everyone(tables, study_of, model, patients, monkeypatch):
    monkeypatch.setattr("och_core.estimators.survival.causes._ROWS_TO_START_FROM", 1_000)
    (effect, low, high), exact = fit(study_of(*tables)).effect_estimate(patients), model.effect_estimate(patients)
    assert np.allclose(effect, exact.value, atol=0.01)
    assert np.allclose(high - low, exact.high - exact.low, rtol=0.1)


@pytest.mark.parametrize("observed", [0.0, 0.3, 1.5])
def test_a_matched_variance_gives_the_mean_square_of_the_exact_mixture(observed):
    scales, noise = HazardTerm(np.ones((1, 1, 2, 1)), (0.05, 0.3, 1.0), (0.6, 0.3, 0.1)), 0.04
    prior, variance = HazardPrior.of([scales]), np.array([0.1])
    for _ in range(30):
        spread = 1 / (1 / variance + 1 / noise)
        variance = match_variances(prior, variance, spread * observed / noise, np.diag(spread))
    grid = np.linspace(-4, 4, 8_001)
    density = norm.pdf(grid[:, None], 0, scales.sds) @ scales.chances * norm.pdf(observed, grid, noise**0.5)
    assert spread + (spread * observed / noise) ** 2 == pytest.approx(np.average(grid**2, weights=density), rel=0.01)


def test_the_average_time_is_the_area_under_the_curve(model, patients):
    one = patients.head(1)
    cuts = model.estimator.hazards.design.cuts
    area = quad(lambda time: model.survival(one, [time]).treated[0, 0], 0, 3.3, points=cuts[cuts < 3.3])[0]
    assert model.survival(one, [3.3]).treated_time[0, 0] == pytest.approx(area)


@pytest.mark.parametrize("quantity", [Prognosis.event_free, Prognosis.event_free_time])
def test_variances_match_those_from_numerical_derivatives(model, quantity):
    hazards, x, times = model.estimator.hazards, np.array([[72.0, 1, 0.5, 80]]), np.array([0.7, 5.0])

    def values(coefficients):
        return quantity(Prognosis(replace(hazards, coefficients=coefficients.reshape(2, -1)), x), times).values.ravel()

    jacobian = approx_fprime(hazards.coefficients.ravel(), values, 1e-6)
    plain = np.diag(jacobian @ hazards.covariance @ jacobian.T)
    assert np.allclose(quantity(Prognosis(hazards, x), times).variances.ravel(), plain, rtol=1e-3)


def test_curves_agree_with_a_cox_model_where_its_assumptions_hold(study_of):
    rng = np.random.default_rng(0)
    files = World().draw(0, trial=2_000, cohort=6_000)
    for table in files:
        times = (
            6 * rng.exponential(np.exp(0.5 * table["arm"] - 0.03 * (table["age"] - 60) - 0.4 * table["male"])) ** 0.7
        )
        ends = rng.uniform(2, 9, len(table))
        table["years"], table["died"] = np.minimum(times, ends), 1 * (times <= ends)
    cox = CoxPHFitter().fit(pd.concat(files, ignore_index=True), "years", "died")
    some = files[1][ROLES["covariates"]].head(200)
    curves = fit(study_of(*files)).survival(some, [1, 3, 5])
    for arm, ours in enumerate((curves.control, curves.treated)):
        theirs = cox.predict_survival_function(some.assign(arm=arm), [1, 3, 5]).to_numpy().T
        assert np.abs(ours - theirs).mean() < 0.015


def test_the_stored_kaplan_meier_curves_and_the_average_times_match_lifelines(tables, model):
    panel = model.evidence.survival.panels[0]
    for arm, stored in enumerate(panel.arms):
        own = tables[0][tables[0]["arm"] == arm]
        theirs = KaplanMeierFitter().fit(own["years"], own["died"])
        assert np.allclose(stored.observed, theirs.predict(panel.times))
        assert np.allclose([stored.low[-1], stored.high[-1]], theirs.confidence_interval_.loc[:5].iloc[-1])
        curves = model.survival(own, [5])
        average = (curves.control_time, curves.treated_time)[arm].mean()
        assert average == pytest.approx(restricted_mean_survival_time(theirs, 5), abs=0.1)
