"""What has been entered in a consult, and its exchange with the page."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from dashboard.wording.quantities import Terms, capitalised
from och_core import Goal, Model
from och_core.domain.follow_up import FollowUp
from och_core.domain.profile import Profile

Values = tuple[float, ...]
Entries = dict[str, Any]
VIEWS = {
    "glance": "At a glance",
    "curves": "Curves",
    "people": "100 people",
    "words": "In words",
    "table": "Table",
    "matters": "What matters",
    "takeaway": "Take away",
}
VIEWS_OF_ALL_OUTCOMES = ("glance", "takeaway")
CLINICIANS_VIEWS = ("table", "matters")


@dataclass(frozen=True)
class Consult:
    """One patient, and what is on screen.

    `values` has a number for each of the model's sliders: a category's position, or NaN for unknown. Until one has
    been `entered`, the cohort's typical value stands in. `goals` and `times` have an entry for each outcome; only a
    time to an event has a time. `choice` is a key of `arms.choices`, or empty.
    """

    layout: str
    values: Values
    entered: tuple[bool, ...]
    goals: tuple[Goal, ...]
    times: tuple[float | None, ...]
    view: str
    outcome: int = 0
    pinned: Values | None = None
    along: int = 0
    single_sources: bool = False
    choice: str = ""
    clinician: bool = False

    @classmethod
    def on(cls, model: Model, earlier: "Consult | None" = None) -> "Consult":
        """The `earlier` consult if its entries still mean the same in this model, or else a new one."""
        profiles, sliders = [outcome.profile for outcome in model.outcomes], model.sliders
        controls = [(covariate.name, covariate.levels) for covariate in sliders.covariates]
        layout = repr((controls, [(p.outcome, p.scale.levels, p.follow_up) for p in profiles]))
        typical = tuple(span.typical for span in sliders.spans)
        if earlier and earlier.layout == layout:
            stand_ins = zip(earlier.values, earlier.entered, typical, strict=True)
            return replace(earlier, values=tuple(own if entered else usual for own, entered, usual in stand_ins))
        return cls(
            layout,
            typical,
            entered=(False,) * len(typical),
            goals=tuple(Goal.suggested(p.scale, p.outcome.higher_is_better) for p in profiles),
            times=tuple(float(p.follow_up.times[-1]) if p.follow_up else None for p in profiles),
            view=opening_view(model.profile),
        )

    @property
    def is_detailed(self) -> bool:
        """Whether anything on screen needs more than the result and its picture."""
        return self.clinician or self.view in ("words", "takeaway", *CLINICIANS_VIEWS)

    def patient(self, model: Model) -> pd.DataFrame:
        return model.sliders.table(np.array([self.values]))

    def with_goal(self, outcome: int, goal: Goal) -> "Consult":
        return replace(self, goals=(*self.goals[:outcome], goal, *self.goals[outcome + 1 :]))

    def entries(self) -> Entries:
        """As the page holds it: by the name of each control, and without the values that are not yet set."""
        return {
            **{f"value-{j}": _or_none(value) for j, value in enumerate(self.values) if self.entered[j]},
            **{f"direction-{i}": goal.direction for i, goal in enumerate(self.goals)},
            **{f"threshold-{i}": goal.value for i, goal in enumerate(self.goals)},
            **{f"time-{i}": time for i, time in enumerate(self.times)},
            "view": self.view,
            "outcome": self.outcome,
            "pinned": self.pinned and [_or_none(value) for value in self.pinned],
            "along": self.along,
            "sources": self.single_sources,
            "choice": self.choice,
            "clinician": self.clinician,
        }

    def filled_in(self, entries: Entries) -> "Consult":
        """A new consult, with what the page holds. The reverse of `entries`."""
        names, outcomes = [f"value-{j}" for j in range(len(self.values))], range(len(self.goals))
        return Consult(
            self.layout,
            values=tuple(_or_nan(entries.get(name, usual)) for name, usual in zip(names, self.values, strict=True)),
            entered=tuple(name in entries for name in names),
            goals=tuple(Goal(entries[f"direction-{i}"], float(entries[f"threshold-{i}"])) for i in outcomes),
            times=tuple(entries[f"time-{i}"] for i in outcomes),
            view=entries["view"],
            outcome=int(entries["outcome"]),
            pinned=entries["pinned"] and tuple(map(_or_nan, entries["pinned"])),
            along=int(entries["along"]),
            single_sources=bool(entries["sources"]),
            choice=entries["choice"],
            clinician=bool(entries["clinician"]),
        )


def opening_view(profile: Profile) -> str:
    """A yes/no outcome has no curves to open on."""
    return "people" if profile.scale.type == "binary" and not profile.follow_up else "curves"


def time_stops(follow_up: FollowUp) -> list[tuple[float, str]]:
    """Every time that can be asked about, with its words. The last is the horizon."""
    return [(time, follow_up.say(time)) for time in follow_up.times[1:].tolist()]


def goal_choices(profile: Profile) -> dict[Goal, str]:
    """Every goal that a discrete outcome allows; none for a continuous one."""
    levels = profile.scale.levels
    goals = [Goal("at most", level) for level in levels[:-1]] + [Goal("at least", level) for level in levels[1:]]
    return {goal: capitalised(Terms(profile).goal(goal)) for goal in goals}


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else value


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else float(value)
