"""Words for the guided set-up: columns, values and rules as the pickers show them, and what is missing."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from och_core import Setup
from och_core.clues.column import Column
from och_core.domain.labels import label_key, label_text
from och_core.domain.numbers import holds_numbers
from och_core.domain.rules import CATEGORY_OPERATORS, Condition, Rule
from och_core.setup import Side
from och_core.suggesting import labels_in

ABOUT_FILES = (
    "A file needs the treatment, the outcome, and what was known of each patient beforehand. CSV, Excel, SPSS, Stata, "
    "SAS, Parquet and REDCap files all work. They stay in memory, for this tab only."
)
ABOUT_PAPER = "Its criteria, a few lines of its Table 1 and its results are typed in from its paper, in step 5."
ABOUT_OPENED = (
    "Names and other words can be changed in the next steps, with no new fit. To change anything else, load the "
    "data again: the study remembers its choices, but no file."
)
WHY_ADJUST = (
    "**What else did the doctors know?** They often treat only the fitter patients, which makes a treatment look "
    "better than it is. Pick the cohort's columns that were known **before treatment** to allow for that. None becomes "
    "a slider."
)
ONLY_WORDS = "Without the data, only words can be changed. To change anything else, load them under Files."
_WHY_NEEDED = {
    "trial": "Only a randomised trial can show how much of a difference seen in routine care is the treatment's doing. "
    "If you lack its file, its paper will do.",
    "cohort": (
        "A trial alone says nothing about the patients whom it left out. That takes a cohort from routine care that "
        "includes them, with patients on both treatments."
    ),
}
_KEYWORD = r"(?:outcome_\w+|cohort_\w+|event_value|event|unit|missing|after|before|keep|horizon|baseline|time)"
_KEYWORDS = re.compile(rf" \({_KEYWORD}(?:, {_KEYWORD})*\)(?=[.,;]| or | and )")
_LEVELS_SHOWN, _ENDS_SHOWN, _LONGEST = 4, 6, 60


def missing_files(sides: Sequence[Side], has_paper: bool) -> str:
    if has_paper:
        return "Load the cohort first. The paper's figures come in step 5, once its columns are known."
    if len(sides) == 1:
        return f"The {sides[0]}'s file is still missing. {_WHY_NEEDED[sides[0]]}"
    return "This step needs a cohort from routine care, and a randomised trial's file or its paper."


def without_keywords(text: str) -> str:
    """The core's messages name the Python keyword that settles them, as in "(outcome_levels)"."""
    return _KEYWORDS.sub("", text)


def glimpse(column: Column) -> str:
    """A column's values in a few words: its range, or its first categories."""
    if column.level_count == 0:
        return "empty"
    if column.level_count > _LEVELS_SHOWN and np.mean(~np.isnan(column.numbers)) > column.share_known / 2:
        low, high = (f"{float(f'{end(column.numbers):.4g}'):,.10g}" for end in (np.nanmin, np.nanmax))
        return f"{low} to {high}".replace("-", "−")
    shown = [_short(text, 24) for text in sorted(map(label_text, column.levels[:50]), key=label_key)[:_LEVELS_SHOWN]]
    return ", ".join(shown) + ", …" * (column.level_count > _LEVELS_SHOWN)


def about_column(column: Column) -> str:
    label = "" if column.label == column.name else _short(column.label)
    return " · ".join(filter(None, (label, glimpse(column))))


def with_reason(line: str, reason: str) -> str:
    return f"{line} · {reason}" if reason else line


def counted_values(column: pd.Series) -> dict[str, str]:
    """Each value with its number of rows, or none if they are too many to choose among."""
    counts = dict.fromkeys(map(label_key, labels := labels_in(column)), 0)
    for value, count in column.value_counts().items() if labels else ():
        counts[label_key(value)] = counts.get(label_key(value), 0) + count
    return {label: f"{_short(label)} · {(n := counts[label_key(label)]):,} row{'s' * (n != 1)}" for label in labels}


def extreme_values(column: pd.Series) -> list[str]:
    """Of a column with many values: its lowest and highest numbers, or its commonest texts."""
    if not holds_numbers(column):
        return [label_text(value) for value in column.value_counts().index[: 2 * _ENDS_SHOWN]]
    numbers = pd.to_numeric(column, errors="coerce")
    texts, known = column[numbers.isna()].dropna().unique()[:_ENDS_SHOWN], np.unique(numbers.dropna())
    return [label_text(value) for value in (*texts, *known[:_ENDS_SHOWN], *known[-_ENDS_SHOWN:])]


def rule_in_words(rule: Rule, setup: Setup) -> str:
    def named(condition: Condition) -> str:
        said = setup.column(condition.column)
        names = {label_key(code): name for code, name in said.names if condition.operator in CATEGORY_OPERATORS}
        return replace(condition, value=names.get(label_key(condition.value), condition.value)).describe(said.label)

    return " and ".join(map(named, rule.conditions))


def _short(text: str, longest: int = _LONGEST) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"
