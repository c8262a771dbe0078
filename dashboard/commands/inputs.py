"""Read the command line's files and its KEY=VALUE options."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
import typer

from dashboard.uploads import questions_about
from och_core import InputError
from och_core.reading import ReadOptions, read_file
from och_core.study.labels import matching_columns

READING_HELP = "KEY=VALUE: sheet, encoding, delimiter, decimal, header_row, or the answer to a question. Repeatable."


def say(text: str, *, is_result: bool = False) -> None:
    """Only results go to standard output. A file's control codes are not passed on to the terminal."""
    typer.echo("".join(c if c.isprintable() or c == "\n" else " " for c in text), err=not is_result)


def pairs(option: str, texts: Iterable[str] | None) -> dict[str, str]:
    found = {}
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not (key and equals):
            raise InputError(f"{option} takes KEY=VALUE, not '{text}'.")
        found[key.strip()] = value
    return found


def listed(texts: Iterable[str] | None, known: Iterable[str] = ()) -> list[str]:
    """Repeated options, each of which may hold several names with commas between, unless it is a `known` name."""
    whole = set(known)
    return [
        name.strip() for text in texts or () for name in ([text] if text in whole else text.split(",")) if name.strip()
    ]


class DataFile:
    """A file that is read as the values of `option` say."""

    def __init__(self, path: Path, option: str, settings: Iterable[str] | None) -> None:
        answers = pairs(option, settings)
        own: dict[str, Any] = {
            key: answers.pop(key, None) for key in ("sheet", "encoding", "delimiter", "decimal", "header_row")
        }
        if own["header_row"] is not None:
            if not own["header_row"].isdecimal():
                raise InputError(f"header_row is the number of a row, not '{own['header_row']}'.")
            own["header_row"] = int(own["header_row"])
        self._name, self._option = path.name, option
        self._reading = read_file(path, options=ReadOptions(**own, answers=answers))
        say(f"{path.name}: {self._reading.description}; {len(self._reading.table):,} rows.")
        for change in self._reading.changes:
            say(f"  {change}")

    @property
    def columns(self) -> list[str]:
        return list(self._reading.table.columns)

    @property
    def labels(self) -> dict[str, str]:
        return dict(self._reading.variable_labels)

    def table(self, used: Iterable[str | None]) -> pd.DataFrame:
        """The table, once nothing is in doubt about the `used` columns."""
        table = self._reading.table
        columns = [column for name in used if name for column in matching_columns(table, name)]
        asked = [
            f"{question.text} Add {self._option} '{question.key}=ANSWER', where ANSWER is one of: "
            + "; ".join(f"{key} ({meaning})" for key, meaning in question.choices.items())
            + "."
            for question in questions_about(self._reading, columns)
            if question.answer is None
        ]
        if asked:
            raise InputError("\n".join([f"'{self._name}' can be read in more than one way.", *asked]))
        return table


def check_output(output: Path, *inputs: Path) -> None:
    if not output.parent.is_dir():
        raise InputError(f"The folder '{output.parent}' does not exist. Create it, or choose another with -o.")
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"'{output}' is one of the input files. Choose another name with -o.")
