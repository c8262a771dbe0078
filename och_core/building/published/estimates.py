"""A paper's estimate of the effect: read it, and hold it against the arms' own figures."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from och_core.building.published.cells import Cell, read_cell
from och_core.building.published.entries import Entry
from och_core.domain.reported import Figure, Measure
from och_core.errors import InputError, quoted
from och_core.setup.issues import Issue

_MEASURES: dict[str, Measure] = {
    "difference": "difference",
    "hazard_ratio": "hazard ratio",
    "odds_ratio": "odds ratio",
    "risk_ratio": "risk ratio",
    "rate_ratio": "hazard ratio",
}
# In standard errors. Adjusting for baseline moves an estimate from the arms' plain figures by about one.
_AGAINST, _APART, _OFF_CENTRE = 0.5, 4.0, 0.75


@dataclass(frozen=True)
class Estimate:
    """Treated against control. Its figure's standard error is NaN if it came without an interval."""

    form: str
    cell: Cell
    figure: Figure

    @property
    def words(self) -> str:
        return f"{self.form.replace('_', ' ')} of {self.cell.text}"

    @property
    def has_interval(self) -> bool:
        return not math.isnan(self.figure.standard_error)

    def times(self, factor: float) -> "Estimate":
        return replace(self, figure=self.figure.times(factor))


def read_estimates(entry: Entry) -> list[Estimate]:
    with entry.at("estimate"):
        return [_read(entry, form) for form in entry.result.estimate_forms]


def _read(entry: Entry, form: str) -> Estimate:
    cell, measure = read_cell(getattr(entry.result, form)), _MEASURES[form]
    is_ratio = measure != "difference"
    if is_ratio and min((cell.value, *cell.others)) <= 0:
        raise InputError(f"A ratio and its limits are above zero, unlike {quoted([cell.text])}. Is it a difference?")
    if is_ratio and (cell.is_percent or len(cell.others) == 1):
        raise InputError(f"Enter the ratio and both ends of its interval, as 0.75 (0.64 to 0.89), not '{cell.text}'.")
    scaled = math.log if is_ratio else float
    error = cell.spread if len(cell.others) == 1 else math.nan
    if len(cell.others) == 2:
        low, high = map(scaled, cell.ends)
        error = entry.standard_error(cell, high - low, None if is_ratio else sum(entry.patients) - 2)
    return Estimate(
        form, cell, Figure(measure, scaled(cell.value), error).times(-1 if entry.result.control_first else 1)
    )


def alone(entry: Entry, estimate: Estimate) -> Figure:
    """An estimate that must do without the arms' figures."""
    if not estimate.has_interval:
        text = f"The {estimate.words} has no interval. Add it, as in 0.75 (0.64 to 0.89), or enter each arm's figure."
        raise entry.problem("estimate", text)
    return estimate.figure


def about_interval(entry: Entry, estimate: Estimate) -> Iterator[Issue]:
    """An estimate far from the middle of its interval has usually lost a sign or a digit."""
    cell, scaled = estimate.cell, float if estimate.form == "difference" else math.log
    if len(cell.others) == 2:
        low, high = map(scaled, cell.ends)
        rounding = scaled(cell.value + cell.last_digit) - scaled(cell.value)
        if abs(scaled(cell.value) - (low + high) / 2) > _OFF_CENTRE * (high - low) / 4 + min(
            rounding, (high - low) / 8
        ):
            text = (
                f"For '{entry.name}', the {estimate.words} is far from the middle of its interval. Is it copied right?"
            )
            yield from entry.ask("interval", "estimate", text, as_is="It is as printed")


def against_arms(entry: Entry, estimate: Estimate, implied: Figure, rounding: float = 0.0) -> list[Issue]:
    """`implied` is the same measure from the arms. While a question is open, only they are used."""
    value, error = estimate.figure.value, max(implied.standard_error, 0)
    error = max(error, estimate.figure.standard_error) if estimate.has_interval else error
    gap = (abs(value - implied.value) - rounding) / error
    theirs = f"{implied.value:+.3g}" if implied.measure == "difference" else f"{math.exp(implied.value):.2f}"
    stated = f"For '{entry.name}', the {estimate.words}"
    control, treated = entry.profile.arms
    if value * implied.value < 0 and gap > _AGAINST:
        text = (
            f"{stated} goes against the arms' own figures, which give {theirs} for {treated} against {control}. Is it "
            "the other way round, or are the arms swapped? Until that is said, only the arms' figures are used."
        )
        turned = entry.option("Turn the estimate round", control_first=not entry.result.control_first)
        hint = "If it is control against treated, give control_first=True."
        return entry.ask("direction", "estimate", text, turned, as_is="Use the estimate as it is", hint=hint)
    if gap > _APART:
        text = (
            f"{stated} is far from the {theirs} that the arms' own figures give. Are both of this outcome, and of "
            "these two arms? Until that is said, only the arms' figures are used."
        )
        return entry.ask("direction", "estimate", text, as_is="Use the estimate as it is")
    return []


def disagrees(estimate: Estimate, implied: Figure) -> bool:
    """Whether an estimate that was confirmed as it is says something else than the arms."""
    gap = abs(estimate.figure.value - implied.value) / max(implied.standard_error, estimate.figure.standard_error)
    return estimate.has_interval and gap > (_AGAINST if estimate.figure.value * implied.value < 0 else _APART)
