"""One patient's effect along one slider."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.consult.state import Values
from och_core import Model
from och_core.arrays import Floats
from och_core.domain.results import Estimate
from och_core.domain.sliders import Sliders

_POINTS_ALONG = 61


@dataclass(frozen=True)
class Sweep:
    """The effect at `points` of the slider at `position`, with the patient's other values held."""

    position: int
    points: Floats
    effect: Estimate
    in_trial: np.ndarray
    supported: np.ndarray
    single_sources: list[Floats]

    @classmethod
    def of_each(
        cls, model: Model, sliders: Sliders, patients: Sequence[Values], position: int, single_sources: bool
    ) -> list["Sweep"]:
        profile, covariate, span = model.profile, sliders.covariates[position], sliders.spans[position]
        points = np.linspace(span.low, span.high, len(covariate.levels) or _POINTS_ALONG)
        # On the slider's own steps, or 0.85 lymph nodes would be shaded as excluded.
        points = np.unique(np.round(points / span.step) * span.step).round(12)
        rows = np.repeat(patients, len(points), axis=0)
        rows[:, position] = np.tile(points, len(patients))
        table, shape = sliders.table(rows), (len(patients), len(points))
        effects = np.reshape(model.effect_estimate(table), (3, *shape))
        supported = np.reshape([standing.status != "unsupported" for standing in model.eligibility(table)], shape)
        wanted = single_sources and not profile.trial_only
        sources = np.reshape(model.single_source_effects(table), (2, *shape)) if wanted else np.empty((0, *shape))

        own = profile.read(table)
        outside = np.zeros(len(rows), dtype=bool)
        if (j := profile.position(covariate.name)) is not None:
            rules = [rule for rule in profile.rules if covariate.name in rule.columns]
            beyond = profile.trial_support.never_had(own, profile.covariates)[:, j]
            outside = np.any([beyond, *(rule.turns_away(profile.covariates, own) for rule in rules)], axis=0)
        in_trial = ~outside.reshape(shape)
        return [
            cls(position, points, Estimate(*effects[:, i]), in_trial[i], supported[i], list(sources[:, i]))
            for i in range(len(patients))
        ]
