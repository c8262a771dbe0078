"""The tipping point: an effect and its interval, as more of it is put down to hidden bias."""

import math

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.style import line, shade, styled, text
from dashboard.palette import COMBINED, NEUTRAL, TRIAL, tint
from dashboard.wording.quantities import Terms
from dashboard.wording.tipping import Stakes


def tipping(stakes: Stakes) -> go.Figure:
    terms, bias = Terms(stakes.model.profile), stakes.bias
    effect, point = terms.scaled(stakes.effect), terms.factor * stakes.tipping_point
    sizes = [*((bias.low, bias.high) if bias else ()), *[stakes.recorded] * (not math.isnan(stakes.recorded))]
    start, end = min([0.0, *sizes]), 1.1 * max(abs(effect.value), (effect.high - effect.low) / 2, *sizes)
    hidden = np.array([0.0, end])
    value, low, high = (limit - stakes.sign * hidden for limit in (effect.value, effect.low, effect.high))
    band = {"fill": "toself", "fillcolor": tint(COMBINED, 0.2), "showlegend": False}
    figure = go.Figure(
        [
            line(np.r_[hidden, hidden[::-1]], np.r_[low, high[::-1]], "", COMBINED, "solid", 0, **band),
            line(hidden, value, "The effect, with 95% interval", COMBINED),
            line([start, end], [0, 0], "No difference", NEUTRAL, "dot", 2),
        ]
    )
    if not math.isnan(point):
        shade(figure, point, end, "Verdict lost")
        marker = {"color": COMBINED, "symbol": "x", "size": 14}
        name = text(f"Tipping point: {stakes.size(point)}")
        figure.add_scatter(x=[point], y=[0], mode="markers", marker=marker, name=name)
    # These go on a strip of their own along the bias's axis, since they have no effect to be plotted against.
    if bias:
        whiskers = {"array": [bias.high - bias.value], "color": TRIAL, "thickness": 2.5}
        marker = {"color": TRIAL, "symbol": "diamond", "size": 14}
        name = "Bias that the trial found"
        figure.add_scatter(
            x=[bias.value], y=[0], yaxis="y2", mode="markers", marker=marker, error_x=whiskers, name=name
        )
    if not math.isnan(stakes.recorded):
        marker = {"color": NEUTRAL, "symbol": "square", "size": 13}
        name = "Taken off by adjusting for recorded columns"
        figure.add_scatter(x=[stakes.recorded], y=[1], yaxis="y2", mode="markers", marker=marker, name=name)
    unit = f" ({terms.unit})" if terms.unit else ""
    return styled(
        figure,
        380,
        margin_t=64,
        xaxis={"title": text(f"How much the cohort overstates it{unit}"), "anchor": "y2" if sizes else "y"},
        yaxis={"title": text(f"Effect{unit}"), "domain": [0.18 if sizes else 0, 1], "zeroline": False},
        yaxis2={"domain": [0, 0.16], "range": [-0.6, 1.6], "visible": False},
    )
