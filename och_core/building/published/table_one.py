"""One line of Table 1, as averages that the stand-ins must have."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from och_core.arrays import Floats, Mask
from och_core.building.published.cells import Cell, count_and_total, labelled_shares, read_columns
from och_core.domain.bands import cut_into_bands, read_bands
from och_core.domain.covariates import Covariate
from och_core.domain.labels import is_number, label_key
from och_core.domain.rules import Rule
from och_core.errors import InputError, quoted

_ROUNDING_OF_SHARES = 0.03


@dataclass(frozen=True)
class Line:
    """`gaps` is patients by figures: how far each is from the paper's figure, in about SDs. Zero where unknown.

    The trial had nobody like the patients who are not `possible`. `centre` and `sd` are the paper's, if it gave them.
    """

    name: str
    values: Floats
    gaps: Floats
    possible: Mask
    centre: float | None = None
    sd: float | None = None
    quartiles: tuple[float, float] | None = None


def read_line(text: str, covariate: Covariate, values: Floats, patients: int) -> Line:
    """`values` are the eligible patients', and `patients` the trial's in both arms."""
    if np.isnan(values).all():
        raise InputError(f"None of the cohort's eligible patients has a '{covariate.name}'. Clear this line.")
    if shares := labelled_shares(text):
        return _of_shares({label: share for label, share in shares.items() if share}, covariate, values, patients)
    if covariate.is_numeric:
        return _of_numbers(read_columns(text), covariate.name, values)
    if set(map(label_key, covariate.codes or covariate.levels)) == {"0", "1"}:
        return _of_shares({"1": text}, covariate, values, patients)
    raise InputError(
        f"'{covariate.name}' holds {quoted(covariate.levels, 8)}. Say whose share each figure is, as in "
        f"'{covariate.levels[0]}: 52%'."
    )


def _of_numbers(columns: list[Cell], name: str, values: Floats) -> Line:
    first, everyone = columns[0], np.ones(len(values), dtype=bool)
    if first.percent is not None and not first.is_percent:
        raise InputError(f"'{name}' is a number. Enter its mean (SD), its median (quartiles), or bands, as '<65: 40%'.")
    if len({len(cell.others) for cell in columns}) > 1:
        raise InputError("These figures are of different kinds. Enter those of all patients, or of one arm.")
    centre, size = float(np.mean([cell.value for cell in columns])), float(np.nanstd(values)) or 1.0
    is_pair = len(first.others) == 2 and first.brackets != "interval"
    said = re.search("(?i)mean|median", first.text)
    is_median = said[0].lower() == "median" if said else is_pair or first.brackets == "quartiles"
    gaps = [_below(values, centre, 0.5) if is_median else (values - centre) / size]
    if is_pair:
        ends = np.array([cell.ends for cell in columns])
        if first.brackets == "range":
            return Line(name, values, _stacked(gaps), ~((values < ends.min()) | (values > ends.max())), centre)
        low, high = ends.mean(axis=0)
        gaps += [_below(values, low, 0.25), _below(values, high, 0.75)]
        return Line(name, values, _stacked(gaps), everyone, centre, quartiles=(low, high))
    if len(first.others) != 1 or first.brackets not in (None, "SD") or is_median:
        return Line(name, values, _stacked(gaps), everyone, centre)
    sd = float(np.sqrt(np.mean([cell.spread**2 + (cell.value - centre) ** 2 for cell in columns])))
    gaps.append(((values - centre) ** 2 - sd**2) / (2 * size * max(size, sd)))
    return Line(name, values, _stacked(gaps), everyone, centre, sd)


def _below(values: Floats, quantile: float, share: float) -> Floats:
    """Patients who tie with a quantile may lie on either side of it."""
    known = values[~np.isnan(values)]
    tied = np.clip((share * len(known) - np.sum(known < quantile)) / max(np.sum(known == quantile), 1), 0, 1)
    return np.where(np.isnan(values), np.nan, 2 * ((values < quantile) + tied * (values == quantile) - share))


def _of_shares(texts: dict[str, str], covariate: Covariate, values: Floats, patients: int) -> Line:
    known, members = ~np.isnan(values), _members(list(texts), covariate, values)
    is_whole = len(texts) > 1 and bool(np.all(members.sum(axis=1)[known] == 1))
    shares = _shares([read_columns(text) for text in texts.values()], patients, is_whole)
    overlap = bool(np.any(members.sum(axis=1) > 1))
    if (total := shares.sum()) > 1 + _ROUNDING_OF_SHARES and not overlap:
        raise InputError(f"The shares of '{covariate.name}' add up to {total:.0%}. Check them.")
    if is_whole and total < 0.8:
        raise InputError(f"The shares of '{covariate.name}' add up to only {total:.0%}. Check them.")
    # What is lacking was rounded away, or not known for some of the trial's patients.
    shares = shares / total if is_whole or (total > 1 and not overlap) else shares
    gaps = np.where(known[:, None], 2 * (members - shares), 0.0)
    absent = members[:, shares == 0].any(axis=1) | (~members.any(axis=1) & (total >= 1) & (not overlap))
    return Line(covariate.name, values, gaps, ~(absent & known))


def _shares(figures: list[list[Cell]], patients: int, is_whole: bool) -> Floats:
    """Bare numbers are shares if none is above one. Otherwise they need the rest of their line to be understood."""
    cells = [cell for columns in figures for cell in columns]
    if any(cell.others or cell.out_of is not None or cell.is_percent for cell in cells):
        return np.array([np.mean([_share(cell, patients) for cell in columns]) for columns in figures])
    numbers = np.array([np.mean([cell.value for cell in columns]) for columns in figures])
    if np.any(numbers < 0):
        raise InputError("A share cannot be negative. Check it.")
    if np.all(numbers <= 1):
        return numbers
    are_counts = not np.any(numbers % 1) and patients / 4 <= numbers.sum() <= patients
    if not (is_whole and (are_counts or abs(numbers.sum() / 100 - 1) <= _ROUNDING_OF_SHARES)):
        raise InputError(f"Is {numbers.max():g} a count or a percentage? Write it like 52%, 312 (52%) or 312/600.")
    return numbers / numbers.sum()


def _share(cell: Cell, patients: int) -> float:
    """Beside its percentage, a count may be of either arm or of both."""
    if cell.out_of is None and not cell.is_percent and len(cell.others) == 1:
        if not 0 <= cell.others[0] <= 100 or not 0 <= cell.value <= patients:
            raise InputError(
                f"{quoted([cell.text])} cannot be a count (percentage) of {patients:,} patients. Check it."
            )
        return cell.others[0] / 100
    count, total = count_and_total(cell, patients)
    return count / total


def _members(labels: list[str], covariate: Covariate, values: Floats) -> Mask:
    """Patients by labels."""
    if not covariate.is_numeric:
        positions = [covariate.position(label) for label in labels]
        if strays := [label for label, position in zip(labels, positions, strict=True) if position is None]:
            raise InputError(
                f"The cohort's '{covariate.name}' is never {quoted(strays)}. Use its own {quoted(covariate.levels, 8)}."
            )
        return values[:, None] == np.array(positions)
    if len(read_bands(labels)) == len(labels) > 1:
        bands = cut_into_bands(pd.Series(values, name=covariate.name), labels, "cohort")
        return np.column_stack([bands == label for label in labels])
    try:
        rules = [Rule.parse(f"x is {label}" if is_number(label) else f"x {label}") for label in labels]
        return np.column_stack(
            [np.zeros((len(values), 0), dtype=bool), *(r.excludes(covariate, values) for r in rules)]
        )
    except InputError:
        raise InputError(
            f"Cannot read {quoted(labels)} as bands of '{covariate.name}'. Write them like '<65: 40%; 65-74: 35%'."
        ) from None


def _stacked(gaps: list[Floats]) -> Floats:
    return np.nan_to_num(np.column_stack(gaps))
