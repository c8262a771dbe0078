"""Both arms' curves around given means, and the chances read from them: formulas 6 to 8 of docs/curves.md."""

from functools import lru_cache

import numpy as np

from och_core.arrays import Floats, Mask, chunks
from och_core.domain.results import Goal
from och_core.domain.scale import Scale
from och_core.estimators.robust.splits import Parts, Rows, Split
from och_core.estimators.robust.tables import Blend, Table
from och_core.once import once

_CURVES_AT_ONCE = 64
# "Stays as before": how far off the part may lie, in its own SDs or as a share of the distance between the
# parts, and the share of all people who might belong to either part.
_NEAR_IN_SDS, _NEAR_IN_DISTANCE, _MOST_OVERLAP = 0.6, 0.1, 0.07
# A part this many times wider than the cohort suggests holds people who moved both ways.
_MOST_WIDENED = 1.7


class Curves:
    """`before` holds the coefficients of the mean before treatment, or None if the study has no such outcome."""

    def __init__(self, splits: tuple[Split, Split], before: Floats | None, scale: Scale) -> None:
        self._arms = [_Arm(split, arm, scale) for arm, split in enumerate(splits)]
        self._before, self._scale = before, scale

    def mixtures(self, rows: Rows) -> Floats:
        """Probabilities: rows by arms by weighted components by grid cells."""
        few = (rows.only(some) for some in chunks(len(rows.features), _CURVES_AT_ONCE))
        return np.concatenate([np.stack([arm.components(some) for arm in self._arms], axis=1) for some in few])

    def chances(self, rows: Rows, goal: Goal) -> tuple[Floats, Floats]:
        """Rows by arms: the area under each curve within the goal, and its variance."""
        chances, variances = np.stack([arm.chances(rows, goal) for arm in self._arms], axis=-1)
        return chances, variances

    def stays_as_before(self, rows: Rows, mixtures: Floats) -> Mask:
        """Rows by arms: whether nearly every draw puts the unchanged part there, well clear of the other."""
        if self._before is None or self._scale.type == "binary":
            return np.zeros(mixtures.shape[:2], dtype=bool)
        points, before = (self._scale.grid - self._scale.mean) / self._scale.sd, rows.features @ self._before
        weights = mixtures.sum(axis=-1)
        means = mixtures @ points / weights
        variance = mixtures[:, :, 1] @ points**2 / weights[..., 1] - means[..., 1] ** 2
        near = np.maximum(_NEAR_IN_SDS**2 * variance, (_NEAR_IN_DISTANCE * (means[..., 0] - means[..., 1])) ** 2)
        off = np.column_stack([arm.squared_distance(rows, before) for arm in self._arms])
        is_compact = np.array([arm.widened <= _MOST_WIDENED for arm in self._arms])
        # A small part could hide among responders who stayed too, so it is judged as if it held half of the people.
        unchanged = mixtures[:, :, 1] * np.maximum(0.5 / weights[..., 1:], 1)
        return is_compact & (off <= near) & (np.minimum(mixtures[:, :, 0], unchanged).sum(axis=-1) <= _MOST_OVERLAP)


class _Arm:
    def __init__(self, split: Split, arm: int, scale: Scale) -> None:
        self._split, self._arm, self._scale = split, arm, scale
        self.widened = float(np.exp(split.probabilities @ split.draws.log_widths[1]))
        self._at_nodes = lru_cache(maxsize=8)(self._chances_at_nodes)

    @once
    def _table(self) -> Table:
        return Table([scatter.shape for scatter in self._split.frame.scatters], self._scale)

    def _parts(self, rows: Rows) -> Parts:
        frame = self._split.frame
        inflation = 1 + rows.variances[self._arm] / frame.noise
        setting = frame.at(rows.features, rows.means[self._arm], inflation, self._scale.inner_bounds)
        return setting.parts(self._split.draws)

    def _blend(self, parts: Parts) -> Blend:
        return self._table.blend(parts.scatters, parts.means, parts.log_stretches)

    def components(self, rows: Rows) -> Floats:
        """Rows by weighted components by cells."""
        parts, curves, count = self._parts(rows), self._table.curves, len(rows.features)
        blend = self._blend(parts)
        shares = blend.shares * parts.weights * self._split.probabilities[:, None]
        used, nodes = np.unique([blend.nodes, blend.nodes + 1], return_inverse=True)
        components = 2 * np.arange(count) + (np.arange(len(parts.weights)) > 0)[:, None, None]
        amounts = np.array([shares * (1 - blend.onward), shares * blend.onward])
        totals = np.bincount((components * len(used) + nodes).ravel(), amounts.ravel(), 2 * count * len(used))
        return (totals.reshape(2 * count, len(used)) @ curves[used]).reshape(count, 2, curves.shape[1])

    def _chances_at_nodes(self, goal: Goal) -> Floats:
        return self._table.curves @ goal.covers(self._scale)

    def chances(self, rows: Rows, goal: Goal) -> tuple[Floats, Floats]:
        parts, split, means = self._parts(rows), self._split, rows.means[self._arm]
        reached, slopes = self._blend(parts).with_slope(self._at_nodes(goal))
        by_draw = np.sum(parts.weights * reached, axis=0)
        chance = split.probabilities @ by_draw

        # An error in the mean moves people between the parts, and moves the parts, in proportion to their variances.
        offsets = parts.means - means
        variance = split.probabilities @ np.sum(parts.weights * (parts.variances + offsets**2), axis=0)
        covariance = np.sum(parts.weights * (parts.variances * slopes + offsets * reached), axis=0)
        per_mean = split.probabilities @ covariance / variance
        unexplained = np.maximum(chance * (1 - chance) - per_mean**2 * variance, 0)
        of_split = split.probabilities @ (by_draw - chance) ** 2
        return chance, per_mean**2 * rows.variances[self._arm] + of_split + split.doubt * unexplained

    def squared_distance(self, rows: Rows, before: Floats) -> Floats:
        """From `before` to the unchanged part's mean, on average over the draws."""
        parts = self._parts(rows)
        unchanged = np.sum(parts.weights[1:] * parts.means[1:], axis=0) / (1 - parts.weights[0])
        return self._split.probabilities @ (unchanged - before) ** 2
