"""A trial's paper as observations of both arms' means over the patients who stand in for its own.

Outcomes are in SDs, and formula numbers are docs/method.md's.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from och_core.arrays import Floats
from och_core.domain.reported import Figure, Reported
from och_core.domain.scale import Scale
from och_core.estimators.averaging import Moments
from och_core.estimators.robust.trial import Observations

_CONTRASTS = {"control": (1.0, 0.0), "treated": (0.0, 1.0), "difference": (-1.0, 1.0)}
_LEAST_RISK = 0.005


@dataclass(frozen=True)
class ReportedTrial:
    """It answers as `TrialRows` does: `y = contrasts @ both arms' means + standard normal noise`.

    A paper says little of how outcomes scatter around a patient's own mean, so that `variance` is the cohort's.
    """

    features: Floats
    contrasts: Floats
    y: Floats
    variance: float

    @classmethod
    def of(
        cls, reported: Reported, scale: Scale, features: Floats, expected: float, variance: float
    ) -> "ReportedTrial":
        """`expected` is the mean on control that the cohort suggests, for a paper that gives only a ratio."""
        controls = [figure.value for figure in reported.figures if figure.measure == "control"]
        control = controls[0] if controls else scale.mean + scale.sd * expected
        contrasts, values = zip(*(_linear(figure, scale, control) for figure in reported.figures), strict=True)
        errors, both = np.array([figure.standard_error for figure in reported.figures]), np.array(contrasts)
        return cls(
            features, scale.sd * both / errors[:, None], (values - scale.mean * both.sum(axis=1)) / errors, variance
        )

    def observations(self, noise: Floats) -> Observations:
        """Formula 24. Nothing bears on the slopes of the baseline."""
        return Observations(np.pad(np.kron(self.contrasts, self.features.mean(axis=0)), ((0, 0), (0, 2))), self.y)

    def first_noise(self) -> Floats:
        return np.array([self.variance])

    def noise(self, state: Moments, pattern: Floats) -> Floats:
        return self.first_noise()


def _linear(figure: Figure, scale: Scale, control: float) -> tuple[Floats, float]:
    """A contrast of the arms' means, and its value. A ratio's logarithm is expanded where the paper puts the arms."""
    if figure.measure in _CONTRASTS:
        return np.array(_CONTRASTS[figure.measure]), figure.value
    origin, width = (scale.low, scale.high - scale.low) if scale.type == "binary" else (0.0, 1.0)
    base = max((control - origin) / width, _LEAST_RISK)
    if figure.measure == "odds ratio":
        at = expit(logit(min(base, 1 - _LEAST_RISK)) + np.array([0, figure.value]))
        slopes = 1 / (at * (1 - at))
    else:
        at = base * np.exp([0, figure.value])
        slopes = 1 / at
    contrast = slopes * [-1, 1] / width
    return contrast, float(contrast @ (origin + width * at))
