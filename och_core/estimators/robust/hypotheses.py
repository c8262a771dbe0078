"""What may be true of an arm's shape before the trial is seen: formula 4 of docs/curves.md."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit, logit, ndtr

from och_core.arrays import Floats
from och_core.estimators.robust.splits import LEAST_WEIGHT, Draws

PARAMETERS = 7
# Positions in a frame's scatters. Only a cohort with a spread of its own before treatment has the last.
AFTER, NORMAL, TRIAL, BEFORE = range(4)


@dataclass(frozen=True)
class Landmarks:
    """What the priors are scaled by: the share of the cohort's change that the trial's means bear out, and the
    SD of its outcomes around them, signed by the way that responders go."""

    hull_weight: float
    signed_sd: float


@dataclass(frozen=True)
class Hypothesis:
    """How the parts lie, and which shapes they have."""

    probability: float
    kind: Literal["shift", "mixture", "between", "apart"]
    responding: int
    unchanged: int

    def draws(self, points: Floats, landmarks: Landmarks) -> Draws:
        """The splits that standard normal `points` stand for."""
        z_weight, z_share, z_distance, z_absorption, z_following, z_width, z_contrast = points.T
        zero = np.zeros(len(points))
        weight, share, distance = ndtr(z_weight), zero, zero
        match self.kind:
            case "mixture":
                weight, share = expit(logit(_inside(landmarks.hull_weight)) + 0.1 * z_weight), zero + 1
            case "between":
                share = 0.7 * np.exp(0.6 * z_share)
            case "apart":
                share, distance = 0.2 * z_share, 1.6 * landmarks.signed_sd * np.exp(0.4 * z_distance)

        # Mostly near the cohort's width, but with tails long enough for a trial that is quite unlike it.
        is_cohorts = self.responding == AFTER
        width = (0.1 if is_cohorts else 0.25) * np.sinh(1.2 * z_width)
        is_known = self.unchanged in (BEFORE, TRIAL) or self.kind == "shift"
        contrast = (0.08 if is_known else 0.25) * np.sinh(1.2 * z_contrast)
        return Draws(
            weight=_inside(weight),
            share=share,
            distance=distance,
            absorption=ndtr(z_absorption + (1.0 if self.kind == "mixture" else 0.3)),
            following=1 + 0.25 * z_following if is_cohorts else 0.6 + 0.4 * z_following,
            grouped=zero + (self.unchanged == BEFORE),
            log_widths=np.clip([width, width + contrast], -3, 3),
            scatters=np.repeat([[self.responding], [self.unchanged]], len(points), axis=1),
        )


def hypotheses(has_before_shape: bool, has_baseline: bool) -> list[Hypothesis]:
    """A shift, a mixture and what lies between are about equally probable."""
    rest = BEFORE if has_before_shape else AFTER
    found = [
        Hypothesis(0.22, "shift", AFTER, rest),
        Hypothesis(0.08, "shift", NORMAL, NORMAL),
        Hypothesis(0.05, "shift", TRIAL, TRIAL),
        Hypothesis(0.18, "between", AFTER, rest),
        Hypothesis(0.07, "between", NORMAL, NORMAL),
        Hypothesis(0.05, "apart", AFTER, rest),
        Hypothesis(0.05, "apart", NORMAL, NORMAL),
    ]
    if has_baseline:
        found += [Hypothesis(0.24, "mixture", AFTER, rest), Hypothesis(0.06, "mixture", NORMAL, NORMAL)]
    return found


def _inside(weight: Floats | float) -> Floats:
    return np.clip(weight, LEAST_WEIGHT, 1 - LEAST_WEIGHT)
