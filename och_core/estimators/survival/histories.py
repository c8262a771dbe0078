"""Patients' follow-up as the likelihood sees it, and the intervals into which time is cut."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats, Ints, Mask
from och_core.domain.records import Sample

EVENT = 1
_INTERVALS = 12
_MOST_COARSE_TIMES = 60


@dataclass(frozen=True)
class Histories:
    """Patients' design rows, and their time at risk, from `entry` to `time`, as far as the horizon.

    `ending` is `EVENT`, `COMPETING`, or zero for neither.
    """

    x: Floats
    arm: Floats
    entry: Floats
    time: Floats
    ending: Floats

    @classmethod
    def of(cls, sample: Sample, horizon: float) -> "Histories":
        assert sample.event is not None
        time, entry = np.minimum(sample.after, horizon), entries(sample)
        ending = np.where(was_at_risk(sample) & (sample.after <= horizon), sample.event, 0)
        if (recorded := coarse_times(sample.after, horizon)) is not None:
            # An event that was noted at a visit happened, on average, halfway since the last one.
            previous = np.maximum(np.append(0.0, recorded)[np.searchsorted(recorded, time)], entry)
            time = np.where(ending > 0, (time + previous) / 2, time)
        return cls(sample.x, sample.arm, np.minimum(entry, time), time, ending)

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: Mask | Ints | slice) -> "Histories":
        return Histories(self.x[rows], self.arm[rows], self.entry[rows], self.time[rows], self.ending[rows])

    def pooled_hazard(self, cuts: Floats, cause: int) -> Floats:
        """Each patient's expected number of events, were all at the same risk in each interval."""
        left, entered = (np.interp(times, cuts, np.arange(len(cuts))) for times in (self.time, self.entry))
        ended_in = np.maximum(np.ceil(left[self.ending == cause]).astype(int) - 1, 0)
        at_risk = np.diff([np.sum(np.minimum(left, k) - np.minimum(entered, k)) for k in range(len(cuts))])
        accrued = np.append(0, np.cumsum(np.bincount(ended_in, minlength=len(at_risk)) / np.maximum(at_risk, 1e-9)))
        return np.interp(self.time, cuts, accrued) - np.interp(self.entry, cuts, accrued)

    def crude_residuals(self) -> Floats:
        """Events less those expected at a constant rate."""
        event, at_risk = self.ending == EVENT, self.time - self.entry
        return event - at_risk * event.sum() / max(at_risk.sum(), 1e-300)


def entries(sample: Sample) -> Floats:
    """When each patient came to be at risk. A blank means from the start."""
    return np.zeros(len(sample)) if sample.entry is None else np.nan_to_num(sample.entry)


def was_at_risk(sample: Sample) -> Mask:
    """Nothing can be seen to happen at the moment of a late entry, or before it."""
    entry = entries(sample)
    return (entry == 0) | (entry < sample.after)


def coarse_times(times: Floats, horizon: float) -> Floats | None:
    """The few values that the times take, if they were only recorded at visits or in whole months or years."""
    within = times[times <= horizon]
    recorded, counts = np.unique(within, return_counts=True)
    return recorded if 0 < len(recorded) <= _MOST_COARSE_TIMES and np.median(counts) >= 3 else None


def cut_time(samples: Sequence[Sample], horizon: float) -> Floats:
    """Borders of intervals that hold about as many events each, though none is very long."""
    times = np.sort(np.concatenate([s.after[(s.event == EVENT) & (s.after <= horizon)] for s in samples]))
    shares = np.linspace(0, 1, 201)
    grid = np.union1d(np.interp(shares * (len(times) - 1), np.arange(len(times)), times), shares * horizon)
    progress = 0.7 * np.searchsorted(times, grid, side="right") / len(times) + 0.3 * grid / horizon
    cuts = np.interp(np.arange(1, _INTERVALS) / _INTERVALS, progress, grid)
    coarse = [recorded for s in samples if (recorded := coarse_times(s.after, horizon)) is not None]
    if coarse:
        recorded = min(coarse, key=len)
        cuts = recorded[np.abs(recorded - cuts[:, None]).argmin(axis=1)]
    else:
        cuts = np.maximum(np.round(cuts / horizon, 3), 0.001) * horizon
    return np.unique(np.concatenate([[0.0], cuts[cuts < 0.995 * horizon], [horizon]]))
