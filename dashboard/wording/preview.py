"""What a patient will read, with made-up figures, so that a set-up's words can be judged before any fit."""

from collections.abc import Sequence

from dashboard.wording.arms import choices, question
from dashboard.wording.conclusions import conclusion_words, size_words
from dashboard.wording.differences import Difference
from dashboard.wording.quantities import Terms, capitalised, spoken_label
from och_core import Goal
from och_core.checks.conclusions import Conclusion
from och_core.checks.evidence import Interval
from och_core.domain.profile import Profile
from och_core.domain.sliders import Sliders

_COUNTS = (30, 40)


def patient_preview(profiles: Sequence[Profile]) -> list[tuple[str, str]]:
    """Headings with their sentences, for a study with these outcomes. All of it is plain text, to be escaped."""
    arms, sliders = profiles[0].arms, Sliders.of(profiles)
    details = zip(sliders.covariates, sliders.spans, strict=True)
    return [
        ("The question", question(arms)),
        ("About you", " · ".join(f"{spoken_label(c)}: {c.show(span.typical)}" for c, span in details)),
        *((terms.name, _result(terms)) for terms in map(Terms, profiles)),
        ("My choice", " · ".join(choices(arms).values())),
    ]


def _result(terms: Terms) -> str:
    profile = terms.profile
    better = profile.outcome.higher_is_better
    sign = 1 if (better is not False) == (profile.outcome.kind == "benefit") else -1
    clear = Conclusion("clear", sign, confirmed=True)
    conclusion = conclusion_words(terms, clear)
    if terms.is_binary:
        counts = _COUNTS[:: -sign if terms.competing else sign]
        size = Difference.of_counts(counts, _around((counts[1] - counts[0]) / 100))
        return f"{conclusion} {size_words(terms, size, clear)}"
    size = Difference.of(_around(sign * profile.scale.sd / 2), terms.difference_unit)
    goal = terms.goal(Goal.suggested(profile.scale, better))
    return f"{conclusion} {size_words(terms, size, clear)} {capitalised(f'goal: {goal} {terms.when}.')}"


def _around(value: float) -> Interval:
    return Interval(value, value - abs(value) / 3, value + abs(value) / 3)
