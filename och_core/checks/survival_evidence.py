"""The results of the checks that only a time to an event has."""

from dataclasses import astuple, dataclass
from typing import Literal

import numpy as np

from och_core.arrays import Floats
from och_core.checks.verdicts import Interval, Verdict
from och_core.estimators.survival.design import Design
from och_core.estimators.survival.hazards import event_free_at

Patients = Literal["trial", "lower risk", "higher risk", "cohort"]


@dataclass(frozen=True)
class KaplanMeier:
    """One arm's Kaplan–Meier estimate with its 95% limits, beside the average curve of the same patients.

    Where drop-out depends on the covariates, Kaplan–Meier is itself off. So the verdict holds it
    against `expected`: what it would show if the curves were right, given who dropped out when.
    In a file with competing events, all are one minus the cumulative incidence, and the estimate is Aalen–Johansen's.
    """

    verdict: Verdict
    at_risk: Floats
    observed: Floats
    low: Floats
    high: Floats
    predicted: Floats
    expected: Floats


@dataclass(frozen=True)
class Panel:
    """Both arms of some patients, at fixed `times`. The two risk groups are halves of the trial."""

    patients: Patients
    times: Floats
    arms: tuple[KaplanMeier, KaplanMeier]


@dataclass(frozen=True)
class SurvivalCheck:
    """Do the curves match what was observed? With it, what is needed to answer for times before the horizon.

    `biases` are at the design's cuts. `alone` has both arms' coefficients from the trial alone, then the cohort alone,
    and `alone_competing` the same for a competing event.
    """

    verdict: Verdict
    panels: tuple[Panel, ...]
    biases: tuple[Interval, ...]
    design: Design
    alone: Floats
    alone_competing: Floats | None = None

    def bias_at(self, time: float) -> Interval:
        """The cohort's effect minus the trial's, on the chance of no event by this time."""
        columns = np.array([astuple(bias) for bias in self.biases]).T
        return Interval(*(float(np.interp(time, self.design.cuts, column)) for column in columns))

    def single_sources(self, x: Floats, time: float) -> Floats:
        """Rows by the two sources: the effect from the trial alone, and from the cohort alone."""
        causes = [self.alone] if self.alone_competing is None else [self.alone, self.alone_competing]
        free = event_free_at(self.design, np.array(causes), x, time).T
        return free[:, 1::2] - free[:, ::2]
