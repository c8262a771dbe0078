"""Build and review a set-up that has a paper.

The cohort is read as both files, with the same choices, so that the "trial" is its eligible patients.
What is said of that trial is then dropped, or said of the cohort.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from och_core.building.published.entries import Paper, read_patients
from och_core.building.published.outcomes import as_published, from_paper
from och_core.building.published.stand_ins import about_unused
from och_core.building.review import review
from och_core.building.sources import Table, Tables, as_table
from och_core.building.steps import Built, build_each
from och_core.domain.follow_up import time_unit
from och_core.domain.labels import matching_columns
from och_core.errors import InputError, quoted
from och_core.setup.completeness import needs
from och_core.setup.issues import Issue, Place, SetupError, at
from och_core.setup.mirroring import Plain, mirrored, result_name
from och_core.setup.plain import PlainSetup
from och_core.setup.published import PublishedTrial, Result

__all__ = ["as_published", "build_from_paper", "needs_with_paper", "review_from_paper", "with_paper"]

# Names and values are quoted, and stay as they are.
_THE_TRIAL = re.compile(r"(?<!\w)'.*?'(?!\w)|\b([Tt]he) trial\b")


def with_paper(setup: Plain, paper: PublishedTrial, cohort: pd.DataFrame) -> Plain:
    """A set-up of `Study`'s keywords, with the paper. An outcome that the cohort lacks is the paper's alone."""
    for index, outcome in enumerate(setup.outcomes):
        name = outcome.cohort.column
        if name and not matching_columns(cohort, name) and paper.result(name) != Result():
            if outcome.is_time_to_event:
                raise InputError(f"The cohort has no times '{name}'. Leave out event and horizon, and give its events.")
            setup = setup.with_outcome(index, trial_only=True)
        if len({time_unit(columns.time_unit) for columns in (outcome.trial, outcome.cohort)} - {""}) > 1:
            raise InputError("With a paper, unit and horizon are the cohort's. Give the paper's unit in its Result.")
    if renamed := [column.name for column in setup.columns if column.cohort]:
        raise InputError(f"With a paper, all names are the cohort's own. Use its names for {quoted(renamed)}.")
    return mirrored(replace(setup, published=paper))


def needs_with_paper(setup: PlainSetup) -> Iterator[Issue]:
    yield from _of_the_cohort(needs(mirrored(setup)))
    yield from _lacking(setup)


def build_from_paper(setup: PlainSetup, cohort: pd.DataFrame, outcome: int | None = None) -> list[Built]:
    """Raises SetupError for the first thing that makes a study impossible."""
    setup = mirrored(setup)
    try:
        outcomes = build_each(setup, _tables(setup, cohort), outcome)
    except SetupError as error:
        issues, outcomes = _of_the_cohort([error.issue]), []
    else:
        indices = range(len(setup.outcomes)) if outcome is None else [outcome]
        issues, outcomes = _finished(setup, cohort, dict(zip(indices, outcomes, strict=True)))
    for issue in (issue for issue in issues if issue.blocks):
        raise SetupError(issue.text, issue.place, issue.options, issue.hint)
    return outcomes


def review_from_paper(setup: PlainSetup, cohort: Table) -> tuple[tuple[Issue, ...], list[Built]]:
    """The issues, and each outcome's study unless one of them blocks it."""
    setup = mirrored(setup)
    try:
        tables = _tables(setup, as_table(setup, "cohort", cohort))
    except SetupError as error:
        return (error.issue,), []
    issues, outcomes = review(setup, tables["trial"], tables["cohort"])
    of_paper, outcomes = _finished(setup, tables["cohort"], dict(enumerate(outcomes)))
    return (*_of_the_cohort(_without_placeholders(setup, issues)), *of_paper), outcomes


def _tables(setup: PlainSetup, cohort: pd.DataFrame) -> Tables:
    """Reading needs a column for an outcome that only the paper has. Its values are dropped before any use."""
    trial = cohort.copy(deep=False)
    for outcome in (outcome for outcome in setup.outcomes if outcome.trial_only and outcome.trial.column):
        low, high = outcome.bounds or (0, 1)
        trial[outcome.trial.column] = np.random.default_rng(0).uniform(low, high, len(trial))
    return {"trial": trial, "cohort": cohort}


def _lacking(setup: PlainSetup) -> Iterator[Issue]:
    paper = setup.published
    assert paper is not None
    if not all(paper.counts):
        yield Issue("needed", Place("paper"), "Enter how many patients each arm of the trial had.")
    outcomes = mirrored(setup).outcomes
    for index in range(len(outcomes)):
        name = result_name(outcomes, index)
        if name and not (paper.result(name).arm_forms or paper.result(name).estimate_forms):
            hint = f"Its results are for {quoted(paper.results)}." if paper.results else ""
            yield Issue(
                "needed", Place("paper", None, index, "arms"), f"Enter the paper's result for '{name}'.", hint=hint
            )


def _finished(setup: PlainSetup, cohort: pd.DataFrame, outcomes: dict[int, Built]) -> tuple[list[Issue], list[Built]]:
    """The issues of the paper's figures, and the studies of these outcomes if all of them can be made."""
    assert setup.published is not None
    issues = [issue for issue in _lacking(setup) if not outcomes or issue.place.outcome in (None, *outcomes)]
    if not all(setup.published.counts):
        return issues, []
    try:
        with at("paper"):
            paper = Paper(setup, read_patients(setup.published.counts))
    except SetupError as error:
        return [error.issue, *issues], []
    unused, studies = list(about_unused(paper, [str(name) for name in cohort.columns])), []
    for index, built in outcomes.items():
        notes = tuple(note for note in built.profile.notes if _said_of_cohort(note) == note)
        found, study = from_paper(paper, index, replace(built, profile=replace(built.profile, notes=notes)))
        issues += found
        if study:
            own = (*_of_the_cohort(_without_placeholders(setup, built.issues)), *unused, *found)
            profile = replace(study.profile, warnings=tuple(dict.fromkeys(issue.in_python for issue in own)))
            categories = tuple(category for category in built.categories if category[0].side == "cohort")
            studies.append(replace(study, profile=profile, issues=own, categories=categories))
    distinct = list({(issue.place, issue.text): issue for issue in (*issues, *unused)}.values())
    return distinct, studies if len(studies) == len(outcomes) else []


def _without_placeholders(setup: PlainSetup, issues: Sequence[Issue]) -> Iterator[Issue]:
    only = [index for index, outcome in enumerate(setup.outcomes) if outcome.trial_only]
    return (i for i in issues if i.blocks or i.place.outcome not in only or i.place.control == "direction")


def _of_the_cohort(issues: Iterable[Issue]) -> list[Issue]:
    """Each issue once. A doubt placed in the trial repeats the cohort's, or holds only for a randomised file."""
    kept: dict[str, Issue] = {}
    for issue in (issue for issue in issues if issue.blocks or issue.place.side != "trial"):
        text, place = _said_of_cohort(issue.text), issue.place
        if issue.blocks:
            issue = replace(issue, text=text, place=replace(place, side=place.side and "cohort"))
        # A doubt about a column that both files share is raised for each, the cohort's last.
        if not (place.side == "trial" and text in kept):
            kept[text] = issue
    return list(kept.values())


def _said_of_cohort(text: str) -> str:
    return _THE_TRIAL.sub(lambda match: f"{match[1]} cohort" if match[1] else match[0], text)
