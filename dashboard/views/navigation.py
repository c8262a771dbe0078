"""Which pages there are, and what stands on every one."""

from collections.abc import Callable
from functools import partial
from html import escape
from importlib import import_module

import streamlit as st

from dashboard.session import Session, current_session
from dashboard.steps import STEPS
from dashboard.views.common import PAGES_KEY, guarded

# Each address, with its title and its module.
_PAGES = {
    "patient": ("Patient", "patient"),
    "evidence": ("Evidence", "evidence"),
    "list": ("Patient list", "patient_list"),
    "learn": ("Learn", "learn"),
}
_ASK_BEFORE_LEAVING = """<script>
window.onbeforeunload = (event) => { if (document.querySelector(".och-unsaved")) event.preventDefault(); };
</script>"""


def run(on_ready: Callable[[], object]) -> None:
    with guarded():
        try:
            session = current_session()
            st.session_state[PAGES_KEY] = pages = _pages(session)
            page = st.navigation(list(pages.values()), position="top")
            name = session.workspace.name
        finally:
            on_ready()
        _guard_unsaved_work(session)
        address = next(address for address, other in pages.items() if other is page)
        with st.container(key="wide" if address == "patient" else "set-up" if address in STEPS else "narrow"):
            if address in ("evidence", "list", "learn"):
                shown = (
                    "a simulated drug against placebo, on a symptom score. No real patients"
                    if address == "learn"
                    else name
                )
                st.html(f'<p class="och-study">Study: <b>{escape(shown)}</b></p>')
            page.run()


def _pages(session: Session) -> dict[str, "st.Page"]:
    """The first step stands for them all in the menu. Started on a study file, there is only the consult."""
    launch, pages = session.launch, {}
    for number, (address, title) in enumerate({} if launch.study else STEPS.items()):
        pages[address] = st.Page(
            partial(_show, "steps.frame", address),
            title=title if number else "Set-up",
            url_path=address,
            visibility="hidden" if number else "visible",
        )
    for address, (title, module) in _PAGES.items():
        if not (address == "learn" and launch.study) and not (address == "list" and launch.demo):
            pages[address] = st.Page(
                partial(_show, module), title=title, url_path=address, default=address == "patient"
            )
    return pages


def _guard_unsaved_work(session: Session) -> None:
    """The browser asks before it leaves a page that has the mark."""
    with st.container(key="unseen"):
        st.html(_ASK_BEFORE_LEAVING, unsafe_allow_javascript=True)
        st.html(f'<span class="och-{"unsaved" if session.has_unsaved_work else "saved"}"></span>')


def _show(module: str, *arguments: str) -> None:
    """A page is imported when it is opened, so that the first one need not wait for the others' libraries."""
    import_module(f"dashboard.views.{module}").show(*arguments)
