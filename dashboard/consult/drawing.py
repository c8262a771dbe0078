"""From results to the coordinates that the SVG templates place.

The consult draws SVG rather than Plotly figures because it must redraw many times a second, and the
handout must hold the same picture without any script.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from dashboard.consult.outlook import Limits, Outlook, Sweep, peaks
from dashboard.wording.quantities import Terms, in_100, rounded
from och_core import Goal
from och_core.arrays import Floats, stretches
from och_core.study.profile import Profile

Tick = tuple[float, str]
LANE_HEIGHT, LANE_TITLE, MARGIN = 122, 28, 18
SWEEP_LEFT, SWEEP_TOP, SWEEP_BOTTOM = 58, 24, 258
_PIXELS_PER_LETTER = 7.5


@dataclass(frozen=True)
class Ruler:
    """Maps `low` to `high` onto the pixels `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, values: ArrayLike) -> Floats:
        shares = (np.asarray(values, dtype=float) - self.low) / ((self.high - self.low) or 1.0)
        return np.round(self.start + shares * (self.end - self.start), 1)

    def clamped(self, values: ArrayLike) -> Floats:
        return self(np.clip(np.asarray(values, dtype=float), self.low, self.high))

    def ticks(self, pixels_apart: float, signed: bool = False, whole: bool = False) -> list[Tick]:
        rough = max(((self.high - self.low) or 1.0) * pixels_apart / abs(self.end - self.start), whole)
        power = math.floor(math.log10(rough))
        step = next(size * 10.0**power for size in (1, 2, 5, 10) if size * 10.0**power >= rough)
        values = step * np.arange(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(float(self(value)), rounded(value, -math.floor(math.log10(step)), signed)) for value in values]


def categories(names: tuple[str, ...], start: float, end: float) -> tuple[Ruler, list[Tick]]:
    """A slot for each name. Long names are cut, and crowded ones thinned out."""
    ruler, slot = Ruler(-0.5, len(names) - 0.5, start, end), (end - start) / len(names)
    every = math.ceil(4 * _PIXELS_PER_LETTER / slot)
    room = int(slot * every / _PIXELS_PER_LETTER)
    shown = [name if len(name) <= room else name[: room - 1] + "…" for name in names]
    return ruler, [(float(ruler(i)), shown[i]) for i in range(0, len(names), every)]


def path(x: Floats, y: Floats) -> str:
    return "M" + " ".join(f"{across},{down}" for across, down in zip(x.tolist(), y.tolist(), strict=True))


@dataclass(frozen=True)
class Curves:
    """One treatment's paths, which stand on y = 0. `cut` labels heaps that are too tall to draw."""

    total: str
    responding: str
    unchanged: str
    ghost: str
    cut: list[Tick]


@dataclass(frozen=True)
class Bar:
    x: float
    width: float
    responding: float
    total: float
    ghost: float
    label: str


@dataclass(frozen=True)
class Mixtures:
    """Two lanes on one axis. `goal` is the shaded range."""

    width: int
    ticks: list[Tick]
    goal: tuple[float, float]
    curves: list[Curves]
    bars: list[list[Bar]]


def draw_mixtures(profile: Profile, limits: Limits, outlook: Outlook, pinned: Outlook | None, width: int) -> Mixtures:
    """Each lane has a ghost to compare with: the pinned patient, or else the other treatment."""
    scale, densities, goal = profile.scale, outlook.densities, outlook.goal
    ghosts = (pinned.densities.control, pinned.densities.treated) if pinned else (densities.treated, densities.control)
    lanes = [np.concatenate([*parts, ghost]) for parts, ghost in zip(densities.components, ghosts, strict=True)]
    # Only a curve that would otherwise lose its peak changes the vertical scale.
    limits = replace(
        limits, height=max(limits.height, float(peaks(np.array([(a + b, c) for a, b, c in lanes]), scale).max()))
    )
    if scale.is_discrete:
        across, ticks = categories(scale.level_names, MARGIN, width - MARGIN)
        within = np.flatnonzero(goal.covers(scale))
        shaded = across([within[0] - 0.5, within[-1] + 0.5]).tolist()
        return Mixtures(width, ticks, (shaded[0], shaded[1]), [], [_bars(lane, across, limits) for lane in lanes])
    across = Ruler(*limits.outcome, MARGIN, width - MARGIN)
    border = float(across.clamped(goal.border(scale)))
    shaded = (across.start, border) if goal.direction == "at most" else (border, across.end)
    curves = [_curves(lane, profile, across, limits) for lane in lanes]
    return Mixtures(width, across.ticks(55, whole=scale.whole_numbers), shaded, curves, [])


def _curves(lane: Floats, profile: Profile, across: Ruler, limits: Limits) -> Curves:
    scale, up = profile.scale, Ruler(0, limits.height, 0, -LANE_HEIGHT)
    responding, unchanged, ghost = lane
    total, seen = responding + unchanged, (across.low <= scale.grid) & (scale.grid <= across.high)
    x = np.pad(across(scale.grid[seen]), 1, mode="edge")
    cut = []
    for bound, inwards, heap in zip((scale.low, scale.high), (1, -1), scale.heaps, strict=True):
        if total[heap > 0].max() > limits.height:
            share = total @ (scale.cell_widths * Goal("at most" if inwards > 0 else "at least", bound).covers(scale))
            beside = float(across.clamped(bound + inwards * scale.heap_width)) + 8 * inwards
            cut.append((beside, f"{in_100(share)} in 100 at {bound:g}"))
    total, responding, unchanged, ghost = (path(x, up.clamped(np.pad(c[seen], 1))) for c in (total, *lane))
    return Curves(total, responding, unchanged, ghost, cut)


def _bars(lane: Floats, across: Ruler, limits: Limits) -> list[Bar]:
    slot, up = float(across(1) - across(0)), Ruler(0, limits.height, 0, LANE_HEIGHT - 16)
    width = round(min(0.7 * slot, 150), 1)
    bars = []
    for i, (responding, unchanged, ghost) in enumerate(lane.T):
        label = str(in_100(responding + unchanged) or "<1") * (slot > 20) + " in 100" * (slot > 90)
        part, total, other = up.clamped([responding, responding + unchanged, ghost]).tolist()
        bars.append(Bar(float(across(i)) - width / 2, width, part, total, other, label))
    return bars


@dataclass(frozen=True)
class Trend:
    """The effect along one covariate: a line with its band, or `steps` of (x, value, low, high) for categories."""

    width: int
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    zero: float
    line: str
    band: str
    steps: list[list[float]]
    sources: list[str]
    excluded: list[tuple[float, float]]
    unsupported: list[tuple[float, float]]
    patient: tuple[float, float] | None
    pinned: tuple[float, float] | None


def draw_trend(
    profile: Profile, limits: Limits, sweep: Sweep, outlook: Outlook, pinned: Outlook | None, width: int
) -> Trend:
    covariate, factor = profile.covariates[sweep.position], Terms(profile).factor
    if covariate.is_numeric:
        across = Ruler(sweep.points[0], sweep.points[-1], SWEEP_LEFT, width - MARGIN)
        x_ticks = across.ticks(60)
    else:
        across, x_ticks = categories(covariate.levels, SWEEP_LEFT, width - MARGIN)
    # Only a result that would otherwise be off the chart moves the axis.
    low, high = min(limits.effect[0], outlook.effect.low), max(limits.effect[1], outlook.effect.high)
    up = Ruler(low, high, SWEEP_BOTTOM, SWEEP_TOP)
    x, (value, lower, upper) = across(sweep.points), up(np.array(sweep.effect))

    def mark(patient: Outlook | None) -> tuple[float, float] | None:
        if patient is None or not across.low <= patient.values[sweep.position] <= across.high:
            return None
        return float(across(patient.values[sweep.position])), float(up(patient.effect.value))

    return Trend(
        width=width,
        x_ticks=x_ticks,
        y_ticks=Ruler(low * factor, high * factor, up.start, up.end).ticks(28, signed=True),
        zero=float(up(0)),
        line=path(x, value),
        band=path(np.concatenate([x, x[::-1]]), np.concatenate([lower, upper[::-1]])),
        steps=[] if covariate.is_numeric else np.column_stack([x, value, lower, upper]).tolist(),
        sources=[path(x, up(effect)) for effect in sweep.single_sources or ()],
        excluded=stretches(x, ~sweep.in_trial, across.start, across.end),
        unsupported=stretches(x, ~sweep.supported, across.start, across.end),
        patient=mark(outlook),
        pinned=mark(pinned),
    )
