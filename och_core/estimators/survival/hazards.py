"""A fit's whole state, and what follows from it for the rows of a design matrix."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from och_core.arrays import Floats
from och_core.estimators.survival.design import Design
from och_core.once import once

# Beyond the files' range, each arm's log hazard may drift by this much per covariate SD.
_DRIFT = 0.25


@dataclass(frozen=True)
class Hazards:
    """Both arms' coefficients and their covariance. `weights` are the hull's, or None without a cohort."""

    design: Design
    coefficients: Floats
    covariance: Floats
    weights: tuple[float, float] | None = None


class ArmEstimates(NamedTuple):
    """Estimates and their variances: rows by times by (control, treated, treated minus control)."""

    values: Floats
    variances: Floats


@dataclass(frozen=True)
class Prognosis:
    """What a fit says of the rows `x`. Variances are by the delta method, formula 9."""

    fit: Hazards
    x: Floats

    def event_free(self, times: Floats) -> ArmEstimates:
        """Formula 7: the chance of no event by each time."""
        accrued = self._hazards[:, :, None, :] * self.fit.design.exposure(times)
        chance = np.exp(-accrued.sum(axis=3))
        return self._moments(chance, -chance[..., None] * accrued)

    def event_free_time(self, times: Floats) -> ArmEstimates:
        """Formula 8: the average time without the event, up to each time."""
        design, hazards = self.fit.design, self._hazards[:, :, None, :]
        exposure = design.exposure(times)
        whole = hazards * np.diff(design.cuts) / design.cuts[-1]
        reached = np.exp(whole - np.cumsum(whole, axis=3)) * exposure * design.cuts[-1]
        within = reached * exprel(-hazards * exposure)
        total = within.sum(axis=3)
        later = total[..., None] - np.cumsum(within, axis=3)
        return self._moments(total, reached * np.exp(-hazards * exposure) - within - whole * later)

    @once
    def _features(self) -> Floats:
        return self.fit.design.features(self.x)

    @once
    def _hazards(self) -> Floats:
        """Arms by rows by intervals."""
        return np.array([self.fit.design.hazards(self._features, arm) for arm in self.fit.coefficients])

    @once
    def _covariances(self) -> list[Floats]:
        """For control, treated and the two together: the covariance of each row's level, trend and intervals."""
        design, features = self.fit.design, self._features
        steady, trends, intervals = design.parts
        both = self.fit.covariance.reshape(2, design.size, 2, design.size)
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
            own[:, 0, 0] += (_DRIFT * design.distance_beyond(self.x)) ** 2
        return found

    def _moments(self, values: Floats, derivatives: Floats) -> ArmEstimates:
        """`values` are arms by rows by times, and `derivatives` are theirs by each interval's log hazard."""
        design = self.fit.design
        control, treated = derivatives @ np.column_stack([design.clock**0, design.clock, np.eye(design.intervals)])
        pairs = ((control, control), (treated, treated), (control, treated))
        of_control, of_treated, shared = (
            np.einsum("ntk,ntk->nt", left @ covariance, right)
            for (left, right), covariance in zip(pairs, self._covariances, strict=True)
        )
        variances = np.stack([of_control, of_treated, of_control + of_treated - 2 * shared], axis=-1)
        return ArmEstimates(np.stack([*values, values[1] - values[0]], axis=-1), np.maximum(variances, 0))
