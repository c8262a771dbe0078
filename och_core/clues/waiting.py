"""What values show of time under observation, whatever their columns are called."""

import numpy as np

from och_core.arrays import Floats

_SHARE_THAT_MATTERS = 0.01
_MISSING_ENDS = 15
_NEWTON_STEPS = 8


def comes_first(waits: Floats, ends: Floats, is_named: bool) -> bool:
    """Whether patients had to last through their wait: hardly an end comes before it, though by chance many would."""
    known = ~np.isnan(waits + ends)
    if np.sum(waits[known] > 0) < 5 or np.mean(waits[known] == ends[known]) > 0.05:
        return False
    all_ends = np.sort(ends[~np.isnan(ends)])
    expected = np.searchsorted(all_ends, waits[known]).sum() / len(all_ends)
    if expected < max(_SHARE_THAT_MATTERS * known.sum(), 0 if is_named else _MISSING_ENDS):
        return False
    return bool(np.sum(waits > ends) <= (0.2 if is_named else 0.02) * expected)


def grows_in_step(counts: Floats, lengths: Floats, is_named: bool) -> bool:
    """Whether counts are about proportional to lengths of time, by a Poisson regression on their logarithm.

    A length that `is_named` as time at risk passes unless the counts speak against it.
    """
    known = ~np.isnan(counts) & (lengths > 0)
    if known.sum() < 0.5 * np.sum(~np.isnan(counts)) or not counts[known].any() or np.ptp(lengths[known]) == 0:
        return False
    counts, logs, slope = counts[known], np.log(lengths[known]) - np.log(lengths[known]).mean(), 0.0
    for _ in range(_NEWTON_STEPS):
        means = np.exp(slope * logs)
        means *= counts.sum() / means.sum()
        centred = logs - np.average(logs, weights=means)
        information = max(means @ centred**2, 1e-12)
        slope += float(np.clip((counts - means) @ centred / information, -1, 1))
    error = np.sqrt(np.sum(((counts - means) * centred) ** 2)) / information
    # Sicker patients leave sooner and have more events, which flattens the slope.
    return bool(slope + 3 * error > 0.3 if is_named else slope > 3 * error and abs(slope - 1) < 0.2 + 2 * error)
