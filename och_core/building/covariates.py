"""Read the covariates of both files alike."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import product

import numpy as np

from och_core.arrays import Floats
from och_core.building.cutting import check_bands, in_band_order
from och_core.building.matching import (
    Column,
    about_two_codes,
    conversions,
    exceeds,
    in_other_units,
    matchings,
    ratio_apart,
    same_units,
    share_labels,
)
from och_core.building.sources import Source
from och_core.building.top_coding import read_top_coded
from och_core.clues import looks_like_identifier
from och_core.domain.covariates import UNKNOWN, Covariate, describe_covariate
from och_core.domain.labels import label_key, label_text
from och_core.domain.numbers import holds_dates
from och_core.errors import InputError, quoted
from och_core.limits import MAX_CATEGORIES, MAX_ENCODED_COLUMNS
from och_core.setup.issues import Issue, Option, Place, SetupError, ask, at
from och_core.setup.plain import PlainSetup

_WITHOUT_SIZE = {
    *("race", "ethnic", "ethnicity", "sex", "gender", "marital", "religion", "occupation", "insurance"),
    *("site", "centre", "center", "clinic", "hospital", "region", "country", "location"),
    *("type", "subtype", "diagnosis", "etiology", "aetiology", "histology", "cause", "code"),
}
_MOST_PAIRINGS = 4
_MARK_CODES = "If so, name it in categorical."
_COUNTING = {"n", "no", "num", "number", "count", "age", "days", "weeks", "months", "years", "stay", "visits", "since"}


@dataclass(frozen=True)
class Variable:
    """A covariate with its column and its values in each file, row by row, and what is in doubt about it."""

    covariate: Covariate
    columns: tuple[Column, ...]
    values: tuple[Floats, ...]
    issues: tuple[Issue, ...]


def read_covariates(sources: Sequence[Source]) -> list[Variable]:
    variables = [read_covariate(sources, name) for name in sources[0].setup.covariates]
    if (width := sum(variable.covariate.width for variable in variables)) > MAX_ENCODED_COLUMNS:
        raise SetupError(
            f"The covariates and their categories make {width} columns, and at most {MAX_ENCODED_COLUMNS} "
            "are allowed. Use fewer covariates, or merge rare categories.",
            Place("covariates"),
        )
    return variables


def read_covariate(sources: Sequence[Source], name: str) -> Variable:
    setup, place = sources[0].setup, Place("covariates", column=name)
    columns = []
    for source in sources:
        with at("covariates", source.side, column=name):
            columns.append(Column.of(source, setup.name_in(source.side, name)))
    columns, issues = share_labels(columns, place)
    for side, column in enumerate(() if setup.column(name).categorical else columns):
        with at("covariates", column.source.side, column=name):
            columns[side], asked = read_top_coded(column, place)
        issues += asked
    check_bands(columns, place)
    # A third code in a later export must not turn a choice of two into an amount.
    seen = [dict(column.source.file.seen).get(column.name) for column in columns]
    was_pair = all(seen) and len({label_key(value) for values in seen for value in values or ()}) == 2
    is_categorical = setup.column(name).categorical or was_pair
    try:
        tables: dict[str, Column] = {column.source.side: column for column in columns}
        covariate = describe_covariate(name, {side: c.values for side, c in tables.items()}, is_categorical)
        covariate = in_band_order(covariate, columns)
        values = tuple(covariate.read(column.values, side) for side, column in tables.items())
    except InputError as error:
        raise SetupError(str(error), place, matchings(columns[0], columns[-1])) from None
    if covariate.is_numeric:
        issues += about_two_codes(columns[0], columns[-1], place)
        issues += _about_numbers(columns, place)
    unordered = setup.column(name).categorical and len(covariate.bare_codes) == len(covariate.levels) == 2
    covariate = replace(covariate, aliases=aliases(covariate, columns), unordered=unordered)
    return Variable(covariate, tuple(columns), values, tuple(issues))


def aliases(covariate: Covariate, columns: Sequence[Column]) -> tuple[tuple[str, int], ...]:
    """The files' own codes and spellings, which a list of patients may use too, unless the files disagree on one."""
    if covariate.is_numeric:
        return ()
    meanings: dict[str, set[int | None]] = {}
    for column in columns:
        recodes = column.source.recodes(column.name)
        as_written = {label: label for label in column.labels.values() if label not in recodes.values()}
        for text, means in ({label_text(code): label for label, code in column.codes.items()} | recodes).items():
            meanings.setdefault(text, set()).add(UNKNOWN if means is None else covariate.position(means))
        for text in as_written:
            meanings.setdefault(text, set()).add(covariate.position(text))
    agreed = {text: next(iter(found)) for text, found in meanings.items() if len(found) == 1}
    return tuple((text, at) for text, at in agreed.items() if at is not None and _adds_to(covariate, text, at))


