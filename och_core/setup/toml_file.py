"""A set-up as TOML. The keys are the dataclasses' fields, and one that has its default is left out."""

import math
import re
import tomllib
from collections.abc import Mapping
from dataclasses import MISSING, Field, asdict, fields, is_dataclass
from difflib import get_close_matches
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import tomli_w

from och_core.domain.labels import label_text
from och_core.domain.rules import Condition, Rule
from och_core.errors import InputError, quoted
from och_core.limits import MAX_SETUP_BYTES
from och_core.setup.editors import as_toml
from och_core.setup.published import Figures
from och_core.writing import write_atomically

VERSION = 2
_IN_WORDS = {str: "text in quotes", float: "a number", int: "a whole number", bool: "true or false"}
_QUOTED_NUMBER = re.compile(r"-?\d{1,15}(\.\d+)?")
T = TypeVar("T")


def write(path: Path, text: str) -> None:
    write_atomically(path, text.encode())


def read(kind: type[T], path: Path) -> T:
    try:
        with path.open("rb") as file:
            return loads(kind, file.read(MAX_SETUP_BYTES + 1))
    except OSError as error:
        raise InputError(f"Cannot open the set-up '{path}': {error.strerror}. Check the path.") from None
    except InputError as error:
        raise InputError(f"Cannot read '{path.name}'. {error}") from None


def dumps(setup: Any) -> str:
    return tomli_w.dumps({"version": VERSION, **encode(setup)}, indent=2)


def loads(kind: type[T], content: str | bytes) -> T:
    """Version 2 only added keys, so one reader serves both."""
    document = parse(content)
    if (version := document.pop("version", VERSION)) not in (1, "1", VERSION, str(VERSION)):
        known = f"this program reads 1 to {VERSION}"
        raise InputError(f"The set-up has version {quoted([version])}, and {known}. Update it.")
    return decode(kind, document)


def parse(content: str | bytes) -> dict[str, Any]:
    if len(content) > MAX_SETUP_BYTES:
        raise InputError("It is far too large for a set-up. Choose the .toml file that was saved.")
    text = as_toml(content)
    try:
        document = tomllib.loads(text)
        repr(document)  # Raises for a hexadecimal number that is too long to write in any message.
    except (ValueError, RecursionError) as error:
        raise InputError(f"The set-up is not valid TOML: {error}. Correct it there.") from None
    return document


def encode(setup: Any) -> dict[str, Any]:
    return _encode(setup, type(setup))


def decode(kind: type[T], document: dict[str, Any]) -> T:
    return _decode(document, kind, "")


def _kind_of_values(kind: Any) -> Any:
    """Of a mapping, or of any number of (name, value), which TOML writes as a table. Otherwise None."""
    if get_origin(kind) is tuple and get_origin(get_args(kind)[0]) is tuple:
        return get_args(get_args(kind)[0])[1]
    return get_args(kind)[1] if get_origin(kind) is Mapping else None


def _without_none(kind: Any) -> Any:
    is_union = get_origin(kind) in (Union, UnionType)
    return next(option for option in get_args(kind) if option is not NoneType) if is_union else kind


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


def _encode(value: Any, kind: Any) -> Any:
    kind = _without_none(kind)
    if kind is Rule:
        return _encode_rule(value)
    if is_dataclass(kind):
        hints = get_type_hints(kind)
        own = {f.name: getattr(value, f.name) for f in fields(kind)}
        changed = [f.name for f in fields(kind) if own[f.name] != _default(f) or is_dataclass(own[f.name])]
        found = {name: _encode(own[name], hints[name]) for name in changed}
        # An empty table is left out, unless it says that there is such a part at all, as of a paper.
        return {name: item for name, item in found.items() if item != {} or NoneType in get_args(hints[name])}
    if kind is Figures:
        return _encode_figures(value)
    if item_kind := _kind_of_values(kind):
        return {name: _encode(item, item_kind) for name, item in dict(value).items()}
    if get_origin(kind) is tuple:
        items = [_encode(item, get_args(kind)[0]) for item in value]
        return items[0] if kind == tuple[str, ...] and len(items) == 1 else items
    return str(value) if get_origin(kind) is Literal else kind(value)


