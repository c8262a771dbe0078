"""Patients' survival curves, with their intervals."""

from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats
from och_core.domain.profile import Profile
from och_core.domain.results import Chances, Estimate
from och_core.estimators import intervals
from och_core.estimators.batches import batches
from och_core.estimators.survival.hazards import Hazards, Prognosis


@dataclass(frozen=True)
class Survival:
    """Both treatments' curves. Everything but `times` is patients by times, and intervals hold for one time each.

    Attributes
    ----------
    chances
        The chance of no event by each time, on each treatment, with its band.
    difference
        Treated minus control in that chance.
    control_time, treated_time
        The average time without the event, up to each time: the restricted mean, in the unit of `times`.
    time_gained
        Treated minus control in that average.
    competing
        With a competing event, the chance of having had that first. `chances` is then one minus the event's
        cumulative incidence, so the chance of neither is `chances` minus this.
    """

    times: Floats
    chances: Chances
    difference: Estimate
    control_time: Floats
    treated_time: Floats
    time_gained: Estimate
    competing: Chances | None = None

    @property
    def control(self) -> Floats:
        return self.chances.control.value

    @property
    def treated(self) -> Floats:
        return self.chances.treated.value


def survival_curves(profile: Profile, hazards: Hazards, values: Floats, times: Floats, level: float) -> Survival:
    """For patients' covariate values, of which any may be unknown."""
    of_chance, of_time = [], []
    for batch in batches(profile, values):
        prognosis = Prognosis(hazards, batch.x)
        of_chance.append(batch.pool(*prognosis.event_free(times)))
        of_time.append(batch.pool(*prognosis.event_free_time(times)))
    chance, variance = np.concatenate(of_chance, axis=1)
    time, time_variance = np.concatenate(of_time, axis=1)

    arms = intervals.chance_intervals(profile, chance[..., :2].reshape(-1, 2), variance[..., :2].reshape(-1, 2), level)
    # Everybody starts without the event, so there is no doubt at time zero.
    bands = (Estimate(*(np.where(times > 0, part.reshape(chance.shape[:2]), 1.0) for part in arm)) for arm in arms)
    gained, margin = time[..., 2], intervals.critical_value(profile, level) * np.sqrt(time_variance[..., 2])
    return Survival(
        times=times,
        chances=Chances(*bands),
        difference=intervals.effect_interval(profile, chance[..., 2], variance[..., 2], level),
        control_time=time[..., 0],
        treated_time=time[..., 1],
        time_gained=Estimate(gained, np.maximum(gained - margin, -times), np.minimum(gained + margin, times)),
    )
