"""Entropy balancing: the weights nearest to equal under which some averages are zero."""

import numpy as np

from och_core.arrays import Floats

EXACT = 1e-4
_MOST_STEPS = 50


def balance(gaps: Floats, slack: float = EXACT) -> Floats:
    """Weights for the rows of `gaps`, which add up to one. With some `slack` they exist even where no match does."""

    def tilted(tilt: Floats) -> tuple[float, Floats]:
        """The dual problem's loss, and the weights."""
        scores = gaps @ tilt
        sizes = np.exp(scores - scores.max())
        return float(scores.max() + np.log(sizes.sum()) + slack * tilt @ tilt / 2), sizes / sizes.sum()

    tilt = np.zeros(gaps.shape[1])
    loss, weights = tilted(tilt)
    for _ in range(_MOST_STEPS):
        mean = weights @ gaps
        gradient, centred = mean + slack * tilt, gaps - mean
        step = np.linalg.lstsq((centred.T * weights) @ centred + slack * np.eye(len(tilt)), gradient)[0]
        shorter = (tilt - step / 4**k for k in range(12) if step @ gradient > 1e-10)
        if (better := next((each for each in shorter if tilted(each)[0] < loss), None)) is None:
            break
        tilt, (loss, weights) = better, tilted(better)
    return weights


def worth(weights: Floats) -> float:
    """Kish's effective number of patients."""
    return float(weights.sum() ** 2 / np.sum(weights**2))
