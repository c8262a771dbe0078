"""One file's table as a set-up sees it: only the rows kept, with its values recoded."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from och_core.arrays import Ints
from och_core.building.counts import repeated_rows
from och_core.clues.survey import Survey
from och_core.domain.bands import cut_into_bands
from och_core.domain.labels import codes_of, find_column, is_number, label_key, label_text, labels_of, name_key, recoded
from och_core.domain.numbers import read_numbers
from och_core.domain.top_codes import capped
from och_core.errors import InputError, quoted
from och_core.once import once
from och_core.reading import declared, read_file
from och_core.setup.issues import Control, Place, at
from och_core.setup.parts import FileSetup, OutcomeColumns, OutcomeSetup, Side
from och_core.setup.plain import PlainSetup

Table: TypeAlias = pd.DataFrame | PathLike[str] | str
Tables: TypeAlias = Mapping[Side, pd.DataFrame]
T = TypeVar("T")


def as_table(setup: PlainSetup, side: Side, table: Table) -> pd.DataFrame:
    """A table as it is, or a file read as the set-up says."""
    with at("file", side):
        if isinstance(table, PathLike | str):
            table = read_file(table, options=setup.file(side).reading.options).table
        return checked_table(side, table)


def without_stand_ins(setup: PlainSetup, of_files: Sequence[T]) -> Sequence[T]:
    """What to ask about. With a paper, the "trial" is a part of the cohort, and comparing the two shows nothing."""
    return of_files[-1:] if setup.published else of_files


def checked_table(side: Side, table: Any) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"The {side} must be a table (DataFrame). Read its file with read_table.")
    if table.empty:
        raise InputError(f"The {side} has no rows. Check that it is the right file and sheet.")
    return table


@dataclass(frozen=True)
class Source:
    """One of the `tables`, for the outcome at `index`. `table` has its rows that are kept, as they were read.

    A row that stands for several patients is repeated, and `copies` numbers its copies.
    """

    setup: PlainSetup
    tables: Tables
    side: Side
    index: int
    table: pd.DataFrame
    copies: Ints | None = None
    _columns: dict[str, pd.Series] = field(default_factory=dict)

    @classmethod
    def open(cls, setup: PlainSetup, tables: Tables, side: Side, index: int | None) -> "Source":
        """With no `index`, the rows of every outcome are kept."""
        whole, table = cls(setup, tables, side, index or 0, tables[side]), tables[side]
        for outcome, filters in ((None, whole.file.keep), (index, () if index is None else whole.columns.keep)):
            for name, values in filters:
                with at("rows", side, outcome, name):
                    table = _keep(table, find_column(table, name, side), whole.spelled(name, values), side)
        kept = cls(setup, tables, side, index or 0, table)
        if kept.file.weight is None:
            return kept
        with at("weight", side):
            repeated = repeated_rows(setup, side, kept.column(kept.file.weight), table.shape[1])
        if repeated is None:
            return kept
        return cls(setup, tables, side, index or 0, table.iloc[repeated[0]].reset_index(drop=True), repeated[1])

    @property
    def whole(self) -> pd.DataFrame:
        return self.tables[self.side]

    @property
    def file(self) -> FileSetup:
        return self.setup.file(self.side)

    @property
    def outcome(self) -> OutcomeSetup:
        return self.setup.outcomes[self.index]

    @property
    def columns(self) -> OutcomeColumns:
        return self.outcome.columns(self.side)

    def place(self, control: Control, column: str | None = None) -> Place:
        """Where a control of this file's outcome is."""
        return Place(control, self.side, self.index, column)

    def column(self, name: str) -> pd.Series:
        """A column, by the file's own name, after its recodes and its change of unit."""
        if name not in self._columns:
            column = recoded(find_column(self.table, name, self.side), self.recodes(name))
            for other, top in self.file.or_more:
                if name_key(other) == name_key(name):
                    column = capped(column, top, self.side)
            for other, factor in self.file.multiply:
                if name_key(other) == name_key(name):
                    # 0.1 times 30 should be 3, or a score would stop being whole.
                    numbers = np.round(read_numbers(column, self.side) * factor, 12)
                    column = pd.Series(numbers, index=column.index, name=column.name)
            for other, labels in self.file.bands:
                if name_key(other) == name_key(name):
                    column = cut_into_bands(column, labels, self.side)
            self._columns[name] = column
        return self._columns[name]

    def recodes(self, name: str) -> dict[str, str | None]:
        """The reader's answers are among them, since a table may have been read without."""
        stem, still_open = f"{name.replace('=', '_')}:", {question.key for question in declared(self.whole).questions}
        answered = [key for key, answer in self.file.reading.answers if answer == "missing" and key.startswith(stem)]
        # Once the reader has removed the label of code 1, a "1" would be taken for another label, "Yes".
        missing = [key.removeprefix(stem) for key in answered if key in still_open or not self._labels(name)]
        recodes = dict.fromkeys(missing) | self.file.recodes_of(name)
        return {self.spelled(name, [value])[0]: means for value, means in recodes.items()}

    def codes(self, name: str) -> dict[str, float]:
        """The number that the file declares for each of a column's labels, after its recodes."""
        recodes = {label_key(value): means for value, means in self.recodes(name).items()}
        codes: dict[str, float] = {}
        for code, label in self._labels(name).items():
            if (means := recodes.get(label_key(label), label)) is not None and is_number(code):
                codes.setdefault(means, float(code))
        return codes

    def spelled(self, name: str, values: Iterable[str]) -> list[str]:
        """Values as the table has them: if all are codes that the file replaced by labels, those labels."""
        values, labels = list(values), self._labels(name)
        are_codes = all(is_number(v) and label_key(v) in labels and v not in labels.values() for v in values)
        return [labels[label_key(value)] for value in values] if are_codes else values

    def recoding(self, setup: PlainSetup, name: str, meanings: Mapping[str, str | None]) -> PlainSetup:
        """`setup`, with some labels of a column, as they read now, given other meanings."""
        by_key = {label_key(label): means for label, means in meanings.items()}
        now = {label_key(value): means for value, means in self.recodes(name).items()}
        for key, value in labels_of(find_column(self.table, name, self.side)).items():
            if (label := now.get(key, value)) is not None and label_key(label) in by_key:
                setup = setup.with_recode(self.side, name, value, by_key[label_key(label)])
        return setup

    def multiplying(self, names: Iterable[str], factor: float) -> PlainSetup:
        """The set-up, with some columns multiplied once more."""
        factors = dict(self.file.multiply)
        factors |= {name: factors.get(name, 1.0) * factor for name in names}
        return self.setup.with_file(self.side, multiply=tuple(item for item in factors.items() if item[1] != 1))

    def prepared(self) -> pd.DataFrame:
        """The whole table, recoded."""
        table = self.table.copy(deep=False)
        file = self.file
        changed = {name_key(r.column) for r in file.recode}
        changed |= {name_key(name) for name, _ in (*file.or_more, *file.multiply, *file.bands)}
        for name in table.columns:
            if name_key(name) in changed:
                with at("rows", self.side, column=str(name)):
                    table[name] = self.column(str(name))
        return table

    @once
    def survey(self) -> Survey:
        """Of the `prepared` table. All who look for clues share it, so that each column is looked at once."""
        return Survey(self.prepared())

    def _labels(self, name: str) -> dict[str, str]:
        """From the key of each code to its label, if the table has the labels in place of the codes."""
        if not (labels := self._value_labels.get(name_key(name))):
            return {}
        if pd.api.types.is_numeric_dtype(find_column(self.whole, name, self.side)):
            return {}
        return {label_key(code): label_text(label) for code, label in labels.items()}

    @once
    def _value_labels(self) -> dict[str, Mapping[Any, str]]:
        return {name_key(name): labels for name, labels in declared(self.whole).value_labels.items()}


def _keep(table: pd.DataFrame, column: pd.Series, values: list[str], side: Side) -> pd.DataFrame:
    rows = codes_of(column, dict.fromkeys(map(label_key, values), 1.0)) == 1
    if not rows.any():
        raise InputError(
            f"No row of the {side} has {quoted(values) or 'a chosen value'} in '{column.name}'. It holds "
            f"{quoted(labels_of(column).values(), 8) or 'nothing'}. Choose which of those to keep."
        )
    return table[rows]
