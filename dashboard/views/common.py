"""What the pages share: safe text, widgets that keep their values, and errors in words."""

import html
import logging
import re
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd
import streamlit as st

from dashboard.session import current_session
from dashboard.wording.findings import VERDICT_NAMES, Finding
from dashboard.workspace import Fitted, Workspace
from och_core import InputError
from och_core.storage.contents import PATIENTS_WARNING

if TYPE_CHECKING:
    import plotly.graph_objects as go

PAGES_KEY = "pages"
OUT_OF_DATE = "The fit is out of date: the data, rules or settings have changed since. Fit again to see results."
_UNSET = object()
# Links, emoji and arrows are found in text even after escaping. An invisible joiner breaks them up.
_FOUND_LATER = re.compile(r"(?i)(:(?=\S)|@|www|[-<>](?=[-=>]))")
_logger = logging.getLogger("och")


def plain(text: object) -> str:
    """Text that Streamlit's Markdown shows as it is. For anything that may quote a user's file."""
    joined = _FOUND_LATER.sub("\\1\u2060", " ".join(str(text).split()))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", joined)


@contextmanager
def guarded() -> Iterator[None]:
    """Show errors in words. The log gets where a fault arose, never its message, which may quote data."""
    try:
        yield
    except InputError as error:
        st.error(plain(error))
    except Exception as error:
        _logger.error("%s at\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))
        st.error("Something went wrong in OCH itself. Nothing is lost: undo your last change, and report this.")


def bound(key: str, value: Any, store: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that shows `value` and hands changes to `store`, so that no page owns any state."""
    if st.session_state.get(key, _UNSET) != value:
        st.session_state[key] = value
    return {"key": key, "on_change": guarded()(lambda: store(st.session_state[key]))}


def bound_to(owner: object, attribute: str, prefix: str = "") -> dict[str, Any]:
    return bound(prefix + attribute, getattr(owner, attribute), lambda value: setattr(owner, attribute, value))


def choose(
    label: str, options: Sequence[Any], key: str, value: Any, store: Callable[[Any], object], **settings: Any
) -> None:
    """A drop-down that can be left empty."""
    st.selectbox(label, options, None, **bound(key, value if value in options else None, store), **settings)


def go_to(page: str) -> None:
    st.switch_page(st.session_state[PAGES_KEY][page])


def button_to(page: str, label: str, *, primary: bool = True, disabled: bool = False) -> None:
    # Without a key it would be another button once its look changed, and a click on the old one would be lost.
    if st.button(label, key=f"to-{page}-{label}", type="primary" if primary else "secondary", disabled=disabled):
        go_to(page)


def download(label: str, content: bytes | Callable[[], bytes], name: str, mime: str, **settings: Any) -> None:
    """A button that saves a file, or in its place the reason why the file cannot be made.

    The file is made during the page's run. Streamlit would make it on the click, and log any error's message.
    """
    with guarded():
        data = content() if callable(content) else content
        st.download_button(label, data, name, mime, **{"on_click": "ignore", **settings})


def chart(figure: "go.Figure", alt: str) -> None:
    st.plotly_chart(figure, alt=alt, config={"displayModeBar": False})


def text_table(table: pd.DataFrame, alt: str) -> None:
    markup = table.to_html(border=0, escape=True)
    st.html(f'<figure class="och-table" aria-label="{html.escape(alt)}">{markup}</figure>')


def show_finding(finding: Finding, text: str) -> None:
    box = {"passed": st.success, "caution": st.warning, "failed": st.error, "unchecked": st.info}[finding.tone]
    box(f"**{VERDICT_NAMES[finding.tone]}.** {text}")


def require_fit() -> Fitted | None:
    """The current fit or, in place of results that may be old, the way to one."""
    workspace = current_session().workspace
    if (fitted := workspace.current) is None:
        if workspace.was_fitted:
            st.warning(OUT_OF_DATE)
        else:
            st.info("Nothing is fitted yet. Load a trial and a cohort, and follow the steps of the set-up.")
        is_loaded = workspace.has_files or workspace.was_fitted
        button_to(*(("fit", "Go to Check and fit") if is_loaded else ("data", "Go to Files")))
    return fitted


def file_stem(workspace: Workspace) -> str:
    """For a saved file's name. Only a title will do: a data file's name may name a patient."""
    return re.sub(r"\W+", "-", workspace.setup.title.lower()).strip("-")[:60] or "study"


def save_button(workspace: Workspace, fitted: Fitted) -> None:
    if fitted.model.contents.holds_patients:
        st.warning(PATIENTS_WARNING)
    saved = partial(workspace.mark_saved, fitted.setup, fitted.keys)
    download("Save the study", lambda: fitted.file, f"{file_stem(workspace)}.och", "application/zip", on_click=saved)


def offer_to_save(workspace: Workspace, fitted: Fitted) -> None:
    """For a page's heading, which has no room for the warning about a file that holds patients."""
    if not workspace.is_unsaved:
        return
    if fitted.model.contents.holds_patients:
        button_to("fit", "Save the study…", primary=False)
    else:
        save_button(workspace, fitted)
