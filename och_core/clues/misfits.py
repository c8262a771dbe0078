"""Warnings that a column is not what it was chosen as."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from och_core.clues.balance import FAR_BEYOND_CHANCE, chance_of_imbalance
from och_core.clues.baselines import baselines_of
from och_core.clues.censoring import ends_together, event_columns, events_of, is_named_as_survival, is_time
from och_core.clues.changes import is_change, is_named_a_change
from och_core.clues.column import Column
from och_core.clues.scales import could_share_a_scale, go_together
from och_core.clues.survey import Survey
from och_core.clues.unnamed_censoring import ends_follow_up, events_by_values

_HIDES_EFFECT = "A covariate that treatment has changed hides the effect, and must be left out."
_KEEP = "If it was known beforehand, keep it"


def about_covariates(trial: Survey, covariates: Iterable[Any], arm: ArrayLike) -> Iterator[str]:
    """Covariates that seem to come after treatment. `arm` is 0 or 1 for each row; other rows are left out."""
    arms = np.asarray(arm, dtype=float)[trial.rows]
    groups = np.where(np.isin(arms, (0, 1)), arms, -1).astype(int)
    for column in (trial[name] for name in covariates):
        signs = [sign] if (sign := named_as_later(trial, column)) else []
        if is_uneven := chance_of_imbalance(column, groups) < FAR_BEYOND_CHANCE:
            signs.append("it differs between the trial's arms far beyond chance")
        if signs:
            why, keep = ", and ".join(signs), _KEEP + ": the arms may have been allocated unevenly" * is_uneven
            yield f"'{column.name}' may have been measured after treatment began: {why}. {_HIDES_EFFECT} {keep}."


def named_as_later(survey: Survey, column: Column) -> str:
    """Why its name or label puts a column after treatment. Empty if neither does."""
    where = "name or label" if column.label else "name"
    if is_named_a_change(column):
        return f"its {where} marks a change"
    if column.meaning.when != "after":
        return ""
    if column.meaning.plain:
        return f"its {where} marks a later visit"
    earlier = next((pairing.column for pairing in baselines_of(survey, column) if pairing.is_sure), None)
    if earlier is not None and go_together(earlier, column):
        return f"its name marks a later visit of '{earlier.name}'"
    is_timed = any(twin.meaning.plain and twin.meaning.when for twin in survey.twins(column))
    return "its name marks a later visit" if is_timed else ""


def about_baseline(survey: Survey, outcome: Any, baseline: Any) -> Iterator[str]:
    """A baseline that is another measure than the outcome, or that comes after treatment."""
    after, before = survey[outcome], survey[baseline]
    own = next((pairing.column for pairing in baselines_of(survey, after) if pairing.is_sure), None)
    if own is before:
        return
    remedy = f"'{own.name}' looks like the right one." if own else "Choose the same measure before treatment, or none."
    if sign := named_as_later(survey, before):
        yield f"The baseline '{baseline}' may have been measured after treatment began: {sign}. {remedy}"
    elif before not in survey.twins(after) and (own or _is_another_measure(survey, after, before)):
        yield (
            f"The baseline '{baseline}' seems to be another measure than the outcome '{outcome}'. A baseline is the "
            f"outcome itself, before treatment; anything else belongs among the covariates. {remedy}"
        )


def _is_another_measure(survey: Survey, outcome: Column, baseline: Column) -> bool:
    """Names alone prove little, since people abbreviate: the values, or another column, must bear them out."""
    ours, theirs = outcome.meaning.measure, baseline.meaning.measure
    if ours in theirs or theirs in ours:
        return False
    if any(twin.meaning.is_later for twin in survey.twins(baseline)):
        return True
    if is_change(survey, outcome.name) or "other" in (outcome.kind, baseline.kind):
        return False
    is_unrelated = outcome.is_graded and baseline.correlation(outcome) < 0.1
    both_name_a_measure = baseline.meaning.when is not None and outcome.meaning.when is not None
    return not could_share_a_scale(baseline, outcome) or (both_name_a_measure and is_unrelated)


def likely_events(survey: Survey, outcome: Any, explained: Collection[Any] = ()) -> list[Column]:
    """The columns that may say whether the outcome ended in an event. Values alone accuse none that is `explained`."""
    time = survey[outcome]
    if named := events_of(time, event_columns(survey)):
        return [column for column, _, _ in named]
    return [] if outcome in explained else events_by_values(time, _others(survey, time, explained))


def _others(survey: Survey, time: Column, explained: Collection[Any]) -> list[Column]:
    return [column for column in survey if column is not time and column.name not in explained]


def about_censoring(survey: Survey, outcome: Any, explained: Collection[Any] = ()) -> Iterator[str]:
    """An outcome that looks like a censored time, and is used as an ordinary number."""
    time = survey[outcome]
    harm = (
        "Used as an ordinary number, a patient whose follow-up ended counts as having had the event that day, and "
        "the result is wrong."
    )
    if events := likely_events(survey, outcome, explained):
        event = events[0].name
        yield (
            f"'{outcome}' looks like a time to an event, with '{event}' saying whether it happened. {harm} "
            f"Give '{event}' as its event column."
        )
    elif (
        is_named_as_survival(time)
        or (is_time(time) and ends_together(time))
        or ends_follow_up(time, _others(survey, time, explained))
    ):
        yield (
            f"'{outcome}' looks like a time to an event. {harm} Unless every patient had the event, give the "
            "column that says who did."
        )
