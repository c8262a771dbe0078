"""The small syntax inside an option's value."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

import typer

from och_core import InputError
from och_core.building.choices import Choice
from och_core.setup import SIDES, FurtherEvent

Word = TypeVar("Word", bound=str)


def scoped(texts: Iterable[str] | None, outcomes: Sequence[str] = (), *, by_file: bool = False) -> Iterator[Choice]:
    """Read [OUTCOME:][trial:|cohort:]VALUE. With a single outcome, nothing is taken for an outcome's name."""
    for text in texts or ():
        index, side = None, None
        for name in outcome_names(outcomes) if len(outcomes) > 1 else ():
            if text.startswith(f"{name}:"):
                index, text = outcome_names(outcomes)[name], text.removeprefix(f"{name}:")
                break
        for name in SIDES if by_file else ():
            if side is None and text.startswith(f"{name}:"):
                side, text = name, text.removeprefix(f"{name}:")
        yield Choice(text, index, side)


def outcome_names(outcomes: Sequence[str]) -> dict[str, int]:
    """An outcome goes by its name, if no other has the same, and by its number."""
    numbers = {str(index + 1): index for index in range(len(outcomes))}
    named = {name: index for index, name in enumerate(outcomes) if outcomes.count(name) == 1 and name not in numbers}
    return named | numbers


def pair(option: str, text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key and equals):
        raise InputError(f"{option} takes KEY=VALUE, not '{text}'.")
    return key.strip(), value


def pairs(option: str, texts: Iterable[str] | None) -> dict[str, str]:
    return dict(pair(option, text) for text in texts or ())


def triple(option: str, text: str, example: str) -> tuple[str, str, str]:
    """Read COLUMN:VALUE=OTHER. The value may hold an equals sign of its own, as ">=65" does."""
    column, colon, rest = text.partition(":")
    value, equals, other = rest.partition("=")
    if value.endswith(("<", ">")) and "=" in other:
        end, _, other = other.partition("=")
        value += f"={end}"
    if not (column and colon and equals):
        raise InputError(f"{option} takes a column, a value and its meaning, such as {example}, not '{text}'.")
    return column.strip(), value, other


def further_event(option: str, text: str) -> FurtherEvent:
    """Read TIME:EVENT[=VALUES]."""
    columns, _, values = text.partition("=")
    time, _, event = columns.partition(":")
    if not (time and event):
        raise InputError(f"{option} takes a time and its event column, such as dtime:death=1, not '{text}'.")
    return FurtherEvent(time.strip(), event.strip(), tuple(listed([values])))


def listed(texts: Iterable[str] | None, known: Iterable[str] = ()) -> list[str]:
    """Repeated options, each of which may hold several names with commas between, unless it is a `known` name."""
    whole = set(known)
    names = (name.strip() for text in texts or () for name in ([text] if text in whole else text.split(",")))
    return [name for name in names if name]


def number(option: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise typer.BadParameter(f"'{text}' is not a number.", param_hint=f"'{option}'")
    return value


def one_of(option: str, text: str, choices: Sequence[Word]) -> Word:
    for choice in choices:
        if choice == text.strip().casefold():
            return choice
    raise typer.BadParameter(f"'{text}' is not one of {', '.join(choices)}.", param_hint=f"'{option}'")
