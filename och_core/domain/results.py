"""What a fitted model says about patients."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from och_core.arrays import Floats, Ints, Mask
from och_core.domain.scale import Scale
from och_core.errors import InputError


class Estimate(NamedTuple):
    """Values with their intervals, one entry per patient."""

    value: Floats
    low: Floats
    high: Floats


class Verdicts(NamedTuple):
    """For each patient, the `sign` of a difference, or 0 where its interval holds zero; and whether the trial's
    nearest patients show the same. What is not `confirmed`, only the routine-care records suggest."""

    sign: Ints
    confirmed: Mask


class Components(NamedTuple):
    """The two parts of a mixture, patients by grid. They are weighted, so they add up to the density."""

    responding: Floats
    unchanged: Floats


@dataclass(frozen=True)
class Densities:
    """Both treatments' outcome densities on `grid`; for a discrete outcome, probabilities.

    `cell_widths` turns them into probabilities, and `origin` says in words how they were made.

    `stays_as_before`, arms by patients, is true where the trial shows that the outcome splits in two, and the
    `unchanged` part lies where such patients were before treatment. Only there are the parts kinds of people,
    who may be named and counted. Elsewhere they are merely a way to draw the curve.
    """

    grid: Floats
    cell_widths: Floats
    control_components: Components
    treated_components: Components
    origin: str
    stays_as_before: Mask = field(default_factory=lambda: np.zeros((2, 1), dtype=bool))

    def __post_init__(self) -> None:
        shape = (2, len(self.control_components.responding))
        object.__setattr__(self, "stays_as_before", np.broadcast_to(self.stays_as_before, shape))

    @property
    def control(self) -> Floats:
        return self.control_components.responding + self.control_components.unchanged

    @property
    def treated(self) -> Floats:
        return self.treated_components.responding + self.treated_components.unchanged

    @property
    def components(self) -> tuple[Components, Components]:
        return self.control_components, self.treated_components

    def means(self) -> Floats:
        """Arms by patients."""
        return np.array([self.control, self.treated]) @ (self.cell_widths * self.grid)

    def responding_shares(self) -> Floats:
        """Arms by patients: the weight of the responding component."""
        return np.array([parts.responding for parts in self.components]) @ self.cell_widths

    def quantiles(self, share: float, scale: Scale) -> Floats:
        """Arms by patients: the outcome that this share of people stays at or below."""
        cumulative = np.cumsum(np.array([self.control, self.treated]) * self.cell_widths, axis=-1)
        values = self.grid[np.argmax(cumulative >= share, axis=-1)]
        return np.round(values) if scale.whole_numbers else values


@dataclass(frozen=True)
class Goal:
    """An outcome to reach: ``Goal("at most", 5)``."""

    direction: Literal["at most", "at least"]
    value: float

    def __post_init__(self) -> None:
        if self.direction not in ("at most", "at least") or not np.isfinite(self.value):
            raise InputError("A goal is 'at most' or 'at least' a number, as in Goal('at most', 5).")

    @classmethod
    def suggested(cls, scale: Scale, higher_is_better: bool | None) -> "Goal":
        """About the best quarter of outcomes, to start a conversation from."""
        if scale.is_discrete:
            inner = np.array(scale.levels[1:] if higher_is_better else scale.levels[:-1])
            value = inner[np.argmin(np.abs(inner - scale.mean))]
        else:
            width = float(np.ptp(scale.quartiles)) or scale.sd
            decimals = -math.floor(math.log10(width / 3))
            value = round(
                scale.quartiles[bool(higher_is_better)], min(decimals, 0) if scale.whole_numbers else decimals
            )
        return cls("at least" if higher_is_better else "at most", float(value) + 0.0)

    def border(self, scale: Scale) -> float:
        """Where the goal ends on a continuous axis. For whole numbers, "5 or less" reaches to 5.5."""
        if not scale.whole_numbers:
            return self.value
        return float(np.floor(self.value) + 0.5 if self.direction == "at most" else np.ceil(self.value) - 0.5)

    def covers(self, scale: Scale) -> Floats:
        """How much of each grid cell lies within the goal."""
        at_most = self.direction == "at most"
        if scale.is_discrete:
            return (scale.grid <= self.value if at_most else scale.grid >= self.value).astype(float)
        border = self.border(scale)
        # Patients who are heaped on a bound reach a goal that is that bound.
        if scale.piled[0] and at_most and self.value >= scale.low:
            border = max(border, scale.low + scale.heap_width)
        if scale.piled[1] and not at_most and self.value <= scale.high:
            border = min(border, scale.high - scale.heap_width)
        below = scale.cells_below(border)
        return below if at_most else 1 - below


class Chances(NamedTuple):
    """The chance of reaching a goal on each treatment."""

    control: Estimate
    treated: Estimate

    @property
    def difference(self) -> Estimate:
        """Treated minus control, with Newcombe's interval, which takes the arms' errors to be independent."""
        control, treated = self
        value = treated.value - control.value
        below = np.hypot(treated.value - treated.low, control.high - control.value)
        above = np.hypot(treated.high - treated.value, control.value - control.low)
        return Estimate(value, value - below, value + above)
