"""Upload a file, say how it was read, and settle what is in doubt."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard.session import current_session
from dashboard.uploads import Slot, Upload, questions_about
from dashboard.views.common import bound, choose, plain
from och_core.reading import FILE_TYPES, Question

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 50, 200
_CHANGES_SHOWN = 2
_READING_CHOICES = {
    "delimiter": ("Between cells", {",": "Comma", ";": "Semicolon", "tab": "Tab", "|": "Vertical bar"}),
    "decimal": ("Decimal mark", {".": "Point (1.5)", ",": "Comma (1,5)"}),
    "encoding": (
        "Letters",
        {
            "utf-8": "Unicode",
            "cp1252": "Western European",
            "cp1250": "Central European",
            "cp1251": "Cyrillic",
            "cp1253": "Greek",
            "cp1254": "Turkish",
        },
    ),
}
OnRead = Callable[[], object]
Take = Callable[[str, bytes], object]


def uploaded(label: str, name: str, types: Collection[str], take: Take) -> bool:
    """Hand over a new file, if there is one. The next run empties the uploader, which cannot outlast its page."""
    taken = current_session().uploads_taken
    count = taken.get(name, 0)
    file = st.file_uploader(label, list(types), key=f"upload-{name}-{count}")
    if file is None:
        return False
    # A newer run stops this one when the spinner ends, so the file is crossed off before that.
    with st.spinner("Reading the file"):
        try:
            take(file.name, file.getvalue())
        finally:
            taken[name] = max(taken.get(name, 0), count + 1)
            # Streamlit would keep its own copy of every upload until the session ends.
            if (run := get_script_run_ctx()) and isinstance(run.uploaded_file_mgr, MemoryUploadedFileManager):
                run.uploaded_file_mgr.remove_file(run.session_id, file.file_id)
    return True


def file_panel(slot: Slot, name: str, label: str) -> None:
    """All that a file needs which is not part of a study."""
    if uploaded(label, name, FILE_TYPES, slot.take):
        st.rerun()
    file_summary(slot, name)
    with st.container(horizontal=True):
        file_details(slot, name)


def file_summary(slot: Slot, name: str) -> None:
    upload, rejected = slot.upload, slot.rejected
    if rejected:
        st.error(plain(rejected[1]))
        if upload:
            st.button("Keep the earlier file", key=f"keep-{name}", on_click=setattr, args=(slot, "rejected", None))
    if upload:
        table, changes = upload.reading.table, upload.reading.changes
        st.markdown(f"**{plain(upload.name)}**: {len(table):,} rows, {table.shape[1]:,} columns")
        more = [f"{len(changes) - _CHANGES_SHOWN} more under *How it was read*."] * (len(changes) > _CHANGES_SHOWN)
        st.caption(" ".join([*map(plain, changes[:_CHANGES_SHOWN]), *more]) or "Nothing had to be changed.")


def file_details(slot: Slot, name: str, on_read: OnRead = lambda: None, *, answered: bool = False) -> None:
    """Buttons that show the rows, and how they were read. With `answered`, earlier answers can be changed there."""
    upload, rejected = slot.upload, slot.rejected
    if upload:
        preview = upload.reading.table.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
        st.popover("First rows").dataframe(preview, height=280, hide_index=True, alt="The file's first rows")
    if not (latest := rejected[0] if rejected else upload):
        return
    with st.popover("How it was read"):
        # A browser forgets the values of controls that are not on screen, so they are sent anew.
        for key in [key for key in st.session_state if str(key).startswith(f"{name}-reading-")]:
            del st.session_state[key]
        if upload:
            st.markdown(f"Read as {plain(upload.reading.description)}.")
            st.caption("\n".join(f"- {plain(change)}" for change in upload.reading.changes))
            for question in upload.reading.questions:
                if answered and question.answer is not None:
                    _question(slot, upload, f"{name}-reading", question, on_read)
        _reading_options(slot, latest, f"{name}-reading", on_read)


def questions_panel(slot: Slot, name: str, columns: Collection[str]) -> bool:
    """Ask what is in doubt about these columns. True once all is answered."""
    if (upload := slot.upload) is None:
        return False
    questions = questions_about(upload.reading, columns)
    for question in questions:
        with st.container(border=True):
            _question(slot, upload, name, question, lambda: None)
    return all(question.answer is not None for question in questions)


def _question(slot: Slot, upload: Upload, name: str, question: Question, on_read: OnRead) -> None:
    def answer(choice: str) -> None:
        if slot.upload and slot.upload.digest == upload.digest:
            _reread(slot, slot.upload, on_read, "answers", {**slot.upload.options.answers, question.key: choice})

    st.radio(
        f"**{'Please answer' if question.answer is None else 'Answered'}.** {plain(question.text)}",
        list(question.choices),
        None,
        format_func={key: plain(meaning) for key, meaning in question.choices.items()}.__getitem__,
        **bound(f"{name}-question-{question.key}", question.answer, answer),
    )


def _reading_options(slot: Slot, upload: Upload, name: str, on_read: OnRead) -> None:
    reread = partial(_reread, slot, upload, on_read)
    st.markdown("**Read it differently**")
    with st.container(horizontal=True):
        if upload is slot.upload and len(sheets := upload.reading.sheets) > 1:
            store = partial(reread, "sheet")
            choose("Sheet", sheets, f"{name}-sheet", upload.options.sheet, store, placeholder="Automatic")
        st.number_input(
            "Row with the column names",
            min_value=1,
            value=None,
            placeholder="Automatic",
            **bound(f"{name}-header", upload.options.header_row, partial(reread, "header_row")),
        )
        for option, (label, choices) in _READING_CHOICES.items():
            value, store = getattr(upload.options, option), partial(reread, option)
            choose(
                label, list(choices), f"{name}-{option}", value, store, format_func=choices.get, placeholder="Automatic"
            )


def _reread(slot: Slot, upload: Upload, on_read: OnRead, option: str, value: Any) -> None:
    if slot.read(replace(upload, options=replace(upload.options, **{option: value}))):
        on_read()
