"""The posterior of the coefficients: Newton's method, with each term's variance learned along the way."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.special import softmax

from och_core.arrays import Floats
from och_core.estimators.survival.likelihood import ArmLikelihood, Expansion
from och_core.estimators.survival.priors import HazardPrior

_MOST_STEPS = 60
_MOST_HALVINGS = 30
_SWEEPS_PER_STEP = 4
_DAMPING = 0.7
_CANDIDATES = 25
# A step this short, in squared posterior SDs, changes no answer that is shown.
_SETTLED = 0.01


@dataclass(frozen=True)
class HazardPosterior:
    """A normal approximation for all arms' coefficients, and the point in the search that gave it.

    `coefficients` has a row for each arm, and `covariance` is that of the rows laid end to end.
    """

    coefficients: Floats
    covariance: Floats
    parameters: Floats
    variances: Floats
    expansions: tuple[Expansion, ...]


def find_posterior(
    arms: Sequence[ArmLikelihood | Expansion], prior: HazardPrior, start: HazardPosterior | None = None
) -> HazardPosterior:
    """Formula 6, Laplace's approximation. `start` is a posterior under the same prior, from other patients."""
    expected = np.array([np.dot(scales.chances, np.square(scales.sds)) for scales in prior.scales])
    parameters, variances = (start.parameters, start.variances) if start else (np.zeros(sum(prior.sizes)), expected)
    expansions = _expand(arms, prior, parameters)
    for _ in range(_MOST_STEPS):
        information = sum(part.T @ e.information @ part for part, e in zip(prior.loadings, expansions, strict=True))
        score = sum(part.T @ e.score for part, e in zip(prior.loadings, expansions, strict=True))
        target = score + information @ parameters
        for _ in range(_SWEEPS_PER_STEP):
            variances = match_variances(prior, variances, *_solve(information, target, variances.repeat(prior.sizes)))
        each = variances.repeat(prior.sizes)
        mean, covariance = _solve(information, target, each)
        step = mean - parameters
        if step @ information @ step + step @ (step / each) < _SETTLED:
            break
        parameters, expansions = _climb(arms, prior, each, parameters, step, expansions)
    loadings = np.concatenate(prior.loadings)
    return HazardPosterior(prior.loadings @ mean, loadings @ covariance @ loadings.T, mean, variances, expansions)


def _expand(arms: Sequence[ArmLikelihood | Expansion], prior: HazardPrior, parameters: Floats) -> tuple[Expansion, ...]:
    return tuple(arm.expand(coefficients) for arm, coefficients in zip(arms, prior.loadings @ parameters, strict=True))


def _solve(information: Floats, target: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Mean and covariance under independent normal priors."""
    sds = np.sqrt(variances)
    factor = cho_factor(sds[:, None] * information * sds + np.eye(len(sds)), check_finite=False)
    covariance = sds[:, None] * cho_solve(factor, np.diag(sds), check_finite=False)
    return covariance @ target, covariance


def _climb(
    arms: Sequence[ArmLikelihood | Expansion],
    prior: HazardPrior,
    variances: Floats,
    parameters: Floats,
    step: Floats,
    expansions: tuple[Expansion, ...],
) -> tuple[Floats, tuple[Expansion, ...]]:
    """Take as much of the step as does not lower the posterior."""

    def height(at: Floats, found: tuple[Expansion, ...]) -> float:
        return sum(expansion.value for expansion in found) - float(at @ (at / variances)) / 2

    before = height(parameters, expansions)
    for halvings in range(_MOST_HALVINGS):
        moved = parameters + step / 2**halvings
        found = _expand(arms, prior, moved)
        if height(moved, found) >= before - 1e-6:
            return moved, found
    return parameters, expansions


def match_variances(prior: HazardPrior, variances: Floats, mean: Floats, covariance: Floats) -> Floats:
    """Formula 5: one damped sweep of expectation propagation over the terms.

    Each term gets the one variance under which its coefficients are as large, in mean square, as
    under its mixture of three. That is smooth in the data, and keeps the prior's doubt where they are silent.
    """
    sizes, matched = np.array(prior.sizes), variances.copy()
    starts = np.cumsum(sizes) - sizes
    allowed, chances = np.moveaxis(np.array(prior.scales), 1, 0)
    allowed = allowed**2
    for size in np.unique(sizes):
        terms = np.flatnonzero((sizes == size) & (allowed[:, 0] < allowed[:, -1]))
        own = starts[terms, None] + np.arange(size)
        spreads, axes = np.linalg.eigh(covariance[own[:, :, None], own[:, None, :]])
        # What the data and all other terms say of this one, without its own prior.
        precision = np.maximum(1 / spreads - 1 / variances[terms, None], 0)
        pull = np.einsum("tij,ti->tj", axes, mean[own]) / spreads

        evidence, squares = _under(allowed[terms], precision, pull)
        wanted = np.sum(softmax(evidence + np.log(chances[terms]), axis=1) * squares, axis=1)
        candidates = np.linspace(np.log(allowed[terms, 0]), np.log(allowed[terms, -1]), _CANDIDATES, axis=1)
        reached = _under(np.exp(candidates), precision, pull)[1]
        matched[terms] = np.exp([np.interp(*each) for each in zip(wanted, reached, candidates, strict=True)])
    return matched**_DAMPING * variances ** (1 - _DAMPING)


def _under(variances: Floats, precision: Floats, pull: Floats) -> tuple[Floats, Floats]:
    """Terms by variances: the log marginal likelihood, and the coefficients' expected sum of squares."""
    shrinkage = 1 + variances[:, :, None] * precision[:, None, :]
    spread = variances[:, :, None] / shrinkage
    mean = spread * pull[:, None, :]
    return np.sum(mean * pull[:, None, :] - np.log(shrinkage), axis=2) / 2, np.sum(spread + mean**2, axis=2)
