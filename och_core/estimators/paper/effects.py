"""The paper's effect estimators. Each is a sum of terms, with coefficients fitted on the trial."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from och_core.arrays import Floats
from och_core.estimators.paper.regressions import Regressions
from och_core.once import once

Means = Callable[[str], Floats]
Terms = Callable[[Means, Floats], list[Floats]]
Solver = Callable[[Floats, Floats], Floats]

_SDD_PENALTIES = 10.0 ** np.arange(-4, 3)
_SDD_FOLDS = 5


def _hull(mean: Means, x: Floats) -> list[Floats]:
    return [mean("before") - mean("after0"), mean("after1") - mean("before")]


def _hull_from_zero(mean: Means, x: Floats) -> list[Floats]:
    return [-mean("after0"), mean("after1")]


def _trial_alone(mean: Means, x: Floats) -> list[Floats]:
    return [mean("trial1") - mean("trial0")]


def _cohort_alone(mean: Means, x: Floats) -> list[Floats]:
    return [mean("after1") - mean("after0")]


def _cohort_and_constant(mean: Means, x: Floats) -> list[Floats]:
    return [*_cohort_alone(mean, x), np.ones((len(x), 1))]


def _cohort_and_linear(mean: Means, x: Floats) -> list[Floats]:
    return [*_cohort_and_constant(mean, x), *x.T[:, :, None]]


def _differences(mean: Means, x: Floats) -> list[Floats]:
    return [mean("after1"), -mean("before1"), -mean("after0"), mean("before0")]


def _least_squares(terms: Floats, target: Floats) -> Floats:
    return np.linalg.lstsq(terms, target)[0]


def _within(terms: Floats, target: Floats, upper: float = 1.0) -> Floats:
    from scipy.optimize import lsq_linear

    size = float(np.abs(terms).max()) or 1.0  # The solver's tolerance is absolute.
    return lsq_linear(terms / size, target / size, bounds=(0, upper), method="bvls").x


def _towards_one(terms: Floats, target: Floats) -> Floats:
    """Bounded ridge regression towards coefficients of one, its penalty by cross-validation."""

    def solve(rows: np.ndarray, penalty: float) -> Floats:
        prior = np.sqrt(penalty * rows.sum() * np.mean(terms**2)) * np.eye(terms.shape[1])
        return _within(np.vstack([terms[rows], prior]), np.concatenate([target[rows], prior.diagonal()]), 3.0)

    def error(penalty: float) -> float:
        held_out = [np.arange(len(target)) % _SDD_FOLDS == fold for fold in range(_SDD_FOLDS)]
        return sum(np.sum((terms[rows] @ solve(~rows, penalty) - target[rows]) ** 2) for rows in held_out)

    return solve(np.ones(len(target), dtype=bool), min(_SDD_PENALTIES, key=error))


def _keeping_first(solve: Solver) -> Solver:
    return lambda terms, target: np.concatenate([[1.0], solve(terms[:, 1:], target - terms[:, 0])])


def _all_ones(terms: Floats, target: Floats) -> Floats:
    return np.ones(terms.shape[1])


def _trial_effect(regressions: Regressions, replicated: bool) -> Floats:
    x = regressions.scaled(regressions.trial.x)
    return regressions["trial1"].mean(x, replicated) - regressions["trial0"].mean(x, replicated)


def _weighted_outcome(regressions: Regressions, replicated: bool) -> Floats:
    arm, share = regressions.trial.arm, regressions.trial.arm.mean()
    weighted = ((arm / share - (1 - arm) / (1 - share)) * regressions.trial.after)[:, None]
    return weighted + (weighted - weighted.mean()) * regressions.signs(True) if replicated else weighted


@dataclass(frozen=True)
class Recipe:
    """One method: its terms, how their coefficients are found, and what they are fitted to."""

    terms: Terms
    solve: Solver
    target: Callable[[Regressions, bool], Floats] = _trial_effect
    needs_baseline: bool = False
    has_hull: bool = False


RECIPES = {
    "och2": Recipe(_hull, _within, needs_baseline=True, has_hull=True),
    "och1": Recipe(_hull_from_zero, _within, has_hull=True),
    "unc2": Recipe(_hull, _least_squares, needs_baseline=True, has_hull=True),
    "unc1": Recipe(_hull_from_zero, _least_squares, has_hull=True),
    "rct": Recipe(_trial_alone, _all_ones),
    "obs": Recipe(_cohort_alone, _all_ones),
    "olt": Recipe(_cohort_and_constant, _least_squares),
    "2step": Recipe(_cohort_and_linear, _keeping_first(_least_squares), _weighted_outcome),
    "cdd": Recipe(_differences, _all_ones, needs_baseline=True),
    "sdd": Recipe(_differences, _keeping_first(_towards_one), needs_baseline=True),
}


@dataclass(frozen=True)
class Effect:
    """A recipe fitted to a study: once, or once for each of the bootstrap's replicates."""

    recipe: Recipe
    regressions: Regressions
    replicated: bool

    def _terms(self, x: Floats) -> Floats:
        """Replicates by rows by terms."""
        x = self.regressions.scaled(x)
        mean = cache(lambda name: self.regressions[name].mean(x, self.replicated))
        return np.array(np.broadcast_arrays(*self.recipe.terms(mean, x))).T

    @once
    def coefficients(self) -> Floats:
        """Replicates by terms."""
        targets = self.recipe.target(self.regressions, self.replicated).T
        terms = self._terms(self.regressions.trial.x)
        return np.array([self.recipe.solve(*problem) for problem in zip(terms, targets, strict=True)])

    def at(self, x: Floats) -> Floats:
        """Replicates by rows."""
        return np.einsum("rnk,rk->rn", self._terms(x), self.coefficients)
