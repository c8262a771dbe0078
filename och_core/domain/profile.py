"""Everything about a study that outlives its rows: names, ranges, rules and counts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from och_core.arrays import Floats, Mask
from och_core.domain.covariates import Covariate, as_table
from och_core.domain.follow_up import FollowUp
from och_core.domain.labels import find_column, matching_columns
from och_core.domain.missing import Imputer
from och_core.domain.numbers import resolution
from och_core.domain.reported import Reported
from och_core.domain.rules import Rule, exclusions
from och_core.domain.scale import OutcomeLabels, Scale
from och_core.domain.support import Support, equal_rows
from och_core.errors import InputError

Patients: TypeAlias = pd.DataFrame | pd.Series | Mapping[str, Any]
Status = Literal["eligible", "uncertain", "excluded", "beyond trial", "unsupported"]
PerArm = tuple[int, int]


@dataclass(frozen=True)
class Flow:
    """Who of one file was analysed, CONSORT style. Pairs are (control, treated)."""

    in_file: int
    other_arm: int
    no_arm: int
    in_arms: PerArm
    removed_by_rule: tuple[PerArm, ...]
    missing_outcome: PerArm
    missing_baseline: PerArm
    missing_covariate: PerArm
    analysed: PerArm


@dataclass(frozen=True)
class Span:
    """A covariate's range in steps, and its typical value in the cohort."""

    low: float
    high: float
    step: float
    typical: float

    @classmethod
    def of(cls, covariate: Covariate, trial: Floats, cohort: Floats) -> "Span":
        cohort = cohort[~np.isnan(cohort)]
        if not covariate.is_numeric:
            return cls(0.0, len(covariate.levels) - 1.0, 1.0, float(np.bincount(cohort.astype(int)).argmax()))
        known = np.concatenate([trial[~np.isnan(trial)], cohort])
        step = resolution(known)
        in_steps = (math.floor(known.min() / step), math.ceil(known.max() / step), 1, round(np.median(cohort) / step))
        return cls(*(float(f"{count * step:.12g}") for count in in_steps))


@dataclass(frozen=True)
class Eligibility:
    """Where a patient stands, and the rules or values that put them there."""

    status: Status
    reasons: tuple[str, ...] = ()


@dataclass(frozen=True)
class Profile:
    """A study without its patients.

    `baseline_covariate` is the position of the current score, if any. `trial_only` marks an outcome that the
    cohort lacks, and `follow_up` a time to an event. `adjusters` are the cohort's own columns that are adjusted for.
    `clusters` counts those of the trial and of the cohort, or is zero. `reported` takes the place of the trial's rows.
    `none_in_trial` marks a yes/no outcome that nobody in the trial had. It is then `trial_only` too.
    """

    title: str
    arms: tuple[str, str]
    outcome: OutcomeLabels
    scale: Scale
    covariates: tuple[Covariate, ...]
    spans: tuple[Span, ...]
    rules: tuple[Rule, ...]
    has_baseline: bool
    baseline_covariate: int | None
    trial_source: str
    cohort_source: str
    trial_flow: Flow
    cohort_flow: Flow
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    imputer: Imputer
    trial_support: Support
    cohort_support: tuple[Support, Support]
    trial_only: bool = False
    follow_up: FollowUp | None = None
    adjusters: tuple[Covariate, ...] = ()
    clusters: tuple[int, int] = (0, 0)
    reported: Reported | None = None
    none_in_trial: bool = False

    def position(self, name: str) -> int | None:
        """Which covariate has this name."""
        return next((j for j, covariate in enumerate(self.covariates) if covariate.name == name), None)

    def describe_rule(self, rule: Rule) -> str:
        return rule.in_words(self.covariates)

    def table(self, values: Floats) -> pd.DataFrame:
        """The reverse of `read`."""
        return as_table(self.covariates, values)

    def typical_patient(self) -> pd.DataFrame:
        """The cohort's median of each number and its commonest category."""
        return self.table(np.array([[span.typical for span in self.spans]]))

    def only(self, position: int, points: Floats) -> Floats:
        """Patients of whom nothing is known but one covariate."""
        return np.where(np.arange(len(self.covariates)) == position, points[:, None], np.nan)

    @property
    def named_by_rules(self) -> list[int]:
        """The positions of the covariates that some rule mentions."""
        names = {name for rule in self.rules for name in rule.columns}
        return [j for j, covariate in enumerate(self.covariates) if covariate.name in names]

    def turns_away(self, values: Floats) -> Mask:
        """Which of these patients the rules would have kept out of the trial."""
        return np.any([np.zeros(len(values), dtype=bool), *exclusions(self.rules, self.covariates, values)], axis=0)

    def read(self, patients: Patients) -> Floats:
        """Patients by covariates, from a table or from one patient's mapping. NaN is unknown."""
        if isinstance(patients, pd.Series | Mapping):
            single = all(np.ndim(value) == 0 for _, value in patients.items())
            patients = pd.DataFrame([dict(patients)] if single else dict(patients))
        if not isinstance(patients, pd.DataFrame):
            raise InputError("Give the patients as a table (DataFrame) with a column for each covariate.")
        return np.column_stack([_read_covariate(covariate, patients) for covariate in self.covariates])

    def eligibility(self, values: Floats) -> list[Eligibility]:
        """Each patient's standing. Lack of support in the cohort outranks everything else."""
        findings: list[tuple[Status, np.ndarray, str]] = []
        gaps = [support.gaps(values, self.covariates) for support in self.cohort_support]
        for j, what in enumerate([*(covariate.label for covariate in self.covariates), "combination of values"]):
            control, treated = gaps[0][:, j], gaps[1][:, j]
            findings += [
                ("unsupported", control & treated, f"this {what}"),
                ("unsupported", control & ~treated, f"this {what} on {self.arms[0]}"),
                ("unsupported", treated & ~control, f"this {what} on {self.arms[1]}"),
            ]
        findings += [("excluded", r.turns_away(self.covariates, values), self.describe_rule(r)) for r in self.rules]
        outside = self.trial_support.never_had(values, self.covariates)
        findings += [("beyond trial", outside[:, j], c.label) for j, c in enumerate(self.covariates)]
        findings += [("uncertain", r.may_turn_away(self.covariates, values), self.describe_rule(r)) for r in self.rules]

        def judge(found: np.ndarray) -> Eligibility:
            hits = [findings[i] for i in np.flatnonzero(found)]
            if not hits:
                return Eligibility("eligible")
            return Eligibility(hits[0][0], tuple(why for status, _, why in hits if status == hits[0][0]))

        # Many patients share a pattern of findings, so each pattern is judged once.
        table = np.column_stack([rows for _, rows, _ in findings])
        verdicts = np.empty(len(table), dtype=object)
        for rows in equal_rows(table):
            verdicts[rows] = judge(table[rows[0]])
        return verdicts.tolist()


def _read_covariate(covariate: Covariate, patients: pd.DataFrame) -> Floats:
    if covariate.optional and not matching_columns(patients, covariate.name):
        return np.full(len(patients), np.nan)
    return covariate.read(find_column(patients, covariate.name, "patient table"), "patient table")
