"""Can this study be used, and for whom? It is what a patient of each group would be told."""

from dataclasses import dataclass

from och_core import Model
from och_core.checks.evidence import Group, Verdict
from och_core.checks.reliance import concerns, has_unreliable_counts, reliance, unchecked
from och_core.domain.profile import Eligibility

QUESTION = "Can this study be used?"
ANSWERS: dict[Verdict, str] = {"passed": "Yes", "caution": "With care", "failed": "Not to be relied on"}
_RULES_NAMED = 3


@dataclass(frozen=True)
class ForWhom:
    who: str
    tone: Verdict
    why: str


@dataclass(frozen=True)
class Usability:
    tone: Verdict
    headline: str
    groups: tuple[ForWhom, ForWhom]


def usability(model: Model) -> Usability:
    """For one outcome."""
    eligible, excluded = groups = _for_whom(model, "eligible"), _for_whom(model, "excluded")
    tone: Verdict = "caution"
    if eligible.tone == excluded.tone == "failed":
        tone, headline = "failed", "No: its results are not to be relied on."
    elif eligible.tone == "failed":
        headline = "Not for most patients like the trial's."
    elif excluded.tone == "failed" or model.profile.trial_only:
        headline = "Only for patients like the trial's" + (", and with care." if eligible.tone == "caution" else ".")
    elif eligible.tone == "caution":
        headline = "Yes, with care."
    else:
        tone, headline = (
            "caution" if concerns(model) else "passed",
            "Yes, with care for patients whom the trial excluded.",
        )
    return Usability(tone, headline, groups)


def _for_whom(model: Model, group: Group) -> ForWhom:
    standing = Eligibility(group)
    tone, doubts = reliance(model, standing), concerns(model, standing)
    comparisons = () if model.profile.trial_only else model.evidence.comparisons
    unsupported = next((each.unsupported for each in comparisons if each.group == group), 0.0)
    uncovered = f"The records have nobody alike on one of the treatments for {unsupported:.0%} of them"
    if tone == "failed":
        why = ["A check below failed."]
    elif unsupported > 0.5:
        tone, why = reliance(model, Eligibility("unsupported")), [f"{uncovered}."]
    else:
        why = [_footing(model, group)]
        why += ["Mind the cautions below." if len(doubts) > 1 else "Mind the caution below."] * bool(doubts)
        why += ["Who got the treatment could not be checked."] * ("selection" in unchecked(model, standing))
        why += ["Do not rely on the curves or the counts in 100."] * has_unreliable_counts(model)
        why += [f"{uncovered}: their results are marked."] * (unsupported >= 0.05)
    return ForWhom(_who(model, group), tone, " ".join(why))


def _who(model: Model, group: Group) -> str:
    profile = model.profile
    if not profile.rules:
        return f"Patients {'within' if group == 'eligible' else 'beyond'} the trial's range"
    if group == "eligible":
        return "Patients who would have been in the trial"
    rules = [profile.describe_rule(rule) for rule in profile.rules]
    more = [f"and {len(rules) - _RULES_NAMED} more"] * (len(rules) > _RULES_NAMED)
    return f"Patients it excluded ({'; '.join([*rules[:_RULES_NAMED], *more])})"


def _footing(model: Model, group: Group) -> str:
    profile = model.profile
    if group == "excluded":
        if profile.trial_only:
            return "Not known. They are shown the result of the trial's nearest patients, and may fare differently."
        return "No trial tested it in them: their answer leans on routine-care records."
    if not profile.rules:
        return "The trial's criteria were not entered, so they may still have been excluded."
    return "People like them were in the trial" + (", which is known only from its paper." if profile.reported else ".")
