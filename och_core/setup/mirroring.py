"""Without a file of the trial, cohort patients stand in for its patients, so its roles are the cohort's."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from och_core.setup.parts import OutcomeColumns, OutcomeSetup
from och_core.setup.plain import PlainSetup
from och_core.setup.published import PublishedTrial

Plain = TypeVar("Plain", bound=PlainSetup)


def mirrored(setup: Plain) -> Plain:
    trial = replace(setup.cohort, source=setup.trial.source)
    return replace(setup, trial=trial, outcomes=tuple(map(_mirrored_outcome, setup.outcomes)))


def _mirrored_outcome(outcome: OutcomeSetup) -> OutcomeSetup:
    if outcome.trial_only:
        # It has a name, and no values to order or to follow over time.
        named = OutcomeColumns(outcome.trial.column)
        return replace(outcome, trial=named, type=None, levels=(), yes=(), horizon=None, current_score=False)
    columns = replace(outcome.cohort, time_unit=outcome.cohort.time_unit or outcome.trial.time_unit)
    return replace(outcome, trial=columns, cohort=columns)


def result_name(outcomes: Sequence[OutcomeSetup], index: int) -> str:
    """Under which name the paper has an outcome's result. A second outcome of one column is "column (2)"."""
    name = outcomes[index].measure
    earlier = sum(other.measure == name for other in outcomes[:index])
    return f"{name} ({earlier + 1})" if earlier else name


def as_fitted(paper: PublishedTrial | None, outcomes: Sequence[OutcomeSetup], index: int) -> tuple[object, ...]:
    """What of a paper decides one outcome's fit."""
    return (paper.counts, paper.lines, paper.result(result_name(outcomes, index))) if paper else ()
