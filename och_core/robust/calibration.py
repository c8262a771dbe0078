"""Calibrate the hulls on the trial, averaging over the ways in which they may be wrong.

Given its hypothesis, everything is linear and Gaussian, so each posterior is exact. The result is
one mean and one covariance for both arms' coefficients. Outcomes are in SDs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve
from scipy.special import logsumexp, softmax

from och_core.arrays import Floats, Ints
from och_core.robust.basis import Basis
from och_core.robust.cohort import Hull

# Each departure from the hull: (prior probability, variance as a multiple of the trial's noise).
OFFSET = ((0.5, 0.0), (0.5, 0.5))
EXTRA_EFFECT = ((0.6, 0.003), (0.2, 0.1), (0.2, 1.0))
EXTRA_PROGNOSIS = ((0.7, 0.0), (0.3, 0.2))
EXTRA_MODIFIERS = ((0.7, 0.002), (0.18, 0.08), (0.12, 0.8))
UNBOUNDED_WEIGHTS = 0.4
# Hypotheses this many times less probable than the best are left out of the average (Occam's window).
OCCAM_WINDOW = 4
_DEPARTURE_SHARES = {"linear": 0.6, "smooth": 0.15, "index": 0.1, "index curve": 0.15}

# The uniform prior on the weights, as a grid of narrow normals, which stays exact for a trial of any size.
_WEIGHT_GRID = np.array(list(product(np.linspace(0.025, 0.975, 20), repeat=2)))
_WEIGHT_GRID_VARIANCE = 0.03**2
_PASSES = 3


@dataclass(frozen=True)
class TrialRows:
    """The trial's features, arms and outcomes, and how far each baseline lay from its expectation."""

    features: Floats
    arm: Floats
    y: Floats
    baseline_surprise: Floats

    def __getitem__(self, rows: np.ndarray) -> "TrialRows":
        return TrialRows(self.features[rows], self.arm[rows], self.y[rows], self.baseline_surprise[rows])


@dataclass(frozen=True)
class Calibration:
    """The posterior of both arms' coefficients and of the weights, and the hull's far `ends`."""

    coefficients: Floats
    covariance: Floats
    weights: Floats
    weight_covariance: Floats
    ends: Floats


class _Moments(NamedTuple):
    log_evidence: float
    mean: Floats
    covariance: Floats


def calibrate(
    hulls: Sequence[Hull], basis: Basis, trial: TrialRows, relative_noise: Callable[[Floats], Floats], window: float
) -> Calibration:
    """Alternate between the posterior and what it depends on: the trial's noise, and the weights.

    `relative_noise` maps the weights to the variance that the mixture implies for each trial row.
    """
    size = basis.size
    in_arm = [trial.arm == 0, trial.arm == 1]
    designs = [np.column_stack([trial.features[rows], trial.baseline_surprise[rows]]) for rows in in_arm]
    outcomes = [trial.y[rows] for rows in in_arm]
    noise = np.full(len(trial.y), np.mean([y.var() for y in outcomes]) / 2 + 1e-4)
    weights = [_Moments(0.0, np.full(2, 0.5), np.eye(2) / 12)] * len(hulls)
    for remaining in reversed(range(_PASSES)):
        data = _condense(designs, outcomes, [noise[rows] for rows in in_arm])
        fits = [_fit_hull(h, w, basis, *data, float(noise.mean()), window) for h, w in zip(hulls, weights, strict=True)]
        weights = [fit[1] for fit in fits]
        surface, weight = _mix([fit[0] for fit in fits]), _mix(weights)
        if remaining:
            squares = np.empty(len(trial.y))
            for arm, rows in enumerate(in_arm):
                own = _arm_columns(arm, size)
                leverage = np.sum(designs[arm] @ surface.covariance[np.ix_(own, own)] * designs[arm], axis=1)
                squares[rows] = (outcomes[arm] - designs[arm] @ surface.mean[own]) ** 2 + leverage
            noise = _learn_noise(squares, in_arm, relative_noise(np.clip(weight.mean, 0, 1)))

    shares = softmax([weight.log_evidence for weight in weights])
    return Calibration(
        coefficients=surface.mean[: 2 * size].reshape(2, size),
        covariance=surface.covariance[: 2 * size, : 2 * size],
        weights=weight.mean,
        weight_covariance=weight.covariance,
        ends=np.tensordot(shares, [hull.anchor.mean + hull.directions for hull in hulls], axes=1),
    )


def _arm_columns(arm: int, size: int) -> np.ndarray:
    """The state is both arms' coefficients, followed by each arm's slope on the baseline."""
    return np.append(arm * size + np.arange(size), 2 * size + arm)


def _condense(designs: list[Floats], outcomes: list[Floats], noise: list[Floats]) -> tuple[Floats, Floats]:
    """Observations of the state with unit noise, no more of them than the state is long."""
    size = designs[0].shape[1] - 1
    blocks, targets = [], []
    for arm in (0, 1):
        rows = np.column_stack([designs[arm], outcomes[arm]]) / np.sqrt(noise[arm])[:, None]
        if len(rows) > rows.shape[1]:
            rows = np.asarray(np.linalg.qr(rows, mode="r"))
        block = np.zeros((len(rows), 2 * size + 2))
        block[:, _arm_columns(arm, size)] = rows[:, :-1]
        blocks.append(block)
        targets.append(rows[:, -1])
    return np.vstack(blocks), np.concatenate(targets)


