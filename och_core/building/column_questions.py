"""Questions about columns that may not be what they are taken for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from och_core import clues
from och_core.building.arms import read_arms
from och_core.building.gathering import read_identifiers, read_visits
from och_core.building.matching import conversions, exceeds, in_other_units, ratio_apart, same_units
from och_core.building.sources import Source
from och_core.clues.baselines import baselines_of
from och_core.clues.censoring import event_columns, events_of
from och_core.domain.labels import label_key, matching_columns
from och_core.domain.records import Records
from och_core.reading import open_questions
from och_core.setup.issues import Issue, Option, Place, ask
from och_core.setup.plain import PlainSetup


def about_reading(source: Source) -> Iterator[Issue]:
    """What the reader left open about the columns in use, unless the set-up has settled it."""
    setup, reading = source.setup, source.file.reading
    used = [
        found
        for name in setup.used_columns(source.side, source.index)
        for found in matching_columns(source.table, name)
    ]
    for question in open_questions(source.table, used):
        if question.column is not None and question.value is not None:
            is_recoded = label_key(question.value) in map(label_key, source.recodes(question.column))
            if is_recoded or dict(reading.answers).get(question.key) == "keep":
                continue
        options = []
        for answer, meaning in question.choices.items():
            answers = tuple((dict(reading.answers) | {question.key: answer}).items())
            options.append(Option(meaning, setup.with_file(source.side, reading=replace(reading, answers=answers))))
        place = Place("file", source.side, column=question.column)
        hint = question.with_remedy.removeprefix(question.text)
        yield Issue("question", place, f"In the {source.side}: {question.text}", tuple(options), hint.strip())


def about_timing(trial: Source, names: Sequence[str]) -> Iterator[Issue]:
    """Covariates that seem to come after treatment."""
    visits = read_visits(trial)
    patients = read_identifiers(trial, visits)
    rows = np.flatnonzero(visits == 1) if patients is None else np.unique(patients, return_index=True)[1]
    survey, arms, setup = clues.Survey(trial.prepared().iloc[rows]), read_arms(trial)[rows], trial.setup
    if setup.published is not None:
        arms = np.full(len(rows), np.nan)  # The cohort stands in for the trial, and was not randomised.
    for name in names:
        without = replace(setup, covariates=tuple(other for other in setup.covariates if other != name))
        place, options = Place("covariates", column=name), [Option(f"Do not use '{name}'", without)]
        for text in clues.about_covariates(survey, [trial.column(name).name], arms):
            yield from ask(
                setup, f"timing: {name}", place, text, *options, as_is=f"'{name}' was known before treatment"
            )


def about_measures(sources: Sequence[Source], are_numbers: bool) -> Iterator[Issue]:
    """A baseline of another measure, and a censored time that is used as an ordinary number."""
    trial, setup, outcome = sources[0], sources[0].setup, sources[0].columns.column or ""
    survey, time = clues.Survey(trial.prepared()), trial.column(outcome).name
    for text in clues.about_censoring(survey, time) if are_numbers else ():
        events = [str(found[0].name) for found in events_of(survey[time], event_columns(survey))[:1]]
        options = (Option(f"'{name}' says who had the event", _choosing(sources, "event", name)) for name in events)
        key, hint = f"censoring: {outcome}", "Give event and horizon."
        as_is = f"'{outcome}' is an ordinary number"
        yield from ask(setup, key, trial.place("event"), text, *options, as_is=as_is, hint=hint)
    if (source := next((source for source in sources if source.columns.baseline), None)) is None:
        return
    survey = survey if source is trial else clues.Survey(source.prepared())
    after, before = (source.column(name or "").name for name in (source.columns.column, source.columns.baseline))
    for text in clues.about_baseline(survey, after, before):
        sure = [str(pairing.column.name) for pairing in baselines_of(survey, survey[after]) if pairing.is_sure]
        options = (Option(f"Use '{name}' as the baseline", _choosing(sources, "baseline", name)) for name in sure[:1])
        key = f"baseline: {source.columns.baseline}"
        yield from ask(setup, key, source.place("baseline"), text, *options, as_is=f"Keep '{before}' as the baseline")


def _choosing(sources: Sequence[Source], role: str, name: str) -> PlainSetup:
    """The set-up with this column in this role, in each file that has it."""
    setup = sources[0].setup
    for source in sources:
        for own in matching_columns(source.table, name)[:1]:
            setup = setup.with_outcome(source.index, source.side, **{role: str(own)})
    return replace(setup, covariates=tuple(other for other in setup.covariates if role != "event" or other != name))


def about_units(sources: Sequence[Source], records: Sequence[Records], is_change: bool) -> Iterator[Issue]:
    """An outcome or, failing that, a baseline that is many times too large or too small."""
    within = [1.0 if is_change else ratio_apart(own.after, own.before) for own in records]
    if not exceeds(ratio := ratio_apart(records[0].after, records[-1].after), 1.7):
        return _about_baseline_units(sources, records, within)
    cohort, name = sources[-1], sources[0].columns.column or ""
    # A baseline that is on its own outcome's scale must be converted with it.
    names = [cohort.columns.column, None if exceeds(within[-1], 4) else cohort.columns.baseline]
    options = conversions(cohort, [name for name in names if name], ratio)
    text = in_other_units(name, records[0].after, records[-1].after)
    return ask(cohort.setup, f"units: {name}", cohort.place("outcome"), text, *options, as_is=same_units(name))


def _about_baseline_units(
    sources: Sequence[Source], records: Sequence[Records], within: list[float]
) -> Iterator[Issue]:
    """`within` is each file's baseline over its own outcome. Of two baselines that differ, the further one is odd."""
    furthest = 0 if abs(np.log(within[0])) > abs(np.log(within[-1])) else len(sources) - 1
    for at, (source, own) in enumerate(zip(sources, records, strict=True)):
        if (name := source.columns.baseline) is None:
            continue
        other = records[-1 - at].before
        if at == furthest and exceeds(ratio := ratio_apart(other, own.before), 1.7):
            peer = f"{np.nanmedian(other):.4g} in the {sources[-1 - at].side}"
        elif exceeds(ratio := within[at], 5):
            peer = f"'{source.columns.column}' is {np.nanmedian(own.after):.4g}"
        else:
            continue
        text = (
            f"The baseline '{name}' is typically {np.nanmedian(own.before):.4g} in the {source.side}, but {peer}. "
            "If it is in other units, convert it."
        )
        options = conversions(source, [name], ratio)
        yield from ask(source.setup, f"units: {name}", source.place("baseline"), text, *options, as_is=same_units(name))
