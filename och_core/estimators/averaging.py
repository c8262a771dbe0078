"""Bayesian model averaging over normal priors on a few parameters. Formula numbers are docs/method.md's."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.special import logsumexp, softmax

from och_core.arrays import Floats

Levels = Sequence[tuple[float, float]]


class Moments(NamedTuple):
    """A posterior's mean and covariance. `log_evidence` is its log prior probability plus log marginal likelihood."""

    log_evidence: float
    mean: Floats
    covariance: Floats


class Likelihood(NamedTuple):
    """The log-likelihood `score @ θ - θ @ information @ θ / 2`, which is zero at θ = 0."""

    score: Floats
    information: Floats


class Hypothesis(NamedTuple):
    """Independent normal priors with these variances, and the prior probability that they are the right ones."""

    probability: float
    variances: Floats


@dataclass(frozen=True)
class Block:
    """Parameters, each of which moves the coefficients along one column of `directions`, and their rival priors."""

    directions: Floats
    hypotheses: Sequence[Hypothesis]

    @classmethod
    def scaled(cls, directions: Floats, levels: Levels) -> "Block":
        """`levels` are pairs of a probability and an SD, which all the parameters share."""
        return cls(directions, [Hypothesis(p, np.full(directions.shape[1], sd**2)) for p, sd in levels if p])

    @classmethod
    def normal(cls, directions: Floats, sd: float) -> "Block":
        return cls.scaled(directions, [(1.0, sd)])

    def extremes(self) -> "Block":
        """Only the narrowest and the widest priors, for a quick first fit."""
        variances = np.array([hypothesis.variances for hypothesis in self.hypotheses])
        return Block(self.directions, [Hypothesis(0.5, variances.min(axis=0)), Hypothesis(0.5, variances.max(axis=0))])

    @classmethod
    def all_of(cls, blocks: Sequence["Block"]) -> "Block":
        """Independent blocks, under every combination of their hypotheses."""
        hypotheses = [
            Hypothesis(float(np.prod([h.probability for h in chosen])), np.concatenate([h.variances for h in chosen]))
            for chosen in product(*(block.hypotheses for block in blocks))
        ]
        return cls(np.hstack([block.directions for block in blocks]), hypotheses)

    @classmethod
    def one_of(cls, rivals: Sequence[tuple[float, "Block"]]) -> "Block":
        """Blocks with their probabilities. Under each one's hypotheses, the others' parameters are zero."""
        blocks = [block for _, block in rivals]
        ends = np.cumsum([0, *(block.directions.shape[1] for block in blocks)])
        hypotheses = [
            Hypothesis(probability * h.probability, np.pad(h.variances, (ends[i], ends[-1] - ends[i + 1])))
            for i, (probability, block) in enumerate(rivals)
            for h in block.hypotheses
            if probability
        ]
        return cls(np.hstack([block.directions for block in blocks]), hypotheses)


class Conditional(NamedTuple):
    """Given the parameters θ, coefficients are normal with this covariance around `mean + gain @ θ`."""

    mean: Floats
    gain: Floats
    covariance: Floats

    def marginal(self, parameters: Moments) -> Moments:
        """Formula 8."""
        return Moments(
            parameters.log_evidence,
            self.mean + self.gain @ parameters.mean,
            self.covariance + self.gain @ parameters.covariance @ self.gain.T,
        )


def posterior(likelihood: Likelihood, hypothesis: Hypothesis) -> Moments:
    """Formula 6: the conjugate update of one prior with mean zero."""
    return average_over(likelihood, [hypothesis])


def average_over(likelihood: Likelihood, hypotheses: Sequence[Hypothesis]) -> Moments:
    """Formulas 6 and 7. Each hypothesis is solved for its free parameters alone, which keeps many rules cheap."""
    size = len(likelihood.score)
    evidence, means, covariances = np.zeros(len(hypotheses)), np.zeros((len(hypotheses), size)), []
    for i, (probability, variances) in enumerate(hypotheses):
        free = np.flatnonzero(variances)
        square, sd = np.ix_(free, free), np.sqrt(variances[free])
        factor = np.linalg.cholesky(sd[:, None] * likelihood.information[square] * sd + np.eye(len(free)))
        root = lapack.dtrtri(factor, lower=True)[0] * sd if len(free) else factor
        covariances.append((square, root.T @ root))
        means[i, free] = covariances[-1][1] @ likelihood.score[free]
        evidence[i] = np.log(probability) + likelihood.score @ means[i] / 2 - np.log(factor.diagonal()).sum()
    total = np.logaddexp.reduce(evidence)
    shares = np.exp(evidence - total)
    offsets = means - shares @ means
    covariance = (offsets.T * shares) @ offsets
    for share, (square, own) in zip(shares, covariances, strict=True):
        covariance[square] += share * own
    return Moments(float(total), shares @ means, covariance)


def over_centres(likelihood: Likelihood, at_zero: Moments, centres: Floats) -> Moments:
    """Formula 16: the same posterior, if the first parameters' prior mean is equally likely any row of `centres`."""
    count, (score, information) = centres.shape[1], likelihood
    per_centre = np.eye(len(score), count) - at_zero.covariance @ information[:, :count]
    curvature = information[:count] @ per_centre
    log_likelihoods = centres @ (per_centre.T @ score) - np.sum(centres @ curvature * centres, axis=1) / 2
    peak = log_likelihoods.max()
    likelihoods = np.exp(log_likelihoods - peak)
    shares = likelihoods / likelihoods.sum()
    centre = shares @ centres
    scatter = ((centres - centre).T * shares) @ (centres - centre)
    return Moments(
        at_zero.log_evidence + peak + np.log(likelihoods.mean()),
        at_zero.mean + per_centre @ centre,
        at_zero.covariance + per_centre @ scatter @ per_centre.T,
    )


def average(posteriors: Sequence[Moments]) -> Moments:
    """Formula 7: the mean and covariance of the posteriors' mixture. None is left out, so nothing jumps."""
    evidence = np.array([each.log_evidence for each in posteriors])
    shares, means = softmax(evidence), np.array([each.mean for each in posteriors])
    offsets = means - shares @ means
    within = sum(share * each.covariance for share, each in zip(shares, posteriors, strict=True))
    return Moments(float(logsumexp(evidence)), shares @ means, within + (offsets.T * shares) @ offsets)
