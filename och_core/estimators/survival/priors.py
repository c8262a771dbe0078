"""The terms of the log hazard, and how large each is expected to be. The table in docs/survival.md lists the same."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from och_core.arrays import Floats
from och_core.estimators.survival.design import Design, Kind

Role = Literal["prognosis", "effect", "offset", "bias"]

# How each role enters the trial's control and treated arms, then the cohort's.
_CONTRASTS: dict[Role, tuple[float, ...]] = {
    "prognosis": (1, 1, 1, 1),
    "effect": (-0.5, 0.5, -0.5, 0.5),
    "offset": (0, 0, 1, 1),
    "bias": (0, 0, -0.5, 0.5),
}


class Scales(NamedTuple):
    """Three SDs, on the log hazard, that a term's coefficients may have, and the chance of each."""

    sds: tuple[float, float, float]
    chances: tuple[float, float, float] = (0.6, 0.3, 0.1)

    @classmethod
    def fixed(cls, sd: float) -> "Scales":
        return cls((sd, sd, sd))


_EVEN = (1 / 3, 1 / 3, 1 / 3)
_SPARSE = (0.8, 0.15, 0.05)

_CONSTANT: dict[Role, Scales] = {
    "prognosis": Scales.fixed(10.0),
    "effect": Scales.fixed(1.5),
    "offset": Scales((0.3, 0.7, 2.0)),
    "bias": Scales((0.1, 0.4, 1.0), (0.3, 0.55, 0.15)),
}
_OVER_TIME: dict[Role, Scales] = {
    "prognosis": Scales((0.1, 0.4, 1.5), _EVEN),
    "effect": Scales((0.03, 0.2, 0.6), (0.5, 0.3, 0.2)),
    "offset": Scales((0.03, 0.2, 0.6)),
    "bias": Scales((0.03, 0.15, 0.5)),
}
_BY_INTERVAL = Scales((0.01, 0.3, 1.5), _SPARSE)
# Each block of these kinds has a scale of its own, so that one covariate can matter where the rest do not.
_EACH: dict[tuple[Role, Kind], Scales] = {
    ("prognosis", "line"): Scales((0.05, 0.25, 0.8), _EVEN),
    ("prognosis", "curve"): Scales((0.02, 0.15, 0.6), (0.5, 0.3, 0.2)),
    ("prognosis", "pair"): Scales((0.01, 0.08, 0.3), _SPARSE),
    ("prognosis", "trend"): Scales((0.02, 0.1, 0.3)),
    ("prognosis", "step"): Scales((0.02, 0.2, 0.6)),
    ("prognosis", "slope"): Scales((0.02, 0.2, 0.6)),
    ("prognosis", "walk"): Scales((0.02, 0.2, 0.6)),
    ("effect", "line"): Scales((0.02, 0.1, 0.35)),
    ("effect", "curve"): Scales((0.01, 0.1, 0.35), _SPARSE),
    ("effect", "step"): Scales((0.02, 0.3, 0.8), (0.7, 0.15, 0.15)),
    ("effect", "slope"): Scales((0.02, 0.25, 0.6)),
    ("effect", "walk"): Scales((0.02, 0.25, 0.6)),
}
# All blocks of these kinds share one scale, which is that of their sum.
_TOGETHER: dict[tuple[Role, Kind], Scales] = {
    ("effect", "pair"): Scales((0.01, 0.1, 0.4), _SPARSE),
    ("effect", "trend"): Scales((0.01, 0.1, 0.4), _SPARSE),
    ("offset", "line"): Scales((0.03, 0.15, 0.5)),
    ("offset", "curve"): Scales((0.01, 0.15, 0.5), _SPARSE),
    ("bias", "line"): Scales((0.02, 0.12, 0.5), (0.8, 0.17, 0.03)),
}
# No data can tell these from the truth among excluded patients, so they only widen the intervals there.
_UNTESTABLE = Scales.fixed(0.03)


@dataclass(frozen=True)
class HazardPrior:
    """Parameters in terms, each term with its `scales`. `loadings` turn them into coefficients, arm by arm."""

    loadings: Floats
    sizes: tuple[int, ...]
    scales: tuple[Scales, ...]

    @classmethod
    def of(cls, design: Design, files: int) -> "HazardPrior":
        """For both files, or for one alone, which then has no offset and no bias."""
        terms = [term for term in _terms(design) if files == 2 or term[0] in ("prognosis", "effect")]
        loadings = np.concatenate([np.multiply.outer(_CONTRASTS[role], shape) for role, shape, _ in terms], axis=2)
        return cls(loadings[: 2 * files], tuple(shape.shape[1] for _, shape, _ in terms), tuple(t[2] for t in terms))


def _terms(design: Design) -> Iterator[tuple[Role, Floats, Scales]]:
    """Each term's role, its shape in one arm's coefficients, and its scales. The overall level comes first."""
    identity = np.eye(design.size)
    intervals = identity[:, design.parts[2]]
    waves = np.arange(1, design.intervals)
    walk = np.cos(np.pi * np.outer(np.arange(design.intervals) + 0.5, waves) / design.intervals) / waves
    for role in _CONTRASTS:
        yield role, intervals.sum(axis=1, keepdims=True), _CONSTANT[role]
        if len(waves):
            yield role, intervals @ walk, _OVER_TIME[role]
        if role in ("prognosis", "offset"):
            yield role, intervals, _BY_INTERVAL
        for block in design.blocks:
            if (role, block.kind) in _EACH and (block.is_strong or role == "prognosis"):
                yield role, identity[:, block.columns], _EACH[role, block.kind]
            elif role in ("offset", "bias") and block.kind in ("step", "slope", "walk"):
                yield role, identity[:, block.columns], _UNTESTABLE
    for (role, kind), scales in _TOGETHER.items():
        if blocks := [block.columns for block in design.blocks if block.kind == kind and block.is_strong]:
            yield role, identity[:, np.concatenate(blocks)] / np.sqrt(len(blocks)), scales
