"""Ask what a row is, where the survey finds that it may not be one independent patient."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from och_core.building.counts import COUNTS_HINT, not_counting
from och_core.building.imputations import about_imputations, about_one_copy
from och_core.building.periods import as_periods
from och_core.building.sources import Source
from och_core.clues import is_identifier_name
from och_core.clues.likeness import chance_of_equal_rows
from och_core.clues.rows import Finding, RowKind, names_a_measure
from och_core.domain.labels import labels_of, matching_columns
from och_core.domain.records import Records
from och_core.errors import counted, quoted
from och_core.setup.issues import Issue, Option, Place, SetupError, ask
from och_core.setup.parts import SIDES, Side

_NO_COUNTS = (
    "Sampling and propensity weights are not counts of patients, and are not modelled. To allow for what lies "
    "behind them, use those columns as patient details or adjust for them."
)
_MANY_COPIES = 4


def about_rows(source: Source, findings: Sequence[Finding], rows: Records) -> Iterator[Issue]:
    """One question at a time, since its answer changes what the rows are."""
    if source.setup.published is not None and source.side == "trial":
        return
    yield from islice((issue for found in findings for issue in _QUESTIONS[found.kind](source, found)), 1)
    yield from (*_about_given_counts(source, rows), *about_one_copy(source))
    if source.file.patient is None and source.copies is None and not findings:
        yield from _about_identifiers(source)


def is_ignored(source: Source, finding: Finding) -> bool:
    """Whether the user has said that a column is not what it was found to be."""
    return finding.column is not None and _key(source, finding) in source.setup.confirmed


def _key(source: Source, finding: Finding) -> str:
    if finding.kind in ("measures", "periods"):
        return f"{'rows' if finding.kind == 'measures' else 'periods'}: {source.columns.column}"
    return f"{finding.kind}: {finding.column or finding.identifier or source.file.patient}"


def _about_identifiers(source: Source) -> Iterator[Issue]:
    """Repeats that count nobody twice, as far as the values show: they lie in other visits, or in unlike rows."""
    for name, column in source.table.items():
        is_free = is_identifier_name(name) and name != source.file.cluster
        if is_free and 0.1 * len(column) < column.nunique() < column.count():
            text = (
                f"The {source.side} repeats values of '{name}'. If it identifies patients, name it as "
                "the patient identifier, so that each is counted once."
            )
            yield Issue("warning", Place("patient", source.side), text, (_identifying(source, name),))


def _identifying(source: Source, name: object) -> Option:
    label = f"'{name}' identifies patients: count each of the {source.side} once"
    return Option(label, source.setup.with_file(source.side, patient=str(name)))


def _periods(source: Source, finding: Finding) -> Iterator[Issue]:
    if finding.column is None:
        return
    side, start, stop = source.side, str(finding.column), source.columns.column
    text = (
        f"The {side}'s rows look like periods of follow-up, from '{start}' to '{stop}', with several for one "
        "patient. Each patient's periods are joined into one. Is that right?"
    )
    joined = Option(f"Join the {side}'s periods, which start at '{start}'", as_periods(source, finding))
    as_is, hint = f"Ignore '{start}': each row is another patient", f"If so, give entry={start!r}."
    yield from ask(source.setup, _key(source, finding), source.place("entry"), text, joined, as_is=as_is, hint=hint)


def _measures(source: Source, finding: Finding) -> Iterator[Issue]:
    name = str(finding.column)
    text = (
        f"The {source.side} has rows for {quoted(labels_of(source.table[finding.column]).values(), 8)} in '{name}', "
        f"and '{source.columns.column}' would mix them all. Which one is the outcome?"
    )
    as_is, hint = f"Use all rows together, whatever their '{name}'", f"Give keep={{{name!r}: ...}}."
    key, options = _key(source, finding), [*_keeping_one(source, finding.column)]
    if finding.identifier is not None and not names_a_measure(name):
        setup = source.setup.confirming(key)
        for side in (side for side in SIDES if matching_columns(source.tables[side], finding.identifier)):
            setup = setup.with_file(side, cluster=setup.file(side).cluster or str(finding.identifier))
        options.append(Option(f"Use all rows, as two eyes are, in clusters of '{finding.identifier}'", setup))
    return ask(source.setup, key, source.place("rows", name), text, *options, as_is=as_is, hint=hint)


def _keeping_one(source: Source, column: str) -> Iterator[Option]:
    """An option for each value. The other file keeps the same, if it has the column and has not chosen yet."""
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


def _repeats(source: Source, finding: Finding) -> Iterator[Issue]:
    side, setup, key, name = source.side, source.setup, _key(source, finding), finding.identifier
    if name is None:
        name, outcome = source.file.patient, source.columns.column
        text = (
            f"Many patients of the {side} ('{name}') have several rows with different values of '{outcome}', which "
            "are averaged. If the rows are visits, choose the visit column instead."
        )
        return ask(setup, key, Place("visits", side), text, as_is=f"Average '{outcome}' for each '{name}'")
    column = source.table[name]
    text = (
        f"The {side} repeats values of '{name}': {counted(column.count(), 'row')} have {column.nunique():,} different "
        "ones. Each row counts as another patient, which overstates certainty if they are the same patients."
    )
    as_is, hint = f"Each row is another patient, whatever its '{name}'", f"If so, give patient={str(name)!r}."
    return ask(setup, key, Place("patient", side), text, _identifying(source, name), as_is=as_is, hint=hint)


def several_times(source: Source, count: int, findings: Sequence[Finding]) -> SetupError:
    """Named patients with more than one time to the event, in rows that are not periods."""
    side, name = source.side, source.file.patient
    text = f"{count:,} patients of the {side} have more than one time in '{source.columns.column}'."
    for finding in (finding for finding in findings if finding.kind in ("measures", "imputations")):
        for issue in _QUESTIONS[finding.kind](source, finding):
            return SetupError(f"{text} {issue.text}", issue.place, issue.options[:-1], issue.hint)
    apart = source.setup.with_file(side, patient=None, cluster=name)
    return SetupError(
        f"{text} Repeated events are not modelled: keep one row for each patient. If the rows are periods of "
        "follow-up, say where each starts.",
        source.place("rows"),
        (Option(f"Follow each row by itself, as two eyes are, in clusters of '{name}'", apart),),
        "The keywords are keep, entry and cluster.",
    )


def _counts(source: Source, finding: Finding) -> Iterator[Issue]:
    side, name, total = source.side, str(finding.column), source.table[finding.column].sum()
    text = (
        f"The {side} has one row for each combination of values, as a table of counts has. Does '{name}' say how many "
        f"patients a row stands for? They would be {total:,.0f}, not {len(source.table):,}."
    )
    setup = source.setup.with_file(side, weight=name)
    as_is, hint = f"Leave out '{name}': each row is one patient", f"If so, give weight={name!r}."
    option = Option(f"'{name}' counts the {side}'s patients", setup)
    return ask(source.setup, _key(source, finding), Place("weight", side), text, option, as_is=as_is, hint=hint)


def _weights(source: Source, finding: Finding) -> Iterator[Issue]:
    text = f"The {source.side}'s '{finding.column}' looks like weights. {_NO_COUNTS}"
    as_is = f"Leave out '{finding.column}': each row is one patient"
    return ask(source.setup, _key(source, finding), Place("weight", source.side), text, as_is=as_is)


def _about_given_counts(source: Source, rows: Records) -> Iterator[Issue]:
    """A column that was named as counts but is not used so, or is large beside rows that few patients would share."""
    side, name, place = source.side, source.file.weight, Place("weight", source.side)
    if name is None:
        return
    if source.copies is not None:
        own = source.copies == 0
        is_exact = chance_of_equal_rows([*rows.values[own].T, rows.after[own]]) * own.sum() < 0.05
        if not is_exact or np.sum(source.copies == _MANY_COPIES) < own.sum() / 2:
            return
    taken = "Each row counts once" if source.copies is None else "Each row counts as so many patients"
    text, option = f"The {side}'s '{name}' looks like weights. {taken}. {_NO_COUNTS}", not_counting(source.setup, side)
    if (source.column(name).astype(float) % 1).any():
        yield Issue("question", place, text, (option,), COUNTS_HINT)
    else:
        as_is = f"'{name}' does count the {side}'s patients"
        yield from ask(source.setup, f"are counts: {name}", place, text, option, as_is=as_is, hint=COUNTS_HINT)


def _clusters(source: Source, finding: Finding) -> Iterator[Issue]:
    side, name = source.side, str(finding.column)
    if source.file.cluster is not None:
        return
    text = (
        f"In the {side}, patients with the same '{name}' have the same treatment, in "
        f"{source.table[finding.column].nunique():,} groups. If treatment was given group by group, they are not "
        "independent, and intervals that ignore this are too narrow. Was it?"
    )
    option = Option(f"Allow for the {side}'s clusters in '{name}'", source.setup.with_file(side, cluster=name))
    as_is, hint = f"Patients are independent, whatever their '{name}'", f"If so, give cluster={name!r}."
    key = _key(source, finding)
    yield from ask(source.setup, key, Place("cluster", side), text, option, as_is=as_is, hint=hint)


_QUESTIONS: dict[RowKind, Callable[[Source, Finding], Iterator[Issue]]] = {
    "periods": _periods,
    "imputations": about_imputations,
    "measures": _measures,
    "repeats": _repeats,
    "counts": _counts,
    "weights": _weights,
    "clusters": _clusters,
}
