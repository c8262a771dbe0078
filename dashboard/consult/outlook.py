"""The core's answers for one patient and one outcome, as the plain numbers that words and charts are made from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.consult.state import Values
from och_core import Goal, Model
from och_core.arrays import Floats
from och_core.checks.evidence import Interval
from och_core.checks.tipping import tipping_points
from och_core.domain.profile import Eligibility
from och_core.domain.results import Estimate
from och_core.domain.sliders import Sliders

_POINTS_ALONG = 61


@dataclass(frozen=True)
class Course:
    """A time to an event, at each of `times`. Each estimate is its value, its lower and its upper limit."""

    times: Floats
    chances: Floats
    free_times: Floats
    time_gained: Floats

    @classmethod
    def of_each(cls, model: Model, sliders: Sliders, patients: Sequence[Values]) -> list["Course"]:
        curves = model.survival(sliders.table(np.array(patients)))
        chances, gained = np.array(curves.chances), np.array(curves.time_gained)
        free_times = np.array([curves.control_time, curves.treated_time])
        return [cls(curves.times, chances[:, :, i], free_times[:, i], gained[:, i]) for i in range(len(patients))]

    def position(self, time: float) -> int:
        return int(np.abs(self.times - time).argmin())


@dataclass(frozen=True)
class Outlook:
    """Lists have an entry for control and one for treated. `parts` are densities: arms by components by grid.

    `chances` are those of the `goal`, and `gain` their difference. In a yes/no outcome the goal is "yes", good or bad.
    A time to an event is the yes/no outcome that it is at `time`, and has a `course` too.
    """

    model: Model
    values: Values
    goal: Goal
    effect: Interval
    chances: list[Interval]
    gain: Interval
    means: list[float]
    middle_ranges: list[list[float]]
    parts: Floats
    unchanged_shares: list[float | None]
    eligibility: Eligibility
    tipping_point: float
    time: float | None = None
    course: Course | None = None

    @property
    def bias(self) -> Interval | None:
        """That which the trial found in the cohort, to set beside the tipping point."""
        evidence = self.model.evidence
        return evidence.survival.bias_at(self.time) if self.time and evidence.survival else evidence.bias

    @classmethod
    def of_each(cls, model: Model, sliders: Sliders, patients: Sequence[Values], goal: Goal) -> list["Outlook"]:
        scale = model.profile.scale
        if scale.type == "binary":
            goal = Goal("at least", scale.high)
        answer = model.answer(sliders.table(np.array(patients)), goal)
        densities = answer.densities
        effects, gains = intervals(answer.effect), intervals(answer.chances.difference)
        chances = [intervals(chance) for chance in answer.chances]
        means, unchanged = densities.means().T.tolist(), (1 - densities.responding_shares()).T.tolist()
        ranges = np.array([densities.quantiles(share, scale) for share in (0.1, 0.9)]).T.tolist()
        parts, named = np.moveaxis(np.array(densities.components), 2, 0), densities.stays_as_before.T.tolist()
        tipping = tipping_points(model, answer.effect, answer.eligibility).tolist()
        return [
            cls(
                model,
                values,
                goal,
                effects[i],
                [arm[i] for arm in chances],
                gains[i],
                means[i],
                ranges[i],
                parts[i],
                [share if may_count else None for share, may_count in zip(unchanged[i], named[i], strict=True)],
                answer.eligibility[i],
                tipping[i],
            )
            for i, values in enumerate(patients)
        ]


@dataclass(frozen=True)
class Sweep:
    """The effect at `points` of the slider at `position`, with the patient's other values held."""

    position: int
    points: Floats
    effect: Estimate
    in_trial: np.ndarray
    supported: np.ndarray
    single_sources: list[Floats]

    @classmethod
    def of_each(
        cls, model: Model, sliders: Sliders, patients: Sequence[Values], position: int, single_sources: bool
    ) -> list["Sweep"]:
        profile, covariate, span = model.profile, sliders.covariates[position], sliders.spans[position]
        points = np.linspace(span.low, span.high, len(covariate.levels) or _POINTS_ALONG)
        # On the slider's own steps, or 0.85 lymph nodes would be shaded as excluded.
        points = np.unique(np.round(points / span.step) * span.step).round(12)
        rows = np.repeat(patients, len(points), axis=0)
        rows[:, position] = np.tile(points, len(patients))
        table, shape = sliders.table(rows), (len(patients), len(points))
        effects = np.reshape(model.effect_estimate(table), (3, *shape))
        supported = np.reshape([standing.status != "unsupported" for standing in model.eligibility(table)], shape)
        wanted = single_sources and not profile.trial_only
        sources = np.reshape(model.single_source_effects(table), (2, *shape)) if wanted else np.empty((0, *shape))

        own = profile.read(table)
        outside = np.zeros(len(rows), dtype=bool)
        if (j := profile.position(covariate.name)) is not None:
            rules = [rule for rule in profile.rules if covariate.name in rule.columns]
            beyond = profile.trial_support.never_had(own, profile.covariates)[:, j]
            outside = np.any([beyond, *(rule.turns_away(profile.covariates, own) for rule in rules)], axis=0)
        in_trial = ~outside.reshape(shape)
        return [
            cls(position, points, Estimate(*effects[:, i]), in_trial[i], supported[i], list(sources[:, i]))
            for i in range(len(patients))
        ]


def intervals(estimate: Estimate) -> list[Interval]:
    """One for each patient."""
    return [Interval(*row) for row in np.transpose(estimate).tolist()]
