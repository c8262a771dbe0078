"""A trial as its paper reports it. Figures are kept as they were given, so that a half-filled form loses nothing."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, field, replace
from numbers import Integral, Real
from typing import Any, Literal, Self, get_args

from och_core.domain.labels import label_text, name_key
from och_core.errors import InputError, quoted
from och_core.setup.parts import several, tidy

Pair = tuple[str, str]
Figures = Any
"""A number, several in a tuple or by label, or text."""
Brackets = Literal["SD", "standard error", "interval", "quartiles", "range"]
BLANK: Pair = ("", "")
ARM_FORMS = ("means", "medians", "geometric_means", "events", "percentages", "event_free", "rates")
ESTIMATE_FORMS = ("difference", "hazard_ratio", "odds_ratio", "risk_ratio", "rate_ratio")
_PAIRS = (*ARM_FORMS, "sds", "standard_errors", "patients")
MORE_ARMS = "Of a trial with more arms, give the two that you compare, and an estimate only if it is of those two."


def cell(figures: Any) -> str:
    """Figures as a paper would print them: (54.2, 8.1) is "54.2 (8.1)". Text stays as it is."""
    if figures is None or isinstance(figures, str):
        return (figures or "").strip()
    if hasattr(figures, "items"):
        return "; ".join(f"{label_text(label)}: {cell(share)}" for label, share in figures.items())
    first, *rest = [label_text(figure) for figure in several(figures)] or [""]
    return f"{first} ({' to '.join(rest)})" if rest else first


def _kept(figures: Any) -> Figures:
    """As plain values, which a set-up's file can hold."""
    if hasattr(figures, "items"):
        return {label: _kept(share) for label, share in figures.items()}
    if isinstance(figures, Real) and not isinstance(figures, bool) and math.isfinite(figures):
        return int(figures) if isinstance(figures, Integral) else float(figures)
    is_several = isinstance(figures, Iterable) and not isinstance(figures, str | bytes)
    return tuple(map(_kept, several(figures))) if is_several else cell(figures)


def _pair(name: str, figures: Any) -> tuple[Figures, Figures]:
    given = several(figures) or BLANK
    if len(given) != 2 or isinstance(figures, Mapping):
        raise InputError(f"The paper's '{name}' must be a pair, (control, treated), not {figures!r:.80}. {MORE_ARMS}")
    return _kept(given[0]), _kept(given[1])


class _AsPrinted:
    """Two are equal if they would be printed alike, whether their figures are numbers or text."""

    def _cells(self) -> tuple[object, ...]:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._cells() == other._cells()

    def __hash__(self) -> int:
        return hash(self._cells())


@dataclass(frozen=True, eq=False)
class Result(_AsPrinted):
    """What a paper reports of one outcome: each arm's figure, an estimate that compares them, or both.

    Pairs are (control, treated). A figure is a number, a number followed by what is in its brackets, or text as it
    is copied: ``12.9``, ``(12.9, 6.1)``, ``(0.75, 0.64, 0.89)``, ``"0.75 (90% CI 0.66–0.86)"``.

    Attributes
    ----------
    means, medians, geometric_means
        Of a score, adjusted or not; or the median time to an event.
    sds, standard_errors
        Of the `means`, if they are not in their brackets.
    events, percentages, event_free, rates
        How many patients had the outcome; what percentage had it; what percentage did not; or events per time.
    brackets
        What the arms' brackets hold, unless they say so: by default an SD, an interval, or a median's quartiles.
    difference, hazard_ratio, odds_ratio, risk_ratio, rate_ratio
        Treated against control, with its interval. A ratio of geometric means is a `rate_ratio`.
    level
        That of the intervals, unless they say so.
    control_first
        The estimate is control against treated.
    is_change
        Whether the scores are changes from baseline. None takes them to be as the cohort's are.
    factor
        Turns scores into the cohort's unit. It is -1 for a fall that is printed without its sign.
    counts_opposite
        The paper counts the patients without the outcome, as survivors where the cohort counts deaths.
    patients
        How many were analysed, if not all.
    time, unit
        When the outcome was measured, or the length of follow-up, as "5 years"; and the unit of its figures.
    """

    means: Figures = BLANK
    sds: Figures = BLANK
    standard_errors: Figures = BLANK
    medians: Figures = BLANK
    geometric_means: Figures = BLANK
    events: Figures = BLANK
    percentages: Figures = BLANK
    event_free: Figures = BLANK
    rates: Figures = BLANK
    brackets: Brackets | None = None
    difference: Figures = ""
    hazard_ratio: Figures = ""
    odds_ratio: Figures = ""
    risk_ratio: Figures = ""
    rate_ratio: Figures = ""
    level: float = 0.95
    control_first: bool = False
    is_change: bool | None = None
    factor: float = 1.0
    counts_opposite: bool = False
    patients: Figures = BLANK
    time: Figures = ""
    unit: str = ""

    def __post_init__(self) -> None:
        for name in _PAIRS:
            object.__setattr__(self, name, _pair(name, getattr(self, name)))
        for name in (*ESTIMATE_FORMS, "time"):
            object.__setattr__(self, name, _kept(getattr(self, name)))
        object.__setattr__(self, "unit", cell(self.unit))
        tidy(self, level=float, factor=float)
        if self.brackets not in (None, *get_args(Brackets)):
            raise InputError(f"Brackets cannot hold '{self.brackets}'. Choose one of {quoted(get_args(Brackets))}.")

    def as_text(self) -> Self:
        """With each figure as a paper would print it."""
        cells: dict[str, Any] = {name: tuple(map(cell, getattr(self, name))) for name in _PAIRS}
        cells |= {name: cell(getattr(self, name)) for name in (*ESTIMATE_FORMS, "time")}
        return replace(self, **cells)

    def _cells(self) -> tuple[object, ...]:
        return astuple(self.as_text())

    @property
    def arm_forms(self) -> list[str]:
        """The forms in which the arms' figures are given."""
        return [name for name in ARM_FORMS if any(map(cell, getattr(self, name)))]

    @property
    def estimate_forms(self) -> list[str]:
        return [name for name in ESTIMATE_FORMS if cell(getattr(self, name))]


