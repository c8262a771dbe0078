"""Calibrate the cohort on the trial, averaging over the ways in which it may mislead.

Given a hypothesis, everything is linear and Gaussian. The result is one mean and one covariance for
both arms' coefficients. Outcomes are in SDs, and formula numbers are docs/method.md's.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product, repeat
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, cholesky, solve_triangular
from scipy.special import softmax

from och_core.arrays import Floats
from och_core.estimators.averaging import (
    Block,
    Conditional,
    Hypothesis,
    Likelihood,
    Moments,
    average,
    over_centres,
    posterior,
)
from och_core.estimators.robust import priors
from och_core.estimators.robust.basis import Basis, centred
from och_core.estimators.robust.cohort import Hull, Surfaces
from och_core.estimators.robust.priors import WeightPrior
from och_core.estimators.robust.reported import ReportedTrial
from och_core.estimators.robust.trial import Observations, TrialRows

Trial = TrialRows | ReportedTrial
_UNIFORM_WEIGHTS = Moments(0.0, np.full(2, 0.5), np.eye(2) / 12)
_WEIGHTS_OF_ONE = Moments(0.0, np.ones(2), np.zeros((2, 2)))


@dataclass(frozen=True)
class Calibration:
    """The posterior of both arms' coefficients; and, supposing that a hull holds, its weights and far `ends`.

    `adjustment` is how far the cohort's own columns moved the effect's coefficients, if it has any.
    """

    coefficients: Floats
    covariance: Floats
    weights: Floats
    weight_covariance: Floats
    ends: Floats
    adjustment: Floats | None = None


@dataclass(frozen=True)
class Candidate:
    """One account of how the truth relates to the cohort, whose error is scaled by these moments of the `weights`."""

    hull: Hull
    weight_priors: Sequence[WeightPrior]
    departures: Block
    weights: Moments


class Fitted(NamedTuple):
    """Under one candidate. The state is both arms' coefficients, and then each arm's slope on the baseline."""

    state: Moments
    weights: Moments


def calibrate(surfaces: Surfaces, basis: Basis, trial: Trial, pattern: Callable[[Floats], Floats]) -> Calibration:
    """Average over the hulls, a shift and a patterned bias. `pattern` maps the weights to each row's relative noise."""
    hulls, in_trial = surfaces.hulls, trial.features.mean(axis=0)
    scales, variation = priors.effect_scales(surfaces.risk, in_trial), centred(surfaces.variation, in_trial)
    beside_hull, shifted = priors.departures(basis, scales, surfaces.score)
    # A quick fit of the hulls settles what the posterior depends on: the noise, and the weights' moments.
    noise = trial.first_noise()
    within, extremes = _weight_priors(surfaces, trial, noise), beside_hull.extremes()
    pilots = _fit_all(map(Candidate, hulls, within, repeat(extremes), repeat(_UNIFORM_WEIGHTS)), trial, noise)
    moments = [fit.weights for fit in pilots]
    noise = trial.noise(average([fit.state for fit in pilots]), pattern(np.clip(average(moments).mean, 0, 1)))
    *within, of_shift, of_pattern = _weight_priors(surfaces, trial, noise)
    patterned = priors.patterned_departures(basis, scales, surfaces.score, variation / _sd(noise))
    real = hulls[0].ends.mean - priors.between_arms((1 - priors.REAL_SHARES) @ variation)
    discounted = replace(hulls[0], ends=replace(hulls[0].ends, mean=real))
    candidates = [
        *map(Candidate, hulls, within, repeat(beside_hull), moments),
        Candidate(hulls[0], of_shift, shifted, _WEIGHTS_OF_ONE),
        Candidate(discounted, of_pattern, patterned, _WEIGHTS_OF_ONE),
    ]
    fits = _fit_all(candidates, trial, noise)
    _, state, covariance = average([fit.state for fit in fits])
    of_hulls = [fit.weights for fit in fits[: len(hulls)]]
    _, weights, weight_covariance = average(of_hulls)
    coefficients = state[:-2].reshape(2, -1)
    effect = coefficients[1] - coefficients[0]
    # The paper's hull is a reason for the correction to carry over. The other candidates only describe it.
    shares = softmax([fit.state.log_evidence for fit in fits])
    unexplained = 1 - sum(share for share, hull in zip(shares, hulls, strict=False) if hull.start == "before")
    correction = unexplained * (centred(effect, in_trial) - variation.sum(axis=0))
    doubt = priors.untestable(basis, effect, correction, surfaces.has_records)
    ends = softmax([each.log_evidence for each in of_hulls]) @ [hull.ends.mean for hull in hulls]
    return Calibration(coefficients, covariance[:-2, :-2] + doubt, weights, weight_covariance, ends.reshape(2, -1))


