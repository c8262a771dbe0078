"""From a file to a table."""

import io
from pathlib import Path
from typing import Any

import pandas as pd

from och_core.reading.records import Reading, ReadOptions


def read_file(source: Any, *, name: str | None = None, options: ReadOptions | None = None) -> Reading:
    """Read a comma-separated file."""
    stream = io.BytesIO(source) if isinstance(source, bytes) else source
    stream = Path(stream) if isinstance(stream, str) else stream
    table = pd.read_csv(stream, keep_default_na=False, na_values=["", "NA", "N/A", "."])
    return Reading(table, "Text, UTF-8, separated by commas")


def read_table(source: Any, *, name: str | None = None, **options: Any) -> pd.DataFrame:
    """Read a comma-separated file into a table."""
    return read_file(source, name=name, options=ReadOptions(**options)).table
