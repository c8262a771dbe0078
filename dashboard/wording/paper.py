"""A trial's paper, read back in words, so that a figure in the wrong arm or direction shows."""

import math

from scipy.special import stdtrit

from dashboard.wording.arms import active_arm
from och_core.domain.profile import Profile
from och_core.domain.reported import Figure


def result_in_words(profile: Profile) -> str:
    """Which arm did better in the paper, and by how much."""
    assert profile.reported
    estimate = profile.reported.comparison
    is_ratio = estimate.measure != "difference"
    reach = float(stdtrit(math.inf if profile.scale.type == "binary" else sum(profile.trial_flow.analysed) - 2, 0.975))
    ends = [estimate.value + side * reach * estimate.standard_error for side in (-1, 1)]
    # A ratio is of the event, and the outcome of a time to an event is being free of it.
    is_higher = (estimate.value > 0) != (is_ratio and profile.follow_up is not None)
    direction = profile.outcome.higher_is_better
    if direction is None or not estimate.value:
        lead = "In the paper, "
    else:
        # Said of the active arm, since "no drug did better" can be read in two ways.
        active = active_arm(profile.arms)
        how = "better" if (is_higher == direction) == bool(active) else "worse"
        lead = (
            f"In the paper, {profile.arms[active]} did {how}{', though that may be chance' * (ends[0] < 0 < ends[1])}: "
        )
    size = _ratio(profile, estimate, ends) if is_ratio else _difference(profile, estimate, ends)
    return f"{lead}{size}.{_arms(profile)}"


def _counted(profile: Profile) -> str:
    """What a yes/no outcome counts."""
    level, name = profile.scale.level_names[-1], profile.outcome.name
    return name if level == "Yes" else f"'{level}' for {name}"


def _ratio(profile: Profile, estimate: Figure, ends: list[float]) -> str:
    control, treated = profile.arms
    what = {"hazard ratio": "rate", "risk ratio": "risk", "odds ratio": "odds"}[estimate.measure]
    of = profile.follow_up.event_words if profile.follow_up else _counted(profile)
    ratio, low, high = (math.exp(value) for value in (estimate.value, *ends))
    return (
        f"the {what} of {of} {'were' if what == 'odds' else 'was'} {abs(ratio - 1):.0%} "
        f"{'higher' if ratio > 1 else 'lower'} on {treated} than on {control} ({estimate.measure} {ratio:.2f}, 95% "
        f"interval {low:.2f} to {high:.2f})"
    )


def _difference(profile: Profile, estimate: Figure, ends: list[float]) -> str:
    (control, treated), scale, follow_up = profile.arms, profile.scale, profile.follow_up
    factor = math.copysign(100 / (scale.high - scale.low) if scale.type == "binary" else 1, estimate.value)
    decimals = max(1 - math.floor(math.log10(abs(factor) * (ends[1] - ends[0]))), 0)
    size, low, high = (
        f"{value:,.{decimals}f}" for value in (factor * estimate.value, *sorted(factor * e for e in ends))
    )
    rest = f"on {treated} than on {control} (95% interval {low} to {high})"
    if scale.type != "binary":
        amount = f"{size} {profile.outcome.unit}".strip()
        return f"{profile.outcome.name} was {amount} {'higher' if factor > 0 else 'lower'} {rest}"
    who = f"{size} {'more' if factor > 0 else 'fewer'} in 100"
    if follow_up:
        return f"{who} were {follow_up.event_free_words} at {follow_up.say(estimate.time or follow_up.horizon)} {rest}"
    return f"{who} had {_counted(profile)} {rest}"


def _arms(profile: Profile) -> str:
    assert profile.reported
    arms, scale, follow_up = profile.reported.arms, profile.scale, profile.follow_up
    if not arms:
        return ""
    if follow_up and arms[0].time != arms[1].time:
        lead, figures = "Median time", [follow_up.say(arm.time or 0) for arm in arms]
    elif scale.type == "binary":
        lead = f"{follow_up.labels().name} at {follow_up.say(arms[0].time or 0)}" if follow_up else "Patients with it"
        figures = [f"{100 * (arm.value - scale.low) / (scale.high - scale.low):.3g}%" for arm in arms]
    else:
        lead, figures = "Mean change" if scale.is_change else "Mean", [f"{arm.value:,.4g}" for arm in arms]
    return f" {lead}: {figures[0]} on {profile.arms[0]}, {figures[1]} on {profile.arms[1]}."


def match_in_words(profile: Profile) -> str:
    """The paper, and how well the cohort's patients stand in for its own."""
    assert profile.reported
    reported, (control, treated) = profile.reported, profile.trial_flow.in_arms
    source = f"The trial is known only from its paper{f' ({reported.citation})' * bool(reported.citation)}"
    counts = f"{source}: {control:,} patients on {profile.arms[0]} and {treated:,} on {profile.arms[1]}."
    if not reported.matched:
        return f"{counts} With no line of Table 1, they are taken to be like the cohort's eligible patients."
    labels = {covariate.name: covariate.label for covariate in profile.covariates}
    return (
        f"{counts} The cohort's eligible patients are matched to them in "
        f"{', '.join(labels.get(name, name) for name in reported.matched)}; the match is worth {reported.worth:,.0f} "
        "patients."
    )
