"""One variable in two files: whether they use the same labels and the same unit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from och_core.arrays import Floats
from och_core.building.sources import Source
from och_core.domain.labels import is_number, label_key, label_text, labels_of, recoded
from och_core.errors import quoted
from och_core.limits import MAX_OUTCOME_LEVELS
from och_core.once import once
from och_core.setup.issues import Issue, Option, Place, ask
from och_core.setup.plain import PlainSetup

_COMMON_FACTORS = (10, 12, 100, 1000)


@dataclass(frozen=True)
class Column:
    """One file's column of a variable, under that file's `name`."""

    source: Source
    name: str
    values: pd.Series

    @classmethod
    def of(cls, source: Source, name: str) -> "Column":
        return cls(source, name, source.column(name))

    @property
    def codes(self) -> dict[str, float]:
        return self.source.codes(self.name)

    @property
    def has_had_two_values(self) -> bool:
        """Now, or when the file was set up."""
        seen = dict(self.source.file.seen).get(self.name)
        return len(seen) <= 2 if seen is not None else self.values.nunique() <= 2

    @once
    def labels(self) -> dict[str, str]:
        """By key. Empty for a column with too many values to be categories."""
        is_many = any(part.nunique() > MAX_OUTCOME_LEVELS for part in (self.values.iloc[:1_000], self.values))
        return {} if is_many else labels_of(self.values)


def share_labels(columns: Sequence[Column], place: Place) -> tuple[list[Column], list[Issue]]:
    """Where one file declares what its codes mean and the other has the bare codes, read those alike, and ask."""
    labelled = next((column for column in columns if column.codes), None)
    if labelled is None:
        return list(columns), []
    meanings = {label_text(code): label for label, code in labelled.codes.items()}
    shared = []
    issues: list[Issue] = []
    for column in columns:
        found = set(column.labels.values())
        if not column.codes and found and found <= meanings.keys() and not found <= set(meanings.values()):
            side, lender = column.source.side, labelled.source.side
            listed = ", ".join(f"{code} is {label}" for code, label in meanings.items() if code in found)
            text = f"The {side} has bare codes in '{column.name}'. They are read as the {lender} labels them: {listed}."
            is_plain = all(label_key(code) == label_key(label) for code, label in meanings.items())
            if side != lender and not is_plain:
                issues += ask(
                    column.source.setup,
                    f"codes: {column.name}",
                    place,
                    text,
                    as_is=f"That is right for '{column.name}'",
                )
            column = Column(column.source, column.name, recoded(column.values, meanings))
        shared.append(column)
    return shared, issues


def matchings(trial: Column, cohort: Column) -> tuple[Option, ...]:
    """Both ways to pair two labels with two others. Words are kept rather than codes."""
    if not len(trial.labels) == len(cohort.labels) == 2 or trial.labels.keys() == cohort.labels.keys():
        return ()
    is_coded = [all(map(is_number, column.labels.values())) for column in (trial, cohort)]
    changed, kept = (trial, cohort) if is_coded == [True, False] else (cohort, trial)
    (one, other), targets = changed.labels.values(), list(kept.labels.values())
    return tuple(
        Option(
            f"In '{changed.name}', the {changed.source.side}'s '{one}' is '{first}', and '{other}' is '{second}'",
            changed.source.recoding(changed.source.setup, changed.name, {one: first, other: second}),
        )
        for first, second in (targets, targets[::-1])
    )


def as_missing(columns: Sequence[Column], labels: Sequence[str]) -> Option:
    setup: PlainSetup = columns[0].source.setup
    for column in columns:
        setup = column.source.recoding(setup, column.name, dict.fromkeys(labels))
    return Option(f"Treat {quoted(labels)} in '{columns[0].name}' as missing", setup)


def about_two_codes(trial: Column, cohort: Column, place: Place) -> Iterator[Issue]:
    """0 and 1 in one file, but 1 and 2 in the other."""
    if options := matchings(trial, cohort):
        ours, theirs = (" and ".join(column.labels.values()) for column in (trial, cohort))
        text = (
            f"'{trial.name}' is coded {ours} in the trial, but {theirs} in the cohort. If they mean the same, "
            "match the labels or use the same codes."
        )
        as_is = f"'{trial.name}' holds amounts"
        yield from ask(trial.source.setup, f"codes: {trial.name}", place, text, *options, as_is=as_is)


def ratio_apart(first: Floats, second: Floats) -> float:
    """The second's median over the first's, if the two hardly overlap. Otherwise 1."""
    known = [values[~np.isnan(values)] for values in (first, second)]
    if not all(map(len, known)):
        return 1.0
    (low_1, mid_1, high_1), (low_2, mid_2, high_2) = (np.percentile(values, [15, 50, 85]) for values in known)
    # A ratio means something only for quantities that stay clear of zero.
    return float(mid_2 / mid_1) if (low_1 > high_2 or low_2 > high_1) and min(low_1, low_2) > 0 else 1.0


def exceeds(ratio: float, times: float) -> bool:
    return max(ratio, 1 / ratio) > times


def conversions(source: Source, names: Sequence[str], ratio: float) -> Iterator[Option]:
    """The common changes of unit that would about undo `ratio`, for some columns of one file."""
    size = max(ratio, 1 / ratio)
    for factor in _COMMON_FACTORS:
        if abs(math.log(size / factor)) < (0.1 if factor == 12 else 0.6):
            label = f"{'Divide' if ratio > 1 else 'Multiply'} the {source.side}'s {quoted(names)} by {factor}"
            yield Option(label, source.multiplying(names, 1 / factor if ratio > 1 else float(factor)))


def same_units(name: str) -> str:
    return f"The units of '{name}' are the same"


def in_other_units(name: str, trial: Floats, cohort: Floats) -> str:
    return (
        f"'{name}' is typically {np.nanmedian(trial):.4g} in the trial but {np.nanmedian(cohort):.4g} in the cohort. "
        "If the two files use different units, convert one of them."
    )
