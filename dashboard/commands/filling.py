"""Fill in a set-up from the options of `och fit`. What they do not mention stays as it was."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from types import SimpleNamespace as Options

import pandas as pd

from dashboard.commands.naming import Files, cohort_names, with_cohort_names
from dashboard.commands.outcome_options import outcome_columns, with_outcome_details, with_outcomes
from dashboard.commands.values import listed, number, pair, pairs, scoped, triple
from och_core import InputError, Rule, Setup
from och_core.domain.labels import name_key
from och_core.errors import quoted
from och_core.reading import declared
from och_core.setup import SIDES, Side


def filled_in(setup: Setup, options: Options, tables: Mapping[Side, pd.DataFrame]) -> Setup:
    renamed = {name_key(ours): theirs for ours, theirs in pairs("--cohort-column", options.cohort_column).items()}
    files = Files(tables, cohort_names(setup) | renamed)
    setup = with_cohort_names(setup, renamed)
    for step in (_arms, with_outcomes, _visits, with_outcome_details, _rows, _values, _covariates, _words):
        setup = step(setup, options, files)
    return replace(
        setup,
        rules=setup.rules if options.exclude is None else tuple(Rule.parse(text) for text in options.exclude if text),
        method=options.method or setup.method,
        confirmed=tuple(dict.fromkeys((*setup.confirmed, *(options.confirm or ())))),
    )


def _arms(setup: Setup, options: Options, files: Files) -> Setup:
    for side in SIDES if options.treatment is not None else ():
        setup = setup.with_file(side, treatment=files.own(side, options.treatment))
    for arm in ("control", "treated"):
        ours, theirs = getattr(options, arm), getattr(options, f"cohort_{arm}")
        has_own_labels = getattr(setup.cohort, arm) not in ((), getattr(setup.trial, arm))
        if ours is not None:
            setup = setup.with_file("trial", **{arm: (ours,)})
        if theirs is not None or (ours is not None and not has_own_labels):
            setup = setup.with_file("cohort", **{arm: (ours if theirs is None else theirs,)})
        for value in scoped(getattr(options, f"also_{arm}"), by_file=True):
            # Unless a file is named, those that have the label; if neither has, both, so that the error names it.
            having = [side for side in value.sides if files.holds(side, setup.file(side).treatment, value.text)]
            for side in having or value.sides:
                setup = setup.with_file(
                    side, **{arm: tuple(dict.fromkeys((*getattr(setup.file(side), arm), value.text)))}
                )
    return setup


def _visits(setup: Setup, options: Options, files: Files) -> Setup:
    """Either file may have one row per patient."""
    for role, texts in (("patient", options.patient), ("visit", options.time)):
        for value in scoped(texts, by_file=True):
            for side, name in files.having(value, value.text).items():
                setup = setup.with_file(side, **{role: name})
    # A trial without the visit column is all "after". A cohort without it must have its baseline in a column.
    if options.time and setup.cohort.visit is None and not (options.baseline or setup.outcomes[0].cohort.baseline):
        for value in scoped(options.time, by_file=True):
            if value.side is None:
                setup = setup.with_file("cohort", visit=files.own("cohort", value.text))

    for role, outcomes in (("before", ()), ("after", outcome_columns(setup))):
        for value in scoped(getattr(options, role), outcomes, by_file=True):
            for side in (side for side in value.sides if setup.file(side).visit is not None):
                if value.outcome is None:
                    setup = setup.with_file(side, **{role: value.text or None})
                else:
                    setup = setup.with_outcome(value.outcome, side, after=value.text)
    return setup


def _rows(setup: Setup, options: Options, files: Files) -> Setup:
    kept: dict[tuple[int | None, Side], dict[str, tuple[str, ...]]] = defaultdict(dict)
    for value in scoped(options.keep, outcome_columns(setup), by_file=True):
        column, label = pair("--keep", value.text)
        for side, name in files.having(value, column).items():
            is_outcomes_own = name in dict(setup.outcomes[0].columns(side).keep)
            chosen = kept[0 if value.outcome is None and is_outcomes_own else value.outcome, side]
            chosen[name] = (*chosen.get(name, ()), label)
    for (index, side), chosen in kept.items():
        if index is None:
            setup = setup.with_file(side, keep=tuple((dict(setup.file(side).keep) | chosen).items()))
        else:
            known = dict(setup.outcomes[index].columns(side).keep)
            setup = setup.with_outcome(index, side, keep=tuple((known | chosen).items()))
    return setup


def _values(setup: Setup, options: Options, files: Files) -> Setup:
    for value in scoped(options.recode, by_file=True):
        column, old, new = triple("--recode", value.text, "sex:woman=F")
        for side, name in files.having(value._replace(side=value.side or "cohort"), column).items():
            setup = setup.with_recode(side, name, old, new)
    for value in scoped(options.missing, by_file=True):
        column, label = pair("--missing", value.text)
        for side, name in files.having(value, column).items():
            setup = setup.with_recode(side, name, label, None)
    for value in scoped(options.multiply, by_file=True):
        column, factor = pair("--multiply", value.text)
        for side, name in files.having(value, column).items():
            factors = dict(setup.file(side).multiply) | {name: number("--multiply", factor)}
            setup = setup.with_file(side, multiply=tuple(item for item in factors.items() if item[1] != 1))
    return setup


def _covariates(setup: Setup, options: Options, files: Files) -> Setup:
    columns = list(files.tables["trial"].columns)
    chosen = list(dict.fromkeys(listed(options.covariates, columns))) or list(setup.covariates)
    by_key = {name_key(name): name for name in chosen}
    marked = {flag: listed(getattr(options, flag), columns) for flag in ("categorical", "without")}
    for flag, names in marked.items():
        if stray := [name for name in names if name_key(name) not in by_key]:
            raise InputError(f"{quoted(stray)} is given with --{flag} but is not a covariate. Add or unmark it.")
    labels = {**declared(files.tables["cohort"]).variable_labels, **declared(files.tables["trial"]).variable_labels}
    for name in chosen:
        if name not in setup.covariates:
            theirs, label = files.own("cohort", name), setup.column(name).label or labels.get(name, "")
            setup = setup.with_column(name, cohort=None if theirs == name else theirs, label=label)
    for name in marked["categorical"]:
        setup = setup.with_column(by_key[name_key(name)], categorical=True)
    left_out = set(map(name_key, marked["without"]))
    return replace(setup, covariates=tuple(name for name in chosen if name_key(name) not in left_out))


def _words(setup: Setup, options: Options, files: Files) -> Setup:
    named = (*setup.covariates, *outcome_columns(setup), *(outcome.score_covariate for outcome in setup.outcomes))
    spelling = {name_key(name): name for name in named}
    for column, label in pairs("--label", options.label).items():
        setup = setup.with_column(spelling.get(name_key(column), column), label=label)
    for text in options.code_name or ():
        column, code, name = triple("--code-name", text, "sex:1=Male")
        if name_key(column) not in spelling:
            raise InputError(f"--code-name names '{column}', which is not a covariate or an outcome. Check its name.")
        column = spelling[name_key(column)]
        setup = setup.with_column(column, names=tuple((dict(setup.column(column).names) | {code: name}).items()))
    for side in SIDES:
        if (source := getattr(options, f"{side}_source")) is not None:
            setup = setup.with_file(side, source=source)
    control, treated = (
        known if given is None else given
        for known, given in zip(setup.arm_names, (options.control_name, options.treated_name), strict=True)
    )
    return replace(setup, arm_names=(control, treated), title=setup.title if options.title is None else options.title)
