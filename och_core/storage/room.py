"""Tell before a fit whether its study file will be within the limit. Nearly all of a large one is covariances."""

from collections.abc import Sequence

from och_core import limits
from och_core.errors import InputError
from och_core.estimators.robust.structure import choose_basis
from och_core.estimators.survival.fit_hazards import choose_design
from och_core.study import Study

# Beside a line for each column: no method has more features for a covariate or a region, for all products of columns,
# or for anything else.
_FEATURES_EACH, _PRODUCTS, _OTHER_FEATURES = 9, 600, 300
# What an outcome holds beside its square matrices: curves, checks and words.
_OTHER_NUMBERS = 150_000


def require_room(studies: Sequence[Study], with_rows: bool) -> None:
    """`studies` are the outcomes of one file. The paper's methods save them `with_rows`.

    Only a study that may be too large has its features counted, which is a small part of fitting it.
    """
    for features in (_most_features, _features):
        needed = 8 * sum(_numbers(study, features(study), with_rows) for study in studies)
        if needed <= limits.MAX_STUDY_FILE_BYTES:
            return
    raise InputError(
        f"This study could be fitted but not saved: its file would take about {needed / 1024**2:.0f} MB, and the "
        f"limit is {limits.MAX_STUDY_FILE_BYTES // 1024**2} MB. {too_large_remedy(with_rows)}"
    )


def too_large_remedy(with_rows: bool) -> str:
    other_method = " The recommended method also needs less room." * with_rows
    return f"Put the outcomes in separate studies, or use fewer covariates, categories or rules.{other_method}"


def _most_features(study: Study) -> int:
    profile, columns = study.profile, study.trial.x.shape[1]
    regions = len(profile.rules) + 2 * columns * bool(profile.follow_up)
    return columns + _FEATURES_EACH * (len(profile.covariates) + regions) + min(columns**2, _PRODUCTS) + _OTHER_FEATURES


def _features(study: Study) -> int:
    profile = study.profile
    if profile.follow_up:
        return choose_design(profile, study.trial, study.cohort).size
    if profile.trial_only:
        return 0
    return choose_basis(study.cohort, profile, profile.has_baseline and profile.baseline_covariate is None).size


def _numbers(study: Study, features: int, with_rows: bool) -> int:
    profile, columns = study.profile, study.trial.x.shape[1]
    # The three supports and the imputer each have a matrix of columns by columns.
    numbers = _OTHER_NUMBERS + 4 * columns**2
    if profile.follow_up:
        alone = 0 if profile.trial_only else min(features, columns + _FEATURES_EACH * (len(profile.covariates) + 4))
        return numbers + (1 + profile.follow_up.has_competing) * 4 * (features**2 + alone**2)
    # The paper's methods refuse more rows themselves, and give the better reason.
    rows = with_rows * min(len(study.trial) + len(study.cohort), 4 * limits.MAX_EXACT_ROWS)
    return numbers + rows * (columns + len(profile.covariates) + 5) + 4 * (features**2 + (columns + 1) ** 2)
