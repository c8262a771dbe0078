"""What surrounds every step: the study's name, the list of steps with what each still needs, and the way on."""

from html import escape
from importlib import import_module

import streamlit as st

from dashboard.draft import Draft
from dashboard.locations import ASSETS
from dashboard.session import current_session
from dashboard.steps import STEPS, in_place_of, outcome_of, step_of, steps_of
from dashboard.views.common import PAGES_KEY, button_to, guarded
from dashboard.views.steps.form import Form
from dashboard.wording.setup import missing_files, without_keywords
from dashboard.workspace import Workspace
from och_core.setup import Issue

_MODULES = {"paper": "paper_form", "fit": "last_step"}
_NEEDS_SHOWN = 2
# The button that led here is gone, and would leave the keyboard at the top of the page.
_FOCUS_ON_ARRIVAL = """<script>{
  const step = "%s", heading = document.querySelector(".st-key-step h1");
  if (heading && window.ochStep !== step) {
    window.ochStep = step;
    heading.tabIndex = -1;
    heading.focus();
  }
}</script>"""


def show(step: str) -> None:
    workspace = current_session().workspace
    draft = workspace.draft
    step = in_place_of(step, draft.setup)
    workspace.editing.is_rewording &= step == "fit"  # The read-back comes first on each visit.
    view = import_module(f"dashboard.views.steps.{_MODULES.get(step, step)}")
    st.html(ASSETS / "steps.css")
    rail, main = st.container(key="rail"), st.container(key="step", gap="xsmall")
    with main:
        st.title(view.QUESTION, anchor=False)
        with st.container(key="unseen-focus"):
            st.html(_FOCUS_ON_ARRIVAL % step, unsafe_allow_javascript=True)
        with st.container(key="checking"), st.spinner("Checking the data"):
            issues = draft.issues
    with rail:
        _rail(workspace, draft, issues, step)
    with main:
        form = Form(workspace, draft, [issue for issue in issues if step_of(issue, draft.setup) == step])
        if step != "data" and not (draft.has_files or workspace.was_fitted):
            st.info(missing_files(workspace.lacking, draft.has_paper))
            button_to("data", "Go to Files")
            return
        with guarded():
            view.show(form)
        form.say_the_rest()
        if step != "fit":
            _onward(step, is_settled=all(issue.severity == "warning" for issue in form.issues), workspace=workspace)


def _rail(workspace: Workspace, draft: Draft, issues: tuple[Issue, ...], here: str) -> None:
    unsaved = "<small>Not saved yet</small>" * workspace.is_unsaved
    st.html(f'<p class="och-study">Study: <b>{escape(workspace.name)}</b>{unsaved}</p>')
    is_fitted, is_reached = workspace.current is not None, draft.has_files
    for number, (step, title) in enumerate(steps_of(draft.setup).items(), 1):
        own = [issue for issue in issues if step_of(issue, draft.setup) == step]
        needs = [_need(issue, draft) for issue in own if issue.severity != "warning"]
        if step == "data" and not (draft.has_files or is_fitted):
            needs = [f"Load the {side}'s file." for side in workspace.lacking]
        if step == "fit" and workspace.was_fitted and not is_fitted:
            needs = ["The fit is out of date."]
        # A step cannot be fully checked before those above it are settled.
        is_reached = is_reached and not any(issue.blocks for issue in own)
        is_done = is_fitted or (is_reached and step != "fit")
        notes = [f"{count} warning{'s' * (count > 1)}"] if (count := sum(i.severity == "warning" for i in own)) else []
        if step == "exclusions" and is_done and not draft.setup.rules:
            is_done, notes = False, ["None entered", *notes]
        state = "needs" if needs else "done" if is_done else "ahead"
        with st.container(key=f"stage-{state}-{'here' if step == here else 'away'}-{step}", gap=None):
            st.page_link(st.session_state[PAGES_KEY][step], label=f"{number} · {title}", width="stretch")
            more = [f"and {len(needs) - _NEEDS_SHOWN} more"] * (len(needs) > _NEEDS_SHOWN)
            if lines := [*needs[:_NEEDS_SHOWN], *more, *notes]:
                st.html(f'<ul class="och-needs">{"".join(f"<li>{escape(line)}</li>" for line in lines)}</ul>')


def _need(issue: Issue, draft: Draft) -> str:
    index, text = outcome_of(issue, draft.setup), without_keywords(issue.text)
    is_one_of_several = index is not None and len(draft.setup.outcomes) > 1 and issue.severity != "needed"
    return f"Outcome {(index or 0) + 1}: {text}" if is_one_of_several else text


def _onward(step: str, is_settled: bool, workspace: Workspace) -> None:
    order = list(steps_of(workspace.setup))
    position = order.index(step)
    with st.container(key="onward", horizontal=True):
        if position:
            button_to(order[position - 1], "Back", primary=False)
        following = order[position + 1]
        is_stuck = not (workspace.has_files or workspace.was_fitted)
        button_to(following, f"Next: {STEPS[following].lower()}", primary=is_settled, disabled=is_stuck)
        if workspace.current:
            button_to("patient", "See a patient", primary=False)
