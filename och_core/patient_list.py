"""Results for a list of patients, as a table and as a CSV file that is safe to open in a spreadsheet."""

import csv
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from och_core.checks.conclusions import Concluding, Conclusion
from och_core.checks.reliance import checks_warning, is_unreliable
from och_core.checks.tipping import tipping_points
from och_core.domain.profile import Eligibility
from och_core.domain.results import Estimate, Goal
from och_core.errors import InputError
from och_core.estimators.answering import Summary
from och_core.estimators.survival.estimator import SurvivalEstimator
from och_core.estimators.survival.survival_curves import Survival
from och_core.model import Model
from och_core.reading.formulas import guarded

T = TypeVar("T")
_SUFFIXES = ("", "_low", "_high")
# From the mildest to the gravest.
_STATUS_WORDS = {
    "eligible": "eligible",
    "uncertain": "eligibility unknown",
    "beyond trial": "beyond the trial's range: extrapolated",
    "excluded": "excluded: extrapolated",
    "unsupported": "unlike the cohort",
}
_WITHOUT_RULES = Eligibility("uncertain", ("the trial's exclusion criteria were not entered",))
_GRAVITY = {status: rank for rank, status in enumerate(_STATUS_WORDS)}
_WITHOUT_DIRECTION = {
    "unreliable": "not to be relied on",
    "not extrapolated": "not extrapolated",
    "unclear": "unclear",
    "not judged": "depends on the length of follow-up",
    "too small": "about the same",
}
CONFIRMED, SUGGESTED = "the trial shows it too", "only routine-care records suggest it"
_NOT_ASKED = "not checked in the trial alone"


def results_table(
    model: Model,
    patients: pd.DataFrame,
    goal: Goal | Sequence[Goal | None] | None = None,
    *,
    progress: Callable[[float], object] | None = None,
) -> pd.DataFrame:
    """The patients' own columns, then any caution, the effect, the chances of the goal, eligibility, and verdicts.

    Parameters
    ----------
    model
        With several outcomes, each has columns of its own, which start as `column_prefixes` says.
    goal
        One for each outcome, or one for the first. An outcome without one takes `Goal.suggested`.
    progress
        Called with the share that is done.
    """
    outcomes, goals, summaries = model.outcomes, goals_for(model, goal), []
    for i, (outcome, its_goal) in enumerate(zip(outcomes, goals, strict=True)):
        summaries.append(outcome.summary(patients, its_goal, progress=progress and _part(progress, i, len(outcomes))))
    standings = summaries[0].eligibility
    if model.others:
        by_outcome = zip(*(summary.eligibility for summary in summaries), strict=True)
        standings = [max(each, key=lambda standing: _GRAVITY[standing.status]) for each in by_outcome]
    if not model.profile.rules:
        standings = [_WITHOUT_RULES if standing.status == "eligible" else standing for standing in standings]
    status, reason = _words(standings, lambda s: _STATUS_WORDS[s.status], lambda s: "; ".join(s.reasons))

    # A file is read away from the page, so it carries its own warnings, the gravest ahead of the numbers.
    figures: dict[str, Any] = {}
    extras: dict[str, Any] = {}
    verdicts: dict[str, Any] = {}
    checks, aims = {}, {}
    for prefix, outcome, its_goal, summary in zip(column_prefixes(model), outcomes, goals, summaries, strict=True):
        figures |= {prefix + name: column for name, column in _figures(outcome, summary).items()}
        (checks[prefix + "checks"],) = _words(summary.eligibility, partial(_checks, outcome))
        aims[prefix + "goal"] = _goal_words(outcome, its_goal)
        course = _course(outcome, patients)
        extras |= {prefix + name: column for name, column in _extras(outcome, summary, course).items()}
        found = _verdicts(outcome, patients, its_goal, summary, course)
        verdicts |= {prefix + name: column for name, column in found.items()}
    arms = dict(zip(("control", "treated"), model.profile.arms, strict=True))
    results = figures | {"eligibility": status, "reason": reason} | checks | arms | aims
    results |= {"model": model.fingerprint} | extras | verdicts
    table = patients.rename(columns={name: f"{name} (input)" for name in results})
    return pd.concat([table, pd.DataFrame(results, index=table.index)], axis=1)


def goals_for(model: Model, given: Goal | Sequence[Goal | None] | None = None) -> list[Goal]:
    """A goal for each outcome: those that were given, and then the suggested ones."""
    goals = [given] if given is None or isinstance(given, Goal) else list(given)
    if len(goals) > len(model.outcomes):
        raise InputError(f"There are {len(goals)} goals, and the study has {len(model.outcomes)} outcomes. Give fewer.")
    goals += [None] * (len(model.outcomes) - len(goals))
    return [
        goal or Goal.suggested(outcome.profile.scale, outcome.profile.outcome.higher_is_better)
        for goal, outcome in zip(goals, model.outcomes, strict=True)
    ]


def column_prefixes(model: Model) -> list[str]:
    """How each outcome's columns start: with its name, and its number too if two names are the same."""
    names = [outcome.profile.outcome.name for outcome in model.outcomes]
    if len(names) == 1:
        return [""]
    return [f"{name}: " if names.count(name) == 1 else f"{name} ({i}): " for i, name in enumerate(names, 1)]


