"""Synthetic files, kept as registries keep them, that once gave a wrong result. Most have a clean twin."""

import io
import zipfile
from pathlib import Path

import pandas as pd

_ARCHIVE = Path(__file__).parent / "data" / "registry_faults.zip"


def file(name):
    """The name and content of a file such as "competing_trial"."""
    with zipfile.ZipFile(_ARCHIVE) as archive:
        return f"{name}.csv", archive.read(f"{name}.csv")


def table(name):
    return pd.read_csv(io.BytesIO(file(name)[1]))
