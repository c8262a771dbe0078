"""The options that turn one set-up into another, so that each answer to a question can be typed."""

import os
import shlex
import subprocess
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import typer

from dashboard.commands.filling import flag, outcome_columns
from dashboard.commands.values import outcome_names
from och_core import InputError, Setup
from och_core.setup import SIDES, FileSetup, OutcomeColumns, Side
from och_core.setup.amendments import amendments

Flag = tuple[str, ...]
Replay = Callable[[Sequence[Flag]], Setup]
"""Gives the set-up that the command would make, if these were typed after its options."""


def typed(flags: Sequence[Flag]) -> str:
    """Quoted for this system's shell."""
    words = [word for flag in flags for word in flag]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def flags_between(old: Setup, new: Setup, replay: Replay) -> list[Flag]:
    """The usual options are tried out first. Whatever they leave undone is said with --set, which can say anything."""

    def undone(flags: Sequence[Flag]) -> list[str] | None:
        try:
            found = replay(flags)
        except (InputError, typer.BadParameter):
            return None
        return amendments(found, new) if amendments(_plain(found), _plain(new)) else []

    flags = list(_usual(old, new))
    if (rest := undone(flags)) is None:
        flags, rest = [], amendments(old, new)
    for one in list(flags) if rest else ():
        fewer = [other for other in flags if other != one]
        if (without := undone(fewer)) is not None and len(without) <= len(rest):
            flags, rest = fewer, without
    return [*flags, *(("--set", line) for line in rest)]


def _plain(setup: Setup) -> Setup:
    """The same study. A single outcome's rows are its file's, and the order of recodes says nothing."""
    for side in SIDES:
        setup = setup.with_file(side, recode=sorted(setup.file(side).recode, key=repr))
        if len(setup.outcomes) == 1:
            keep = dict(setup.file(side).keep) | dict(setup.outcomes[0].columns(side).keep)
            setup = setup.with_file(side, keep=keep).with_outcome(0, side, keep=())
    return replace(setup, confirmed=tuple(sorted(setup.confirmed)))


def outcome_prefix(setup: Setup, index: int) -> str:
    names = outcome_names(outcome_columns(setup)) if len(setup.outcomes) > 1 else {}
    return next((f"{name}:" for name, position in names.items() if position == index), "")


def _usual(old: Setup, new: Setup) -> Iterator[Flag]:
    yield from _merged({side: list(_of_file(old.file(side), new.file(side), side)) for side in SIDES})
    for index, (was, now) in enumerate(zip(old.outcomes, new.outcomes, strict=False)):
        prefix = outcome_prefix(old, index)
        own = _merged({side: list(_of_columns(was.columns(side), now.columns(side))) for side in SIDES})
        own += _changed(was, now, "levels yes type horizon landmark")
        if (now.better, now.better_word) != (was.better, was.better_word):
            own.append(("--better", now.better_word or now.better or ""))
        yield from ((name, prefix + value) for name, value in own)
        if now.current_score != was.current_score:
            yield ("--current-score" if now.current_score else "--no-current-score",)
        if now.trial_only and not was.trial_only:
            yield "--trial-only", prefix.removesuffix(":") or was.trial.column or ""
    yield from _of_study(old, new)


def _changed(old: Any, new: Any, fields: str) -> Iterator[Flag]:
    """Fields whose option takes just their value."""
    for name in fields.split():
        if (value := getattr(new, name)) != getattr(old, name):
            yield from ((flag(name), text) for text in _written(value))


def _written(value: Any) -> Sequence[str]:
    """Names are one value with commas between, unless one has a comma of its own."""
    if isinstance(value, tuple):
        return value if any("," in name for name in value) else [",".join(value)]
    if isinstance(value, bool):
        return ["yes" if value else "no"]
    return [f"{value:.15g}" if isinstance(value, float) else value or ""]


def _merged(by_side: dict[Side, list[Flag]]) -> list[Flag]:
    """What both files share is said once, and the rest with its file's name."""
    shared = [one for one in by_side["trial"] if one in by_side["cohort"] and one[0] not in ("--recode", "--unit")]
    own = [(side, one) for side in SIDES for one in by_side[side] if one not in shared]
    is_of_one_file = ("--control", "--treated", "--cohort-control", "--cohort-treated", "--trial-read", "--cohort-read")
    return [*shared, *((name, value if name in is_of_one_file else f"{side}:{value}") for side, (name, value) in own)]


def _of_file(old: FileSetup, new: FileSetup, side: Side) -> Iterator[Flag]:
    for arm in ("control", "treated"):
        labels, known = getattr(new, arm), getattr(old, arm)
        if labels and (not known or labels[: len(known)] != known):
            yield f"--{'cohort-' * (side == 'cohort')}{arm}", labels[0]
            known = labels[:1]
        yield from ((f"--also-{arm}", label) for label in labels[len(known) :])
    yield from _changed(old, new, "patient cluster weight visit before after")
    yield from _kept(old, new)
    for recode in (recode for recode in new.recode if recode not in old.recode):
        if recode.means is None:
            yield "--missing", f"{recode.column}={recode.value}"
        else:
            yield "--recode", f"{recode.column}:{recode.value}={recode.means}"
    factors = dict.fromkeys(dict(old.multiply), 1.0) | dict(new.multiply)
    yield from (
        ("--multiply", f"{name}={f!r}".removesuffix(".0"))
        for name, f in factors.items()
        if (name, f) not in old.multiply
    )
    yield from (("--or-more", f"{name}={top:.15g}") for name, top in new.or_more if (name, top) not in old.or_more)
    yield from (("--bands", f"{name}={','.join(bands)}") for name, bands in new.bands if (name, bands) not in old.bands)
    for key, answer in (item for item in new.reading.answers if item not in old.reading.answers):
        yield f"--{side}-read", f"{key}={answer}"


def _kept(old: FileSetup | OutcomeColumns, new: FileSetup | OutcomeColumns) -> Iterator[Flag]:
    for name, values in (item for item in new.keep if item not in old.keep):
        yield from (("--keep", f"{name}={value}") for value in values)


def _of_columns(old: OutcomeColumns, new: OutcomeColumns) -> Iterator[Flag]:
    yield from _changed(old, new, "baseline event is_change event_values competing_values start last_contact")
    yield from _changed(old, new, "follow_up_ends blank_is_no_event entry treatment_start exposure")
    yield from _kept(old, new)
    if new.time_unit != old.time_unit:
        yield "--unit", new.time_unit
    for one in (one for one in new.further_events if one not in old.further_events):
        name = "--competing-event" if one.competes else "--further-event"
        yield name, f"{one.column}:{one.event}={','.join(one.event_values)}".removesuffix("=")


def _of_study(old: Setup, new: Setup) -> Iterator[Flag]:
    for what in ("covariates", "adjust_for"):
        was, now = getattr(old, what), getattr(new, what)
        yield from _changed(old, new, what) if set(now) - set(was) else ()
        yield from (("--without", name) for name in was if name not in now)
    yield from (("--exclude", rule.describe()) for rule in new.rules if rule not in old.rules)
    for column in new.columns:
        known = old.column(column.name)
        yield from (
            ("--code-name", f"{column.name}:{code}={name}")
            for code, name in column.names
            if (code, name) not in known.names
        )
        if column.categorical and not known.categorical:
            yield "--categorical", column.name
    yield from (("--confirm", key) for key in new.confirmed if key not in old.confirmed)