def _adds_to(covariate: Covariate, text: str, position: int) -> bool:
    return position == UNKNOWN or label_key(text) != label_key(covariate.levels[position])


def _about_numbers(columns: Sequence[Column], place: Place) -> Iterator[Issue]:
    setup, name = columns[0].source.setup, place.column or ""
    if any(holds_dates(column.values) for column in columns):
        text = f"'{place.column}' is a date, and is read as a calendar year. An age or a duration is safer."
        yield Issue("warning", place, text)
    elif any(looks_like_identifier(column.values) for column in columns):
        text, as_is = f"'{name}' looks like an identifier, which says nothing about a patient.", f"Use '{name}'"
        yield from ask(setup, f"identifier: {name}", place, text, leaving_out(setup, name), as_is=as_is)
    elif _seems_coded(columns[0]):
        text = (
            f"'{name}' holds {quoted(columns[0].labels.values())}, which are taken as amounts on a scale. Are they "
            "codes for categories?"
        )
        codes = Option(f"'{name}' holds codes", setup.with_column(name, categorical=True))
        yield from ask(setup, f"amounts: {name}", place, text, codes, as_is=f"'{name}' holds amounts", hint=_MARK_CODES)


def leaving_out(setup: PlainSetup, name: str) -> Option:
    others = tuple(other for other in setup.covariates if other != name)
    return Option(f"Do not use '{name}'", replace(setup, covariates=others))


def _seems_coded(column: Column) -> bool:
    """A few whole numbers, under a name for something that has no size."""
    words = {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", column.name)}
    if not words & _WITHOUT_SIZE or words & _COUNTING:
        return False
    return 2 < len(column.labels) <= MAX_CATEGORIES // 2 and all(key.isdigit() for key in column.labels)


def about_covariate(variable: Variable, trial: Floats, cohort: Floats) -> Iterator[Issue]:
    """Different units and one-sided categories, among the patients who are analysed."""
    covariate, theirs = variable.covariate, variable.columns[-1]
    setup, name = theirs.source.setup, covariate.name
    place = Place("covariates", column=name)
    if covariate.is_numeric:
        if exceeds(ratio := ratio_apart(trial, cohort), 1.7):
            text, options = in_other_units(name, trial, cohort), tuple(conversions(theirs.source, [theirs.name], ratio))
            if not options and any(name in rule.columns for rule in setup.plain_rules):
                yield Issue("warning", place, text)  # A rule is reason enough for the files to differ.
            else:
                yield from ask(setup, f"units: {name}", place, text, *options, as_is=same_units(name))
        return
    pairings = tuple(_pairings(variable.columns[0], theirs))
    for side, has, lacks in (("cohort", cohort, trial), ("trial", trial, cohort)):
        if only := [covariate.show(code) for code in np.setdiff1d(has, lacks) if not np.isnan(code)]:
            text = (
                f"Only the {side} has {quoted(only)} in '{name}'. If the other file spells "
                "it differently, match the labels; if the trial excluded these patients, add a rule."
            )
            if pairings:
                as_is = f"The labels of '{name}' mean different things"
                yield from ask(
                    setup, f"labels: {name}", place, text, *pairings, as_is=as_is, hint="The keyword is recode."
                )
                return
            yield Issue("warning", place, text)


def _pairings(trial: Column, cohort: Column) -> Iterator[Option]:
    """Where each file has labels that the other lacks, they may be spellings of one."""
    ours, theirs = (
        [label for key, label in one.labels.items() if key not in other.labels]
        for one, other in ((trial, cohort), (cohort, trial))
    )
    pairs = sorted(
        product(ours, theirs), key=lambda pair: -SequenceMatcher(None, label_key(pair[0]), label_key(pair[1])).ratio()
    )
    for own, other in pairs[:_MOST_PAIRINGS]:
        recoded = cohort.source.recoding(cohort.source.setup, cohort.name, {other: own})
        yield Option(f"In '{cohort.name}', the cohort's '{other}' is the trial's '{own}'", recoded)
