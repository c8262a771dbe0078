"""From estimates and their variances to intervals."""

import numpy as np
from scipy.special import stdtrit

from och_core.arrays import Floats
from och_core.domain.profile import Profile
from och_core.domain.results import Chances, Estimate
from och_core.errors import InputError


def critical_value(profile: Profile, level: float) -> float:
    """How many standard errors an interval reaches on each side."""
    if not 0 < level < 1:
        raise InputError(f"The level of an interval lies between 0 and 1, such as 0.95, not {level}.")
    return float(stdtrit(sum(profile.trial_flow.analysed) - 4, (1 + level) / 2))


def effect_interval(profile: Profile, effect: Floats, variance: Floats, level: float) -> Estimate:
    margin = critical_value(profile, level) * np.sqrt(variance)
    widest = np.maximum(profile.scale.high - profile.scale.low, np.abs(effect))
    return Estimate(effect, np.maximum(effect - margin, -widest), np.minimum(effect + margin, widest))


def chance_intervals(profile: Profile, chance: Floats, variance: Floats, level: float) -> Chances:
    """Wilson's interval, at the sample size that would give the same variance. Arguments are patients by arms."""
    chance = np.clip(chance, 0, 1)
    patients = sum(profile.trial_flow.analysed) + sum(profile.cohort_flow.analysed)
    per_patient = np.maximum(variance / np.maximum(chance * (1 - chance), 1e-9), 1 / patients)
    pull = critical_value(profile, level) ** 2 * per_patient
    centre = (chance + pull / 2) / (1 + pull)
    margin = np.sqrt(pull * chance * (1 - chance) + pull**2 / 4) / (1 + pull)
    low, high = np.clip(centre - margin, 0, chance), np.clip(centre + margin, chance, 1)
    return Chances(*(Estimate(chance[:, arm], low[:, arm], high[:, arm]) for arm in (0, 1)))
