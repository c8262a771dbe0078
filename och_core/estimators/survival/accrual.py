"""From hazards to chances and times, with derivatives by each log hazard.

`accrued` is each cause's hazard times the time that has passed in each interval: causes first, and intervals last.
Derivatives have its shape.
"""

import numpy as np
from scipy.special import exprel

from och_core.arrays import Floats


def neither(accrued: Floats) -> tuple[Floats, Floats]:
    """The chance that no cause has ended the time at risk."""
    chance = np.exp(-accrued.sum(axis=(0, -1)))
    return chance, -chance[..., None] * accrued


def event_free(accrued: Floats) -> tuple[Floats, Floats]:
    """Formula 7: one minus the cumulative incidence of the first cause."""
    if len(accrued) == 1:
        return neither(accrued)
    within, by_total = _weighted_stay(accrued.sum(axis=0), accrued[0])
    derivatives = -accrued * by_total
    derivatives[0] -= within
    return 1 - within.sum(axis=-1), derivatives


def competing_risk(accrued: Floats) -> tuple[Floats, Floats]:
    """The cumulative incidence of the second cause."""
    free, derivatives = event_free(accrued[::-1])
    return 1 - free, -derivatives[::-1]


def time_without(accrued: Floats, lengths: Floats) -> tuple[Floats, Floats]:
    """Formula 8: the average time before any cause, given the time that has passed in each interval."""
    within, by_total = _weighted_stay(accrued.sum(axis=0), lengths)
    return within.sum(axis=-1), accrued * by_total


def _weighted_stay(total: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Each interval's mean chance of neither event, times its weight; and their sum's derivative by `total`."""
    reached, stay = weights * np.exp(total - np.cumsum(total, axis=-1)), exprel(-total)
    slope = np.where(total > 1e-6, (np.exp(-total) - stay) / np.maximum(total, 1e-6), -0.5)
    within = reached * stay
    later = within.sum(axis=-1, keepdims=True) - np.cumsum(within, axis=-1)
    return within, reached * slope - later
