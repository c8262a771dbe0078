"""A fitted time to an event, which answers as the yes/no outcome "free of the event" at one time."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from och_core.arrays import Floats, single_threaded
from och_core.domain.follow_up import FollowUp
from och_core.domain.profile import Profile
from och_core.domain.results import Goal
from och_core.errors import InputError
from och_core.estimators.base import Estimator
from och_core.estimators.survival.hazards import ArmEstimates, Hazards, Prognosis, event_free_at
from och_core.estimators.survival.survival_curves import Survival, survival_curves


class SurvivalEstimator(Estimator):
    """Answers at `time`, by default the horizon. `hazards` is its whole state, or fits that when first asked."""

    def __init__(self, profile: Profile, hazards: Hazards | Callable[[], Hazards], time: float | None = None) -> None:
        self.profile, self._hazards = profile, hazards
        self.method = "trial only" if profile.trial_only else "robust"
        self.time = self.follow_up.horizon if time is None else time
        self._latest: tuple[Floats, ArmEstimates] | None = None

    @property
    def hazards(self) -> Hazards:
        return self._hazards() if callable(self._hazards) else self._hazards

    @property
    def follow_up(self) -> FollowUp:
        assert self.profile.follow_up
        return self.profile.follow_up

    @property
    def weights(self) -> tuple[float, float] | None:
        return self.hazards.weights

    @property
    def density_origin(self) -> str:
        if self.profile.trial_only:
            return "The curves come from the trial alone."
        return "The curves' shapes come from the cohort; their heights and the gap are calibrated on the trial."

    def at_time(self, time: float) -> "SurvivalEstimator":
        """The same fit, answering at another time up to the horizon."""
        (time,) = self._checked([time]).tolist()
        outcome = replace(self.profile.outcome, time_point=self.follow_up.labels(time).time_point)
        return SurvivalEstimator(replace(self.profile, outcome=outcome), self._hazards, time)

    @single_threaded
    def survival(self, values: Floats, times: Any = None, level: float = 0.95) -> Survival:
        """The curves of patients with these covariate values, by default at round times from zero to the horizon."""
        at = self.follow_up.times.copy() if times is None else self._checked(times)
        return survival_curves(self.profile, self.hazards, values, at, level)

    def effect(self, x: Floats) -> Floats:
        return self._moments(x).values[:, 0, 2]

    def effect_variance(self, x: Floats) -> Floats:
        return self._moments(x).variances[:, 0, 2]

    def adjustment(self, x: Floats) -> Floats:
        if self.hazards.unadjusted is None:
            return super().adjustment(x)
        control, treated = event_free_at(self.hazards.design, self.hazards.unadjusted, x, self.time)
        return self.effect(x) - (treated - control)

    def mixtures(self, x: Floats) -> Floats:
        """Nothing tells one kind of patient from another here, so the first part is the whole."""
        free = self._moments(x).values[:, 0, :2]
        mixtures = np.zeros((len(x), 2, 2, 2))
        mixtures[:, :, 0] = np.stack([1 - free, free], axis=-1)
        return mixtures

    def chance_variance(self, x: Floats, mixtures: Floats, goal: Goal) -> Floats:
        return self._moments(x).variances[:, 0, :2] * np.ptp(goal.covers(self.profile.scale))

    def _moments(self, x: Floats) -> ArmEstimates:
        """Every part of an answer asks about the same rows, so the latest are kept."""
        latest = self._latest
        if latest is None or latest[0] is not x:
            self._latest = latest = (x, Prognosis(self.hazards, x).event_free(np.array([self.time])))
        return latest[1]

    def _checked(self, times: Any) -> Floats:
        horizon = self.follow_up.horizon
        try:
            at = np.array(times, dtype=float).reshape(-1)
        except (TypeError, ValueError):
            at = np.array([np.nan])
        if not (len(at) and np.all((at >= 0) & (at <= horizon * (1 + 1e-9)))):
            raise InputError(
                f"This study answers for times from 0 to its horizon of {self.follow_up.as_entered(horizon)}. "
                "Choose a time in that range, or fit again with a longer horizon."
            )
        return np.minimum(at, horizon)
