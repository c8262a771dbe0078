"""Array types, and small helpers that every estimator shares."""

from collections.abc import Callable, Iterator
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
P = ParamSpec("P")
R = TypeVar("R")


def chunks(count: int, size: int) -> Iterator[slice]:
    """Slices that cover `count` rows, so that memory stays flat. No rows give one empty slice."""
    for start in range(0, max(count, 1), size):
        yield slice(start, min(start + size, count))


def subsample(count: int, most: int) -> Ints:
    """A fixed pseudo-random choice of at most `most` row numbers, in order."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def spread(values: Floats) -> Floats:
    """Standard deviation of each column, or one where it is constant, so that dividing is safe."""
    return np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), 1.0)


def stretches(points: Floats, marked: Mask, start: float, end: float) -> list[tuple[float, float]]:
    """The runs of marked points on an axis from `start` to `end`. Each reaches halfway to its neighbours."""
    borders = np.concatenate([[start], (points[1:] + points[:-1]) / 2, [end]])
    ends = borders[np.flatnonzero(np.diff(np.pad(marked, 1)))].tolist()
    return list(zip(ends[::2], ends[1::2], strict=True))


def single_threaded(function: Callable[P, R]) -> Callable[P, R]:
    """Run with one BLAS thread. On many small matrices, NumPy's and SciPy's pools only get in each other's way."""

    @wraps(function)
    def limited(*args: P.args, **kwargs: P.kwargs) -> R:
        with _thread_pools().limit(limits=1, user_api="blas"):
            return function(*args, **kwargs)

    return limited


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
