"""A recorded outcome stands for a stretch of the scale: 12 points for anything from 11.5 to 12.5."""

import numpy as np

from och_core.arrays import Floats
from och_core.domain.scale import Scale


def rounding_step(outcomes: Floats) -> float:
    """The usual gap between neighbouring values. It is tiny for outcomes that were not rounded."""
    gaps = np.diff(np.unique(outcomes))
    return float(np.quantile(gaps, 0.25)) if len(gaps) else 0.0


def recorded_stretches(scale: Scale, outcomes: Floats) -> Floats:
    """Starts and ends, by outcomes, counted in the grid's cells. None is narrower than about one cell."""
    if scale.is_discrete:
        return np.searchsorted(scale.edges[1:-1], outcomes) + np.array([[0.0], [1.0]])
    cell = np.interp(outcomes, scale.grid[1:-1], scale.cell_widths[1:-1])
    half = np.maximum(max(rounding_step(outcomes), float(scale.whole_numbers)), cell) / 2
    start, end = outcomes - half, outcomes + half
    # A heap on a bound is drawn with some width. Outcomes within it cannot be told apart, and no other reaches into it.
    lowest, highest = scale.low + scale.heap_width, scale.high - scale.heap_width
    if scale.piled[0]:
        heaped = outcomes <= lowest
        start, end = np.where(heaped, scale.low, np.maximum(start, lowest)), np.where(heaped, lowest, end)
    if scale.piled[1]:
        heaped = outcomes >= highest
        start, end = np.where(heaped, highest, start), np.where(heaped, scale.high, np.minimum(end, highest))
    return in_cells(scale, np.array([start, end]))


def in_cells(scale: Scale, borders: Floats) -> Floats:
    """How many cells of a continuous outcome's grid lie below each border."""
    return np.interp(borders, scale.edges, np.arange(len(scale.edges)))


def chance_below(cells: Floats, borders: Floats) -> Floats:
    """Rows by borders. `cells` is rows by probabilities; `borders` count cells, in one row for all or a row each."""
    left = np.minimum(borders.astype(int), cells.shape[1] - 1)
    rows = np.arange(len(cells))[:, None]
    return np.cumsum(cells, axis=1)[rows, left] - (left + 1 - borders) * cells[rows, left]
