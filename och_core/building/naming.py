"""Keywords and options name a column once, by the trial's name. This finds it in each file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from och_core.domain.labels import find_column, label_key, labels_of, matching_columns, name_key
from och_core.errors import InputError, quoted
from och_core.limits import MAX_OUTCOME_LEVELS
from och_core.setup.parts import Side
from och_core.setup.plain import PlainSetup

FILE_ROLES = ("treatment", "patient", "visit", "cluster", "weight")
OUTCOME_ROLES = ("column", "baseline", "event", "start", "last_contact", "entry", "treatment_start", "exposure")


@dataclass(frozen=True)
class Files:
    """The two tables, and the cohort's names by the `name_key` of the trial's."""

    tables: Mapping[Side, pd.DataFrame]
    renamed: Mapping[str, str]

    def own(self, side: Side, name: object) -> str:
        return self.renamed.get(name_key(name), str(name)) if side == "cohort" else str(name)

    def has(self, side: Side, name: str) -> bool:
        return bool(matching_columns(self.tables[side], self.own(side, name)))

    def having(self, sides: Sequence[Side], name: str) -> dict[Side, str]:
        """Those of these files that have a column, with their names for it. One at least must."""
        if found := {side: self.own(side, name) for side in sides if self.has(side, name)}:
            return found
        side, last = sides[-1], self.tables[sides[-1]]
        nor = ", nor has the trial" * (len(sides) > 1 and self.tables["trial"] is not last)
        raise InputError(
            f"The {side} has no column '{self.own(side, name)}'{nor}. Its columns are {quoted(last.columns, 12)}. "
            "Choose one of those, or check the spelling."
        )

    def column(self, side: Side, name: str) -> pd.Series:
        return find_column(self.tables[side], name, side)

    def holds(self, side: Side, name: str | None, label: str) -> bool:
        return label_key(label) in map(label_key, self.labels(side, name))

    def labels(self, side: Side, name: str | None) -> list[str]:
        """A column's labels, by the file's own name for it. None, if they are too many to choose among."""
        table = self.tables[side]
        columns = [table[found] for found in matching_columns(table, name or "")[:1]]
        return list(labels_of(*columns).values()) if columns and columns[0].nunique() <= MAX_OUTCOME_LEVELS else []


def cohort_names(setup: PlainSetup) -> dict[str, str]:
    """The cohort's names that a set-up knows already."""
    both = [(name, setup.name_in("cohort", name)) for name in setup.covariates]
    return {name_key(ours): theirs for ours, theirs in (*both, *_same_roles(setup)) if ours and theirs}


def _same_roles(setup: PlainSetup) -> Iterator[tuple[str | None, str | None]]:
    for role in FILE_ROLES:
        yield getattr(setup.trial, role), getattr(setup.cohort, role)
    for outcome in setup.outcomes:
        for role in OUTCOME_ROLES:
            yield getattr(outcome.trial, role), getattr(outcome.cohort, role)


def with_cohort_names(setup: PlainSetup, renamed: Mapping[str, str]) -> PlainSetup:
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
    setup = replace(setup, adjust_for=tuple(moved.get(name_key(name), name) for name in setup.adjust_for))
    return setup.with_file(
        "cohort",
        recode=tuple(replace(one, column=moved.get(name_key(one.column), one.column)) for one in file.recode),
        keep=tuple((moved.get(name_key(name), name), values) for name, values in file.keep),
        bands=tuple((moved.get(name_key(name), name), labels) for name, labels in file.bands),
        or_more=tuple((moved.get(name_key(name), name), number) for name, number in file.or_more),
        multiply=tuple((moved.get(name_key(name), name), factor) for name, factor in file.multiply),
    )
