"""What would otherwise be done in a spreadsheet: keep some rows, mark or merge values, and convert a unit."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard import edits
from dashboard.views.common import plain
from dashboard.views.steps.form import Form
from dashboard.wording.setup import counted_values, extreme_values
from och_core import Setup
from och_core.domain.labels import is_number
from och_core.domain.numbers import holds_numbers
from och_core.errors import quoted
from och_core.setup import Side
from och_core.suggesting import labels_in


def tidying(form: Form, side: Side) -> None:
    changes = _changes(form.setup, side)
    with form.popover(f"Rows and values ({len(changes)})" if changes else "Rows and values", key=f"{side}-tidying"):
        st.caption("Keep only some rows, mark values as missing, merge values or convert a unit.")
        with st.container(width=640, gap="xsmall"):
            if column := any_column(form, side, f"{side.capitalize()}: column to tidy", f"{side}-tidied"):
                keep_rows(form, side, column)
                left, right = st.columns(2, vertical_alignment="bottom")
                with left:
                    missing_values(form, side, column, "tidy")
                with right:
                    convert_unit(form, side, column, "tidy")
                merge(form, side, column)
        for number, (text, undo) in enumerate(changes):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(plain(text), width="stretch")
                form.button("Undo", f"{side}-undo-{number}", undo)


def changes_in_words(setup: Setup, side: Side) -> list[str]:
    return [text for text, _ in _changes(setup, side)]


def any_column(form: Form, side: Side, label: str, key: str, first: str | None = None) -> str | None:
    """A column to look at. Picking it changes nothing."""
    upload = form.draft.upload(side)
    lines = upload.column_lines
    index = list(lines).index(first) if first in lines else None
    key = f"picker-{key}-{upload.digest[:8]}-{first}"
    return st.selectbox(label, list(lines), index, lines.__getitem__, key, filter_mode="contains")


def keep_rows(form: Form, side: Side, column: str, outcome: int | None = None) -> None:
    """For the whole file, or for one outcome."""
    if values := counted_values(form.draft.table(side)[column]):
        form.some_of(
            f"Keep only the {side}'s rows whose {plain(column)} is",
            f"{side}-keep-{outcome}-{column}",
            values,
            edits.rows_kept(form.setup, side, outcome).get(column, ()),
            lambda setup, chosen: edits.keep(form.draft.suggester, setup, side, outcome, column, chosen),
        )
    else:
        st.caption("This column has too many different values to keep rows by.")


def missing_values(form: Form, side: Side, column: str, key: str) -> None:
    """A code for "missing" is nearly always at one end of a column's numbers, but any other can be typed."""
    values, chosen = form.draft.table(side)[column], edits.missing_in(form.setup, side, column)
    st.multiselect(
        f"Values of the {side}'s {plain(column)} that mean “missing”",
        list(dict.fromkeys([*(labels_in(values) or extreme_values(values)), *chosen])),
        accept_new_options=True,
        placeholder="Choose, or type one",
        **form.bind(
            f"{key}-{side}-missing-{column}",
            chosen,
            lambda setup, new: edits.missing(form.draft.suggester, setup, side, column, new),
        ),
    )


def convert_unit(form: Form, side: Side, column: str, key: str) -> None:
    if holds_numbers(values := form.draft.table(side)[column]) and values.nunique() > 2:
        form.number(
            f"To convert its unit, multiply the {side}'s {plain(column)} by",
            f"{key}-{side}-factor-{column}",
            dict(form.setup.file(side).multiply).get(column),
            lambda setup, factor: edits.multiplied(setup, side, column, factor),
            placeholder="1",
        )


def as_codes(form: Form, side: Side, column: str) -> None:
    said, labels = form.setup.column(column), labels_in(form.draft.values(side, column))

    def edit(setup: Setup, are_codes: bool) -> Setup:
        return setup.with_column(column, categorical=are_codes, names=setup.column(column).names if are_codes else ())

    if said.categorical or (len(labels) > 2 and any(map(is_number, labels))):
        binding = form.bind(f"codes-{column}", said.categorical, edit)
        st.checkbox(f"The numbers of {plain(column)} are codes, not amounts", **binding)


def bands(form: Form, side: Side, column: str) -> None:
    if holds_numbers(values := form.draft.table(side)[column]) and values.nunique() > 2:
        labels = "; ".join(dict(form.setup.file(side).bands).get(column, ()))
        form.text(
            f"Cut the {side}'s {plain(column)} into bands",
            f"{side}-bands-{column}",
            labels,
            lambda setup, text: edits.bands(
                form.draft.suggester, setup, side, column, text.split(";" if ";" in text else ",")
            ),
            placeholder="such as <10; 10 or more",
            max_chars=None,
        )


def match_labels(form: Form, column: str, strays: list[str], targets: list[str], key: str) -> None:
    """Ask which of the trial's labels each of the cohort's stands for."""
    if not strays:
        return
    recodes = form.setup.cohort.recodes_of(column)
    with st.container(horizontal=True, gap="xsmall"):
        for stray in (stray for stray in strays if recodes.get(stray, stray) is not None):
            form.one_of(
                plain(f"The cohort's '{stray}' is the trial's"),
                f"{key}-match-{column}-{stray}",
                {target: target for target in targets},
                recodes.get(stray),
                partial(_recode, "cohort", column, stray),
                placeholder="Leave it as it is",
                width=240,
            )


def merge(form: Form, side: Side, column: str) -> None:
    if len(labels := labels_in(form.draft.table(side)[column])) < 3:
        return
    left, right = st.columns(2)
    if value := left.selectbox(
        f"To merge two of the {side}'s values, read", labels, None, key=f"{side}-merged-{column}"
    ):
        with right:
            others = {label: label for label in labels if label != value}
            means = form.setup.file(side).recodes_of(column).get(value)
            form.one_of("the same as", f"{side}-merge-{column}", others, means, partial(_recode, side, column, value))


def _recode(side: Side, column: str, value: str, setup: Setup, means: str | None) -> Setup:
    return setup.with_recode(side, column, value, means or value)


def _changes(setup: Setup, side: Side) -> list[tuple[str, Callable[[Setup], Setup]]]:
    """All that is done to a file, each with the way to undo it. None may act unseen."""

    def without(part: str, column: str, setup: Setup) -> Setup:
        return setup.with_file(side, **{part: [one for one in getattr(setup.file(side), part) if one[0] != column]})

    file, changes = setup.file(side), list[tuple[str, Callable[[Setup], Setup]]]()
    for column, values in file.keep:
        changes.append((f"Only rows whose '{column}' is {quoted(values)} are kept.", partial(without, "keep", column)))
    for r in file.recode:
        text = f"In '{r.column}', '{r.value}' is {'missing' if r.means is None else f'read as {quoted([r.means])}'}."
        changes.append((text, partial(_recode, side, r.column, r.value, means=None)))
    for column, factor in file.multiply:
        changes.append((f"'{column}' is multiplied by {factor:g}.", partial(without, "multiply", column)))
    for column, top in file.or_more:
        changes.append((f"In '{column}', {top:g} or more counts as {top:g}.", partial(without, "or_more", column)))
    for column, labels in file.bands:
        changes.append((f"'{column}' is cut into {quoted(labels, 8)}.", partial(without, "bands", column)))
    return changes
