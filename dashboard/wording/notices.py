"""What a study's author wants certain patients to be told: paragraphs of `about` that read "If RULE, say: WORDS"."""

import re
from contextlib import suppress

import numpy as np

from dashboard.consult.remembering import once_per_model
from dashboard.consult.state import Values
from dashboard.wording.study import about
from och_core import InputError, Model, Rule

_NOTICE = re.compile(r"If (.+?), say: (.+)")


def notices(model: Model, values: Values) -> list[str]:
    """`values` are those of the model's sliders."""
    return [words for rule, words in _given(model) if rule.may_turn_away(model.sliders.covariates, np.array([values]))]


@once_per_model
def _given(model: Model) -> list[tuple[Rule, str]]:
    """A rule that cannot be read, or does not fit the study, holds for everyone: a warning must not get lost."""
    given, covariates = [], model.sliders.covariates
    for found in filter(None, map(_NOTICE.fullmatch, about(model))):
        rule = Rule("", "is", "")
        with suppress(InputError):
            (read := Rule.parse(found[1])).may_turn_away(covariates, np.zeros((1, len(covariates))))
            rule = read
        given.append((rule, found[2]))
    return given
