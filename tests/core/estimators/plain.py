"""The numbered formulas of docs/method.md, slowly: one dense joint normal for each hypothesis, and no shortcuts."""

from itertools import product

import numpy as np
from scipy.linalg import block_diag
from scipy.special import logsumexp, softmax
from scipy.stats import multivariate_normal


def condition(prior_means, prior_covariance, design, noise, y):
    """Textbook Bayesian regression, for each row of `prior_means`: log evidence, mean and covariance."""
    marginal = design @ prior_covariance @ design.T + np.diag(noise)
    gain = prior_covariance @ design.T @ np.linalg.inv(marginal)
    surprises = y - prior_means @ design.T
    evidence = np.atleast_1d(multivariate_normal(0 * y, marginal).logpdf(surprises))
    covariance = prior_covariance - gain @ design @ prior_covariance
    return [(e, mean, covariance) for e, mean in zip(evidence, prior_means + surprises @ gain.T, strict=True)]


def mixture(posteriors):
    """Formula 7, by raw moments."""
    evidence, means, covariances = (np.array(part) for part in zip(*posteriors, strict=True))
    shares = softmax(evidence)
    mean = shares @ means
    second = np.tensordot(shares, covariances, axes=1) + means.T * shares @ means
    return logsumexp(evidence), mean, second - np.outer(mean, mean)


def regression(features, y, variances, noise, block, bias):
    """Formulas 3 and 5 to 8: each hypothesis adds to the coefficients' prior covariance. The bias is a column."""
    posteriors, design = [], np.column_stack([features, features @ bias])
    for probability, extra in block.hypotheses:
        prior = block_diag(np.diag(variances) + noise * block.directions * extra @ block.directions.T, 1)
        [(evidence, mean, covariance)] = condition(np.zeros((1, len(prior))), prior, design, np.full(len(y), noise), y)
        posteriors.append((evidence + np.log(probability), mean[:-1], covariance[:-1, :-1]))
    return mixture(posteriors)[1:]


def cohort_covariance(hull, weights, weight_covariance):
    """Formula 12, with its expectations taken over four points that have the weights' moments."""
    values, vectors = np.linalg.eigh(weight_covariance)
    steps = (vectors * np.sqrt(2 * np.maximum(values, 0))).T
    identity, total = np.eye(len(hull.anchor.mean)), 0
    for point in (*(weights + steps), *(weights - steps)):
        of_anchor = np.kron((1 - point * (1 - np.array(hull.slopes)))[:, None], identity)
        of_ends = np.kron(np.diag(point), identity)
        total += of_anchor @ hull.anchor.covariance @ of_anchor.T + of_ends @ hull.ends.covariance @ of_ends.T
    return total / 4


def trial_design(trial):
    """Formula 10. The unknowns are both arms' coefficients, both slopes, and last both weights."""
    arms = np.column_stack([1 - trial.arm, trial.arm])
    in_arms = [trial.features * arms[:, [arm]] for arm in (0, 1)]
    return np.hstack([*in_arms, arms * trial.baseline_surprise[:, None], 0 * arms])


def weight_priors(hull, trial, noise):
    """Formula 17 and the table of candidates: probability, centres and SD, for the hull, a shift and a pattern."""
    changes = [trial.features @ (end - hull.anchor.mean) for end in hull.ends.mean.reshape(2, -1)]
    length = np.sqrt(np.mean(np.square(changes)) / noise.mean())
    bounded, grid = 0.56 * length**4 / (length**4 + 0.7**4), (np.indices((20, 20)).reshape(2, -1).T + 0.5) / 20
    return [(bounded, grid, 0.03), (0.04, np.full((1, 2), 0.5), 1)], *(
        [(p, np.ones((1, 2)), 0)] for p in (0.88 - bounded, 0.08)
    )


def candidate(hull, weight_priors, departures, weight_moments, trial, noise):
    """Formulas 11 to 14 and 16: the posterior of the unknowns, with every centre of the weights' prior apart."""
    anchor = np.tile(hull.anchor.mean, 2)
    towards_ends = block_diag(*(hull.ends.mean - anchor).reshape(2, -1, 1))
    of_weights = np.vstack([towards_ends, np.zeros((2, 2)), np.eye(2)])
    of_departures = np.pad(departures.directions, ((0, 4), (0, 0)))
    known = block_diag(cohort_covariance(hull, *weight_moments), [[0.3, 0.25], [0.25, 0.3]], np.zeros((2, 2)))
    posteriors = []
    for (share, centres, sd), (probability, variances) in product(weight_priors, departures.hypotheses):
        means = np.r_[anchor, 0.5, 0.5, 0, 0] + centres @ of_weights.T
        prior = known + sd**2 * of_weights @ of_weights.T + noise.mean() * of_departures * variances @ of_departures.T
        evidence, *moments = mixture(condition(means, prior, trial_design(trial), noise, trial.y))
        posteriors.append((evidence + np.log(share * probability / len(centres)), *moments))
    return mixture(posteriors)


def trial_noise(trial, mean, covariance, pattern):
    """Formula 15."""
    design = trial_design(trial)
    squares = (trial.y - design @ mean) ** 2 + np.diag(design @ covariance @ design.T)
    rivals = []
    for share in (0, 0.3, 0.6, 0.9):
        bracket = 1 - share + share * pattern / pattern.mean()
        ratios = squares / bracket
        levels = [np.mean([*ratios[trial.arm == arm], *[ratios.mean()] * 20]) for arm in trial.arm]
        rivals.append(levels * bracket + 1e-5)
    return softmax([-np.sum(np.log(noise) + squares / noise) / 2 for noise in rivals]) @ rivals
