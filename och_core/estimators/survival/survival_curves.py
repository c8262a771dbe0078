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
        The average time without the event or a competing one, up to each time: the restricted mean, in the unit of
        `times`.
    time_gained
        Treated minus control in that average.
    competing
        With a competing event, the chance of having had that first. `chances` is then one minus the event's
        cumulative incidence, so the chance of neither is `chances` minus this.
    neither_difference
        With a competing event, treated minus control in the chance of neither.
    """

    times: Floats
    chances: Chances
    difference: Estimate
    control_time: Floats
    treated_time: Floats
    time_gained: Estimate
    competing: Chances | None = None
    neither_difference: Estimate | None = None

    @property
    def control(self) -> Floats:
        return self.chances.control.value

    @property
    def treated(self) -> Floats:
        return self.chances.treated.value


def survival_curves(profile: Profile, hazards: Hazards, values: Floats, times: Floats, level: float) -> Survival:
    """For patients' covariate values, of which any may be unknown."""
    quantities = [Prognosis.event_free, Prognosis.event_free_time]
    if hazards.competing:
        quantities += [Prognosis.competing_risk, Prognosis.neither]
    by_batch = []
    for batch in batches(profile, values):
        prognosis = Prognosis(hazards, batch.x)
        by_batch.append([batch.pool(*quantity(prognosis, times)) for quantity in quantities])
    free, (time, time_variance), *competing = np.concatenate(by_batch, axis=2)

    def bands(moments: Floats, at_start: float) -> Chances:
        chance, variance = moments[..., :2].reshape(2, -1, 2)
        arms = intervals.chance_intervals(profile, chance, variance, level)
        # Nothing has happened to anybody at time zero, so there is no doubt then.
        shape = (len(values), len(times))
        return Chances(*(Estimate(*np.where(times > 0, np.reshape(arm, (3, *shape)), at_start)) for arm in arms))

    def difference(moments: Floats) -> Estimate:
        return intervals.effect_interval(profile, moments[0, ..., 2], moments[1, ..., 2], level)

    gained, margin = time[..., 2], intervals.critical_value(profile, level) * np.sqrt(time_variance[..., 2])
    return Survival(
        times=times,
        chances=bands(free, 1.0),
        difference=difference(free),
        control_time=time[..., 0],
        treated_time=time[..., 1],
        time_gained=Estimate(gained, np.maximum(gained - margin, -times), np.minimum(gained + margin, times)),
        competing=bands(competing[0], 0.0) if competing else None,
        neither_difference=difference(competing[1]) if competing else None,
    )
