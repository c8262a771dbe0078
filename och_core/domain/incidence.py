"""The share of patients who have had an event by each time, with no model."""

from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats
from och_core.domain.records import COMPETING

_Z = 1.959963984540054


@dataclass(frozen=True)
class Incidence:
    """At each time: the share who have had the `event`, its `variance`, and the share with a `competing` one first."""

    event: Floats
    variance: Floats
    competing: Floats

    @property
    def free(self) -> Floats:
        """One minus the incidence: Kaplan and Meier's estimate, if nothing competes."""
        return 1 - self.event

    @property
    def free_limits(self) -> tuple[Floats, Floats]:
        """The 95% limits of `free`, on the log-log scale. At 0 or 1 they are the estimate itself."""
        inside = np.where((self.event > 1e-12) & (self.free > 1e-12), self.free, 0.5)
        power = np.exp(_Z * np.sqrt(self.variance) / (inside * -np.log(inside)))
        return self.free**power, self.free ** (1 / power)


def at_risk(time: Floats, entry: Floats | None, at: Floats) -> Floats:
    """How many have entered before each of the times `at`, and have not left. An entry of zero is from the start."""
    waiting = np.empty(0) if entry is None else np.sort(np.minimum(entry, time)[entry > 0])
    staying = len(time) - np.searchsorted(np.sort(time), at)
    return (staying - (len(waiting) - np.searchsorted(waiting, at))).astype(float)


def aalen_johansen(time: Floats, event: Floats, entry: Floats | None, at: Floats) -> Incidence:
    """Cumulative incidence, with the delta method's variance, which is Greenwood's if nothing competes.

    `event` is 1, `COMPETING` or 0, and there are no blanks.
    """
    ends = (event > 0) if entry is None else (event > 0) & ((entry < time) | (entry <= 0))
    times, step = np.unique(time[ends], return_inverse=True)
    own, other = (np.bincount(step, event[ends] == kind, len(times)) for kind in (1, COMPETING))
    count, either = at_risk(time, entry, times), own + other
    neither_before = np.append(1.0, np.cumprod(1 - either / count))[:-1]
    rise = neither_before * own / count
    reached, passed = np.cumsum(rise), np.searchsorted(times, at, side="right")

    def total(terms: Floats) -> Floats:
        return np.append(0.0, np.cumsum(terms))[passed]

    risk, greenwood = total(rise), either / (count * np.maximum(count - either, 1))
    variance = (
        risk**2 * total(greenwood)
        - 2 * risk * total(reached * greenwood + rise / count)
        + total(reached**2 * greenwood + 2 * reached * rise / count + rise * neither_before * (count - own) / count**2)
    )
    return Incidence(np.minimum(risk, 1.0), np.maximum(variance, 0.0), total(neither_before * other / count))
