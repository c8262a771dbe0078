"""The options that turn one set-up into another, so that each answer to a question can be typed."""

import os
import shlex
import subprocess
from collections.abc import Iterator, Sequence

from dashboard.commands.outcome_options import outcome_columns
from dashboard.commands.values import outcome_names
from och_core import Setup
from och_core.setup import SIDES, FileSetup, OutcomeColumns, Side

Flag = tuple[str, ...]


def typed(flags: Sequence[Flag]) -> str:
    """Quoted for this system's shell."""
    words = [word for flag in flags for word in flag]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def flags_between(old: Setup, new: Setup) -> list[Flag]:
    """Covers what the answers to `Setup.review`'s issues change."""
    flags = _merged({side: list(_of_file(old.file(side), new.file(side), side)) for side in SIDES})
    for index in range(len(old.outcomes)):
        flags += [(flag, outcome_prefix(old, index) + value) for flag, value in _of_outcome(old, new, index)]
        if old.outcomes[index].current_score and not new.outcomes[index].current_score:
            flags.append(("--no-current-score",))
    return [*flags, *_of_study(old, new)]


def outcome_prefix(setup: Setup, index: int) -> str:
    names = outcome_names(outcome_columns(setup)) if len(setup.outcomes) > 1 else {}
    return next((f"{name}:" for name, position in names.items() if position == index), "")


def _merged(by_side: dict[Side, list[Flag]]) -> list[Flag]:
    """What both files share is said once, and the rest with its file's name."""
    shared = [flag for flag in by_side["trial"] if flag in by_side["cohort"] and flag[0] != "--recode"]
    own = [(side, flag) for side in SIDES for flag in by_side[side] if flag not in shared]
    is_of_one_file = ("--control", "--treated", "--cohort-control", "--cohort-treated", "--trial-read", "--cohort-read")
    return [*shared, *((name, value if name in is_of_one_file else f"{side}:{value}") for side, (name, value) in own)]


def _of_file(old: FileSetup, new: FileSetup, side: Side) -> Iterator[Flag]:
    for arm in ("control", "treated"):
        labels, known = getattr(new, arm), getattr(old, arm)
        if labels and (not known or labels[: len(known)] != known):
            yield f"--{'cohort-' * (side == 'cohort')}{arm}", labels[0]
            known = labels[:1]
        yield from ((f"--also-{arm}", label) for label in labels[len(known) :])
    if new.patient is not None and new.patient != old.patient:
        yield "--patient", new.patient
    for recode in (recode for recode in new.recode if recode not in old.recode):
        if recode.means is None:
            yield "--missing", f"{recode.column}={recode.value}"
        else:
            yield "--recode", f"{recode.column}:{recode.value}={recode.means}"
    factors = dict.fromkeys(dict(old.multiply), 1.0) | dict(new.multiply)
    yield from (("--multiply", f"{name}={f:.10g}") for name, f in factors.items() if (name, f) not in old.multiply)
    for key, answer in (item for item in new.reading.answers if item not in old.reading.answers):
        yield f"--{side}-read", f"{key}={answer}"


def _of_outcome(old: Setup, new: Setup, index: int) -> Iterator[Flag]:
    was, now = old.outcomes[index], new.outcomes[index]
    yield from _merged({side: list(_of_columns(was.columns(side), now.columns(side))) for side in SIDES})
    for flag, before, after in (("--outcome-levels", was.levels, now.levels), ("--outcome-yes", was.yes, now.yes)):
        if before != after:
            yield from ((flag, text) for text in _lists(after))
    if now.horizon is not None and now.horizon != was.horizon:
        yield "--horizon", f"{now.horizon:.10g}"
    if now.trial.time_unit != was.trial.time_unit:
        yield "--unit", now.trial.time_unit
    if now.cohort.time_unit != was.cohort.time_unit:
        yield "--unit", f"cohort:{now.cohort.time_unit}"
    if now.better is not None and now.better != was.better:
        yield "--better", now.better


def _of_columns(old: OutcomeColumns, new: OutcomeColumns) -> Iterator[Flag]:
    for flag, before, after in (("--baseline", old.baseline, new.baseline), ("--event", old.event, new.event)):
        if before != after:
            yield flag, after or ""
    if new.is_change is not None and new.is_change != old.is_change:
        yield "--change", "yes" if new.is_change else "no"
    if new.event_values != old.event_values:
        yield from (("--event-value", text) for text in _lists(new.event_values))
    for name, values in (item for item in new.keep if item not in old.keep):
        yield from (("--keep", f"{name}={value}") for value in values)


def _of_study(old: Setup, new: Setup) -> Iterator[Flag]:
    if set(new.covariates) - set(old.covariates):
        yield from (("--covariates", text) for text in _lists(new.covariates))
    yield from (("--without", name) for name in old.covariates if name not in new.covariates)
    for column in new.columns:
        added = (item for item in column.names if item not in old.column(column.name).names)
        yield from (("--code-name", f"{column.name}:{code}={name}") for code, name in added)
    yield from (("--confirm", key) for key in new.confirmed if key not in old.confirmed)


def _lists(names: Sequence[str]) -> Sequence[str]:
    """One value with commas between, unless a name has a comma of its own."""
    return names if any("," in name for name in names) else [",".join(names)]
