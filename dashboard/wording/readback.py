"""A study in a few sentences, to hold against the trial's published paper before it is fitted."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from dashboard.wording.paper import match_in_words, result_in_words
from dashboard.wording.quantities import Terms, capitalised, listed, rounded
from och_core import Setup
from och_core.domain.profile import Flow, Profile
from och_core.setup import SIDES, OutcomeColumns, OutcomeSetup, Side

if TYPE_CHECKING:
    from och_core import Model, Study
    from och_core.building.unadjusted import Unadjusted

Parts = list[tuple[str, str]]


def read_back(study: "Study") -> Parts:
    """Headings, each with its sentences."""
    setup, studies = study.setup, (study, *study.others)
    parts = [
        ("Who is compared", " ".join([_compared(study.profile), _arms_in_files(setup), *_rows(setup, study.profile)]))
    ]
    if study.profile.reported:
        parts.append(("The paper", match_in_words(study.profile)))
    for number, (own, chosen) in enumerate(zip(studies, setup.outcomes, strict=True), 1):
        outcome = f"{_outcome(own.profile)} {_where(setup, chosen, own.profile)}"
        if len(studies) == 1:
            parts += [("On what", outcome), ("The trial's own result", _result(own))]
        else:
            parts.append((f"Outcome {number} ({chosen.kind})", f"{outcome} {_result(own)}"))
    return [*parts, *_patients(study.profile, setup)]


def read_back_saved(model: "Model") -> Parts:
    """What can be said without the files."""
    outcomes = " ".join(_outcome(outcome.profile) for outcome in model.outcomes)
    reported = [result_in_words(outcome.profile) for outcome in model.outcomes if outcome.profile.reported]
    return [
        ("Who is compared", _compared(model.profile)),
        *([("The paper", " ".join([match_in_words(model.profile), *reported]))] if reported else []),
        ("On what", outcomes),
        *_patients(model.profile, model.setup),
    ]


def _compared(profile: Profile) -> str:
    (control, treated), trial, cohort = profile.arms, profile.trial_flow.in_arms, profile.cohort_flow.in_arms
    if profile.reported:
        return f"{capitalised(treated)} against {control}. The cohort has {cohort[1]:,} and {cohort[0]:,} on them."
    return (
        f"{capitalised(treated)} against {control}. The trial has {trial[1]:,} and {trial[0]:,} patients on them, and "
        f"the cohort {cohort[1]:,} and {cohort[0]:,}."
    )


def _arms_in_files(setup: Setup) -> str:
    def of(side: Side) -> str:
        file = setup.file(side)
        return f"{_any_of(file.treated)} against {_any_of(file.control)} in '{file.treatment}'"

    return f"In the file{'s' * (setup.published is None)}, that is {_per_file(of('trial'), of('cohort'))}."


def _rows(setup: Setup, profile: Profile) -> Iterator[str]:
    for side, clusters in zip(SIDES, profile.clusters, strict=True):
        file = setup.file(side)
        if side == "cohort" or setup.published is None:
            if file.weight:
                yield f"Each of the {side}'s rows stands for as many patients as '{file.weight}' says."
            if file.cluster:
                yield f"The intervals allow for the {side}'s {clusters:,} clusters in '{file.cluster}'."


def _per_file(trial: str, cohort: str) -> str:
    return trial if trial == cohort else f"{trial} (trial), and {cohort} (cohort)"


def _any_of(values: tuple[str, ...]) -> str:
    return " or ".join(f"'{value}'" for value in values)


def _outcome(profile: Profile) -> str:
    terms, scale, better = Terms(profile), profile.scale, profile.outcome.higher_is_better
    if profile.follow_up:
        follow_up, wanted = profile.follow_up, "wanted: sooner" if better is False else "unwanted: later"
        what = f"The chance of being {terms.outcome} {terms.when}"
        if follow_up.has_competing:
            what = f"The risk of {follow_up.event_words} {terms.when}, with {follow_up.competing_words} counted apart"
        return f"{what}. The event is {wanted} is better."
    if terms.is_binary:
        direction = {True: "More is better.", False: "Fewer is better.", None: ""}[better]
        return f"How many have {terms.outcome} {terms.when}. {direction}".strip()
    order = f", from {scale.level_names[0]} (lowest) to {scale.level_names[-1]}" if terms.is_worded else ""
    change = ", as a change from baseline" * scale.is_change
    return f"{terms.axis}{change}{order}. {capitalised(terms.direction)}{'.' * bool(terms.direction)}".strip()


def _where(setup: Setup, chosen: OutcomeSetup, profile: Profile) -> str:
    def of(side: Side) -> str:
        columns, file = chosen.columns(side), setup.file(side)
        text = f"'{columns.column}'" + "".join(f" where '{name}' is {_any_of(kept)}" for name, kept in columns.keep)
        if columns.event:
            return ", ".join([text, *_follow_up(columns)])
        text += f" over the time at risk '{columns.exposure}'" * bool(columns.exposure)
        text += " as a change" * bool(columns.is_change)
        text += f" at visit '{columns.after or file.after}'" if file.visit else ""
        before = f"'{columns.baseline}'" if columns.baseline else f"visit '{file.before}'" if file.before else ""
        return f"{text}, with {before} before treatment" if before else text

    if profile.trial_only and profile.reported:
        return "Only the paper reports it."
    source = f"{of('trial')}, in the trial alone" if profile.trial_only else _per_file(of("trial"), of("cohort"))
    text = f"Its column is {source}." + f" Yes is {_any_of(chosen.yes)}." * bool(chosen.yes)
    if chosen.landmark is not None and profile.follow_up:
        text += f" Only those still at risk at {profile.follow_up.say(chosen.landmark)} count, as treated by then."
    return text


def _follow_up(columns: OutcomeColumns) -> Iterator[str]:
    if columns.start:
        yield f"counted from '{columns.start}'"
    if columns.event != columns.column:
        yield f"with the event as {_any_of(columns.event_values) or 'marked'} in '{columns.event}'"
    for further in columns.further_events:
        other = f"'{further.event}'" + f" at '{further.column}'" * (further.column != further.event)
        yield f"{other} competing with it" if further.competes else f"or {other} if that came first"
    if columns.competing_values:
        yield f"{_any_of(columns.competing_values)} competing with it"
    if columns.last_contact or columns.follow_up_ends is not None:
        end = f"'{columns.last_contact}'" if columns.last_contact else f"{columns.follow_up_ends:g}"
        yield f"a blank time ending at {end}"
    if columns.entry:
        yield f"at risk from '{columns.entry}'"
    if columns.treatment_start:
        yield f"treated from '{columns.treatment_start}'"


def _result(study: "Study") -> str:
    """With the patients whom the rules remove, since the paper has them too."""
    if study.profile.reported:
        return result_in_words(study.profile)
    profile, result = study.profile, study.unadjusted_before_rules
    treated, control = (
        f"{text} on {arm}" for text, arm in zip(_per_arm(profile, result), profile.arms[::-1], strict=True)
    )
    is_narrowed = any(map(any, profile.trial_flow.removed_by_rule))
    what = "it" if profile.scale.type == "binary" else "the mean" if study.trial.exposure is None else "the rate"
    text = f"Unadjusted{' and before the rules' * is_narrowed}, {what} was {treated}, and {control}."
    if (better := profile.outcome.higher_is_better) is None:
        return text
    if _is_level(result):
        return f"{text} That is too close to favour either."
    return f"{text} On its face, that favours {profile.arms[(result.difference > 0) == better]}."


def _is_level(result: "Unadjusted") -> bool:
    """Within one standard error, or, in a huge trial, a fiftieth of an SD."""
    arms = (result.control, result.treated)
    variances = [arm.mean * (1 - arm.mean) if math.isnan(arm.sd) else arm.sd**2 for arm in arms]
    squared_error = sum(variance / arm.patients for variance, arm in zip(variances, arms, strict=True))
    return result.difference**2 <= max(squared_error, max(variances) / 50**2)


def _per_arm(profile: Profile, result: "Unadjusted") -> Iterator[str]:
    """Treated first. Three digits of the SD are about what papers print."""
    spread = max(result.control.sd, result.treated.sd)
    decimals = 0 if spread >= 100 else 1 if spread >= 3 else 2 if spread >= 0.3 else 3 if spread >= 0.003 else 6
    for arm in (result.treated, result.control):
        if profile.follow_up:
            is_risk = profile.follow_up.has_competing
            share, how = (1 - arm.mean, "cumulative incidence") if is_risk else (arm.mean, "Kaplan–Meier")
            yield f"{share:.0%} ({how}; {arm.count:,} events in all among {arm.patients:,})"
        elif arm.count is not None:
            yield f"{arm.count:,} of {arm.patients:,} ({arm.mean:.1%})"
        else:
            yield f"{rounded(arm.mean, decimals)} (SD {rounded(arm.sd, decimals)}; {arm.patients:,} patients)"


def _patients(profile: Profile, setup: Setup | None) -> Parts:
    details = listed([covariate.label for covariate in profile.covariates], most=12)
    flows = list(zip(SIDES, (profile.trial_flow, profile.cohort_flow), strict=True))
    from_rows = flows[bool(profile.reported) : 1 if profile.trial_only else 2]
    losses = [text for side, flow in from_rows for text in _losses(side, flow, setup)]
    cut = dict.fromkeys(name for side in SIDES if setup for name, _ in setup.file(side).bands)
    cuts = [f"The numbers in {listed([f'{name!r}' for name in cut])} are cut into bands."] * bool(cut)
    tops = dict(top for side in SIDES if setup for top in setup.file(side).or_more)
    cuts += [f"In '{name}', {top:g} stands for {top:g} or more." for name, top in tops.items()]
    return [
        ("Who is left out", " ".join([_criteria(profile), *losses])),
        ("Patient details", " ".join([f"{capitalised(details)}.", *cuts, *_adjusted_for(profile)])),
    ]


def _adjusted_for(profile: Profile) -> Iterator[str]:
    if names := [f"'{adjuster.name}'" for adjuster in profile.adjusters]:
        yield f"The cohort is also adjusted for {listed(names)}."
    elif not profile.trial_only:
        yield "The cohort is adjusted for nothing else."


def _criteria(profile: Profile) -> str:
    if not profile.rules:
        return "No exclusion criteria were entered, so no patient will be marked as excluded from the trial."
    removed = sum(map(sum, profile.trial_flow.removed_by_rule))
    rules = "; ".join(profile.describe_rule(rule) for rule in profile.rules)
    if profile.reported:
        return f"The trial excludes: {rules}."
    return f"The trial excludes: {rules}. That removes {f'{removed:,}' if removed else 'none'} of its patients."


def _losses(side: Side, flow: Flow, setup: Setup | None) -> Iterator[str]:
    for column, values in setup.file(side).keep if setup else ():
        yield f"Only the {side}'s rows whose '{column}' is {_any_of(values)} are used."
    counts = {"in other arms": flow.other_arm, "with no arm": flow.no_arm, "with no outcome": sum(flow.missing_outcome)}
    if lost := [f"{count:,} {why}" for why, count in counts.items() if count]:
        yield f"The {side} loses {listed(lost)}."
