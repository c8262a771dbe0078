"""Each arm's mean score, however the paper summarises it. What it leaves out is taken from the cohort's shape."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from och_core.arrays import Floats
from och_core.building.published.cells import Cell
from och_core.building.published.entries import Entry
from och_core.errors import InputError, quoted
from och_core.setup.published import Brackets

_MEDIAN_ERROR = math.sqrt(math.pi / 2)
_NORMAL_QUARTILES = 1.349
_SIZES: dict[Brackets, int] = {"SD": 1, "standard error": 1, "interval": 2, "quartiles": 2, "range": 2}


@dataclass(frozen=True)
class Arm:
    """In the cohort's unit. `sd` is NaN if the paper does not tell, and the mean's error is `errors` SDs."""

    mean: float
    sd: float
    errors: float
    brackets: Brackets | None
    rounding: float


def read_arms(entry: Entry) -> tuple[list[Arm], tuple[str, ...]]:
    """Both arms or none, and notes on how they were read."""
    instead = "It is a score: enter each arm's mean or median, or their difference. To count patients, make it yes/no."
    form = entry.form("means", "rates", "medians", "geometric_means", instead=instead)
    if form is None:
        return [], ()
    cells = list(zip(entry.cells(form), entry.patients, strict=True))
    known = entry.peers.after[entry.peers.has_after()]
    with entry.at("arms"):
        if form in ("means", "rates"):
            return [_of_mean(entry, arm, *each) for arm, each in enumerate(cells)], ()
        arms = (
            _of_geometric(entry, cells, known) if form != "medians" else [_of_median(entry, *c, known) for c in cells]
        )
    return arms, (
        f"The paper's {form.replace('_', ' ')} are turned into means: {arms[0].mean:.4g} and {arms[1].mean:.4g}.",
    )


def brackets_of(entry: Entry, cell: Cell, of_two: Brackets) -> Brackets | None:
    """What the text says, or else the result, or else what is usual."""
    if not cell.others:
        return None
    brackets = cell.brackets or entry.result.brackets or ("SD" if len(cell.others) == 1 else of_two)
    if _SIZES[brackets] != len(cell.others) and brackets != "quartiles":
        wanted = "one number" if _SIZES[brackets] == 1 else "both ends"
        raise InputError(
            f"The brackets of {quoted([cell.text])} are said to hold the {brackets}, which needs {wanted}."
        )
    return brackets


def _sd(entry: Entry, cell: Cell, brackets: Brackets | None, patients: int) -> float:
    if brackets is None:
        return math.nan
    width = cell.spread if len(cell.others) == 1 else cell.ends[1] - cell.ends[0]
    if brackets == "interval":
        return entry.standard_error(cell, width, patients - 1) * math.sqrt(patients)
    expected_range = 2 * float(ndtri((patients - 0.375) / (patients + 0.25)))
    in_sds = {"SD": 1, "standard error": patients**-0.5, "quartiles": _NORMAL_QUARTILES, "range": expected_range}
    return width / in_sds[brackets] or math.nan


def _of_mean(entry: Entry, arm: int, cell: Cell, patients: int) -> Arm:
    brackets = brackets_of(entry, cell, "interval")
    sd, factor = _sd(entry, cell, brackets, patients), entry.result.factor
    apart: tuple[tuple[str, Brackets], ...] = (("sds", "SD"), ("standard_errors", "standard error"))
    for name, kind in apart:
        if cells := entry.cells(name):
            brackets, sd = kind, _sd(entry, Cell(cells[arm].text, cell.value, (cells[arm].value,)), kind, patients)
    return Arm(cell.value * factor, sd * abs(factor), patients**-0.5, brackets, cell.last_digit * abs(factor))


def _of_median(entry: Entry, cell: Cell, patients: int, known: Floats) -> Arm:
    """The cohort's outcomes, moved to the paper's median and stretched to its quartiles."""
    brackets, factor = brackets_of(entry, cell, "quartiles"), entry.result.factor
    sd = _sd(entry, cell, brackets, patients) * abs(factor) / (_MEDIAN_ERROR if brackets == "interval" else 1)
    mean, errors = cell.value * factor, _MEDIAN_ERROR / math.sqrt(patients)
    if len(known) and known.std() > 0:
        low, median, high = np.quantile(known, [0.25, 0.5, 0.75])
        by_quartiles = brackets == "quartiles" and high > low and sd > 0
        stretch = sd * _NORMAL_QUARTILES / (high - low) if by_quartiles else 1.0
        # A range says little of a skewed score's spread.
        sd = stretch * known.std() if by_quartiles or brackets == "range" else sd
        skew = (known.mean() - median) / known.std()
        mean += stretch * skew * known.std()
        # A median of whole points is off by up to half of one, and quartiles are noisy too.
        errors = math.hypot(errors, errors * skew, entry.profile.scale.step / math.sqrt(12) / known.std())
    return Arm(float(mean), float(sd), errors, None, cell.last_digit * abs(factor))


def _of_geometric(entry: Entry, cells: list[tuple[Cell, int]], known: Floats) -> list[Arm]:
    """Log-normal outcomes, with one spread for both arms, so that their ratio stays the paper's."""
    if any(min((cell.value * entry.result.factor, *cell.others)) <= 0 for cell, _ in cells):
        raise InputError("A geometric mean and its limits are above zero. Enter a change as each arm's mean.")
    spreads = [spread for cell, patients in cells if (spread := _log_sd(entry, cell, patients))]
    if not spreads and np.sum(known > 0) < 2:
        raise InputError("Enter each geometric mean with its interval, as in 12.3 (10.1 to 14.9).")
    variance = float(np.mean(np.square(spreads)) if spreads else np.log(known[known > 0]).var())
    if not 0 < variance < 16:
        raise InputError("These geometric means have an impossible spread. Check what their brackets hold.")
    means = [cell.value * entry.result.factor * math.exp(variance / 2) for cell, _ in cells]
    variation = math.sqrt(math.expm1(variance))
    return [
        Arm(
            mean,
            mean * variation,
            math.sqrt(variance / patients) / variation,
            None,
            cell.last_digit * mean / cell.value,
        )
        for mean, (cell, patients) in zip(means, cells, strict=True)
    ]


def _log_sd(entry: Entry, cell: Cell, patients: int) -> float | None:
    """From two ends, a coefficient of variation in per cent, or a geometric SD."""
    brackets = brackets_of(entry, cell, "interval")
    if len(cell.others) == 2:
        logs = Cell(cell.text, math.log(cell.value), tuple(map(math.log, cell.ends)), level=cell.level)
        return _sd(entry, logs, brackets, patients)
    if cell.others and cell.percent is not None:
        return math.sqrt(math.log1p((cell.spread / 100) ** 2))
    if cell.others and (brackets != "SD" or cell.spread <= 1):
        raise InputError(
            f"Cannot use the brackets of {quoted([cell.text])}. Enter an interval, a geometric SD (above 1), a "
            "coefficient of variation (as 45%), or the geometric mean alone."
        )
    return math.log(cell.spread) if cell.others else None
