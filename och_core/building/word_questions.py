"""Words that a patient will see: a direction, names for codes, a unit of time. Python only asks about an event's."""

from collections.abc import Iterator, Sequence

from och_core.domain.covariates import Covariate
from och_core.domain.follow_up import TIME_UNITS, may_be_welcome
from och_core.domain.labels import is_number, label_key
from och_core.domain.profile import Profile
from och_core.setup.issues import NAMES, Issue, Option, Place, ask
from och_core.setup.plain import PlainSetup

_EVENT_DIRECTIONS = {"lower": "Sooner is better", "higher": "Later is better"}
_DIRECTIONS = {"lower": "Lower is better", "higher": "Higher is better", "neither": "Neither"}


def for_setup(setup: PlainSetup) -> Iterator[Issue]:
    treatment = setup.treatment or ""
    named = {label_key(code) for code, _ in setup.column(treatment).names}
    arms = zip(setup.arm_names, (setup.trial.control, setup.trial.treated), strict=True)
    unnamed = [label for name, labels in arms if not name.strip() for label in labels if label_key(label) not in named]
    if codes := [label for label in unnamed if is_number(label_key(label)) or len(label) == 1]:
        text = f"The arms have the bare codes {', '.join(codes)}. What are the treatments called?"
        yield from ask(setup, f"{NAMES}: {treatment}", Place("names", column=treatment), text, as_is="Show the codes")
    for index, outcome in enumerate(setup.outcomes):
        if outcome.better is None and outcome.measure and not outcome.is_time_to_event:
            text = f"Say whether a lower or a higher '{outcome.name or outcome.measure}' is better."
            options = (Option(label, setup.with_outcome(index, better=key)) for key, label in _DIRECTIONS.items())
            yield Issue("question", Place("direction", outcome=index), text, tuple(options))
        yield from for_event(setup, index)


def for_event(setup: PlainSetup, index: int) -> Iterator[Issue]:
    """An event is taken to be unwanted. Ask where its name says otherwise, or the user does and its name does not."""
    outcome, place = setup.outcomes[index], Place("direction", outcome=index)
    if not (event := outcome.trial.event):
        return
    names = (outcome.name, outcome.trial.column, event, setup.column(event).label, *outcome.trial.event_values)
    sooner, later = (Option(label, setup.with_outcome(index, better=key)) for key, label in _EVENT_DIRECTIONS.items())
    hint, name = "Pass higher_is_better=True if later is better, or False if sooner is.", outcome.name or event
    if outcome.better is None and may_be_welcome(*names):
        text = f"'{name}' sounds like an event that patients hope for, but later counts as better. Which is better?"
        yield Issue("question", place, text, (sooner, later), hint)
    elif outcome.better == "lower" and not may_be_welcome(*names):
        text = f"A lower time is set as better, so a treatment that brings '{name}' sooner wins. Is that meant?"
        yield from ask(setup, f"{NAMES}: sooner {event}", place, text, later, as_is=sooner.label, hint=hint)


def for_profile(setup: PlainSetup, profile: Profile, index: int) -> Iterator[Issue]:
    name, levels = setup.outcomes[index].trial.column or "", profile.scale.level_names
    if profile.follow_up is not None and not profile.follow_up.unit:
        options = (Option(unit.capitalize(), setup.with_outcome(index, "trial", time_unit=unit)) for unit in TIME_UNITS)
        yield Issue("question", Place("horizon", outcome=index), f"In which unit is the time '{name}'?", tuple(options))
    if profile.scale.type == "binary" and all(map(is_number, levels)):
        yield from _for_codes(setup, name, levels, Place("names", outcome=index, column=name))
    for covariate in profile.covariates:
        yield from for_covariate(setup, covariate)


def for_covariate(setup: PlainSetup, covariate: Covariate) -> Iterator[Issue]:
    named = {label_key(code) for code, name in setup.column(covariate.name).names if name.strip()}
    codes = [code for code in covariate.bare_codes if label_key(code) not in named]
    # Beside "1 or 2", a "3" is a grade and not a code.
    if codes and (named or len(codes) == len(covariate.levels)):
        yield from _for_codes(setup, covariate.name, codes, Place("names", column=covariate.name))


def _for_codes(setup: PlainSetup, name: str, codes: Sequence[str], place: Place) -> Iterator[Issue]:
    text = f"'{name}' has the bare codes {', '.join(codes)}. What do they stand for? A patient will see these words."
    no_yes = Option("0 is No, and 1 is Yes", setup.with_column(name, names=(("0", "No"), ("1", "Yes"))))
    options = [no_yes] if tuple(codes) == ("0", "1") else []
    return ask(setup, f"{NAMES}: {name}", place, text, *options, as_is="Show the numbers")
