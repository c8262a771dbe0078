"""One record per patient, whether a file has one row per patient or one per visit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from och_core.arrays import Floats, Ints
from och_core.building.arms import read_arms
from och_core.building.measures import Measured
from och_core.building.sources import Source
from och_core.clues import is_identifier_name
from och_core.domain.labels import codes_of, is_number, label_key, labels_of, matching_columns
from och_core.domain.records import Gathered, Records, count_repeated, merge_rows, number_patients
from och_core.errors import InputError, counted, quoted
from och_core.limits import MAX_OUTCOME_LEVELS
from och_core.setup.issues import Issue, Option, Place, SetupError, ask, at
from och_core.setup.parts import Side

_NAMES_A_MEASURE = re.compile(r"(?i)(param(cd|eter)?|(\w\w)?test(cd)?|measure(ment)?|variable|instrument)")
_PATIENTS_TO_JUDGE = 300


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
        return number_patients(source.column(source.file.patient), visits)


def _read_clusters(source: Source) -> Floats | None:
    if source.file.cluster is None:
        return None
    with at("cluster", source.side):
        return pd.factorize(source.column(source.file.cluster), sort=True, use_na_sentinel=False)[0].astype(float)


def gather(
    source: Source, covariates: Sequence[Floats], measured: Measured | None, recorded: Floats | None = None
) -> Gathered:
    """A file's records. Nobody is left out here but rows of other visits."""
    count = len(source.table)
    measured, visit = measured or Measured(np.full(count, np.nan)), read_visits(source)
    values = np.column_stack([np.empty((count, 0)), *covariates])
    before = np.where(visit == 0, measured.outcome, np.nan) if measured.baseline is None else measured.baseline
    after = np.where(visit == 1, measured.outcome, np.nan)
    arm = read_arms(source) if measured.arm is None else measured.arm
    rows = Records(values, arm, before, after, cluster=_read_clusters(source), recorded=recorded)
    rows = replace(rows, event=measured.event, entry=measured.entry, exposure=measured.exposure)

    notes = []
    if other_visits := int(np.isnan(visit).sum()):
        notes.append(f"No outcome is taken from {counted(other_visits, 'row')} of other visits in the {source.side}.")
    if (patient := read_identifiers(source, visit)) is not None:
        patients = merge_rows(rows, visit, patient)
        if measured.event is not None:
            _check_one_time_each(source, after, patient)
        has_score = ~np.isnan(measured.outcome) & (measured.event is None)
        repeated = count_repeated(patient, np.where(has_score, visit, np.nan))
        return Gathered(patients, np.ones(len(patients), dtype=bool), tuple(notes), repeated)

    kept, earlier = ~np.isnan(visit), int(np.sum(visit == 0))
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
    return Gathered(rows[kept], visit[kept] == 1, tuple(notes))


def _check_one_time_each(source: Source, times: Floats, patient: Ints) -> None:
    if several := int((pd.Series(times).groupby(patient).nunique() > 1).sum()):
        raise SetupError(
            f"{several:,} patients of the {source.side} have more than one time in '{source.columns.column}'. Repeated "
            "events and rows for periods of follow-up are not modelled. Keep only one row for each patient.",
            source.place("rows"),
            tuple(_keeping_one(source, _separating_column(source))),
        )


def about_rows(source: Source, gathered: Gathered) -> Iterator[Issue]:
    """Rows of different measures that would be averaged, and patients who would be counted twice."""
    side, name = source.side, source.columns.column
    is_mixed = gathered.repeated > 0.1 * len(gathered.records)
    if (column := _separating_column(source) if is_mixed else _measure_column(source)) is not None:
        text = (
            f"The {side} has rows for {quoted(labels_of(source.table[column]).values(), 8)} in '{column}', and "
            f"'{name}' would mix them all. Which one is the outcome?"
        )
        options, hint = _keeping_one(source, column), f"Give keep={{{column!r}: ...}}."
        key, place = f"rows: {name}", source.place("rows", str(column))
        yield from ask(
            source.setup,
            key,
            place,
            text,
            *options,
            as_is=f"Use all rows together, whatever their '{column}'",
            hint=hint,
        )
    if gathered.repeated:
        text = (
            f"{counted(gathered.repeated, 'patient')} of the {side} {'has' if gathered.repeated == 1 else 'have'} "
            "repeated rows for one visit. Each is counted once, with the average of their outcomes."
        )
        yield Issue("warning", source.place("rows"), text)
    if source.file.patient is None:
        yield from _about_identifiers(source)


def _about_identifiers(source: Source) -> Iterator[Issue]:
    for name, column in source.table.items():
        if is_identifier_name(name) and 0.1 * len(column) < column.nunique() < column.count():
            text = (
                f"The {source.side} repeats values of '{name}'. If it identifies patients, name it as "
                "the patient identifier, so that each is counted once."
            )
            option = Option(f"'{name}' identifies patients", source.setup.with_file(source.side, patient=str(name)))
            yield Issue("warning", Place("patient", source.side), text, (option,))


def _candidates(source: Source) -> list[str]:
    """The columns without a role in this outcome, those named like PARAMCD first."""
    used = source.setup.used_columns(source.side, source.index)
    kept = {name for name, _ in (*source.file.keep, *source.columns.keep)}
    table = source.table
    free = [name for name in table.columns[~table.columns.duplicated(False)] if name not in used or name in kept]
    return sorted(free, key=lambda name: not _NAMES_A_MEASURE.fullmatch(str(name)))


def _measure_column(source: Source) -> str | None:
    """Without identifiers, only its name can give such a column away."""
    if source.file.patient is not None:
        return None
    named = (name for name in _candidates(source) if _NAMES_A_MEASURE.fullmatch(str(name)))
    few = (name for name in named if 1 < source.table[name].nunique() <= MAX_OUTCOME_LEVELS)
    return next((name for name in few if not all(map(is_number, labels_of(source.table[name])))), None)


def _separating_column(source: Source) -> str | None:
    """The column that tells apart a patient's rows of one visit, and has the same few values for all patients."""
    visit = read_visits(source)
    patient = read_identifiers(source, visit)
    assert patient is not None
    rows = (patient < _PATIENTS_TO_JUDGE) & ~np.isnan(visit)
    keys, table = pd.DataFrame({"patient": patient[rows], "visit": visit[rows]}), source.table[rows]
    repeats = keys.duplicated().sum()
    for name in _candidates(source):
        codes, values = pd.factorize(table[name])
        is_few = 1 < len(values) <= min(MAX_OUTCOME_LEVELS, rows.sum() / 10)
        if is_few and keys.assign(code=codes).duplicated().sum() <= 0.1 * repeats:
            return name
    return None


def _keeping_one(source: Source, column: str | None) -> Iterator[Option]:
    """An option for each value. The other file keeps the same, if it has the column and has not chosen yet."""
    if column is None:
        return
    other: Side = "cohort" if source.side == "trial" else "trial"
    theirs, table = source.outcome.columns(other).keep, source.tables[other]
    twins = matching_columns(table, column) if not source.outcome.trial_only else []
    is_free = len(twins) == 1 and twins[0] not in dict((*theirs, *source.setup.file(other).keep))
    also = labels_of(table[twins[0]]) if is_free else {}
    for key, label in labels_of(source.table[column]).items():
        keep = dict(source.columns.keep) | {str(column): (label,)}
        setup = source.setup.with_outcome(source.index, source.side, keep=tuple(keep.items()))
        if key in also:
            setup = setup.with_outcome(source.index, other, keep=(*theirs, (str(twins[0]), (also[key],))))
        yield Option(f"Keep only '{label}' in '{column}'", setup)