def _sd(noise: Floats) -> float:
    return float(np.sqrt(noise.mean()))


def _weight_priors(surfaces: Surfaces, trial: Trial, noise: Floats) -> list[list[WeightPrior]]:
    lengths = [
        float(np.sqrt(np.mean((trial.features @ hull.directions.T) ** 2))) / _sd(noise) for hull in surfaces.hulls
    ]
    return priors.weight_priors(lengths, [hull.start for hull in surfaces.hulls], surfaces.risk is not None)


def _fit_all(candidates: Iterable[Candidate], trial: Trial, noise: Floats) -> list[Fitted]:
    observations = trial.observations(noise)
    return [_fit_candidate(candidate, observations, _sd(noise)) for candidate in candidates]


def _fit_candidate(candidate: Candidate, observations: Observations, noise_sd: float) -> Fitted:
    """Formulas 6 to 8 over the candidate's hypotheses. The parameters are the two weights and then the departures."""
    given_parameters, likelihood, log_constant = _observe(_prior_state(candidate, noise_sd), observations)
    posteriors = []
    for weights, departures in product(candidate.weight_priors, candidate.departures.hypotheses):
        variances = np.concatenate([np.full(2, weights.sd**2), departures.variances])
        at_zero = posterior(
            likelihood, Hypothesis(max(weights.probability * departures.probability, 1e-300), variances)
        )
        posteriors.append(over_centres(likelihood, at_zero, weights.centres))
    log_evidence, mean, covariance = average(posteriors)
    parameters = Moments(log_evidence + log_constant, mean, covariance)
    return Fitted(
        given_parameters.marginal(parameters), parameters._replace(mean=mean[:2], covariance=covariance[:2, :2])
    )


def _prior_state(candidate: Candidate, noise_sd: float) -> Conditional:
    """Formulas 11 and 12: the state as the cohort alone gives it, for any value of the parameters."""
    hull, (_, weights, weight_covariance) = candidate.hull, candidate.weights
    gain = np.hstack([block_diag(*hull.directions[:, :, None]), noise_sd * candidate.departures.directions])
    return Conditional(
        np.concatenate([hull.anchor.mean, hull.anchor.mean, priors.BASELINE_SLOPES]),
        np.pad(gain, ((0, 2), (0, 0))),
        block_diag(hull.covariance(weights, weight_covariance), priors.BASELINE_SLOPE_COVARIANCE),
    )


def _observe(prior: Conditional, observations: Observations) -> tuple[Conditional, Likelihood, float]:
    """Formulas 13 and 14: the state given the trial too; the parameters' likelihood; and its logarithm at zero.

    The cohort's errors are correlated noise to the trial, so this is generalised least squares.
    """
    design, y = observations
    cross_covariance = design @ prior.covariance
    factor = cholesky(cross_covariance @ design.T + np.eye(len(y)), lower=True, check_finite=False)
    residual, regressors, cross = (
        solve_triangular(factor, each, lower=True, check_finite=False)
        for each in (y - design @ prior.mean, design @ prior.gain, cross_covariance)
    )
    return (
        Conditional(
            prior.mean + cross.T @ residual, prior.gain - cross.T @ regressors, prior.covariance - cross.T @ cross
        ),
        Likelihood(regressors.T @ residual, regressors.T @ regressors),
        float(-residual @ residual / 2 - np.log(factor.diagonal()).sum()),
    )
