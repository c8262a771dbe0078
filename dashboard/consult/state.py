"""What has been entered in a consult, and its exchange with the page as JSON."""

import math
from dataclasses import dataclass
from typing import Any

from dashboard.wording.quantities import Terms, capitalised
from och_core import Goal
from och_core.study.profile import Profile

Values = tuple[float, ...]
VIEWS = {
    "curves": "Curves",
    "people": "100 people",
    "words": "In words",
    "table": "Table",
    "matters": "What matters",
    "takeaway": "Take away",
}


@dataclass(frozen=True)
class Consult:
    """`values` has a number per covariate: a category's position, or NaN for unknown."""

    values: Values
    goal: Goal
    pinned: Values | None = None
    view: str = "curves"
    along: int = 0
    single_sources: bool = False

    @classmethod
    def fresh(cls, profile: Profile) -> "Consult":
        goal = Goal.suggested(profile.scale, profile.outcome.higher_is_better)
        return cls(tuple(span.typical for span in profile.spans), goal)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Consult":
        def values(numbers: list[float | None]) -> Values:
            return tuple(math.nan if number is None else float(number) for number in numbers)

        goal, pinned = (Goal(data["direction"], float(data["threshold"])), data["pinned"] and values(data["pinned"]))
        return cls(values(data["values"]), goal, pinned, data["view"], int(data["along"]), bool(data["sources"]))

    def to_json(self) -> dict[str, Any]:
        def numbers(values: Values) -> list[float | None]:
            return [None if math.isnan(value) else value for value in values]

        return {
            "values": numbers(self.values),
            "direction": self.goal.direction,
            "threshold": self.goal.value,
            "pinned": self.pinned and numbers(self.pinned),
            "view": self.view,
            "along": self.along,
            "sources": self.single_sources,
        }


def goal_choices(profile: Profile) -> dict[Goal, str]:
    """Every goal that a discrete outcome allows; none for a continuous one."""
    levels = profile.scale.levels
    goals = [Goal("at most", level) for level in levels[:-1]] + [Goal("at least", level) for level in levels[1:]]
    return {goal: capitalised(Terms(profile).goal(goal)) for goal in goals}
