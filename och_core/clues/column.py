"""One column's name, label and values, each looked at once."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from pandas.api import types

from och_core.arrays import Floats, Ints
from och_core.clues.identifiers import looks_like_identifier
from och_core.clues.legends import legend_in
from och_core.clues.timing import Meaning, meaning
from och_core.clues.words import phrase
from och_core.once import once

Kind = Literal["number", "category", "other"]
MOST_LEVELS = 12
_DATE = re.compile(r"\d{1,4}[-/.](\d{1,2}|[A-Za-z]{3})[-/.]\d{2,4}\b")


@dataclass(frozen=True, eq=False)
class Column:
    """`values` are those of the rows that the survey looks at."""

    name: Any
    label: str
    position: int
    meaning: Meaning
    values: pd.Series

    @once
    def phrases(self) -> tuple[str, ...]:
        """The name in plain words, and the label if there is one."""
        return tuple(phrase(text) for text in (self.name, *[self.label] * bool(self.label)))

    @once
    def titles(self) -> tuple[str, ...]:
        """Those phrases, and each without its legend: "Group" of "Group (1 = drug, 2 = none)"."""
        heads = (phrase(legend_in(text).title) for text in (self.name, self.label))
        return tuple(dict.fromkeys(filter(None, (*self.phrases, *heads))))

    @once
    def legend(self) -> dict[int, str]:
        """What each of its codes means, if its label or name says so for all of them."""
        for text in (self.label, self.name):
            meanings = legend_in(text).meanings
            if meanings and self.kind == "number" and set(self.levels) <= meanings.keys():
                told = {code: means for code, means in sorted(meanings.items()) if code in self.levels}
                return told if len(set(told.values())) == len(told) else {}
        return {}

    @property
    def caption(self) -> str:
        """Words for it on screen, without a legend. Empty if there are none better than its name."""
        title = legend_in(self.label or self.name).title if self.legend else self.label
        return "" if title == self.name else title

    @once
    def label_meaning(self) -> Meaning:
        return meaning(self.label) if self.label else Meaning("")

    def says(self, pattern: re.Pattern[str]) -> bool:
        return any(pattern.search(text) for text in self.phrases)

    @once
    def _factorised(self) -> tuple[Ints, Any]:
        try:
            return pd.factorize(self.values)
        except TypeError:  # Cells that hold lists or the like.
            return pd.factorize(self.values.map(str, na_action="ignore"))

    @property
    def codes(self) -> Ints:
        """Each row's position in `levels`, or -1 for a blank."""
        return self._factorised[0]

    @property
    def level_count(self) -> int:
        return len(self._factorised[1])

    @once
    def levels(self) -> list[Hashable]:
        return list(self._factorised[1])

    @once
    def share_known(self) -> float:
        return float(np.mean(self.codes >= 0)) if len(self.codes) else 0.0

    @once
    def numbers(self) -> Floats:
        """NaN for whatever is not a finite number."""
        if types.is_numeric_dtype(self.values):
            numbers = self.values.to_numpy(dtype=float, na_value=np.nan)
        else:
            parsed = pd.to_numeric(pd.Series([str(level) for level in self.levels], dtype=object), errors="coerce")
            numbers = np.append(parsed.to_numpy(dtype=float), np.nan)[self.codes]
        return np.where(np.abs(numbers) < 1e30, numbers, np.nan)

    @once
    def kind(self) -> Kind:
        """Identifiers, dates, free text and constants are "other": they can play no part in a model."""
        if self.level_count < 2 or looks_like_identifier(self.values):
            return "other"
        if np.mean(~np.isnan(self.numbers)) > self.share_known / 2:
            return "number"
        is_few = self.level_count <= MOST_LEVELS
        return "category" if is_few and not all(_DATE.match(str(level)) for level in self.levels) else "other"

    @property
    def is_graded(self) -> bool:
        """Numbers, and more than a yes and a no."""
        return self.kind == "number" and self.level_count > 2

    @once
    def span(self) -> tuple[float, float]:
        """Where nine in ten of a column of numbers lie."""
        low, high = np.quantile(self.numbers[~np.isnan(self.numbers)], [0.05, 0.95])
        return float(low), float(high)

    @once
    def ranks(self) -> Floats:
        """Ranks are proof against skew, and against codes for missing values that nobody has marked yet."""
        known = ~np.isnan(self.numbers)
        _, positions, counts = np.unique(self.numbers[known], return_inverse=True, return_counts=True)
        ranks = np.full(len(known), np.nan)
        ranks[known] = (np.cumsum(counts) - (counts - 1) / 2)[positions]
        return ranks

    def correlation(self, other: "Column") -> float:
        """Of the ranks. Zero where too few rows have both."""
        both = ~np.isnan(self.ranks + other.ranks)
        if both.sum() < 5:
            return 0.0
        ours, theirs = (ranks[both] - ranks[both].mean() for ranks in (self.ranks, other.ranks))
        return float(ours @ theirs / max(np.sqrt((ours @ ours) * (theirs @ theirs)), 1e-12))
