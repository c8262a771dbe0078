"""One record per patient, whether the table has one row per patient or one per visit."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Self

import numpy as np
import pandas as pd

from och_core.arrays import Floats, Ints, Mask, chunks
from och_core.domain.covariates import Covariate
from och_core.domain.missing import Imputer

OTHER_ARM = 2
COMPETING = 2


@dataclass(frozen=True)
class Records:
    """Patients' covariate values, arm (0 control, 1 treated) and outcomes. NaN is unknown.

    For a time to an event, `after` is the time, and `event` is 1 if it ended in the event, `COMPETING` if in a
    competing one, and 0 if in neither. The patient was at risk from `entry`. A rate was observed over its `exposure`.
    `cluster` numbers groups of patients, and `recorded` has the values of the columns that are adjusted for.
    """

    values: Floats
    arm: Floats
    before: Floats
    after: Floats
    event: Floats | None = field(default=None, kw_only=True)
    entry: Floats | None = field(default=None, kw_only=True)
    exposure: Floats | None = field(default=None, kw_only=True)
    cluster: Floats | None = field(default=None, kw_only=True)
    recorded: Floats | None = field(default=None, kw_only=True)

    def __len__(self) -> int:
        return len(self.arm)

    def __getitem__(self, rows: Mask | Ints | slice) -> Self:
        columns = {part.name: getattr(self, part.name) for part in fields(self)}
        return replace(self, **{name: column[rows] for name, column in columns.items() if column is not None})

    @property
    def has_before(self) -> Mask:
        return ~np.isnan(self.before)

    @property
    def cluster_count(self) -> int:
        return 0 if self.cluster is None else len(np.unique(self.cluster))

    def has_after(self, arm: int | None = None) -> Mask:
        measured = ~np.isnan(self.after)
        return measured if arm is None else measured & (self.arm == arm)

    def per_arm(self, rows: Mask) -> tuple[int, int]:
        """How many of the marked patients each arm has."""
        return int(np.sum(rows & (self.arm == 0))), int(np.sum(rows & (self.arm == 1)))

    def fixed_order(self, rows: Mask | None = None) -> Ints:
        """The marked rows, or all, sorted by content, so that no result depends on the order of a file's rows."""
        recorded = None if self.recorded is None else _checksums(self.recorded)
        ties = [part for part in (recorded, self.cluster, self.exposure, self.entry, self.event) if part is not None]
        order = np.lexsort((*ties, self.before, self.after, *self.values.T[::-1], self.arm))
        return order if rows is None else order[rows[order]]

    def in_fixed_order(self, rows: Mask | None = None) -> Self:
        return self[self.fixed_order(rows)]


def _checksums(values: Floats) -> Ints:
    """A number for each row that tells it from other rows. In parts, since the table may be large."""
    factors = 2 * np.random.default_rng(0).integers(2**62, size=values.shape[1], dtype=np.uint64) + 1
    parts = (np.nan_to_num(values[rows].astype(np.float32), nan=np.inf) for rows in chunks(len(values), 20_000))
    return np.concatenate([part.view(np.uint32) @ factors for part in parts])


@dataclass(frozen=True)
class Sample(Records):
    """Records with their design matrix `x`, in which unknown covariates are filled in."""

    x: Floats

    @classmethod
    def of(cls, records: Records, imputer: Imputer, covariates: Sequence[Covariate]) -> "Sample":
        x = imputer.fill(records.values, covariates)
        return cls(**{part.name: getattr(records, part.name) for part in fields(Records)}, x=x)


def merge_rows(rows: Records, visit: Floats, patient: Ints) -> Records:
    """One record for each patient, with the average of their outcomes. `visit` is 0 before, 1 after, or NaN."""
    if np.array_equal(patient, np.arange(len(rows))):
        return rows
    # Covariates should predate treatment, so the visit before counts first and the follow-up last.
    stage = np.select([visit == 0, visit == 1], [0, 2], default=1)
    ties = [
        part
        for part in (rows.cluster, None if rows.recorded is None else _checksums(rows.recorded))
        if part is not None
    ]
    order = np.lexsort((*ties, *rows.values.T, stage))
    values = pd.DataFrame(rows.values[order]).groupby(patient[order]).first()
    outcomes = pd.DataFrame({"before": rows.before, "after": rows.after}).groupby(patient).mean()

    # The arm at follow-up is the one that the outcome belongs to. Two arms there mean neither.
    arms = pd.DataFrame({"after": np.where(visit == 1, rows.arm, np.nan), "any": rows.arm}).groupby(patient)
    lowest, highest = arms.min(), arms.max()
    agreed = lowest.mask(lowest < highest, OTHER_ARM)
    columns = (values, agreed["after"].fillna(agreed["any"]), outcomes["before"], outcomes["after"])
    event = None if rows.event is None else pd.Series(rows.event).groupby(patient).max().to_numpy()

    def first(part: Floats | None) -> Floats | None:
        """Each patient's first known value, a column at a time to spare memory."""
        if part is None:
            return None
        columns, owner = part.reshape(len(part), -1), patient[order]
        firsts = np.empty((patient.max() + 1, columns.shape[1]), dtype=part.dtype)
        for j, column in enumerate(columns.T):
            firsts[:, j] = pd.Series(column[order]).groupby(owner).first()
        return firsts.reshape(-1, *part.shape[1:])

    merged = Records(*(column.to_numpy(dtype=float) for column in columns), event=event, entry=first(rows.entry))
    return replace(merged, exposure=first(rows.exposure), cluster=first(rows.cluster), recorded=first(rows.recorded))


def agreed_by_copies(rows: Records, patient: Ints) -> Records:
    """One record for each patient, with a blank wherever their imputed copies differ."""
    firsts, owner = np.unique(patient, return_index=True, return_inverse=True)[1:]
    records = rows[firsts]
    for name in ("values", "arm", "before", "after", "event", "recorded"):
        if (part := getattr(rows, name)) is not None:
            row, *column = np.nonzero(part != part[firsts][owner])
            getattr(records, name)[owner[row], *column] = np.nan
    return records if records.event is None else replace(records, after=records.after + 0 * records.event)


def number_patients(identifiers: pd.Series, visit: Floats) -> Ints:
    """A number for each row's patient. A row without an identifier is a patient of its own."""
    if pd.api.types.is_numeric_dtype(identifiers):
        patient = pd.factorize(identifiers)[0]
    else:
        written = identifiers.astype("string").str.strip().replace("", None)
        patient, folded = (pd.factorize(text)[0] for text in (written, written.str.casefold()))
        # "p1" and "P1" are one patient, unless both were seen at the same visit.
        if folded.max() < patient.max() and count_repeated(folded, visit) == count_repeated(patient, visit):
            patient = folded
    anonymous = patient < 0
    patient[anonymous] = patient.max() + 1 + np.arange(anonymous.sum())
    return patient


def count_repeated(patient: Ints, visit: Floats) -> int:
    """How many patients have several rows for the visit before, or for the visit after."""
    counts = [np.bincount(patient[(visit == v) & (patient >= 0)], minlength=patient.max() + 1) for v in (0, 1)]
    return int(np.sum(np.maximum(*counts) > 1))
