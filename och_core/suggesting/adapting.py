"""Fit a set-up to files other than those that it was made for."""

from dataclasses import replace

from och_core.domain.labels import matching_columns
from och_core.setup import SIDES, Side
from och_core.study import Setup
from och_core.suggesting.suggester import Suggester
from och_core.suggesting.visits import guess_patient, guess_visit_column


def adapted(files: Suggester, setup: Setup) -> Setup:
    if not any(_has(files, "trial", name) for name in (setup.treatment, *(o.trial.column for o in setup.outcomes))):
        return _started_again(files, setup)
    if files.cohort is None:
        return setup
    is_new = not _has(files, "cohort", setup.cohort.treatment)
    if is_new and (theirs := files.cohort_treatment(setup.treatment)):
        setup = files.with_treatment(setup, "cohort", theirs)
    if not _has(files, "cohort", setup.cohort.visit) and (is_new or setup.cohort.visit):
        setup = files.with_visit(setup, "cohort", guess_visit_column(files.cohort))
    if not _has(files, "cohort", setup.cohort.patient) and (is_new or setup.cohort.patient):
        setup = setup.with_file("cohort", patient=guess_patient(files.cohort))
    for index, outcome in enumerate(setup.outcomes):
        setup = setup if outcome.trial_only else _outcome_carried_over(files, setup, index)
    for name in (name for name in setup.covariates if not _has(files, "cohort", setup.name_in("cohort", name))):
        if theirs := files.counterpart(name):
            setup = setup.with_column(name, cohort=None if theirs == name else theirs)
    return setup


def _has(files: Suggester, side: Side, name: str | None) -> bool:
    survey = files.trial if side == "trial" else files.cohort
    return survey is not None and name is not None and bool(matching_columns(survey.table, name))


def _started_again(files: Suggester, old: Setup) -> Setup:
    """The words of a set-up without roles are this study's. Those of one whose roles are gone are another's."""
    first = old.outcomes[0]
    has_roles = old.treatment is not None or old.outcome is not None
    setup = files.setup(first.name if not has_roles and first.name in files.trial else None)
    for side in SIDES:
        setup = setup.with_file(side, reading=old.file(side).reading, source="" if has_roles else old.file(side).source)
    if has_roles:
        return setup
    guessed = setup.outcomes[0]
    kept = [name for name in old.covariates if name in files.trial and name != setup.outcome]
    outcome = replace(
        first,
        trial=guessed.trial,
        cohort=guessed.cohort,
        name=first.name or guessed.name,
        current_score=guessed.current_score and (not old.covariates or first.current_score),
    )
    worded = replace(old, trial=setup.trial, cohort=setup.cohort, outcomes=(outcome,), covariates=())
    return files.with_covariates(worded, kept or setup.covariates)


def _outcome_carried_over(files: Suggester, setup: Setup, index: int) -> Setup:
    """Only a column that the cohort lacks is looked for again, so a baseline left blank stays blank."""
    ours, theirs = setup.outcomes[index].trial, setup.outcomes[index].cohort
    if not _has(files, "cohort", theirs.column):
        found = files.cohort_columns(setup, ours)
        if found.column is None:
            return setup
        is_cleared = ours.baseline is None and theirs.baseline is None and not setup.trial.before
        found = replace(found, keep=theirs.keep, baseline=None if is_cleared else found.baseline)
        return setup.with_outcome(index, cohort=found)
    for role in ("baseline", "event", "start", "last_contact", "entry", "treatment_start", "exposure"):
        is_gone = getattr(theirs, role) is not None and not _has(files, "cohort", getattr(theirs, role))
        if is_gone and (name := files.counterpart(getattr(ours, role))):
            setup = setup.with_outcome(index, "cohort", **{role: name})
    return setup
