"""What the readers of a paper share: its set-up, where each cell is, and how to ask about one."""

import hashlib
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Any, Literal

from scipy.special import ndtri, stdtrit

from och_core.building.published.cells import Cell, read_cell, read_count
from och_core.domain.profile import PerArm, Profile
from och_core.domain.records import Sample
from och_core.domain.reported import Figure
from och_core.errors import InputError, quoted
from och_core.limits import SMALLEST_ARM
from och_core.setup.issues import Issue, Option, Place, SetupError, ask, at
from och_core.setup.mirroring import result_name
from och_core.setup.plain import PlainSetup
from och_core.setup.published import Pair, PublishedTrial, Result

Part = Literal["arms", "estimate", "time", "patients"]
"""The cells of a result, as the `column` of an issue's place. Without an outcome, that is a line of Table 1."""

_LARGEST_ARM = 10_000_000


@dataclass(frozen=True)
class Paper:
    setup: PlainSetup
    patients: PerArm

    @property
    def trial(self) -> PublishedTrial:
        assert self.setup.published is not None
        return self.setup.published

    def with_line(self, label: str, name: str, line: Any) -> Option:
        return Option(label, replace(self.setup, published=self.trial.with_line(name, line)))

    def ask(self, topic: str, place: Place, text: str, *options: Option, as_is: str, hint: str = "") -> Iterator[Issue]:
        """An answer holds for the figures that it was given about, and no others."""
        outcomes, index = self.setup.outcomes, place.outcome
        name = place.column if index is None else outcomes[index].measure
        figures = self.trial.line(name or "") if index is None else self.trial.result(result_name(outcomes, index))
        key = f"paper's {topic} {hashlib.sha256(ascii(figures).encode()).hexdigest()[:6]}: {name}"
        return ask(self.setup, key, place, text, *options, as_is=as_is, hint=hint)


def read_patients(counts: Pair) -> PerArm:
    if not all(counts):
        raise InputError("Enter how many patients each arm had.")
    control, treated = map(read_count, counts)
    if min(control, treated) < SMALLEST_ARM or max(control, treated) > _LARGEST_ARM:
        raise InputError(f"An arm has {SMALLEST_ARM} to {_LARGEST_ARM:,} patients, not {control:,} and {treated:,}.")
    return control, treated


@dataclass(frozen=True)
class Entry:
    """One outcome's result, beside its `peers`: the stand-ins, with the outcomes that they had in routine care."""

    paper: Paper
    index: int
    profile: Profile
    peers: Sample

    @property
    def name(self) -> str:
        return result_name(self.paper.setup.outcomes, self.index)

    @property
    def result(self) -> Result:
        return self.paper.trial.result(self.name)

    @property
    def patients(self) -> PerArm:
        """Those who were analysed."""
        with self.at("patients"):
            given = zip(self.result.patients, self.paper.patients, strict=True)
            control, treated = (own or str(all_) for own, all_ in given)
            analysed = read_patients((control, treated))
            if any(some > all_ for some, all_ in zip(analysed, self.paper.patients, strict=True)):
                raise InputError("More patients were analysed than the arm had. Check both numbers.")
        return analysed

    def at(self, part: Part) -> AbstractContextManager[None]:
        return at("paper", None, self.index, part)

    def place(self, part: Part) -> Place:
        return Place("paper", None, self.index, part)

    def problem(self, part: Part, text: str, *options: Option) -> SetupError:
        return SetupError(text, self.place(part), options)

    def cells(self, name: str) -> list[Cell]:
        """Both arms' cells of one form, or none."""
        texts = getattr(self.result, name)
        with self.at("arms"):
            if any(texts) and not all(texts):
                raise InputError(f"Only one arm has a figure for '{self.name}'. Enter the other's too.")
            return [read_cell(text) for text in texts if text]

    def form(self, *allowed: str, instead: str) -> str | None:
        """The first of the `allowed` forms that the arms are given in. Any other form alone is refused."""
        given = self.result.arm_forms
        if given and not set(given) & set(allowed):
            raise self.problem("arms", f"'{self.name}' cannot be given as {given[0].replace('_', ' ')}. {instead}")
        return next((name for name in allowed if name in given), None)

    def standard_error(self, cell: Cell, width: float, freedom: int | None = None) -> float:
        """That of an interval so wide."""
        level = cell.level or (self.result.level / 100 if self.result.level > 1 else self.result.level)
        if not 0.5 <= level < 1:
            raise InputError(f"An interval's level is from 50% to under 100%, not {100 * level:g}%.")
        if width <= 0:
            raise InputError(f"The interval in {quoted([cell.text])} has no width. Enter it with more decimals.")
        return width / 2 / float(ndtri((1 + level) / 2) if freedom is None else stdtrit(freedom, (1 + level) / 2))

    def option(self, label: str, **changes: Any) -> Option:
        return Option(label, replace(self.paper.setup, published=self.paper.trial.with_result(self.name, **changes)))

    def ask(self, topic: str, part: Part, text: str, *options: Option, as_is: str, hint: str = "") -> list[Issue]:
        return list(self.paper.ask(topic, self.place(part), text, *options, as_is=as_is, hint=hint))


@dataclass(frozen=True)
class Reading:
    """A result, as `Reported` has it, with what is in doubt."""

    figures: tuple[Figure, ...]
    arms: tuple[Figure, ...] = ()
    sds: tuple[float, float] | None = None
    issues: tuple[Issue, ...] = ()
    notes: tuple[str, ...] = ()
