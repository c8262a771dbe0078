"""Do the curves that a method draws for the trial's own patients match what became of them?"""

import numpy as np

from och_core.arrays import Floats, chunks, subsample
from och_core.checks.evidence import ArmCurves, CurvesCheck, Miss, Verdict, worst_of
from och_core.domain.records import Sample
from och_core.domain.scale import Scale
from och_core.estimators.base import Estimator
from och_core.estimators.rounding import chance_below, in_cells, recorded_stretches, rounding_step

_ROWS_PER_ARM = 1_500
_MOST_BINS = 24
_TENTHS = np.linspace(0, 1, 11)
# A miss must be beyond chance, in units of 1/√patients, and large enough to matter, as a share of them.
# It spans two goals, so the shares stand for errors of 7 and 5 in 100 in each.
_LIMITS: dict[Verdict, tuple[float, float]] = {"failed": (1.9, 0.14), "caution": (1.65, 0.10)}


def check_curves(estimator: Estimator, trial: Sample) -> CurvesCheck:
    """Compare each arm's outcomes with its patients' average curve, and each outcome with that patient's own."""
    scale = estimator.profile.scale
    members = [np.flatnonzero(trial.has_after(arm)) for arm in (0, 1)]
    samples = [trial[rows[subsample(len(rows), _ROWS_PER_ARM)]] for rows in members]
    curves = [
        np.concatenate([estimator.mixtures(sample.x[part])[:, arm].sum(axis=1) for part in chunks(len(sample), 500)])
        for arm, sample in enumerate(samples)
    ]
    edges = _bin_edges(scale, np.concatenate([sample.after for sample in samples]), np.concatenate(curves).mean(axis=0))
    control, treated = (_compare(scale, edges, own, sample.after) for own, sample in zip(curves, samples, strict=True))
    return CurvesCheck(worst_of([control.verdict, treated.verdict]), edges, (control, treated))


def _compare(scale: Scale, edges: Floats, curves: Floats, outcomes: Floats) -> ArmCurves:
    count, average = len(outcomes), curves.mean(axis=0)
    observed = np.bincount(np.searchsorted(edges[1:-1], outcomes, side="right"), minlength=len(edges) - 1) / count
    predicted = average
    if not scale.is_discrete:
        predicted = np.diff(chance_below(average[None], in_cells(scale, edges[1:-1]))[0], prepend=0, append=1)
    tenths = _tenths(chance_below(curves, recorded_stretches(scale, outcomes).T))
    miss = max(Miss.largest(observed, predicted).size, Miss.largest(tenths, np.diff(_TENTHS)).size)
    reached = (name for name, (chance, matters) in _LIMITS.items() if miss > max(chance / np.sqrt(count), matters))
    return ArmCurves(worst_of(reached), count, observed, predicted, average / scale.cell_widths, tenths)


def _tenths(ranks: Floats) -> Floats:
    """The share of patients in each tenth of their own curve. A tied outcome is spread evenly over its `ranks`."""
    start, end = ranks.T[:, :, None]
    below = np.clip((_TENTHS[1:-1] - start) / np.maximum(end - start, 1e-12), 0, 1).mean(axis=0)
    return np.diff(below, prepend=0, append=1)


def _bin_edges(scale: Scale, outcomes: Floats, average: Floats) -> Floats:
    """Round bins over nearly all outcomes and nearly all of the curve. No edge is a patient's own value."""
    if scale.is_discrete:
        return scale.edges
    ends = np.r_[np.quantile(outcomes, [0.02, 0.98]), scale.grid[np.searchsorted(np.cumsum(average), [0.005, 0.995])]]
    step = max(float(f"{rounding_step(outcomes):.2g}"), float(scale.whole_numbers))
    least = max(np.ptp(ends) / _MOST_BINS, scale.cell_widths[1])
    if step > least / 10:
        width, origin = step * np.ceil(least / step), step / 2
    else:
        round_widths = 10 ** np.floor(np.log10(least)) * np.array([1, 1.5, 2, 3, 4, 5, 6, 8, 10])
        width, origin = round_widths[np.argmax(round_widths >= least)], 0.0
    first, last = np.floor((ends.min() - origin) / width), np.floor((ends.max() - origin) / width) + 1
    edges = np.clip(origin + width * np.arange(first, last + 1), scale.low, scale.high)
    low, high = np.array([scale.low, scale.high]) + np.array([1, -1]) * scale.heap_width * (1 - 1e-9)
    inner = edges[1:-1]
    return np.r_[edges[0], inner[(low < inner) & (inner < high)], edges[-1]]
