"""Each treatment's outcomes, as a curve or as bars of two parts."""

from dataclasses import dataclass

import numpy as np

from dashboard.consult.drawing.rulers import MARGIN, PIXELS_PER_LETTER, Ruler, Tick, categories, path, shortened, ticks
from dashboard.consult.limits import Limits, peaks
from dashboard.consult.outlook import Outlook
from dashboard.wording.quantities import capitalised, in_100, people
from och_core import Goal
from och_core.arrays import Floats
from och_core.domain.scale import Scale

_TITLE_LINE = 19
_LONGEST_TALLY = len("■ : 25 in 100 reach the goal")
# A heap has a bar of its own from this share, if it stands this many times as tall as the curve beside it.
_LEAST_HEAP, _HEAP_RISE = 0.02, 1.5


@dataclass(frozen=True)
class Heap:
    """People at exactly one bound, from which the axis runs `inwards`. The lane's height stands for all 100."""

    x: float
    inwards: int
    height: float
    label: str


@dataclass(frozen=True)
class Curves:
    """One treatment's paths, which stand on y = 0. The responding part is stacked on the `unchanged` one."""

    total: str
    unchanged: str
    ghost: str
    heaps: list[Heap]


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
    """Two lanes on one axis. `goal` is the shaded range. Where a lane's title is `stacked`, it takes two lines."""

    width: int
    lane_height: int
    names: list[str]
    stacked: bool
    ticks: tuple[Tick, ...]
    goal: tuple[float, float] | None
    curves: list[Curves]
    bars: list[list[Bar]]

    @property
    def pitch(self) -> int:
        """From one lane's floor to the next."""
        return self.lane_height + 8 + _TITLE_LINE * (1 + self.stacked)


def draw_mixtures(outlook: Outlook, pinned: Outlook | None, limits: Limits, width: int, lane_height: int) -> Mixtures:
    """Each lane has a ghost that may be shown to compare with: the pinned patient, or else the other treatment."""
    profile, goal = outlook.model.profile, outlook.goal
    scale, totals = profile.scale, outlook.parts.sum(axis=1)
    ghosts = pinned.parts.sum(axis=1) if pinned else totals[::-1]
    lanes = np.concatenate([totals[:, None], outlook.parts, ghosts[:, None]], axis=1)
    # Only a curve that would otherwise lose its peak changes the vertical scale.
    tallest = max(limits.height, float(peaks(lanes, scale).max()))
    room = int((width - MARGIN) / PIXELS_PER_LETTER)
    names = [shortened(capitalised(arm), room - 4) for arm in profile.arms]
    stacked = scale.type != "binary" and max(map(len, names)) + _LONGEST_TALLY > room
    if scale.is_discrete:
        across, labels = categories(scale.level_names, MARGIN, width - MARGIN)
        within = np.flatnonzero(goal.covers(scale))
        start, end = across([within[0] - 0.5, within[-1] + 0.5]).tolist()
        bars = [_bars(lane, across, Ruler(0, tallest, 0, lane_height - 16)) for lane in lanes]
        shaded = None if scale.type == "binary" else (start, end)
        return Mixtures(width, lane_height, names, stacked, labels, shaded, [], bars)
    across = Ruler(*limits.outcome, MARGIN, width - MARGIN)
    border = float(across.clamped(goal.border(scale)))
    shaded = (across.start, border) if goal.direction == "at most" else (border, across.end)
    curves = _curves(lanes, scale, across, Ruler(0, tallest, 0, -lane_height), pinned is not None)
    return Mixtures(
        width,
        lane_height,
        names,
        stacked,
        ticks(across, max(55, width / 10), whole=scale.whole_numbers),
        shaded,
        curves,
        [],
    )


def _curves(lanes: Floats, scale: Scale, across: Ruler, up: Ruler, has_pinned: bool) -> list[Curves]:
    lanes, heaps = _without_heaps(lanes, scale, across, -up.end)
    seen = np.flatnonzero((across.low <= scale.grid) & (scale.grid <= across.high))
    seen = np.concatenate([seen[:1], seen, seen[-1:]])
    x, heights = across(scale.grid[seen]), up.clamped(lanes[..., seen])
    heights[..., [0, -1]] = 0
    totals = [path(x, lane[0]) for lane in heights]
    ghosts = [path(x, lane[3]) for lane in heights] if has_pinned else totals[::-1]
    return [
        Curves(total, path(x, lane[2]), ghost, own)
        for total, ghost, lane, own in zip(totals, ghosts, heights, heaps, strict=True)
    ]


def _without_heaps(lanes: Floats, scale: Scale, across: Ruler, height: float) -> tuple[Floats, list[list[Heap]]]:
    """A curve could show a heap only as a spike too thin to see and too tall to compare."""
    heaps: list[list[Heap]] = [[], []]
    for end in np.flatnonzero(scale.piled):
        bound, inwards, cells = (scale.low, scale.high)[end], 1 - 2 * int(end), np.flatnonzero(scale.heaps[end])
        beside = cells[::inwards][-1] + inwards
        shares = lanes[:, 0] @ (scale.cell_widths * Goal("at least" if end else "at most", bound).covers(scale))
        stands_out = lanes[:, 0, cells].max(axis=1) > _HEAP_RISE * lanes[:, 0, beside]
        if (stands_out & (shares >= _LEAST_HEAP)).any():
            lanes = lanes.copy()
            lanes[..., cells] = lanes[..., [beside]]
            for own, share in zip(heaps, shares.tolist(), strict=True):
                label = f"{people(in_100(share))} in 100 at {bound:g}"
                own.append(Heap(float(across.clamped(bound)), inwards, round(share * height, 1), label))
    return lanes, heaps


def _bars(lane: Floats, across: Ruler, up: Ruler) -> list[Bar]:
    slot = float(across(1) - across(0))
    width = round(min(0.7 * slot, 150), 1)
    lefts = (across(np.arange(lane.shape[1])) - width / 2).round(1).tolist()
    labels = [{0: "<1", 100: ">99"}.get(count, str(count)) for count in _counts(lane[0])]
    return [
        Bar(left, width, responding, total, ghost, label * (slot > 20) + " in 100" * (slot > 90))
        for left, label, (total, responding, _, ghost) in zip(lefts, labels, up.clamped(lane).T.tolist(), strict=True)
    ]


def _counts(chances: Floats) -> list[int]:
    """Rounded from the running total, so that the bars add up to 100, and those within a goal to its count."""
    return np.diff((100 * chances.cumsum()).round(), prepend=0).astype(int).tolist()
