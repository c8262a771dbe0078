"""Options name a column once, by the trial's name. This finds it in each file."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from dashboard.commands.values import Scoped
from och_core import Setup
from och_core.domain.labels import find_column, label_key, labels_of, matching_columns, name_key
from och_core.limits import MAX_OUTCOME_LEVELS
from och_core.setup import Side

FILE_ROLES = ("treatment", "patient", "visit")
OUTCOME_ROLES = ("column", "baseline", "event")


@dataclass(frozen=True)
class Files:
    """The two tables, and the cohort's names by the `name_key` of the trial's."""

    tables: Mapping[Side, pd.DataFrame]
    renamed: Mapping[str, str]

    def own(self, side: Side, name: str) -> str:
        return self.renamed.get(name_key(name), name) if side == "cohort" else name

    def having(self, value: Scoped, name: str) -> dict[Side, str]:
        """The files that a value is about and that have its column, with their names for it. One at least must."""
        names = {side: self.own(side, name) for side in value.sides}
        found = {side: own for side, own in names.items() if matching_columns(self.tables[side], own)}
        if not found:
            side = value.sides[-1]
            find_column(self.tables[side], names[side], side)  # Raises the error that lists the columns.
        return found

    def holds(self, side: Side, name: str | None, label: str) -> bool:
        return label_key(label) in map(label_key, self.labels(side, name))

    def labels(self, side: Side, name: str | None) -> list[str]:
        """A column's labels, so that one with a comma in it is not taken for a list."""
        table = self.tables[side]
        columns = [table[found] for found in matching_columns(table, name or "")[:1]]
        return list(labels_of(*columns).values()) if columns and columns[0].nunique() <= MAX_OUTCOME_LEVELS else []


def cohort_names(setup: Setup) -> dict[str, str]:
    """The cohort's names that a set-up knows already."""
    both = [(name, setup.name_in("cohort", name)) for name in setup.covariates]
    return {name_key(ours): theirs for ours, theirs in (*both, *_same_roles(setup)) if ours and theirs}


def _same_roles(setup: Setup) -> Iterator[tuple[str | None, str | None]]:
    for role in FILE_ROLES:
        yield getattr(setup.trial, role), getattr(setup.cohort, role)
    for outcome in setup.outcomes:
        for role in OUTCOME_ROLES:
            yield getattr(outcome.trial, role), getattr(outcome.cohort, role)


def with_cohort_names(setup: Setup, renamed: Mapping[str, str]) -> Setup:
    """A saved set-up, for a cohort whose columns have been renamed since."""

    def changes(ours: object, theirs: object, roles: tuple[str, ...]) -> dict[str, str]:
        keys = {role: name_key(getattr(ours, role) or getattr(theirs, role) or "") for role in roles}
        return {role: renamed[key] for role, key in keys.items() if key in renamed}

    old = cohort_names(setup)
    setup = setup.with_file("cohort", **changes(setup.trial, setup.cohort, FILE_ROLES))
    for index, outcome in enumerate(setup.outcomes):
        setup = setup.with_outcome(index, "cohort", **changes(outcome.trial, outcome.cohort, OUTCOME_ROLES))
    for name in setup.covariates:
        if name_key(name) in renamed:
            setup = setup.with_column(name, cohort=renamed[name_key(name)])

    # What was said of a column's values goes with it.
    moved = {name_key(old.get(key, key)): name for key, name in renamed.items()}
    file = setup.cohort
    return setup.with_file(
        "cohort",
        recode=tuple(replace(one, column=moved.get(name_key(one.column), one.column)) for one in file.recode),
        keep=tuple((moved.get(name_key(name), name), values) for name, values in file.keep),
        multiply=tuple((moved.get(name_key(name), name), factor) for name, factor in file.multiply),
    )
