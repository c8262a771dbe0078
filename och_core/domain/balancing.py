"""Entropy balancing: the weights nearest to equal under which some averages are zero."""

import numpy as np
from scipy.special import logsumexp, softmax

from och_core.arrays import Floats

EXACT = 1e-4


def balance(gaps: Floats, slack: float = EXACT) -> Floats:
    """Weights for the rows of `gaps`, which add up to one. With some `slack` they exist even where no match does."""

    def loss(tilt: Floats) -> float:
        return float(logsumexp(gaps @ tilt) + slack * tilt @ tilt / 2)

    tilt = np.zeros(gaps.shape[1])
    for _ in range(100):
        weights = softmax(gaps @ tilt)
        mean = weights @ gaps
        gradient, centred = mean + slack * tilt, gaps - mean
        step = np.linalg.solve((centred.T * weights) @ centred + slack * np.eye(len(tilt)), gradient)
        if step @ gradient < 1e-10:
            break
        now = loss(tilt)
        tilt = tilt - next((step / 2**k for k in range(40) if loss(tilt - step / 2**k) < now), 0)
    return weights


def worth(weights: Floats) -> float:
    """Kish's effective number of patients."""
    return float(weights.sum() ** 2 / np.sum(weights**2))
