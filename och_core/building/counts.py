"""Rows that stand for several patients. Each is repeated, so that all that follows sees one row for a patient."""

import numpy as np
import pandas as pd

from och_core.arrays import Floats, Ints
from och_core.clues.weights import names_sampling_weights
from och_core.domain.labels import label_text
from och_core.domain.numbers import read_numbers
from och_core.errors import InputError, quoted
from och_core.limits import MAX_CELLS, MAX_ROWS
from och_core.setup.issues import Option, Place, SetupError
from och_core.setup.parts import Side
from och_core.setup.plain import PlainSetup

COUNTS_HINT = "Leave out weight."


def repeated_rows(setup: PlainSetup, side: Side, column: pd.Series, width: int) -> tuple[Ints, Ints] | None:
    """For each patient, their row and which of its copies they are. None for weights, which are no counts."""
    name = setup.file(side).weight
    try:
        counts = _read_counts(column, side)
        if (counts % 1).any() or (names_sampling_weights(name) and f"are counts: {name}" not in setup.confirmed):
            return None
        if not 0 < counts.sum() <= (most := min(MAX_ROWS, MAX_CELLS // width)):
            raise InputError(
                f"As counts, the {side}'s '{name}' makes {counts.sum():,.0f} patients, and a study takes from 1 to "
                f"{most:,}. If these are sampling weights, they are no counts."
            )
    except InputError as error:
        raise SetupError(str(error), Place("weight", side), (not_counting(setup, side),), COUNTS_HINT) from None
    whole = counts.astype(int)
    rows = np.repeat(np.arange(len(whole)), whole)
    copies = np.arange(len(rows)) - np.repeat(np.cumsum(whole) - whole, whole)
    # Copy after copy, so that rows which followed each other still do.
    order = np.argsort(copies, kind="stable")
    return rows[order], copies[order]


def _read_counts(column: pd.Series, side: Side) -> Floats:
    counts = read_numbers(column, side)
    if len(odd := np.unique(counts[~(counts >= 0)])):
        shown = quoted("blank" if np.isnan(value) else label_text(value) for value in odd)
        raise InputError(f"The {side}'s '{column.name}' has {shown}, which is no number of patients. Correct the file.")
    return counts


def not_counting(setup: PlainSetup, side: Side) -> Option:
    name = setup.file(side).weight
    label = f"Leave out the {side}'s '{name}': each row is one patient"
    return Option(label, setup.confirming(f"weights: {name}").with_file(side, weight=None))
