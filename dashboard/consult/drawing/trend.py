"""The effect along one covariate."""

from dataclasses import dataclass

import numpy as np

from dashboard.consult.drawing.rulers import MARGIN, Ruler, Tick, band, categories, path, ticks
from dashboard.consult.limits import Limits
from dashboard.consult.outlook import Outlook
from dashboard.consult.sweep import Sweep
from dashboard.wording.quantities import Terms
from och_core.arrays import stretches
from och_core.domain.covariates import Covariate

_LEFT, _TOP = 50, 8


@dataclass(frozen=True)
class Trend:
    """A line with its band, or `steps` of (x, value, low, high) for categories."""

    width: int
    across: Ruler
    up: Ruler
    x_ticks: tuple[Tick, ...]
    y_ticks: tuple[Tick, ...]
    line: str
    band: str
    steps: list[list[float]]
    sources: list[str]
    excluded: list[tuple[float, float]]
    unsupported: list[tuple[float, float]]
    patient: tuple[float, float] | None
    pinned: tuple[float, float] | None


def draw_trend(
    covariate: Covariate,
    sweep: Sweep,
    outlook: Outlook,
    pinned: Outlook | None,
    limits: Limits,
    width: int,
    height: int,
) -> Trend:
    factor = Terms(outlook.model.profile).factor
    if covariate.is_numeric:
        across = Ruler(sweep.points[0], sweep.points[-1], _LEFT, width - MARGIN)
        x_ticks = ticks(across, 60)
    else:
        across, x_ticks = categories(covariate.levels, _LEFT, width - MARGIN)
    # Only a result that would otherwise be off the chart moves the axis.
    low, high = min(limits.effect[0], outlook.effect.low), max(limits.effect[1], outlook.effect.high)
    up = Ruler(low, high, height, _TOP)
    x, (value, lower, upper) = across(sweep.points), up(np.array(sweep.effect))

    def mark(patient: Outlook | None) -> tuple[float, float] | None:
        if patient is None or not across.low <= patient.values[sweep.position] <= across.high:
            return None
        return float(across(patient.values[sweep.position])), float(up(patient.effect.value))

    return Trend(
        width=width,
        across=across,
        up=up,
        x_ticks=x_ticks,
        y_ticks=ticks(Ruler(low * factor, high * factor, up.start, up.end), 28, signed=True),
        line=path(x, value),
        band=band(x, lower, upper),
        steps=[] if covariate.is_numeric else np.column_stack([x, value, lower, upper]).tolist(),
        sources=[path(x, up(effect)) for effect in sweep.single_sources],
        excluded=stretches(x, ~sweep.in_trial, across.start, across.end),
        unsupported=stretches(x, ~sweep.supported, across.start, across.end),
        patient=mark(outlook),
        pinned=mark(pinned),
    )
