"""Which column holds the arms, and which arm is the control."""

import re
from typing import NamedTuple

import numpy as np

from och_core.arrays import Ints
from och_core.clues import Survey
from och_core.clues.balance import chance_of_imbalance
from och_core.clues.column import Column
from och_core.clues.traits import trait_of
from och_core.clues.words import phrase
from och_core.domain.labels import as_number, distinct_labels, label_key
from och_core.errors import quoted
from och_core.limits import MAX_CATEGORIES
from och_core.suggesting.matching import labels_in
from och_core.suggesting.offers import Offer
from och_core.suggesting.visits import first_of_patient

_ASSIGNED = "arms?|random(i[sz](ed|ation))?|rando?|alloc(at(ed|ion))?|assign(ed|ments?)?|bras|brazo"
_GIVEN = "treat(ed|ments?)?|trt(mt)?|tmt|ttt|tx|rx|intervention|interv|tratam(i?ento)|traitement|trattamento|behandlung"
_GROUP = "groups?|grps?|g[pr]|grupp?[oe]|groupe|groep|组别|分组|condition|cond"
_TAKEN = "drugs?|therapy|regimen|medication|placebo|control|contr|ctrl|active|experimental"
_WAY = "method|technique|procedure|approach|strategy|device|diet|vaccine|supplement|programm?e?"
_QUALIFIER = (
    "study|trial|patients?|participants?|subjects?|of|the|to|and|or|vs|code|name|type|label|num|no|cat|bin|factor|"
    r"nature|planned|actual|itt|status|description|for|period|cd|[abcnp]|\d"
)
_WORD = f"{_ASSIGNED}|{_GIVEN}|{_GROUP}|{_TAKEN}"
_ONLY_SUCH_WORDS = re.compile(rf"(?:(?:{_WORD}|{_QUALIFIER}) ?)++|actarm(cd)?")
_HAS = {kind: re.compile(kind) for kind in (_ASSIGNED, _GIVEN, _GROUP, _TAKEN)}
_AMONG_OTHER_WORDS = re.compile(rf"\b(study|trial)?({_ASSIGNED}|{_GIVEN}|{_GROUP}|drug|therapy|{_WAY})\b")
_SAYS_ASSIGNED = re.compile(
    r"\b(random|alloc|(study|trial|treatment|intervention) ?(gr|arm)|placebo|(treatment|intervention)\b.* control)"
)
_NOT_ASSIGNED = re.compile(
    r"\b(prior|previous|prev|past|history|further|additional|rescue|other|concomitant|blood|risk|guess\w*|strat\w*|"
    r"complet\w*|adher\w*|compli\w*|stop\w*|discontinu\w*|success|fail\w*|respon\w*|outcome|date|site|side|off)\b"
)
_BLINDING = re.compile(r"\b(placebo|plac|plcb|pbo|sham|dummy|vehicle)\b")
_CONTROL = re.compile(
    r"^(?!.*\b(poor|good|no|pain|birth)\b.* control)"
    r".*\b(controls?|ctrl|cont|ctl|comparator|usual|tau|soc|standard|conventional|routine|wait ?list|waiting list|"
    r"untreated|observation|obs|saline|no (treatment|intervention|therapy|drug)|controle|kontrolle)\b"
)
_TREATED = re.compile(r"^(intervention(al)?|treat(ed|ment)|active|experimental|test|study)( (group|arm|drug))?$")
_DRUG = re.compile(
    r"[a-z]{2}(mab|nib|pril|sartan|olol|statin|mycin|cillin|azole|formin|etine|parin|caine|platin|vir)\b"
)
_INITIALS = ({"c", "t"}, {"c", "i"}, {"c", "e"})
_MOST_ARMS = 8
_ENOUGH, _CLEAR_LEAD = 3.0, 1.5


class _Candidate(NamedTuple):
    column: Column
    score: float
    reason: str


def offer_treatments(survey: Survey, *, randomised: bool = True) -> list[Offer]:
    """The columns that could hold the arms, best first. One is sure only if no other comes near it."""
    few = [column for column in survey if column.kind != "other" and column.level_count <= _MOST_ARMS]
    traits = [column for column in survey if trait_of(column) in ("age", "sex")][:4] if randomised else []
    scored = (_candidate(column, traits, randomised) for column in few if not trait_of(column))
    ranked = sorted((one for one in scored if one.score > 0), key=lambda one: (-one.score, one.column.kind == "number"))
    if not ranked:
        return []
    best = ranked[0]
    rivals = (one for one in ranked[1:] if one.score > best.score - _CLEAR_LEAD)
    is_sure = best.score >= _ENOUGH and all(_says_the_same(best.column, rival.column) for rival in rivals)
    return [Offer(one.column.name, one.reason, is_sure and one is best) for one in ranked]


def _candidate(column: Column, traits: list[Column], randomised: bool) -> _Candidate:
    by_name = max((_score_of_name(text) for text in column.titles), default=0.0)
    by_name, by_values = 0.0 if _is_namesake(column) else by_name, _score_of_values(column)
    counts = np.bincount(column.codes[column.codes >= 0])
    evenness = counts.min() / counts.max()
    is_even = randomised and column.share_known > 0.98 and counts.max() - counts.min() <= 1.5 * np.sqrt(counts.sum())
    score = by_name + by_values + 0.5 * is_even
    if score:
        score -= 2 * column.meaning.is_later + 2 * (column.meaning.when == "before" and not by_values)
        score -= randomised * (2 * (evenness < 0.15) + 0.5 * (column.share_known < 0.8) + (column.share_known < 0.4))
        # A group that age or sex predicts was not drawn by lot.
        score -= 2 * any(chance_of_imbalance(trait, column.codes) < 1e-6 for trait in traits)
    reasons = {
        "named as the treatment" if by_name >= _ENOUGH else "its name could mean the treatment": by_name,
        f"holds {quoted(column.levels, 3)}": by_values,
        "splits the patients evenly": is_even,
    }
    return _Candidate(column, score, "; ".join(reason for reason, holds in reasons.items() if holds))


