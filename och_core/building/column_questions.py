"""Questions about columns that may not be what they are taken for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from och_core import clues
from och_core.building.arms import read_arms
from och_core.building.covariates import leaving_out
from och_core.building.gathering import Gathered, read_identifiers, read_visits
from och_core.building.matching import Column, conversions, exceeds, in_other_units, ratio_apart, same_units
from och_core.building.sources import Source
from och_core.building.top_coding import top_of
from och_core.clues.balance import FAR_BEYOND_CHANCE, chance_of_imbalance
from och_core.clues.baselines import baselines_of
from och_core.clues.misfits import likely_events
from och_core.domain.labels import is_number, label_key, matching_columns, name_key
from och_core.domain.records import Records
from och_core.reading import open_questions
from och_core.setup.issues import Issue, Option, Place, ask
from och_core.setup.parts import SIDES
from och_core.setup.plain import PlainSetup


def about_reading(source: Source) -> Iterator[Issue]:
    """What the reader left open about the columns in use, unless the set-up has settled it."""
    setup, reading = source.setup, source.file.reading
    used = [
        found
        for name in setup.used_columns(source.side, source.index)
        for found in matching_columns(source.table, name) or [name]
    ]
    for question in open_questions(source.table, used):
        if question.column is not None and question.value is not None:
            is_recoded = label_key(question.value) in map(label_key, source.recodes(question.column))
            if is_recoded or dict(reading.answers).get(question.key) == "keep":
                continue
        elif question.column is not None and _is_top_coded(source, question.column):
            continue
        options, where = [], "" if question.column is None else f" (in '{question.column}')"
        for answer, meaning in question.choices.items():
            answers = tuple((dict(reading.answers) | {question.key: answer}).items())
            options.append(
                Option(f"{meaning}{where}", setup.with_file(source.side, reading=replace(reading, answers=answers)))
            )
        place = Place("file", source.side, column=question.column)
        hint = question.with_remedy.removeprefix(question.text)
        yield Issue("question", place, f"In the {source.side}: {question.text}", tuple(options), hint.strip())


def _is_top_coded(source: Source, name: str) -> bool:
    """A covariate's "90+" has a question of its own, or has had its answer."""
    setup, key = source.setup, name_key(name)
    if source.table[name].dtype.kind in "iuf":
        return False
    if key in map(name_key, dict(source.file.or_more)):
        return True
    own = (c for c in setup.covariates if name_key(setup.name_in(source.side, c)) == key)
    if not any(not setup.column(covariate).categorical for covariate in own):
        return False
    column = Column.of(source, name)
    return top_of(column) is not None or all(map(is_number, column.values.dropna().unique()))


def about_timing(trial: Source, names: Sequence[str], gathered: Gathered | None = None) -> Iterator[Issue]:
    """Covariates that seem to come after treatment. The trial's patients may not have been `gathered` yet."""
    setup = trial.setup
    if gathered is not None:
        rows = gathered.rows
    else:
        patients = read_identifiers(trial, visits := read_visits(trial))
        rows = np.flatnonzero(visits == 1) if patients is None else np.unique(patients, return_index=True)[1]
    is_whole = np.array_equal(rows, np.arange(len(trial.table)))
    survey, arms = trial.survey if is_whole else clues.Survey(trial.prepared().iloc[rows]), read_arms(trial)[rows]
    # A cohort that stands in for the trial was not randomised, and clusters differ by more than patients would.
    if setup.published is not None or trial.file.cluster is not None or (gathered and gathered.may_be_dependent):
        arms = np.full(len(rows), np.nan)
    for name in names:
        place, as_is = Place("covariates", column=name), f"'{name}' was known before treatment"
        for text in clues.about_covariates(survey, [trial.column(name).name], arms):
            yield from ask(setup, f"timing: {name}", place, text, leaving_out(setup, name), as_is=as_is)


def about_late_baseline(trial: Source, records: Records) -> Iterator[Issue]:
    """A baseline that randomisation should have balanced. As a covariate, it is asked about with the others."""
    setup, name = trial.setup, trial.columns.baseline or trial.file.before
    if name is None or name in setup.covariates or not records.has_before.any():
        return
    survey = clues.Survey(_by_cluster(records))
    arms = survey["arm"].numbers
    if (
        chance_of_imbalance(survey["before"], np.where(np.isin(arms, (0, 1)), arms, -1).astype(int))
        >= FAR_BEYOND_CHANCE
    ):
        return
    text = (
        f"The baseline '{name}' may have been measured after treatment began: it differs between the trial's arms far "
        "beyond chance. A baseline that treatment has changed hides the effect, and must be left out."
    )
    without = setup.with_outcome(trial.index, current_score=False)
    for side in SIDES:
        without = without.with_outcome(trial.index, side, baseline=None)
        without = without if trial.columns.baseline else without.with_file(side, before=None)
    option, as_is = Option(f"Do not use '{name}' as the baseline", without), f"'{name}' was known before treatment"
    key, hint = f"timing: {trial.columns.baseline or trial.file.visit}", "If so, give no baseline."
    yield from ask(setup, key, trial.place("baseline"), text, option, as_is=as_is, hint=hint)


def _by_cluster(records: Records) -> pd.DataFrame:
    """The baselines of what was randomised: patients, or their clusters."""
    table = pd.DataFrame({"arm": records.arm, "before": records.before})
    return table if records.cluster is None else table.groupby([records.cluster, records.arm]).mean()


def about_measures(sources: Sequence[Source], are_numbers: bool) -> Iterator[Issue]:
    """A baseline of another measure, and a censored time that is used as an ordinary number."""
    trial, setup, outcome = sources[0], sources[0].setup, sources[0].columns.column or ""
    survey, time = trial.survey, trial.column(outcome).name
    used = setup.used_columns(trial.side, trial.index)
    explained = {found for name in used for found in matching_columns(trial.table, name)}
    # What was also measured before treatment is a score, however its values lie.
    explained -= set() if trial.columns.baseline or trial.file.before else {time}
    for text in clues.about_censoring(survey, time, explained) if are_numbers else ():
        events = [str(column.name) for column in likely_events(survey, time, explained)[:1]]
        options = (Option(f"'{name}' says who had the event", _choosing(sources, "event", name)) for name in events)
        key, hint = f"censoring: {outcome}", "Give event and horizon."
        as_is = f"'{outcome}' is an ordinary number"
        yield from ask(setup, key, trial.place("event"), text, *options, as_is=as_is, hint=hint)
    if (source := next((source for source in sources if source.columns.baseline), None)) is None:
        return
    survey = source.survey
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
