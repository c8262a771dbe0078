"""What a study file holds, and the estimators that are made from it."""

from dataclasses import dataclass, replace

from och_core.checks.evidence import Evidence
from och_core.domain.profile import Profile
from och_core.domain.records import Sample
from och_core.estimators.base import Estimator
from och_core.estimators.paper.estimator import PaperEstimator
from och_core.estimators.reported_only import ReportedOnlyEstimator
from och_core.estimators.robust.basis import Basis
from och_core.estimators.robust.calibration import Calibration
from och_core.estimators.robust.estimator import RobustEstimator
from och_core.estimators.robust.mixture import Mixture
from och_core.estimators.survival.estimator import SurvivalEstimator
from och_core.estimators.survival.hazards import Hazards
from och_core.estimators.trial_only import TrialOnlyEstimator, TrialRegression

PATIENTS_WARNING = (
    "This method needs each patient's covariates, treatment and outcomes, so its study file holds them, "
    "without identifiers. Keep it as safe as the data, or use the recommended method."
)


@dataclass(frozen=True)
class RobustParts:
    basis: Basis
    calibration: Calibration
    mixture: Mixture


@dataclass(frozen=True)
class FittedOutcome:
    """One outcome's fit, of one kind. The paper's methods have the `rows` of trial and cohort beside `robust`.

    Beside another fit, `trial_only` or `trial_hazards` is the trial alone, which confirms verdicts. A paper's
    result alone needs nothing but the profile.
    """

    method: str
    profile: Profile
    evidence: Evidence | None
    is_outdated: bool
    robust: RobustParts | None = None
    rows: tuple[Sample, Sample] | None = None
    trial_only: TrialRegression | None = None
    hazards: Hazards | None = None
    trial_hazards: Hazards | None = None

    @classmethod
    def of(
        cls, estimator: Estimator, evidence: Evidence | None, is_outdated: bool, trial_alone: Estimator | None
    ) -> "FittedOutcome":
        outcome = cls(estimator.method, estimator.profile, evidence, is_outdated)
        if isinstance(trial_alone, TrialOnlyEstimator):
            outcome = replace(outcome, trial_only=trial_alone.regression)
        elif isinstance(trial_alone, SurvivalEstimator):
            outcome = replace(outcome, trial_hazards=trial_alone.hazards)
        match estimator:
            case RobustEstimator():
                return replace(outcome, robust=_parts(estimator))
            case PaperEstimator():
                return replace(outcome, robust=_parts(estimator.companion()), rows=(estimator.trial, estimator.cohort))
            case TrialOnlyEstimator():
                return replace(outcome, trial_only=estimator.regression)
            case ReportedOnlyEstimator():
                return outcome
            case SurvivalEstimator():
                whole = estimator.at_time(estimator.follow_up.horizon)  # A file always answers at the horizon.
                return replace(outcome, profile=whole.profile, hazards=whole.hazards)
        raise TypeError(f"A {type(estimator).__name__} has no study file format.")

    def estimator(self) -> Estimator:
        """Raises ValueError if a part is missing."""
        if self.hazards and self.profile.follow_up:
            return SurvivalEstimator(self.profile, self.hazards)
        if self.trial_only and self.profile.trial_only:
            return TrialOnlyEstimator(self.profile, self.trial_only)
        if self.profile.reported and self.profile.trial_only:
            return ReportedOnlyEstimator(self.profile)
        if self.robust is None or self.evidence is None:
            raise ValueError("The outcome has no fit, or no checks.")
        robust = RobustEstimator(self.profile, self.robust.basis, self.robust.calibration, self.robust.mixture)
        return robust if self.rows is None else PaperEstimator(self.method, self.profile, *self.rows, lambda: robust)

    def trial_alone(self) -> Estimator | None:
        if self.profile.trial_only:
            return None
        if self.trial_hazards:
            return SurvivalEstimator(self.profile, self.trial_hazards)
        if self.profile.reported:
            return ReportedOnlyEstimator(self.profile)
        return TrialOnlyEstimator(self.profile, self.trial_only) if self.trial_only else None


def _parts(estimator: RobustEstimator) -> RobustParts:
    return RobustParts(estimator.basis, estimator.calibration, estimator.mixture)


@dataclass(frozen=True)
class Contents:
    """`setup` is the text of a set-up file, which has a format of its own."""

    setup: str | None
    outcomes: tuple[FittedOutcome, ...]

    @property
    def holds_patients(self) -> bool:
        return any(outcome.rows for outcome in self.outcomes)
