"""One record per patient, whether a file has a row for each patient, visit or period of follow-up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from och_core.arrays import Floats, Ints, Mask
from och_core.building.arms import read_arms
from och_core.building.imputations import is_unfilled
from och_core.building.measures import Measured
from och_core.building.periods import about_switches, ends_at_switch, join_periods
from och_core.building.row_questions import about_rows, is_ignored, several_times
from och_core.building.sources import Source
from och_core.clues.free_columns import FreeColumns
from och_core.clues.rows import Finding, RowSurvey
from och_core.domain.labels import codes_of, label_key, labels_of, name_key
from och_core.domain.records import Records, agreed_by_copies, count_repeated, merge_rows, number_patients
from och_core.errors import InputError, counted, quoted
from och_core.setup.issues import Issue, at


@dataclass(frozen=True)
class Gathered:
    """A table's records; the first of its `rows` that each comes from; and which are `due` a follow-up outcome.

    `repeated` counts the patients who had more than one outcome at a visit.
    """

    records: Records
    rows: Ints
    due: Mask
    notes: tuple[str, ...] = ()
    issues: tuple[Issue, ...] = ()
    repeated: int = 0

    @property
    def may_be_dependent(self) -> bool:
        """Whether an open question leaves patients counted several times, so that chance cannot be judged."""
        return any(i.severity == "question" and i.place.control in ("rows", "patient", "cluster") for i in self.issues)

    def without(self, left_out: Mask, note: str) -> Self:
        kept, notes = ~left_out, (*self.notes, note)
        return replace(self, records=self.records[kept], rows=self.rows[kept], due=self.due[kept], notes=notes)


def visit_before(source: Source) -> str | None:
    """A baseline column takes the place of the visit before treatment."""
    has_visits = source.file.visit is not None and not source.outcome.is_time_to_event
    return source.file.before if has_visits and source.columns.baseline is None else None


def read_visits(source: Source) -> Floats:
    """0 for a row before treatment, 1 for one after, NaN for any other visit."""
    file = source.file
    # A patient's time to an event belongs to no one visit.
    if file.visit is None or (source.outcome.is_time_to_event and file.patient is not None):
        return np.ones(len(source.table))
    wanted = {1: source.columns.after or file.after, 0: visit_before(source)}
    with at("visits", source.side):
        column = source.column(file.visit)
        chosen = {step: label for step, label in wanted.items() if label is not None}
        labels = dict(zip(chosen, source.spelled(file.visit, chosen.values()), strict=True))
        visits = codes_of(column, {label_key(label): step for step, label in labels.items()})
        # The trial may do without a baseline, and so may a further outcome, such as a side effect.
        for step in labels if source.side == "cohort" and source.index == 0 else [1]:
            if not (visits == step).any():
                raise InputError(
                    f"The column '{column.name}' of the {source.side} has no visit '{labels[step]}'. It holds "
                    f"{quoted(labels_of(column).values(), 8) or 'nothing'}. Choose among those."
                )
    return visits


def read_identifiers(source: Source, visits: Floats) -> Ints | None:
    if source.file.patient is None:
        return None
    with at("patient", source.side):
        patient = number_patients(source.column(source.file.patient), visits)
    return patient if source.copies is None else pd.factorize(patient + len(patient) * source.copies)[0]


def _read_clusters(source: Source) -> Floats | None:
    if source.file.cluster is None:
        return None
    with at("cluster", source.side):
        return pd.factorize(source.column(source.file.cluster), sort=True, use_na_sentinel=False)[0].astype(float)


def gather(
    source: Source, covariates: Sequence[Floats], measured: Measured | None, recorded: Floats | None = None
) -> Gathered:
    """A file's records. Nobody is left out here but rows of other visits."""
    count, is_recorded = len(source.table), measured is not None
    measured, visit = measured or Measured(np.full(count, np.nan)), read_visits(source)
    values = np.column_stack([np.empty((count, 0)), *covariates])
    before = np.where(visit == 0, measured.outcome, np.nan) if measured.baseline is None else measured.baseline
    after = np.where(visit == 1, measured.outcome, np.nan)
    arm = read_arms(source) if measured.arm is None else measured.arm
    rows = Records(values, arm, before, after, cluster=_read_clusters(source), recorded=recorded)
    rows = replace(rows, event=measured.event, entry=measured.entry, exposure=measured.exposure)

    patient = read_identifiers(source, visit)
    findings = list(_survey(source, rows, visit, patient).findings()) if is_recorded else []
    if findings and findings[0].kind == "periods" and not is_ignored(source, findings[0]):
        gathered = _of_periods(source, rows, visit, findings[0])
    elif findings and is_unfilled(source, findings[0]):
        gathered = _of_imputations(source, rows, findings[0])
    elif patient is not None:
        gathered = _of_patients(source, rows, visit, patient, findings)
    else:
        gathered = _of_rows(source, rows, visit)
    others = int(np.isnan(visit).sum())
    notes = [f"No outcome is taken from {counted(others, 'row')} of other visits in the {source.side}."] * (others > 0)
    issues = (*about_rows(source, findings, rows), *gathered.issues) if is_recorded else ()
    return replace(gathered, notes=(*notes, *gathered.notes), issues=issues)


