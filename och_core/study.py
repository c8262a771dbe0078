"""The two doors to building, each of which leads to the other: a `Setup`, and the `Study` that it makes."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeAlias

import pandas as pd

from och_core.arrays import Mask
from och_core.building import rewording
from och_core.building.keywords import setup_of
from och_core.building.novelty import remembering
from och_core.building.published.studies import (
    as_published,
    build_from_paper,
    needs_with_paper,
    review_from_paper,
    with_paper,
)
from och_core.building.review import review
from och_core.building.sources import Source, Table, Tables, as_table, checked_table
from och_core.building.steps import Built, build_each
from och_core.building.unadjusted import Unadjusted
from och_core.building.word_questions import for_event
from och_core.domain.profile import Profile
from och_core.domain.records import Records
from och_core.domain.rules import Rule
from och_core.domain.scale import Kind, OutcomeType
from och_core.errors import InputWarning
from och_core.setup import toml_file
from och_core.setup.completeness import needs
from och_core.setup.fit_key import fit_key
from och_core.setup.issues import Issue
from och_core.setup.mirroring import mirrored
from och_core.setup.parts import FurtherEvent, Side
from och_core.setup.plain import PlainSetup
from och_core.setup.published import PublishedTrial

Trial: TypeAlias = Table | PublishedTrial | None


class Study:
    """A randomised trial and an observational cohort, validated once.

    The keywords are a short way to write a `Setup` of one outcome. A column that is optional, such as `cluster` or
    `entry`, is used in each table that has it, and one at least must.

    Parameters
    ----------
    trial, cohort
        The two tables. They are not modified. The trial may be a `PublishedTrial`; names are then the cohort's.
    treatment, control, treated
        The column that holds the arm, and the two arms to compare. A list pools several arms into one.
        Other arms are left out.
    covariates
        Columns known before treatment: numeric, yes/no or categorical.
    adjust_for
        The cohort's own columns that were known before treatment, such as frailty: up to 200 numbers or categories,
        with blanks. The trial need not have them, and they are never sliders. The paper's methods ignore them.
    outcome, baseline
        The outcome after and before treatment. Without `baseline` or `time` the cohort has one
        time step. The trial may lack the baseline.
    time, before, after
        For one row per visit: the visit column and its two values. A trial without the column
        is all "after". If only one table has a row per visit, give `baseline` too, for the other.
        Without `before`, a table of visits may have the `baseline` in a column.
    patient
        A column that identifies patients, so that their rows are paired and counted once. In a
        table that lacks it, each row is another patient.
    cluster, weight
        A column of groups whose patients are not independent; and one that says how many patients a row stands for.
    rules
        Exclusion criteria, as `Rule` or as text such as "age above 65" or "age above 65 and sex is M".
        They narrow the trial only.
    current_score
        Also use each patient's own baseline as a covariate.
    categorical
        Covariates, or columns to adjust for, whose numbers are codes.
    bands, or_more
        Columns whose numbers are cut into the other table's bands, or {column: labels}; and {column: number}, where
        that number stands for all above it, as "90 or more".
    cohort_columns, cohort_arms, recode
        The cohort's own column names, as {trial's: cohort's}; its labels for control and treated;
        and its other labels, as {column: {cohort's: trial's}}.
    outcome_type, outcome_levels, bounds
        Override the detected type; order an outcome in words, lowest first; give the lowest and
        highest possible value.
    keep, missing
        As {column: values}: use only the rows with these values; take these values as missing.
    outcome_yes
        The outcome's values that count as yes. All others count as no.
    is_change, cohort_is_change
        Whether the outcome is a change from baseline, and whether it is in the cohort, if that differs.
    event, horizon, event_value, cohort_event_value, cohort_unit, event_name, event_free
        For a time to an event, which `outcome` then holds, in the `unit` of time: the column that says whether
        the event happened; how far to look; the values that mean the event; the cohort's unit, if it differs; and
        words for the event and for its absence.
    competing_value, cohort_competing_value, competing_name
        The values of `event` that mean another event, which rules this one out; and words for it.
    further_events
        A list of (time, event) or (time, event, values). The outcome is whichever event comes first. One that rules
        the outcome out is (time, event, values, True).
    blank_is_no_event
        Whether a blank in `event` means that it did not happen, rather than unknown.
    start, last_contact, follow_up_ends, cohort_follow_up_ends
        The date that time counts from, if `outcome` holds dates. Where `outcome` is blank, follow-up ended at the
        column `last_contact`, or else at the time `follow_up_ends`.
    entry
        When each row came under observation: a late entry, or the start of a period.
    treatment_start, landmark
        When treatment began, if that can be after time zero; and the time at which it is judged.
    exposure
        The time at risk over which `outcome` counts events. The outcome is then their rate.
    better_word
        For an outcome of two words, the one that is better. It replaces `higher_is_better`.
    outcome_name, unit, time_point, higher_is_better, kind, arm_names, labels, title, trial_source, cohort_source
        Words for the page and the handout. `labels` maps covariates to their names on screen.

    Attributes
    ----------
    profile : Profile
        Names, ranges, rules, counts per arm, warnings and notes.
    trial, cohort : Sample
        The patients analysed.
    setup : Setup
        The set-up, which now also knows the categories in the two tables.
    issues : tuple of Issue
        The `warnings` as data, with the ways to settle them.
    others : tuple of Study
        The studies of a set-up's further outcomes.

    Warns
    -----
    InputWarning
        For each open question: how something ambiguous was taken.

    Raises
    ------
    InputError
        If the tables cannot be used as described.
    """

    def __init__(
        self,
        trial: pd.DataFrame | PublishedTrial,
        cohort: pd.DataFrame,
        *,
        treatment: str,
        control: Any,
        treated: Any,
        covariates: Iterable[str],
        outcome: str,
        baseline: str | None = None,
        time: str | None = None,
        before: Any = None,
        after: Any = None,
        patient: str | None = None,
        rules: Iterable[Rule | str] = (),
        current_score: bool = False,
        categorical: Iterable[str] = (),
        cohort_columns: Mapping[str, str] | None = None,
        cohort_arms: tuple[Any, Any] | None = None,
        recode: Mapping[str, Mapping[Any, Any]] | None = None,
        outcome_type: OutcomeType | None = None,
        outcome_levels: Sequence[Any] | None = None,
        bounds: tuple[float, float] | None = None,
        outcome_name: str | None = None,
        unit: str = "",
        time_point: str = "",
        higher_is_better: bool | None = None,
        arm_names: tuple[str, str] | None = None,
        labels: Mapping[str, str] | None = None,
        title: str = "",
        trial_source: str = "",
        cohort_source: str = "",
        kind: Kind = "benefit",
        keep: Mapping[str, Any] | None = None,
        missing: Mapping[str, Any] | None = None,
        outcome_yes: Any = None,
        is_change: bool | None = None,
        cohort_is_change: bool | None = None,
        event: str | None = None,
        horizon: float | None = None,
        event_value: Any = None,
        cohort_event_value: Any = None,
        cohort_unit: str = "",
        event_name: str = "",
        event_free: str = "",
        adjust_for: Iterable[str] = (),
        competing_value: Any = None,
        entry: str | None = None,
        start: str | None = None,
        cluster: str | None = None,
        weight: str | None = None,
        exposure: str | None = None,
        better_word: Any = None,
        competing_name: str = "",
        cohort_competing_value: Any = None,
        further_events: Iterable[FurtherEvent | tuple[Any, ...]] = (),
        last_contact: str | None = None,
        follow_up_ends: float | None = None,
        cohort_follow_up_ends: float | None = None,
        blank_is_no_event: bool | None = None,
        treatment_start: str | None = None,
        landmark: float | None = None,
        bands: Iterable[str] | Mapping[str, Sequence[str]] = (),
        or_more: Mapping[str, float] | None = None,
    ) -> None:
        keywords = {name: value for name, value in locals().items() if name not in ("self", "trial", "cohort")}
        setup = Setup.from_keywords(trial, cohort, **keywords)
        self._take(setup, _built(setup, trial, cohort, None))
        self.warn()

    @classmethod
    def of(cls, setup: "Setup", trial: Trial, cohort: Table | None, outcome: int | None = None) -> Self:
        """As `Setup.study`, but it issues no warnings."""
        setup, trial, cohort = _with_trial(setup, trial, cohort)
        return cls.__new__(cls)._take(setup, _built(setup, trial, cohort, outcome))

    def _take(self, setup: "Setup", outcomes: Sequence[Built]) -> Self:
        own, *others = outcomes
        self.setup = Setup.of(remembering(setup, (category for built in outcomes for category in built.categories)))
        self.profile, self.trial, self.cohort, self.issues = own.profile, own.trial, own.cohort, own.issues
        self._whole_trial = own.whole_trial
        self.others: tuple[Study, ...] = tuple(Study.__new__(Study)._take(self.setup, [built]) for built in others)
        return self

    def warn(self, stacklevel: int = 3) -> None:
        """Issue an `InputWarning` for each open question."""
        questions = [issue for study in (self, *self.others) for issue in study.issues if issue.severity == "question"]
        questions += [issue for index in range(len(self.setup.outcomes)) for issue in for_event(self.setup, index)]
        for text in dict.fromkeys(issue.in_python for issue in questions):
            warnings.warn(text, InputWarning, stacklevel=stacklevel)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What reads cleanly but is probably wrong."""
        return self.profile.warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """How the outcome is counted, and who was left out or filled in, per arm."""
        return self.profile.notes

    @property
    def turned_away(self) -> Mask:
        """Which patients of `cohort` the rules would have kept out of the trial."""
        return self.profile.turns_away(self.cohort.values)

    @property
    def unadjusted(self) -> Unadjusted:
        """The plain result in each arm, of the trial's patients who are analysed."""
        return self._unadjusted(self.trial)

    @property
    def unadjusted_before_rules(self) -> Unadjusted:
        """The same with those whom the rules remove, as the trial's own paper would have it."""
        return self._unadjusted(self._whole_trial)

    def _unadjusted(self, trial: Records) -> Unadjusted:
        return as_published(self.profile) if self.profile.reported else Unadjusted.of(trial, self.profile)


