"""What to call the two parts of a patient's curves. They are people only where the core says so."""

from dashboard.consult.outlook import Outlook
from dashboard.wording.quantities import in_100, people


def parts_legend(outlook: Outlook) -> list[tuple[str, str]]:
    """For the patient: which part, and its words."""
    return [("unchanged", "Stays as before")] * (None not in outlook.unchanged_shares)


def parts_meaning(outlook: Outlook) -> list[tuple[str, str]]:
    """For the clinician. A change need not be a help."""
    profile = outlook.model.profile
    shares = list(zip(profile.arms, outlook.unchanged_shares, strict=True))
    counted = [f"{people(in_100(share))} in 100 on {arm}" for arm, share in shares if share is not None]
    if not counted:
        shape = "bar" if profile.scale.is_discrete else "curve"
        return [("both", f"Two parts of each {shape}, not two kinds of people")] if outlook.parts[:, 1].any() else []
    return [
        ("responding", "Changes, for better or worse"),
        ("unchanged", f"Stays as before treatment: {', '.join(counted)}"),
        *(("both", f"On {arm}, the parts are not two kinds of people") for arm, share in shares if share is None),
    ]
