"""What may be true of an arm's shape before the trial is seen: formula 4 of docs/curves.md."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit, logit, ndtr

from och_core.arrays import Floats
from och_core.estimators.robust.splits import LEAST_WEIGHT, Draws

PARAMETERS = 6
# Positions in a frame's scatters. Only a cohort with a spread of its own before treatment has the last.
AFTER, NORMAL, TRIAL, BEFORE = range(4)
Kind = Literal["shift", "mixture", "between", "apart"]

CHANCE_OF_KIND: dict[Kind, float] = {"shift": 0.3, "mixture": 0.3, "between": 0.25, "apart": 0.1}
CHANCE = {"normal shapes": 0.27, "the trial's own shape": 0.05}
# Of a logarithm or a logit: where the cohort shows the quantity, where it does not, and of how far the parts lie apart.
SD = {"shown": 0.1, "unshown": 0.25, "distance": 0.5}
# How far apart the parts typically lie: "between", as a share of the cohort's change, and "apart", in SDs.
_BETWEEN, _APART = 0.7, 1.6
# Widths are mostly near the cohort's, but with tails long enough for a trial that is quite unlike it.
_TAILS = 1.2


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
    kind: Kind
    responding: int
    unchanged: int

    def draws(self, points: Floats, landmarks: Landmarks) -> Draws:
        """The splits that standard normal `points` stand for."""
        z_weight, z_distance, z_absorption, z_following, z_width, z_contrast = points.T
        zero, stretch = np.zeros(len(points)), np.exp(SD["distance"] * z_distance)
        weight, share, distance = ndtr(z_weight), zero, zero
        match self.kind:
            case "mixture":
                weight, share = expit(logit(_inside(landmarks.hull_weight)) + SD["shown"] * z_weight), zero + 1
            case "between":
                share = _BETWEEN * stretch
            case "apart":
                distance = _APART * landmarks.signed_sd * stretch
        is_contrast_shown = self.unchanged in (BEFORE, TRIAL) or self.kind == "shift"
        width = SD["shown" if self.responding == AFTER else "unshown"] * np.sinh(_TAILS * z_width)
        contrast = SD["shown" if is_contrast_shown else "unshown"] * np.sinh(_TAILS * z_contrast)
        return Draws(
            weight=_inside(weight),
            share=share,
            distance=distance,
            absorption=ndtr(z_absorption + (self.kind == "mixture")),
            following=1 + SD["unshown"] * z_following if self.responding == AFTER else ndtr(z_following),
            grouped=zero + (self.unchanged == BEFORE),
            log_widths=np.clip([width, width + contrast], -3, 3),
            scatters=np.repeat([[self.responding], [self.unchanged]], len(points), axis=1),
        )


def hypotheses(has_before_shape: bool, has_baseline: bool) -> list[Hypothesis]:
    """A shift, a mixture and what lies between are about equally probable."""
    rest = BEFORE if has_before_shape else AFTER
    normal, found = CHANCE["normal shapes"], [Hypothesis(CHANCE["the trial's own shape"], "shift", TRIAL, TRIAL)]
    for kind, chance in CHANCE_OF_KIND.items():
        if has_baseline or kind != "mixture":
            found += [
                Hypothesis(chance * (1 - normal), kind, AFTER, rest),
                Hypothesis(chance * normal, kind, NORMAL, NORMAL),
            ]
    return found


def _inside(weight: Floats | float) -> Floats:
    return np.clip(weight, LEAST_WEIGHT, 1 - LEAST_WEIGHT)
