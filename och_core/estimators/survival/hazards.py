"""A fit's whole state, and what follows from it for the rows of a design matrix."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from och_core.arrays import Floats, Ints
from och_core.estimators.survival import accrual
from och_core.estimators.survival.design import Design
from och_core.estimators.survival.priors import SD
from och_core.once import once


@dataclass(frozen=True)
class Cause:
    """The hazard of one way in which time at risk ends: a row of coefficients for each arm, and their covariance."""

    coefficients: Floats
    covariance: Floats

    def of_trial(self) -> "Cause":
        """The first two arms, which are the ones that answer."""
        own = slice(0, self.coefficients[:2].size)
        return Cause(self.coefficients[:2], self.covariance[own, own].copy())

    def only(self, kept: Ints) -> "Cause":
        """The same positions of each arm's coefficients."""
        flat = np.arange(self.coefficients.size).reshape(self.coefficients.shape)[:, kept].ravel()
        return Cause(self.coefficients[:, kept], self.covariance[np.ix_(flat, flat)])


@dataclass(frozen=True)
class Hazards:
    """Both arms' coefficients for the event, and their covariance. `weights` are the hull's, or None without a cohort.

    `unadjusted` is causes by arms by coefficients, as they would be without the cohort's own columns.
    """

    design: Design
    coefficients: Floats
    covariance: Floats
    weights: tuple[float, float] | None = None
    competing: Cause | None = None
    unadjusted: Floats | None = None

    @property
    def causes(self) -> list[Cause]:
        return [Cause(self.coefficients, self.covariance), *filter(None, [self.competing])]


class ArmEstimates(NamedTuple):
    """Estimates and their variances: rows by times by (control, treated, treated minus control)."""

    values: Floats
    variances: Floats


def hazards_at(design: Design, features: Floats, coefficients: Floats) -> Floats:
    """Causes by arms by rows by intervals, from causes by arms by coefficients."""
    return np.array([[design.hazards(features, arm) for arm in cause] for cause in coefficients])


def event_free_at(design: Design, coefficients: Floats, x: Floats, time: float) -> Floats:
    """Arms by rows: the chance of no event by this time, without its doubt."""
    hazards = hazards_at(design, design.features(x), coefficients)
    return accrual.event_free(hazards * design.exposure(np.array([time])))[0]


@dataclass(frozen=True)
class Prognosis:
    """What a fit says of the rows `x`. Variances are by the delta method, formula 9."""

    fit: Hazards
    x: Floats

    def event_free(self, times: Floats) -> ArmEstimates:
        """The chance of no event by each time."""
        return self._moments(*accrual.event_free(self._accrued(times)))

    def competing_risk(self, times: Floats) -> ArmEstimates:
        """The chance of the competing event by each time."""
        return self._moments(*accrual.competing_risk(self._accrued(times)))

    def neither(self, times: Floats) -> ArmEstimates:
        """The chance of neither event by each time."""
        return self._moments(*accrual.neither(self._accrued(times)))

    def event_free_time(self, times: Floats) -> ArmEstimates:
        """The average time with neither event, up to each time."""
        design = self.fit.design
        return self._moments(*accrual.time_without(self._accrued(times), design.exposure(times) * design.cuts[-1]))

    def _accrued(self, times: Floats) -> Floats:
        """Causes by arms by rows by times by intervals."""
        return self._hazards[..., None, :] * self.fit.design.exposure(times)

    @once
    def _features(self) -> Floats:
        return self.fit.design.features(self.x)

    @once
    def _hazards(self) -> Floats:
        return hazards_at(self.fit.design, self._features, np.array([cause.coefficients for cause in self.fit.causes]))

    @once
    def _covariances(self) -> list[list[Floats]]:
        return [self._at_rows(cause.covariance) for cause in self.fit.causes]

    def _at_rows(self, covariance: Floats) -> list[Floats]:
        """For control, treated and the two together: the covariance of each row's level, trend and intervals."""
        design, features = self.fit.design, self._features
        steady, trends, intervals = design.parts
        both = covariance.reshape(2, design.size, 2, design.size)
        found: list[Floats] = []
        for first, second in ((0, 0), (1, 1), (0, 1)):
            block = both[first, :, second]
            each = np.empty((len(features), design.intervals + 2, design.intervals + 2))
            each[:, 2:, 2:] = block[intervals, intervals]
            for i, part in enumerate((steady, trends)):
                across = features[:, part] @ block[part]
                each[:, i, 2:], each[:, 2:, i] = across[:, intervals], features[:, part] @ block[intervals, part].T
                for j, other in enumerate((steady, trends)):
                    each[:, i, j] = np.einsum("ij,ij->i", across[:, other], features[:, other])
            found.append(each)
        for own in found[:2]:
            own[:, 0, 0] += (SD["drift"] * design.distance_beyond(self.x)) ** 2
        return found

    def _moments(self, values: Floats, derivatives: Floats) -> ArmEstimates:
        """`values` are arms by rows by times. The causes' likelihoods are apart, so their variances add up."""
        clock = self.fit.design.clock
        by_cause = derivatives @ np.column_stack([clock**0, clock, np.eye(len(clock))])
        parts = np.zeros((3, *values.shape[1:]))
        for (control, treated), covariances in zip(by_cause, self._covariances, strict=True):
            pairs = ((control, control), (treated, treated), (control, treated))
            for part, (left, right), covariance in zip(parts, pairs, covariances, strict=True):
                part += np.einsum("ntk,ntk->nt", left @ covariance, right)
        of_control, of_treated, shared = parts
        variances = np.stack([of_control, of_treated, of_control + of_treated - 2 * shared], axis=-1)
        return ArmEstimates(np.stack([*values, values[1] - values[0]], axis=-1), np.maximum(variances, 0))
