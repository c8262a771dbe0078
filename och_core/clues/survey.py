"""A table's columns, ready to be asked about."""

from collections.abc import Callable, Iterator, Mapping
from itertools import chain
from typing import Any, get_args

import pandas as pd

from och_core.arrays import subsample
from och_core.clues.column import Column
from och_core.clues.series import read_names
from och_core.clues.timing import When
from och_core.once import once
from och_core.reading import declared

Key = Callable[[Column], object]
_MOST_ROWS = 10_000
_MOST_TWINS = 6
_TIMES = (None, *get_args(When))


class Survey:
    """Reads the names at once, and each column's values when they are first needed.

    Parameters
    ----------
    table
        It is not modified. Of a long table, a fixed sample of `rows` is looked at.
    labels
        Variable labels, as {column: label}. By default those that `read_table` found in the file.
    """

    def __init__(self, table: pd.DataFrame, labels: Mapping[str, str] | None = None) -> None:
        self.table = table
        self.rows = subsample(len(table), _MOST_ROWS)
        labels = declared(table).variable_labels if labels is None else labels
        sample = table if len(self.rows) == len(table) else table.iloc[self.rows]
        values = dict(sample.items())
        meanings = read_names({name: labels.get(name, "") for name in values})
        self._columns = {
            name: Column(name, labels.get(name, ""), position, meanings[name], column)
            for position, (name, column) in enumerate(values.items())
        }
        self.columns = list(self._columns.values())
        self._indexes: dict[Key, dict[object, list[Column]]] = {}
        self._most_like: dict[Column, Column] = {}

    def __getitem__(self, name: Any) -> Column:
        return self._columns[name]

    def get(self, name: object) -> Column | None:
        return self._columns.get(name)

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[Column]:
        return iter(self.columns)

    def with_same(self, key: Key, column: Column) -> list[Column]:
        """The columns whose `key` is that of `column`, which may be another table's. A key of None matches none."""
        return [] if (value := key(column)) is None else self._index(key).get(value, [])

    def of_measure(self, measure: str, when: When | None) -> list[Column]:
        """The first few columns whose names give this measure and this time."""
        return self._index(_by_name).get((measure, when), [])[:_MOST_TWINS]

    def twins(self, column: Column) -> list[Column]:
        """The other columns of the same measure, by name or by label. Of a long series, the first few."""
        named = (twin for when in _TIMES for twin in self.of_measure(column.meaning.measure, when))
        by_label = self._index(_by_label) if column.label_meaning.measure else {}
        labelled = (by_label.get((column.label_meaning.measure, when), [])[:_MOST_TWINS] for when in _TIMES)
        return [twin for twin in dict.fromkeys(chain(named, *labelled)) if twin is not column]

    def most_like(self, column: Column) -> Column:
        """The other column of numbers that follows this one most closely."""
        if column not in self._most_like:
            others = [other for other in self if other is not column and other.is_graded]
            self._most_like[column] = max(others, key=column.correlation, default=column)
        return self._most_like[column]

    @once
    def counts_visits_from_one(self) -> bool:
        """Whether several measures are numbered from 1, and baselines are not marked in some other way."""
        firsts = sum(column.meaning.when == "first" for column in self)
        return firsts > max(1, 2 * sum(column.meaning.when == "before" for column in self))

    def _index(self, key: Key) -> dict[object, list[Column]]:
        """Looking columns up, rather than comparing each pair, keeps the time linear in their number."""
        if key not in self._indexes:
            self._indexes[key] = {}
            for column in self:
                self._indexes[key].setdefault(key(column), []).append(column)
        return self._indexes[key]


def _by_name(column: Column) -> object:
    return column.meaning.measure, column.meaning.when


def _by_label(column: Column) -> object:
    return column.label_meaning.measure, column.meaning.when