def _survey(source: Source, rows: Records, visit: Floats, patient: Ints | None) -> RowSurvey:
    table, due = source.table, np.flatnonzero(visit == 1)
    used = set(map(name_key, source.setup.used_columns(source.side, source.index)))
    used -= {name_key(name) for name, _ in (*source.file.keep, *source.columns.keep)}
    own = replace(rows, recorded=None)[due]
    if own.event is not None and own.entry is None:
        # A column that may start periods is in the file's own unit of time.
        factor = _time_factor(source, rows)
        own = own if factor == 1 else replace(own, after=np.round(own.after / factor, 9))
    return RowSurvey(
        FreeColumns(
            table, due, [n for n in table.columns[~table.columns.duplicated(False)] if name_key(n) not in used]
        ),
        own.values,
        own.arm,
        own.after,
        own.event,
        own.entry,
        None if patient is None else patient[due],
        is_trial=source.side == "trial",
        are_counted=source.copies is not None,
    )


def _time_factor(source: Source, rows: Records) -> float:
    """By which the file's times were multiplied, to be in the trial's unit."""
    written = source.column(source.columns.column or "")
    if written.dtype.kind not in "iuf" or not (positive := np.flatnonzero(rows.after > 0)[:100]).size:
        return 1.0
    factors = rows.after[positive] / np.maximum(written.iloc[positive].to_numpy(dtype=float, na_value=np.nan), 1e-300)
    return float(factors[0]) if np.allclose(factors, factors[0], rtol=1e-9, atol=0) else 1.0


def _of_periods(source: Source, rows: Records, visit: Floats, finding: Finding) -> Gathered:
    assert finding.patient is not None
    if finding.column is not None:
        starts = source.table[finding.column].to_numpy(dtype=float, na_value=np.nan)
        rows = replace(rows, entry=starts * _time_factor(source, rows))
    due, side = np.flatnonzero(visit == 1), source.side
    joined = join_periods(rows[due], finding.patient, until_switch=ends_at_switch(source))
    notes = [f"The {side}'s {len(due):,} periods of follow-up are those of {counted(len(joined.first), 'patient')}."]
    if joined.paused:
        notes.append(f"Follow-up ends at its first gap for {counted(joined.paused, 'patient')} of the {side}.")
    issues = tuple(about_switches(source, finding, joined.switches))
    return Gathered(joined.records, due[joined.first], np.ones(len(joined.first), dtype=bool), tuple(notes), issues)


def _of_imputations(source: Source, rows: Records, finding: Finding) -> Gathered:
    assert finding.patient is not None
    firsts = np.unique(finding.patient, return_index=True)[1]
    note = f"Values that differ between the {source.side}'s imputed copies ('{finding.column}') are taken as missing."
    return Gathered(agreed_by_copies(rows, finding.patient), firsts, np.ones(len(firsts), dtype=bool), (note,))


def _of_patients(source: Source, rows: Records, visit: Floats, patient: Ints, findings: Sequence[Finding]) -> Gathered:
    firsts, repeated = np.unique(patient, return_index=True)[1], 0
    if rows.event is None:
        repeated = count_repeated(
            patient, np.where(np.where(visit == 0, rows.has_before, rows.has_after()), visit, np.nan)
        )
    elif several := int((pd.Series(rows.after).groupby(patient).nunique() > 1).sum()):
        raise several_times(source, several, findings)
    text = (
        f"{counted(repeated, 'patient')} of the {source.side} {'has' if repeated == 1 else 'have'} repeated rows for "
        "one visit. Each is counted once, with the average of their outcomes."
    )
    issues = (Issue("warning", source.place("rows"), text),) if repeated else ()
    return Gathered(merge_rows(rows, visit, patient), firsts, np.ones(len(firsts), dtype=bool), (), issues, repeated)


def _of_rows(source: Source, rows: Records, visit: Floats) -> Gathered:
    kept, earlier, notes = ~np.isnan(visit), int(np.sum(visit == 0)), []
    if earlier and source.side == "trial":
        kept = visit == 1
        notes.append(
            f"The trial's {earlier:,} before-treatment rows are not used. Name the patient "
            "identifier column to pair them with the follow-up, which narrows the intervals."
        )
    elif earlier:
        notes.append(
            "Each row of the cohort counts as another patient. If patients have several rows, name the patient "
            "identifier column, so that each counts once."
        )
    return Gathered(rows if kept.all() else rows[kept], np.flatnonzero(kept), visit[kept] == 1, tuple(notes))
