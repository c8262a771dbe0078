"""Shapes laid on the outcome's grid at a lattice of means and widths: formula 3 of docs/curves.md.

A part of a patient's curve is a blend of four of these nodes. So its mean is exact, and its chance of
anything is the same blend of four numbers, with no need to draw it.
"""

from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from och_core.arrays import Floats, Ints
from och_core.domain.scale import Scale
from och_core.estimators.robust.shapes import Shape, tilt

_LOG_STRETCHES = np.log(1.4) * np.arange(-6, 5)
# Between means, in the shape's own SDs. Blending then adds at most 4% to its variance.
_SPACING = 0.4
_MOST_MEANS = 301
# Fitting and answering need the same nodes. They last as long as their shape, which belongs to one scale.
_LAID_OUT: WeakKeyDictionary[Shape, Floats] = WeakKeyDictionary()


class Blend(NamedTuple):
    """For a narrower and a wider row of nodes: the one below the mean, the way on to the next, how many nodes
    there are per unit of the mean, and the row's share."""

    nodes: Ints
    onward: Floats
    per_mean: Floats
    shares: Floats

    def of(self, values: Floats, offsets: Ints) -> Floats:
        """Blend `values`, which has an entry for each node, after skipping `offsets` entries."""
        nodes = self.nodes + offsets
        below = values.take(nodes)
        blended = self.shares * (below + self.onward * (values[1:].take(nodes) - below))
        return blended[0] + blended[1]

    def with_slope(self, values: Floats) -> tuple[Floats, Floats]:
        """The blend of `values`, and how fast it changes with the mean."""
        below = values.take(self.nodes)
        rise = (values[1:].take(self.nodes) - below) * self.shares
        blended, slope = self.shares * below + self.onward * rise, self.per_mean * rise
        return blended[0] + blended[1], slope[0] + slope[1]


class Table:
    """`curves` is nodes by cells. Nodes run through the means, then the widths, then the shapes."""

    def __init__(self, shapes: Sequence[Shape], scale: Scale) -> None:
        self._low, self._high = scale.inner_bounds
        sds = np.sqrt([shape.variance for shape in shapes])[:, None] * np.exp(_LOG_STRETCHES)
        counts = np.clip(np.ceil((self._high - self._low) / (_SPACING * sds)), 8, _MOST_MEANS).astype(int)
        self._starts = np.cumsum(counts) - counts.ravel()
        self._per_mean = (counts.ravel() - 1) / (self._high - self._low)
        for shape, own in zip(shapes, counts, strict=True):
            if shape not in _LAID_OUT:
                _LAID_OUT[shape] = _nodes(shape, own, scale)
        self.curves = np.concatenate([_LAID_OUT[shape] for shape in shapes])

    def blend(self, shapes: Ints, means: Floats, log_stretches: Floats) -> Blend:
        """The nodes that make up these parts. `shapes` are positions in the table."""
        last = len(_LOG_STRETCHES) - 1
        wider = np.clip((log_stretches - _LOG_STRETCHES[0]) * (last / np.ptp(_LOG_STRETCHES)), 0, last - 1e-9)
        narrower = wider.astype(int)
        wider -= narrower
        narrower += shapes * len(_LOG_STRETCHES)
        widths = np.array([narrower, narrower + 1])
        per_mean = self._per_mean.take(widths)
        onward = per_mean * np.clip(means - self._low, 0, (self._high - self._low) * (1 - 1e-12))
        below = onward.astype(int)
        onward -= below
        below += self._starts.take(widths)
        return Blend(below, onward, per_mean, np.array([1 - wider, wider]))


def _nodes(shape: Shape, counts: Ints, scale: Scale) -> Floats:
    means = np.concatenate([np.linspace(*scale.inner_bounds, count) for count in counts])
    stretches = np.repeat(np.exp(_LOG_STRETCHES), counts)
    cells = shape.probabilities(means, stretches, scale)
    if shape.limits is None:
        # Levels cannot be stretched. This power does to them what stretching does to a normal curve.
        body = cells[:, 1:-1] if scale.bulk else cells
        stretched = (body / body.max(axis=1, keepdims=True)) ** (stretches[:, None] ** -2.0)
        # A heap keeps its share.
        body[:] = stretched * (body.sum(axis=1) / stretched.sum(axis=1))[:, None] if scale.bulk else stretched
    return tilt(cells, (scale.grid - scale.mean) / scale.sd, means)
