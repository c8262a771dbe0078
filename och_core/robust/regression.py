"""Bayesian linear regression from sufficient statistics, with one prior variance per group of features."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack

from och_core.arrays import Floats, Ints
from och_core.robust.basis import Basis

# How hard each family must work to stay in. Terms that were picked from many must work hardest.
_RELUCTANCE = {"constant": 0.0, "linear": 0.1, "index": 0.1, "product": 1.0, "pair": 1.0}
_CURVE_RELUCTANCE = 0.5
# A dropped group keeps this much variance, in units of noise per row: not seen is not ruled out.
_FLOOR = {"constant": 1.0, "linear": 0.5}
_CURVE_FLOOR = 0.1
_ITERATIONS = 40
_LEAST_NOISE = 1e-6


@dataclass(frozen=True)
class Sums:
    """All that a regression needs of its rows."""

    gram: Floats
    moment: Floats
    square: float

    @classmethod
    def of(cls, features: Floats, y: Floats) -> "Sums":
        return cls(features.T @ features, features.T @ y, float(y @ y))

    @property
    def count(self) -> float:
        return float(self.gram[0, 0])  # The first feature is the constant one.

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(self.gram + other.gram, self.moment + other.moment, self.square + other.square)

    def through(self, transform: Floats) -> "Sums":
        """The sums for the features `features @ transform`."""
        return Sums(transform.T @ self.gram @ transform, transform.T @ self.moment, self.square)


@dataclass(frozen=True)
class Prior:
    """Each feature's group, and each group's reluctance and floor."""

    groups: Ints
    reluctance: Floats
    floor: Floats

    @classmethod
    def of(cls, basis: Basis, extra_lines: int = 0) -> "Prior":
        families = [term.family for term in basis.terms] + ["index"] * extra_lines
        return cls(
            np.concatenate([basis.groups, len(basis.terms) + np.arange(extra_lines)]),
            np.array([_RELUCTANCE.get(family, _CURVE_RELUCTANCE) for family in families]),
            np.array([_FLOOR.get(family, _CURVE_FLOOR) for family in families]),
        )

    def twice(self) -> "Prior":
        groups = np.concatenate([self.groups, self.groups + len(self.floor)])
        return Prior(groups, np.tile(self.reluctance, 2), np.tile(self.floor, 2))


@dataclass(frozen=True)
class Posterior:
    """Coefficients with their covariance. Residuals times `optimism` are as large as held-out ones."""

    mean: Floats
    covariance: Floats
    optimism: float = 1.0

    def mapped(self, transform: Floats) -> "Posterior":
        return Posterior(transform @ self.mean, transform @ self.covariance @ transform.T, self.optimism)


def regress(sums: Sums, prior: Prior) -> Posterior:
    """Learn the groups' variances and the noise by MacKay's evidence updates."""
    count, groups = sums.count, prior.groups
    total = max(sums.square / count - (sums.moment[0] / count) ** 2, _LEAST_NOISE)
    noise, variances = total / 2, np.full(len(prior.floor), 2 * total / len(prior.floor))
    variances[0] = level = 100.0
    for _ in range(_ITERATIONS):
        active = np.flatnonzero(variances[groups] > 0)
        root = np.sqrt(variances[groups[active]] / noise)
        gram = sums.gram[np.ix_(active, active)]
        inverse_factor = lapack.dtrtri(_factor(gram, root), lower=True)[0]
        mean = root * (inverse_factor.T @ (inverse_factor @ (root * sums.moment[active])))
        determined = 1 - np.einsum("ij,ij->j", inverse_factor, inverse_factor)
        error = sums.square - 2 * mean @ sums.moment[active] + mean @ gram @ mean
        # Two imaginary rows at the total variance keep a tiny sample from fitting itself exactly.
        noise = max((error + 2 * total) / (max(count - determined.sum(), 0) + 2), _LEAST_NOISE)
        size, freedom = (np.bincount(groups[active], w, len(variances)) for w in (mean**2, determined))
        updated = size / (freedom + prior.reluctance + 1e-12)
        updated[updated < 0.05 * noise / count] = 0
        updated[0] = level
        settled = np.allclose(updated, variances, rtol=0.03, atol=0)
        variances = updated
        if settled:
            break

    root = np.sqrt(np.maximum(variances / noise, prior.floor / count))[groups]
    inverse = cho_solve((_factor(sums.gram, root), True), np.eye(len(root)), check_finite=False)
    covariance = root[:, None] * inverse * root
    freedom = len(root) - np.trace(inverse)
    return Posterior(covariance @ sums.moment, noise * covariance, 1 / max(1 - freedom / count, 0.5))


def _factor(gram: Floats, root: Floats) -> Floats:
    precision = root[:, None] * gram * root
    precision[np.diag_indices_from(precision)] *= 1 + 1e-12
    precision[np.diag_indices_from(precision)] += 1
    return cholesky(precision, lower=True, overwrite_a=True, check_finite=False)


def regress_arms(control: Sums, treated: Sums, basis: Basis, guide: Floats | None = None) -> Posterior:
    """Both arms' surfaces, stacked, as a shared surface plus and minus a contrast.

    `guide` is another surface's coefficients, offered as one more feature.
    """
    lift = np.eye(basis.size)
    if guide is not None:
        shape = np.concatenate([[0.0], guide[1:]])
        size = np.sqrt(shape @ (control + treated).gram @ shape / (control + treated).count)
        lift = np.column_stack([lift, shape / max(size, 1e-3)])
        control, treated = control.through(lift), treated.through(lift)
    both, gap = control.gram + treated.gram, treated.gram - control.gram
    moment = np.concatenate([treated.moment + control.moment, treated.moment - control.moment])
    sums = Sums(np.block([[both, gap], [gap, both]]), moment, control.square + treated.square)
    posterior = regress(sums, Prior.of(basis, extra_lines=lift.shape[1] - basis.size).twice())
    return posterior.mapped(np.block([[lift, -lift], [lift, lift]]))
