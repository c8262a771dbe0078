"""What a registry's column names say of when they were recorded. No randomisation can catch a later one there."""

import re

from och_core.clues.censoring import is_named_as_survival
from och_core.clues.column import Column
from och_core.clues.misfits import named_as_later
from och_core.clues.survey import Survey
from och_core.clues.traits import CHANGEABLE, trait_of

_PAST = re.compile(r"\b(history|hx|prior|previous|prev|past|preceding)\b")
_AT_ENTRY = re.compile(
    r"base ?line|\bpre ?(treatment|op\w*)\b|\bat (entry|enrol+ment|inclusion|admission|diagnosis|index|start)\b"
)
_OF_TREATMENT = re.compile(
    r"\b(adheren\w*|complian\w*|persisten(ce|cy)|discontinu\w*|stopped|switch\w*|cross(ed)? ?over|rescue|salvage|"
    r"(second|2 nd|next) line|subsequent|completed|doses?|dosage|cycles|sessions|refills|attended|"
    r"(on|off|during) ?(treatment|therapy|drug|trt|tx|study)|(treatment|therapy|trt|tx) (duration|days|weeks|months)|"
    r"(duration|days|weeks|months) of (treatment|therapy))\b"
)
_OF_OUTCOME = re.compile(
    r"\b(outcomes?|end ?point|respon(se|der|ded)|d[ie]ed|dead|deceased|deaths?|alive|surviv(al|ed|or)|relaps\w*|"
    r"recur\w*|progress\w*|remission|recover\w*|cured?|healed|improve\w*|worsen\w*|success\w*|adverse|s?aes?|"
    r"side eff\w*|toxicit\w*|complications?|re ?admi\w*|rehospital\w*|discharg\w*|length of stay|los|"
    r"drop(ped)? ?out|withdr\w*|lost|cens\w*|cnsr|vital status|last (contact|seen|visit)|nadir|latest)\b"
    r"|^(status|event)$"
)
_MAY_BE_LATER = re.compile(r"\b(new|incident|onset|end|exit|last|later|current|peak|worst|max|min|acute|during)\b")
_LASTING = re.compile(
    r"\b(frail\w*|cfs|comorb\w*|multimorb\w*|charlson|cci|elixhauser|ecog|karno\w*|kps|performance|asa|barthel|"
    r"adl\w*|iadl|smok\w*|diabet\w*|hypertens\w*|dementia|copd|ckd|chronic|stage|grade|care home|nursing home|"
    r"lives alone|depriv\w*|income|insurance|marital)\b"
)
_MEASURED = re.compile(
    r"\b(albumin|creatinine|e ?gfr|urea|ha?emoglobin|hgb|bilirubin|sodium|platelets?|ldh|crp|lvef|"
    r"ejection fraction|gait|grip|mmse|nyha)\b"
)


def named_as_aftermath(survey: Survey, column: Column) -> str:
    """Why its name or label puts it after the start of treatment. Empty if neither does."""
    if not _is_in_a_list(survey, column) and (sign := named_as_later(survey, column)):
        return sign
    if column.meaning.when == "before" or column.says(_PAST) or column.says(_AT_ENTRY):
        return ""
    # Only a plain mark counts: "x10" could be read as "x1" at time 0.
    if not column.meaning.when and any(t.meaning.when == "before" and t.meaning.plain for t in survey.twins(column)):
        return "another column holds its value before treatment"
    if column.says(_OF_TREATMENT):
        return "it is named like part of the course of treatment"
    return "it is named like an outcome" if column.says(_OF_OUTCOME) or is_named_as_survival(column) else ""


def _is_in_a_list(survey: Survey, column: Column) -> bool:
    """Among "x0" to "x49", "x11" is not "x1" at visit 1, as "cd420" is "cd4" at week 20."""
    is_split = not column.meaning.plain and column.meaning.measure[:-1] == _stem(column)
    return is_split and len(survey.with_same(_stem, column)) >= 10


def _stem(column: Column) -> str:
    return column.phrases[0].rstrip("0123456789").replace(" ", "")


def named_as_earlier(column: Column, treatment: Column) -> bool:
    """Whether its name puts it before treatment. A measurement needs a second sign: a mark, or its place."""
    trait = trait_of(column)
    if column.meaning.is_later or any(map(column.says, (_MAY_BE_LATER, _OF_OUTCOME))):
        return False
    if column.says(_AT_ENTRY) or column.says(_PAST) or column.says(_LASTING) or trait not in ("", *CHANGEABLE):
        return True
    is_measured = bool(trait) or column.says(_MEASURED)
    return sum((is_measured, column.meaning.when == "before", column.position < treatment.position)) >= 2
