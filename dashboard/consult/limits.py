"""Axis limits that suit nearly any patient of a study, so that the axes can hold still."""

from dataclasses import dataclass

import numpy as np

from dashboard.consult.remembering import once_per_model
from och_core import Model
from och_core.arrays import Floats
from och_core.domain.scale import Scale

_PROBES = 120


@dataclass(frozen=True)
class Limits:
    outcome: tuple[float, float]
    height: float
    effect: tuple[float, float]


def peaks(curves: Floats, scale: Scale) -> Floats:
    """Each curve's height, apart from heaps on a bound, which would flatten the rest of the picture."""
    heaped = np.array(scale.piled) @ scale.heaps > 0
    return curves[..., ~heaped | scale.is_discrete].max(axis=-1)


@once_per_model
def axis_limits(model: Model) -> Limits:
    profile, scale = model.profile, model.profile.scale
    # Shuffled apart, the cohort's quantiles give patients who are plausible in each value.
    shuffled = np.random.default_rng(0).permuted(profile.imputer.quantiles, axis=1)
    probes = profile.table(shuffled.T[:_PROBES])
    densities, effect = model.densities(probes), model.effect_estimate(probes)
    outcome, tallest = ((scale.low, scale.high), peaks(np.array([densities.control, densities.treated]), scale))
    height = 1.0 if scale.type == "binary" else 1.1 * np.quantile(tallest, 0.9)
    if not scale.is_discrete:
        low, high = densities.quantiles(0.01, scale).min(), densities.quantiles(0.99, scale).max()
        outcome = (max(low - 0.1 * (high - low), scale.low), min(high + 0.1 * (high - low), scale.high))
    low, high = np.quantile(effect.low, 0.05).clip(max=0), np.quantile(effect.high, 0.95).clip(min=0)
    return Limits(outcome, float(height), (low - 0.2 * (high - low), high + 0.2 * (high - low)))
