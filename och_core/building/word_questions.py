"""Words that a patient will see: a direction, names for codes, a unit of time. Python only asks about an event's."""

import re
from collections.abc import Iterator, Sequence

from och_core.clues.censoring import names_death
from och_core.clues.words import phrase
from och_core.domain.covariates import Covariate
from och_core.domain.follow_up import TIME_UNITS, may_be_welcome
from och_core.domain.labels import is_number, label_key
from och_core.domain.profile import Profile
from och_core.errors import quoted
from och_core.setup.issues import NAMES, Issue, Option, Place, ask
from och_core.setup.parts import SIDES
from och_core.setup.plain import PlainSetup

_SEX = re.compile(r"\b(sex[eo]?|gender|geschlecht|sesso|geslacht)\b")


def for_setup(setup: PlainSetup) -> Iterator[Issue]:
    treatment = setup.treatment or ""
    named = {label_key(code) for code, _ in setup.column(treatment).names}
    arms = zip(setup.arm_names, (setup.trial.control, setup.trial.treated), strict=True)
    unnamed = [label for name, labels in arms if not name.strip() for label in labels if label_key(label) not in named]
    if codes := [label for label in unnamed if is_number(label_key(label)) or len(label) == 1]:
        text = f"The arms have the bare codes {', '.join(codes)}. What are the treatments called?"
        place, as_is = Place("names", column=treatment), f"Show the codes of '{treatment}'"
        yield from ask(setup, f"{NAMES}: {treatment}", place, text, as_is=as_is)
    for index in range(len(setup.outcomes)):
        yield from for_event(setup, index)


def for_event(setup: PlainSetup, index: int) -> Iterator[Issue]:
    """An event is taken to be unwanted. Ask where its name says otherwise, or the user does and its name does not."""
    outcome, place = setup.outcomes[index], Place("direction", outcome=index)
    if not (event := outcome.trial.event):
        return
    names = (outcome.name, outcome.trial.column, event, setup.column(event).label, *outcome.trial.event_values)
    hint, name = "Pass higher_is_better=True if later is better, or False if sooner is.", outcome.name or event
    sooner = Option(f"Sooner is better for '{name}'", setup.with_outcome(index, better="lower"))
    later = Option(f"Later is better for '{name}'", setup.with_outcome(index, better="higher"))
    if outcome.better is None and may_be_welcome(*names):
        text = f"'{name}' sounds like an event that patients hope for, but later counts as better. Which is better?"
        yield Issue("question", place, text, (sooner, later), hint)
    elif outcome.better == "lower" and not may_be_welcome(*names):
        text = f"A lower time is set as better, so a treatment that brings '{name}' sooner wins. Is that meant?"
        yield from ask(setup, f"{NAMES}: sooner {event}", place, text, later, as_is=sooner.label, hint=hint)


def for_profile(setup: PlainSetup, profile: Profile, index: int) -> Iterator[Issue]:
    name, levels = setup.outcomes[index].trial.column or "", profile.scale.level_names
    if profile.follow_up is not None and not profile.follow_up.unit:
        options = (
            Option(f"'{name}' is in {unit}", setup.with_outcome(index, "trial", time_unit=unit)) for unit in TIME_UNITS
        )
        yield Issue("question", Place("horizon", outcome=index), f"In which unit is '{name}'?", tuple(options))
    if profile.follow_up is not None and profile.follow_up.has_competing:
        yield from _for_competing(setup, index, profile.follow_up.competing_words)
    if profile.scale.type == "binary" and all(map(is_number, levels)):
        yield from _for_codes(setup, name, levels, Place("names", outcome=index, column=name))
    for covariate in profile.covariates:
        yield from for_covariate(setup, covariate)


def _for_competing(setup: PlainSetup, index: int, words: str) -> Iterator[Issue]:
    """Unnamed, it is shown as a death, although it may be a transplant or a discharge."""
    outcome = setup.outcomes[index]
    files = [outcome.columns(side) for side in SIDES]
    marks = [*(value for own in files for value in own.competing_values)]
    marks += [further.event for own in files for further in own.further_events if further.competes]
    if marks and not outcome.competing_name.strip() and not all(map(names_death, marks)):
        text = (
            f"What is the competing event, {quoted(dict.fromkeys(marks))}? Name it, or a patient will read '{words}'."
        )
        option = Option(f"The competing event is {words}", setup.with_outcome(index, competing_name=words))
        yield Issue("question", Place("names", outcome=index), text, (option,), "The keyword is competing_name.")


def for_covariate(setup: PlainSetup, covariate: Covariate) -> Iterator[Issue]:
    named = {label_key(code) for code, name in setup.column(covariate.name).names if name.strip()}
    codes = [code for code in covariate.bare_codes if label_key(code) not in named]
    # Beside "1 or 2", a "3" is a grade and not a code.
    if codes and (named or len(codes) == len(covariate.levels)):
        yield from _for_codes(setup, covariate.name, codes, Place("names", column=covariate.name))


def _for_codes(setup: PlainSetup, name: str, codes: Sequence[str], place: Place) -> Iterator[Issue]:
    text = f"'{name}' has the bare codes {', '.join(codes)}. What do they stand for? A patient will see these words."
    meanings = [("No", "Yes")] if tuple(codes) == ("0", "1") else []
    if len(codes) == 2 and _SEX.search(phrase(f"{name} {setup.column(name).label}")):
        meanings = [("Female", "Male"), ("Male", "Female")]
    options = (
        Option(
            f"In '{name}', {codes[0]} is {first}, and {codes[1]} is {second}",
            setup.with_column(name, names=((codes[0], first), (codes[1], second))),
        )
        for first, second in meanings
    )
    return ask(setup, f"{NAMES}: {name}", place, text, *options, as_is=f"Show the numbers of '{name}'")
