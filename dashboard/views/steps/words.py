"""Boxes for the words that a patient will read. Each is at its own step, and again at the last."""

from functools import partial

import streamlit as st

from dashboard import edits
from dashboard.views.common import plain
from dashboard.views.steps.form import Form
from och_core import Setup
from och_core.domain.labels import is_number

# Each word's label, and an example.
_OF_OUTCOMES = {
    "name": ("Outcome's name, for patients", "such as pain score, or nausea"),
    "time_point": ("Time point", "such as 12 weeks"),
    "unit": ("Unit", "such as mmHg"),
}
_OF_EVENTS = {
    "name": ("The event, in words", "such as recurrence or death"),
    "event_free": ("Without it, people are…", "such as alive and free of recurrence"),
    "competing_name": ("The competing event, in words", "such as a transplant"),
}


def arm_names(form: Form) -> None:
    for cell, which, name in zip(st.columns(2, gap="medium"), edits.ARMS, form.setup.arm_names, strict=True):
        values = getattr(form.setup.trial, which)
        in_file = f" ({plain(' or '.join(values))})" * bool(values)
        with cell:
            form.text(
                f"Name of the {which} arm{in_file}, for patients",
                f"{which}-name-{values}",
                name,
                partial(_name_arm, which, values),
                placeholder="such as placebo" if which == "control" else "such as the drug's name",
            )


def _name_arm(which: edits.Arm, values: tuple[str, ...], setup: Setup, name: str) -> Setup:
    return edits.arm_name(setup, which, values, name)


def of_outcome(form: Form, index: int, word: str) -> None:
    chosen = form.setup.outcomes[index]
    label, example = (_OF_EVENTS if chosen.is_time_to_event else _OF_OUTCOMES)[word]
    form.text(
        label,
        f"{word}-{index}",
        getattr(chosen, word),
        lambda setup, text: setup.with_outcome(index, **{word: text}),
        placeholder=example,
    )


def all_of_outcome(form: Form, index: int, has_competing: bool) -> None:
    words = _OF_EVENTS if form.setup.outcomes[index].is_time_to_event else _OF_OUTCOMES
    for cell, word in zip(st.columns(len(words), gap="xsmall"), words, strict=True):
        if word != "competing_name" or has_competing:
            with cell:
                of_outcome(form, index, word)


def label(form: Form, name: str, placeholder: str, **settings: object) -> None:
    form.text(
        f"{plain(name)}: name on screen",
        f"label-{name}",
        form.setup.column(name).label,
        lambda setup, text: setup.with_column(name, label=text),
        placeholder=placeholder,
        **settings,
    )


def code_names(form: Form, name: str, codes: list[str]) -> None:
    def rename(code: str, setup: Setup, text: str) -> Setup:
        return edits.code_name(setup, name, code, text)

    names = dict(form.setup.column(name).names)
    with st.container(horizontal=True, gap="xsmall", key=f"code-names-{name.encode().hex()}"):
        for code in codes:
            verb, blank = ("stands for", "a name") if is_number(code) else ("is shown as", code)
            label, edit = f"{plain(name)}: {plain(code)} {verb}", partial(rename, code)
            form.text(label, f"name-{name}-{code}", names.get(code, ""), edit, placeholder=blank, width=300)
