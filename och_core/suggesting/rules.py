"""Exclusion rules that the trial's own range suggests."""

import numpy as np

from och_core.domain.profile import Profile
from och_core.domain.rules import Rule

_FEWEST_BEYOND = 0.03


def suggest_rules(profile: Profile, cohort: np.ndarray) -> list[Rule]:
    """Rules at the ends of the trial's range, where many of the `cohort`'s values lie beyond it."""
    support, rules = profile.trial_support, []
    for j, covariate in enumerate(profile.covariates):
        column = cohort[:, j]
        if covariate.is_numeric:
            ends = (
                ("below", support.low[j], column < support.low[j]),
                ("above", support.high[j], column > support.high[j]),
            )
            rules += [Rule(covariate.name, side, end) for side, end, beyond in ends if beyond.mean() >= _FEWEST_BEYOND]
        else:
            rules += [
                Rule(covariate.name, "is", covariate.levels[code]) for code in np.flatnonzero(support.counts[j] == 0)
            ]
    covered = {
        (rule.column, rule.operator.replace("at least", "above").replace("at most", "below")) for rule in profile.rules
    }
    return [
        r for r in rules if r not in profile.rules and (r.operator == "is" or (r.column, r.operator) not in covered)
    ]
