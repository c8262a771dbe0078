"""The layout of each format version, and the one place where older ones are migrated."""

import tomllib
from collections.abc import Callable, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from och_core.storage.codec import Decoder, Encoder, Layout
from och_core.storage.contents import Contents, FittedOutcome, RobustParts
from och_core.storage.records import RECORDS

VERSION = 3

Fields = dict[str, Any]


@cache
def layout(version: int) -> Layout:
    """Each record's keys and their types. A version's file lists only the records that it adds or changes."""
    text = (files(__package__) / "layouts" / f"{version}.toml").read_text(encoding="utf-8")
    return {**(layout(version - 1) if version > 1 else {}), **tomllib.loads(text)}


def encode(contents: Contents) -> tuple[Any, list[np.ndarray]]:
    """JSON values and arrays, in the current version."""
    encoder = Encoder(layout(VERSION))
    return encoder.record(contents, "Contents"), encoder.arrays


def decode(study: Any, arrays: Sequence[np.ndarray], version: int) -> Contents:
    """Read by the version's own layout, and take each record through every later migration."""

    def build(record: str, fields: Fields) -> Any:
        for older in range(version, VERSION):
            fields = _MIGRATIONS[older](record, fields)
        return RECORDS[record](**fields)

    return Decoder(layout(version), arrays, build).record(study, "Contents")


def _from_version_1(record: str, fields: Fields) -> Fields:
    """It held one outcome and no set-up. Fields that it lacks default to answering as it did."""
    if record != "Contents":
        return fields
    robust = RobustParts(*(fields.pop(part) for part in ("basis", "calibration", "mixture")))
    return {"setup": None, "outcomes": (FittedOutcome(**fields, robust=robust, is_outdated=True),)}


def _from_version_2(record: str, fields: Fields) -> Fields:
    """Times to an event had regions of their own kind. Fields that it lacks default to answering as it did."""
    if record == "FittedOutcome":
        return fields | {"is_outdated": True}
    return fields | {"regions": (), "format_2_regions": fields["regions"]} if record == "Design" else fields


_MIGRATIONS: dict[int, Callable[[str, Fields], Fields]] = {1: _from_version_1, 2: _from_version_2}
