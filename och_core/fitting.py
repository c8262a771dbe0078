"""Fit a study by any method."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, partial

from och_core.arrays import single_threaded
from och_core.checks.evidence import Evidence
from och_core.checks.running import run_checks
from och_core.checks.selection import check_selection
from och_core.checks.survival import run_survival_checks
from och_core.errors import InputError, quoted
from och_core.estimators.base import Estimator, Progress
from och_core.estimators.paper.effects import RECIPES
from och_core.estimators.paper.estimator import PaperEstimator
from och_core.estimators.paper.regressions import Regressions
from och_core.estimators.reported_only import ReportedOnlyEstimator
from och_core.estimators.robust.fit_means import fit_robust
from och_core.estimators.selection import learn_selection
from och_core.estimators.survival.estimator import SurvivalEstimator
from och_core.estimators.survival.fit_hazards import fit_survival, paper_refusal
from och_core.estimators.trial_only import fit_trial_only
from och_core.model import Model, combine
from och_core.storage.room import require_room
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
    others = set(names.values()) - {RECOMMENDED}
    if study.profile.reported and others:
        raise InputError(
            f"The method {quoted(sorted(others))} regresses on each trial patient's row, and a published paper has "
            f"only averages. Use the recommended method, '{RECOMMENDED}'."
        )
    require_room(studies, with_rows=bool(others))
    by_outcome = []
    for i, each in enumerate(studies):
        models = _fit_outcome(each, list(names.values()), _share(report, i, len(studies)))
        # So that several outcomes need hardly more memory than one.
        by_outcome.append(list(map(checked, models) if study.others else models))
    report(1.0, "Fitted")
    # One outcome that is fitted apart from its set-up's others is not the study that the set-up describes.
    is_whole = len(study.setup.outcomes) == len(studies)
    return {
        method: combine([models[i] for models in by_outcome], replace(study.setup, method=name) if is_whole else None)
        for i, (method, name) in enumerate(names.items())
    }


def checked(model: Model) -> Model:
    """One outcome's model with its checks run, so that it can let go of the fit's working, which is far larger."""
    if model.checks is None or isinstance(model.estimator, PaperEstimator):  # That answers from its working.
        return model
    evidence, alone = model.checks(), model.trial_alone
    if isinstance(alone, SurvivalEstimator):
        alone = SurvivalEstimator(alone.profile, alone.hazards)
    return replace(model, checks=lambda: evidence, trial_alone=alone)


def _share(report: Progress, number: int, count: int) -> Progress:
    return lambda done, step: report((number + done) / count, step)


def _fit_outcome(study: Study, names: list[str], report: Progress) -> Iterator[Model]:
    profile, by_paper = study.profile, None
    in_paper = ReportedOnlyEstimator(profile) if profile.reported else None
    if profile.follow_up and not (in_paper and profile.trial_only):
        yield from (_fit_time_to_event(study, name, report, in_paper) for name in names)
        return
    alone = in_paper or fit_trial_only(profile, study.trial)
    if profile.trial_only:
        yield from [Model(alone, None)] * len(names)
        return
    for name in names:
        if name == RECOMMENDED:
            fitted = fit_robust(study.profile, study.trial, study.cohort, report)
            yield Model(fitted.estimator, cache(partial(run_checks, fitted)), trial_alone=alone)
        else:
            report(0.3, f"Fitting {name}")
            by_paper = by_paper or _PaperMethods(study)
            yield Model(by_paper.fit(name), by_paper.checks, trial_alone=alone)


class _PaperMethods:
    """They share their regressions. They borrow the recommended method's checks, once somebody asks for those."""

    def __init__(self, study: Study) -> None:
        # The cohort's own columns are neither used nor saved.
        self._study, self._rows = study, (study.trial, replace(study.cohort, recorded=None))
        self._regressions = Regressions(*self._rows, study.profile.scale)
        self._companion = cache(partial(fit_robust, study.profile, *self._rows))
        self.checks = cache(self._run_checks)

    def fit(self, name: str) -> PaperEstimator:
        profile = self._study.profile
        estimator = PaperEstimator(name, profile, *self._rows, lambda: self._companion().estimator, self._regressions)
        estimator.effect_coefficients()
        return estimator

    def _run_checks(self) -> Evidence:
        profile, cohort = self._study.profile, self._study.cohort
        evidence = run_checks(self._companion())
        if not profile.adjusters:
            return evidence
        # The companion never saw the cohort's own columns, which say most about who got the treatment.
        selection = learn_selection(profile, cohort, cohort.after)
        return replace(evidence, selection=check_selection(profile, cohort, selection, 1.0))


def _fit_time_to_event(study: Study, method: str, report: Progress, in_paper: Estimator | None) -> Model:
    if method != RECOMMENDED and not study.profile.trial_only:
        raise paper_refusal(method)
    fitted = fit_survival(study.profile, study.trial, study.cohort, report)
    if study.profile.trial_only:
        return Model(fitted.estimator, None)
    alone = in_paper or fitted.trial_alone
    return Model(fitted.estimator, cache(lambda: run_survival_checks(fitted)), trial_alone=alone)


def _known(method: str) -> str:
    name = _DENSITY_NAMES.get(str(method).lower(), str(method).lower())
    if name not in METHODS:
        raise InputError(f"There is no method '{method}'. Choose one of {quoted(METHODS, len(METHODS))}.")
    return name
