"""Rank covariates by the evidence that they came before treatment."""

import re
from collections.abc import Collection
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from och_core.arrays import Ints
from och_core.clues import Survey
from och_core.clues.balance import FAR_BEYOND_CHANCE, chance_of_imbalance
from och_core.clues.baselines import baselines_of
from och_core.clues.censoring import is_named_as_survival
from och_core.clues.column import Column
from och_core.clues.misfits import named_as_later
from och_core.clues.traits import CHANGEABLE, is_beside_age, trait_of
from och_core.suggesting.likely_outcomes import HAPPENING, NAMED_OUTCOME
from och_core.suggesting.matching import counterpart
from och_core.suggesting.offers import Offer
from och_core.suggesting.treatments import arm_numbers
from och_core.suggesting.visits import first_rows, guess_visit_column, varies_between_visits

_AT_ENTRY = re.compile(r"base ?line|\bat (entry|enrol+ment|inclusion|randomi[sz]ation)\b")
_HISTORY = re.compile(r"\b(history|hx|prior|previous|prev|comorb\w*|smok\w*|diabet\w*|hypertens\w*|stage|parity)\b")
_MOST_PRESELECTED = 5
_LEAST_KNOWN = 0.8
_LEAST_RELATED = 0.2


class _Standing(IntEnum):
    """Best first. The first three may be preselected."""

    OWN_SCORE = 0
    TRAIT = 1
    BASELINE = 2
    LIKELY = 3
    UNKNOWN = 4
    NOT_IN_COHORT = 5
    LATER = 6


class _Candidate(NamedTuple):
    column: Column
    standing: _Standing
    reason: str


def offer_covariates(
    trial: Survey,
    cohort: Survey | None = None,
    *,
    treatment: str | None = None,
    outcome: str | None = None,
    baseline: str | None = None,
    taken: Collection[str | None] = (),
) -> list[Offer]:
    """Every usable column of the trial that has no other role, best first. A few at most are sure."""
    roles = {treatment, outcome, baseline, guess_visit_column(trial), *taken}
    firsts = first_rows(trial)
    arms = arm_numbers(trial, treatment)
    result = trial.get(outcome)
    # The score that a change starts from has no other role, and matters most.
    starts = [one.column for one in baselines_of(trial, result) if one.is_sure] if result and not baseline else []

    candidates, related = [], {}
    for column in trial:
        if column.kind == "other" or column.name in roles:
            continue
        if doubt := _doubt(trial, column, arms, firsts):
            candidates.append(_Candidate(column, _Standing.LATER, doubt))
        elif cohort is not None and counterpart(column.name, trial, cohort) is None:
            candidates.append(_Candidate(column, _Standing.NOT_IN_COHORT, "the cohort has no column of this name"))
        elif column in starts:
            candidates.append(_Candidate(column, _Standing.OWN_SCORE, "the outcome's measure before treatment"))
        else:
            candidates.append(_evidence(trial, column))
        related[column] = abs(column.correlation(result)) if result else 0.0

    candidates.sort(key=lambda one: (one.standing, one.standing > _Standing.TRAIT and -related[one.column]))
    chosen: dict[object, Column] = {}
    for one in candidates:
        is_worth_it = one.standing <= _Standing.TRAIT or related[one.column] >= _LEAST_RELATED
        if one.standing > _Standing.BASELINE or len(chosen) == _MOST_PRESELECTED:
            break
        if is_worth_it and _is_sound(one.column, trial, cohort, arms):
            chosen.setdefault(_subject(one.column), one.column)
    offers = [Offer(one.column.name, one.reason, caution=one.standing is _Standing.LATER) for one in candidates]
    names = {column.name for column in chosen.values()}
    return sorted((replace(offer, sure=offer.column in names) for offer in offers), key=lambda offer: not offer.sure)


def _doubt(trial: Survey, column: Column, arms: Ints, firsts: Ints) -> str:
    """Why a column seems to come after treatment, if it does."""
    if sign := named_as_later(trial, column):
        return sign
    if chance_of_imbalance(column, arms) < FAR_BEYOND_CHANCE:
        return "differs between the trial's arms far beyond chance"
    if column.meaning.when == "before" or column.says(_HISTORY):
        return ""
    if varies_between_visits(column, firsts) and trait_of(column) != "age":
        return "changes from visit to visit"
    if not column.meaning.when and any(twin.meaning.when == "before" for twin in trial.twins(column)):
        return "another column holds its value before treatment"
    is_outcome = column.says(NAMED_OUTCOME) or column.says(HAPPENING) or is_named_as_survival(column)
    return "named like an outcome" if is_outcome else ""


def _evidence(trial: Survey, column: Column) -> _Candidate:
    trait, meaning = trait_of(column), column.meaning
    if trait in ("age", "sex"):
        return _Candidate(column, _Standing.TRAIT, f"treatment cannot change {trait}")
    if trait in CHANGEABLE and is_beside_age(column, trial.columns):
        return _Candidate(column, _Standing.TRAIT, "recorded beside age")
    if trait and trait not in CHANGEABLE:
        return _Candidate(column, _Standing.LIKELY, f"treatment cannot change {trait}")
    later = next((twin for twin in trial.twins(column) if twin.meaning.is_later), None)
    if meaning.when == "before":
        # "Before" may be before discharge, "BL" blood loss, and "screening" what the trial set out to increase.
        is_clear = column.says(_AT_ENTRY) or (later is not None and column.is_graded)
        return _Candidate(column, _Standing.BASELINE if is_clear else _Standing.LIKELY, "named as before treatment")
    if later is not None and not meaning.is_later:
        return _Candidate(column, _Standing.LIKELY, f"measured again later, as '{later.name}'")
    if trait or column.says(_HISTORY):
        return _Candidate(column, _Standing.LIKELY, "usually recorded at entry")
    return _Candidate(column, _Standing.UNKNOWN, "nothing shows when it was measured")


def _is_sound(column: Column, trial: Survey, cohort: Survey | None, arms: Ints) -> bool:
    """Mostly filled in and of one kind in both files, and with no hint of a difference between the arms."""
    other = counterpart(column.name, trial, cohort) if cohort is not None else None
    theirs = column if cohort is None or other is None else cohort[other]
    is_balanced = trait_of(column) in ("age", "sex") or chance_of_imbalance(column, arms) > 0.01
    legends = [{code: means[:1].casefold() for code, means in one.legend.items()} for one in (column, theirs)]
    is_alike = theirs.kind == column.kind and (legends[0] == legends[1] or not all(legends))
    return is_balanced and is_alike and min(column.share_known, theirs.share_known) >= _LEAST_KNOWN


def _subject(column: Column) -> object:
    """One column is enough for age and its bands, and for weight and body mass index."""
    trait = trait_of(column)
    return CHANGEABLE if trait in CHANGEABLE else trait or column.meaning.measure
