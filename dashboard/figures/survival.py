"""Kaplan–Meier estimates over the fitted survival curves."""

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dashboard.figures.style import line, styled, text
from dashboard.palette import ARM_COLOURS, tint
from dashboard.wording.quantities import capitalised
from dashboard.wording.survival_checks import PANEL_NAMES
from och_core import Model
from och_core.arrays import Floats
from och_core.checks.survival_evidence import KaplanMeier

_PANEL_HEIGHT = 270


def kaplan_meier_figure(model: Model) -> go.Figure:
    """One panel for each group of patients: the two files side by side, then the trial's halves."""
    follow_up, check = model.profile.follow_up, model.evidence.survival
    assert follow_up and check
    panels = sorted(check.panels, key=lambda panel: list(PANEL_NAMES).index(panel.patients))
    rows, (unit, size) = (len(panels) + 1) // 2, follow_up.spoken_unit
    titles = [PANEL_NAMES[panel.patients] for panel in panels]
    figure = make_subplots(
        rows,
        min(len(panels), 2),
        shared_yaxes=True,
        subplot_titles=titles,
        horizontal_spacing=0.04,
        vertical_spacing=0.14,
    )
    for at, panel in enumerate(panels):
        for name, colour, arm in zip(model.profile.arms, ARM_COLOURS, panel.arms, strict=True):
            for trace in _traces(panel.times / size, arm, text(capitalised(name)), colour, in_legend=at == 0):
                figure.add_trace(trace, row=at // 2 + 1, col=at % 2 + 1)
    lowest = min(min(arm.low.min(), arm.predicted.min()) for panel in panels for arm in panel.arms)
    figure.update_yaxes(range=[100 * max(1 - 1.05 * (1 - lowest), 0), 100 + 2 * (1 - lowest)])
    figure.update_yaxes(title_text="Without the event, in 100", col=1)
    figure.update_xaxes(range=[0, 1.01 * follow_up.horizon / size])
    figure.update_xaxes(title_text=unit.capitalize() or "Time", row=rows)
    figure.update_annotations(font_size=14)
    return styled(figure, 130 + _PANEL_HEIGHT * rows, margin={"l": 8, "r": 8, "t": 90, "b": 8})


def _traces(times: Floats, arm: KaplanMeier, name: str, colour: str, in_legend: bool) -> list[go.Scatter]:
    """Kaplan–Meier stops where nobody is left at risk."""
    seen = arm.at_risk > 0
    corners = np.repeat(times[seen], 2)[1:]
    observed, low, high = (100 * np.repeat(values[seen], 2)[:-1] for values in (arm.observed, arm.low, arm.high))
    band = go.Scatter(
        x=np.r_[corners, corners[::-1]],
        y=np.r_[low, high[::-1]],
        mode="none",
        fill="toself",
        fillcolor=tint(colour, 0.15),
        showlegend=False,
    )
    return [
        band,
        line(corners, observed, f"{name}: observed", colour, width=1.5, showlegend=in_legend),
        line(times, 100 * arm.predicted, f"{name}: predicted", colour, dash="dash", showlegend=in_legend),
    ]
