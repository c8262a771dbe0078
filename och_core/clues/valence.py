"""Words for an outcome that any patient would wish for, or wish to be spared."""

import re

from och_core.clues.words import phrase

_GOOD = (
    "improve(d|ment)?|better|good|respon(se|d|ders?|ded)|remi(ssion|tted|tter)|recover(ed|y)?|cured?|healed|resolved|"
    "success(ful)?|alive|living|surviv(e|ed|or|al)|favou?rable|independent|abstinent|well|healthy|cleared|controlled"
)
_BAD = (
    "worse(ned)?|bad|poor|dead|died|death|deceased|mortality|fail(ed|ure)|relapsed?|recur(red|rence)|progress(ed|ion)|"
    "deteriorated|dependent|disabled|sick|ill|infect(ed|ion)|readmi(tted|ssion)|hospitali[sz](ed|ation)|bleed(ing)?|"
    "stroke|complications?|adverse event|toxicity|pain"
)
_PHRASE = re.compile(rf"(?P<no>(did not|not|non|no|never|without|un) ?)?((?P<good>{_GOOD})|{_BAD})(?P<free> free)?")


def valence(text: object) -> int:
    """1 for a plainly good word, -1 for a plainly bad one, and otherwise 0."""
    if (match := _PHRASE.fullmatch(phrase(text))) is None:
        return 0
    return 1 if bool(match["good"]) != bool(match["no"] or match["free"]) else -1
