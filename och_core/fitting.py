"""Fit a study by any method."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from och_core.arrays import single_threaded
from och_core.checks.running import run_checks
from och_core.checks.survival import run_survival_checks
from och_core.errors import InputError, quoted
from och_core.estimators.base import Progress
from och_core.estimators.paper.effects import RECIPES
from och_core.estimators.paper.estimator import PaperEstimator
from och_core.estimators.paper.regressions import Regressions
from och_core.estimators.robust.fit_means import fit_robust
from och_core.estimators.survival.fit_hazards import fit_survival, paper_refusal
from och_core.estimators.trial_only import fit_trial_only
from och_core.model import Model, combine
from och_core.study import Study

RECOMMENDED = "robust"
METHODS = (RECOMMENDED, *RECIPES)
_DENSITY_NAMES = {"ochd": "och2", "uncd": "unc2"}


def fit(study: Study, method: str = RECOMMENDED, *, progress: Progress | None = None) -> Model:
    """Fit a study.

    Parameters
    ----------
    study
        The trial and the cohort.
    method
        One of `METHODS`. "OCHd" and "UNCd" are other names for "och2" and "unc2".
    progress
        Called with the share that is done and the name of the next step.

    Raises
    ------
    InputError
        If the method is unknown, or cannot take this study.
    """
    return fit_each(study, [method], progress=progress)[method]


@single_threaded
def fit_each(study: Study, methods: Iterable[str], *, progress: Progress | None = None) -> dict[str, Model]:
    """Fit a study by several methods, which share the regressions that they have in common."""
    if not isinstance(study, Study):
        raise InputError("Only a Study can be fitted. Make one first: fit(Study(trial, cohort, ...)).")
    report = progress or (lambda *_: None)
    names = {method: _known(method) for method in methods}
    studies = (study, *study.others)
    by_outcome = [
        list(_fit_outcome(each, list(names.values()), _share(report, i, len(studies))))
        for i, each in enumerate(studies)
    ]
    report(1.0, "Fitted")
    # One outcome that is fitted apart from its set-up's others is not the study that the set-up describes.
    is_whole = len(study.setup.outcomes) == len(studies)
    return {
        method: combine([models[i] for models in by_outcome], replace(study.setup, method=name) if is_whole else None)
        for i, (method, name) in enumerate(names.items())
    }


def _share(report: Progress, number: int, count: int) -> Progress:
    return lambda done, step: report((number + done) / count, step)


def _fit_outcome(study: Study, names: list[str], report: Progress) -> Iterator[Model]:
    if study.profile.follow_up:
        yield from (_fit_time_to_event(study, name, report) for name in names)
        return
    if study.profile.trial_only:
        yield from [Model(fit_trial_only(study.profile, study.trial), None)] * len(names)
        return
    parts = (study.profile, study.trial, study.cohort)
    # The paper's methods borrow the recommended one's checks, but only once somebody asks for them.
    fitted = fit_robust(*parts, report) if RECOMMENDED in names else None
    robust = cache(lambda: fitted or fit_robust(*parts))
    checks = cache(lambda: run_checks(robust()))
    regressions, alone = None, fit_trial_only(study.profile, study.trial)
    for name in names:
        if name == RECOMMENDED:
            yield Model(robust().estimator, checks, trial_alone=alone)
            continue
        report(0.3, f"Fitting {name}")
        regressions = regressions or Regressions(study.trial, study.cohort, study.profile.scale)
        estimator = PaperEstimator(name, *parts, lambda: robust().estimator, regressions)
        estimator.effect_coefficients()
        yield Model(estimator, checks, trial_alone=alone)


def _fit_time_to_event(study: Study, method: str, report: Progress) -> Model:
    if method != RECOMMENDED and not study.profile.trial_only:
        raise paper_refusal(method)
    fitted = fit_survival(study.profile, study.trial, study.cohort, report)
    if study.profile.trial_only:
        return Model(fitted.estimator, None)
    alone = fit_survival(replace(study.profile, trial_only=True), study.trial, study.cohort).estimator
    return Model(fitted.estimator, cache(lambda: run_survival_checks(fitted)), trial_alone=alone)


def _known(method: str) -> str:
    name = _DENSITY_NAMES.get(str(method).lower(), str(method).lower())
    if name not in METHODS:
        raise InputError(f"There is no method '{method}'. Choose one of {quoted(METHODS, len(METHODS))}.")
    return name
