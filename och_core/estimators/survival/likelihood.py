"""The likelihood of one arm of one file. Censoring drops out of it, whatever it owes to covariates, arm or file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from och_core.arrays import Floats, Ints, Mask, chunks
from och_core.domain.records import Sample
from och_core.estimators.survival.design import Design
from och_core.once import once

_INTERVALS = 12
_MOST_COARSE_TIMES = 60
_ROWS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Histories:
    """Patients' design rows, and their follow-up as far as the horizon."""

    x: Floats
    arm: Floats
    time: Floats
    event: Mask

    @classmethod
    def of(cls, sample: Sample, horizon: float) -> "Histories":
        assert sample.event is not None
        time, event = np.minimum(sample.after, horizon), (sample.event == 1) & (sample.after <= horizon)
        if (recorded := coarse_times(sample.after, horizon)) is not None:
            # An event that was noted at a visit happened, on average, halfway since the last one.
            previous = np.append(0.0, recorded)[np.searchsorted(recorded, time)]
            time = np.where(event, (time + previous) / 2, time)
        return cls(sample.x, sample.arm, time, event)

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: Mask | Ints | slice) -> "Histories":
        return Histories(self.x[rows], self.arm[rows], self.time[rows], self.event[rows])

    @property
    def arms(self) -> tuple["Histories", "Histories"]:
        return self[self.arm == 0], self[self.arm == 1]

    def residuals(self) -> Floats:
        """Events less those expected at a constant rate."""
        return self.event - self.time * self.event.sum() / max(self.time.sum(), 1e-300)


def coarse_times(times: Floats, horizon: float) -> Floats | None:
    """The few values that the times take, if they were only recorded at visits or in whole months or years."""
    within = times[times <= horizon]
    recorded, counts = np.unique(within, return_counts=True)
    return recorded if 0 < len(recorded) <= _MOST_COARSE_TIMES and np.median(counts) >= 3 else None


def cut_time(samples: Sequence[Sample], horizon: float) -> Floats:
    """Borders of intervals that hold about as many events each, though none is very long."""
    times = np.concatenate([s.after[(s.event == 1) & (s.after <= horizon)] for s in samples])
    shares = np.linspace(0, 1, 201)
    grid = np.union1d(np.quantile(times, shares), shares * horizon)
    progress = 0.7 * np.searchsorted(np.sort(times), grid, side="right") / len(times) + 0.3 * grid / horizon
    cuts = np.interp(np.arange(1, _INTERVALS) / _INTERVALS, progress, grid)
    coarse = [recorded for s in samples if (recorded := coarse_times(s.after, horizon)) is not None]
    if coarse:
        recorded = min(coarse, key=len)
        cuts = recorded[np.abs(recorded - cuts[:, None]).argmin(axis=1)]
    else:
        cuts = np.maximum(np.round(cuts / horizon, 3), 0.001) * horizon
    return np.unique(np.concatenate([[0.0], cuts[cuts < 0.995 * horizon], [horizon]]))


@dataclass(frozen=True)
class Expansion:
    """A log likelihood to second order around the coefficients `at`."""

    at: Floats
    value: float
    score: Floats
    information: Floats

    def __add__(self, other: "Expansion") -> "Expansion":
        return Expansion(
            self.at, self.value + other.value, self.score + other.score, self.information + other.information
        )

    def expand(self, coefficients: Floats) -> "Expansion":
        """The same parabola around another point. It stands in for a cohort that is too large to read again."""
        step = coefficients - self.at
        bend = self.information @ step
        return replace(
            self, at=coefficients, value=self.value + float(step @ (self.score - bend / 2)), score=self.score - bend
        )


@dataclass(frozen=True)
class ArmLikelihood:
    """Formula 4 for some patients. Time is linear in their number, and memory flat."""

    design: Design
    patients: Histories

    def expand(self, coefficients: Floats) -> Expansion:
        return reduce(Expansion.__add__, (self._expand(coefficients, *chunk) for chunk in self._chunks()))

    def _chunks(self) -> Iterator[tuple[Floats, Floats, Floats]]:
        if len(self.patients) <= _ROWS_AT_ONCE:
            return iter([self._whole])
        return (self._prepare(self.patients[rows]) for rows in chunks(len(self.patients), _ROWS_AT_ONCE))

    @once
    def _whole(self) -> tuple[Floats, Floats, Floats]:
        return self._prepare(self.patients)

    def _prepare(self, patients: Histories) -> tuple[Floats, Floats, Floats]:
        """Features, time at risk in each interval, and the events' sum of features."""
        design = self.design
        features = design.features(patients.x)
        ended_in = np.maximum(np.searchsorted(design.cuts, patients.time[patients.event]) - 1, 0)
        observed = design.gradient(features[patients.event], np.eye(design.intervals)[ended_in])
        return features, design.exposure(patients.time), observed

    def _expand(self, coefficients: Floats, features: Floats, exposure: Floats, observed: Floats) -> Expansion:
        design, clock = self.design, self.design.clock
        steady, trends = (features[:, part] for part in design.parts[:2])
        expected = design.hazards(features, coefficients) * exposure
        # Summing over intervals first makes the cost that of one row per patient, not one per interval.
        total, first, second = (expected @ clock**power for power in range(3))
        rooted = steady * np.sqrt(total)[:, None]
        steady_trend = steady.T @ (trends * first[:, None])
        steady_interval, trend_interval = steady.T @ expected, trends.T @ expected * clock
        information = np.block(
            [
                [rooted.T @ rooted, steady_trend, steady_interval],
                [steady_trend.T, trends.T @ (trends * second[:, None]), trend_interval],
                [steady_interval.T, trend_interval.T, np.diag(expected.sum(axis=0))],
            ]
        )
        value = float(observed @ coefficients - total.sum())
        return Expansion(coefficients, value, observed - design.gradient(features, expected), information)
