"""The core's answers for one patient and one outcome, as the plain numbers that words and charts are made from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dashboard.consult.state import Values
from och_core import Goal, Model
from och_core.arrays import Floats
from och_core.checks.conclusions import Concluding, Conclusion
from och_core.checks.evidence import Interval
from och_core.checks.tipping import tipping_points
from och_core.domain.profile import Eligibility
from och_core.domain.results import Chances, Estimate
from och_core.domain.sliders import Sliders
from och_core.estimators.answering import Answer
from och_core.estimators.survival.estimator import SurvivalEstimator


@dataclass(frozen=True)
class Course:
    """A time to an event, at each of `times`. Each estimate is its value, its lower and its upper limit."""

    times: Floats
    chances: Floats
    free_times: Floats
    time_gained: Floats
    competing: Floats | None
    neither_difference: Floats | None

    @classmethod
    def of_each(cls, model: Model, sliders: Sliders, patients: Sequence[Values]) -> list["Course"]:
        curves = model.survival(sliders.table(np.array(patients)))
        chances, gained = np.array(curves.chances), np.array(curves.time_gained)
        free_times = np.array([curves.control_time, curves.treated_time])
        rivalry = [(None, None)] * len(patients)
        if curves.competing and curves.neither_difference:
            by_patient = (np.moveaxis(np.array(part), -2, 0) for part in (curves.competing, curves.neither_difference))
            rivalry = list(zip(*by_patient, strict=True))
        return [cls(curves.times, chances[:, :, i], free_times[:, i], gained[:, i], *r) for i, r in enumerate(rivalry)]


@dataclass(frozen=True)
class Moment:
    """A `course` at its position `now`, which is the time asked about. `conclusion` is about the time gained."""

    course: Course
    now: int
    conclusion: Conclusion

    @property
    def time(self) -> float:
        return float(self.course.times[self.now])

    @property
    def competing(self) -> Chances | None:
        others = self.course.competing
        return None if others is None else Chances(*(Estimate(*arm[:, self.now, None]) for arm in others))


@dataclass(frozen=True)
class Detail:
    """What the opening screen does not show, and so a drag there need not wait for. Lists have an entry per arm."""

    means: list[float]
    middle_ranges: list[list[float]]
    tipping_point: float
    adjustment: float

    @classmethod
    def of_each(cls, model: Model, table: pd.DataFrame, answer: Answer) -> list["Detail"]:
        densities = answer.densities
        ranges = np.array([densities.quantiles(share, model.profile.scale) for share in (0.1, 0.9)])
        tipping = tipping_points(model, answer.effect, answer.eligibility)
        moved = model.adjustment(table) if model.profile.adjusters else np.full(len(table), np.nan)
        columns = (densities.means().T, ranges.T, tipping, moved)
        return [cls(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


@dataclass(frozen=True)
class Outlook:
    """Lists have an entry for control and one for treated. `parts` are densities: arms by components by grid.

    `chances` are those of the `goal`, and `gain` their difference. In a yes/no outcome the goal is "yes", good or bad.
    A time to an event is the yes/no outcome that it is at one `moment`.
    """

    model: Model
    values: Values
    goal: Goal
    effect: Interval
    conclusion: Conclusion
    chances: list[Interval]
    gain: Interval
    goal_conclusion: Conclusion
    parts: Floats
    unchanged_shares: list[float | None]
    eligibility: Eligibility
    moment: Moment | None
    detail: Detail | None

    @property
    def bias(self) -> Interval | None:
        """That which the trial found in the cohort, to set beside the tipping point."""
        evidence = self.model.evidence
        return evidence.survival.bias_at(self.moment.time) if self.moment and evidence.survival else evidence.bias

    @classmethod
    def of_each(
        cls,
        model: Model,
        sliders: Sliders,
        patients: Sequence[Values],
        goal: Goal,
        detailed: bool = True,
        courses: list[Course] | None = None,
    ) -> list["Outlook"]:
        """The patients' `courses` may be given if they are at hand."""
        profile, table, nothing = model.profile, sliders.table(np.array(patients)), [None] * len(patients)
        is_binary = profile.scale.type == "binary"
        goal = Goal("at least", profile.scale.high) if is_binary else goal
        answer, values = model.answer(table, goal), profile.read(table)
        concluding, moments, neither = Concluding(model, values, answer.eligibility), None, None
        if isinstance(model.estimator, SurvivalEstimator):
            courses = courses or Course.of_each(model, sliders, patients)
            moments, neither = _moments(courses, model.estimator.time, concluding)
        on_effect = concluding.on_effect(answer.effect, answer.chances, neither)
        densities = answer.densities
        may_count = densities.stays_as_before & (profile.reported is None)
        columns = (
            intervals(answer.effect),
            on_effect,
            map(list, zip(*map(intervals, answer.chances), strict=True)),
            intervals(answer.chances.difference),
            on_effect if is_binary else concluding.on_goal(answer.chances, goal),
            np.moveaxis(np.array(densities.components), 2, 0),
            np.where(may_count, 1 - densities.responding_shares(), np.array(None)).T.tolist(),
            answer.eligibility,
            moments or nothing,
            Detail.of_each(model, table, answer) if detailed else nothing,
        )
        return [cls(model, values, goal, *row) for values, *row in zip(patients, *columns, strict=True)]


def _moments(courses: list[Course], time: float, concluding: Concluding) -> tuple[list[Moment], Estimate | None]:
    """Each patient's, and with a competing event the difference in their chances of neither."""
    now = int(np.abs(courses[0].times - time).argmin())
    on_time = concluding.on_time(Estimate(*np.transpose([course.time_gained[:, now] for course in courses])))
    moments = [Moment(course, now, conclusion) for course, conclusion in zip(courses, on_time, strict=True)]
    neither = [course.neither_difference[:, now] for course in courses if course.neither_difference is not None]
    return moments, Estimate(*np.transpose(neither)) if neither else None


def intervals(estimate: Estimate) -> list[Interval]:
    """One for each patient."""
    return [Interval(*row) for row in np.transpose(estimate).tolist()]
