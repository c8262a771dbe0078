"""What is said of a study, whoever the patient is."""

from dashboard.wording.methods import METHOD_NAMES
from dashboard.wording.quantities import listed
from och_core import Model
from och_core.domain.profile import Profile

NOT_ADVICE = "These are estimates to talk over, not advice: this is not an approved medical device."


def caveat(model: Model) -> str:
    """What this study covers, and so what it leaves out."""
    profiles = [outcome.profile for outcome in model.outcomes]
    covered = [p.follow_up.event_words if p.follow_up else p.outcome.name for p in profiles]
    covered = [name for name in dict.fromkeys(covered) if name != "the event"] or ["one event"]
    kinds = {profile.outcome.kind for profile in profiles}
    benefits = "other benefits" if "benefit" in kinds else "all benefits"
    harms = "other side effects" if "harm" in kinds else "all side effects"
    return f"This study covers only {listed(covered)}. It leaves out {harms}, {benefits} and costs. {NOT_ADVICE}"


def sources(profile: Profile) -> list[str]:
    files = [
        ("Trial", profile.trial_source, profile.trial_flow),
        ("Cohort", profile.cohort_source, profile.cohort_flow),
    ]
    return [
        f"{name}: {source + '; ' if source else ''}{sum(flow.analysed):,} patients."
        for name, source, flow in files[: 1 if profile.trial_only else 2]
    ]


def provenance(model: Model) -> str:
    methods = dict.fromkeys(METHOD_NAMES.get(outcome.method, outcome.method) for outcome in model.outcomes)
    return f"Method: {'; '.join(methods)}. Model fingerprint: {model.fingerprint}."
