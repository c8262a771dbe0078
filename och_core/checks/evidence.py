"""The results of the checks. All figures are in the outcome's own units."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from och_core.arrays import Floats
from och_core.checks.survival_evidence import SurvivalCheck
from och_core.checks.verdicts import Interval as Interval
from och_core.checks.verdicts import Verdict as Verdict
from och_core.checks.verdicts import worst_of as worst_of
from och_core.estimators.robust.basis import Basis
from och_core.estimators.robust.priors import Anchor as Anchor

Group = Literal["eligible", "excluded"]
# With less of a group covered by the cohort, overlap fails, and the group's average is not to be relied on.
LEAST_COVERED = 0.8


@dataclass(frozen=True)
class HullSide:
    """What the hull allows, from `start` to `end`; what the trial found; and how many SEs outside that is."""

    start: float
    end: float
    trial: Interval
    excess: float


@dataclass(frozen=True)
class HullCheck:
    """Does the trial fall inside the hull? Each arm's side runs from the `anchor` to the cohort's after."""

    verdict: Verdict
    anchor: Anchor
    arms: tuple[HullSide, HullSide]
    effect: HullSide
    arms_started_apart: bool


@dataclass(frozen=True)
class WeightsCheck:
    """Can the trial tell the weights apart?"""

    verdict: Verdict
    weights: tuple[Interval, Interval]


@dataclass(frozen=True)
class Balance:
    """Means, or shares of a category. Both gaps are standardised mean differences."""

    label: str
    is_share: bool
    trial: float
    cohort: float
    cohort_arms: tuple[float, float]
    trial_gap: float
    arm_gap: float


@dataclass(frozen=True)
class OverlapCheck:
    """The share of the trial's patients whom each arm of the cohort covers."""

    verdict: Verdict
    covered: tuple[float, float]
    balance: tuple[Balance, ...]


@dataclass(frozen=True)
class Rehearsal:
    """The effect in a hidden `edge` of the trial: as predicted without it, and as observed there."""

    verdict: Verdict
    edge: str
    hidden: int
    predicted: Interval
    observed: Interval


@dataclass(frozen=True)
class ArmCurves:
    """One arm's observed outcomes beside the curves of the same patients. All but `curve` are shares of them.

    `observed` and `predicted` are by bin, and `curve` is their average density on the outcome's grid. `tenths` says
    how many fell in each tenth of their own curve.
    """

    verdict: Verdict
    patients: int
    observed: Floats
    predicted: Floats
    curve: Floats
    tenths: Floats

    @property
    def within_80(self) -> float:
        """The share who ended inside their own 80% range."""
        return float(self.tenths[1:-1].sum())

    @property
    def worst_bins(self) -> "Miss":
        return Miss.largest(self.observed, self.predicted)

    @property
    def worst_tenths(self) -> "Miss":
        return Miss.largest(self.tenths, np.full(len(self.tenths), 1 / len(self.tenths)))


@dataclass(frozen=True)
class Miss:
    """A run of bins, from `start` up to but not including `stop`, with the shares of patients in it."""

    start: int
    stop: int
    observed: float
    predicted: float

    @classmethod
    def largest(cls, observed: Floats, predicted: Floats) -> "Miss":
        """The run in which the two differ most. Its size is Kuiper's statistic."""
        surplus = np.cumsum(np.r_[0.0, observed - predicted])
        start, stop = sorted([int(surplus.argmin()), int(surplus.argmax())])
        return cls(start, stop, float(observed[start:stop].sum()), float(predicted[start:stop].sum()))

    @property
    def size(self) -> float:
        return abs(self.observed - self.predicted)


@dataclass(frozen=True)
class CurvesCheck:
    """Do the curves match the trial's outcomes? `edges` are the bins'; the end bins also hold all beyond them."""

    verdict: Verdict
    edges: Floats
    arms: tuple[ArmCurves, ArmCurves]


@dataclass(frozen=True)
class Comparison:
    """The average effect in one group of the cohort's patients. `selected` is a paper method's, if in use.

    `unsupported` is the share of them who have nobody alike in one of the cohort's arms.
    """

    group: Group
    patients: int
    trial_only: Interval
    cohort_only: Interval
    combined: Interval
    selected: Interval | None = None
    unsupported: float = 0.0

    @property
    def is_unreliable(self) -> bool:
        return 1 - self.unsupported < LEAST_COVERED


@dataclass(frozen=True)
class SingleSources:
    """The effect's coefficients from the trial alone and from the cohort alone."""

    basis: Basis
    coefficients: Floats

    def at(self, x: Floats) -> Floats:
        """Rows by the two sources."""
        return self.basis.features(x) @ self.coefficients.T


@dataclass(frozen=True)
class Treated:
    """Who of the cohort got the treatment, in groups along the `covariate` at this position.

    `points` are the groups' typical values, and `excluded` is the share of each whom the rules turn away. `fitter` is
    how much better an outcome was to be expected for the treated than for the untreated, on the same treatment. It
    is in the outcome's units, and signed as an effect is. It is empty if nothing is adjusted for.
    """

    covariate: int
    points: Floats
    patients: Floats
    excluded: Floats
    share_treated: Floats
    fitter: tuple[Interval, ...]


@dataclass(frozen=True)
class SelectionCheck:
    """Who got the treatment? `moved` is how far adjusting moved the effect of the eligible, and of the excluded.

    If the cohort has no columns of its own to adjust for, this could not be checked, and both that and `verdict` are
    None. It is a caution that the excluded were chosen otherwise than the eligible, since the trial cannot correct it.
    """

    verdict: Verdict | None
    along: tuple[Treated, ...]
    moved: tuple[Interval, Interval] | None = None


@dataclass(frozen=True)
class Evidence:
    """All checks of a study. `rehearsal` is None if the trial is too small to spare an edge.

    `bias` and `curves` are None in a file of format 1. Times to an event have `survival` in place of `curves`.
    Files before format 3 have no `selection`. A trial's paper has no `rehearsal` and no `curves`, which need rows, and
    an arm of its `hull` that the paper does not report is NaN.
    """

    hull: HullCheck
    weights: WeightsCheck
    overlap: OverlapCheck
    rehearsal: Rehearsal | None
    comparisons: tuple[Comparison, ...]
    single_sources: SingleSources | None
    bias: Interval | None = None
    curves: CurvesCheck | None = None
    survival: SurvivalCheck | None = None
    selection: SelectionCheck | None = None
