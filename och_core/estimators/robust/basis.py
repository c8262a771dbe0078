"""The features on which every surface is built. They are fixed functions, never patients."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.polynomial.legendre import legvander

from och_core.arrays import Floats, Ints, chunks, spread
from och_core.estimators.features import cosines, distance_beyond, warp, warp_knots
from och_core.estimators.regions import Region
from och_core.once import once

Family = Literal[
    "constant", "linear", "smooth", "rough", "product", "pair", "index", "index curve", "joint", "step", "kink", "walk"
]
PAST_A_RULE: tuple[Family, ...] = ("step", "kink", "walk")

_SMOOTH_DECAY = np.array([1.0, 0.6, 0.3, 0.15])
_ROUGH_WAVES = 20
_PAIR_WAVES = 5
_JOINT_WAVES = 48
_ROWS_IN_CACHE = 1_024
_INDEX_KNOTS = np.linspace(-3, 3, 17)


@dataclass(frozen=True)
class Term:
    """A group of features that share one prior variance. `of` are covariates, or the number of an index or a region."""

    family: Family
    of: tuple[int, ...] = ()


@dataclass(frozen=True)
class Basis:
    """Terms over the design matrix, whose column `j` belongs to the covariate `owners[j]`.

    Curves see a numeric covariate through `warps`, which map it to [0, 1], and stay level beyond.
    """

    owners: tuple[int, ...]
    centre: Floats
    scale: Floats
    warps: Floats
    curved: tuple[int, ...]
    directions: Floats
    frequencies: Floats
    terms: tuple[Term, ...]
    offsets: Floats
    gains: Floats
    groups: Ints
    regions: tuple[Region, ...] = ()

    @classmethod
    def over(cls, x: Floats, owners: list[int], numeric: list[bool]) -> "Basis":
        """A basis with no terms yet."""
        warps = warp_knots(x)
        curved = tuple(o for o, column in zip(owners, x.T, strict=True) if numeric[o] and len(np.unique(column)) > 2)
        none = np.empty((0, x.shape[1]))
        empty = np.empty(0)
        return cls(
            tuple(owners), x.mean(axis=0), spread(x), warps, curved, none, none, (), empty, empty, empty.astype(int)
        )

    def with_terms(self, terms: list[Term], x: Floats) -> "Basis":
        """Centre each term on `x`, and scale it to a total variance of one. Terms past a rule keep their units."""
        basis = replace(self, terms=(Term("constant"), *terms))
        blocks = list(basis.blocks(x, basis.terms))
        offsets = np.concatenate([block.mean(axis=0) for block in blocks])
        totals = np.array([block.var(axis=0).sum() for block in blocks])
        gains = np.where(totals > 1e-12, np.maximum(totals, 1e-12) ** -0.5, 0.0)
        groups = np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
        kept = np.array([term.family in ("constant", *PAST_A_RULE) for term in basis.terms])[groups]
        return replace(basis, offsets=np.where(kept, 0, offsets), gains=np.where(kept, 1, gains[groups]), groups=groups)

    @property
    def size(self) -> int:
        return len(self.groups)

    @once
    def families(self) -> np.ndarray:
        """Each feature's family."""
        return np.array([term.family for term in self.terms])[self.groups]

    def directions_of(self, *terms: Term) -> Floats:
        """Features by parameters: a unit vector for each feature of those of these terms that the basis has."""
        return np.eye(self.size)[:, np.array([term in terms for term in self.terms])[self.groups]]

    def standardise(self, x: Floats) -> Floats:
        return (x - self.centre) / self.scale

    def features(self, x: Floats) -> Floats:
        features = np.empty((self.size, len(x)))
        for part in chunks(len(x), _ROWS_IN_CACHE):
            some = np.concatenate([block.T for block in self.blocks(x[part], self.terms)])
            some -= self.offsets[:, None]
            np.multiply(some, self.gains[:, None], out=features[:, part])
        return features.T

    def blocks(self, x: Floats, terms: tuple[Term, ...]) -> Iterator[Floats]:
        """Each term's features, before centring and scaling."""
        standard = self.standardise(x)
        warped = warp(x, self.warps)
        first = {owner: self.owners.index(owner) for owner in set(self.owners)}
        capped = np.clip(standard, -4, 4)
        # All covariates' curves at once: for one patient, the time goes in calls, not in arithmetic.
        curving = warped[[first[covariate] for covariate in self.curved]]
        polynomials = dict(zip(self.curved, legvander(2 * curving - 1, len(_SMOOTH_DECAY) + 1), strict=True))
        rough = dict(zip(self.curved, cosines(curving, _ROUGH_WAVES), strict=True))

        def own(covariate: int, columns: Floats = standard) -> Floats:
            return columns[:, first[covariate] : first[covariate] + self.owners.count(covariate)]

        def waves(covariate: int, count: int) -> Floats:
            return rough[covariate][:, :count] if covariate in rough else own(covariate)

        for term in terms:
            match term.family, term.of:
                case "constant", _:
                    yield np.ones((len(x), 1))
                case "linear", (j,):
                    yield own(j)
                case "smooth", (j,):
                    yield polynomials[j][:, 2:] * _SMOOTH_DECAY
                case "rough", (j,):
                    yield waves(j, _ROUGH_WAVES)
                case "product", (j, k):
                    yield _products(own(j, capped), own(k, capped))
                case "pair", (j, k):
                    yield _products(waves(j, _PAIR_WAVES), waves(k, _PAIR_WAVES))
                case "index", (k,):
                    yield standard @ self.directions[k, :, None]
                case "index curve", (k, width):
                    yield index_bumps(standard @ self.directions[k], width)
                case "joint", _:
                    angles = self.frequencies @ warped
                    yield np.concatenate([np.cos(angles), np.sin(angles)]).T
                case "step", (k,):
                    yield self.regions[k].step(x)
                case "kink", (k,):
                    yield self.regions[k].kink(x, self.scale)
                case "walk", (k,):
                    yield self.regions[k].walk(x, self.scale)

    def distance_beyond(self, x: Floats) -> Floats:
        """How far each row lies outside the range that the basis was built on, in SDs."""
        return distance_beyond(x, self.warps, self.scale)


def centred(coefficients: Floats, at: Floats) -> Floats:
    """The same surfaces, moved to be zero at the features `at`."""
    return coefficients - np.multiply.outer(coefficients @ at, np.eye(1, len(at))[0])


def index_bumps(index: Floats, width: int) -> Floats:
    """Gaussian bumps along a standardised index, `width` knots wide and as many apart."""
    knots = _INDEX_KNOTS[::width]
    distances = (np.clip(index, -3.5, 3.5) - knots[:, None]) / (knots[1] - knots[0])
    return np.exp(-0.5 * np.minimum(distances**2, 80)).T


def joint_frequencies(columns: list[int], width: int) -> Floats:
    """Fixed Fourier frequencies of a smooth surface over these design columns together."""
    frequencies = np.zeros((_JOINT_WAVES, width))
    frequencies[:, columns] = (
        np.random.default_rng(0).normal(size=(_JOINT_WAVES, len(columns))) * 4.5 / np.sqrt(len(columns))
    )
    return frequencies


def _products(left: Floats, right: Floats) -> Floats:
    return (left.T[:, None, :] * right.T[None, :, :]).reshape(left.shape[1] * right.shape[1], len(left)).T
