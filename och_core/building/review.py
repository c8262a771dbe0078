"""Everything that can be said of a set-up and its files, however far it has got."""

from collections.abc import Iterator

from och_core.building import column_questions, word_questions
from och_core.building.arms import about_arms, check_two_treatments, read_arms
from och_core.building.covariates import read_covariate
from och_core.building.direction import about_direction
from och_core.building.patients import read_patients
from och_core.building.sources import Source, Table, Tables, as_table
from och_core.building.steps import Built, build_each
from och_core.domain.labels import matching_columns
from och_core.setup.completeness import needs
from och_core.setup.issues import Issue, SetupError
from och_core.setup.parts import SIDES, Side
from och_core.setup.plain import PlainSetup


def review(setup: PlainSetup, trial: Table, cohort: Table) -> tuple[tuple[Issue, ...], list[Built]]:
    """The issues, and each outcome's study unless one of them blocks it."""
    try:
        tables: Tables = {"trial": as_table(setup, "trial", trial), "cohort": as_table(setup, "cohort", cohort)}
    except SetupError as error:
        return (error.issue,), []
    issues, outcomes = list(needs(setup)), []
    if not issues:
        try:
            outcomes = build_each(setup, tables)
        except SetupError as error:
            issues.append(error.issue)
    if not outcomes:
        issues += _of_the_parts(setup, tables)
    for index, own in enumerate(outcomes):
        issues += (*own.issues, *word_questions.for_profile(setup, own.profile, index))
        issues += about_direction(setup, index, own.profile.scale.codes or own.profile.scale.level_names)
    asked = {issue.place for issue in issues}
    issues += (i for index in range(len(setup.outcomes)) for i in about_direction(setup, index) if i.place not in asked)
    issues += word_questions.for_setup(setup)
    # Choosing among the values of a column that is itself the problem would lead nowhere.
    hopeless = {i.place.side for i in issues if i.severity == "problem" and i.place.control == "treatment"}
    issues = [
        i for i in issues if not (i.severity == "needed" and i.place.control == "arms" and i.place.side in hopeless)
    ]
    return tuple({(issue.place, issue.text): issue for issue in issues}.values()), outcomes


def _of_the_parts(setup: PlainSetup, tables: Tables) -> Iterator[Issue]:
    """Each part that has been chosen is tried by itself, so that its problems show while the user is still there."""
    if not setup.outcomes:
        return
    lacking = [issue.place for issue in needs(setup) if issue.place.control != "covariates"]
    steps = [_of_file(setup, tables, side) for side in SIDES]
    if all(place.outcome is not None for place in lacking):
        ready = set(range(len(setup.outcomes))) - {place.outcome for place in lacking}
        steps += [*(_of_outcome(setup, tables, index) for index in sorted(ready)), _of_covariates(setup, tables)]
    for step in steps:
        try:
            yield from step
        except SetupError as error:
            yield error.issue


def _of_file(setup: PlainSetup, tables: Tables, side: Side) -> Iterator[Issue]:
    source, file, like = Source.open(setup, tables, side, None), setup.file(side), setup.treatment
    yield from column_questions.about_reading(source)
    if file.treatment is not None and file.control and file.treated:
        read_arms(source)
        yield from about_arms(source)
    elif name := file.treatment or (like if like and matching_columns(source.table, like) else None):
        check_two_treatments(source, name)


def _of_outcome(setup: PlainSetup, tables: Tables, index: int) -> Iterator[Issue]:
    sources = [Source.open(setup, tables, side, index) for side in SIDES]
    for source in sources:
        yield from column_questions.about_reading(source)
    patients = read_patients(sources, [], [])
    yield from (*patients.issues, *about_direction(setup, index, list(patients.outcome.levels.words.values())))


def _of_covariates(setup: PlainSetup, tables: Tables) -> Iterator[Issue]:
    sources, readable = [Source.open(setup, tables, side, 0) for side in SIDES], []
    for name in setup.covariates:
        try:
            variable = read_covariate(sources, name)
        except SetupError as error:
            yield error.issue
            continue
        readable.append(name)
        yield from (*variable.issues, *word_questions.for_covariate(setup, variable.covariate))
    yield from column_questions.about_timing(sources[0], readable)
