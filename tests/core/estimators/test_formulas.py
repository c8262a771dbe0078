"""The calibration and the cohort's regressions, against the slow versions in plain.py."""

from dataclasses import replace

import numpy as np
import pytest

from och_core.domain.records import Sample
from och_core.estimators.averaging import Block
from och_core.estimators.regions import Cut, Region
from och_core.estimators.regression import Posterior, Sums, _learn_variances, regress
from och_core.estimators.robust import priors
from och_core.estimators.robust.arms import surface_prior
from och_core.estimators.robust.basis import Basis, Term
from och_core.estimators.robust.calibration import calibrate
from och_core.estimators.robust.cohort import Hull, Surfaces
from och_core.estimators.robust.risk import Risk
from och_core.estimators.robust.tally import Tally
from och_core.estimators.robust.trial import TrialRows
from tests.core.estimators import plain


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="module")
def basis():
    """A constant, a line, and a step past 0.5."""
    x = np.linspace(-2, 2, 50)[:, None]
    empty = replace(Basis.over(x, [0], [True]), regions=(Region((Cut((0,), 0.5, (False, False, True), False),)),))
    return empty.with_terms([Term("linear", (0,)), Term("step", (0,))], x)


def uncertain(rng, size):
    root = rng.normal(0, 0.07, (size, size))
    return Posterior(rng.normal(0, 0.4, size), root @ root.T)


@pytest.mark.parametrize("is_risk", [False, True])
def test_the_calibration_matches_the_plain_version(rng, basis, is_risk):
    hull = Hull(uncertain(rng, 3), uncertain(rng, 6), slopes=(0.7, 0.4))
    risk = Risk(np.array([0.3, 0.1, 0.0]), np.array([0.2, 0.03, 0.0])) if is_risk else None
    x, arm = rng.uniform(-2, 1, (24, 1)), np.arange(24) % 2
    trial = TrialRows(basis.features(x), arm, 0.5 * arm + rng.normal(size=24), rng.normal(size=24))

    def pattern(weights):
        return np.exp(x[:, 0] * weights[1])

    scales = priors.effect_scales(risk, trial.features.mean(axis=0))
    beside_hull, shifted = priors.departures(basis, scales, None)
    noise, moments, ones = trial.first_noise(), (np.full(2, 0.5), np.eye(2) / 12), (np.ones(2), np.zeros((2, 2)))
    bounded, *_ = plain.weight_priors(hull, trial, noise)
    _, mean, covariance = plain.candidate(hull, bounded, beside_hull.extremes(), moments, trial, noise)
    moments = mean[-2:], covariance[-2:, -2:]
    noise = plain.trial_noise(trial, mean, covariance, pattern(np.clip(mean[-2:], 0, 1)))
    bounded, of_shift, of_pattern = plain.weight_priors(hull, trial, noise)
    within = plain.candidate(hull, bounded, beside_hull, moments, trial, noise)
    at_ends = plain.candidate(hull, of_shift, shifted, ones, trial, noise)
    (_, slope, step), (_, at_line, at_step) = hull.ends.mean[3:] - hull.ends.mean[:3], trial.features.mean(axis=0)
    line, bend = slope * np.array([-at_line, 1, 0]), step * np.array([-at_step, 0, 1])
    real = replace(hull.ends, mean=hull.ends.mean - np.kron([-0.5, 0.5], 0.45 * line + 0.25 * bend))
    patterned = priors.patterned_departures(basis, scales, None, np.array([line, bend]) / np.sqrt(noise.mean()))
    discounted = plain.candidate(replace(hull, ends=real), of_pattern, patterned, ones, trial, noise)
    total, mean, covariance = plain.mixture([within, at_ends, discounted])
    _, new_slope, new_step = mean[3:6] - mean[:3]
    correction = (new_slope / slope - 1) * line + (new_step / step - 1) * bend
    untested = np.kron([-0.5, 0.5], [0.27 * (1 - np.exp(within[0] - total)) * correction, [0, 0, 0.35 * new_step]])

    variation = np.diag([0, slope, step])[1:]
    fitted = calibrate(Surfaces(hull.anchor, hull.ends, hull, (hull,), risk, variation), basis, trial, pattern)
    assert all(np.exp(each[0] - total) > 0.02 for each in (within, at_ends, discounted)), "Every candidate must count."
    np.testing.assert_allclose(fitted.coefficients.ravel(), mean[:6], atol=1e-8)
    np.testing.assert_allclose(fitted.covariance, covariance[:6, :6] + untested.T @ untested, atol=1e-8)
    np.testing.assert_allclose(fitted.weights, within[1][-2:], atol=1e-8)
    np.testing.assert_allclose(fitted.weight_covariance, within[2][-2:, -2:], atol=1e-8)