def _encode_figures(figures: Figures) -> Any:
    if isinstance(figures, dict):
        return {label_text(label): _encode_figures(share) for label, share in figures.items()}
    return list(map(_encode_figures, figures)) if isinstance(figures, tuple) else figures


def _encode_rule(rule: Rule) -> Any:
    """In words, unless a name or a value is so odd that they would read back as another rule."""
    try:
        if Rule.parse(rule.describe()) == rule:
            return rule.describe()
    except InputError:
        pass
    return [asdict(condition) for condition in rule.conditions]


def _decode(value: Any, kind: Any, key: str) -> Any:
    if kind == float | str:
        return _decode(value, str if isinstance(value, str) else float, key)
    kind = _without_none(kind)
    if kind is Rule:
        return _decode_rule(value, key)
    if is_dataclass(kind):
        return _decode_table(_expect(value, dict, key, "a table of keys"), kind, key)
    if kind is Figures:
        return value
    if item_kind := _kind_of_values(kind):
        items = _expect(value, dict, key, "a table of keys").items()
        return tuple((name, _decode(item, item_kind, f"{key}.{name}")) for name, item in items)
    if get_origin(kind) is tuple:
        item_kind, last = get_args(kind)
        values = value if isinstance(value, list) else [value]
        if last is not Ellipsis and len(values) != 2:
            raise InputError(f"In the set-up, '{key}' must be a list of two, not {quoted([value])}.")
        return tuple(_decode(item, item_kind, f"{key}[{at}]") for at, item in enumerate(values, 1))
    if get_origin(kind) is Literal:
        if value not in get_args(kind):
            raise InputError(f"In the set-up, '{key}' is {quoted([value])}. Choose one of {quoted(get_args(kind))}.")
        return value
    return _decode_plain(value, kind, key)


def _decode_plain(value: Any, kind: type, key: str) -> Any:
    if kind in (int, float) and isinstance(value, str) and _QUOTED_NUMBER.fullmatch(value):
        value = float(value) if "." in value else int(value)  # People write horizon = "365".
    if type(value) in (int, float) and kind is str:
        return label_text(value)  # People write control = 0.
    if type(value) in (int, float) and kind is float:
        if not abs(value) < math.inf or abs(value) > 1e300:
            raise InputError(f"In the set-up, '{key}' must be a finite number, not {quoted([value])}.")
        return float(value)
    return _expect(value, kind, key, _IN_WORDS[kind])


def _decode_table(table: dict[str, Any], kind: Any, key: str) -> Any:
    hints, prefix = get_type_hints(kind), f"{key}." if key else ""
    for name in table.keys() - hints.keys():
        alike = get_close_matches(name, hints, 1)
        remedy = f"Did you mean '{alike[0]}'?" if alike else f"The keys there are {quoted(hints, 20)}."
        raise InputError(f"The set-up has an unknown key {quoted([prefix + name])}. {remedy}")
    for field in fields(kind):
        if field.name not in table and _default(field) is MISSING:
            raise InputError(f"In the set-up, '{key}' lacks the key '{field.name}'. Add it.")
    return kind(**{name: _decode(item, hints[name], prefix + name) for name, item in table.items()})


def _decode_rule(value: Any, key: str) -> Rule:
    if isinstance(value, str) or not value:
        return Rule.parse(str(value))
    return Rule.all_of(_decode(value, tuple[Condition, ...], key))


def _expect(value: Any, kind: type, key: str, wanted: str) -> Any:
    if type(value) is not kind:
        raise InputError(f"In the set-up, '{key}' must be {wanted}, not {quoted([value])}.")
    return value
