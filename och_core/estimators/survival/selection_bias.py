"""Whom doctors chose to treat, on the scale of the log hazard: what is recorded of it, and what stays hidden."""

from dataclasses import dataclass, replace

import numpy as np

from och_core.arrays import Floats, subsample
from och_core.domain.profile import Profile
from och_core.domain.records import Sample
from och_core.estimators import selection
from och_core.estimators.survival.design import Design
from och_core.estimators.survival.histories import Histories
from och_core.estimators.survival.likelihood import RowsLikelihood
from och_core.estimators.survival.priors import HazardTerm

_ROWS_TO_PROJECT = 2_000
_RIDGE = 1e-4
_MOST_GAIN = 2.0
_TELLING_SHARE = 0.02


@dataclass(frozen=True)
class SelectionBias:
    """What the cohort's martingale residuals for one `cause` show, in events.

    A change in the log hazard changes a residual by so much times the chance of an event, which averages `risk`.
    """

    cause: int
    learned: selection.Selection
    risk: float

    @classmethod
    def learn(
        cls, profile: Profile, cohort: Sample, patients: Histories, design: Design, cause: int
    ) -> "SelectionBias":
        event = patients.ending == cause
        learned = selection.learn_selection(profile, cohort, event - patients.pooled_hazard(design.cuts, cause))
        return cls(cause, learned, max(event.mean(), 1 / len(event)))

    @property
    def is_well_recorded(self) -> bool:
        """Whether the cohort's own columns explain a telling share of the residuals' variance, which is `risk`."""
        return bool(self.learned.explained.var() > _TELLING_SHARE * self.risk)

    def hidden(self, design: Design, x: Floats) -> HazardTerm:
        """Formula 11: the cohort's arms differ by an unknown multiple of their imbalance."""
        x, columns = x[subsample(len(x), _ROWS_TO_PROJECT)], design.columns("line", "curve", "step", "slope")
        features = np.column_stack([design.features(x)[:, columns], np.ones(len(x))])
        gram = features.T @ features + _RIDGE * len(x) * np.eye(len(columns) + 1)
        shapes = np.linalg.solve(gram, features.T @ self.learned.imbalance(x).T).T / self.risk
        loadings = np.zeros((4, design.size))
        loadings[2:, columns], loadings[2:, design.parts[2]] = shapes[:, :-1], shapes[:, -1:]
        sd = selection.SD["hidden"]
        return HazardTerm(loadings.reshape(1, 2, 2, -1), (sd, sd, sd), mean=selection.HIDDEN_MEAN)

    def take_out(self, rows: RowsLikelihood, coefficients: Floats) -> tuple[RowsLikelihood, Floats]:
        """The likelihood without the events that the cohort's own columns explain, and each patient's number of them.

        Those add up to nothing at any covariates, so the hazards remain those of all patients who have them.
        `coefficients` are the cohort's two arms', and say when a patient's events are due.
        """
        design = rows.at_risk.design
        lengths = np.diff(design.cuts) / design.cuts[-1]

        def due(features: Floats, arm: int) -> Floats:
            accrued = design.hazards(features, coefficients[arm]) * lengths
            return np.exp(accrued - np.cumsum(accrued, axis=1)) * -np.expm1(-accrued)

        # Drop-out, late entry and the other cause hide some of the events that are due in each interval.
        seen = rows.observed.reshape(2, -1)[:, design.parts[2]].sum(axis=0)
        seen = seen / sum(due(chunk.features, chunk.arm).sum(axis=0) + 1e-300 for chunk in rows.at_risk)
        observed, explained = rows.observed.reshape(2, -1).copy(), np.zeros(len(rows.at_risk.patients))
        for arm, members, features, _ in rows.at_risk:
            events = due(features, arm) * seen * (self.learned.explained[members, None] / self.risk)
            observed[arm] -= design.gradient(features, events)
            explained[members] = events.sum(axis=1)
        return replace(rows, observed=observed.ravel()), explained


def precision_gained(residuals: Floats, explained: Floats) -> float:
    """What is explained is no longer noise in the comparison of the arms."""
    return float(np.clip(residuals.var() / ((residuals - explained).var() + 1e-300), 1, _MOST_GAIN))
