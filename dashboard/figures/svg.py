"""A check's Plotly figure as plain SVG, so that the report needs no script to be read or printed.

Plotly's own export needs a browser. This draws the little that the checks use: lines, marks, bands and bars, on
linear axes. The figures' texts have been through `style.text`, so they are escaped already.
"""

import html
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from och_core.arrays import Floats

Spec = dict[str, Any]

_WIDTH, _LETTER, _LINE = 760, 7.0, 17
_LONGEST_NAME = 44
_DASHES = {"dash": "8 5", "dot": "2 4", "dashdot": "8 4 2 4"}
# Each mark's outline, two units across.
_MARKS = {
    "circle": "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0",
    "square": "M-1-1H1V1H-1Z",
    "diamond": "M0-1.3L1.3 0L0 1.3L-1.3 0Z",
    "x": "M-1-1L1 1M-1 1L1-1",
    "line-ew": "M-1 0H1",
}


@dataclass(frozen=True)
class _Axis:
    """From `low` to `high` in the data, and from `start` to `end` on the page."""

    spec: Spec
    low: float
    high: float
    start: float
    end: float

    def __call__(self, values: Any) -> Floats:
        share = (np.asarray(values, dtype=float) - self.low) / (self.high - self.low)
        return self.start + np.clip(share, 0, 1) * (self.end - self.start)

    @property
    def ticks(self) -> Iterator[tuple[float, str]]:
        rough = (self.high - self.low) / max(abs(self.end - self.start) / 60, 3)
        step = next(size for size in 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10]) if size >= 0.8 * rough)
        values = self.spec.get("tickvals", step * np.arange(np.ceil(self.low / step), self.high / step + 1e-6))
        names = self.spec.get("ticktext", [f"{value + 0.0:,.6g}".replace("-", "−") for value in values])
        return zip(self(values).tolist(), map(_shortened, names), strict=True)


def svg(figure: go.Figure, alt: str) -> str:
    layout, traces = figure.layout.to_plotly_json(), [trace.to_plotly_json() for trace in figure.data]
    legend, top = _legend([] if layout.get("showlegend") is False else traces)
    notes, height = layout.get("annotations", []), layout["height"]
    names = [len(html.unescape(_shortened(name))) for name in layout.get("yaxis", {}).get("ticktext", [])]
    top += 8 + _LINE * max((note["text"].count("<br>") + 1 for note in notes), default=0)
    frame = {"x": (max([64, *(_LETTER * length + 16 for length in names)]), _WIDTH - 16), "y": (height - 46, top)}
    panels = dict.fromkeys(_panel(trace) for trace in traces)
    axes = {name: _axis(name, layout, traces, *frame[name[0]]) for panel in panels for name in panel}
    paper = {letter: _Axis({}, 0, 1, *ends) for letter, ends in frame.items()}

    parts = [*legend, *(part for x, y in panels for part in _grid(axes[x], axes[y], y))]
    parts += [_shape(shape, axes) for shape in layout.get("shapes", [])]
    parts += [part for trace in traces for part in _trace(trace, *(axes[name] for name in _panel(trace)))]
    for note in notes:
        lines = note["text"].split("<br>")
        # A subplot's title stands above its place, and the title of all panels' axis below.
        base = paper["y"](note["y"]) + (-8 if note["yanchor"] == "bottom" else 38)
        parts += [_text(paper["x"](note["x"]), base - _LINE * up, words) for up, words in enumerate(lines[::-1])]
    head = f'viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{html.escape(alt)}"'
    return f'<svg {head} font-size="12.5" fill="currentColor">{"".join(parts)}</svg>'


def _panel(trace: Spec) -> tuple[str, str]:
    return trace.get("xaxis", "x"), trace.get("yaxis", "y")


def _axis(name: str, layout: Spec, traces: list[Spec], start: float, end: float) -> _Axis:
    letter = name[0]

    def spec_of(axis: str) -> Spec:
        return layout.get(f"{letter}axis{axis[1:]}", {})

    spec, shared = spec_of(name), spec_of(name).get("matches", name)
    own = [t for t in traces if spec_of(on := t.get(f"{letter}axis", letter)).get("matches", on) == shared]
    if (ends := spec.get("range", spec_of(shared).get("range"))) is None:
        values = np.concatenate([np.ravel(_reach(trace, letter)) for trace in own])
        low, high = np.nanmin(values), np.nanmax(values)
        margin = 0.05 * (high - low) or 1.0
        ends = low - margin * (letter == "x" or low != 0), high + margin
    first, last = start + np.array(spec.get("domain", (0, 1))) * (end - start)
    return _Axis(spec, float(ends[0]), float(ends[1]), first, last)


def _reach(trace: Spec, letter: str) -> tuple[Floats, Floats]:
    """Both ends of each bar or whisker along one axis."""
    values, error = np.asarray(trace[letter], dtype=float), trace.get(f"error_{letter}", {})
    if trace["type"] == "bar":
        half = np.asarray(trace.get("width", 0.8)) / 2
        return (values - half, values + half) if letter == "x" else (0 * values, values)
    above = np.asarray(error.get("array", 0.0))
    return values - np.asarray(error.get("arrayminus", above)), values + above


