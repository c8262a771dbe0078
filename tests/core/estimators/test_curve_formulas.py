"""The formulas of docs/curves.md, against slow and plain versions."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, logsumexp, softmax
from scipy.stats import multivariate_normal, norm

from och_core import Goal
from och_core.domain.results import Chances, Estimate
from och_core.domain.scale import Scale
from och_core.estimators.robust.mixture_curves import Curves
from och_core.estimators.robust.sampling import find_mode, sample_around
from och_core.estimators.robust.shapes import Scatter, Shape, tilt
from och_core.estimators.robust.splits import Draws, Frame, Rows, Split

SCALE = Scale("continuous", -9.0, 9.0, 0.0, 1.0, (-1.0, 1.0), 0.1, False, (False, False))
FEATURES = np.array([[1.0, -1.0], [1.0, 0.3], [1.0, 1.2]])
MEANS, VARIANCES = np.array([-1.2, -0.4, 0.1]), np.array([0.02, 0.05, 0.3])
FRAME = Frame(
    scatters=(Scatter(Shape.normal(0.4, 99), np.array([0, 0.1])), Scatter(Shape.normal(0.7, 99), np.array([0, -0.2]))),
    change=np.array([-3.0, 0.5]),
    expected=np.array([-0.7, 0.3]),
    gap=np.array([1.0, 0.4]),
    propensity=np.array([0.2, 0.5]),
    noise=1.5,
)
DRAWS = Draws(
    weight=np.array([0.4, 0.7, 0.5]),
    share=np.array([1.0, 0.5, 0.0]),
    distance=np.array([0.0, -0.6, 0.0]),
    absorption=np.array([0.9, 0.4, 0.5]),
    following=np.array([1.0, 0.5, 1.2]),
    grouped=np.array([1.0, 0.0, 0.0]),
    log_widths=np.array([[0.1, -0.2, 0.5], [0.0, 0.2, 0.5]]),
    scatters=np.array([[0, 0, 0], [1, 0, 0]]),
)
SPLIT = Split(FRAME, DRAWS, np.array([0.5, 0.3, 0.2]), doubt=0.01)


def plain_parts(k, features, mean, variance):
    """Formulas 1 and 2: each normal part's weight, mean and SD."""
    sds = [
        np.sqrt(FRAME.scatters[j].shape.variance * (1 + variance / FRAME.noise))
        * np.exp(log_width)
        * (1 + features @ FRAME.scatters[j].widening) ** (1.5 * DRAWS.following[k])
        for j, log_width in zip(DRAWS.scatters[:, k], DRAWS.log_widths[:, k], strict=True)
    ]
    usual, distance = DRAWS.weight[k], DRAWS.share[k] * (features @ FRAME.change) + DRAWS.distance[k]
    total = usual * (1 - usual) * distance**2 + usual * sds[0] ** 2 + (1 - usual) * sds[1] ** 2
    weight = usual + DRAWS.absorption[k] * (mean - features @ FRAME.expected) * usual * (1 - usual) * distance / total
    treated, gap = expit(features @ FRAME.propensity), DRAWS.grouped[k] * (features @ FRAME.gap)
    return [
        (weight, mean + (1 - weight) * distance, sds[0]),
        ((1 - weight) * treated, mean - weight * distance + (1 - treated) * gap, sds[1]),
        ((1 - weight) * (1 - treated), mean - weight * distance - treated * gap, sds[1]),
    ]


def plain_chance(goal, features, mean, variance):
    """Formulas 6 and 7, with the covariance of outcome and goal by brute force."""
    y = np.linspace(-9, 9, 9_000)
    cells = np.array(
        [sum(w * norm.pdf(y, at, sd) for w, at, sd in plain_parts(k, features, mean, variance)) for k in range(3)]
    ) * (y[1] - y[0])
    by_draw, curve = cells @ (y <= goal), SPLIT.probabilities @ cells
    chance, spread = SPLIT.probabilities @ by_draw, curve @ (y - mean) ** 2
    slope = curve @ ((y <= goal) * (y - mean)) / spread
    of_shape = SPLIT.probabilities @ (by_draw - chance) ** 2 + SPLIT.doubt * (chance * (1 - chance) - slope**2 * spread)
    return chance, slope**2 * variance + of_shape


