"""The class that each record of a layout is read into."""

from och_core.checks.evidence import (
    ArmCurves,
    Balance,
    Comparison,
    CurvesCheck,
    Evidence,
    HullCheck,
    HullSide,
    OverlapCheck,
    Rehearsal,
    SelectionCheck,
    SingleSources,
    Treated,
    WeightsCheck,
)
from och_core.checks.survival_evidence import KaplanMeier, Panel, SurvivalCheck
from och_core.checks.verdicts import Interval
from och_core.domain.covariates import Covariate
from och_core.domain.follow_up import FollowUp
from och_core.domain.missing import Imputer
from och_core.domain.profile import Flow, Profile, Span
from och_core.domain.records import Sample
from och_core.domain.reported import Figure, Reported
from och_core.domain.rules import Condition, Rule
from och_core.domain.scale import OutcomeLabels, Scale
from och_core.domain.support import Support
from och_core.estimators.regions import Cut, Region
from och_core.estimators.robust.basis import Basis, Term
from och_core.estimators.robust.calibration import Calibration
from och_core.estimators.robust.mixture import Mixture
from och_core.estimators.robust.shapes import Scatter, Shape
from och_core.estimators.robust.splits import Draws, Frame, Split
from och_core.estimators.survival.design import Design
from och_core.estimators.survival.format_2 import HalfSpaces
from och_core.estimators.survival.hazards import Cause, Hazards
from och_core.estimators.trial_only import Range, TrialRegression
from och_core.storage.contents import Contents, FittedOutcome, RobustParts

# The keys are part of the format. They stay when a class is renamed.
RECORDS: dict[str, type] = {
    "ArmCurves": ArmCurves,
    "Balance": Balance,
    "Basis": Basis,
    "Calibration": Calibration,
    "Cause": Cause,
    "Comparison": Comparison,
    "Condition": Condition,
    "Contents": Contents,
    "Covariate": Covariate,
    "CurvesCheck": CurvesCheck,
    "Cut": Cut,
    "Design": Design,
    "Draws": Draws,
    "Evidence": Evidence,
    "Figure": Figure,
    "FittedOutcome": FittedOutcome,
    "Flow": Flow,
    "FollowUp": FollowUp,
    "Frame": Frame,
    "Hazards": Hazards,
    "HullCheck": HullCheck,
    "HullSide": HullSide,
    "Imputer": Imputer,
    "Interval": Interval,
    "KaplanMeier": KaplanMeier,
    "Mixture": Mixture,
    "OutcomeLabels": OutcomeLabels,
    "OverlapCheck": OverlapCheck,
    "Panel": Panel,
    "Profile": Profile,
    "Range": Range,
    "Region": Region,
    "Rehearsal": Rehearsal,
    "Reported": Reported,
    "RobustParts": RobustParts,
    "Rule": Rule,
    "Sample": Sample,
    "Scale": Scale,
    "Scatter": Scatter,
    "SelectionCheck": SelectionCheck,
    "Shape": Shape,
    "SingleSources": SingleSources,
    "Span": Span,
    "Split": Split,
    "Support": Support,
    "SurvivalCheck": SurvivalCheck,
    "SurvivalRegion": HalfSpaces,
    "Term": Term,
    "Treated": Treated,
    "TrialRegression": TrialRegression,
    "WeightsCheck": WeightsCheck,
}
