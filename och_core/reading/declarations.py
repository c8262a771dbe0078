"""What travels with a table from its file: the labels that it declared, and the questions still open."""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Self

import pandas as pd

from och_core.once import once
from och_core.reading.records import Question

Code = float | str
_KEY = "declared"


@dataclass(frozen=True)
class Declarations:
    """What a file said of its columns.

    Attributes
    ----------
    variable_labels : mapping
        From a column's name to its label.
    value_labels : mapping
        For each labelled column, from code to label in the order of the codes. Codes that no row has are
        included, and those that stand for a missing value are not. Labels are spelled as in the table.
    questions : tuple of Question
        Those that were open when the file was read.
    """

    variable_labels: Mapping[str, str] = field(default_factory=dict)
    value_labels: Mapping[str, Mapping[Code, str]] = field(default_factory=dict)
    questions: tuple[Question, ...] = ()

    def codes(self, column: str) -> dict[str, Code]:
        """From each of a column's labels to its code, in the order of the codes."""
        return {label: code for code, label in self.value_labels.get(column, {}).items()}


def declared(data: pd.DataFrame | pd.Series) -> Declarations:
    """What the file behind a table, or behind one of its columns, declared. Empty for any other table."""
    packed = data.attrs.get(_KEY)
    if not isinstance(packed, str):
        return Declarations()
    return (packed if isinstance(packed, _Packed) else _Packed(packed)).unpacked


def open_questions(table: pd.DataFrame, columns: Collection[str] | None = None) -> list[Question]:
    """The open questions about the whole file or these columns, less those that the table has outgrown."""
    return [question for question in declared(table).questions if _bears_on(question, table, columns)]


def _bears_on(question: Question, table: pd.DataFrame, columns: Collection[str] | None) -> bool:
    if question.column is not None:
        return (columns is None or question.column in columns) and _applies(question, table)
    return question.key != "encoding" or columns is None or any(_has_special_letters(table, name) for name in columns)


def _has_special_letters(table: pd.DataFrame, name: str) -> bool:
    """In its name or its values. Every code page spells the rest alike."""
    values = table[name].dropna().unique() if name in table and table[name].dtype.kind == "O" else ()
    return not all(str(text).isascii() for text in (name, *values))


def attach(table: pd.DataFrame, declarations: Declarations) -> None:
    """Let a table, and those that pandas derives from it, carry the declarations."""
    if declarations != Declarations():
        table.attrs[_KEY] = _Packed.of(declarations)


def by_column(questions: Iterable[Question]) -> dict[str, str]:
    """The questions as ``attrs["questions"]`` has them."""
    texts = _Texts()
    for question in questions:
        column = question.column or ""
        texts[column] = f"{texts.get(column, '')} {question.with_remedy}".lstrip()
    return texts


def _applies(question: Question, table: pd.DataFrame) -> bool:
    """Rows may have been dropped and values mended since the file was read."""
    if question.column not in table:
        return False
    return question.value is None or bool(table[question.column].isin([question.value]).any(axis=None))


class _Packed(str):
    """pandas deep-copies `attrs` at every step and writes it to Parquet as JSON. Text makes both trivial."""

    @classmethod
    def of(cls, declarations: Declarations) -> Self:
        labels = {name: list(codes.items()) for name, codes in declarations.value_labels.items()}
        questions = [asdict(question) for question in declarations.questions]
        return cls(json.dumps([declarations.variable_labels, labels, questions]))

    @once
    def unpacked(self) -> Declarations:
        variables, values, questions = json.loads(self)
        labels = {name: dict(pairs) for name, pairs in values.items()}
        return Declarations(variables, labels, tuple(Question(**fields) for fields in questions))

    def __deepcopy__(self, memo: Any) -> Self:
        return self


class _Texts(dict[str, str]):
    def __deepcopy__(self, memo: Any) -> "_Texts":
        return _Texts(self)
