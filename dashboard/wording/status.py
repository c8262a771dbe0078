"""How far to trust a result, for the patient: where they stand, what the checks found, and what is still to be set."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from dashboard.consult.outlook import Outlook
from dashboard.wording.quantities import spoken_label
from och_core.checks.reliance import concerns, has_unreliable_counts, reliance
from och_core.domain.profile import Eligibility, Profile

Tone = Literal["passed", "open", "caution", "failed"]
# From the mildest to the gravest.
_STANDINGS = {
    "eligible": "People like you were in the trial.",
    "no criteria": "We do not know if people like you were in the trial.",
    "uncertain": "The trial may have excluded people like you ({why}).",
    "beyond trial": "Nobody in the trial was like you ({why}){so}.",
    "excluded": "The trial excluded people like you ({why}){so}.",
    "unsupported": "The records hold too few people like you ({why}).",
}


@dataclass(frozen=True)
class Status:
    tone: Tone
    sentences: tuple[str, ...]

    def __str__(self) -> str:
        return " ".join(self.sentences)


def status(outlooks: Sequence[Outlook], entered: Sequence[bool] = (True,), notices: Sequence[str] = ()) -> Status:
    """For all that is on screen, with the doubts that they share. It is green only when no part is in any doubt.

    `entered` says of each value whether it is the patient's own.
    """
    tones: list[Tone] = [reliance(outlook.model, outlook.eligibility) for outlook in outlooks]
    gravest = max(outlooks, key=lambda outlook: list(_STANDINGS).index(standing(outlook)))
    first, *others = map(doubts, outlooks)
    shared = [doubt for doubt in first if all(doubt in other for other in others)]
    so = ", so this is less sure" * (not shared and not gravest.model.profile.trial_only)
    why = _why(gravest.eligibility, gravest.model.profile)
    sentences = [_STANDINGS[standing(gravest)].format(why=why, so=so), *shared]
    # That typical values would have been in the trial says nothing of this patient. Otherwise their marks will do.
    if not all(entered) and ((is_inside := standing(gravest) == "eligible") or not any(entered)):
        sentences = ["Typical values stand in for yours.", *sentences[is_inside:]]
    if not all(entered):
        tones.append("open")
    if notices:
        tones.append("caution")
    return Status(max(tones, key=get_args(Tone).index), (*notices, *sentences))


def standing(outlook: Outlook) -> str:
    status = outlook.eligibility.status
    return "no criteria" if status == "eligible" and not outlook.model.profile.rules else status


def doubts(outlook: Outlook) -> list[str]:
    """What the checks mean for this patient. The clinician is told which checks they are."""
    found = {concern.check: concern.verdict for concern in concerns(outlook.model, outlook.eligibility)}
    said = ["The data did not pass our checks."] * ("failed" in found.values())
    if has_unreliable_counts(outlook.model) and found.pop("curves") != "failed":
        said.append("Do not rely on the picture or its counts.")
    if found.pop("selection", None):
        said.append("Doctors' choices may skew this.")
    return said + ["Some checks raise doubts."] * (set(found.values()) == {"caution"})


def _why(eligibility: Eligibility, profile: Profile) -> str:
    """The first rule or detail that sets this patient apart, under the label that its control has."""
    why = eligibility.reasons[0] if eligibility.reasons else ""
    if eligibility.status == "unsupported":
        why = why.removeprefix("this ").removesuffix(f" on {profile.arms[0]}").removesuffix(f" on {profile.arms[1]}")
    labels = {covariate.label: covariate for covariate in profile.covariates}
    return re.sub(r"[^\s;]+", lambda word: spoken_label(labels[word[0]]) if word[0] in labels else word[0], why)
