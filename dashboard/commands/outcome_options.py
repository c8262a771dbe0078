"""Fill in a set-up's outcomes from the options of `och fit`."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from types import SimpleNamespace as Options
from typing import Any, get_args

from dashboard.commands.naming import Files
from dashboard.commands.values import listed, number, one_of, outcome_names, scoped
from och_core import InputError, Setup
from och_core.domain.scale import OUTCOME_TYPES
from och_core.setup import SIDES, OutcomeColumns, OutcomeSetup, Side
from och_core.setup.parts import SCORE_IN_VISITS, Better

# For each option that gives one field of an outcome: that field, and how to read the value.
_PLAIN: dict[str, tuple[str, Callable[[str], Any]]] = {
    "outcome_type": ("type", partial(one_of, "--outcome-type", choices=OUTCOME_TYPES)),
    "horizon": ("horizon", partial(number, "--horizon")),
    "better": ("better", partial(one_of, "--better", choices=get_args(Better))),
    "outcome_name": ("name", str),
    "time_point": ("time_point", str),
    "event_free": ("event_free", str),
}


def outcome_columns(setup: Setup) -> list[str]:
    """The names by which options address the outcomes."""
    return [outcome.trial.column or "" for outcome in setup.outcomes]


def with_outcomes(setup: Setup, options: Options, files: Files) -> Setup:
    """That of --outcome, in place of the set-up's; those of --add-outcome; and any other that is marked."""

    def fresh(name: str) -> OutcomeSetup:
        return OutcomeSetup(OutcomeColumns(name), OutcomeColumns(files.own("cohort", name)))

    def adding(setup: Setup, name: str) -> Setup:
        return replace(
            setup, outcomes=(*(each for each in setup.outcomes if each.trial.column is not None), fresh(name))
        )

    if name := options.outcome:
        # A study file from before set-ups were saved has an outcome's words, but no column.
        same = next((outcome for outcome in setup.outcomes if outcome.trial.column in (name, None)), fresh(name))
        columns = same if same.trial.column else fresh(name)
        setup = replace(setup, outcomes=(replace(same, trial=columns.trial, cohort=columns.cohort),))
    for name in options.add_outcome or ():
        setup = adding(setup, name)
    for names, mark in ((options.harm, {"kind": "harm"}), (options.trial_only, {"trial_only": True})):
        for name in names or ():
            if outcome_columns(setup).count(name) > 1:
                raise InputError(f"Several outcomes are in '{name}'. Name the one that is meant by its number, as 2.")
            if name not in outcome_names(outcome_columns(setup)):
                setup = adding(setup, name)
            setup = setup.with_outcome(outcome_names(outcome_columns(setup))[name], None, **mark)
    return setup


def with_outcome_details(setup: Setup, options: Options, files: Files) -> Setup:
    for option, (field, read) in _PLAIN.items():
        for value in scoped(getattr(options, option), outcome_columns(setup)):
            setup = setup.with_outcome(value.outcome or 0, None, **{field: read(value.text)})
    if options.bounds is not None:
        setup = setup.with_outcome(0, bounds=options.bounds)
    for step in (_baselines, _levels, _events, _units, _current_scores):
        setup = step(setup, options, files)
    return setup


def _baselines(setup: Setup, options: Options, files: Files) -> Setup:
    for value in scoped(options.baseline, outcome_columns(setup), by_file=True):
        index, found = value.outcome or 0, files.having(value, value.text) if value.text else {}
        sides = [side for side in value.sides if value.side or setup.file(side).before is None]
        if not sides and not index:
            raise InputError(
                "Both a baseline column and a visit before treatment were given. Give the baseline column "
                "(--baseline) or the visit (--before), but not both."
            )
        for side in sides or value.sides:
            # Only a trial may lack it: a cohort that does is told so.
            is_needed = value.text and side == "cohort" and setup.cohort.visit is None
            name = found.get(side, files.own(side, value.text) if is_needed else None)
            setup = setup.with_outcome(index, side, baseline=name)
    for value in scoped(options.change, outcome_columns(setup), by_file=True):
        is_change = one_of("--change", value.text, ("yes", "no")) == "yes"
        for side in value.sides:
            setup = setup.with_outcome(value.outcome or 0, side, is_change=is_change)
    return setup


def _levels(setup: Setup, options: Options, files: Files) -> Setup:
    for field, texts in (("levels", options.outcome_levels), ("yes", options.outcome_yes)):
        given: dict[int, list[str]] = defaultdict(list)
        for value in scoped(texts, outcome_columns(setup)):
            outcome = setup.outcomes[value.outcome or 0]
            labels = [label for side in SIDES for label in files.labels(side, outcome.columns(side).column)]
            given[value.outcome or 0] += listed([value.text], labels)
        for index, labels in given.items():
            setup = setup.with_outcome(index, None, **{field: tuple(labels)})
    return setup


def _events(setup: Setup, options: Options, files: Files) -> Setup:
    for value in scoped(options.event, outcome_columns(setup), by_file=True):
        for side in value.sides:
            setup = setup.with_outcome(value.outcome or 0, side, event=files.own(side, value.text))
    values = list(scoped(options.event_value, outcome_columns(setup), by_file=True))
    for index, outcome in enumerate(setup.outcomes):
        for side in SIDES:
            texts: dict[Side | None, list[str]] = defaultdict(list)
            for value in (value for value in values if (value.outcome or 0) == index):
                texts[value.side].append(value.text)
            if labels := listed(texts[side] or texts[None], files.labels(side, outcome.columns(side).event)):
                if not outcome.is_time_to_event:
                    raise InputError("--event-value is about a time to an event. Give its column too, with --event.")
                setup = setup.with_outcome(index, side, event_values=tuple(labels))
    return setup


def _units(setup: Setup, options: Options, files: Files) -> Setup:
    for value in scoped(options.unit, outcome_columns(setup), by_file=True):
        index = value.outcome or 0
        if setup.outcomes[index].is_time_to_event:
            setup = setup.with_outcome(index, value.side or "trial", time_unit=value.text)
        elif value.side is None:
            setup = setup.with_outcome(index, unit=value.text)
        else:
            raise InputError(
                f"Only a time to an event has a unit for each file. Convert the {value.side} with --multiply."
            )
    return setup


def _current_scores(setup: Setup, options: Options, files: Files) -> Setup:
    """For each outcome that has a baseline. If none has, the first says what it lacks."""
    if options.current_score is None:
        return setup
    paired = [
        index
        for index, outcome in enumerate(setup.outcomes)
        if not (outcome.is_time_to_event or outcome.trial_only)
        and all(outcome.columns(side).baseline or setup.file(side).before for side in SIDES)
    ]
    for index in (paired or [0]) if options.current_score else range(len(setup.outcomes)):
        setup = setup.with_outcome(index, current_score=options.current_score)
    first = setup.outcomes[0]
    if options.current_score and len(setup.outcomes) == 1 and not (first.trial.baseline or first.cohort.baseline):
        setup = setup.with_outcome(0, score_name=first.score_name or SCORE_IN_VISITS)
    return setup