def _is_namesake(column: Column) -> bool:
    """An arm that is left or right, or a flag for who was randomised at all."""
    keys = {label_key(level) for level in column.levels}
    is_flag = column.kind == "category" and keys == {"0", "1"} and column.phrases[0] in ("randomised", "randomized")
    return is_flag or {"left", "right"} <= keys or keys == {"l", "r"}


def _score_of_name(text: str) -> float:
    """ "Study group" is the treatment; "age group" and "further treatment" only share a word with it."""
    if _ONLY_SUCH_WORDS.fullmatch(text):
        assigned, given, group, taken = (bool(pattern.search(text)) for pattern in _HAS.values())
        if assigned or given + group + taken > 1:
            return 4.5
        if given or group:
            return 2.5 if text in ("condition", "cond") else 3.5
        return 3.0 if text in ("placebo", "study drug", "study medication") else 2.5 * taken
    if _NOT_ASSIGNED.search(text) or not _AMONG_OTHER_WORDS.search(text):
        return 0.0
    return 3.0 if _SAYS_ASSIGNED.search(text) else 1.0


def _score_of_values(column: Column) -> float:
    if not (column.kind == "category" or column.legend) or column.says(_NOT_ASSIGNED):
        return 0.0
    labels = [phrase(level) for level in column.legend.values() or column.levels]
    if set(labels) in _INITIALS:
        return 1.5
    if any(_BLINDING.search(label) for label in labels):
        return 3.5
    if any(label in ("case", "cases", "patient", "patients") for label in labels):
        return 0.0
    controls = [label for label in labels if _CONTROL.search(label)]
    is_treated = any(_TREATED.search(label) or _DRUG.search(label) for label in labels)
    is_plain = any(re.fullmatch(r"control( group| arm)?|usual care|standard (of )?care", label) for label in controls)
    return 3.0 if is_plain or (controls and is_treated) else 1.5 * (bool(controls) or is_treated)


def _says_the_same(one: Column, other: Column) -> bool:
    """Whether they are the same arms, as a code and as words, or with some of them pooled."""
    both = (one.codes >= 0) & (other.codes >= 0)
    pairs = np.unique(one.codes[both] * _MOST_ARMS + other.codes[both])
    return len(pairs) == max(one.level_count, other.level_count)


def guess_arms(
    survey: Survey, column: str, like: tuple[str | None, str | None] | None = None
) -> tuple[str | None, str | None]:
    """Control and treated, each None where unsure. `like` is the other file's pair."""
    if legend := survey[column].legend:
        codes = {means: str(code) for code, means in legend.items()}
        control, treated = _arms(survey[column], distinct_labels(codes), None)
        if control:
            return codes.get(control), codes.get(treated or "")
    return _arms(survey[column], distinct_labels(labels_in(survey.table[column])), like)


def _arms(
    column: Column, labels: dict[str, str], like: tuple[str | None, str | None] | None
) -> tuple[str | None, str | None]:
    known = [None if label is None else labels.get(label_key(label)) for label in like or (None, None)]
    # With 0 and 1 in one file and 1 and 2 in the other, the shared code means nothing.
    if not all(known) and any(not np.isnan(as_number(label)) for label in known if label) and len(labels) > 1:
        known = [None, None]
    control = known[0] or _control(column, labels)
    others = [label for label in labels.values() if label != control]
    named = [label for label in others if _TREATED.search(phrase(label))]
    treated = known[1] or (others[0] if control and len(others) == 1 else named[0] if len(named) == 1 else None)
    if not control and treated and len(labels) == 2:
        control = next(label for label in others if label != treated)
    return (control, treated) if control != treated else (None, None)


def _control(column: Column, labels: dict[str, str]) -> str | None:
    if labels.keys() <= {"0", "1"}:
        # In a column called "placebo", 1 is the control; and a legend may have said otherwise, too.
        names_control = any(_BLINDING.search(text) or _CONTROL.search(text) for text in column.phrases)
        return None if names_control or column.legend else labels.get("0")
    if set(labels) in _INITIALS:
        return labels["c"]
    for pattern in (_BLINDING, _CONTROL, re.compile("^none$")):
        # "Drug + usual care" is not the control beside "Usual care".
        found = [label for label in labels.values() if pattern.search(phrase(label))]
        alone = [label for label in found if not re.search(r"(?i)[+&]|\b(plus|and|with)\b", label)]
        if len(alone) == 1 or len(found) == 1:
            return (alone or found)[0] if alone or pattern is _BLINDING else None
    return None


def arm_numbers(survey: Survey, treatment: str | None) -> Ints:
    """Each surveyed row's arm, for tests of balance. A patient's later rows are -1, so that each counts once."""
    firsts = first_of_patient(survey)
    if treatment is None or treatment not in survey or survey[treatment].level_count > MAX_CATEGORIES:
        return np.full(len(firsts), -1)
    return np.where(firsts == np.arange(len(firsts)), survey[treatment].codes, -1)
