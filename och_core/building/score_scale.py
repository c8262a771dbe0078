"""The scale of an outcome that is a number, a grade or a yes and a no."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from och_core.building import data_warnings
from och_core.building.analysed import Analysed, OutcomeScale
from och_core.building.patients import Patients
from och_core.building.sources import Source
from och_core.domain.scale import describe_scale
from och_core.setup.issues import Issue, Place, at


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
    if kind is None and (patients.trial.repeated or patients.cohort.repeated):
        kind = "continuous"  # Averages of repeated visits fall between a scale's levels.
    elif kind is None and named and len(np.unique(values)) > 2:
        kind = "ordinal"
    with at("levels", outcome=place.outcome):
        scale = describe_scale(chosen.measure, values, named, kind, chosen.bounds)
    issues = tuple(Issue("warning", place, text) for text in data_warnings.about_scale(chosen.measure, scale))
    return OutcomeScale(replace(scale, is_change=patients.is_change), issues=issues)
