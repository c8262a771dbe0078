"""The trial's plain result in each arm, to hold against its published paper."""

import math
from dataclasses import dataclass

import numpy as np

from och_core.domain.horizon import Followed
from och_core.domain.profile import Profile
from och_core.domain.records import Records


@dataclass(frozen=True)
class ArmResult:
    """One arm's patients who have the outcome.

    Attributes
    ----------
    mean, sd
        Of the outcome. For a yes/no outcome, `mean` is the share with the higher level. For a time to an event, it
        is one minus the cumulative incidence at the horizon, and `sd` is NaN. For a rate, it is all the events over
        all the time at risk.
    count
        How many have the higher level of a yes/no outcome, or had the event at any time. Otherwise None.
    """

    patients: int
    mean: float
    sd: float
    count: int | None


@dataclass(frozen=True)
class Unadjusted:
    control: ArmResult
    treated: ArmResult

    @classmethod
    def of(cls, trial: Records, profile: Profile) -> "Unadjusted":
        return cls(*(_result(trial[trial.has_after(arm)], profile) for arm in (0, 1)))

    @property
    def difference(self) -> float:
        return self.treated.mean - self.control.mean


def _result(arm: Records, profile: Profile) -> ArmResult:
    if profile.follow_up is not None and arm.event is not None:
        event_free = Followed.of("trial", arm).event_free(profile.follow_up.horizon)
        return ArmResult(len(arm), event_free, math.nan, int(np.sum(arm.event == 1)))
    if arm.exposure is not None:
        events = float(arm.after @ arm.exposure)
        return ArmResult(len(arm), events / float(arm.exposure.sum()), float(arm.after.std(ddof=1)), None)
    if profile.scale.type == "binary":
        higher = arm.after == profile.scale.high
        return ArmResult(len(arm), float(higher.mean()), float(higher.std(ddof=1)), int(np.sum(higher)))
    return ArmResult(len(arm), float(arm.after.mean()), float(arm.after.std(ddof=1)), None)
