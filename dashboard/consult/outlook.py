"""The core's answers for one patient, as the plain numbers that words and charts are made from."""

from dataclasses import dataclass

import numpy as np

from dashboard.consult.state import Values
from och_core import Goal, Model
from och_core.arrays import Floats
from och_core.checks.evidence import Interval
from och_core.results import Densities, Estimate
from och_core.study.outcome import Scale
from och_core.study.profile import Eligibility

_POINTS_ALONG = 61
_PROBES = 120


@dataclass(frozen=True)
class Outlook:
    """Lists have an entry for control and one for treated."""

    values: Values
    goal: Goal
    effect: Interval
    chances: list[Interval]
    means: list[float]
    middle_ranges: list[list[float]]
    responding_shares: list[float]
    densities: Densities
    eligibility: Eligibility

    @classmethod
    def of(cls, model: Model, values: Values, goal: Goal) -> "Outlook":
        answer = model.answer(model.profile.table(np.array([values])), goal)
        densities = answer.densities
        effect, *chances = (Interval(*np.ravel(estimate).tolist()) for estimate in (answer.effect, *answer.chances))
        ranges = np.hstack([densities.quantiles(share, model.profile.scale) for share in (0.1, 0.9)])
        shares, means = densities.responding_shares()[:, 0].tolist(), densities.means()[:, 0].tolist()
        return cls(values, goal, effect, chances, means, ranges.tolist(), shares, densities, answer.eligibility[0])


@dataclass(frozen=True)
class Sweep:
    """The effect at `points` of one covariate, with the patient's other values held."""

    position: int
    points: Floats
    effect: Estimate
    in_trial: np.ndarray
    supported: np.ndarray
    single_sources: tuple[Floats, Floats] | None

    @classmethod
    def of(cls, model: Model, values: Values, position: int, single_sources: bool) -> "Sweep":
        profile, span = model.profile, model.profile.spans[position]
        points = np.linspace(span.low, span.high, len(profile.covariates[position].levels) or _POINTS_ALONG)
        rows, alone = np.tile(values, (len(points), 1)), profile.only(position, points)
        rows[:, position] = points
        outside = profile.turns_away(alone) | profile.trial_support.never_had(alone, profile.covariates)[:, position]
        patients = profile.table(rows)
        supported = np.array([standing.status != "unsupported" for standing in profile.eligibility(rows)])
        sources = model.single_source_effects(patients) if single_sources else None
        return cls(position, points, model.effect_estimate(patients), ~outside, supported, sources)


def peaks(curves: Floats, scale: Scale) -> Floats:
    """Each curve's height, apart from heaps on a bound, which would flatten the rest of the picture."""
    heaped = np.array(scale.piled) @ scale.heaps > 0
    return curves[..., ~heaped | scale.is_discrete].max(axis=-1)


@dataclass(frozen=True)
class Limits:
    """Axis limits that suit nearly any patient of a study, so that the axes can hold still."""

    outcome: tuple[float, float]
    height: float
    effect: tuple[float, float]

    @classmethod
    def of(cls, model: Model) -> "Limits":
        profile, scale = model.profile, model.profile.scale
        # Shuffled apart, the cohort's quantiles give patients who are plausible in each value.
        shuffled = np.random.default_rng(0).permuted(profile.imputer.quantiles, axis=1)
        probes = profile.table(shuffled.T[:_PROBES])
        densities, effect = model.densities(probes), model.effect_estimate(probes)
        outcome, tallest = ((scale.low, scale.high), peaks(np.array([densities.control, densities.treated]), scale))
        height = 1.0 if scale.type == "binary" else 1.1 * np.quantile(tallest, 0.9)
        if not scale.is_discrete:
            low, high = densities.quantiles(0.002, scale).min(), densities.quantiles(0.998, scale).max()
            outcome = (max(low - 0.1 * (high - low), scale.low), min(high + 0.1 * (high - low), scale.high))
        low, high = np.quantile(effect.low, 0.05).clip(max=0), np.quantile(effect.high, 0.95).clip(min=0)
        return cls(outcome, float(height), (low - 0.2 * (high - low), high + 0.2 * (high - low)))