def _departures(hull: Hull, basis: Basis) -> tuple[Floats, Ints]:
    """Each parameter's imprint on the state, and its kind: weight, offset, effect, prognosis, modifier."""
    identity = np.eye(basis.size)
    shapes = np.hstack(
        [
            identity[:, members] * np.sqrt(share / len(np.unique(basis.groups[members])))
            for family, share in _DEPARTURE_SHARES.items()
            if (members := basis.families == family).any()
        ]
    )
    shared, contrast = np.array([[1.0], [1.0]]), np.array([[-0.5], [0.5]])
    blocks = [
        block_diag(*hull.directions[:, :, None]),
        np.kron(shared, identity[:, :1]),
        np.kron(contrast, identity[:, :1]),
        np.kron(shared, shapes),
        np.kron(contrast, shapes),
    ]
    kinds = np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
    return np.pad(np.hstack(blocks), ((0, 2), (0, 0))), kinds


def _fit_hull(
    hull: Hull, weights: _Moments, basis: Basis, design: Floats, y: Floats, noise: float, window: float
) -> tuple[_Moments, _Moments]:
    """The posterior of the state and of the weights under one hull."""
    start = np.concatenate([hull.anchor.mean, hull.anchor.mean, [0.5, 0.5]])
    products = weights.covariance + np.outer(weights.mean, weights.mean)
    uncertain = block_diag(hull.covariance(weights.mean, products), 0.25 + 0.05 * np.eye(2))
    imprint, kinds = _departures(hull, basis)

    # The cohort's errors are correlated noise to the trial.
    reach = uncertain @ design.T
    factor = cho_factor(design @ reach + np.eye(len(y)), lower=True, check_finite=False)
    residual, seen = y - design @ start, design @ imprint
    solved = cho_solve(factor, np.column_stack([residual, seen]), check_finite=False)
    score, information = seen.T @ solved[:, 0], seen.T @ solved[:, 1:]
    base = -0.5 * residual @ solved[:, 0] - np.log(factor[0].diagonal()).sum()

    fits = []
    weight_priors = (
        (1 - UNBOUNDED_WEIGHTS, _WEIGHT_GRID, _WEIGHT_GRID_VARIANCE),
        (UNBOUNDED_WEIGHTS, np.full((1, 2), 0.5), 1.0),
    )
    for (chance, centres, variance), *others in product(
        weight_priors, OFFSET, EXTRA_EFFECT, EXTRA_PROGNOSIS, EXTRA_MODIFIERS
    ):
        variances = np.array([variance, *(noise * other[1] for other in others)])[kinds]
        fit = _fit_hypothesis(information, score, variances, centres)
        log_prior = np.log(chance) + sum(np.log(other[0]) for other in others)
        fits.append(fit._replace(log_evidence=fit.log_evidence + log_prior + base))
    best = max(fit.log_evidence for fit in fits)
    evidence, mean, covariance = _mix([fit for fit in fits if fit.log_evidence >= best - np.log(window)])

    passed_on = imprint - reach @ solved[:, 1:]
    state = _Moments(
        evidence,
        start + reach @ solved[:, 0] + passed_on @ mean,
        uncertain - reach @ cho_solve(factor, reach.T, check_finite=False) + passed_on @ covariance @ passed_on.T,
    )
    return state, _Moments(evidence, mean[:2], covariance[:2, :2])


def _fit_hypothesis(information: Floats, score: Floats, variances: Floats, centres: Floats) -> _Moments:
    """Independent normal priors, with the two weights centred on any row of `centres`."""
    root = np.sqrt(variances)
    factor = cho_factor(root[:, None] * information * root + np.eye(len(root)), check_finite=False)
    covariance = root[:, None] * cho_solve(factor, np.diag(root), check_finite=False)
    at_zero = covariance @ score
    per_weight = np.eye(len(root), 2) - covariance @ information[:, :2]
    curvature = information[:2] @ per_weight
    log_likelihood = centres @ (per_weight.T @ score) - 0.5 * np.sum(centres @ curvature * centres, axis=1)
    peak = log_likelihood.max()
    shares = np.exp(log_likelihood - peak)
    evidence = peak + np.log(shares.mean()) + 0.5 * score @ at_zero - np.log(factor[0].diagonal()).sum()
    shares /= shares.sum()
    centre = shares @ centres
    scatter = ((centres - centre).T * shares) @ (centres - centre)
    return _Moments(evidence, at_zero + per_weight @ centre, covariance + per_weight @ scatter @ per_weight.T)


def _mix(fits: Sequence[_Moments]) -> _Moments:
    """The mean and covariance of a mixture, weighted by evidence."""
    evidence = np.array([fit.log_evidence for fit in fits])
    shares, means = softmax(evidence), np.array([fit.mean for fit in fits])
    offsets = means - shares @ means
    within = sum(share * fit.covariance for share, fit in zip(shares, fits, strict=True))
    return _Moments(float(logsumexp(evidence)), shares @ means, within + (offsets.T * shares) @ offsets)


def _learn_noise(squares: Floats, in_arm: list[np.ndarray], implied: Floats) -> Floats:
    """Each row's variance: as much of the implied pattern as the residuals bear out, with a level per arm."""
    candidates = []
    for trust in (0.0, 0.3, 0.6, 0.9):
        noise = 1 - trust + trust * implied / implied.mean()
        ratios = squares / noise
        for rows in in_arm:
            noise[rows] *= (ratios[rows].sum() + 20 * ratios.mean()) / (rows.sum() + 20)
        candidates.append(noise + 1e-5)
    return min(candidates, key=lambda noise: np.sum(np.log(noise) + squares / noise))
