"""The likelihood of one file's rows. Censoring drops out of it, whatever it owes to covariates, arm or file."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from och_core.arrays import Floats, Ints, chunks
from och_core.estimators.survival.design import Design
from och_core.estimators.survival.histories import Histories
from och_core.once import once

_ROWS_AT_ONCE = 4_000
# A file's features are kept between passes if they are no more numbers than this.
_MOST_KEPT = 20_000_000


@dataclass(frozen=True)
class Expansion:
    """A log likelihood to second order around `at`: both arms' coefficients, laid end to end."""

    at: Floats
    value: float
    score: Floats
    information: Floats

    @classmethod
    def silent(cls, design: Design) -> "Expansion":
        """Of a file that says nothing."""
        size = 2 * design.size
        return cls(np.zeros(size), 0.0, np.zeros(size), np.zeros((size, size)))

    def expand(self, coefficients: Floats) -> "Expansion":
        """The same parabola around another point. It stands in for a cohort that is too large to read again."""
        step = coefficients - self.at
        bend = self.information @ step
        return replace(
            self, at=coefficients, value=self.value + float(step @ (self.score - bend / 2)), score=self.score - bend
        )


class HazardSource(Protocol):
    """Whatever says something of two arms' coefficients: a file's rows, their parabola, or a paper's figures."""

    def expand(self, coefficients: Floats) -> Expansion: ...


class Chunk(NamedTuple):
    """Some `rows` of one arm, with their features and their time at risk in each interval."""

    arm: int
    rows: Ints
    features: Floats
    exposure: Floats


@dataclass(frozen=True)
class RiskSet:
    """A file's patients, chunk by chunk. Time is linear in their number, and memory flat."""

    design: Design
    patients: Histories

    def __iter__(self) -> Iterator[Chunk]:
        return iter(self._kept) if len(self.patients) * self.design.size <= _MOST_KEPT else self._chunks()

    @once
    def _kept(self) -> list[Chunk]:
        return list(self._chunks())

    def _chunks(self) -> Iterator[Chunk]:
        design, patients = self.design, self.patients
        for arm in (0, 1):
            own = np.flatnonzero(patients.arm == arm)
            for rows in (own[some] for some in chunks(len(own), _ROWS_AT_ONCE)):
                exposure = design.exposure(patients.time[rows])
                if patients.entry[rows].any():
                    exposure -= design.exposure(patients.entry[rows])
                yield Chunk(arm, rows, design.features(patients.x[rows]), exposure)

    def likelihood(self, cause: int) -> "RowsLikelihood":
        """Of the hazard of one cause. The other ends the time at risk, as drop-out does."""
        design, patients, observed = self.design, self.patients, np.zeros((2, self.design.size))
        for arm, rows, features, _ in self:
            ended_in = np.maximum(np.searchsorted(design.cuts, patients.time[rows]) - 1, 0)
            events = (np.arange(design.intervals)[:, None] == ended_in) & (patients.ending[rows] == cause)
            observed[arm] += design.gradient(features, events.T.astype(float))
        return RowsLikelihood(self, observed.ravel())

    def expected(self, coefficients: Floats) -> Floats:
        """Each patient's hazard, summed over their time at risk. `coefficients` has a row for each arm."""
        found = np.zeros(len(self.patients))
        for arm, rows, features, exposure in self:
            found[rows] = np.sum(self.design.hazards(features, coefficients[arm]) * exposure, axis=1)
        return found


@dataclass(frozen=True)
class RowsLikelihood:
    """Formula 4. `observed` is the events' sum of features, and each patient counts for `worth` independent ones."""

    at_risk: RiskSet
    observed: Floats
    worth: float = 1.0

    def constant_hazard(self) -> Floats:
        """An arm's coefficients, were the hazard the same for everyone and at all times."""
        design, patients = self.at_risk.design, self.at_risk.patients
        events, coefficients = self.observed.reshape(2, -1)[:, design.parts[2]].sum(), np.zeros(design.size)
        coefficients[design.parts[2]] = np.log(
            (events + 1) / (np.sum(patients.time - patients.entry) / design.cuts[-1] + 1)
        )
        return coefficients

    def expand(self, coefficients: Floats) -> Expansion:
        design = self.at_risk.design
        score, information = self.observed.copy(), np.zeros((len(coefficients), len(coefficients)))
        value = float(self.observed @ coefficients)
        for arm, _, features, exposure in self.at_risk:
            own = slice(arm * design.size, (arm + 1) * design.size)
            expected = design.hazards(features, coefficients[own]) * exposure
            added = _information(design, features, expected)
            information[own, own] += added
            # The intervals' indicators add up to one, so the information holds the gradient too.
            score[own] -= added[design.parts[2]].sum(axis=0)
            value -= expected.sum()
        return Expansion(coefficients, self.worth * value, self.worth * score, self.worth * information)


def _information(design: Design, features: Floats, expected: Floats) -> Floats:
    """Summing over intervals first makes the cost that of one row per patient, not one per interval."""
    (steady, trends, intervals), clock = design.parts, design.clock
    total, first, second = np.vander(clock, 3, increasing=True).T @ expected.T
    level, trend = features[:, steady], features[:, trends]
    rooted = level * np.sqrt(total)[:, None]
    found = np.zeros((design.size, design.size))
    found[steady, trends] = level.T @ (trend * first[:, None])
    found[steady, intervals], found[trends, intervals] = level.T @ expected, trend.T @ expected * clock
    found += found.T
    found[steady, steady], found[trends, trends] = rooted.T @ rooted, trend.T @ (trend * second[:, None])
    found[intervals, intervals] = np.diag(expected.sum(axis=0))
    return found
