"""What the log hazard is linear in: features of the patient, and intervals of time. It holds no patient's row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from och_core.arrays import Floats, Ints, spread, subsample
from och_core.estimators.features import cosines, distance_beyond, warp, warp_knots
from och_core.estimators.regions import WALK_RAMPS, Region
from och_core.estimators.survival.format_2 import HalfSpaces
from och_core.once import once

Kind = Literal["line", "curve", "pair", "step", "slope", "walk", "trend"]
IN_REGIONS: tuple[Kind, ...] = ("step", "slope", "walk")

_ROWS_TO_CENTRE = 2_000
_CURVE_WAVES = 8
_STRONGEST = 6
_FURTHEST_SDS = 4


class FeatureGroup(NamedTuple):
    """Features that belong together. `is_strong` marks those of the covariates that predict the event best."""

    kind: Kind
    columns: Ints
    is_strong: bool = True


@dataclass(frozen=True)
class Design:
    """Formula 2. An arm's coefficients are those of `features`, then one for each interval between `cuts`.

    Column `j` of a patient's row belongs to the covariate `owners[j]`. The `curved` columns get a
    curve, through `warps`, which map them to [0, 1]. The `strongest` get products with each other,
    and a trend in time; these trends are the last features. With `clamped`, a value outside the
    range that the design was built on counts as the end of that range.
    """

    cuts: Floats
    owners: tuple[int, ...]
    centre: Floats
    scale: Floats
    warps: Floats
    curved: tuple[int, ...]
    strongest: tuple[int, ...]
    regions: tuple[Region, ...]
    offsets: Floats
    clamped: bool
    format_2_regions: tuple[HalfSpaces, ...] = ()

    @classmethod
    def over(
        cls, x: Floats, residuals: Floats, owners: Sequence[int], cuts: Floats, regions: tuple[Region, ...] | None
    ) -> "Design":
        """Built on the rows `x` and their martingale residuals. Without `regions`, nothing is extrapolated."""
        centre, scale, low, high = x.mean(axis=0), spread(x), x.min(axis=0), x.max(axis=0)
        has_middle = np.any((low < x) & (x < high), axis=0)
        scores = np.abs(residuals @ np.clip((x - centre) / scale, -2, 2))
        design = cls(
            cuts=cuts,
            owners=tuple(owners),
            centre=centre,
            scale=scale,
            warps=warp_knots(x),
            curved=tuple(j for j, owner in enumerate(owners) if owners.count(owner) == 1 and has_middle[j]),
            strongest=tuple(sorted(np.argsort(-scores, kind="stable")[:_STRONGEST].tolist())),
            regions=regions or (),
            offsets=np.zeros(1),
            clamped=regions is None,
        )
        offsets = design.features(x[subsample(len(x), _ROWS_TO_CENTRE)]).mean(axis=0)
        # A region's features stay at zero outside it, so that doubt about it does not reach the trial's patients.
        offsets[design.columns(*IN_REGIONS, "trend")] = 0.0
        return replace(design, offsets=offsets)

    def within(self, trial: Floats) -> tuple["Design", Ints]:
        """Without regions, and with the positions of the coefficients that remain.

        A category that the rows `trial` lack counts as theirs do. Curves keep their knots.
        """
        kept = np.setdiff1d(np.arange(self.size), self.columns(*IN_REGIONS))
        warps = np.where(np.isin(np.arange(len(self.warps)), self.curved)[:, None], self.warps, warp_knots(trial))
        return replace(self, warps=warps, regions=(), offsets=self.offsets[kept[: -self.intervals]], clamped=True), kept

    def features(self, x: Floats) -> Floats:
        """Rows by features. They are laid out feature by feature, which is several times quicker to fill."""
        x = np.asfortranarray(np.clip(x, self.warps[:, 0], self.warps[:, -1]) if self.clamped else x)
        lines = np.clip((x - self.centre) / self.scale, -_FURTHEST_SDS, _FURTHEST_SDS).T
        curves = cosines(warp(x[:, list(self.curved)], self.warps[list(self.curved)]), _CURVE_WAVES)
        pairs = lines[self._pairs[:, 0]] * lines[self._pairs[:, 1]]
        old = [region.features(x).T for region in self.format_2_regions]
        regions = [*(self._past(region, x) for region in self.regions), *old]
        trends = [lines[list(self.strongest)], *(features[:1] for features in old)]
        blocks = [lines, *(curve.T for curve in curves), pairs, *regions, *trends]
        features = np.concatenate(blocks, out=np.empty((self.parts[1].stop, len(x)))).T
        features -= self.offsets
        return features

    def _past(self, region: Region, x: Floats) -> Floats:
        """Formula 3, features by rows."""
        if not region.graded:
            return region.step(x).T
        return np.concatenate([region.step(x).T, region.kink(x, self.scale).T, region.walk(x, self.scale).T])

    def columns(self, *kinds: Kind) -> Ints:
        """Where the features of these kinds lie."""
        return np.concatenate([np.empty(0, dtype=int), *(b.columns for b in self.blocks if b.kind in kinds)])

    @once
    def _pairs(self) -> Ints:
        pairs = [(j, k) for j, k in combinations(self.strongest, 2) if self.owners[j] != self.owners[k]]
        return np.array(pairs, dtype=int).reshape(-1, 2)

    @once
    def blocks(self) -> tuple[FeatureGroup, ...]:
        """What each stretch of `features` is."""
        blocks, start = [], 0
        for kind, width, is_strong in self._widths():
            blocks.append(FeatureGroup(kind, np.arange(start, start + width), is_strong))
            start += width
        return tuple(blocks)

    def _widths(self) -> Iterator[tuple[Kind, int, bool]]:
        yield from (("line", self.owners.count(owner), True) for owner in dict.fromkeys(self.owners))
        yield from (("curve", _CURVE_WAVES, j in self.strongest) for j in self.curved)
        yield from (("pair", 1, True) for _ in self._pairs)
        walks = [WALK_RAMPS * bool(region.graded) for region in self.regions]
        walks += [region.ramps for region in self.format_2_regions]
        for ramps in walks:
            yield "step", 1, True
            if ramps:
                yield from (("slope", 1, True), ("walk", ramps, True))
        yield from (("trend", 1, True) for _ in (*self.strongest, *self.format_2_regions))

    @property
    def intervals(self) -> int:
        return len(self.cuts) - 1

    @once
    def parts(self) -> tuple[slice, slice, slice]:
        """Where an arm's coefficients of the steady features, the trends and the intervals lie."""
        count = int(self.blocks[-1].columns[-1]) + 1
        steady = count - len(self.columns("trend"))
        return slice(0, steady), slice(steady, count), slice(count, count + self.intervals)

    @property
    def size(self) -> int:
        """How many coefficients an arm has."""
        return self.parts[2].stop

    @once
    def clock(self) -> Floats:
        """Each interval's place in time, with a mean of zero and an SD of one."""
        order = np.arange(self.intervals) - (self.intervals - 1) / 2
        return order / (order.std() or 1.0)

    def hazards(self, features: Floats, coefficients: Floats) -> Floats:
        """Formula 1, rows by intervals. A hazard is in events per horizon, so that no prior depends on the unit."""
        steady, trends, intervals = self.parts
        level, trend = (features[:, part] @ coefficients[part] for part in (steady, trends))
        logs = np.multiply.outer(self.clock, trend)
        logs += level
        logs += coefficients[intervals, None]
        return np.exp(np.minimum(logs, 30, out=logs), out=logs).T

    def exposure(self, times: Floats) -> Floats:
        """Times by intervals: how much of each interval has passed, in horizons."""
        return (np.clip(times - self.cuts[:-1, None], 0, np.diff(self.cuts)[:, None]) / self.cuts[-1]).T

    def gradient(self, features: Floats, by_interval: Floats) -> Floats:
        """Turn derivatives by each row's log hazards into their sum's derivative by the coefficients."""
        steady, trends, _ = self.parts
        of_features = [by_interval.sum(axis=1) @ features[:, steady], by_interval @ self.clock @ features[:, trends]]
        return np.concatenate([*of_features, by_interval.sum(axis=0)])

    def distance_beyond(self, x: Floats) -> Floats:
        """How far each row lies outside the range that the design was built on, in SDs."""
        return np.zeros(len(x)) if self.clamped else distance_beyond(x, self.warps, self.scale)
