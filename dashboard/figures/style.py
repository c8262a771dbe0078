"""The look that all figures share."""

import html
from typing import Any

import plotly.graph_objects as go

from dashboard.palette import NEUTRAL, tint


def text(words: str) -> str:
    """Plotly reads HTML tags, so anything from a user's file goes through here."""
    return html.escape(words, quote=False)


def styled(figure: go.Figure, height: int, **layout: Any) -> go.Figure:
    """Text and backgrounds are left to the page's theme. The axes are fixed, so that a touch scrolls the page."""
    legend = {"orientation": "h", "yref": "container", "y": 1, "yanchor": "top", "x": 0, "font_size": 14}
    margin = {"l": 8, "r": 8, "t": 44, "b": 8}
    figure.update_layout(
        {"height": height, "margin": margin, "legend": legend, "hovermode": False, "font_size": 14} | layout
    )
    axes = {"fixedrange": True, "automargin": True, "tickfont_size": 14, "title_font_size": 14}
    return figure.update_xaxes(axes).update_yaxes(axes)


def shade(figure: go.Figure, start: float, end: float, label: str = "", **place: Any) -> None:
    figure.add_vrect(
        start,
        end,
        fillcolor=tint(NEUTRAL, 0.18),
        line_width=0,
        layer="below",
        label={"text": label, "textposition": "top center"},
        **place,
    )


def line(x: Any, y: Any, name: str, colour: str, dash: str = "solid", width: float = 3, **settings: Any) -> go.Scatter:
    return go.Scatter(
        x=x, y=y, name=name, mode="lines", line={"color": colour, "dash": dash, "width": width}, **settings
    )
