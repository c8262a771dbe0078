"""What a set-up still needs or may have got wrong, as data that a page can put beside the right control."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from och_core.errors import InputError
from och_core.setup.parts import Side
from och_core.setup.plain import PlainSetup

Control = Literal[
    "file",
    "rows",
    "treatment",
    "arms",
    "patient",
    "visits",
    "outcome",
    "baseline",
    "levels",
    "event",
    "horizon",
    "direction",
    "covariates",
    "names",
    "rules",
    "words",
    "cluster",
    "weight",
    "start",
    "entry",
    "exposure",
    "adjust",
    "paper",
]
Severity = Literal["needed", "problem", "question", "warning"]
NAMES = "names"
"""The topic of the questions about names, whose answers change no fit."""


@dataclass(frozen=True)
class Place:
    """A control and, where they apply, its file, its outcome's position and the trial's name for its column."""

    control: Control
    side: Side | None = None
    outcome: int | None = None
    column: str | None = None


@dataclass(frozen=True)
class Option:
    """One answer to a question, and the set-up once it is given."""

    label: str
    setup: PlainSetup


@dataclass(frozen=True)
class Issue:
    """Something to tell the user, in plain text that may quote their file.

    Attributes
    ----------
    severity
        A choice is "needed", or is a "problem": no study can be made. A "question" should be answered before
        fitting; Python goes ahead with a warning. A "warning" is advice.
    options
        The ways to settle it in one step, if there are any.
    hint
        How to settle it with the keywords of `Study` or `read_table`.
    """

    severity: Severity
    place: Place
    text: str
    options: tuple[Option, ...] = ()
    hint: str = ""

    @property
    def blocks(self) -> bool:
        return self.severity in ("needed", "problem")

    @property
    def in_python(self) -> str:
        return f"{self.text} {self.hint}".strip()


def ask(
    setup: PlainSetup, key: str, place: Place, text: str, *options: Option, as_is: str, hint: str = ""
) -> Iterator[Issue]:
    """A question whose last answer, `as_is`, changes nothing. After that answer it is not asked again.

    `key` is "topic: column", in the trial's or the cohort's name for the column.
    """
    if key not in setup.confirmed:
        yield Issue("question", place, text, (*options, Option(as_is, setup.confirming(key))), hint)


class SetupError(InputError):
    """An `InputError` that knows which choice caused it."""

    def __init__(self, text: str, place: Place, options: tuple[Option, ...] = (), hint: str = "") -> None:
        self.issue = Issue("problem", place, text, options, hint)
        super().__init__(self.issue.in_python)

    def __reduce__(self) -> tuple[type["SetupError"], tuple[object, ...]]:
        return type(self), (self.issue.text, self.issue.place, self.issue.options, self.issue.hint)


@contextmanager
def at(
    control: Control, side: Side | None = None, outcome: int | None = None, column: str | None = None
) -> Iterator[None]:
    """Give a place to any `InputError` that has none yet."""
    try:
        yield
    except SetupError:
        raise
    except InputError as error:
        raise SetupError(str(error), Place(control, side, outcome, column)) from None
