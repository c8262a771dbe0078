"""The posterior of the coefficients: Newton's method, with each term's variance learned along the way."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.lapack import dpotri

from och_core.arrays import Floats
from och_core.estimators.survival.hazards import Cause
from och_core.estimators.survival.likelihood import Expansion, HazardSource
from och_core.estimators.survival.priors import HazardPrior

_MOST_STEPS = 60
_MOST_HALVINGS = 30
_SWEEPS_PER_STEP = 3
_DAMPING = 0.9
_CANDIDATES = np.linspace(0, 1, 17)
# After a step this short, in squared posterior SDs, another would change no answer that is shown.
_SETTLED = 0.1


@dataclass(frozen=True)
class HazardPosterior(Cause):
    """A normal approximation for all arms' coefficients, and the point in the search that gave it.

    `coefficients` has a row for each arm, and `covariance` is that of the rows laid end to end.
    """

    parameters: Floats
    variances: Floats
    expansions: tuple[Expansion, ...]


def find_posterior(
    sources: Sequence[HazardSource], prior: HazardPrior, start: HazardPosterior | None = None, at: Floats | None = None
) -> HazardPosterior:
    """Formula 6, Laplace's approximation, from a source for each file.

    `start` is a posterior under the same prior, or under one that lacks its last terms. Failing that, `at` are
    coefficients for each arm, near which to look first.
    """
    parameters, variances = np.zeros(prior.sizes.sum()), np.sum(prior.chances * prior.variances, axis=1)
    if start:
        parameters[: len(start.parameters)], variances[: len(start.variances)] = start.parameters, start.variances
    if at is not None:
        near = [source.expand(own) for source, own in zip(sources, at.reshape(len(sources), -1), strict=True)]
        parameters = _solve(
            *_gather(prior, _expand(near, prior, parameters), parameters), variances.repeat(prior.sizes)
        )[0]
    expansions = _expand(sources, prior, parameters)
    for _ in range(_MOST_STEPS):
        information, target = _gather(prior, expansions, parameters)
        mean, covariance = _solve(information, target, variances.repeat(prior.sizes))
        for _ in range(_SWEEPS_PER_STEP):
            variances = match_variances(prior, variances, mean, covariance)
            mean, covariance = _solve(information, target, variances.repeat(prior.sizes))
        step, each = mean - parameters, variances.repeat(prior.sizes)
        if step @ information @ step + step @ (step / each) < _SETTLED:
            break
        parameters, expansions = _climb(sources, prior, each, parameters, step, expansions)
    halves = [part.T @ covariance for part in prior.loadings]
    mapped = np.block([[(part.T @ half.T).T for part in prior.loadings] for half in halves])
    return HazardPosterior(prior.coefficients(mean).reshape(2 * len(sources), -1), mapped, mean, variances, expansions)


def _expand(sources: Sequence[HazardSource], prior: HazardPrior, parameters: Floats) -> tuple[Expansion, ...]:
    return tuple(source.expand(own) for source, own in zip(sources, prior.coefficients(parameters), strict=True))


def _gather(prior: HazardPrior, expansions: Sequence[Expansion], parameters: Floats) -> tuple[Floats, Floats]:
    """The files' information on the parameters, and that times the point where their parabola is highest."""
    pairs = list(zip(prior.loadings, expansions, strict=True))
    information = sum(part @ (part @ expansion.information).T for part, expansion in pairs)
    return information, sum(part @ expansion.score for part, expansion in pairs) + information @ parameters


def _solve(information: Floats, target: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Mean and covariance under independent normal priors. Only the covariance's lower half is worked out."""
    precision = np.array(information, order="F")
    precision[np.diag_indices(len(target))] += 1 / variances
    lower = dpotri(cholesky(precision, lower=True, overwrite_a=True, check_finite=False), lower=1, overwrite_c=1)[0]
    covariance = lower + lower.T
    np.fill_diagonal(covariance, lower.diagonal())
    return covariance @ target, covariance


def _climb(
    sources: Sequence[HazardSource],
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
        found = _expand(sources, prior, moved)
        if height(moved, found) >= before - 1e-6:
            return moved, found
    return parameters, expansions


def match_variances(prior: HazardPrior, variances: Floats, mean: Floats, covariance: Floats) -> Floats:
    """Formula 5: one damped sweep of expectation propagation over the terms.

    Each term gets the one variance under which its coefficients are as large, in mean square, as
    under its mixture of three. That is smooth in the data, and keeps the prior's doubt where they are silent.
    """
    spreads, along = covariance.diagonal().copy(), mean.copy()
    for own in prior.wide_terms:
        spreads[own], axes = np.linalg.eigh(covariance[own[:, :, None], own[:, None, :]])
        along[own] = np.einsum("tij,ti->tj", axes, mean[own])
    # What the data and all other terms say along each of a term's axes, without its own prior.
    precision = np.maximum(1 / spreads - 1 / variances.repeat(prior.sizes), 0)[:, None]
    pull = (along / spreads)[:, None]

    lowest, highest = np.log(prior.variances[:, [0, -1]]).T
    candidates = np.exp(lowest[:, None] + np.outer(highest - lowest, _CANDIDATES))
    tried = np.hstack([prior.variances, candidates]).repeat(prior.sizes, axis=0)
    shrinkage = 1 + tried * precision
    spread = tried / shrinkage
    squares = np.add.reduceat(spread + (spread * pull) ** 2, prior.starts)
    evidence = np.add.reduceat(spread[:, :3] * pull**2 - np.log(shrinkage[:, :3]), prior.starts) / 2
    odds = prior.chances * np.exp(evidence - evidence.max(axis=1, keepdims=True))
    wanted = np.log(np.sum(odds * squares[:, :3], axis=1) / odds.sum(axis=1))

    # The mean square rises with the variance, so the share of each gap that lies below `wanted` interpolates.
    reached = np.log(squares[:, 3:])
    passed = np.clip((wanted[:, None] - reached[:, :-1]) / np.maximum(np.diff(reached), 1e-12), 0, 1).mean(axis=1)
    return np.exp(_DAMPING * (lowest + passed * (highest - lowest))) * variances ** (1 - _DAMPING)