@pytest.mark.parametrize("goal", [-2.5, -1.0, 0.2, 1.5])
def test_chances_and_their_variances_match_the_plain_version(goal):
    rows = Rows(FEATURES, np.array([MEANS] * 2), np.array([VARIANCES] * 2))
    chances, variances = Curves((SPLIT, SPLIT), None, SCALE).chances(rows, Goal("at most", goal))
    expected = np.array([plain_chance(goal, *row) for row in zip(FEATURES, MEANS, VARIANCES, strict=True)])
    np.testing.assert_allclose(chances[:, 0], expected[:, 0], atol=0.004)
    np.testing.assert_allclose(np.sqrt(variances[:, 0]), np.sqrt(expected[:, 1]), rtol=0.06)


@pytest.mark.parametrize(
    "scale",
    [
        replace(SCALE, low=-1.5, high=2.0, piled=(True, False)),
        replace(SCALE, type="ordinal", low=-2.0, high=2.0, levels=(-2.0, -1.0, 0.0, 2.0)),
    ],
    ids=["floor", "levels"],
)
def test_the_mean_is_exact_right_up_to_the_bounds(scale):
    scatters = tuple(replace(scatter, shape=replace(scatter.shape)) for scatter in FRAME.scatters)
    split, means = replace(SPLIT, frame=replace(FRAME, scatters=scatters)), np.linspace(*scale.inner_bounds, 41)
    rows = Rows(FEATURES[[0] * 41], np.array([means] * 2), np.full((2, 41), 0.05))
    curves = Curves((split, split), None, scale).mixtures(rows)[:, 0].sum(axis=1)
    np.testing.assert_allclose(curves @ scale.grid, means, atol=1e-6)
    np.testing.assert_allclose(curves.sum(axis=1), 1)


def test_sampling_matches_the_exact_posterior_of_a_linear_model():
    rng = np.random.default_rng(0)
    design = rng.normal(size=(300, 4)) * [1, 0.5, 0.05, 0]
    y = design @ [1.2, -0.8, 0.5, 0] + rng.normal(size=300)

    def log_likelihoods(points):
        return norm.logpdf(y, points @ design.T)

    mode, precision, laplace = find_mode(log_likelihoods, 4)
    points, log_weights = sample_around(log_likelihoods, mode, precision)
    exact = multivariate_normal(cov=design @ design.T + np.eye(300)).logpdf(y)
    covariance = np.linalg.inv(design.T @ design + np.eye(4))
    errors = (softmax(log_weights) @ points - covariance @ design.T @ y) / np.sqrt(covariance.diagonal())
    assert (laplace, logsumexp(log_weights)) == pytest.approx((exact, exact), abs=0.2)
    assert np.abs(errors).max() < 0.15


def test_tilting_a_normal_shifts_it():
    points = np.linspace(-8, 8, 401)
    shifted = np.exp(-0.5 * (points - np.array([[0.0], [1.5]])) ** 2)
    shifted /= shifted.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(tilt(shifted[:1], points, np.array([1.5])), shifted[1:], atol=1e-5)


def test_the_difference_of_two_chances_matches_statsmodels():
    proportion = pytest.importorskip("statsmodels.stats.proportion")
    arms = [
        Estimate(*np.array([[count / size, *proportion.proportion_confint(count, size, method="wilson")]]).T)
        for count, size in ((48, 80), (56, 70))
    ]
    limits = proportion.confint_proportions_2indep(56, 70, 48, 80, method="newcomb")
    assert np.ravel(Chances(*arms).difference) == pytest.approx([0.2, *limits])
