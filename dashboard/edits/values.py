"""Keep rows, mark values as missing, convert units, cut bands and name codes."""

from collections.abc import Callable, Sequence
from functools import partial

from dashboard.edits.following import like_named, survey_of
from och_core import Setup
from och_core.domain.labels import label_key, labels_of
from och_core.domain.numbers import holds_numbers
from och_core.setup import Side
from och_core.suggesting import Suggester

Values = Sequence[str]


def rows_kept(setup: Setup, side: Side, outcome: int | None) -> dict[str, tuple[str, ...]]:
    return dict(setup.file(side).keep if outcome is None else setup.outcomes[outcome].columns(side).keep)


def keep(suggester: Suggester, setup: Setup, side: Side, outcome: int | None, column: str, values: Values) -> Setup:
    """Keep some of a file's rows, or of an outcome's. With no values, the column no longer narrows them."""

    def chosen(where: Side, name: str) -> Values:
        return rows_kept(setup, where, outcome).get(name, ())

    changed = setup
    for where, name, own in _carried_over(suggester, side, column, values, chosen):
        kept = tuple(item for item in (rows_kept(setup, where, outcome) | {name: tuple(own)}).items() if item[1])
        changed = (
            changed.with_file(where, keep=kept) if outcome is None else changed.with_outcome(outcome, where, keep=kept)
        )
    return changed


def missing_in(setup: Setup, side: Side, column: str) -> list[str]:
    return [value for value, means in setup.file(side).recodes_of(column).items() if means is None]


def missing(suggester: Suggester, setup: Setup, side: Side, column: str, values: Values) -> Setup:
    """Exactly these values of a column are missing."""
    for where, name, own in _carried_over(suggester, side, column, values, partial(missing_in, setup)):
        for value in missing_in(setup, where, name):
            setup = setup.with_recode(where, name, value, value)
        for value in own:
            setup = setup.with_recode(where, name, value, None)
    return setup


def _carried_over(
    suggester: Suggester, side: Side, column: str, values: Values, chosen: Callable[[Side, str], Values]
) -> list[tuple[Side, str, Values]]:
    """A choice among a column's values and, for the trial's, the same among those of the cohort's like-named column.

    `chosen` gives what was chosen until now. A cohort that was set apart stays so.
    """
    if side == "cohort" or (theirs := like_named(suggester, column)) is None:
        return [(side, column, values)]
    found = labels_of(survey_of(suggester, "cohort").table[theirs])

    def in_cohort(labels: Values) -> Values:
        return [found[key] for key in map(label_key, labels) if key in found]

    is_following = set(in_cohort(chosen("cohort", theirs))) == set(in_cohort(chosen("trial", column)))
    if not is_following:
        return [(side, column, values)]
    return [(side, column, values), ("cohort", theirs, in_cohort(values))]


def multiplied(setup: Setup, side: Side, column: str, factor: float | None) -> Setup:
    factors = dict(setup.file(side).multiply) | {column: 1.0 if factor is None else factor}
    return setup.with_file(side, multiply=tuple(item for item in factors.items() if item[1] != 1))


def bands(suggester: Suggester, setup: Setup, side: Side, column: str, labels: Values) -> Setup:
    """Cut a column's numbers. The cohort's follow the trial's, unless they are bands already or were set apart."""
    columns, theirs = {side: column}, setup.name_in("cohort", column)
    cohort, was = survey_of(suggester, "cohort"), dict(setup.trial.bands).get(column)
    is_following = side == "trial" and dict(setup.cohort.bands).get(theirs) == was
    if is_following and theirs in cohort and holds_numbers(cohort.table[theirs]):
        columns["cohort"] = theirs
    for where, name in columns.items():
        cuts = dict(setup.file(where).bands) | {name: tuple(filter(None, map(str.strip, labels)))}
        setup = setup.with_file(where, bands=tuple(cut for cut in cuts.items() if cut[1]))
    return setup


def code_name(setup: Setup, column: str, code: str, name: str) -> Setup:
    names = dict(setup.column(column).names) | {code: name.strip()}
    return setup.with_column(column, names=tuple(item for item in names.items() if item[1]))
