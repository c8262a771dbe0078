"""A trial as its paper reports it. Every cell is kept as text, so that a half-filled form loses nothing."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, Self, get_args

from och_core.domain.labels import label_text, name_key
from och_core.errors import InputError, quoted
from och_core.setup.parts import several, tidy

Pair = tuple[str, str]
Brackets = Literal["SD", "standard error", "interval", "quartiles", "range"]
BLANK: Pair = ("", "")
ARM_FORMS = ("means", "medians", "geometric_means", "events", "percentages", "event_free", "rates")
ESTIMATE_FORMS = ("difference", "hazard_ratio", "odds_ratio", "risk_ratio", "rate_ratio")
MORE_ARMS = "Of a trial with more arms, give the two that you compare, and an estimate only if it is of those two."


def cell(figures: Any) -> str:
    """Figures as a paper would print them: (54.2, 8.1) is "54.2 (8.1)". Text stays as it is."""
    if figures is None or isinstance(figures, str):
        return (figures or "").strip()
    if hasattr(figures, "items"):
        return "; ".join(f"{label_text(label)}: {cell(share)}" for label, share in figures.items())
    first, *rest = [label_text(float(f) if isinstance(f, Real) else f) for f in several(figures)] or [""]
    return f"{first} ({' to '.join(rest)})" if rest else first


def _pair(name: str, figures: Any) -> Pair:
    given = several(figures) or BLANK
    if len(given) != 2 or isinstance(figures, Mapping):
        raise InputError(f"The paper's '{name}' must be a pair, (control, treated), not {figures!r:.80}. {MORE_ARMS}")
    return cell(given[0]), cell(given[1])


@dataclass(frozen=True)
class Result:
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

    means: Pair = BLANK
    sds: Pair = BLANK
    standard_errors: Pair = BLANK
    medians: Pair = BLANK
    geometric_means: Pair = BLANK
    events: Pair = BLANK
    percentages: Pair = BLANK
    event_free: Pair = BLANK
    rates: Pair = BLANK
    brackets: Brackets | None = None
    difference: str = ""
    hazard_ratio: str = ""
    odds_ratio: str = ""
    risk_ratio: str = ""
    rate_ratio: str = ""
    level: float = 0.95
    control_first: bool = False
    is_change: bool | None = None
    factor: float = 1.0
    counts_opposite: bool = False
    patients: Pair = BLANK
    time: str = ""
    unit: str = ""

    if TYPE_CHECKING:  # It takes numbers as well as the text that it keeps.

        def __init__(self, **figures: Any) -> None: ...

    def __post_init__(self) -> None:
        for name in (*ARM_FORMS, "sds", "standard_errors", "patients"):
            object.__setattr__(self, name, _pair(name, getattr(self, name)))
        for name in (*ESTIMATE_FORMS, "time", "unit"):
            object.__setattr__(self, name, cell(getattr(self, name)))
        tidy(self, level=float, factor=float)
        if self.brackets not in (None, *get_args(Brackets)):
            raise InputError(f"Brackets cannot hold '{self.brackets}'. Choose one of {quoted(get_args(Brackets))}.")

    @property
    def arm_forms(self) -> list[str]:
        """The forms in which the arms' figures are given."""
        return [name for name in ARM_FORMS if any(getattr(self, name))]

    @property
    def estimate_forms(self) -> list[str]:
        return [name for name in ESTIMATE_FORMS if getattr(self, name)]


@dataclass(frozen=True)
class PublishedTrial:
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

    patients: Pair = BLANK
    baseline: tuple[tuple[str, str], ...] = ()
    results: tuple[tuple[str, Result], ...] = ()
    citation: str = ""

    if TYPE_CHECKING:

        def __init__(
            self, patients: Any = BLANK, baseline: Any = (), results: Any = (), citation: str = ""
        ) -> None: ...

    def __post_init__(self) -> None:
        lines = {str(name): cell(line) for name, line in dict(self.baseline or ()).items()}
        results = {str(name): result for name, result in dict(self.results or ()).items()}
        if others := [name for name, result in results.items() if not isinstance(result, Result)]:
            raise InputError(
                f"The paper's result for {quoted(others)} must be a Result, as in Result(events=(12, 30))."
            )
        object.__setattr__(self, "patients", _pair("patients", self.patients))
        object.__setattr__(self, "baseline", tuple(sorted((name, line) for name, line in lines.items() if line)))
        object.__setattr__(self, "results", tuple((n, results[n]) for n in sorted(results) if results[n] != Result()))
        object.__setattr__(self, "citation", cell(self.citation))

    @property
    def counts(self) -> Pair:
        """The `patients`, as text."""
        return cell(self.patients[0]), cell(self.patients[1])

    @property
    def lines(self) -> tuple[tuple[str, str], ...]:
        """Each line of Table 1: its name and its text."""
        return self.baseline

    def line(self, name: str) -> str:
        """One line of Table 1, or no text."""
        return next((line for own, line in self.baseline if name_key(own) == name_key(name)), "")

    def result(self, name: str) -> Result:
        """One outcome's result, or an empty one."""
        return next((result for own, result in self.results if name_key(own) == name_key(name)), Result())

    def with_line(self, name: str, line: Any) -> Self:
        others = {own: text for own, text in self.baseline if name_key(own) != name_key(name)}
        return replace(self, baseline=tuple((others | {name: line}).items()))

    def with_result(self, name: str, **changes: Any) -> Self:
        others = {own: result for own, result in self.results if name_key(own) != name_key(name)}
        return replace(self, results=tuple((others | {name: replace(self.result(name), **changes)}).items()))
