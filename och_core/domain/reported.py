"""What a trial's paper says of one outcome, as observations that an estimator can use."""

import math
from dataclasses import dataclass, replace
from typing import Literal

Measure = Literal["control", "treated", "difference", "risk ratio", "odds ratio", "hazard ratio"]
ARMS: tuple[Measure, Measure] = ("control", "treated")


@dataclass(frozen=True)
class Figure:
    """One noisy observation of an average over the trial's patients, independent of the others.

    An arm's figure is its mean on the outcome's scale or, for a time to an event, its share without the event at
    `time`. A difference is treated minus control in that. A ratio is treated over control, marginal, and given as
    its logarithm; it is about the higher of two levels, or about the event, with follow-up to `time`.
    A `time` of None is the horizon.
    """

    measure: Measure
    value: float
    standard_error: float
    time: float | None = None

    def times(self, factor: float) -> "Figure":
        return replace(self, value=self.value * factor, standard_error=self.standard_error * abs(factor))

    @property
    def opposite(self) -> "Figure":
        """Of a share of patients: the share of the others."""
        return replace(self, value=1 - self.value)


def compare(measure: Measure, control: Figure, treated: Figure) -> Figure:
    """Treated against control. A ratio is of two risks; hazards are taken as constant if their times differ."""
    (low, low_error), (high, high_error) = (_linked(measure, arm) for arm in (control, treated))
    time = control.time if control.time == treated.time else None
    return Figure(measure, high - low, math.hypot(low_error, high_error), time)


def _linked(measure: Measure, arm: Figure) -> tuple[float, float]:
    """An arm's figure and its standard error, on the scale where `measure` is a difference."""
    risk, error = arm.value, arm.standard_error
    if measure == "risk ratio":
        return math.log(risk), error / risk
    if measure == "odds ratio":
        return math.log(risk / (1 - risk)), error / (risk * (1 - risk))
    if measure == "hazard ratio":
        hazard = -math.log1p(-risk)
        return math.log(hazard / (arm.time or 1.0)), error / ((1 - risk) * hazard)
    return risk, error


@dataclass(frozen=True)
class Reported:
    """The paper's `figures`, and each arm's SD if it gives them.

    Cohort patients stand in for the trial's, with no outcomes. They match Table 1 in the `matched` columns, and are
    `worth` so many independent patients. `arms` are the arms' own figures, for reading back: unlike `figures`, they
    may repeat what an estimate says.
    """

    citation: str
    figures: tuple[Figure, ...]
    sds: tuple[float, float] | None = None
    matched: tuple[str, ...] = ()
    worth: float = 0.0
    arms: tuple[Figure, ...] = ()

    @property
    def comparison(self) -> Figure:
        """The paper's result as one figure: its estimate, or else what its arms give."""
        if estimates := [figure for figure in self.figures if figure.measure not in ARMS]:
            return estimates[0]
        control, treated = self.figures
        if control.time == treated.time:
            return compare("difference", control, treated)
        return compare("hazard ratio", control.opposite, treated.opposite)
