"""The controls that the steps share. Each shows a part of the set-up, and hands back an edit of it."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from html import escape
from typing import Any

import streamlit as st

from dashboard.draft import Draft
from dashboard.views.common import bound, guarded, plain
from dashboard.wording.setup import about_column, with_reason, without_keywords
from dashboard.workspace import Workspace
from och_core import Setup
from och_core.setup import SIDES, Issue, Place, Side
from och_core.suggesting import Offer, Survey

# It is given the set-up as it is when the user acts, which may be newer than the one on screen.
Edit = Callable[[Setup, Any], Setup]
_MOST_BUTTONS = 8
_LEADS = {"needed": "", "problem": "**Problem.** ", "question": "**Question.** ", "warning": "**Warning.** "}


@dataclass
class Form:
    """One run of one step. `issues` are that step's, and each is said once."""

    workspace: Workspace
    draft: Draft
    issues: Sequence[Issue]
    _is_shut: bool = False
    _said: set[tuple[Place, str]] = field(default_factory=set)

    @property
    def setup(self) -> Setup:
        return self.draft.setup

    @property
    def sides(self) -> tuple[Side, ...]:
        """The files that have controls. With a paper the trial's stand for the cohort's, since choices start there."""
        return SIDES[:1] if self.draft.has_paper else SIDES

    def whose(self, side: Side) -> Side:
        return "cohort" if self.draft.has_paper else side

    def label(self, side: Side, text: str) -> str:
        return f"{self.whose(side).capitalize()}: {text}"

    def survey(self, side: Side) -> Survey:
        return self.draft.upload(side).survey

    def bind(self, key: str, value: Any, edit: Edit) -> dict[str, Any]:
        if self._is_shut:
            st.session_state.pop(key := f"{key}-shut", None)
        return bound(key, value, lambda new: self.workspace.change(edit(self.workspace.setup, new)))

    @contextmanager
    def popover(self, label: str, key: str, **settings: Any) -> Iterator[None]:
        """A browser does not update controls that are off screen, and would send their old values back as changes.

        So a shut popover has other controls than an open one, and their values are sent on every run.
        """
        box = st.popover(label, key=key, on_change="rerun", **settings)
        self._is_shut = not box.open
        try:
            with box:
                yield
        finally:
            self._is_shut = False

    def button(self, label: str, key: str, edit: Callable[[Setup], Setup], **settings: Any) -> None:
        apply = guarded()(lambda: self.workspace.change(edit(self.workspace.setup)))
        st.button(label, key=key, on_click=apply, **settings)

    def text(self, label: str, key: str, value: str, edit: Edit, **settings: Any) -> None:
        st.text_input(label, **self.bind(key, value, edit), **{"max_chars": max(80, len(value)), **settings})

    def number(self, label: str, key: str, value: float | None, edit: Edit, **settings: Any) -> None:
        st.number_input(label, value=None, format="%g", **self.bind(key, value, edit), **settings)

    def one_of(self, label: str, key: str, options: Mapping[Any, str], value: Any, edit: Edit, **settings: Any) -> None:
        """A drop-down that can be searched, or left empty. `options` gives each one's text."""
        binding = self.bind(_keyed(key, options), value if value in options else None, edit)
        st.selectbox(label, list(options), None, options.__getitem__, filter_mode="contains", **binding, **settings)

    def radio(self, label: str, key: str, options: Mapping[Any, str], value: Any, edit: Edit, **settings: Any) -> None:
        binding = self.bind(_keyed(key, options), value if value in options else None, edit)
        st.radio(label, list(options), None, lambda one: plain(options[one]), horizontal=True, **binding, **settings)

    def some_of(
        self, label: str, key: str, options: Mapping[str, str], chosen: Iterable[str], edit: Edit, **settings: Any
    ) -> None:
        """Buttons for a few values, and a list for many. A chosen value that the file lacks can still be removed."""
        chosen = list(chosen)
        texts = dict(options) | {value: f"{value} (not in the file)" for value in chosen if value not in options}
        binding = self.bind(_keyed(key, texts), chosen, lambda setup, new: edit(setup, tuple(new)))
        if len(texts) > _MOST_BUTTONS:
            st.multiselect(label, list(texts), format_func=texts.__getitem__, **binding, **settings)
        else:
            settings |= {"selection_mode": "multi", "wrap": True}
            st.pills(label, list(texts), format_func=lambda value: plain(texts[value]), **binding, **settings)

    def column(
        self,
        label: str,
        key: str,
        side: Side,
        value: str | None,
        edit: Edit,
        offers: Sequence[Offer] = (),
        without: Collection[str | None] = (),
        **settings: Any,
    ) -> None:
        """Pick one of a file's columns, by its name, its label or a glimpse of its values. `offers` come first."""
        known = self.draft.upload(side).column_lines
        reasons = {o.column: "CAUTION: " * o.caution + o.reason for o in offers if o.column != value}
        names = dict.fromkeys([*(offer.column for offer in offers), *known])
        lines = {n: with_reason(known[n], reasons.get(n, "")) for n in names if n == value or n not in without}
        self.one_of(
            label, f"picker-{key}", lines, value, edit, **{"placeholder": "Choose, or type to search", **settings}
        )

    def offers(self, key: str, side: Side, offers: Sequence[Offer], edit: Edit) -> None:
        """Columns that are likely but not sure, each a click away."""
        survey = self.survey(side)
        with st.container(horizontal=True, gap="xsmall", key=f"offers-{key}"):
            for offer in offers:
                about = with_reason(about_column(survey[offer.column]), offer.reason)
                label = f"**{plain(offer.column)}** · {plain(about)}"
                self.button(label, f"offer-{key}-{offer.column}", _given(edit, offer.column), wrap=True)

    def about(self, *controls: str, **place: Any) -> list[Issue]:
        """The step's issues at these controls whose place has these values, as in `side="trial"`."""
        if self.draft.has_paper:
            place.pop("side", None)
        return [
            issue
            for issue in self.issues
            if issue.place.control in controls and all(getattr(issue.place, k) == v for k, v in place.items())
        ]

    def say(self, *controls: str, **place: Any) -> None:
        self.show(self.about(*controls, **place))

    def say_the_rest(self) -> None:
        self.show(self.issues)

    def pass_over(self, issues: Iterable[Issue]) -> None:
        """For issues that a control on the page stands for."""
        self._said.update((issue.place, issue.text) for issue in issues)

    def show(self, issues: Iterable[Issue]) -> None:
        """Warnings that offer no answer share one box."""
        fresh = [issue for issue in issues if (issue.place, issue.text) not in self._said]
        fresh = list({(issue.place, issue.text): issue for issue in fresh}.values())
        self.pass_over(fresh)
        advice = [issue for issue in fresh if issue.severity == "warning" and not issue.options]
        for issue in (issue for issue in fresh if issue not in advice):
            self._issue(issue)
        if advice:
            self._issue(replace(advice[0], text=" ".join(dict.fromkeys(issue.text for issue in advice))))

    def _issue(self, issue: Issue) -> None:
        text, key = plain(without_keywords(issue.text)), _keyed(f"issue-{issue.severity}", (issue.place, issue.text))
        with st.container(key=key, horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(_LEADS[issue.severity] + text, width="content")
            for number, option in enumerate(issue.options):
                answer = guarded()(partial(self.workspace.answer, issue, option.label))
                st.button(plain(option.label), key=f"answer-{key}-{number}", on_click=answer, wrap=True)


def definitions(parts: Iterable[tuple[str, str]], css_class: str) -> None:
    rows = "".join(f"<dt>{escape(heading)}</dt><dd>{escape(text)}</dd>" for heading, text in parts)
    st.html(f'<dl class="{css_class}">{rows}</dl>')


def _given(edit: Edit, value: object) -> Callable[[Setup], Setup]:
    return lambda setup: edit(setup, value)


def _keyed(key: str, content: object) -> str:
    """The browser knows an option by its text, so a control whose texts have changed must be a new one."""
    return f"{key}-{hashlib.sha256(ascii(content).encode()).hexdigest()[:10]}"
