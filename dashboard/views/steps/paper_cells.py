"""The rows and cells of the paper's form, which line up as a table's do."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from dashboard.views.common import plain
from dashboard.views.steps.form import Edit, Form
from och_core import InputError, PublishedTrial, Setup
from och_core.building.rewording import arm_names
from och_core.setup.published import Pair

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

Change = Callable[[Pair], Pair]


def paper_of(setup: Setup) -> PublishedTrial:
    return setup.published or PublishedTrial()


def arms_of(setup: Setup) -> Pair:
    try:
        return arm_names(setup, ("Control", "Treated"))
    except InputError:
        return "Control", "Treated"


def row(label: str = "", cells: int = 2) -> tuple["DeltaGenerator", list["DeltaGenerator"]]:
    """Its heading's place, and its cells'."""
    first, rest = st.columns([1, 2], gap="xsmall", vertical_alignment="center")
    if label:
        first.markdown(plain(label))
    # Columns would be stacked on a phone, and each cell parted from its arm's heading.
    side_by_side = rest.container(horizontal=True, gap="xsmall", wrap=False)
    return first, [side_by_side.container() for _ in range(cells)]


def unseen(label: str) -> str:
    """A hidden label is read aloud as it is, escapes and all. Without square brackets it holds no link or image."""
    return label.replace("[", "(").replace("]", ")")


def arm_headings(form: Form) -> None:
    for place, name in zip(row()[1], arms_of(form.setup), strict=True):
        place.markdown(f"**{plain(name)}**")


def cell(form: Form, label: str, key: str, text: str, edit: Edit, **settings: Any) -> None:
    settings = {"label_visibility": "collapsed", "max_chars": None, "autocomplete": "off", **settings}
    form.text(unseen(label), f"paper-{key}", text, edit, **settings)


def arm_cells(
    form: Form,
    places: Sequence["DeltaGenerator"],
    label: str,
    key: str,
    texts: Pair,
    edit: Callable[[Setup, Change], Setup],
    example: str,
) -> None:
    """A cell for each arm. `edit` is told how to change the pair, since the other cell may be newer than on screen."""

    def one(arm: int, setup: Setup, text: str) -> Setup:
        return edit(setup, lambda pair: (pair[0], text) if arm else (text, pair[1]))

    for arm, (place, name) in enumerate(zip(places, arms_of(form.setup), strict=True)):
        with place:
            cell(form, f"{label}: {name}", f"{key}-{arm}", texts[arm], partial(one, arm), placeholder=f"as {example}")
