"""Bayesian linear regression from sufficient statistics, with one prior variance per group of features.

Formula numbers are docs/method.md's.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cholesky, lapack
from scipy.sparse import csr_array

from och_core.arrays import Floats, Ints
from och_core.estimators.averaging import Block, Conditional, Likelihood, average_over

_INTERCEPT_VARIANCE = 100.0
_ITERATIONS = 40
_LEAST_NOISE = 1e-6


@dataclass(frozen=True)
class Sums:
    """All that a regression needs of its `count` rows. The first feature is the constant one."""

    gram: Floats
    moment: Floats
    square: float
    count: int

    @classmethod
    def of(cls, features: Floats, y: Floats) -> "Sums":
        return cls(features.T @ features, features.T @ y, float(y @ y), len(y))

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(
            self.gram + other.gram, self.moment + other.moment, self.square + other.square, self.count + other.count
        )

    def through(self, transform: Floats) -> "Sums":
        """The sums for the features `features @ transform`."""
        sparse = csr_array(transform.T)
        return Sums(sparse @ (sparse @ self.gram).T, sparse @ self.moment, self.square, self.count)

    def with_features(self, combinations: Floats) -> "Sums":
        """With the further features `features @ combinations`."""
        cross = self.gram @ combinations
        gram = np.block([[self.gram, cross], [cross.T, combinations.T @ cross]])
        return replace(self, gram=gram, moment=np.append(self.moment, self.moment @ combinations))

    def weighted(self, weight: float) -> "Sums":
        return Sums(weight * self.gram, weight * self.moment, weight * self.square, self.count)


@dataclass(frozen=True)
class Prior:
    """Each feature's group; and each group's penalty on its variance, and the floor of that in noise per row."""

    groups: Ints
    penalty: Floats
    floor: Floats


@dataclass(frozen=True)
class Posterior:
    """Coefficients, their covariance, and the `noise`. Residuals times `optimism` are as large as held-out ones."""

    mean: Floats
    covariance: Floats
    optimism: float = 1.0
    noise: float = 1.0

    def mapped(self, transform: Floats) -> "Posterior":
        sparse = csr_array(transform)  # Transforms only pick and add coefficients.
        return replace(self, mean=sparse @ self.mean, covariance=sparse @ (sparse @ self.covariance).T)


def regress(sums: Sums, prior: Prior, block: Block | None = None, bias: Floats | None = None) -> Posterior:
    """Formula 3. The parameters of `block`, whose priors are in units of the noise, are averaged over by formula 8.

    With a block, the data may also hold a standard normal multiple of the coefficients `bias`, which is left out.
    """
    biased = None
    if block:
        bias = np.zeros(len(prior.groups)) if bias is None else bias
        biased = Block.all_of([block, Block.normal(bias[:, None], 1.0)])
    variances, noise = _learn_variances(sums, prior, biased)
    root = np.sqrt(np.maximum(variances / noise, prior.floor / sums.count))[prior.groups]
    inverse = lapack.dpotri(_factor(sums.gram, root), lower=True, overwrite_c=True)[0]
    inverse += np.tril(inverse, -1).T
    unscaled = root[:, None] * inverse * root
    mean, covariance = unscaled @ sums.moment, noise * unscaled
    if biased:
        directions = np.column_stack([biased.directions[:, :-1], biased.directions[:, -1] / np.sqrt(noise)])
        seen = sums.gram @ directions
        gain = directions - unscaled @ seen
        parameters = average_over(Likelihood(gain.T @ sums.moment / np.sqrt(noise), seen.T @ gain), biased.hypotheses)
        gain[:, -1] -= directions[:, -1]
        _, mean, covariance = Conditional(mean, np.sqrt(noise) * gain, covariance).marginal(parameters)
    freedom = len(root) - np.trace(inverse)
    return Posterior(mean, covariance, 1 / max(1 - freedom / sums.count, 0.5), noise)


def _learn_variances(sums: Sums, prior: Prior, block: Block | None) -> tuple[Floats, float]:
    """Formula 4: the groups' variances and the noise, by MacKay's evidence updates.

    Meanwhile the parameters of `block` have their widest priors, so that no group stands in for them.
    """
    widest = np.empty(0)
    if block:
        widest = np.max([hypothesis.variances for hypothesis in block.hypotheses], axis=0)
        sums = sums.with_features(block.directions)
    count, groups, weight = sums.count, prior.groups, sums.gram[0, 0]
    total = max((sums.square - sums.moment[0] ** 2 / weight) / count, _LEAST_NOISE)
    noise, variances = total / 2, np.full(len(prior.floor), 2 * total / len(prior.floor))
    variances[0] = _INTERCEPT_VARIANCE
    for _ in range(_ITERATIONS):
        ratios = np.concatenate([variances[groups] / noise, widest])
        active = np.flatnonzero(ratios)
        root, gram = np.sqrt(ratios[active]), sums.gram.take(active, 0).take(active, 1)
        inverse_factor = lapack.dtrtri(_factor(gram, root), lower=True)[0]
        mean = root * (inverse_factor.T @ (inverse_factor @ (root * sums.moment[active])))
        determined = 1 - np.einsum("ij,ij->j", inverse_factor, inverse_factor)
        error = sums.square - 2 * mean @ sums.moment[active] + mean @ gram @ mean
        # Two imaginary rows at the total variance keep a tiny sample from fitting itself exactly.
        noise = max((error + 2 * total) / (max(count - determined.sum(), 0) + 2), _LEAST_NOISE)
        grouped = active < len(groups)
        size, freedom = (
            np.bincount(groups[active[grouped]], w[grouped], len(variances)) for w in (mean**2, determined)
        )
        updated = size / (freedom + prior.penalty + 1e-12)
        updated[updated < 0.05 * noise / count] = 0
        updated[0] = _INTERCEPT_VARIANCE
        settled = np.allclose(updated, variances, rtol=0.03, atol=0)
        variances = updated
        if settled:
            break
    return variances, noise


def _factor(gram: Floats, root: Floats) -> Floats:
    precision = root[:, None] * gram * root
    precision[np.diag_indices_from(precision)] *= 1 + 1e-12
    precision[np.diag_indices_from(precision)] += 1
    return cholesky(precision.T, lower=True, overwrite_a=True, check_finite=False)
