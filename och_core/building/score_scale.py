"""The scale of an outcome that is a number, a grade or a yes and a no."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from och_core.arrays import Floats
from och_core.building.analysed import Analysed, OutcomeScale
from och_core.building.matching import Column, as_missing
from och_core.building.measures import recording
from och_core.building.patients import Patients
from och_core.building.sources import Source
from och_core.domain.labels import label_text
from och_core.domain.scale import Scale, describe_scale
from och_core.setup.issues import Issue, Place, ask, at

# A scale of so many interquartile ranges leaves half of the patients four cells of its grid.
_COARSE = 75
_MOST_STRAYS = 5


def score_scale(sources: Sequence[Source], patients: Patients, analysed: Analysed) -> OutcomeScale:
    chosen, named, place = sources[0].outcome, patients.outcome.levels.words, Place("levels", outcome=sources[0].index)
    trial, cohort = analysed.records
    # A change's zeros before treatment must lie on the scale, but are no measurements.
    parts = (
        (np.zeros(1), trial.after, cohort.after)
        if patients.is_change
        else (trial.before, trial.after, cohort.before, cohort.after)
    )
    values, kind = np.concatenate(parts), chosen.type
    values = values[~np.isnan(values)]
    if analysed.none_in_trial:
        # The scale needs its "yes", which perhaps nobody had.
        values, kind = values if values.any() else np.append(values, 1.0), "binary"
    if kind is None and (patients.trial.repeated or patients.cohort.repeated):
        kind = "continuous"  # Averages of repeated visits fall between a scale's levels.
    elif kind is None and named and len(np.unique(values)) > 2:
        kind = "ordinal"
    with at("levels", outcome=place.outcome):
        scale = describe_scale(chosen.measure, values, named, kind, chosen.bounds)
    issues = () if scale.is_discrete else tuple(_about_extremes(recording(sources), scale, values))
    notes = (_none_in_trial(chosen.measure, analysed),) if analysed.none_in_trial else ()
    return OutcomeScale(replace(scale, is_change=patients.is_change), issues=issues, notes=notes)


def _none_in_trial(name: str, analysed: Analysed) -> str:
    trial, cohort = analysed.records
    text = f"None of {len(trial):,} patients in the trial had '{name}', so only an upper limit can be given."
    if recorded := int(cohort.has_after().sum()):
        text += f" It rests on the trial alone. In the cohort, {np.nansum(cohort.after):,.0f} of {recorded:,} had it."
    return text


def _about_extremes(sources: Sequence[Source], scale: Scale, values: Floats) -> Iterator[Issue]:
    """Values so far out that they leave few cells of the grid for everyone else. Those heaped on a bound need none."""
    inner = values[((values > scale.low) | (not scale.piled[0])) & ((values < scale.high) | (not scale.piled[1]))]
    low, high = np.quantile(inner, [0.25, 0.75]) if len(inner) else (0, 0)
    if not 0 < _COARSE * (high - low) < scale.high - scale.low:
        return
    setup, name, place = sources[0].setup, sources[0].outcome.measure, Place("levels", outcome=sources[0].index)
    text = (
        f"Half of the values of '{name}'{' inside its bounds' * any(scale.piled)} lie between {low:.4g} and "
        f"{high:.4g}, but its scale runs from {scale.low:.4g} to {scale.high:.4g}. That makes the curves and chances "
        "coarse. Check the extreme values."
    )
    columns = [Column.of(s, own) for s in sources for own in (s.columns.column, s.columns.baseline) if own]
    if not (strays := _strays(values, columns)):
        yield Issue("warning", place, text)
        return
    key, as_is = f"extremes: {sources[0].columns.column}", f"The extreme values of '{name}' are real"
    yield from ask(setup, key, place, text, as_missing(columns, strays), as_is=as_is, hint="The keyword is missing.")


def _strays(values: Floats, columns: Sequence[Column]) -> list[str]:
    """The few values of these columns that lie many times further from all the others than those range."""
    seen, counts = np.unique(values, return_counts=True)
    low, high = seen[min(_MOST_STRAYS, len(seen) // 4)], seen[-1 - min(_MOST_STRAYS, len(seen) // 4)]
    is_far = (seen < low - 10 * (high - low)) | (seen > high + 10 * (high - low))
    if counts[is_far].sum() > 0.05 * len(values):
        return []
    return [label_text(value) for value in seen[is_far] if any((column.values == value).any() for column in columns)]
