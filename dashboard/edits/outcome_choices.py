"""Add and remove outcomes, and choose their columns and visits."""

from dataclasses import replace

from dashboard.edits.following import like_named, survey_of, with_safe_covariates
from och_core import Setup
from och_core.domain.follow_up import suggest_event_values, unit_in_name
from och_core.setup import SIDES, OutcomeColumns, OutcomeSetup, Side
from och_core.suggesting import Suggester

_WORDS = ("name", "unit", "time_point", "better", "better_word", "kind", "event_free")


def added_outcome(setup: Setup) -> Setup:
    return replace(setup, outcomes=(*setup.outcomes, OutcomeSetup()))


def removed_outcome(setup: Setup, index: int) -> Setup:
    return replace(setup, outcomes=(*setup.outcomes[:index], *setup.outcomes[index + 1 :]) or (OutcomeSetup(),))


def outcome(suggester: Suggester, setup: Setup, index: int, side: Side, column: str | None) -> Setup:
    """What was said of one outcome must not pass for another."""
    old = setup.outcomes[index]
    if side == "cohort":
        found = suggester.outcome_columns(setup, side, column, beside=old.trial)
        columns = replace(found, keep=old.cohort.keep, after=old.cohort.after)
        return _with_score_if_known(setup, setup.with_outcome(index, cohort=columns, trial_only=False), index)
    changed = suggester.with_outcome(setup, index, column)
    if old.trial.column is None:
        said = {word: getattr(old, word) for word in _WORDS if getattr(old, word)}
        changed = changed.with_outcome(index, **said)
    # The covariates are shared, so changing them would put the other outcomes' fits out of date.
    return changed if len(setup.outcomes) > 1 else with_safe_covariates(suggester, setup, changed)


def baseline(suggester: Suggester, setup: Setup, index: int, side: Side, column: str | None) -> Setup:
    changed = setup.with_outcome(index, side, baseline=column)
    old = setup.outcomes[index]
    if (
        side == "trial"
        and old.cohort.column
        and old.cohort.baseline in (None, like_named(suggester, old.trial.baseline))
    ):
        changed = changed.with_outcome(index, "cohort", baseline=like_named(suggester, column) or old.cohort.baseline)
    return _with_score_if_known(setup, changed, index)


def event(suggester: Suggester, setup: Setup, index: int, side: Side, column: str | None) -> Setup:
    """With an event column the outcome is a time, which has no baseline, levels or direction."""
    choices: dict[Side, str | None] = {side: column}
    if side == "trial" and (column is None or like_named(suggester, column)):
        choices["cohort"] = like_named(suggester, column)
    old = setup.outcomes[index]
    for where, name in choices.items():
        own = old.columns(where)
        values = suggest_event_values(survey_of(suggester, where).table[name]) if name else ()
        unit = own.time_unit or unit_in_name(own.column)
        setup = setup.with_outcome(index, where, event=name, event_values=values, competing_values=(), time_unit=unit)
    new = setup.outcomes[index]
    if not any(new.columns(where).event for where in SIDES):
        trial, cohort = (OutcomeColumns(own.column, keep=own.keep, after=own.after) for own in (new.trial, new.cohort))
        untimed = {"horizon": None, "landmark": None, "better": None, "event_free": "", "competing_name": ""}
        return setup.with_outcome(index, None, trial=trial, cohort=cohort, **untimed)
    if not old.is_time_to_event:
        trial, cohort = (replace(own, baseline=None, is_change=None, exposure=None) for own in (new.trial, new.cohort))
        timed = OutcomeSetup(trial, cohort, old.trial_only, kind=old.kind)
        setup = replace(setup, outcomes=(*setup.outcomes[:index], timed, *setup.outcomes[index + 1 :]))
    return replace(setup, covariates=tuple(name for name in setup.covariates if name != new.trial.event))


def event_values(setup: Setup, index: int, side: Side, values: tuple[str, ...]) -> Setup:
    """A value that now means the event no longer competes with it."""
    changed = in_both(setup, index, side, event_values=values)
    for where in SIDES:
        own = getattr(changed.outcomes[index], where)
        rest = [value for value in own.competing_values if value not in own.event_values]
        changed = changed.with_outcome(index, where, competing_values=rest)
    return changed


def visit_after(setup: Setup, index: int, side: Side, visit: str | None) -> Setup:
    """A single outcome's visit is the file's. One of several has its own, so that the others keep their fits."""
    if len(setup.outcomes) > 1:
        return in_both(setup, index, side, after=visit)
    for where in _alike_in_visits(setup, side, "after"):
        setup = setup.with_file(where, after=visit).with_outcome(index, where, after=None)
    return setup


def visit_before(setup: Setup, index: int, side: Side, visit: str | None) -> Setup:
    changed = setup
    for where in _alike_in_visits(setup, side, "before"):
        changed = changed.with_file(where, before=visit)
    return _with_score_if_known(setup, changed, index)


def _alike_in_visits(setup: Setup, side: Side, role: str) -> tuple[Side, ...]:
    is_alike = all(getattr(setup.trial, name) == getattr(setup.cohort, name) for name in ("visit", role))
    return SIDES if side == "trial" and is_alike else (side,)


def in_both(setup: Setup, index: int, side: Side, **change: object) -> Setup:
    """Change one file's outcome. The cohort follows the trial where it has the same columns and had the same choice."""
    old = setup.outcomes[index]
    shared = ("column", "event", *change)
    is_alike = all(getattr(old.trial, name) == getattr(old.cohort, name) for name in shared)
    for where in SIDES if side == "trial" and is_alike else (side,):
        setup = setup.with_outcome(index, where, **change)
    return setup


def counted(setup: Setup, index: int, levels: tuple[str, str]) -> Setup:
    """Count the last of two words. A better word stays so, but "lower" would now mean the other."""
    old = setup.outcomes[index]
    return setup.with_outcome(index, levels=levels, better=None if old.better != "neither" else old.better)


def _with_score_if_known(old: Setup, new: Setup, index: int) -> Setup:
    """The current score is asked for as soon as both files have it, and no longer once they do not."""
    if old.has_current_score(index) == new.has_current_score(index):
        return new
    return new.with_outcome(index, current_score=new.has_current_score(index))
