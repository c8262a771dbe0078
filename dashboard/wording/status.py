"""How far to trust a result: one status, from the patient's standing, the checks and what is still to be set."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from dashboard.consult.outlook import Outlook
from dashboard.wording.quantities import capitalised, listed
from och_core.checks.reliance import concerns, is_unreliable
from och_core.domain.profile import Eligibility

Tone = Literal["passed", "open", "caution", "failed"]
_FROM_BEST: tuple[Tone, ...] = ("passed", "open", "caution", "failed")
_STANDINGS: dict[str, tuple[Tone, str]] = {
    "eligible": ("passed", "would have been in the trial"),
    "no criteria": ("caution", "may not have been in the trial, whose exclusion criteria were not entered"),
    "uncertain": ("caution", "may have been excluded from the trial ({}: not known)"),
    "excluded": ("caution", "excluded from the trial ({})"),
    "beyond trial": ("caution", "beyond the trial's range ({})"),
    "unsupported": ("failed", "unlike anyone in the routine-care records: almost nobody had {}"),
}
_CONCERNS = {
    ("hull", "caution"): "the trial and the routine-care records disagree",
    ("hull", "failed"): "the trial contradicts the routine-care records that this result rests on",
    ("curves", "caution"): "the curves and the counts in 100 are rough: they may not match the trial",
    ("curves", "failed"): "do not rely on the curves or the counts in 100: they do not match the trial",
    ("overlap", "caution"): "the routine-care records lack some kinds of trial patient",
    ("overlap", "failed"): "the routine-care records lack many kinds of trial patient",
    ("rehearsal", "caution"): "a test of predicting beyond the trial only just passed",
    ("rehearsal", "failed"): "a test of predicting beyond the trial failed",
}


class Reason(NamedTuple):
    tone: Tone
    text: str


@dataclass(frozen=True)
class Status:
    tone: Tone
    verdict: str
    reasons: str

    def __str__(self) -> str:
        return f"{self.verdict} {self.reasons}".strip()


def status(outlooks: Sequence[Outlook], unset: Sequence[str]) -> Status:
    """For all that is on screen. It is green only when no part of it is in any doubt."""
    standing = max((_standing(outlook) for outlook in outlooks), key=_rank)
    if len(outlooks) == 1:
        reasons = [Reason(standing.tone, standing.text + _so(outlooks[0])), *_own_reasons(outlooks[0])]
    else:
        warned = [warning.tone for warning in map(own_warning, outlooks) if warning]
        reasons = [standing, *[Reason(_worst(warned), "see each outcome's own warning")] * bool(warned)]
    if unset:
        # Typical values would have been in the trial, which says nothing of this patient.
        reasons = [reason for reason in reasons if reason.tone != "passed"]
        stand_in = "A typical value stands in" if len(unset) == 1 else "Typical values stand in"
        reasons.append(Reason("open", f"not set: {listed(unset, 3)}. {stand_in}"))
    tone = _worst([reason.tone for reason in reasons])
    unreliable = [is_unreliable(outlook.model, outlook.eligibility) for outlook in outlooks]
    return Status(tone, _verdict(tone, unreliable), _sentences(reasons))


def own_warning(outlook: Outlook) -> Status | None:
    """What sets one outcome apart from the others, beside a status that says where the patient stands."""
    reasons = list(_own_reasons(outlook))
    if is_unreliable(outlook.model, outlook.eligibility):
        reasons.insert(0, Reason("failed", "not to be relied on"))
    elif _so(outlook):
        reasons.insert(0, Reason("caution", "extrapolated"))
    return Status(_worst([reason.tone for reason in reasons]), "", _sentences(reasons)) if reasons else None


def is_not_extrapolated(outlook: Outlook) -> bool:
    """Whether the figures are those of the trial's patients, of whom this one would not have been one."""
    return outlook.model.profile.trial_only and outlook.eligibility.status not in ("eligible", "uncertain")


def _verdict(tone: Tone, unreliable: list[bool]) -> str:
    if any(unreliable):
        return "Not to be relied on." if all(unreliable) else "Not every outcome can be relied on."
    return {
        "passed": "Backed by the trial.",
        "open": "Not yet this patient's result.",
        "caution": "Use with care.",
        "failed": "A check failed.",
    }[tone]


def _standing(outlook: Outlook) -> Reason:
    eligibility = outlook.eligibility
    lacks_criteria = eligibility.status == "eligible" and not outlook.model.profile.rules
    tone, text = _STANDINGS["no criteria" if lacks_criteria else eligibility.status]
    return Reason(tone, text.format(_why(eligibility)))


def _why(eligibility: Eligibility) -> str:
    return "; ".join(eligibility.reasons[:2]) + "; and more" * (len(eligibility.reasons) > 2)


def _so(outlook: Outlook) -> str:
    is_outside = outlook.eligibility.status in ("excluded", "beyond trial")
    return ", so extrapolated" * (is_outside and not outlook.model.profile.trial_only)


def _own_reasons(outlook: Outlook) -> Iterator[Reason]:
    if is_not_extrapolated(outlook):
        yield Reason("caution", "from the trial alone, and not extrapolated: it may be quite different for you")
    elif outlook.model.profile.trial_only and outlook.eligibility.status == "uncertain":
        yield Reason("caution", "from the trial alone, and not extrapolated")
    for concern in sorted(concerns(outlook.model), key=lambda concern: concern.verdict != "failed"):
        yield Reason(concern.verdict, _CONCERNS.get((concern.check, concern.verdict), concern.text))


def _rank(reason: Reason) -> int:
    return _FROM_BEST.index(reason.tone)


def _worst(tones: Sequence[Tone]) -> Tone:
    return max(tones, key=_FROM_BEST.index, default="passed")


def _sentences(reasons: Sequence[Reason]) -> str:
    """The worst first."""
    return " ".join(f"{capitalised(reason.text)}." for reason in sorted(reasons, key=_rank, reverse=True))
