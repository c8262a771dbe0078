"""Get the cells of one sheet of a workbook."""

import datetime
import io
import re
import zipfile
import zlib
from dataclasses import replace
from itertools import chain, islice
from typing import IO, Any

import numpy as np
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from och_core.errors import InputError, quoted
from och_core.reading.formats import PASSWORD_MESSAGE, damaged
from och_core.reading.grid import Grid
from och_core.reading.notes import Notes, counted
from och_core.reading.source import check_shape

_DIMENSION = re.compile(rb'dimension ref="(?:[A-Z]+\d+:)?([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_SAMPLE_ROWS = 50


def read_workbook(content: bytes, sheet: str | None, notes: Notes) -> tuple[Grid, tuple[str, ...]]:
    """The cells of the named or the likeliest sheet, and the names of all sheets."""
    try:
        if content.startswith(b"PK"):
            _check_extents(content)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
            names = tuple(s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet)
            if sheet is None:
                chosen = _choose_sheet(workbook, notes)
            else:
                chosen = workbook.get_sheet_by_name(_named(sheet, names))
            notes.description.append(f"sheet '{chosen.name}'")
            return _cells(chosen, notes), names
    except PasswordError:
        raise InputError(PASSWORD_MESSAGE) from None
    except (CalamineError, zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError):
        raise damaged("workbook") from None
    except BaseException as error:
        # A panic of the Rust reader is no Exception, and its class cannot be imported.
        if type(error).__name__ == "PanicException":
            raise damaged("workbook") from None
        raise


def _check_extents(content: bytes) -> None:
    """The reader allocates a sheet's whole rectangle, so one far-off cell could exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                with archive.open(member) as sheet:
                    _check_extent(sheet)


def _check_extent(sheet: IO[bytes]) -> None:
    block = sheet.read(4096)
    if declared := _DIMENSION.search(block):
        try:
            return check_shape(int(declared[2]) - 1, _column_number(declared[1]))
        except InputError:
            pass  # The declared size includes cells that are merely formatted, so look at the filled ones.
    height = width = 0
    while True:
        if cells := _FILLED_CELL.findall(block):
            height = max(height, int(cells[-1][1]))
            width = max(width, *map(_column_number, {letters for letters, _ in cells}))
            check_shape(height - 1, width)
        if not (following := sheet.read(1024**2)):
            return None
        block = block[-200:] + following


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _named(sheet: str, names: tuple[str, ...]) -> str:
    if sheet in names:
        return sheet
    for name in names:
        if name.strip().casefold() == str(sheet).strip().casefold():
            return name
    raise InputError(f"It has no sheet '{sheet}'. Choose from {quoted(names, 20)}.")


def _choose_sheet(workbook: CalamineWorkbook, notes: Notes) -> CalamineSheet:
    sizes: dict[str, str] = {}
    likeliest: tuple[tuple[bool, float], CalamineSheet] | None = None
    for entry in workbook.sheets_metadata:
        if entry.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(entry.name)
        if sheet.height < 2:
            continue
        sizes[entry.name] = f"{entry.name} ({counted(sheet.height, 'row')}, {counted(sheet.width, 'column')})"
        rank = (entry.visible == SheetVisibleEnum.Visible, _amount_of_data(sheet))
        if likeliest is None or rank > likeliest[0]:
            likeliest = (rank, sheet)
    if likeliest is None:
        raise InputError("None of its sheets has rows of data. Check that it is the right file.")
    sheet = likeliest[1]
    if len(sizes) == 1:
        return sheet
    question = (
        f"The workbook has data on {len(sizes)} sheets: {quoted(sizes)}. "
        f"'{sheet.name}' looks most like a table of patients. Which one is meant?"
    )
    answer = notes.ask("sheet", question, sizes)
    return sheet if answer in (None, sheet.name) else workbook.get_sheet_by_name(str(answer))


def _amount_of_data(sheet: CalamineSheet) -> float:
    # Numbers count for more than words, so that a long codebook does not win over a short table.
    cells = list(chain.from_iterable(islice(sheet.iter_rows(), _SAMPLE_ROWS)))
    weights = [0 if cell == "" else 1 if isinstance(cell, str) else 10 for cell in cells]
    return sheet.height * sheet.width * float(np.mean(weights))


def _cells(sheet: CalamineSheet, notes: Notes) -> Grid:
    if sheet.end is not None:
        check_shape(sheet.end[0], sheet.end[1] + 1)
    rows = sheet.to_python(skip_empty_area=False)
    _fill_merged_cells(rows, sheet, notes)
    is_stored_number = np.fromiter((type(cell) in (float, int) for row in rows for cell in row), bool)
    grid = Grid.from_rows([_as_text(cell) for cell in row] for row in rows)
    return replace(grid, is_stored_number=is_stored_number)


def _fill_merged_cells(rows: list[list[Any]], sheet: CalamineSheet, notes: Notes) -> None:
    """A cell merged down a column shows its value beside every row, but stores it only in the first."""
    filled = 0
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right and top < len(rows) and left < len(rows[top]) and rows[top][left] != "":
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
            filled += 1
    if filled:
        notes.changes.append(f"Gave the value of {counted(filled, 'merged cell')} to every row that it spans.")


def _as_text(cell: Any) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return str(cell)
