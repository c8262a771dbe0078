"""First guesses at roles and rules, for a person to confirm."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from och_core.errors import InputError
from och_core.limits import MAX_CATEGORIES
from och_core.study.advice import is_identifier_name, looks_like_identifier
from och_core.study.labels import distinct_labels, distinct_values, label_key, matching_columns
from och_core.study.numbers import holds_dates, holds_numbers
from och_core.study.outcome import outcome_reader
from och_core.study.profile import Profile
from och_core.study.rules import Rule

_TREATMENT = re.compile(r"\b(arms?|treat\w*|trt\w*|tx|rx|group|drug|allocat\w*|random\w*|therapy|intervention)\b")
_CONTROL = re.compile(r"placebo|control|usual|standard|sham|untreated|^(none|c|a|0|pbo)$")
_VISIT = re.compile(r"^(redcap event name|time ?point|time|step|a?visit( \w+)?|week|month|period|wave)$")
_BEFORE = re.compile(r"\b(base\w*|bl|pre|before|initial|start|enrol\w*|(week|wk|month|day|visit|[wvty]) 0+)\b")
_AFTER = re.compile(r"\b(post|after|final|end|follow\w*|fu|(week|wk|month|day|visit|[wvty]) 0*[1-9]\d*)\b")
_OUTCOME = re.compile(r"\b(outcome|response|result|endpoint|score|event|y)\b")
_MOST_COVARIATES_GUESSED = 12
_MOST_TO_MATCH = 12
_FEWEST_BEYOND = 0.03


@dataclass
class FileRoles:
    """One file's columns for each role, and its labels for the arms and visits. None is not chosen."""

    treatment: str | None = None
    control: str | None = None
    treated: str | None = None
    outcome: str | None = None
    baseline: str | None = None
    time: str | None = None
    before: str | None = None
    after: str | None = None
    patient: str | None = None

    @property
    def columns(self) -> list[str]:
        return [name for name in (self.treatment, self.outcome, self.baseline, self.time, self.patient) if name]


def labels_in(column: pd.Series) -> list[str]:
    """The column's labels, or none if they are too many to choose among."""
    return list(distinct_labels(distinct_values(column)).values()) if column.nunique() <= MAX_CATEGORIES else []


def unmatched_labels(trial: pd.Series, cohort: pd.Series) -> tuple[list[str], list[str]]:
    """The cohort's labels that may be other spellings of the trial's, and the trial's labels."""
    if holds_numbers(trial) and holds_numbers(cohort) and max(trial.nunique(), cohort.nunique()) > 2:
        return [], []
    ours, theirs = (distinct_labels(labels_in(column)) for column in (trial, cohort))
    strays = [label for key, label in theirs.items() if key not in ours]
    if strays and len(ours) == len(theirs) == 2:  # With 0/1 against 1/2, even the shared code may differ in meaning.
        strays = list(theirs.values())
    return (strays, list(ours.values())) if ours and len(strays) <= _MOST_TO_MATCH else ([], [])


def worded_levels(columns: list[pd.Series]) -> tuple[list[str], bool]:
    """An outcome's words, if it has any, and whether they are known to run from lowest to highest."""
    try:
        return list(outcome_reader("", columns, None).levels), True
    except InputError:
        return list(distinct_labels(label for column in columns for label in labels_in(column)).values()), False


def closest_column(name: str | None, table: pd.DataFrame, taken: Iterable[str] = ()) -> str | None:
    """The column of the same name, or of that name with a word more or less: "age" and "Age (years)"."""
    if name is None:
        return None
    words = set(_words(name).split())
    free = table.columns.difference(list(taken), sort=False)
    alike = [
        other for other in free if (own := set(_words(other).split())) and words and (words <= own or own <= words)
    ]
    return next(iter(matching_columns(table, name) or (alike if len(alike) == 1 else [])), None)


