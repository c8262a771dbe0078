from dataclasses import fields
from types import NoneType
from typing import Literal, get_args, get_origin, get_type_hints

import pytest

from och_core.arrays import Floats, Ints
from och_core.storage.records import RECORDS
from och_core.storage.versions import VERSION, layout

NAMES = {kind: name for name, kind in RECORDS.items()} | {Floats: "floats", Ints: "ints", NoneType: "None"}


def notation(kind):
    """An annotation, as a layout writes it."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind in NAMES or origin is None:
        return NAMES.get(kind, kind.__name__)
    if origin is Literal:
        return " | ".join(map(repr, parts))
    if origin is tuple:
        return f"[{notation(parts[0])}]" if parts[-1] is Ellipsis else f"({', '.join(map(notation, parts))})"
    return " | ".join(map(notation, parts))


@pytest.mark.parametrize(("name", "kind"), RECORDS.items(), ids=RECORDS)
def test_the_layout_has_every_field_of_a_stored_class(name, kind):
    """If this fails, the format has changed: see docs/study-file.md."""
    hints = get_type_hints(kind)
    assert layout(VERSION)[name] == {field.name: notation(hints[field.name]) for field in fields(kind)}


def test_every_record_has_a_class():
    assert layout(VERSION).keys() == RECORDS.keys()
