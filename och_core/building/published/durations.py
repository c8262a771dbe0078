"""When a paper measured its outcome, and in what unit, against the cohort's."""

import math
import re
from collections.abc import Iterator

from och_core.building.published.cells import read_cell
from och_core.building.published.entries import Entry, Part
from och_core.domain.follow_up import DAYS_IN, unit_in_name
from och_core.domain.labels import name_key
from och_core.errors import InputError
from och_core.setup.issues import Issue, Option
from och_core.setup.mirroring import result_name
from och_core.setup.plain import PlainSetup

_SAME_VISIT = 1.3
_SIMILAR_FOLLOW_UP = 2.0


def _unit(text: str) -> str:
    short = re.search(r"(?i)\d\s?([hdwy])\b", text)
    return unit_in_name(text) or next((unit for unit in DAYS_IN if short and unit[0] == short[1].lower()), "")


def in_cohorts_unit(entry: Entry, part: Part, text: str) -> float:
    """How many of the cohort's units of time make one of those in `text`, which are the result's if it names none."""
    assert entry.profile.follow_up
    own, theirs = _unit(text) or _unit(entry.result.unit), entry.profile.follow_up.unit
    if own and not theirs:
        index, setup = entry.index, entry.paper.setup
        options = (Option(unit.capitalize(), setup.with_outcome(index, "cohort", time_unit=unit)) for unit in DAYS_IN)
        raise entry.problem(part, f"The paper's time is in {own}. Say which unit the cohort's is in.", *options)
    return DAYS_IN[own] / DAYS_IN[theirs] if own else 1.0


def follow_up_time(entry: Entry) -> float | None:
    """The time of the paper's figures, in the cohort's unit. One within a few days in a year is the horizon."""
    assert entry.profile.follow_up
    if not (text := entry.result.time):
        return None
    with entry.at("time"):
        time = read_cell(text).value * in_cohorts_unit(entry, "time", text)
    if time <= 0:
        raise entry.problem("time", "The follow-up is a time above zero. Write it like '5 years'.")
    horizon = entry.profile.follow_up.horizon
    return horizon if abs(time / horizon - 1) < 0.02 else time


def papers_reach(setup: PlainSetup, index: int, unit: str) -> float:
    """How far a paper's result looks, in this unit. Infinite if that is not known; `follow_up_time` says why."""
    if setup.published is None:
        return math.inf
    result = setup.published.result(result_name(setup.outcomes, index))
    own = _unit(result.time) or _unit(result.unit)
    try:
        time = read_cell(result.time).value * (DAYS_IN[own] / DAYS_IN[unit] if own else 1.0)
    except (InputError, KeyError):
        return math.inf
    return math.inf if time <= 0 else float(round(time)) if time > 100 else time


def about_follow_up(entry: Entry, time: float | None) -> Iterator[Issue]:
    follow_up = entry.profile.follow_up
    if follow_up is None or time is None or 1 / _SIMILAR_FOLLOW_UP < time / follow_up.horizon < _SIMILAR_FOLLOW_UP:
        return
    text = (
        f"The paper's follow-up is {follow_up.say(time)}, but the study looks as far as "
        f"{follow_up.say(follow_up.horizon)}. Is its result taken to hold over that time too?"
    )
    same = Option(f"Look as far as {follow_up.say(time)}", entry.paper.setup.with_outcome(entry.index, horizon=time))
    options = [same] if time < follow_up.horizon else []
    yield from entry.ask(f"follow-up {follow_up.horizon:g}", "time", text, *options, as_is="It holds over that time")


def about_visit(entry: Entry) -> Iterator[Issue]:
    """For a score or yes/no: the paper's time and unit against those that the set-up or the column's name gives."""
    setup, result = entry.paper.setup, entry.result
    outcome = setup.outcomes[entry.index]
    if outcome.trial_only:
        return
    said = (outcome.time_point, outcome.cohort.after or setup.cohort.after or "", outcome.cohort.column or "")
    ours, theirs = _days(result.time), next((text for text in said if _days(text)), "")
    if ours and theirs and not 1 / _SAME_VISIT < ours / _days(theirs) < _SAME_VISIT:
        text = (
            f"The paper measured '{entry.name}' at '{result.time}', but the cohort's is '{theirs}'. Enter the paper's "
            "result for that time, if it has one. Is the effect the same at both times?"
        )
        yield from entry.ask("follow-up", "time", text, as_is="It is the same at both times")
    units = {name_key(unit).replace(" ", "").removesuffix("s") for unit in (result.unit, outcome.unit)}
    if len(units - {""}) == 2 and abs(result.factor) == 1:
        text = (
            f"The paper's '{entry.name}' is in {result.unit}, but the cohort's in {outcome.unit}. If these differ, "
            "give the factor that turns the paper's figures into the cohort's."
        )
        yield from entry.ask("unit", "time", text, as_is="The unit is the same")


def _days(text: str) -> float:
    """The length of "12 weeks" or "week_12". Zero if it names none."""
    numbers, unit = re.findall(r"\d+(?:\.\d+)?", text), _unit(text)
    return float(numbers[-1]) * DAYS_IN[unit] if numbers and unit else 0.0
