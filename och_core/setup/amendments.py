"""Any change to a set-up as lines of TOML, such as `outcomes.1.cohort.entry="day"`, so that each can be typed."""

import json
import re
from collections.abc import Iterator
from typing import Any, TypeVar

from och_core.errors import InputError
from och_core.setup import toml_file
from och_core.setup.plain import PlainSetup

S = TypeVar("S", bound=PlainSetup)


def amended(setup: S, line: str) -> S:
    """With one key of its file set. An outcome goes by its number, a column by its name, and `{}` is the default."""
    tree = _tree(setup)
    _merge(tree, toml_file.parse(line))
    try:
        columns = [{**rest, "name": name} for name, rest in tree.get("columns", {}).items()]
        outcomes = [tree["outcomes"][number] for number in sorted(tree["outcomes"], key=int)]
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError("Name an outcome by its number and a column by its name, as outcomes.1.horizon=365.") from None
    return toml_file.decode(type(setup), tree | {"columns": columns, "outcomes": outcomes})


def amendments(old: PlainSetup, new: PlainSetup) -> list[str]:
    """The lines that `amended` takes to turn one into the other."""
    return list(_differences(_tree(old), _tree(new), ()))


def _tree(setup: PlainSetup) -> dict[str, Any]:
    document = toml_file.encode(setup)
    outcomes = {str(number): outcome for number, outcome in enumerate(document.get("outcomes", [{}]), 1)}
    columns = {column.pop("name"): column for column in document.get("columns", [])}
    return document | {"outcomes": outcomes, "columns": columns}


def _merge(tree: dict[str, Any], changes: dict[str, Any]) -> None:
    for key, value in changes.items():
        if value == {}:
            tree.pop(key, None)
        elif isinstance(value, dict) and isinstance(tree.setdefault(key, {}), dict):
            _merge(tree[key], value)
        else:
            tree[key] = value


def _differences(old: Any, new: Any, path: tuple[str, ...]) -> Iterator[str]:
    if isinstance(new, dict) and isinstance(old, dict | None):
        for key in dict.fromkeys((*(old or {}), *new)):
            yield from _differences((old or {}).get(key), new.get(key), (*path, key))
    elif old != new:
        yield f"{'.'.join(map(_key, path))}={_inline({} if new is None else new)}"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _inline(name)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_key(key)}={_inline(item)}' for key, item in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")  # The one that only TOML must escape.