def _part(progress: Callable[[float], object], number: int, count: int) -> Callable[[float], object]:
    return lambda share: progress((number + share) / count)


def _figures(model: Model, summary: Summary) -> dict[str, Any]:
    (caution,) = _words(summary.eligibility, partial(_caution, model))
    control, treated = summary.chances
    chances = _columns("chance_control", control, 3) | _columns("chance_treated", treated, 3)
    return {"caution": caution} | _columns("effect", summary.effect, _decimals(model)) | chances


def _course(model: Model, patients: pd.DataFrame) -> Survival | None:
    """For a time to an event: the curves at the one time that is asked about."""
    estimator = model.estimator
    return model.survival(patients, [estimator.time]) if isinstance(estimator, SurvivalEstimator) else None


def _then(estimate: Estimate) -> Estimate:
    return Estimate(*(part[:, 0] for part in estimate))


def _columns(name: str, estimate: Estimate, decimals: int) -> dict[str, Any]:
    return {name + suffix: values.round(decimals) for suffix, values in zip(_SUFFIXES, estimate, strict=True)}


def _extras(model: Model, summary: Summary, course: Survival | None) -> dict[str, Any]:
    extras = {"tipping_point": tipping_points(model, summary.effect, summary.eligibility).round(_decimals(model))}
    if not (course and (follow_up := model.profile.follow_up)):
        return extras
    decimals = 4 - int(np.floor(np.log10(follow_up.horizon)))
    return extras | _columns("time_gained", _then(course.time_gained), decimals) | {"time_unit": follow_up.unit}


def _verdicts(
    model: Model, patients: pd.DataFrame, goal: Goal, summary: Summary, course: Survival | None
) -> dict[str, Any]:
    """The columns that say who shows each difference, and what else bears on it."""
    profile, columns = model.profile, {}
    concluding = Concluding(model, profile.read(patients), summary.eligibility)
    neither = _then(course.neither_difference) if course and course.neither_difference else None
    on_effect = concluding.on_effect(summary.effect, summary.chances, neither)
    said = partial(_verdict_words, profile.arms[1])
    (columns["verdict"],) = _words(on_effect, partial(said, ("lower", "higher")))
    if profile.scale.type != "binary":
        on_goal = concluding.on_goal(summary.chances, goal)
        (columns["goal_verdict"],) = _words(on_goal, partial(said, ("fewer reach it", "more reach it")))
    if course:
        on_time = concluding.on_time(_then(course.time_gained))
        (columns["time_verdict"],) = _words(on_time, partial(said, ("shorter", "longer")))
    for arm, chance in zip(("control", "treated"), (course and course.competing) or (), strict=False):
        columns |= _columns(f"competing_{arm}", _then(chance), 3)
    moved = model.adjustment(patients) if profile.adjusters else np.full(len(patients), np.nan)
    return columns | {"adjustment": moved.round(_decimals(model))}


def _verdict_words(treated: str, ways: tuple[str, str], conclusion: Conclusion) -> str:
    if not conclusion.sign:
        return _WITHOUT_DIRECTION[conclusion.ground]
    offset = ", perhaps through the competing event" * (conclusion.ground == "offset")
    who = CONFIRMED if conclusion.confirmed else SUGGESTED if conclusion.is_suggested else _NOT_ASKED
    return f"{ways[conclusion.sign > 0]} on {treated}{offset}: {who}"


def _checks(model: Model, standing: Eligibility) -> str:
    return warning[1] if (warning := checks_warning(model, standing)) else ""


def _decimals(model: Model) -> int:
    return 3 - int(np.floor(np.log10(model.profile.scale.sd)))


def _caution(model: Model, standing: Eligibility) -> str:
    if is_unreliable(model, standing):
        return "not to be relied on"
    if model.profile.trial_only:
        return "from the trial alone" + ": not extrapolated" * (standing.status != "eligible")
    return ""


def _goal_words(model: Model, goal: Goal) -> str:
    if model.profile.follow_up:
        state = "free of the event" if goal.direction == "at least" else "has had the event"
        return f"{state} {model.profile.outcome.time_point}"
    return f"{goal.direction} {model.profile.scale.show(goal.value)}"


def _words(findings: Sequence[T], *phrasings: Callable[[T], str]) -> list[Any]:
    """A column of text for each phrasing. Patients with the same findings share one object, which is phrased once."""
    codes = pd.factorize(np.fromiter(map(id, findings), np.uint64, len(findings)))[0]
    distinct = [findings[row] for row in np.unique(codes, return_index=True)[1]]
    return [pd.array([*map(phrase, distinct)], dtype="str").take(codes) for phrase in phrasings]


def to_csv(table: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front. Numbers stay numbers."""
    safe = table.copy()
    for name in safe.select_dtypes(exclude=["number", "bool", "datetime"]):
        column = safe[name].astype(object)
        has_formulas = any(guarded(value) is not value for value in safe[name].unique())
        safe[name] = column.map(guarded, na_action="ignore") if has_formulas else column
    # Quoted, since a spreadsheet that splits on semicolons would find new cells inside bare text.
    return safe.rename(columns=guarded).to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC).encode("utf-8-sig")
