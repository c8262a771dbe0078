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
        if self.time is not None and self.baseline is not None:
            raise InputError(
                "Both a baseline column and a visit column were given. Give the baseline for one row per "
                "patient, or the visit column (time) for one row per visit."
            )
        if self.time is not None and (self.after is None or label_key(self.after) == label_key(self.before)):
            raise InputError(
                f"Say which value of '{self.time}' is the visit before treatment and which the visit after "
                "(before, after). They must differ."
            )
        self._check_one_role_each()

    def _check_one_role_each(self) -> None:
        single = {"treatment": self.treatment, "outcome": self.outcome, "visit": self.time}
        parts = [*single.items(), ("patient identifier", self.patient)]
        parts += [("covariate", name) for name in self.covariates]
        if self.baseline not in self.covariates:
            parts.append(("baseline", self.baseline))
        taken: dict[str, str] = {}
        for role, name in parts:
            if name in taken:
                raise InputError(
                    f"The column '{name}' is used twice: as {taken[name]} and as {role}. Give it one role."
                )
            if name is not None:
                taken[name] = role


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
