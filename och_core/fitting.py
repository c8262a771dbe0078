"""Fit a study by any method."""

from collections.abc import Iterable

from och_core.arrays import single_threaded
from och_core.errors import InputError, quoted
from och_core.model import Model, Progress
from och_core.paper.effects import RECIPES
from och_core.paper.model import PaperModel
from och_core.paper.regressions import Regressions
from och_core.robust.fitting import fit_robust
from och_core.study.study import Study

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
    parts = (study.profile, study.trial, study.cohort)
    robust = fit_robust(*parts, report) if RECOMMENDED in names.values() else None
    regressions = None
    models: dict[str, Model] = {}
    for method, name in names.items():
        if robust is not None and name == RECOMMENDED:
            models[method] = robust
            continue
        report(0.3, f"Fitting {name}")
        regressions = regressions or Regressions(study.trial, study.cohort, study.profile.scale)
        models[method] = model = PaperModel(name, *parts, regressions, robust)
        model.effect_coefficients()
    report(1.0, "Fitted")
    return models


def _known(method: str) -> str:
    name = _DENSITY_NAMES.get(str(method).lower(), str(method).lower())
    if name not in METHODS:
        raise InputError(f"There is no method '{method}'. Choose one of {quoted(METHODS, len(METHODS))}.")
    return name
