"""How a study was analysed and who was in it, for the Evidence page and its report."""

from collections.abc import Iterator

from dashboard.wording.methods import METHOD_NAMES, METHOD_NOTES, ignores_adjusters
from dashboard.wording.paper import result_in_words
from dashboard.wording.quantities import listed
from dashboard.wording.study import sources
from och_core import Model
from och_core.domain.profile import Flow, Profile


def analysis_in_words(model: Model) -> list[str]:
    """For one outcome."""
    profile = model.profile
    method = f"Method: {METHOD_NAMES.get(model.method, model.method)}. {METHOD_NOTES.get(model.method, '')}"
    lines = [*sources(profile), method * (not profile.trial_only), *_design(model), *model.notes, model.density_origin]
    return [line for line in dict.fromkeys(lines) if line]


def patient_flow(profile: Profile) -> dict[str, dict[str, str]]:
    """Each step's count in each file. A paper's patients never passed through these steps, so it has no column."""
    flows = {"Trial": profile.trial_flow} if profile.reported is None else {}
    flows |= {} if profile.trial_only else {"Cohort": profile.cohort_flow}
    counts = {name: _steps(profile, flow) for name, flow in flows.items()}
    steps = dict.fromkeys(step for own in counts.values() for step in own)
    return {
        step: {name: f"{own[step]:,}".replace("-", "−") if own.get(step) else "" for name, own in counts.items()}
        for step in steps
        if any(own.get(step) for own in counts.values())
    }


def _steps(profile: Profile, flow: Flow) -> dict[str, int]:
    removed = zip(profile.rules, flow.removed_by_rule, strict=False)
    return {
        "In the file": flow.in_file,
        "In another arm": -flow.other_arm,
        "With no arm": -flow.no_arm,
        **{f"Excluded: {profile.describe_rule(rule)}": -sum(counts) for rule, counts in removed},
        "With no outcome after treatment": sum(map(sum, (flow.analysed, *flow.removed_by_rule))) - sum(flow.in_arms),
        **{f"Analysed on {arm}": count for arm, count in zip(profile.arms, flow.analysed, strict=True)},
    }


def _design(model: Model) -> Iterator[str]:
    profile = model.profile
    if profile.adjusters:
        names = listed([adjuster.label for adjuster in profile.adjusters], most=len(profile.adjusters))
        yield f"Columns to adjust for, in the cohort: {names}. {ignores_adjusters(model)}".strip()
    for side, count in zip(("trial", "cohort"), profile.clusters, strict=True):
        if count:
            allowed = "The intervals allow" if model.method == "robust" else "This method does not allow"
            yield f"The {side}'s patients come in {count:,} clusters. {allowed} for that."
    if (follow_up := profile.follow_up) and follow_up.has_competing:
        event, competing = follow_up.event_words, follow_up.competing_words
        yield (
            f"The risk of {event} is its cumulative incidence: {competing} can come first, and rules it out. The "
            "effects here count those patients as without it, so read them beside the consult, which shows both."
        )
    if profile.reported:
        yield result_in_words(profile)
