"""What a set-up lacks or contradicts, whatever its files hold."""

from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

from och_core.domain.labels import label_key
from och_core.domain.scale import Kind
from och_core.errors import quoted
from och_core.limits import MAX_ADJUSTERS, MAX_CONDITIONS, MAX_COVARIATES, MAX_OUTCOMES, MAX_RULES
from och_core.setup.issues import Control, Issue, Option, Place
from och_core.setup.parts import SIDES, Better, Side
from och_core.setup.plain import PlainSetup

_LARGEST_FACTOR = 1e9


def needs(setup: PlainSetup) -> Iterator[Issue]:
    """In the order in which a person would settle them."""
    for side in SIDES:
        yield from _of_file(setup, side)
    if not 1 <= len(setup.outcomes) <= MAX_OUTCOMES:
        text = f"A study has from 1 to {MAX_OUTCOMES} outcomes, not {len(setup.outcomes)}."
        yield Issue("problem", Place("outcome"), text)
    for index in range(len(setup.outcomes)):
        yield from _of_outcome(setup, index)
    if not setup.covariates:
        yield Issue("needed", Place("covariates"), "No covariates were chosen. Choose at least one, such as age.")
    yield from _past_the_limits(setup)
    for index in range(len(setup.outcomes)):
        for side in SIDES:
            yield from _roles_given_twice(setup, side, index)


def _past_the_limits(setup: PlainSetup) -> Iterator[Issue]:
    longest = max((len(rule.conditions) for rule in setup.rules), default=0)
    counts: list[tuple[Control, str, int, int]] = [
        ("covariates", "covariates", len(setup.covariates), MAX_COVARIATES),
        ("adjust", "columns to adjust for", len(setup.adjust_for), MAX_ADJUSTERS),
        ("rules", "rules", len(setup.rules), MAX_RULES),
        ("rules", "conditions in one rule", longest, MAX_CONDITIONS),
    ]
    for control, things, count, most in counts:
        if count > most:
            yield Issue("problem", Place(control), f"{count:,} {things} were chosen. Choose at most {most}.")


def _of_file(setup: PlainSetup, side: Side) -> Iterator[Issue]:
    file, arms = setup.file(side), Place("arms", side)
    if file.treatment is None:
        yield Issue("needed", Place("treatment", side), f"Choose the {side}'s treatment column.")
    else:
        for name, labels in (("control", file.control), ("treated", file.treated)):
            if not labels:
                yield Issue("needed", arms, f"Choose the {side}'s {name} arm.")
    if both := [label for label in file.control if label_key(label) in map(label_key, file.treated)]:
        yield Issue("problem", arms, f"Both treatments are {quoted(both)}. Choose two different arms.")
    for name, factor in file.multiply:
        if not 1 / _LARGEST_FACTOR <= abs(factor) <= _LARGEST_FACTOR:
            text = f"'{name}' cannot be multiplied by {factor:g}. Give another number."
            yield Issue("problem", Place("rows", side, column=name), text)
    if file.visit is None:
        return
    afters = {outcome.columns(side).after or file.after for outcome in setup.outcomes}
    if None in afters:
        text = f"Say which value of '{file.visit}' is the {side}'s visit after treatment."
        yield Issue("needed", Place("visits", side), text, hint="The keywords are before and after.")
    elif file.before is not None and label_key(file.before) in map(label_key, afters):
        text = f"'{file.before}' in '{file.visit}' is the visit both before and after treatment. They must differ."
        yield Issue("problem", Place("visits", side), text)


def _of_outcome(setup: PlainSetup, index: int) -> Iterator[Issue]:
    outcome = setup.outcomes[index]
    which = f" for outcome {index + 1}" if len(setup.outcomes) > 1 else ""
    for side in SIDES[:1] if outcome.trial_only else SIDES:
        columns = outcome.columns(side)
        if columns.column is None:
            noun = "time" if outcome.is_time_to_event else "outcome"
            yield Issue("needed", Place("outcome", side, index), f"Choose the {side}'s {noun} column{which}.")
        if outcome.is_time_to_event and columns.event is None:
            text = f"Choose the {side}'s event column{which}: a time to an event needs one."
            yield Issue("needed", Place("event", side, index), text)
        if outcome.is_time_to_event and columns.baseline is not None:
            text = f"A time to an event has no baseline. Use '{columns.baseline}' as a covariate instead."
            yield Issue("problem", Place("baseline", side, index), text)
        if outcome.is_time_to_event and columns.exposure is not None:
            text = f"A time to an event has no separate time at risk, so '{columns.exposure}' cannot be one."
            without = Option(f"Do not use '{columns.exposure}'", setup.with_outcome(index, side, exposure=None))
            yield Issue("problem", Place("exposure", side, index), text, (without,))
    if outcome.kind not in get_args(Kind) or outcome.better not in (None, *get_args(Better)):
        text = f"An outcome's kind is one of {quoted(get_args(Kind))}, and better one of {quoted(get_args(Better))}."
        yield Issue("problem", Place("direction", None, index), text)
    if len(set(map(label_key, outcome.levels))) < len(outcome.levels):
        text = f"The outcome's levels are {quoted(outcome.levels, 12)}. Give each of them once."
        yield Issue("problem", Place("levels", None, index), text)


def _roles_given_twice(setup: PlainSetup, side: Side, index: int) -> Iterator[Issue]:
    """A baseline or a cluster may be a covariate too, or be adjusted for. A date may be its own event."""
    file, columns = setup.file(side), setup.outcomes[index].columns(side)
    covariates = [setup.name_in(side, name) for name in setup.covariates]
    adjusted = [name for name in dict.fromkeys(setup.adjust_for) if side == "cohort" and name not in covariates]
    details = {*covariates, *adjusted}
    of_file: list[tuple[str, Control, str | None]] = [
        ("treatment", "treatment", file.treatment),
        ("visit", "visits", file.visit),
        ("patient identifier", "patient", file.patient),
        ("cluster", "cluster", None if file.cluster in (*details, file.patient) else file.cluster),
        ("count of patients", "weight", file.weight),
    ]
    of_outcome: list[tuple[str, Control, str | None]] = [
        ("outcome", "outcome", columns.column),
        ("event", "event", None if columns.event == columns.column else columns.event),
        ("baseline", "baseline", None if columns.baseline in details else columns.baseline),
        ("start date", "start", None if columns.start in details else columns.start),
        ("time of entry", "entry", None if columns.entry in details else columns.entry),
        ("time at risk", "exposure", columns.exposure),
    ]
    places = [(role, Place(control, side), name) for role, control, name in of_file]
    places += [(role, Place(control, side, index), name) for role, control, name in of_outcome]
    places += [("covariate", Place("covariates", side, column=c), setup.name_in(side, c)) for c in setup.covariates]
    taken: dict[str, str] = {}
    for role, place, name in places:
        if name in taken:
            text = f"The {side}'s column '{name}' is used twice: as {taken[name]} and as {role}. Give it one role."
            yield Issue("problem", place, text)
        elif name is not None:
            taken[name] = role
    for name in (name for name in adjusted if name in taken):
        text = f"'{name}' is the {taken[name]}, so it cannot be adjusted for too. Give it one role."
        others = replace(setup, adjust_for=tuple(other for other in setup.adjust_for if other != name))
        yield Issue(
            "problem", Place("adjust", side, column=name), text, (Option(f"Do not adjust for '{name}'", others),)
        )
