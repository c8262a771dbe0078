"""Bayesian linear regression from sufficient statistics, with one prior variance per group of features.

Formula numbers are docs/method.md's.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack

from och_core.arrays import Floats, Ints
from och_core.estimators.robust.averaging import Block, Conditional, Likelihood, average, posterior
from och_core.estimators.robust.basis import Basis

# The penalty on each family's prior variance. Terms that were picked from many have the highest.
_PENALTY = {"constant": 0.0, "linear": 0.1, "index": 0.1, "product": 1.0, "pair": 1.0}
_CURVE_PENALTY = 0.5
# What a term pays on top to modify the effect, since few do.
_MODIFIER_PENALTY = 2.0
# A dropped group keeps this much variance, in units of noise per row: not seen is not ruled out.
_FLOOR = {"constant": 1.0, "linear": 0.5}
_CURVE_FLOOR = 0.1
_MODIFIER_FLOOR_SHARE = 0.25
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
        return Sums(transform.T @ self.gram @ transform, transform.T @ self.moment, self.square, self.count)

    def weighted(self, weight: float) -> "Sums":
        return Sums(weight * self.gram, weight * self.moment, weight * self.square, self.count)


@dataclass(frozen=True)
class Prior:
    """Each feature's group, and each group's penalty and floor."""

    groups: Ints
    penalty: Floats
    floor: Floats

    @classmethod
    def of(cls, basis: Basis, extra_lines: int = 0) -> "Prior":
        families = [term.family for term in basis.terms] + ["index"] * extra_lines
        return cls(
            np.concatenate([basis.groups, len(basis.terms) + np.arange(extra_lines)]),
            np.array([_PENALTY.get(family, _CURVE_PENALTY) for family in families]),
            np.array([_FLOOR.get(family, _CURVE_FLOOR) for family in families]),
        )

    def with_contrast(self) -> "Prior":
        """For a shared surface followed by a contrast between the arms."""
        groups = np.concatenate([self.groups, self.groups + len(self.floor)])
        return Prior(
            groups,
            np.concatenate([self.penalty, self.penalty + _MODIFIER_PENALTY]),
            np.concatenate([self.floor, self.floor * _MODIFIER_FLOOR_SHARE]),
        )


@dataclass(frozen=True)
class Posterior:
    """Coefficients with their covariance. Residuals times `optimism` are as large as held-out ones."""

    mean: Floats
    covariance: Floats
    optimism: float = 1.0

    def mapped(self, transform: Floats) -> "Posterior":
        return Posterior(transform @ self.mean, transform @ self.covariance @ transform.T, self.optimism)


def regress(sums: Sums, prior: Prior, block: Block | None = None) -> Posterior:
    """Formula 3. The parameters of `block`, whose priors are in units of the noise, are averaged over by formula 8."""
    variances, noise = _learn_variances(sums, prior, block)
    root = np.sqrt(np.maximum(variances / noise, prior.floor / sums.count))[prior.groups]
    inverse = cho_solve((_factor(sums.gram, root), True), np.eye(len(root)), check_finite=False)
    unscaled = root[:, None] * inverse * root
    mean, covariance = unscaled @ sums.moment, noise * unscaled
    if block:
        seen = sums.gram @ block.directions
        gain = block.directions - unscaled @ seen
        likelihood = Likelihood(gain.T @ sums.moment / np.sqrt(noise), seen.T @ gain)
        parameters = average([posterior(likelihood, hypothesis) for hypothesis in block.hypotheses])
        _, mean, covariance = Conditional(mean, np.sqrt(noise) * gain, covariance).marginal(parameters)
    freedom = len(root) - np.trace(inverse)
    return Posterior(mean, covariance, 1 / max(1 - freedom / sums.count, 0.5))


def _learn_variances(sums: Sums, prior: Prior, block: Block | None) -> tuple[Floats, float]:
    """Formula 4: the groups' variances and the noise, by MacKay's evidence updates.

    Meanwhile the parameters of `block` have their widest priors, so that no group stands in for them.
    """
    widest = np.empty(0)
    if block:
        widest = np.max([hypothesis.variances for hypothesis in block.hypotheses], axis=0)
        sums = sums.through(np.hstack([np.eye(len(prior.groups)), block.directions]))
    count, groups, weight = sums.count, prior.groups, sums.gram[0, 0]
    total = max((sums.square - sums.moment[0] ** 2 / weight) / count, _LEAST_NOISE)
    noise, variances = total / 2, np.full(len(prior.floor), 2 * total / len(prior.floor))
    variances[0] = _INTERCEPT_VARIANCE
    for _ in range(_ITERATIONS):
        ratios = np.concatenate([variances[groups] / noise, widest])
        active = np.flatnonzero(ratios)
        root, gram = np.sqrt(ratios[active]), sums.gram[np.ix_(active, active)]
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
    return cholesky(precision, lower=True, overwrite_a=True, check_finite=False)


def regress_arms(
    control: Sums, treated: Sums, basis: Basis, guide: Floats | None = None, modifiers: Block | None = None
) -> Posterior:
    """Formula 2: both arms' surfaces, stacked, as a shared surface plus and minus a contrast.

    The sums may have more columns than the basis, each of which gets a slope. `guide` is another
    surface's coefficients, offered as one more feature. `modifiers` are shapes that the effect may take.
    """
    width = len(control.moment)
    lift = np.eye(width)
    if guide is not None:
        shape, pooled = np.pad(guide[1:], (1, width - basis.size)), control + treated
        lift = np.column_stack([lift, shape / max(np.sqrt(shape @ pooled.gram @ shape / pooled.gram[0, 0]), 1e-3)])
        control, treated = control.through(lift), treated.through(lift)
    both, gap = control.gram + treated.gram, treated.gram - control.gram
    moment = np.concatenate([treated.moment + control.moment, treated.moment - control.moment])
    sums = Sums(
        np.block([[both, gap], [gap, both]]), moment, control.square + treated.square, control.count + treated.count
    )
    extra_lines = len(both) - basis.size
    prior = Prior.of(basis, extra_lines).with_contrast()
    if modifiers:
        modifiers = Block(np.pad(modifiers.directions / 2, ((len(both), extra_lines), (0, 0))), modifiers.hypotheses)
    return regress(sums, prior, modifiers).mapped(np.block([[lift, -lift], [lift, lift]]))