@dataclass(frozen=True)
class Review:
    """The issues, and the study unless one of them blocks it."""

    issues: tuple[Issue, ...]
    study: Study | None = None


class Setup(PlainSetup):
    """All that is chosen about a study, as `PlainSetup` describes it, with what can be done with that."""

    @classmethod
    def of(cls, plain: PlainSetup) -> Self:
        return cls(**{field.name: getattr(plain, field.name) for field in fields(plain)})

    def study(self, trial: Trial = None, cohort: Table | None = None, outcome: int | None = None) -> Study:
        """The study of two tables, or of two files that are read as the set-up says.

        With a paper, only the cohort is needed. It is the first outcome's, with the others' in `others`; or only
        that of the `outcome` at this position. Open questions are issued as `InputWarning`. Raises `SetupError`, an
        `InputError`, if no study can be made.
        """
        study = Study.of(self, trial, cohort, outcome)
        study.warn()
        return study

    def needs(self) -> tuple[Issue, ...]:
        """What must still be chosen or put right, as far as that shows without the files."""
        return tuple(needs_with_paper(self) if self.published else needs(self))

    def review(self, trial: Trial = None, cohort: Table | None = None) -> Review:
        """All issues, and the study if there can be one. It neither raises nor warns."""
        setup, trial, cohort = _with_trial(self, trial, cohort)
        issues, outcomes = review_from_paper(setup, cohort) if setup.published else review(setup, trial, cohort)
        return Review(issues, Study.__new__(Study)._take(setup, outcomes) if outcomes else None)

    def table(self, side: Side, table: Table, outcome: int | None = None) -> pd.DataFrame:
        """One file's rows that are kept, recoded. Given an `outcome`, only that one's rows."""
        return Source.open(self, {side: as_table(self, side, table)}, side, outcome).prepared()

    def fit_key(self, outcome: int = 0) -> str:
        """A digest that changes when this outcome must be fitted again, and not with words or other outcomes."""
        return fit_key(self.completed(), outcome)

    def reword(self, profile: Profile, outcome: int = 0) -> Profile:
        """An outcome's profile, in this set-up's words."""
        return rewording.reword(self.completed(), profile, outcome)

    def completed(self) -> Self:
        """With a paper, the trial's roles are the cohort's, and need not be written out."""
        return mirrored(self) if self.published else self

    def to_toml(self) -> str:
        return toml_file.dumps(self)

    @classmethod
    def from_toml(cls, text: str | bytes) -> Self:
        """Raises `InputError`, naming the key or the line, for anything that is not a set-up."""
        return toml_file.loads(cls, text)

    def save(self, path: str | PathLike[str]) -> None:
        toml_file.write(Path(path), self.to_toml())

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        return toml_file.read(cls, Path(path))

    @classmethod
    def from_keywords(cls, trial: pd.DataFrame | PublishedTrial, cohort: pd.DataFrame, **keywords: Any) -> Self:
        """What `Study`'s keywords say of these tables. Any of them may be left out."""
        if isinstance(trial, PublishedTrial):
            return cls.of(with_paper(setup_of(checked_table("cohort", cohort), cohort, keywords), trial, cohort))
        return cls.of(setup_of(trial, cohort, keywords))


def _with_trial(setup: Setup, trial: Trial, cohort: Table | None) -> tuple[Setup, Table, Table]:
    """A paper that is given replaces the set-up's. With either, one table is the cohort, and a trial's is ignored."""
    if isinstance(trial, PublishedTrial):
        return replace(setup, published=trial).completed(), cohort, cohort
    return setup.completed(), trial, trial if setup.published and cohort is None else cohort


def _built(setup: Setup, trial: Table, cohort: Table, outcome: int | None) -> list[Built]:
    if setup.published:
        return build_from_paper(setup, as_table(setup, "cohort", cohort), outcome)
    tables: Tables = {"trial": as_table(setup, "trial", trial), "cohort": as_table(setup, "cohort", cohort)}
    return build_each(setup, tables, outcome)
