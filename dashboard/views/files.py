"""Upload a file, say how it was read, and settle what is in doubt."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.session import current_session
from dashboard.uploads import Slot, Upload
from dashboard.views.common import bound, choose, plain
from och_core.reading import FILE_TYPES

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 50, 200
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


def uploaded(label: str, name: str, types: Collection[str], take: Callable[[str, bytes], object]) -> bool:
    """Hand over a new file, if there is one. The next run empties the uploader, which cannot outlast its page."""
    session = current_session()
    file = st.file_uploader(label, list(types), key=f"upload-{name}-{session.uploads_taken.get(name, 0)}")
    if file is not None:
        with st.spinner("Reading the file"):
            take(file.name, file.getvalue())
        session.uploads_taken[name] = session.uploads_taken.get(name, 0) + 1
    return file is not None


def file_panel(slot: Slot, name: str, label: str | None, on_read: OnRead = lambda: None) -> None:
    """Without a `label`, there is no uploader."""
    if label and uploaded(label, name, FILE_TYPES, lambda *file: slot.take(*file) and on_read()):
        st.rerun()
    if slot.rejected:
        st.error(plain(slot.rejected[1]))
        if slot.upload:
            st.button("Keep the earlier file", key=f"keep-{name}", on_click=setattr, args=(slot, "rejected", None))
    if slot.upload and slot.reading:
        table, changes = slot.reading.table, slot.reading.changes
        size = f"{len(table):,} rows, {table.shape[1]:,} columns"
        st.markdown(f"**{plain(slot.upload.name)}**: {size}. Read as {plain(slot.reading.description)}.")
        st.caption("\n".join(f"- {plain(change)}" for change in changes[:4]) or "Nothing had to be changed.")
        if changes[4:]:
            st.expander(f"{len(changes) - 4} more changes").caption("\n".join(f"- {plain(c)}" for c in changes[4:]))
        if len(slot.reading.sheets) > 1 and not any(question.key == "sheet" for question in slot.reading.questions):
            reread = partial(_reread, slot, slot.upload, on_read, "sheet")
            choose(
                "Sheet",
                slot.reading.sheets,
                f"{name}-sheet",
                slot.upload.options.sheet,
                reread,
                placeholder="Automatic",
            )
        preview = table.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
        st.dataframe(preview, height=178, hide_index=True, alt=f"The first rows of the {name}")
    if label and (latest := slot.rejected[0] if slot.rejected else slot.upload):
        _reading_options(slot, latest, name, on_read)


def questions_panel(slot: Slot, name: str, columns: Collection[str], on_read: OnRead = lambda: None) -> bool:
    """Ask what is in doubt about these columns. True once all is answered."""
    questions = slot.questions(columns)
    if (upload := slot.upload) is None:
        return False

    def answer(key: str, choice: str) -> None:
        _reread(slot, upload, on_read, "answers", {**upload.options.answers, key: choice})

    for question in questions:
        status = "Please answer" if question.answer is None else "Answered"
        with st.container(border=True):
            st.radio(
                f"**{status}.** In the {name}: {plain(question.text)}",
                list(question.choices),
                None,
                format_func={key: plain(meaning) for key, meaning in question.choices.items()}.__getitem__,
                **bound(f"{name}-question-{question.key}", question.answer, partial(answer, question.key)),
            )
    return all(question.answer is not None for question in questions)


def _reading_options(slot: Slot, upload: Upload, name: str, on_read: OnRead) -> None:
    reread = partial(_reread, slot, upload, on_read)
    with st.expander("Read it differently"):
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
