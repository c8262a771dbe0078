"""A shorter follow-up scatters the same rate more widely, so the curves of a rate are all for one length of it."""

from dataclasses import replace

import numpy as np

from och_core.domain.records import Sample


def over_one_time(*samples: Sample) -> tuple[Sample, ...]:
    """The rates that would have been seen in a time for which half of every arm was followed.

    Each event is kept with the share that this time has of its patient's. Those followed for less have no outcome.
    """
    medians = [
        np.median(sample.exposure[rows])
        for sample in samples
        for arm in (0, 1)
        if sample.exposure is not None and (rows := sample.has_after(arm)).any()
    ]
    return tuple(_thinned(sample, float(min(medians))) for sample in samples) if medians else samples


def _thinned(sample: Sample, time: float) -> Sample:
    if sample.exposure is None:
        return sample
    rows, after = sample.has_after() & (sample.exposure >= time), np.full(len(sample), np.nan)
    events = np.round(sample.after * sample.exposure)[rows].astype(int)
    after[rows] = np.random.default_rng(0).binomial(events, time / sample.exposure[rows]) / time
    return replace(sample, after=after)