def guess_roles(table: pd.DataFrame, like: FileRoles | None = None) -> FileRoles:
    """Guess from names and values, preferring what the other file (`like`) has."""
    like, roles = like or FileRoles(), FileRoles()

    def pick(known: str | None, *candidates: Iterable[str]) -> str | None:
        same = matching_columns(table, known) if known else []
        return next((name for group in (same, *candidates) for name in group if name not in roles.columns), None)

    def named(pattern: re.Pattern[str], among: Iterable[str]) -> list[str]:
        return [name for name in among if pattern.search(_words(name))]

    counts = table.head(20_000).nunique()
    few = [name for name in counts.index[counts.between(2, 12)] if not is_identifier_name(name)]
    with_control = (
        name for name in few if any(3 < len(v) < 30 and _CONTROL.search(v.lower()) for v in labels_in(table[name]))
    )
    roles.treatment = pick(like.treatment, named(re.compile(r"\barms?$"), few), named(_TREATMENT, few), with_control)
    roles.time = pick(like.time, named(_VISIT, few))
    roles.patient = pick(like.patient, filter(is_identifier_name, table.columns))
    if roles.time and roles.patient and table[roles.patient].is_unique and not like.time:
        roles.time = None

    usable = [n for n in table if not is_identifier_name(n) and (n in few or holds_numbers(table[n].head(1_000)))]
    usable = [name for name in usable if not holds_dates(table[name])]
    later = sorted(named(_AFTER, usable), key=_number_in, reverse=True)
    others = [name for name in usable if name not in named(_BEFORE, usable)]
    # In a small table, the last column of numbers is a fair guess. In a large one, no guess is better.
    last = (
        [name for name in others[::-1] if holds_numbers(table[name])] if len(others) <= _MOST_COVARIATES_GUESSED else []
    )
    roles.outcome = pick(like.outcome, later, named(_OUTCOME, others), last)
    if roles.time:
        roles.before, roles.after = guess_visits(table[roles.time], like)
    elif roles.outcome:
        earlier = named(_BEFORE, usable)
        likeness = {name: SequenceMatcher(None, _stem(name), _stem(roles.outcome)).ratio() for name in earlier}
        alike = [name for name in earlier if likeness[name] > 0.7 or not _stem(name)]
        roles.baseline = pick(like.baseline, sorted(alike, key=lambda name: -likeness[name]))
    if roles.treatment:
        roles.control, roles.treated = guess_arms(table[roles.treatment], like)
    return roles


def guess_arms(column: pd.Series, like: FileRoles) -> tuple[str | None, str | None]:
    labels = sorted(labels_in(column), key=lambda label: not _CONTROL.search(label_key(label)))
    return _pair(labels, like.control, like.treated, second=0)


def guess_visits(column: pd.Series, like: FileRoles) -> tuple[str | None, str | None]:
    labels = sorted(labels_in(column), key=lambda label: (not _BEFORE.search(_words(label)), _number_in(label)))
    return _pair(labels, like.before, like.after, second=-1)


def guess_covariates(trial: pd.DataFrame, cohort: pd.DataFrame, roles: tuple[FileRoles, FileRoles]) -> dict[str, str]:
    """Columns that both files have and that seem to be known before treatment, as {trial's: cohort's}."""
    shared: dict[str, str] = {}
    for name in trial.columns.difference(roles[0].columns, sort=False):
        taken, column = [*roles[1].columns, *shared.values()], trial[name]
        other = closest_column(name, cohort, taken)
        if other is None or other in taken or _AFTER.search(_words(name)) or _OUTCOME.fullmatch(_words(name)):
            continue
        is_usable = column.nunique() > 1 and (holds_numbers(column) or column.nunique() <= 12)
        if is_usable and not looks_like_identifier(column) and not holds_dates(column):
            shared[name] = other
        if len(shared) == _MOST_COVARIATES_GUESSED:
            break
    return shared


def suggest_rules(profile: Profile, cohort: np.ndarray) -> list[Rule]:
    """Rules at the ends of the trial's range, where many of the `cohort`'s values lie beyond it."""
    support, rules = profile.trial_support, []
    for j, covariate in enumerate(profile.covariates):
        column = cohort[:, j]
        if covariate.is_numeric:
            ends = (
                ("below", support.low[j], column < support.low[j]),
                ("above", support.high[j], column > support.high[j]),
            )
            rules += [Rule(covariate.name, side, end) for side, end, beyond in ends if beyond.mean() >= _FEWEST_BEYOND]
        else:
            rules += [
                Rule(covariate.name, "is", covariate.levels[code]) for code in np.flatnonzero(support.counts[j] == 0)
            ]
    covered = {
        (rule.column, rule.operator.replace("at least", "above").replace("at most", "below")) for rule in profile.rules
    }
    return [
        r for r in rules if r not in profile.rules and (r.operator == "is" or (r.column, r.operator) not in covered)
    ]


def _pair(labels: list[str], one: str | None, other: str | None, second: int) -> tuple[str | None, str | None]:
    """Two labels: those that the other file uses, or else the first and the `second` of the rest."""
    by_key = {label_key(label): label for label in labels}
    known = [None if label is None else by_key.get(label_key(label)) for label in (one, other)]
    rest = [label for label in labels if label not in known]
    first = known[0] or (rest.pop(0) if rest else None)
    return first, known[1] or (rest[second] if rest else None)


def _words(name: str) -> str:
    """ "PHQ9_week12" is "phq 9 week 12"."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)))).lower()


def _stem(name: str) -> str:
    return " ".join(_OUTCOME.sub("", _AFTER.sub("", _BEFORE.sub("", _words(name)))).split())


def _number_in(name: str) -> int:
    timed = _AFTER.search(_words(name))
    return int(next(iter(re.findall(r"\d+", timed.group() if timed else name)), 0))
