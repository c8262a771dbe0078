"""What a trial's paper says of one outcome, as observations that an estimator can use."""

from dataclasses import dataclass
from typing import Literal

Measure = Literal["control", "treated", "difference", "risk ratio", "odds ratio", "hazard ratio"]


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


@dataclass(frozen=True)
class Reported:
    """The paper's `figures`, and each arm's SD if it gives them.

    Cohort patients stand in for the trial's, with no outcomes. They match Table 1 in the `matched` columns, and are
    `worth` so many independent patients.
    """

    citation: str
    figures: tuple[Figure, ...]
    sds: tuple[float, float] | None = None
    matched: tuple[str, ...] = ()
    worth: float = 0.0
