"""The terms of the log hazard, and how large each is expected to be. The table in docs/survival.md lists the same."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from och_core.arrays import Floats, Ints
from och_core.estimators.survival.design import Design, Kind
from och_core.once import once

Role = Literal["prognosis", "effect", "offset", "bias"]
Shape = Kind | Literal["constant", "time"]
Size = Literal["vague", "large", "medium", "small"]
Odds = Literal["certain", "likely", "possible", "rare"]

# On the log hazard. Past the files' range, each arm may "drift" by so much per covariate SD.
SD: dict[Size | Literal["drift"], float] = {"vague": 10.0, "large": 1.5, "medium": 0.6, "small": 0.35, "drift": 0.25}
# A term is all but absent, moderate or at its full size: these shares of its SD, with these chances.
SHARES = (0.04, 0.33, 1.0)
CHANCES: dict[Odds, tuple[float, float, float]] = {
    "certain": (0.0, 0.0, 1.0),
    "likely": (0.25, 0.55, 0.2),
    "possible": (0.6, 0.3, 0.1),
    "rare": (0.8, 0.15, 0.05),
}


class Belief(NamedTuple):
    """Each block of features has a scale of its own, so that one covariate can matter where the rest do not."""

    size: Size
    odds: Odds


BELIEFS: dict[tuple[Role, Shape], Belief] = {
    ("prognosis", "constant"): Belief("vague", "certain"),
    ("prognosis", "time"): Belief("large", "likely"),
    ("prognosis", "line"): Belief("medium", "likely"),
    ("prognosis", "curve"): Belief("medium", "possible"),
    ("prognosis", "pair"): Belief("small", "rare"),
    ("prognosis", "trend"): Belief("small", "possible"),
    ("prognosis", "step"): Belief("medium", "possible"),
    ("prognosis", "slope"): Belief("medium", "possible"),
    ("effect", "constant"): Belief("large", "certain"),
    ("effect", "time"): Belief("medium", "possible"),
    ("effect", "line"): Belief("small", "possible"),
    ("effect", "curve"): Belief("small", "rare"),
    ("effect", "step"): Belief("medium", "possible"),
    ("effect", "slope"): Belief("medium", "possible"),
    ("effect", "walk"): Belief("medium", "possible"),
    ("offset", "constant"): Belief("large", "possible"),
    ("offset", "time"): Belief("medium", "possible"),
    ("offset", "line"): Belief("small", "rare"),
    ("bias", "constant"): Belief("large", "likely"),
    ("bias", "time"): Belief("medium", "possible"),
    ("bias", "line"): Belief("small", "rare"),
}
# Columns that foretell the event would show most ways of choosing patients, so less bias is expected beside theirs.
WELL_RECORDED: dict[tuple[Role, Shape], Belief] = {("bias", "constant"): Belief("large", "possible")}
# For a paper alone, the effect is one ratio of hazards, and whatever more the cohort shows of it counts as bias.
PAPER_ALONE: dict[tuple[Role, Shape], Belief] = {
    **{("bias" if role == "effect" else role, shape): own for (role, shape), own in BELIEFS.items() if role != "bias"},
    ("effect", "constant"): Belief("vague", "certain"),
    ("bias", "constant"): Belief("vague", "certain"),
}

# How each role enters the trial's control and treated arms, then the cohort's.
_CONTRASTS: dict[Role, tuple[float, ...]] = {
    "prognosis": (1, 1, 1, 1),
    "effect": (-0.5, 0.5, -0.5, 0.5),
    "offset": (0, 0, 1, 1),
    "bias": (0, 0, -0.5, 0.5),
}


class HazardTerm(NamedTuple):
    """Parameters that share a variance. `loadings` is parameters by files by arms by coefficients."""

    loadings: Floats
    sds: tuple[float, ...]
    chances: tuple[float, ...] = CHANCES["certain"]
    mean: float = 0.0


@dataclass(frozen=True)
class HazardPrior:
    """Terms, laid end to end. `loadings` are parameters by coefficients, for each file.

    `variances` and `chances` are terms by three. The search's parameters are their distances from `means`.
    """

    loadings: tuple[csr_array, ...]
    sizes: Ints
    variances: Floats
    chances: Floats
    means: Floats

    @classmethod
    def of(cls, terms: Iterable[HazardTerm]) -> "HazardPrior":
        kept = list(terms)
        loadings = np.concatenate([term.loadings for term in kept])
        sizes = np.array([len(term.loadings) for term in kept])
        return cls(
            loadings=tuple(
                csr_array(loadings[:, file].reshape(len(loadings), -1)) for file in range(loadings.shape[1])
            ),
            sizes=sizes,
            variances=np.square([term.sds for term in kept]),
            chances=np.array([term.chances for term in kept]),
            means=np.repeat([term.mean for term in kept], sizes),
        )

    def coefficients(self, parameters: Floats) -> Floats:
        """Files by both arms' coefficients."""
        return np.array([part @ (self.means + parameters) for part in self._transposed])

    @once
    def _transposed(self) -> list[csr_array]:
        return [part.T for part in self.loadings]

    @once
    def starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    @once
    def wide_terms(self) -> list[Ints]:
        """For each size above one: its terms by their parameters' positions."""
        return [self.starts[self.sizes == size, None] + np.arange(size) for size in set(self.sizes.tolist()) - {1}]


def terms_of(
    design: Design, beliefs: dict[tuple[Role, Shape], Belief] = BELIEFS, files: int = 2
) -> Iterator[HazardTerm]:
    """For both files, or for one alone, which then has no offset and no bias."""
    identity = np.eye(design.size)
    for (role, shape), (size, odds) in beliefs.items():
        contrast = np.reshape(_CONTRASTS[role], (2, 2, 1))[:files]
        if not contrast.any():
            continue
        shapes = _over_time(identity[design.parts[2]], shape) or [
            identity[block.columns]
            for block in design.blocks
            if block.kind == shape and (block.is_strong or role == "prognosis")
        ]
        sds = tuple(SD[size] * share for share in SHARES)
        for own in (own for own in shapes if len(own)):
            yield HazardTerm(own[:, None, None] * contrast, sds, CHANCES[odds])


def _over_time(intervals: Floats, shape: Shape) -> list[Floats]:
    match shape:
        case "constant":
            return [intervals.sum(axis=0, keepdims=True)]
        case "time":
            waves, middles = np.arange(1, len(intervals)), (np.arange(len(intervals)) + 0.5) / len(intervals)
            return [np.cos(np.pi * np.outer(waves, middles)) / waves[:, None] @ intervals]
    return []
