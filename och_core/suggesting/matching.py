"""What the cohort calls the trial's columns and labels."""

import re
from collections.abc import Collection

import pandas as pd

from och_core.clues import Survey
from och_core.clues.column import Column
from och_core.clues.traits import trait_of
from och_core.domain.labels import distinct_labels, distinct_values
from och_core.domain.numbers import holds_numbers
from och_core.limits import MAX_CATEGORIES

_MOST_TO_MATCH = 12


def counterpart(column: str, trial: Survey, cohort: Survey, taken: Collection[str] = ()) -> str | None:
    """The cohort's column of the same name or, if only one has it, the same meaning: "age" and "Age (years)"."""
    if column in cohort:
        return None if column in taken else column
    ours = trial[column]
    for key in (_spelling, _meaning, _label, _trait):
        found = cohort.with_same(key, ours)
        if key is not _spelling:
            # Its own namesake in the trial has the better claim.
            found = [other for other in found if other.kind == ours.kind and not trial.with_same(_spelling, other)]
        if found:
            return found[0].name if len(found) == 1 and found[0].name not in taken else None
    return None


def _spelling(column: Column) -> object:
    """Without case and separators, except between two numbers."""
    return re.sub(r"(?<!\d) | (?!\d)", "", column.phrases[0]) or None


def _meaning(column: Column) -> object:
    meaning = column.meaning
    return (meaning.measure, meaning.when, meaning.visit) if meaning.plain else None


def _label(column: Column) -> object:
    """A label may match the other file's label, or its name."""
    return column.phrases[-1], column.meaning.when


def _trait(column: Column) -> object:
    """ "Male" and "female" both give the sex, but their yes means the opposite."""
    is_yes_no = any(word in ("male", "female") for word in column.phrases[0].split())
    return None if is_yes_no else trait_of(column) or None


def labels_in(column: pd.Series) -> list[str]:
    """The column's labels, or none if they are too many to choose among."""
    return list(distinct_labels(distinct_values(column)).values()) if column.nunique() <= MAX_CATEGORIES else []


def unmatched_labels(trial: pd.Series, cohort: pd.Series) -> tuple[list[str], list[str]]:
    """The cohort's labels that may be other spellings of the trial's, and the trial's labels."""
    if holds_numbers(trial) and holds_numbers(cohort) and max(trial.nunique(), cohort.nunique()) > 2:
        return [], []
    ours, theirs = (distinct_labels(labels_in(column)) for column in (trial, cohort))
    strays = [label for key, label in theirs.items() if key not in ours]
    if strays and len(ours) == len(theirs) == 2:  # With 0/1 against 1/2, even the shared code may differ in meaning.
        strays = list(theirs.values())
    return (strays, list(ours.values())) if ours and len(strays) <= _MOST_TO_MATCH else ([], [])