def _grid(x: _Axis, y: _Axis, y_name: str) -> Iterator[str]:
    if y.spec.get("visible", True):
        for at, name in y.ticks:
            yield _path([x.start, x.end], [at, at], {"color": "#e3e7ea", "width": 1})
            yield _text(x.start - 8, at + 4, name, "end") * y.spec.get("showticklabels", True)
        if title := y.spec.get("title", {}).get("text"):
            yield f'<g transform="translate({x.start - 46:.1f} {(y.start + y.end) / 2:.1f}) rotate(-90)">'
            yield f"{_text(0, 0, title)}</g>"
    if x.spec.get("anchor", y_name) == y_name:
        yield from (_text(at, y.start + 18, name) for at, name in x.ticks)
        yield _text((x.start + x.end) / 2, y.start + 38, x.spec.get("title", {}).get("text", ""))


def _shape(shape: Spec, axes: dict[str, _Axis]) -> str:
    def ends(letter: str) -> Floats:
        name, _, is_domain = shape[f"{letter}ref"].partition(" ")
        axis = axes[name]
        return np.array([axis.start, axis.end]) if is_domain else axis([shape[f"{letter}0"], shape[f"{letter}1"]])

    xs, ys = ends("x"), ends("y")
    if shape["type"] == "line":
        return _path(xs, ys, shape["line"])
    return _box(xs, ys, shape["fillcolor"]) + _text(xs.mean(), ys.min() + 14, shape["label"].get("text", ""))


def _trace(trace: Spec, x: _Axis, y: _Axis) -> Iterator[str]:
    xs, ys, mode = x(trace["x"]), y(trace["y"]), trace.get("mode", "")
    across, up = x(_reach(trace, "x")).T, y(_reach(trace, "y")).T
    if trace["type"] == "bar":
        yield from (_box(*sides, trace["marker"]["color"]) for sides in zip(across, up, strict=True))
    if trace.get("fill"):
        yield _path(xs, ys, {}, trace["fillcolor"])
    if "lines" in mode:
        yield _path(xs, ys, trace["line"])
    if error := trace.get("error_x") or trace.get("error_y"):
        stroke = {"color": error["color"], "width": error["thickness"]}
        yield from (_path(*ends, stroke) for ends in zip(across, up, strict=True))
    if "markers" in mode:
        yield from (_mark(*at, trace["marker"]) for at in zip(xs, ys, strict=True) if np.isfinite(at).all())


def _legend(traces: list[Spec]) -> tuple[list[str], float]:
    """Its parts, and its height."""
    parts: list[str] = []
    left, middle = 8.0, 12.0
    for trace in traces:
        if trace.get("name") and trace.get("showlegend", True):
            width = 46 + _LETTER * len(html.unescape(trace["name"]))
            left, middle = (8.0, middle + _LINE) if parts and left + width > _WIDTH else (left, middle)
            if trace["type"] == "bar":
                parts.append(_box([left + 6, left + 18], [middle - 6, middle + 6], trace["marker"]["color"]))
            elif trace["mode"] == "lines":
                parts.append(_path([left, left + 24], [middle, middle], trace["line"]))
            else:
                parts.append(_mark(left + 12, middle, trace["marker"] | {"size": 11}))
            parts.append(_text(left + 29, middle + 4, trace["name"], "start"))
            left += width
    return parts, middle + 10 if parts else 0


def _path(xs: Any, ys: Any, stroke: Spec, fill: str = "none") -> str:
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True) if np.isfinite(x + y))
    look = f'stroke="{stroke.get("color", "none")}" stroke-width="{stroke.get("width", 2)}" fill="{fill}"'
    return f'<polyline points="{points}" {look} stroke-dasharray="{_DASHES.get(stroke.get("dash", ""), "none")}"/>'


def _box(xs: Any, ys: Any, fill: str) -> str:
    return _path(np.repeat(xs, 2), [*ys, *ys[::-1]], {}, fill)


def _mark(x: float, y: float, marker: Spec) -> str:
    symbol, colour, radius = marker.get("symbol", "circle"), marker["color"], marker["size"] / 2 - 1
    look = (
        f'fill="{"none" if symbol.endswith("-open") else colour}" stroke="{colour}" stroke-width="{2.5 / radius:.2f}"'
    )
    place = f"translate({x:.1f} {y:.1f}) scale({radius:.1f})"
    return f'<path d="{_MARKS[symbol.removesuffix("-open")]}" transform="{place}" {look}/>'


def _text(x: Any, y: Any, words: str, anchor: str = "middle") -> str:
    """Escaped once more from scratch, in case a figure forgot."""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{html.escape(html.unescape(words))}</text>' * bool(
        words
    )


def _shortened(name: str) -> str:
    plain = html.unescape(name)
    return name if len(plain) <= _LONGEST_NAME else html.escape(plain[: _LONGEST_NAME - 1]) + "…"
