"""Find a column through which the treatment works, whatever its name: adjusting for it removes the trial's effect."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from och_core.arrays import Floats, subsample
from och_core.clues import Survey
from och_core.clues.associations import Given, features
from och_core.domain.records import Records

_MOST_PATIENTS = 10_000
_FEWEST_PATIENTS = 50
_CLEAR = 3.5  # In standard errors.


def mediators(trial: Records, cohort: Records) -> Iterator[int]:
    """Positions among the cohort's recorded columns.

    In patients like the trial's, allowing for a confounder brings the cohort nearer to the trial. These do the
    opposite: the two agree on a clear effect, until the column takes most of it away.
    """
    if cohort.recorded is None or trial.has_after().sum() < _FEWEST_PATIENTS:
        return
    span = pd.DataFrame(trial.values)
    outside = (cohort.values < span.min().to_numpy()) | (cohort.values > span.max().to_numpy())
    rows = np.flatnonzero(cohort.has_after() & ~outside.any(axis=1))
    if len(rows) < _FEWEST_PATIENTS:
        return
    recorded = cohort.recorded[rows := rows[subsample(len(rows), _MOST_PATIENTS)]]
    trial, cohort = (
        trial[np.flatnonzero(trial.has_after())[subsample(trial.has_after().sum(), _MOST_PATIENTS)]],
        cohort[rows],
    )
    until = min(float(np.quantile(own.after, 0.75)) for own in (trial, cohort))
    known = [_features(np.column_stack([own.values, own.before])) for own in (trial, cohort)]
    shown, error = _effect(trial, until, known[0])

    def distance(effect: tuple[float, float]) -> float:
        return abs(effect[0] - shown) / max(np.hypot(effect[1], error), 1e-12)

    if abs(shown) < _CLEAR * error:
        return
    far = max(_CLEAR, 2 * distance(_effect(cohort, until, known[1])))
    for position, column in enumerate(_features(recorded)):
        adjusted = _effect(cohort, until, [*known[1], column])
        if adjusted[0] * shown < shown**2 / 2 and distance(adjusted) > far:
            yield position


def _features(values: Floats) -> list[Floats]:
    return [features(column) for column in Survey(pd.DataFrame(values).add_prefix("x"))]


def _effect(records: Records, until: float, known: list[Floats]) -> tuple[float, float]:
    """A rough one, with its standard error. A time to an event counts as whether that came by `until`."""
    if records.event is None:
        return Given(np.ones(len(records), dtype=bool), known).slope(records.after, records.arm)
    happened = (records.event == 1) & (records.after <= until)
    return Given((records.event > 0) | (records.after >= until), known).slope(1.0 * happened, records.arm)
