"""A time to an event: two survival curves and their gap or, with a competing event, each arm's three states."""

from dataclasses import dataclass

import numpy as np

from dashboard.consult.drawing.rulers import MARGIN, Ruler, Tick, band, path, ticks
from dashboard.consult.outlook import Moment
from och_core.domain.follow_up import FollowUp

_LEFT, _TOP = 42, 8
# From so many years or months, the axis marks only whole ones.
_FEWEST_WHOLE = 3
_LABELS_APART, _BETWEEN_PANELS = 16, 24


@dataclass(frozen=True)
class _OverTime:
    """Lists have an entry for each arm. `now` is the time asked about."""

    width: int
    across: Ruler
    up: Ruler
    x_ticks: tuple[Tick, ...]
    y_ticks: tuple[Tick, ...]
    bands: list[str]
    ghosts: list[str]
    now: float


@dataclass(frozen=True)
class Survival(_OverTime):
    """At `now`, each curve has a mark and a label."""

    lines: list[str]
    gap: str
    marks: list[float]
    labels: list[float]


@dataclass(frozen=True)
class States(_OverTime):
    """A panel for each arm. The event is stacked from the floor and the competing one on it; the rest is neither."""

    events: list[str]
    competing: list[str]


def draw_states(moment: Moment, pinned: Moment | None, follow_up: FollowUp, width: int, height: int) -> States:
    course, width = moment.course, (width - _BETWEEN_PANELS) // 2
    assert course.competing is not None
    times, risks = course.times / follow_up.spoken_unit[1], 100 * (1 - course.chances)
    across, up = Ruler(0, float(times[-1]), _LEFT - 8, width - MARGIN / 2), Ruler(0, 100, height, _TOP)
    x, y, either = across(times), up(risks), up.clamped(risks[:, 0] + 100 * course.competing[:, 0])
    return States(
        width=width,
        across=across,
        up=up,
        x_ticks=ticks(across, 40, whole=across.high >= _FEWEST_WHOLE),
        y_ticks=ticks(up, 32),
        events=[band(x, np.full(len(x), height), event) for event in y[:, 0]],
        competing=[band(x, event, top) for event, top in zip(y[:, 0], either, strict=True)],
        bands=[band(x, low, high) for _, low, high in y],
        ghosts=[path(x, ghost) for ghost in up(100 * (1 - pinned.course.chances[:, 0]))] if pinned else [],
        now=float(x[moment.now]),
    )


def draw_survival(moment: Moment, pinned: Moment | None, follow_up: FollowUp, width: int, height: int) -> Survival:
    """The gap is shaded up to the time asked about, so that its area is the difference in time free of the event."""
    course, now = moment.course, moment.now
    times = course.times / follow_up.spoken_unit[1]
    across, up = Ruler(0, float(times[-1]), _LEFT, width - MARGIN), Ruler(0, 100, height, _TOP)
    x, y = across(times), up(100 * course.chances)
    ghosts = list(up(100 * pinned.course.chances[:, 0])) if pinned else []
    marks = y[:, 0, now].tolist()
    return Survival(
        width=width,
        across=across,
        up=up,
        x_ticks=ticks(across, max(50, width / 10), whole=across.high >= _FEWEST_WHOLE),
        y_ticks=ticks(up, 32),
        lines=[path(x, value) for value, _, _ in y],
        bands=[band(x, low, high) for _, low, high in y],
        ghosts=[path(x, ghost) for ghost in ghosts],
        gap=band(x[: now + 1], *y[:, 0, : now + 1]),
        now=float(x[now]),
        marks=marks,
        labels=_labels(marks, up),
    )


def _labels(marks: list[float], up: Ruler) -> list[float]:
    """One above the upper curve and one below the lower, inside the picture and clear of each other."""
    upper = min(max(min(marks) - 10, up.end + 10), up.start - 4 - _LABELS_APART)
    lower = min(max(max(marks) + 20, upper + _LABELS_APART), up.start - 4)
    return [upper, lower] if marks[0] < marks[1] else [lower, upper]