@pytest.mark.parametrize("bias", [None, np.array([0.1, -0.3, 0.6])])
def test_a_regression_with_averaged_shapes_matches_the_plain_version(rng, basis, bias):
    features = basis.features(rng.uniform(-2, 2, (60, 1)))
    y = features @ [1, 0.8, 0.4] + rng.normal(size=60)
    sums, prior, block = Sums.of(features, y), surface_prior(basis), priors.effect_shapes(basis, [(1.0, np.eye(3)[0])])
    hidden = np.zeros(3) if bias is None else bias
    variances, noise = _learn_variances(sums, prior, Block.all_of([block, Block.normal(hidden[:, None], 1.0)]))
    mean, covariance = plain.regression(
        features, y, np.maximum(variances, prior.floor * noise / 60), noise, block, hidden
    )
    fitted = regress(sums, prior, block, bias)
    np.testing.assert_allclose(fitted.mean, mean, atol=1e-7)
    np.testing.assert_allclose(fitted.covariance, covariance, atol=1e-7)


def test_the_learned_variances_are_a_fixed_point_of_mackays_updates(rng, basis):
    features = basis.features(rng.uniform(-2, 2, (400, 1)))
    y = features @ [1, 0.8, -2] + rng.normal(0, 0.5, 400)
    variances, noise = _learn_variances(Sums.of(features, y), surface_prior(basis), None)
    [(_, mean, covariance)] = plain.condition(np.zeros((1, 3)), np.diag(variances), features, np.full(400, noise), y)
    determined = 1 - covariance.diagonal() / variances
    np.testing.assert_allclose(variances[1:], mean[1:] ** 2 / (determined[1:] + np.array([0.1, 0.5])), rtol=0.03)
    error = np.sum((y - features @ mean) ** 2)
    assert noise == pytest.approx((error + 2 * y.var()) / (400 - determined.sum() + 2), rel=0.01)


def test_the_tally_holds_the_weighted_sums_of_the_right_patients(rng, basis):
    x, arm, (before, after) = rng.uniform(-2, 2, (9_000, 1)), np.arange(9_000) % 2, rng.normal(size=(2, 9_000))
    before[:1_000], after[1_000:1_500] = np.nan, np.nan
    tally = Tally(basis, Sample(x, arm, before, after, x), lambda features: np.exp(features[:, 1]))
    features = basis.features(x)
    weights = np.exp(-features[:, 1]) / np.exp(-features[:, 1]).mean()
    for sums, design, y in (
        (tally.before(1), features, before),
        (tally.after(1), features, after),
        (tally.with_baseline(1), np.column_stack([features, before]), after),
    ):
        rows = (arm == 1) & ~np.isnan(design.sum(axis=1) + y)
        assert sums.count == rows.sum()
        np.testing.assert_allclose(sums.gram, design[rows].T * weights[rows] @ design[rows])
        np.testing.assert_allclose(sums.moment, design[rows].T * weights[rows] @ y[rows])


@pytest.mark.parametrize("rules", [0, 1, 2, 5])
def test_the_priors_probabilities_add_up_to_one(basis, rules):
    ruled = replace(basis, regions=basis.regions * rules)
    ruled = ruled.with_terms([Term("linear", (0,)), *(Term("step", (k,)) for k in range(rules))], np.eye(9)[:, :1])
    size = np.eye(ruled.size)
    scales = priors.effect_scales(Risk(0.3 * size[0] + 0.1 * size[1], 0.2 * size[0]), size[0])
    blocks = [*priors.departures(ruled, scales, 0), priors.patterned_departures(ruled, scales, 0, size[:2])]
    for block in (*blocks, priors.effect_shapes(ruled, scales)):
        assert sum(hypothesis.probability for hypothesis in block.hypotheses) == pytest.approx(1)
    candidates = priors.weight_priors([0.3, 2], ["zero", "pooled"], is_risk=rules > 1)
    assert sum(prior.probability for candidate in candidates for prior in candidate) == pytest.approx(1)
