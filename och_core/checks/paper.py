"""The checks of a study that was fitted by one of the paper's methods."""

from dataclasses import replace

from och_core.arrays import single_threaded
from och_core.checks.comparison import groups
from och_core.checks.curve_match import check_curves
from och_core.checks.evidence import Evidence, Interval
from och_core.estimators.paper.estimator import PaperEstimator


@single_threaded
def for_paper_method(evidence: Evidence, estimator: PaperEstimator) -> Evidence:
    """The recommended method's `evidence` on the same study, with this method's own estimates and curves."""
    comparisons = tuple(
        replace(known, selected=Interval.around(*estimator.average_effect(some.x)))
        for known, (*_, some) in zip(evidence.comparisons, groups(estimator.profile, estimator.cohort), strict=True)
    )
    return replace(evidence, comparisons=comparisons, curves=check_curves(estimator, estimator.trial))
