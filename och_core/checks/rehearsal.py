"""Hide an edge of the trial, extrapolate to it, and compare with what was observed there."""

from collections.abc import Callable, Iterator

import numpy as np

from och_core.arrays import Mask
from och_core.checks.evidence import Interval, Rehearsal
from och_core.checks.observed import arm_means, verdict_at
from och_core.domain.profile import Profile
from och_core.domain.records import Sample
from och_core.estimators.robust.calibration import Calibration
from och_core.estimators.robust.cohort import Surfaces
from och_core.estimators.robust.trial import TrialRows

_HIDDEN_SHARE = 0.3
_FEWEST_PER_ARM = 8


def rehearse(
    profile: Profile,
    trial: Sample,
    rows: TrialRows,
    surfaces: Surfaces,
    calibrate_on: Callable[[TrialRows], Calibration],
) -> Rehearsal | None:
    """On the first edge that leaves enough patients on both sides. Outcomes play no part in the choice."""
    for edge, hidden in edges(profile, trial):
        if min(*trial.per_arm(hidden), *trial.per_arm(~hidden)) < _FEWEST_PER_ARM:
            continue
        rest = calibrate_on(rows[~hidden])
        contrast = np.kron([-1.0, 1.0], rows.features[hidden].mean(axis=0))
        predicted, doubt = contrast @ rest.coefficients.ravel(), contrast @ rest.covariance @ contrast
        means, covariance = arm_means(rows[hidden], surfaces)
        observed, noise, sd = means[1] - means[0], covariance.trace(), profile.scale.sd
        return Rehearsal(
            verdict_at(abs(predicted - observed) / np.sqrt(doubt + noise)),
            edge,
            int(hidden.sum()),
            Interval.around(predicted, doubt, sd),
            Interval.around(observed, noise, sd),
        )
    return None


def edges(profile: Profile, trial: Sample) -> Iterator[tuple[str, Mask]]:
    """First the ends of numeric covariates beyond which the cohort reaches furthest, then categories."""
    ends = []
    for j, (covariate, span) in enumerate(zip(profile.covariates, profile.spans, strict=True)):
        if covariate.is_numeric and span.high > span.low:
            beyond = (span.high - profile.trial_support.high[j], profile.trial_support.low[j] - span.low)
            ends += [
                (reach / (span.high - span.low), j, upper) for reach, upper in zip(beyond, (True, False), strict=True)
            ]
    for _, j, upper in sorted(ends, key=lambda end: -end[0]):
        column, step = trial.values[:, j], profile.spans[j].step
        cut = round(np.nanquantile(column, 1 - _HIDDEN_SHARE if upper else _HIDDEN_SHARE) / step) * step
        name = f"{profile.covariates[j].label} {'above' if upper else 'below'} {cut:.10g}"
        yield name, column > cut if upper else column < cut
    for j, covariate in enumerate(profile.covariates):
        for code, level in enumerate(covariate.levels):
            if (hidden := trial.values[:, j] == code).mean() <= 0.5:
                yield f"{covariate.label} is {level}", hidden
