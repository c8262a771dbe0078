"""Likely outcomes, each with its baseline or its event column."""

import re
from bisect import bisect
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from och_core.arrays import Ints
from och_core.clues import Survey, is_change
from och_core.clues.balance import FAR_BEYOND_CHANCE, chance_of_imbalance
from och_core.clues.baselines import baselines_of, resembling
from och_core.clues.censoring import dates_its_event, event_columns, events_of, is_named_as_survival
from och_core.clues.changes import is_named_a_change
from och_core.clues.column import Column
from och_core.clues.dates import as_days, is_date
from och_core.clues.traits import CHANGEABLE, trait_of
from och_core.suggesting.offers import Offer, sure
from och_core.suggesting.treatments import arm_numbers
from och_core.suggesting.visits import first_rows, guess_visit_column, varies_between_visits

PRIMARY = re.compile(r"\b(primary|main) ?(outcome|end ?point)\b")
NAMED_OUTCOME = re.compile(r"\b(outcomes?|end ?point|response|responder|result|aval)\b|^y$")
HAPPENING = re.compile(
    r"\b(d[ie]ed|dead|deaths?|mortality|alive|surviv\w*|relaps\w*|recur\w*|remission|recover\w*|cured?|heal(ed|ing)|"
    r"improve\w*|success\w*|fail(ed|ure)$|adverse|s?aes?|side eff\w*|complications?|readmi\w*|discharg\w*|"
    r"length of stay|los|satisf\w*|adheren\w*|complian\w*|drop ?out|withdr\w*|events?|cens\w*|cnsr)\b"
)
_DATE = re.compile(r"\b(date|dt|start|begin)\b")
_BOOKKEEPING = re.compile(r"\b(imputed|missing|date|complete|flag|cens\w*|cnsr|itt|locf)\b")
# Whether a visit or a form was done says nothing of how the patient fared.
_ADMINISTRATIVE = re.compile(
    r"\b(done|attend(ed)?|performed|collected|consent\w*|forms?|crf|initials|signed|entered|verified|timestamp|"
    r"staff|interviewer|assessor|rater|window|scheduled|due|available|notes?|comments?)\b"
)
_DATED = "a date that is blank for those without the event"
_MOST_UNEXPLAINED = 3
_EVENTS_EACH_SIDE = 8


class _Candidate(NamedTuple):
    offer: Offer
    score: float
    visit: float


def offer_baselines(survey: Survey, outcome: str) -> list[Offer]:
    """The columns that could be this outcome before treatment. A change has none: it starts from zero."""
    if is_change(survey, outcome):
        return []
    pairings = baselines_of(survey, survey[outcome]) or resembling(survey, survey[outcome])
    return [Offer(one.column.name, one.reason, one.is_sure) for one in pairings]


def offer_events(survey: Survey, outcome: str) -> list[Offer]:
    """The columns that could say whether this time ended in an event. Empty if it does not look like such a time."""
    offers = _events(survey[outcome], event_columns(survey))
    is_own = sure(offers) is None and dates_its_event(survey[outcome])
    return [Offer(outcome, _DATED, True)] * is_own + offers


def _events(time: Column, candidates: list[Column]) -> list[Offer]:
    middle = bisect(candidates, time.position, key=lambda column: column.position)
    found = events_of(time, candidates[max(middle - _EVENTS_EACH_SIDE, 0) : middle + _EVENTS_EACH_SIDE])
    strengths = [strength for _, _, strength in found] + [0, 0]
    is_clear = strengths[0] >= strengths[1] + 2
    return [Offer(column.name, reason, is_clear and not rank) for rank, (column, reason, _) in enumerate(found)]


def offer_outcomes(survey: Survey, treatment: str | None = None) -> list[Offer]:
    """The likely outcomes, best first. One is sure only if it is named as primary, or if no other could be meant."""
    taken = (treatment, guess_visit_column(survey))
    firsts, events = first_rows(survey), event_columns(survey)
    ends = _last_dates(survey) if events else []
    usable = [column for column in survey if column.name not in taken and not column.says(_ADMINISTRATIVE)]
    dated = [column.name for column in usable if dates_its_event(column)]
    usable = [
        column for column in usable if column in ends or (column.kind != "other" and not _is_day_number(column, ends))
    ]
    arms = arm_numbers(survey, treatment)
    candidates = [_candidate(survey, column, arms, firsts, events) for column in usable]
    partners = {name for one in candidates for name in (one.offer.baseline, one.offer.event)}
    likely = sorted((one for one in candidates if one.score > 0), key=lambda one: (-one.score, -one.visit))
    offers = [one.offer for one in likely]
    offers += [Offer(name, _DATED, event=name) for name in dated if name not in {offer.column for offer in offers}]

    alone = [one for one in likely if one.offer.column not in partners]
    primary = [one for one in alone if survey[one.offer.column].says(PRIMARY)]
    unexplained = sum(
        one.score == 0 and one.offer.column not in partners and not _came_before(survey[one.offer.column])
        for one in candidates
    )
    is_only = len(alone) == 1 and alone[0].score >= 2 and unexplained <= _MOST_UNEXPLAINED
    plain = primary[0].offer if len(primary) == 1 else alone[0].offer if is_only else None
    return [replace(offer, sure=True) if offer is plain else offer for offer in offers]


def _last_dates(survey: Survey) -> list[Column]:
    """Of several dates, the latest may end follow-up."""
    days = {column: as_days(column) for column in survey if is_date(column)}
    typical = {column: np.nanmedian(own.numbers) for column, own in days.items() if own.share_known}
    return [max(typical, key=typical.__getitem__)] if len(typical) > 1 else []


def _is_day_number(column: Column, ends: list[Column]) -> bool:
    return (bool(ends) or column.says(_DATE)) and is_date(column)


def _came_before(column: Column) -> bool:
    return column.meaning.when == "before" or bool(trait_of(column))


def _candidate(survey: Survey, column: Column, arms: Ints, firsts: Ints, events: list[Column]) -> _Candidate:
    meaning = column.meaning
    is_fixed = trait_of(column) not in ("", *CHANGEABLE)
    if meaning.when in ("before", "first") or is_fixed:
        return _Candidate(Offer(column.name, ""), 0, 0)
    changed = is_named_a_change(column)
    baseline = None if changed else next((one.column.name for one in baselines_of(survey, column) if one.is_sure), None)
    event = sure(_events(column, events))
    signs = {
        "named as the primary outcome": 6 * column.says(PRIMARY),
        "named as an outcome": 2.5 * (column.says(NAMED_OUTCOME) and not column.says(PRIMARY)),
        f"after treatment, with '{baseline}' before": 4 * (baseline is not None),
        "a change from baseline": 3 * changed,
        f"a time to an event, with '{event}'": 4 * (event is not None),
        "a time to an event": 2 * (event is None and is_named_as_survival(column)),
        "measured after treatment": (2 if meaning.plain else column.is_graded)
        * (meaning.when == "after" and baseline is None),
        "measured at each visit": 2 * varies_between_visits(column, firsts),
        "something that happens to patients": 1.5 * (column.says(HAPPENING) and event is None),
        "differs between the arms": 1.0 * (chance_of_imbalance(column, arms) < FAR_BEYOND_CHANCE),
    }
    score = (
        sum(signs.values())
        * (0.4 if column.says(_BOOKKEEPING) and event is None else 1)
        * (0.5 if column.share_known < 0.6 else 1)
    )
    reason = "; ".join([sign for sign, weight in signs.items() if weight][:2])
    return _Candidate(
        Offer(column.name, reason, baseline=baseline, event=event, is_change=changed), score, meaning.visit
    )
