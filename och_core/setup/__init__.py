"""A study's set-up as plain data, and its file."""

from importlib import import_module
from typing import Any

from och_core.setup.issues import Issue, Option, Place, SetupError
from och_core.setup.parts import (
    SIDES,
    ColumnSetup,
    FileSetup,
    FurtherEvent,
    OutcomeColumns,
    OutcomeSetup,
    ReadSetup,
    Recode,
    Side,
)

__all__ = [
    "SIDES",
    "ColumnSetup",
    "FileSetup",
    "FurtherEvent",
    "Issue",
    "Option",
    "OutcomeColumns",
    "OutcomeSetup",
    "Place",
    "ReadSetup",
    "Recode",
    "Setup",
    "SetupError",
    "Side",
]


def __getattr__(name: str) -> Any:
    """`och_core.Setup` was released under this address too. It is forwarded for outside programs only."""
    if name == "Setup":
        return import_module("och_core").Setup
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
