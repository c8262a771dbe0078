"""The outcome: its type, its bounds, and the grid on which its densities live."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from och_core.arrays import Floats
from och_core.domain.labels import label_text
from och_core.domain.numbers import resolution
from och_core.errors import InputError, quoted
from och_core.limits import MAX_OUTCOME_LEVELS
from och_core.once import once

OutcomeType = Literal["continuous", "ordinal", "binary"]
OUTCOME_TYPES: tuple[OutcomeType, ...] = get_args(OutcomeType)
Kind = Literal["benefit", "harm"]

_MOST_LEVELS_DETECTED = 12
_GRID_POINTS = 301
_BLURRED_SHARE = 0.015


@dataclass(frozen=True)
class OutcomeLabels:
    """How to speak of the outcome. `higher_is_better` is None when nobody has said."""

    name: str
    unit: str = ""
    time_point: str = ""
    higher_is_better: bool | None = None
    kind: Kind = "benefit"


@dataclass(frozen=True)
class Scale:
    """The values that the outcome can take.

    Densities live on `low` to `high`; `levels` are the values of a discrete outcome, and
    `level_names` their words. `piled` says for each end whether patients heap up on it. `codes` are the
    files' own words for levels that have been renamed. A change from baseline (`is_change`) is zero before treatment.
    Where an even grid would blur a heap or a crowd, `bulk` has the middle and the width of the values off the bounds.
    """

    type: OutcomeType
    low: float
    high: float
    mean: float
    sd: float
    quartiles: tuple[float, float]
    step: float
    whole_numbers: bool
    piled: tuple[bool, bool]
    levels: tuple[float, ...] = ()
    level_names: tuple[str, ...] = ()
    codes: tuple[str, ...] = ()
    is_change: bool = False
    bulk: tuple[float, float] | None = None

    @property
    def is_discrete(self) -> bool:
        return self.type != "continuous"

    @property
    def is_even(self) -> bool:
        """Whether a shape keeps its form when it is moved along the grid."""
        return not (self.is_discrete or self.bulk)

    @once
    def grid(self) -> Floats:
        if self.is_discrete or self.bulk is None:
            return np.array(self.levels) if self.is_discrete else np.linspace(self.low, self.high, _GRID_POINTS)
        # Each bound has a narrow cell of its own, and the other cells grow with their distance from the bulk.
        (middle, width), inner = self.bulk, np.array([self.low + 2 * self.heap_width, self.high - 2 * self.heap_width])
        first, last = np.arcsinh((inner - middle) / width)
        steps = np.linspace(first, last, _GRID_POINTS - 2)
        return np.concatenate([[self.low], middle + width * np.sinh(steps), [self.high]])

    @once
    def edges(self) -> Floats:
        """The borders of the cell around each grid point."""
        grid = self.grid
        return np.concatenate([grid[:1], (grid[1:] + grid[:-1]) / 2, grid[-1:]])

    @once
    def cell_widths(self) -> Floats:
        """Weights that turn a density into probabilities: the trapezoid rule's, or ones for levels."""
        return np.ones(len(self.levels)) if self.is_discrete else np.diff(self.edges)

    @property
    def heap_width(self) -> float:
        """How wide a heap of patients on a bound is drawn, since a density cannot hold a point mass."""
        if self.bulk:
            return max(0.5 * self.whole_numbers, self.bulk[1] / _GRID_POINTS)
        return max(0.5 * self.whole_numbers, 0.01 * (self.high - self.low))

    @once
    def heaps(self) -> Floats:
        """Bounds by cells: how the probability of lying on each bound is laid out."""
        if self.is_discrete:
            return np.eye(len(self.levels))[[0, -1]]
        ends = [self.cells_below(self.low + self.heap_width), 1 - self.cells_below(self.high - self.heap_width)]
        cells = np.array(ends) * self.cell_widths
        return cells / cells.sum(axis=1, keepdims=True)

    @property
    def inner_bounds(self) -> tuple[float, float]:
        """The range, in SDs, within which a mean leaves a distribution room to exist."""
        margin = 0.002 * (self.high - self.low)
        return (self.low + margin - self.mean) / self.sd, (self.high - margin - self.mean) / self.sd

    def cells_below(self, border: float) -> Floats:
        """How much of each cell of a continuous outcome lies below `border`."""
        return np.clip((border - self.edges[:-1]) / self.cell_widths, 0, 1)

    def show(self, value: float) -> str:
        """A value in words."""
        return self.level_names[self.levels.index(value)] if value in self.levels else f"{value:.10g}"


