"""The part of a set-up that is only words, and so can change without a new fit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from och_core.building import data_warnings
from och_core.building.direction import WHICH_WORD, against_the_word, higher_is_better
from och_core.domain.covariates import Covariate
from och_core.domain.follow_up import rate_unit
from och_core.domain.labels import distinct_names, is_number, label_key, label_text
from och_core.domain.profile import Flow, Profile
from och_core.domain.scale import OutcomeLabels, Scale
from och_core.errors import quoted
from och_core.setup.issues import Place, SetupError
from och_core.setup.parts import SIDES
from och_core.setup.plain import PlainSetup


def arm_names(setup: PlainSetup, fallback: tuple[str, str] = ("", "")) -> tuple[str, str]:
    named = {label_key(code): name for code, name in setup.column(setup.treatment or "").names}
    pools = (setup.trial.control, setup.trial.treated)
    control, treated = (
        given.strip() or " or ".join(named.get(label_key(label)) or _arm_name(label) for label in labels) or old
        for given, labels, old in zip(setup.arm_names, pools, fallback, strict=True)
    )
    if control == treated:
        raise SetupError(f"Both treatments are named '{control}'. Give them different names.", Place("words"))
    return control, treated


def _arm_name(label: str) -> str:
    """A bare code would read as one more number in a sentence."""
    return f"arm {label}" if is_number(label) or label in ("True", "False") else label


def losses(flows: Sequence[Flow], arms: tuple[str, str]) -> Iterator[str]:
    for side, flow in zip(SIDES, flows, strict=False):
        yield from data_warnings.describe_losses(side, flow, arms)


def reword(setup: PlainSetup, profile: Profile, index: int) -> Profile:
    chosen, arms = setup.outcomes[index], arm_names(setup, profile.arms)
    name, follow_up = chosen.name.strip(), profile.follow_up
    is_plain = follow_up is None and not chosen.yes
    scale = _reword_scale(setup, profile.scale, chosen.trial.column or "") if is_plain else profile.scale
    direction = higher_is_better(setup, index, scale)
    if follow_up is None:
        name = name or setup.column(chosen.measure).label or chosen.measure or profile.outcome.name
        rated = next((columns for columns in map(chosen.columns, SIDES) if columns.exposure), None)
        per = rate_unit(rated.exposure or "", rated.time_unit, bool(rated.start)) if rated else ""
        labels = OutcomeLabels(name, chosen.unit.strip() or per, chosen.time_point.strip(), direction)
    else:
        follow_up = replace(
            follow_up, event=name, event_free=chosen.event_free.strip(), competing=chosen.competing_name.strip()
        )
        labels = replace(follow_up.labels(), higher_is_better=direction)
    rewritten = dict(zip(_about_arms(profile, profile.arms), _about_arms(profile, arms), strict=True))
    source = (setup.published and setup.published.citation) or setup.trial.source.strip()
    reworded = replace(
        profile,
        title=setup.title.strip(),
        arms=arms,
        outcome=replace(labels, kind=chosen.kind),
        follow_up=follow_up,
        scale=scale,
        covariates=_reword_covariates(setup, profile.covariates, index, labels.name),
        adjusters=tuple(replace(own, label=_adjuster_label(setup, own.name)) for own in profile.adjusters),
        reported=profile.reported and replace(profile.reported, citation=source),
        trial_source=source,
        cohort_source=setup.cohort.source.strip(),
        notes=tuple(rewritten.get(text, text) for text in profile.notes),
    )
    kept = (rewritten.get(text, text) for text in profile.warnings if not text.endswith(WHICH_WORD))
    return replace(reworded, warnings=(*kept, *(issue.text for issue in against_the_word(setup, index, reworded))))


def _adjuster_label(setup: PlainSetup, name: str) -> str:
    return setup.column(name).label.strip() or name


def _about_arms(profile: Profile, arms: tuple[str, str]) -> Iterator[str]:
    """The warnings and notes that name the arms."""
    flows = (profile.trial_flow,) if profile.trial_only else (profile.trial_flow, profile.cohort_flow)
    yield from losses(flows, arms)
    for side, flow in zip(SIDES, flows, strict=False):
        yield from data_warnings.about_flow(side, flow, arms)


def _reword_covariates(
    setup: PlainSetup, covariates: Sequence[Covariate], index: int, outcome: str
) -> tuple[Covariate, ...]:
    chosen, names = setup.outcomes[index], [covariate.name for covariate in covariates]
    labels = {name: setup.column(name).label.strip() for name in names}
    score = chosen.score_covariate if chosen.score_covariate not in setup.covariates else None
    if score in labels and not labels[score]:
        is_unnamed = outcome == chosen.measure  # "week_12 today" would make no sense.
        is_alone = sum(other.current_score or bool(other.trial.is_change) for other in setup.outcomes) < 2
        labels[score] = (
            "Current value" if is_unnamed and is_alone and index == 0 else f"{outcome[:1].upper()}{outcome[1:]} today"
        )
    on_screen, reworded = distinct_names(names, labels), []
    for covariate in covariates:
        is_like_outcome = covariate.name == score and not chosen.yes and not setup.column(covariate.name).names
        column = chosen.trial.column or "" if is_like_outcome else covariate.name
        if covariate.is_numeric and setup.column(column).names and not is_like_outcome:
            raise SetupError(
                f"The codes of '{column}' have names, but it is read as a number. Mark it as categorical.",
                Place("names", column=column),
            )
        levels, codes = _named(setup, column, covariate.codes or covariate.levels)
        reworded.append(replace(covariate, label=on_screen[covariate.name], levels=levels, codes=codes))
    return tuple(reworded)


def _reword_scale(setup: PlainSetup, scale: Scale, column: str) -> Scale:
    names, codes = _named(setup, column, scale.codes or scale.level_names)
    return replace(scale, level_names=names, codes=codes)


def _named(setup: PlainSetup, column: str, codes: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The levels' names, and their codes if any of those has been renamed."""
    given = {label_key(code): label_text(name) for code, name in setup.column(column).names}
    names = tuple(given.get(label_key(code)) or code for code in codes)
    if len({name.casefold() for name in names}) < len(names):
        raise SetupError(
            f"The values of '{column}' are named {quoted(names, 12)}. Give each a name of its own, or merge them by "
            "recoding one as the other.",
            Place("names", column=column),
        )
    return names, () if names == codes else codes
