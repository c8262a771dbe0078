"""Read the cohort's own columns, which the recommended methods adjust for, and ask about those that would mislead."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from och_core.arrays import Floats
from och_core.building.confounding import Registry
from och_core.building.mediation import mediators
from och_core.building.sources import Source
from och_core.clues import looks_like_identifier
from och_core.domain.covariates import Covariate, describe_covariate
from och_core.domain.labels import name_key
from och_core.domain.records import Records
from och_core.errors import InputError
from och_core.setup.issues import Issue, Option, Place, SetupError, ask
from och_core.setup.plain import PlainSetup

_FIRST_ROWS, _PLAINLY_NUMBERS = 1_000, 50
_HINT = "If so, take it out of adjust_for."


def read_adjusters(cohort: Source) -> tuple[tuple[Covariate, ...], Floats | None]:
    """The columns that tell patients apart, and their values. Single precision halves a long registry's memory."""
    setup, adjusters = cohort.setup, list[Covariate]()
    if not (names := _wanted(cohort)):
        return (), None
    values = np.empty((len(cohort.table), len(names)), dtype=np.float32)
    for name in names:
        try:
            if adjuster := _described(name, cohort.column(name), setup.column(name).categorical):
                values[:, len(adjusters)] = adjuster.read(cohort.column(name), "cohort")
                adjusters.append(adjuster)
        except InputError as error:
            raise SetupError(str(error), _place(name), (_leaving_out(setup, name),)) from None
    return tuple(adjusters), values[:, : len(adjusters)] if adjusters else None


def _wanted(cohort: Source) -> list[str]:
    """Each once. A covariate or a baseline is allowed for already."""
    setup, columns = cohort.setup, cohort.columns
    if cohort.outcome.trial_only:
        return []
    allowed_for = {name_key(own) for own in (columns.baseline, *(setup.name_in("cohort", c) for c in setup.covariates))}
    return [name for name in dict.fromkeys(setup.adjust_for) if name_key(name) not in allowed_for]


def _described(name: str, column: pd.Series, categorical: bool) -> Covariate | None:
    """None if it is the same for everyone. One value among blanks is a yes among noes."""
    if not categorical and pd.api.types.is_numeric_dtype(column) and column[:_FIRST_ROWS].nunique() > _PLAINLY_NUMBERS:
        return Covariate(name, name)
    if (count := column.nunique()) + column.hasnans < 2:
        return None
    return describe_covariate(name, {"cohort": column}, categorical or count == 1)


def about_adjusters(
    cohort: Source, adjusters: Sequence[Covariate], trial: Records, analysed: Records
) -> Iterator[Issue]:
    """`trial` and `analysed` are the patients of each file who are analysed."""
    setup, names = cohort.setup, [adjuster.name for adjuster in adjusters]
    for name in (name for name in _wanted(cohort) if name not in names):
        text = f"'{name}' is {'blank' if cohort.column(name).hasnans else 'the same'} for everyone, so it is not used."
        yield Issue("warning", _place(name), text, (_leaving_out(setup, name),))
    if not names:
        return
    # With a paper, cohort patients stand in for the trial's, and can show nothing that the cohort does not.
    carry_effect = set() if setup.published else {names[position] for position in mediators(trial, analysed)}
    registry = Registry(cohort)
    for name in names:
        if doubt := _doubt(registry, name, name in carry_effect):
            key, (text, as_is) = f"adjusting: {name}", doubt
            yield from ask(setup, key, _place(name), text, _leaving_out(setup, name), as_is=as_is, hint=_HINT)


def _doubt(registry: Registry, name: str, carries_effect: bool) -> tuple[str, str] | None:
    """A question, and the answer that keeps the column."""
    column, keep = registry.survey[registry.source.column(name).name], f"'{name}' was known before treatment"
    if looks_like_identifier(column.values):
        return f"'{name}' looks like an identifier, which says nothing of a patient. Is it one?", f"Adjust for '{name}'"
    ties = registry.ties(column)
    if why := ties.later or "the cohort agrees with the trial until it is adjusted for" * carries_effect:
        harm = "Adjusting for what treatment has changed can hide an effect, or make one up."
        return f"'{name}' seems to come after the start of treatment: {why}. {harm} Was it recorded later?", keep
    if ties.decides_treatment:
        harm = "Few treated and untreated patients are alike in it, so adjusting for it leaves little to compare."
        return f"'{name}' all but decides who was treated. {harm} Is it a record of the treatment?", keep
    return None


def _place(name: str) -> Place:
    return Place("adjust", "cohort", column=name)


def _leaving_out(setup: PlainSetup, name: str) -> Option:
    others = tuple(other for other in setup.adjust_for if other != name)
    return Option(f"Do not adjust for '{name}'", replace(setup, adjust_for=others))
