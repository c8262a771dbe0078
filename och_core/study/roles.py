"""Which column plays which part, in one table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from och_core.errors import InputError
from och_core.study.labels import find_column, label_key, matching_columns, name_key, recoded


@dataclass(frozen=True)
class Roles:
    """The study's names for its columns, which are the trial's."""

    treatment: str
    outcome: str
    covariates: tuple[str, ...]
    baseline: str | None = None
    time: str | None = None
    before: Any = None
    after: Any = None
    patient: str | None = None

    def __post_init__(self) -> None:
        if not self.covariates:
            raise InputError("No covariates were chosen. Choose at least one, such as age.")
        if self.time is not None and (self.after is None or label_key(self.after) == label_key(self.before)):
            raise InputError(
                f"Say which value of '{self.time}' is the visit before treatment and which the visit after "
                "(before, after). They must differ."
            )
        self._check_one_role_each({})

    def check_against(self, trial: "Source", cohort: "Source") -> None:
        """Refuse roles that neither table can fill, and cohort columns that stand for two of the trial's."""
        for name in (self.time, self.patient):
            if name is not None and not (trial.has(name) or cohort.has(name)):
                cohort.column(name)  # Raises the error that lists the columns.
        if self.baseline is not None and trial.has(self.time) and cohort.has(self.time):
            raise InputError(
                "Both a baseline column and a visit column were given. Give the baseline for one row per "
                "patient, or the visit column (time) for one row per visit."
            )
        self._check_one_role_each(cohort.renamed)

    def _check_one_role_each(self, renamed: Mapping[str, str]) -> None:
        single = {"treatment": self.treatment, "outcome": self.outcome, "visit": self.time}
        parts = [*single.items(), ("patient identifier", self.patient)]
        parts += [("covariate", name) for name in self.covariates]
        covariates = [renamed.get(name, name) for name in self.covariates]
        if self.baseline is not None and renamed.get(self.baseline, self.baseline) not in covariates:
            parts.append(("baseline", self.baseline))
        taken: dict[str, str] = {}
        for role, name in parts:
            if name is None:
                continue
            column = renamed.get(name, name)
            if column in taken:
                whose = "The cohort's" if renamed else "The"
                raise InputError(
                    f"{whose} column '{column}' is used twice: as {taken[column]} and as {role}. Give it one role."
                )
            taken[column] = role


@dataclass(frozen=True)
class Source:
    """One of the two tables, with its own spellings of the study's names and labels."""

    where: str
    table: pd.DataFrame
    arms: tuple[Any, Any]
    renamed: Mapping[str, str]
    recoded: Mapping[str, Mapping[Any, Any]]

    def __post_init__(self) -> None:
        if not isinstance(self.table, pd.DataFrame):
            raise InputError(f"The {self.where} must be a table (DataFrame). Read its file with read_table.")
        if self.table.empty:
            raise InputError(f"The {self.where} has no rows. Check that it is the right file and sheet.")
        if label_key(self.arms[0]) == label_key(self.arms[1]):
            raise InputError(f"Both treatments are '{self.arms[0]}'. Choose two different arms.")

    def has(self, name: str | None) -> bool:
        return name is not None and bool(matching_columns(self.table, self.renamed.get(name, name)))

    def column(self, name: str) -> pd.Series:
        column = find_column(self.table, self.renamed.get(name, name), self.where)
        own = (labels for other, labels in self.recoded.items() if name_key(other) == name_key(name))
        return recoded(column, next(own, {}))
