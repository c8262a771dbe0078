"""Can this study be used, and for whom? One line for each check, with its picture and detail folded beneath."""

from dataclasses import replace
from functools import partial
from textwrap import shorten

import pandas as pd
import streamlit as st

from dashboard.consult.state import Consult
from dashboard.evidence.report import about, report, usability_html
from dashboard.evidence.sections import Block, Picture, Section, Table, sections
from dashboard.locations import PACKAGE
from dashboard.session import current_session
from dashboard.views.common import bound, chart, download, file_stem, plain, require_fit, text_table
from dashboard.wording import checks
from dashboard.wording.analysis import analysis_in_words
from dashboard.wording.quantities import Terms
from dashboard.wording.study import provenance, sources
from dashboard.wording.usability import usability
from och_core import Model, Study
from och_core.checks.evidence import worst_of

_LINE_LENGTH = 150
_BADGES = {"passed": "green", "caution": "orange", "failed": "red", "unchecked": "gray"}


def show() -> None:
    heading = st.container(horizontal=True, vertical_alignment="center", key="evidence-heading")
    heading.title("Evidence", anchor=False, width="stretch")
    if (fitted := require_fit()) is None:
        return
    whole, workspace = fitted.model, current_session().workspace
    with heading:
        consult = _choose_outcome(whole)
    model = whole.outcomes[consult.outcome]
    st.html(PACKAGE / "evidence" / "templates" / "usability.css")
    st.html(usability_html(model))
    with st.container(gap=None, key="checks"):
        for section in sections(model, consult.patient(whole)):
            _folded(section)
        opening = shorten(" ".join(about(whole) or sources(model.profile)), _LINE_LENGTH, placeholder=" …")
        with st.expander(f"**About the data.** {plain(opening)}"):
            st.markdown("\n\n".join(map(plain, about(whole))))
            st.markdown("\n".join(f"- {plain(line)}" for line in [*analysis_in_words(model), provenance(whole)]))
    st.caption(plain(checks.trial_only(model)) if model.profile.trial_only else checks.NOT_PROOF)
    _other_outcomes(whole, model)

    # Last, because it draws every outcome's pictures.
    draft = workspace.draft
    study = draft.review.study if draft.has_files and draft.fit_keys == fitted.keys else None
    with heading:
        content = partial(_report, (whole.fingerprint, study is None), whole, study)
        download("Download the report", content, f"{file_stem(workspace)}-evidence.html", "text/html")


@st.cache_data(scope="session", max_entries=2, show_spinner=False)
def _report(key: tuple[str, bool], _model: Model, _study: Study | None) -> bytes:
    return report(_model, _study).encode()


def _choose_outcome(whole: Model) -> Consult:
    """The outcome here is the one that is open in the consult."""
    workspace = current_session().workspace
    consult = Consult.on(whole, workspace.consult)

    def store(outcome: int) -> None:
        workspace.consult = replace(consult, outcome=outcome)

    if len(whole.outcomes) > 1:
        names = [Terms(model.profile).title for model in whole.outcomes]
        labels = [f"Outcome {number} of {len(names)}: {name}" for number, name in enumerate(names, 1)]
        binding = bound("evidence-outcome", consult.outcome, store)
        binding |= {"format_func": labels.__getitem__, "label_visibility": "collapsed", "width": 420}
        st.selectbox("Outcome: each has its own checks", range(len(labels)), **binding)
    return consult


def _other_outcomes(whole: Model, shown: Model) -> None:
    """A worse outcome must not hide behind the one that is open."""
    tone = usability(shown).tone
    for other in whole.outcomes:
        if worst_of([tone, (use := usability(other)).tone]) != tone:
            st.markdown(f"**Also see {plain(Terms(other.profile).title)}.** Can it be used? {plain(use.headline)}")


def _folded(section: Section) -> None:
    badge = f":{_BADGES[section.tone]}-badge[{checks.VERDICT_NAMES[section.tone]}] " if section.tone else ""
    with st.expander(f"{badge}**{section.question}** {plain(section.answer)}"):
        if section.advice:
            st.markdown(f"**What to do.** {plain(section.advice)}")
        for block in section.blocks:
            _show(block)


def _show(block: Block) -> None:
    match block:
        case Picture(figure, alt, caption):
            chart(figure, alt)
            if caption:
                st.caption(plain(caption))
        case Table(rows, alt):
            text_table(pd.DataFrame(rows).T, alt)
        case _:
            st.markdown(plain(block))
