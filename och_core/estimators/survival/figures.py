"""The likelihood of a paper's figures: each is one noisy observation of an average over the trial's stand-ins."""

from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats
from och_core.domain.reported import Figure
from och_core.estimators.survival.averages import mean_event_free
from och_core.estimators.survival.design import Design
from och_core.estimators.survival.hazards import hazards_at
from och_core.estimators.survival.likelihood import Expansion


@dataclass(frozen=True)
class FiguresLikelihood:
    """`features` are the stand-ins'. `competing` are both arms' coefficients for a competing event, taken as known."""

    design: Design
    features: Floats
    figures: tuple[Figure, ...]
    competing: Floats | None = None

    def expand(self, coefficients: Floats) -> Expansion:
        """By Gauss and Newton: the figures' own curvature is left out."""
        values, gradients = self.predict(coefficients)
        errors = np.array([figure.standard_error for figure in self.figures])
        misses = (np.array([figure.value for figure in self.figures]) - values) / errors
        scaled = gradients / errors[:, None]
        return Expansion(coefficients, -float(misses @ misses) / 2, misses @ scaled, scaled.T @ scaled)

    def predict(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """What the paper would report under these coefficients, and the figures' gradients by them."""
        causes = [coefficients.reshape(2, -1), *([] if self.competing is None else [self.competing])]
        hazards = hazards_at(self.design, self.features, np.array(causes))
        values, gradients = zip(*(self._predict(figure, hazards) for figure in self.figures), strict=True)
        return np.array(values), np.reshape(gradients, (len(values), -1))

    def _predict(self, figure: Figure, hazards: Floats) -> tuple[float, Floats]:
        time = self.design.cuts[-1] if figure.time is None else figure.time
        if figure.measure == "hazard ratio":
            return self._log_hazard_ratio(hazards, time)
        free, gradients = mean_event_free(self.design, self.features, hazards, time)
        free = np.clip(free, 1e-9, 1 - 1e-9)
        risk, ones = 1 - free, np.ones(2)
        # A figure is a contrast of some function of each arm's share. Here are that function and its slope.
        transformed, slopes = {
            "risk ratio": (np.log(risk), -1 / risk),
            "odds ratio": (np.log(risk / free), -1 / (risk * free)),
        }.get(figure.measure, (free, ones))
        contrast = np.array({"control": [1.0, 0.0], "treated": [0.0, 1.0]}.get(figure.measure, [-1.0, 1.0]))
        return float(contrast @ transformed), (contrast * slopes)[:, None] * gradients[0]

    def _log_hazard_ratio(self, hazards: Floats, time: float) -> tuple[float, Floats]:
        """Formula 12: what a Cox model of the arm alone would find, as the frailer leave each arm at its own pace."""
        own, (lengths,) = hazards[0], self.design.exposure(np.array([time]))
        accrued = hazards.sum(axis=0) * lengths
        present = np.exp(-np.minimum(np.cumsum(accrued, axis=2) - accrued / 2, 50))
        at_risk = present.sum(axis=1, keepdims=True)
        marginal = np.sum(present * own, axis=1, keepdims=True) / at_risk
        weights = lengths * at_risk.prod(axis=0) / at_risk.sum(axis=0)
        totals = np.sum(weights * marginal, axis=2, keepdims=True) + 1e-300

        # A patient's hazard counts in its own interval, and then by who is left. The weights hardly move.
        shares = present * weights / (at_risk * totals)
        surplus = shares * (own - marginal)
        later = np.cumsum(surplus[..., ::-1], axis=2)[..., ::-1] - surplus / 2
        control, treated = (self.design.gradient(self.features, arm) for arm in own * (shares - lengths * later))
        return float(np.diff(np.log(totals.ravel()))[0]), np.array([-control, treated])
