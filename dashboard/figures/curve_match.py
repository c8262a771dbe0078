"""The check of the curves: the trial's outcomes over those predicted, arm by arm."""

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dashboard.figures.style import line, styled, text
from dashboard.palette import ARM_COLOURS, NEUTRAL, TRIAL, tint
from dashboard.wording.quantities import Terms, capitalised
from och_core.arrays import Floats
from och_core.checks.evidence import CurvesCheck
from och_core.domain.profile import Profile

_OBSERVED = {"name": "Observed in the trial", "marker_color": tint(TRIAL, 0.55), "marker_line_width": 0}


def outcomes(profile: Profile, check: CurvesCheck) -> go.Figure:
    scale, terms, figure = profile.scale, Terms(profile), _panels(profile, check)
    for column, (arm, colour) in enumerate(zip(check.arms, ARM_COLOURS, strict=True), 1):
        name = text(f"Predicted on {profile.arms[column - 1]}")
        if scale.is_discrete:
            places = np.arange(len(scale.levels))
            marks = {"color": colour, "symbol": "line-ew-open", "size": min(40, 200 / len(places)), "line_width": 4}
            bars = go.Bar(x=places, y=100 * arm.observed, **_OBSERVED)
            predicted = go.Scatter(x=places, y=100 * arm.predicted, mode="markers", marker=marks, name=name)
        else:
            # Heights are in patients per full bar, so that a bar cut short by the scale's end keeps its area.
            widths, middles = np.diff(check.edges), (check.edges[1:] + check.edges[:-1]) / 2
            per_bar = 100 * np.median(widths)
            bars = go.Bar(x=middles, y=per_bar * arm.observed / widths, width=0.94 * widths, **_OBSERVED)
            predicted = line(scale.grid, per_bar * _heaps_spread(profile, check, arm.curve), name, colour)
        figure.add_traces([bars.update(showlegend=column == 1), predicted], rows=1, cols=column)
    if scale.is_discrete:
        figure.update_xaxes(tickvals=places, ticktext=[text(scale.show(level)) for level in scale.levels])
    else:
        figure.update_xaxes(range=check.edges[[0, -1]])
    return _finished(figure, 330, terms.axis)


def tenths(profile: Profile, check: CurvesCheck) -> go.Figure:
    figure = _panels(profile, check)
    for column, arm in enumerate(check.arms, 1):
        first = {"showlegend": column == 1}
        bars = go.Bar(x=np.arange(5, 100, 10), y=100 * arm.tenths, width=9.4, **_OBSERVED, **first)
        figure.add_traces([bars, line([0, 100], [10, 10], "Expected", NEUTRAL, "dash", **first)], rows=1, cols=column)
    figure.update_xaxes(tickvals=[10, 50, 90])
    return _finished(figure, 250, "Centile of the patient's own curve")


def _heaps_spread(profile: Profile, check: CurvesCheck, curve: Floats) -> Floats:
    """A heap on a bound is levelled across its bar, as the bar's own patients are."""
    scale, curve = profile.scale, curve.copy()
    for piled, within in zip(scale.piled, (scale.grid < check.edges[1], scale.grid > check.edges[-2]), strict=True):
        if piled and within.any():
            curve[within] = np.average(curve[within], weights=scale.cell_widths[within])
    return curve


def _panels(profile: Profile, check: CurvesCheck) -> go.Figure:
    arms = zip(profile.arms, check.arms, strict=True)
    titles = [f"{text(capitalised(name))}<br>{arm.patients:,} patients" for name, arm in arms]
    return make_subplots(cols=2, shared_yaxes=True, subplot_titles=titles, horizontal_spacing=0.04, x_title=" ")


def _finished(figure: go.Figure, height: int, axis: str) -> go.Figure:
    """One title serves both panels: two would collide on a phone."""
    figure.layout.annotations[-1].text = text(axis)
    figure.update_annotations(font_size=14)
    return styled(figure, height + 40, margin_t=100, margin_b=60, yaxis={"title": "In 100", "rangemode": "tozero"})