@dataclass(frozen=True, eq=False)
class PublishedTrial(_AsPrinted):
    """It takes the place of the trial's table, and may be incomplete. Names are the cohort's columns.

    Attributes
    ----------
    patients
        How many were randomised: (control, treated).
    baseline
        Lines of Table 1, by column: a mean and SD, ``(54.2, 8.1)``; a median and quartiles, ``(54, 47, 61)``; or the
        shares of categories or bands, ``{"F": 0.52}``, ``{"<65": "312 (52%)"}``. Text is taken too.
    results
        A `Result` for each outcome, by column. One that the cohort lacks has any name.
    citation
        The paper, as the consult and the handout name it.
    """

    patients: Figures = BLANK
    baseline: Mapping[str, Figures] = field(default_factory=dict)
    results: Mapping[str, Result] = field(default_factory=dict)
    citation: str = ""

    def __post_init__(self) -> None:
        lines = {str(name): _kept(line) for name, line in dict(self.baseline or ()).items()}
        results = {str(name): result for name, result in dict(self.results or ()).items()}
        if others := [name for name, result in results.items() if not isinstance(result, Result)]:
            raise InputError(
                f"The paper's result for {quoted(others)} must be a Result, as in Result(events=(12, 30))."
            )
        object.__setattr__(self, "patients", _pair("patients", self.patients))
        object.__setattr__(self, "baseline", {name: lines[name] for name in sorted(lines) if cell(lines[name])})
        object.__setattr__(self, "results", {n: results[n] for n in sorted(results) if results[n] != Result()})
        object.__setattr__(self, "citation", cell(self.citation))

    @property
    def counts(self) -> Pair:
        """The `patients`, as text."""
        return cell(self.patients[0]), cell(self.patients[1])

    @property
    def lines(self) -> tuple[tuple[str, str], ...]:
        """Each line of Table 1: its name and its text."""
        return tuple((name, cell(line)) for name, line in self.baseline.items())

    def _cells(self) -> tuple[object, ...]:
        return self.counts, self.lines, tuple(self.results.items()), self.citation

    def line(self, name: str) -> str:
        """One line of Table 1, or no text."""
        return next((line for own, line in self.lines if name_key(own) == name_key(name)), "")

    def result(self, name: str) -> Result:
        """One outcome's result as text, or an empty one."""
        return self._given(name).as_text()

    def _given(self, name: str) -> Result:
        return next((result for own, result in self.results.items() if name_key(own) == name_key(name)), Result())

    def with_line(self, name: str, line: Any) -> Self:
        others = {own: given for own, given in self.baseline.items() if name_key(own) != name_key(name)}
        return replace(self, baseline=others | {name: line})

    def with_result(self, name: str, **changes: Any) -> Self:
        others = {own: result for own, result in self.results.items() if name_key(own) != name_key(name)}
        return replace(self, results=others | {name: replace(self._given(name), **changes)})
