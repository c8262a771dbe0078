"""A picture for each check."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go

from dashboard.figures.style import line, shade, styled, text
from dashboard.palette import ARM_COLOURS, COMBINED, NEUTRAL, TRIAL, tint
from dashboard.wording.checks import GROUP_NAMES
from dashboard.wording.hull import ANCHOR_NAMES, ANCHOR_WORDS
from dashboard.wording.quantities import Terms, capitalised
from och_core import Model
from och_core.checks.evidence import Interval, Rehearsal

Row = tuple[str, Interval, str, str]


def hull(model: Model) -> go.Figure:
    check, terms, figure = model.evidence.hull, Terms(model.profile), go.Figure()
    if any(math.isnan(side.trial.value) for side in check.arms):
        return _hull_of_the_effect(model)
    origin = model.profile.scale.low if terms.is_binary else 0

    def shown(value: float) -> float:
        return (value - origin) * terms.factor

    for arm, (side, colour) in enumerate(zip(check.arms, ARM_COLOURS, strict=True)):
        ends, row = [shown(side.start), shown(side.end)], -arm
        figure.add_scatter(
            x=ends, y=[row] * 2, mode="lines", line={"color": tint(colour, 0.3), "width": 34}, showlegend=False
        )
        for name, value, symbol in zip(
            (ANCHOR_NAMES[check.anchor], "Cohort after treatment"), ends, ("circle-open", "circle"), strict=True
        ):
            marker = {"color": NEUTRAL, "symbol": symbol, "size": 14, "line_width": 3 * symbol.endswith("open")}
            figure.add_scatter(x=[value], y=[row], mode="markers", marker=marker, name=name, showlegend=arm == 0)
        found = Interval(*map(shown, (side.trial.value, side.trial.low, side.trial.high)))
        figure.add_trace(
            _interval(found, row, TRIAL, "diamond").update(name="Trial, with 95% interval", showlegend=arm == 0)
        )
    _name_rows(figure, model.profile.arms)
    title = f"{capitalised(terms.outcome)} {terms.when} (in 100)" if terms.is_binary else terms.axis
    return styled(figure, 240, xaxis_title=text(title))


def _hull_of_the_effect(model: Model) -> go.Figure:
    """For a paper that reports only how the arms compare."""
    side, factor = model.evidence.hull.effect, Terms(model.profile).factor
    figure = _effects(model, [("Trial", side.trial, TRIAL, "diamond")])
    ends = [factor * side.start, factor * side.end]
    return figure.add_trace(line(ends, [0, 0], "", tint(NEUTRAL, 0.3), width=30, showlegend=False))


def weights(model: Model) -> go.Figure:
    rows = zip(model.profile.arms, model.evidence.weights.weights, ARM_COLOURS, ("square", "circle"), strict=True)
    at_zero = "no risk" if model.profile.follow_up else ANCHOR_WORDS[model.evidence.hull.anchor]
    title = f"Weight, with 95% interval: 0 is {at_zero}, 1 is as in routine care"
    return styled(_forest(list(rows)), 170, xaxis_title=title, xaxis_range=[-0.03, 1.03], margin_t=8)


def balance(model: Model) -> go.Figure:
    rows, figure = model.evidence.overlap.balance, go.Figure()
    series = (
        ("Trial against cohort", [row.trial_gap for row in rows], TRIAL, "diamond"),
        ("The cohort's treated against its controls", [row.arm_gap for row in rows], NEUTRAL, "circle"),
    )
    for name, gaps, colour, symbol in series:
        marker = {"color": colour, "symbol": symbol, "size": 11}
        figure.add_scatter(x=gaps, y=[-row for row in range(len(rows))], mode="markers", marker=marker, name=name)
    shade(figure, -0.1, 0.1)
    _name_rows(figure, [row.label for row in rows])
    return styled(figure, 110 + 26 * len(rows), xaxis_title="Gap, in standard deviations (shaded: negligible)")


def rehearsal(model: Model, check: Rehearsal) -> go.Figure:
    return _effects(
        model,
        [
            ("Predicted without them", check.predicted, COMBINED, "circle"),
            ("Observed in them", check.observed, TRIAL, "diamond"),
        ],
    )


def comparison(model: Model) -> go.Figure:
    rows: list[Row] = []
    for group in model.evidence.comparisons:
        border = 0.5 - len(rows)
        estimates = (
            ("trial only", group.trial_only, TRIAL, "diamond"),
            ("cohort only", group.cohort_only, NEUTRAL, "square"),
            ("combined" + ", recommended method" * bool(group.selected), group.combined, COMBINED, "circle"),
            (model.method, group.selected, COMBINED, "circle-open"),
        )
        rows += [
            (f"{GROUP_NAMES[group.group]}: {name}", found, colour, mark)
            for name, found, colour, mark in estimates
            if found and not math.isnan(found.value)
        ]
    figure = _effects(model, rows)
    if len(model.evidence.comparisons) == 2:
        figure.add_hline(border, line={"color": NEUTRAL, "width": 1})
    return figure


def _effects(model: Model, rows: Sequence[Row]) -> go.Figure:
    terms = Terms(model.profile)
    figure = _forest([(name, terms.scaled(found), colour, symbol) for name, found, colour, symbol in rows])
    figure.add_scatter(
        x=[0, 0], y=[1, -len(rows)], mode="lines", line={"color": NEUTRAL, "dash": "dot"}, showlegend=False
    )
    return styled(figure, 90 + 36 * len(rows), xaxis_title=text(f"{terms.effect_axis}, with 95% interval"), margin_t=8)


def _forest(rows: Sequence[Row]) -> go.Figure:
    figure = go.Figure([_interval(found, -row, colour, symbol) for row, (_, found, colour, symbol) in enumerate(rows)])
    _name_rows(figure, [row[0] for row in rows])
    return figure


def _interval(found: Interval, row: int, colour: str, symbol: str) -> go.Scatter:
    whiskers = {
        "array": [found.high - found.value],
        "arrayminus": [found.value - found.low],
        "color": colour,
        "thickness": 2.5,
    }
    marker = {"color": colour, "symbol": symbol, "size": 14}
    return go.Scatter(x=[found.value], y=[row], mode="markers", marker=marker, error_x=whiskers, showlegend=False)


def _name_rows(figure: go.Figure, names: Sequence[str]) -> None:
    """Row i stands at -i, so that names may repeat and the first is on top."""
    rows = [-row for row in range(len(names))]
    figure.update_yaxes(
        tickvals=rows, ticktext=[text(name) for name in names], range=[0.4 - len(names), 0.6], zeroline=False
    )
