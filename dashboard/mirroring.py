"""With a paper in place of the trial's file, the cohort's table stands for both, so both must have its choices."""

from dataclasses import fields, replace
from typing import TypeVar

from och_core import Setup
from och_core.setup import FileSetup, OutcomeColumns

Part = TypeVar("Part", FileSetup, OutcomeColumns)


def mirrored(old: Setup, new: Setup) -> Setup:
    """`new`, with whatever has changed since `old` for one file changed for the other too."""
    if new.published is None:
        return new
    file = _merged(old.cohort, new.trial, new.cohort)
    setup = replace(new, trial=replace(file, source=new.trial.source), cohort=replace(file, source=new.cohort.source))
    for index, outcome in enumerate(new.outcomes):
        if not outcome.trial_only:
            was = old.outcomes[index].cohort if index < len(old.outcomes) else OutcomeColumns()
            columns = _merged(was, outcome.trial, outcome.cohort)
            setup = setup.with_outcome(index, trial=columns, cohort=columns)
    return new if setup == new else setup


def _merged(was: Part, trial: Part, cohort: Part) -> Part:
    names = [field.name for field in fields(was) if getattr(cohort, field.name) != getattr(was, field.name)]
    return replace(trial, **{name: getattr(cohort, name) for name in names})
