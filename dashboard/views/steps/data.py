"""Step 1: where the data come from, and what a row is."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard.examples import EXAMPLES, example_file
from dashboard.session import OPENED, OWN, SCENARIO, Session, current_session
from dashboard.views.common import bound, bound_to, download, go_to, plain
from dashboard.views.files import file_details, file_summary, uploaded
from dashboard.views.steps.extras import Extra, in_view, under_more
from dashboard.views.steps.form import Form
from dashboard.views.steps.tidying import changes_in_words, tidying
from dashboard.wording.setup import ABOUT_FILES, ABOUT_OPENED, ABOUT_PAPER, missing_files
from dashboard.workspace import Workspace
from och_core import InputError, Setup, load
from och_core.domain.labels import matching_columns
from och_core.errors import quoted
from och_core.model import OUTDATED
from och_core.reading import FILE_TYPES
from och_core.setup import SIDES, Side

QUESTION = "Which files hold the data?"
_FILE_LABELS = {"trial": "The randomised trial", "cohort": "The observational cohort (routine care)"}
# Each role's label, and its help.
_GROUPINGS = {
    "cluster": ("clusters", "Groups whose patients are alike, such as the practices that were randomised."),
    "weight": ("patients per row", "If a row stands for several patients. Not for sampling or propensity weights."),
}


def show(form: Form) -> None:
    session, workspace = current_session(), form.workspace
    source = next(name for name, other in list(session.workspaces.items()) if other is workspace)
    _sources(session)
    if refusal := session.refusals.get(source):
        st.error(plain(refusal))
    if source == OPENED and not workspace.was_fitted:
        _open_study(session)
        return
    _introduction(session, workspace, source)
    for column, side in zip(st.columns(2, gap="medium"), SIDES, strict=True):
        with column, st.container(gap="xsmall"):
            _file(form, side, source)
    if form.draft.has_files:
        _offer_to_start_afresh(form)
    elif len(workspace.lacking) == 1 and not form.draft.has_paper:
        st.info(missing_files(workspace.lacking, has_paper=False))


def _sources(session: Session) -> None:
    sources = {} if session.launch.demo else {OWN: "My own data", OPENED: "A saved study"}
    sources |= {name: f"Example: {name.replace('_', ' ')}" for name in EXAMPLES}
    if SCENARIO in session.workspaces:
        sources[SCENARIO] = "Teaching scenario"
    binding = bound_to(session, "active")
    st.radio(
        "Work with", list(sources), None, sources.__getitem__, horizontal=True, label_visibility="collapsed", **binding
    )


def _introduction(session: Session, workspace: Workspace, source: str) -> None:
    if source not in (OWN, OPENED):
        about, _, terms = workspace.setup.about.partition("\n\n")
        if about:
            st.info(plain(about))
            st.caption(plain(terms))
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(ABOUT_FILES if source == OWN else ABOUT_OPENED, width="stretch")
        with st.popover("Open a set-up" if source == OWN else "Open another"):
            _open_setup(session, workspace) if source == OWN else _open_study(session)
    if (fitted := workspace.current) and fitted.model.is_outdated:
        st.warning(plain(OUTDATED))


def _open_study(session: Session) -> None:
    def take(content: bytes) -> None:
        session.show_when_made(OPENED, lambda: Workspace.opened(load(content)))

    if uploaded("A study file, saved after a fit", OPENED, ["och"], partial(_attempt, session, OPENED, take)):
        if OPENED not in session.refusals:
            go_to("patient")
        st.rerun()


def _open_setup(session: Session, workspace: Workspace) -> None:
    take = partial(_attempt, session, OWN, lambda content: workspace.open_setup(Setup.from_toml(content)))
    if uploaded("A saved set-up: with it, a new export needs no further choices", "setup", ["toml"], take):
        st.rerun()


def _attempt(session: Session, source: str, take: Callable[[bytes], None], name: str, content: bytes) -> None:
    """The uploader empties, so its error is kept for the next run."""
    session.refusals.pop(source, None)
    try:
        take(content)
    except InputError as error:
        session.refusals[source] = f"{name}: {error}"


def _file(form: Form, side: Side, source: str) -> None:
    workspace, name = form.workspace, f"{source}-{side}"
    slot = workspace.slots[side]
    label = _FILE_LABELS[side] + ": replace its file" * bool(slot.upload)
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        if source not in (OWN, OPENED):
            st.markdown(_FILE_LABELS[side])
        elif side not in workspace.sides:
            st.markdown(f":small[{_FILE_LABELS[side]}]\n\nNo file is needed.", width="stretch")
        elif uploaded(label, name, FILE_TYPES, partial(workspace.take_file, side)):
            st.rerun()
        if side == "trial" and source == OWN:
            st.toggle("I have the trial's paper", **bound("has-paper", form.draft.has_paper, workspace.use_paper))
    if side not in workspace.sides:
        st.markdown(ABOUT_PAPER)
        return
    file_summary(slot, name)
    with st.container(horizontal=True, gap="xsmall"):
        file_details(slot, name, workspace.files_changed, answered=True)
        if form.draft.has_files:
            tidying(form, side)
        if source in EXAMPLES or (source == OWN and not slot.upload):
            content = partial(example_file, source if source in EXAMPLES else EXAMPLES[0], side)
            download(
                "Download" if slot.upload else f"Download a sample {side} file", content, f"{side}.csv", "text/csv"
            )
    if form.draft.has_files:
        if changes := changes_in_words(form.setup, side):
            st.caption(plain(" ".join(changes[:2]) + " More under Rows and values." * (len(changes) > 2)))
        _rows(form, side)
        form.say("file", "rows", "patient", *_GROUPINGS, side=side)


def _rows(form: Form, side: Side) -> None:
    file, extras = form.setup.file(side), [_grouping(form, side, role) for role in _GROUPINGS]
    left, right, last = st.columns([5, 5, 2.4], gap="xsmall", vertical_alignment="bottom")
    with left:
        form.column(
            f"{side.capitalize()}: patient identifier",
            f"{side}-patient",
            side,
            file.patient,
            lambda setup, column: setup.with_file(side, patient=column),
            placeholder="None",
            help="Optional. It pairs a patient's rows and counts them once. Its values are never saved.",
        )
    with right:
        form.column(
            f"{side.capitalize()}: visit column",
            f"{side}-visit",
            side,
            file.visit,
            lambda setup, column: form.draft.suggester.with_visit(setup, side, column),
            placeholder="None",
            help="Only for a file with one row per visit. You choose the visits with the outcome.",
        )
    if not all(extra.is_called_for for extra in extras):
        with last, form.popover("More", key=f"{side}-more", help="Clusters, and rows that stand for several patients"):
            under_more(extras)
    in_view(extras, across=2)


def _grouping(form: Form, side: Side, role: str) -> Extra:
    value, (label, hint) = getattr(form.setup.file(side), role), _GROUPINGS[role]

    def edit(setup: Setup, column: str | None) -> Setup:
        return setup.with_file(side, **{role: column})

    draw = partial(
        form.column, form.label(side, label), f"{side}-{role}", side, value, edit, placeholder="None", help=hint
    )
    return Extra(value is not None or bool(form.about(role, side=side)), draw)


def _offer_to_start_afresh(form: Form) -> None:
    """Earlier choices are kept even for a file that lacks their columns, since that may be the wrong file."""
    table, used = form.draft.table("trial"), form.setup.used_columns(form.whose("trial"))
    if lacking := [name for name in used if not matching_columns(table, name)]:
        text = f"The set-up uses {quoted(lacking)}, which this {form.whose('trial')}'s file lacks. Is it another study?"
        st.warning(plain(text))
        st.button("Start a new set-up from these files", on_click=form.workspace.start_afresh)