def describe_scale(
    name: str, values: Floats, words: Mapping[float, str], type: OutcomeType | None, bounds: tuple[float, float] | None
) -> Scale:
    """Detect the scale of the observed `values`, or check the one that was asked for. `words` name some values."""
    seen, counts = np.unique(values, return_counts=True)
    whole = bool(np.all(seen == np.round(seen)))
    type = type or _detect_type(seen, whole)
    _check_scale(name, seen, type, bounds)
    heaped = counts >= max(3, 0.01 * len(values))
    low, high = bounds or _detect_bounds(seen, whole, heaped)
    levels: Floats = np.empty(0)
    if type != "continuous":
        is_count = type == "ordinal" and whole and np.diff(seen).min() == 1
        fill_gaps = is_count and high - low < 2 * len(seen)
        levels = np.arange(np.ceil(low), np.floor(high) + 1) if fill_gaps else seen
        low, high = levels[0], levels[-1]
    named = [words.get(level) or label_text(level) for level in levels]
    scale = Scale(
        type=type,
        low=float(low),
        high=float(high),
        mean=float(values.mean()),
        sd=float(values.std()),
        quartiles=(float(np.quantile(values, 0.25)), float(np.quantile(values, 0.75))),
        step=resolution(seen),
        whole_numbers=whole,
        piled=(bool(heaped[0] and seen[0] == low), bool(heaped[-1] and seen[-1] == high)),
        levels=tuple(levels.tolist()),
        level_names=("No", "Yes") if named == ["0", "1"] else tuple(named),
    )
    return scale if scale.is_discrete else replace(scale, bulk=_bulk(scale, values))


def _bulk(scale: Scale, values: Floats) -> tuple[float, float] | None:
    """None unless more than a few patients who are not on a bound would be drawn in its heap."""
    between = values[(scale.low < values) & (values < scale.high)]
    near = np.array([between - scale.low, scale.high - between]) <= scale.heap_width
    if near[np.array(scale.piled)].sum() <= _BLURRED_SHARE * len(values):
        return None
    lower, middle, upper = np.quantile(between, [0.25, 0.5, 0.75]).tolist()
    return middle, max(upper - lower, scale.heap_width / _GRID_POINTS) / 2


def _detect_type(seen: Floats, whole: bool) -> OutcomeType:
    if len(seen) == 2:
        return "binary"
    return "ordinal" if whole and len(seen) <= _MOST_LEVELS_DETECTED else "continuous"


def _detect_bounds(seen: Floats, whole: bool, heaped: np.ndarray) -> tuple[float, float]:
    """Scores stop at their observed ends, and measurements a little beyond, short of a natural limit."""
    margin = 0.0 if whole else 0.08 * np.ptp(seen)
    low = seen[0] - (0.0 if heaped[0] else margin)
    high = seen[-1] + (0.0 if heaped[-1] else margin)
    if seen[0] >= 0:
        low = max(low, 0.0)
        high = min([high, *(limit for limit in (1.0, 100.0) if seen[-1] <= limit)])
    return low, high


def _check_scale(name: str, seen: Floats, type: OutcomeType, bounds: tuple[float, float] | None) -> None:
    if type not in OUTCOME_TYPES:
        raise InputError(f"'{type}' is not an outcome type. Choose one of {quoted(OUTCOME_TYPES)}.")
    most = {"binary": 2, "ordinal": MAX_OUTCOME_LEVELS}.get(type, len(seen))
    if len(seen) > most:
        raise InputError(
            f"The outcome '{name}' has {len(seen):,} different values ({quoted(map(label_text, seen))}), "
            f"but a {type} outcome may have at most {most}. Choose another outcome type."
        )
    if bounds is None:
        return
    if not (np.isfinite(bounds).all() and bounds[0] < bounds[1]):
        raise InputError(f"The bounds of '{name}' must be two finite numbers, lowest first, not {bounds}.")
    outside = seen[(seen < bounds[0]) | (seen > bounds[1])]
    if len(outside):
        raise InputError(
            f"The outcome '{name}' has {quoted(map(label_text, outside))}, outside its bounds of "
            f"{bounds[0]:g} to {bounds[1]:g}. Correct these values, or widen the bounds."
        )
