"""Files with one row per visit."""

import math
import re

import numpy as np
import pandas as pd

from och_core.arrays import Ints
from och_core.clues import Survey, is_identifier_name
from och_core.clues.column import Column
from och_core.clues.timing import meaning
from och_core.clues.words import words
from och_core.domain.labels import as_number, distinct_labels, label_key
from och_core.suggesting.matching import labels_in

_VISIT = re.compile(r"^(redcap event name|time ?point|step|a?visit ?(n|no|num|number|name|code)?)$")
_COULD_BE_VISIT = re.compile(r"^(time|weeks?|months?|days?|period|wave|occasion|phase|session|assessment)$")
_MOST_VISITS = 50
_MOST_ROWS_EACH = 200


def guess_patient(survey: Survey) -> str | None:
    """An identifier that every row has, and that repeats only across visits. A clinic's number repeats otherwise."""
    identifier = _identifier(survey)
    return identifier if identifier and (survey.table[identifier].is_unique or guess_visit_column(survey)) else None


def _identifier(survey: Survey) -> str | None:
    named = [column for column in survey if is_identifier_name(column.name) and column.share_known == 1]
    best = max(named, key=lambda column: column.level_count, default=None)
    return best.name if best and best.level_count * _MOST_ROWS_EACH >= len(survey.rows) else None


def guess_visit_column(survey: Survey) -> str | None:
    """The column that tells a patient's rows apart."""
    identifier = _identifier(survey)
    for pattern in (_VISIT, _COULD_BE_VISIT):
        named = (one for one in survey if pattern.search(one.phrases[0]) and 2 <= one.level_count <= _MOST_VISITS)
        for column in named:
            if identifier is not None:
                is_visit = _tells_rows_apart(survey.table[column.name], survey.table[identifier])
            else:
                is_visit = pattern is _VISIT or _visit_before(labels_in(column.values), numbered=False) is not None
            if is_visit:
                return column.name
    return None


def _tells_rows_apart(visits: pd.Series, patients: pd.Series) -> bool:
    """Patients have several of them, and most patients share one, which times to an event do not."""
    count = patients.nunique()
    pairs = pd.DataFrame({"patient": patients.to_numpy(), "visit": visits.to_numpy()}).drop_duplicates()
    return bool(len(pairs) > 1.3 * count and pairs["visit"].value_counts().max() > count / 2)


def guess_visits(
    survey: Survey, column: str, like: tuple[str | None, str | None] | None = None
) -> tuple[str | None, str | None]:
    """The visit before treatment, if one says so, and the last one after. `like` is the other file's pair."""
    labels = distinct_labels(labels_in(survey.table[column]))
    known = [None if label is None else labels.get(label_key(label)) for label in like or (None, None)]
    before = known[0] or _visit_before(list(labels.values()), numbered=True)
    order = {label: _order(label) for label in labels.values() if label != before}
    timed = [label for label, position in order.items() if position > 0]
    last = max(timed, key=order.__getitem__) if timed else next(iter(order)) if before and len(order) == 1 else None
    # The two files must be compared at the same visit, so another file's choice is matched or left open.
    return before, known[1] or (None if like and like[1] and len(order) > 1 else last)


def _visit_before(labels: list[str], numbered: bool) -> str | None:
    found = [label for label in labels if meaning(label).when == "before" or (numbered and as_number(label) == 0)]
    nearest = [label for label in found if "screening" not in words(label)] or found
    return nearest[0] if len(nearest) == 1 else None


def _order(label: str) -> float:
    number = as_number(label)
    counted = re.fullmatch(r"(?i)[a-z]{1,4}[ _]?(\d+)|(\d+) ?[a-z]{1,2}", label)
    if math.isnan(number) and not meaning(label).when and counted:
        return float(counted[1] or counted[2])
    return meaning(label).visit if math.isnan(number) else number


def first_rows(survey: Survey) -> Ints:
    """For each surveyed row, the first one of the same patient. That is itself, except in a file of visits."""
    return first_of_patient(survey) if guess_visit_column(survey) else np.arange(len(survey.rows))


def first_of_patient(survey: Survey) -> Ints:
    """The same whatever a patient's rows are: visits, periods or kinds of event."""
    if (identifier := _identifier(survey)) is None:
        return np.arange(len(survey.rows))
    patients = survey[identifier].codes
    return np.unique(patients, return_index=True)[1][patients]


def varies_between_visits(column: Column, firsts: Ints) -> bool:
    ours, first = column.codes, column.codes[firsts]
    compared = (firsts != np.arange(len(firsts))) & (ours >= 0) & (first >= 0)
    return bool(compared.any() and np.mean(ours[compared] != first[compared]) > 0.05)
