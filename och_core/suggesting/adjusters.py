"""Rank the cohort's own columns by how far they could distort the comparison of treated and untreated."""

from dataclasses import replace

import pandas as pd

from och_core.building.confounding import Registry, Ties
from och_core.building.sources import Source, Tables
from och_core.clues import Survey, looks_like_identifier
from och_core.clues.aftermath import named_as_earlier
from och_core.clues.column import Column
from och_core.domain.labels import name_key
from och_core.errors import InputError
from och_core.setup.plain import PlainSetup
from och_core.suggesting.offers import Offer

_MOST_PRESELECTED = 30
# Closer ties than this are possible before treatment, but only someone who knows the registry can tell.
_CLOSEST_PRESELECTED = 0.6


def offer_adjusters(setup: PlainSetup, cohort: Survey, trial: Survey | None = None) -> list[Offer]:
    """The cohort's columns that have no other role, best first. There are none until its arms are chosen.

    One is sure only if it goes with an outcome, its name puts it before treatment, and nothing says otherwise.
    Those that seem to come after treatment, or to decide it, come last, with a caution.
    """
    tables: Tables = {"cohort": cohort.table} if trial is None else {"cohort": cohort.table, "trial": trial.table}
    taken = set(map(name_key, replace(setup, adjust_for=()).used_columns("cohort")))
    if not (setup.cohort.control and setup.cohort.treated) or all(name_key(own.name) in taken for own in cohort):
        return []
    recorded = [index for index, outcome in enumerate(setup.outcomes) if not outcome.trial_only]
    try:
        registries = [Registry(Source.open(setup, tables, "cohort", index)) for index in recorded or [0]]
        names = [own.name for own in registries[0].survey if name_key(own.name) not in taken and _is_usable(own)]
        ranked = sorted((_ranked(registries, name) for name in names), key=lambda pair: pair[0], reverse=True)
    except InputError:
        return []  # The set-up's review says what is wrong.
    chosen = [offer.column for _, offer in ranked if offer.sure][:_MOST_PRESELECTED]
    return [replace(offer, sure=offer.column in chosen) for _, offer in ranked]


def _is_usable(column: Column) -> bool:
    """Registries also write a yes as one value, and a no as a blank."""
    is_mark = column.level_count == 1 and column.share_known < 1 and not looks_like_identifier(column.values)
    return column.kind != "other" or is_mark


def _ranked(registries: list[Registry], name: str) -> tuple[tuple[float, ...], Offer]:
    each = [registry.ties(registry.survey[name]) for registry in registries]
    ties, first = max(each, key=lambda one: (bool(one.later), one.with_outcome)), registries[0]
    column, treatment = first.survey[name], first.get(first.source.file.treatment)
    if ties.later:
        return (-1.0,), Offer(name, f"may come after treatment: {ties.later}", caution=True)
    if ties.decides_treatment:
        return (-0.5,), Offer(name, "all but decides who was treated", caution=True)

    with_treatment, with_outcome = map(first.given.is_beyond_chance, (ties.with_treatment, ties.with_outcome))
    is_earlier = treatment is not None and named_as_earlier(column, treatment)
    is_moderate = max(ties.with_treatment, ties.with_outcome) < _CLOSEST_PRESELECTED
    is_sure = with_outcome and is_earlier and is_moderate and _reads_cleanly(column)
    reason = _reason(column, ties, with_treatment, with_outcome)
    reason += "; choose it if it was known before treatment" * (with_outcome and not is_sure)
    rank = (with_outcome, with_treatment, ties.with_outcome * (ties.with_treatment if with_treatment else 1.0))
    return rank, Offer(name, reason, is_sure)


def _reads_cleanly(column: Column) -> bool:
    return column.kind != "number" or pd.api.types.is_numeric_dtype(column.values)


def _reason(column: Column, ties: Ties, with_treatment: bool, with_outcome: bool) -> str:
    if not with_treatment:
        return "goes with the outcome" if with_outcome else "shows no link with the treatment or the outcome"
    is_amount = column.is_graded and column.share_known > 0.9
    way = f"{'higher' if ties.treated_have_more else 'lower'} in" if is_amount else "differs between the untreated and"
    return f"{way} the treated, {'and goes' if with_outcome else 'but shows no link'} with the outcome"
