"""Run every check on a fit by the recommended method."""

from och_core.arrays import single_threaded
from och_core.checks.comparison import compare, measure_bias
from och_core.checks.curve_match import check_curves
from och_core.checks.evidence import Evidence
from och_core.checks.hull import check_hull, check_weights
from och_core.checks.overlap import check_overlap
from och_core.checks.rehearsal import rehearse
from och_core.checks.selection import check_selection
from och_core.estimators.rates import over_one_time
from och_core.estimators.robust.fit_means import RobustFit
from och_core.estimators.robust.trial import TrialRows


@single_threaded
def run_checks(fit: RobustFit) -> Evidence:
    profile, basis = fit.estimator.profile, fit.estimator.basis
    rows = fit.rows if isinstance(fit.rows, TrialRows) else None
    return Evidence(
        check_hull(profile, fit.rows, fit.surfaces),
        check_weights(fit.calibration),
        check_overlap(profile, fit.trial, fit.cohort),
        rehearse(profile, fit.trial, rows, fit.surfaces, fit.calibrate_on) if rows else None,
        *compare(profile, basis, fit.cohort, fit.rows, fit.surfaces, fit.calibration),
        bias=measure_bias(profile, fit.rows, fit.surfaces),
        curves=check_curves(fit.estimator, over_one_time(fit.trial, fit.cohort)[0]) if rows else None,
        selection=check_selection(profile, fit.cohort, fit.selection, profile.scale.sd),
    )
