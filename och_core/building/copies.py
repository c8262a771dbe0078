"""Patients who occur twice, in one file or in both."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product

import numpy as np
import pandas as pd

from och_core.arrays import Mask
from och_core.building.gathering import Gathered
from och_core.building.sources import Source
from och_core.clues import is_identifier_name
from och_core.clues.likeness import ALIKE, Likeness, chance_of_equal_rows, occurrence, on_average, row_digests
from och_core.domain.records import Records
from och_core.errors import counted
from och_core.setup.issues import Issue, Option, Place, ask

_MOST_IDENTIFIERS = 2
_FEWEST_COPIES = 3
# The negative logarithm of the chance that strangers agree as well, from which shared identifiers are believed.
_CONVINCING = 12


def without_copies(source: Source, gathered: Gathered) -> Gathered:
    """Ask about rows that repeat each other by more than chance, or count them once if that was the answer."""
    records, side, name = gathered.records, source.side, source.file.treatment
    if source.copies is not None or gathered.issues:
        return gathered
    width, followed = records.values.shape[1], records.has_after()
    digests = _digests(records, width)
    if (count := followed.sum() - len(pd.unique(digests[followed]))) <= 0.02 * followed.sum():
        return gathered
    # Strangers would be equal across the arms as well, which shows it where the columns are not independent.
    across = pd.Series(_digests(replace(records, arm=1 - records.arm), width)[followed]).isin(digests).sum()
    by_chance = chance_of_equal_rows([*records.values.T, records.arm, records.after]) * len(records) ** 2 / 2
    if count < max(10 * by_chance, 2 * across, _FEWEST_COPIES):
        return gathered
    if (once := f"the {side}'s copies count once: {name}") in source.setup.confirmed:
        is_copy, order = np.zeros(len(records), dtype=bool), records.fixed_order(followed)
        is_copy[order] = occurrence(digests[order]) > 0
        return gathered.without(is_copy, f"Left out {counted(count, 'row')} of the {side} that repeat another row.")
    text = (
        f"{count:,} rows of the {side} repeat another row exactly. Are they the same patients? Counting a patient "
        "twice overstates certainty."
    )
    option = Option(f"Count the {side}'s equal rows once", source.setup.confirming(once))
    as_is, hint = f"The {side}'s equal rows are different patients", "If so, drop them, or give patient."
    issues = ask(source.setup, f"{side}'s copies: {name}", Place("rows", side), text, option, as_is=as_is, hint=hint)
    return replace(gathered, issues=tuple(issues))


def without_the_trial(sources: Sequence[Source], trial: Gathered, cohort: Gathered) -> Gathered:
    """A registry often holds the trial's patients too. They count in the trial alone."""
    if any(issue.place.control == "weight" and len(issue.options) > 1 for issue in (*trial.issues, *cohort.issues)):
        return cohort  # Two tables of counts have the same rows, but not the same patients.
    shared, how = _by_identifier(sources, trial, cohort) or (
        _by_equal_rows(trial.records, cohort.records),
        "equal rows",
    )
    digests = (np.sort(_digests(own.records, cohort.records.values.shape[1])) for own in (trial, cohort))
    is_same_file = len(trial.records) == len(cohort.records) and np.array_equal(next(digests), next(digests))
    if is_same_file or shared.mean() > 0.9:
        return replace(cohort, issues=(*cohort.issues, *_about_same_file(sources[1])))
    if not shared.any():
        return cohort
    patients = counted(int(shared.sum()), "patient")
    return cohort.without(shared, f"Left out {patients} of the cohort who are in the trial too, as {how} show.")


def _about_same_file(cohort: Source) -> Iterator[Issue]:
    text = (
        "Nearly all of the cohort's patients are in the trial too: was the same file given twice? The two must hold "
        "different patients, so choose another file, or other rows of it."
    )
    key, as_is = f"same file: {cohort.file.treatment}", "Use these patients twice, as trial and as cohort"
    return ask(cohort.setup, key, Place("rows", "cohort"), text, as_is=as_is)


def _by_identifier(sources: Sequence[Source], trial: Gathered, cohort: Gathered) -> tuple[Mask, str] | None:
    """Both files may number their patients from 1, so those who share a number must be alike too."""
    width = cohort.records.values.shape[1]
    for (_, ours), (name, theirs) in product(*map(_identifiers, sources, (trial, cohort))):
        if ours.dtype != theirs.dtype:
            ours, theirs = ours.astype("string"), theirs.astype("string")
        known = ours.dropna().drop_duplicates()
        at = pd.Index(known).get_indexer(pd.Index(theirs))
        if not (shared := at >= 0).any():
            continue
        pairs = (trial.records[known.index.to_numpy()[at[shared]]], replace(cohort.records, recorded=None)[shared])
        likeness = Likeness(_traits(trial.records, width))
        kappas = likeness.of(*(_traits(own, width) for own in pairs))
        evidence = -shared.sum() * np.log(np.maximum(likeness.chance[kappas >= ALIKE], 1e-3)).sum()
        if on_average(kappas[:-1], 0) >= ALIKE and evidence > _CONVINCING and not kappas[-1] < 0.5:
            return shared, f"the values of '{name}'"
    return None


def _identifiers(source: Source, gathered: Gathered) -> Iterator[tuple[str, pd.Series]]:
    """Each record's value in the columns that may name patients."""
    named = (str(name) for name in source.table.columns[~source.table.columns.duplicated(False)])
    names = [source.file.patient] if source.file.patient else filter(is_identifier_name, named)
    for name in islice(names, _MOST_IDENTIFIERS):
        column = source.column(name).iloc[gathered.rows].reset_index(drop=True)
        yield name, column.convert_dtypes() if column.dtype.kind in "iuf" else column.astype("string").str.strip()


def _by_equal_rows(trial: Records, cohort: Records) -> Mask:
    """One cohort row for each equal row of the trial, if there are far more of those than chance makes."""
    width, shared = cohort.values.shape[1], np.zeros(len(cohort), dtype=bool)
    trial, rows = trial[trial.has_after()], np.flatnonzero(cohort.has_after())
    digests = _digests(cohort, width)
    ours, theirs = (pd.Series(each).value_counts() for each in (_digests(trial, width), digests[rows]))
    # By Cauchy and Schwarz, strangers in two files are equal no more often than those within each.
    by_chance = 2 * np.sqrt(np.prod([(counts * (counts - 1.0) / 2).sum() + 3 for counts in (ours, theirs)]))
    other_arm = theirs.reindex(_digests(replace(trial, arm=1 - trial.arm), width), fill_value=0).sum()
    if ours.to_numpy() @ theirs.reindex(ours.index, fill_value=0).to_numpy() > max(2 * by_chance, 4 * other_arm):
        order = cohort.fixed_order(cohort.has_after())
        shared[order] = occurrence(digests[order]) < ours.reindex(digests[order], fill_value=0).to_numpy()
    return shared


def _traits(records: Records, width: int) -> np.ndarray:
    return np.column_stack([records.values[:, :width], records.arm])


def _digests(records: Records, width: int) -> np.ndarray:
    """Of the first `width` covariates, the arm and the outcome."""
    events = () if records.event is None else (records.event,)
    return row_digests((*records.values.T[:width], records.arm, records.after, *events))
