"""What is said of a study, whoever the patient is."""

from dashboard.wording.methods import METHOD_NAMES
from dashboard.wording.paper import result_in_words
from dashboard.wording.quantities import listed, spoken
from och_core import Model
from och_core.domain.follow_up import NOTHING_COMPETES
from och_core.domain.profile import Profile
from och_core.model import OUTDATED

NOT_ADVICE = "These are estimates to talk over, not advice: this is not an approved medical device."


def caveat(model: Model) -> str:
    """What this study covers, and so what it leaves out."""
    profiles = [outcome.profile for outcome in model.outcomes]
    covered = [p.follow_up.event_words if p.follow_up else spoken(p.outcome.name) for p in profiles]
    covered = [name for name in dict.fromkeys(covered) if name != "the event"] or ["one event"]
    kinds = {profile.outcome.kind for profile in profiles}
    benefits = "other benefits" if "benefit" in kinds else "all benefits"
    harms = "other side effects" if "harm" in kinds else "all side effects"
    return f"This study covers only {listed(covered)}. It leaves out {harms}, {benefits} and costs. {NOT_ADVICE}"


def plain_caveat(model: Model) -> str:
    has_harms = any(outcome.profile.outcome.kind == "harm" for outcome in model.outcomes)
    return f"Estimates, not advice. {'Other' if has_harms else 'Side'} effects and costs left out."


def basis(profile: Profile) -> str:
    """The sources, for a patient."""
    trial = f"the trial's paper{_bracketed(profile.reported.citation)}" if profile.reported else "a trial"
    records = f" and routine-care records{_bracketed(profile.cohort_source)}" * (not profile.trial_only)
    return f"Based on {trial}{records}."


def fullest(model: Model) -> Profile:
    """The first outcome that both sources have, if any."""
    return min((outcome.profile for outcome in model.outcomes), key=lambda profile: profile.trial_only)


def _bracketed(text: str) -> str:
    return f" ({text.rstrip('.')})" if text else ""


def sources(profile: Profile) -> list[str]:
    paper = profile.reported and f"its published paper{_bracketed(profile.reported.citation)}, with no patient's row"
    files = [
        ("Trial", paper or profile.trial_source, profile.trial_flow),
        ("Cohort", profile.cohort_source, profile.cohort_flow),
    ]
    return [
        f"{name}: {source + '; ' if source else ''}{sum(flow.analysed):,} patients."
        for name, source, flow in files[: 1 if profile.trial_only else 2]
    ]


def outdated(model: Model) -> str:
    return OUTDATED * any(outcome.is_outdated for outcome in model.outcomes)


def about(model: Model) -> list[str]:
    return [" ".join(paragraph.split()) for paragraph in model.setup.about.split("\n\n")] if model.setup else []


def background(model: Model) -> list[str]:
    """Paragraphs for the clinician, of which the first are the set-up's own."""
    # One patient's answer can be unclear where the paper's, for its patients as a whole, is not.
    paper = " ".join(result_in_words(outcome.profile) for outcome in model.outcomes if outcome.profile.reported)
    follow_ups = [outcome.profile.follow_up for outcome in model.outcomes]
    limit = NOTHING_COMPETES * any(follow_up and not follow_up.has_competing for follow_up in follow_ups)
    return list(
        filter(
            None, [*about(model), paper, caveat(model), limit, " ".join([*sources(fullest(model)), provenance(model)])]
        )
    )


def provenance(model: Model) -> str:
    methods = dict.fromkeys(METHOD_NAMES.get(outcome.method, outcome.method) for outcome in model.outcomes)
    return f"Method: {'; '.join(methods)}. Model fingerprint: {model.fingerprint}."
