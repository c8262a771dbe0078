"""A picture for each lesson."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dashboard.figures.style import line, shade, styled
from dashboard.palette import ARM_COLOURS, COMBINED, NEUTRAL, TRIAL, TRUTH, tint
from dashboard.wording.methods import METHOD_NAMES
from och_core import Model
from och_core.simulation.teaching import AGES, ARMS, HullByHand, Scenario

_HEIGHT = 430
_EFFECT_AXIS = {"title": "Drug minus placebo (lower is better)", "range": [-18, 14]}
_LOOKS = {
    "rct": ("Trial only", TRIAL, "dash"),
    "obs": ("Cohort only", NEUTRAL, "dot"),
    "och2": ("och2, as published", NEUTRAL, "dashdot"),
    "robust": ("Recommended, with 95% interval", COMBINED, "solid"),
}


def _truth(scenario: Scenario) -> go.Scatter:
    return line(AGES, scenario.effect(AGES), "The truth", TRUTH, width=8)


def estimates(scenario: Scenario, models: dict[str, Model]) -> go.Figure:
    return styled(_add_effects(make_subplots(), scenario, models), _HEIGHT)


def adjusting(scenario: Scenario, model: Model, unadjusted: Model) -> go.Figure:
    """Once the adjustment is on, the earlier answer stays in view."""
    figure = _add_effects(make_subplots(), scenario, {"robust": model})
    if scenario.adjusted:
        figure.add_trace(line(AGES, unadjusted.effect({"age": AGES}), "Without adjusting", NEUTRAL, "dot"))
    return styled(figure, _HEIGHT - 50, yaxis_range=[-13, 6])


def failure(scenario: Scenario, models: dict[str, Model]) -> go.Figure:
    """The effect at every age, beside one trial patient's curve."""
    age, scores = min(45, scenario.oldest_in_trial), np.linspace(5, 55, 201)
    titles = ["The average effect", f"The curve on the drug, at {age}"]
    figure = _add_effects(make_subplots(cols=2, column_widths=[3, 2], subplot_titles=titles), scenario, models)
    curves = [line(scores, np.sum(scenario.on_drug(age, scores), axis=0), "", TRUTH, width=8)]
    for method, model in models.items():
        densities = model.densities({"age": age})
        curves.append(line(densities.grid, densities.treated[0], *_LOOKS[method]))
    figure.add_traces([curve.update(showlegend=False) for curve in curves], rows=1, cols=2)
    figure.update_xaxes(title="Symptom score", range=scores[[0, -1]], col=2)
    figure.update_yaxes(title="How common", range=[0, 0.135], showticklabels=False, col=2)
    return styled(figure, _HEIGHT - 50, margin_t=70)


def _add_effects(figure: go.Figure, scenario: Scenario, models: dict[str, Model]) -> go.Figure:
    """In the figure's first panel."""
    figure.add_trace(_truth(scenario))
    if "robust" in models:
        low, high = models["robust"].effect_interval({"age": AGES})
        band: dict[str, Any] = {"fill": "toself", "fillcolor": tint(COMBINED, 0.18), "showlegend": False}
        figure.add_trace(line(np.r_[AGES, AGES[::-1]], np.r_[low, high[::-1]], "", COMBINED, width=0, **band))
    for method, model in models.items():
        figure.add_trace(line(AGES, model.effect({"age": AGES}), *_LOOKS[method]))
    if scenario.oldest_in_trial < AGES[-1]:
        shade(figure, scenario.oldest_in_trial, AGES[-1], "Not in the trial")
    return figure.update_layout(xaxis_title="Age", yaxis=_EFFECT_AXIS)


def hull(scenario: Scenario, by_hand: HullByHand, weights: tuple[float, float]) -> go.Figure:
    figure = make_subplots(cols=3, subplot_titles=[*(f"Score on {arm.lower()}" for arm in ARMS), "Drug minus placebo"])
    trial, means = scenario.tables()[0], by_hand.means(weights)
    for arm, colour in enumerate(ARM_COLOURS):
        own = trial[trial["treatment"] == ARMS[arm]]
        first: dict[str, Any] = {"showlegend": arm == 0}
        bands = own.groupby(own["age"] // 10)[["age", "score_after"]].mean()
        dots = {"color": TRIAL, "symbol": "diamond", "size": 10}
        traces = [
            line(AGES, by_hand.before, "Cohort before", NEUTRAL, "dot", 2, **first),
            line(
                AGES,
                by_hand.after[arm],
                "Cohort after",
                NEUTRAL,
                "solid",
                2,
                fill="tonexty",
                fillcolor=tint(colour, 0.22),
                **first,
            ),
            line(AGES, means[arm], "Your weights", COMBINED, **first),
            go.Scatter(x=bands["age"], y=bands["score_after"], name="Trial", mode="markers", marker=dots, **first),
        ]
        figure.add_traces(traces, rows=1, cols=arm + 1).update_yaxes(range=[20, 44], col=arm + 1)
    seen = by_hand.trial_counts > 0
    traces = [
        _truth(scenario),
        line(AGES, means[1] - means[0], "", COMBINED, showlegend=False),
        line(AGES[seen], by_hand.trial_effect[seen], "Trial's effect", TRIAL, "dash"),
    ]
    figure.add_traces(traces, rows=1, cols=3).update_yaxes(range=[-16, 6], col=3).update_xaxes(title="Age")
    shade(figure, scenario.oldest_in_trial, AGES[-1], col="all")
    return styled(figure, _HEIGHT, margin_t=84, legend_traceorder="normal")


def mixture(scenario: Scenario, age: int, average: float) -> go.Figure:
    scores, colour = np.linspace(5, 55, 201), ARM_COLOURS[1]
    responding, unchanged = scenario.on_drug(age, scores)
    hatch = {"shape": "/", "fgcolor": colour, "bgcolor": tint(colour, 0)}
    figure = go.Figure(
        [
            line(scores, responding, "Responders", colour, width=1, fill="tozeroy", fillcolor=tint(colour, 0.35)),
            line(scores, unchanged, "Non-responders", colour, width=1, fill="tozeroy", fillpattern=hatch),
            line(scores, responding + unchanged, "Everyone (the truth)", colour, width=4),
            line([average] * 2, [0, 0.125], "The average", NEUTRAL, "dash"),
        ]
    )
    heights = {"title": "How common", "range": [0, 0.125], "showticklabels": False}
    return styled(figure, _HEIGHT, xaxis_title="Symptom score on the drug: lower is better", yaxis=heights)


def race(draws: list[dict[str, float]]) -> go.Figure:
    errors, figure = pd.DataFrame(draws), go.Figure()
    medians = errors.median().sort_values(ascending=False)
    for method in medians.index:
        colour, rows = COMBINED if method == "robust" else NEUTRAL, [METHOD_NAMES[method]] * len(errors)
        figure.add_scatter(
            x=errors[method], y=rows, mode="markers", marker={"color": tint(colour, 0.6), "size": 9}, showlegend=False
        )
    bars = {"symbol": "line-ns-open", "size": 20, "line_width": 3, "color": TRIAL}
    name = f"Median of {len(errors)} draws"
    figure.add_scatter(x=medians, y=medians.index.map(METHOD_NAMES), mode="markers", marker=bars, name=name)
    steps = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50]
    return styled(figure, _HEIGHT, xaxis={"title": "Typical error (points)", "type": "log", "tickvals": steps})
