"""The consult's templates, scripts and styles. Every template escapes what it is given."""

from collections.abc import MutableMapping
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from dashboard.consult.drawing import people, rulers
from dashboard.palette import CSS_COLOURS
from dashboard.wording import mixture_parts, quantities


class _Templates(Environment):
    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """Jinja's own chain of mappings is searched at each import of a macro, which took a fifth of a redraw."""
        return {**self.globals, **(d or {})}


_TEMPLATES = _Templates(
    loader=PackageLoader("dashboard.consult"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.globals.update(MARGIN=rulers.MARGIN, axis=rulers.axis, axis_height=rulers.axis_height, people=people)
_TEMPLATES.globals.update(parts_legend=mixture_parts.parts_legend, parts_meaning=mixture_parts.parts_meaning)
_TEMPLATES.filters.update(capitalised=quantities.capitalised, in_words=quantities.people, label=quantities.spoken_label)


def render(template: str, **context: Any) -> str:
    return _TEMPLATES.get_template(f"{template}.html").render(context)


@cache
def frontend(*names: str) -> str:
    return "\n".join((Path(__file__).parent / "frontend" / name).read_text(encoding="utf-8") for name in names)


def styles(*names: str) -> str:
    """What the page and the handout share, followed by the sheets of these names."""
    return CSS_COLOURS + frontend("charts.css", *names)
