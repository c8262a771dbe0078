"""The words of a study: the arms' names, the read-back, and what a patient will read."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from dashboard import edits
from dashboard.wording.last_step import after_fit
from dashboard.wording.readback import read_back
from och_core import Study
from tests.core.checks.verdicts import judged
from tests.dashboard.driving import Page, labelled, loaded, session_of


@pytest.fixture(scope="module")
def tables(clinic):
    return [table.assign(drinks_per_week=table.index % 15) for table in clinic.tables(0, 90, 200)]


@pytest.fixture
def swapped(tables):
    """Code 1 is the drug. It was taken for the control, and named so, before the other control was clicked."""
    workspace = loaded(*(table.assign(arm=1 * (table["arm"] == "Drug")) for table in tables))
    workspace.change(workspace.setup.with_outcome(0, better="lower"))
    page = Page(session_of(workspace), "treatments").set("Trial: control", ["1"])
    return page.set("control arm (1)", "sugar").set("treated arm (0)", "Examplomab").set("Trial: control", ["0"])


@pytest.mark.parametrize(("answer", "arms"), [("Swap", ("sugar", "Examplomab")), ("Keep", ("Examplomab", "sugar"))])
def test_each_name_stays_with_its_value_and_the_page_asks_whether_it_should(swapped, answer, arms):
    assert [swapped.control(f"arm ({code})").value for code in "01"] == ["Examplomab", "sugar"]
    assert labelled(swapped.go("fit").app.button, "Fit the study").disabled
    assert swapped.click(f"{answer} them: '0' is “{arms[0]}”").workspace.draft.study().profile.arms == arms


def test_swapping_back_leaves_no_question(swapped):
    assert swapped.set("Trial: control", ["1"]).workspace.draft.study().profile.arms == ("sugar", "Examplomab")


def test_a_name_that_arrives_with_the_swap_goes_to_the_value_that_it_was_typed_for(swapped):
    assert edits.arm_name(swapped.setup, "control", ("1",), "dummy").arm_names == ("Examplomab", "dummy")


@pytest.mark.parametrize(("size", "better", "said"), [(1_000, 1, "either"), (20_000, 5, "either"), (1_000, 60, "Drug")])
def test_arms_that_are_level_favour_neither(size, better, said):
    cured = np.concatenate([np.arange(size) % 1_000 < count for count in (746, 746 + better)])
    trial = pd.DataFrame(
        {"arm": np.repeat(["Placebo", "Drug"], size), "cured": 1 * cured, "age": np.arange(2 * size) % 9}
    )
    roles = {"treatment": "arm", "control": "Placebo", "treated": "Drug", "covariates": ["age"], "outcome": "cured"}
    study = Study(trial, trial[::7].assign(age=lambda t: t["age"] + 0.5), **roles, higher_is_better=True)
    assert dict(read_back(study))["The trial's own result"].endswith(f"{said}.")


def test_the_last_step_shows_the_patients_words_and_changes_them(tables):
    page = Page.of(*tables, "outcomes").set("Which is better", "lower").go("covariates")
    page.set("Add a detail", "drinks_per_week").go("fit")
    assert (
        "Not yet in your own words: 'week_12', the values of 'sex', 'drinks_per_week', the current score and the title."
        in page.text
    )
    page.set("Change these words", True).set("Outcome's name", "CD4 count").set("treated arm", "Examplomab")
    page.set("drinks_per_week: name", "Drinks a week").set("week_0: name", "CD4 count now").set("F is shown", "Woman")
    page.set("M is shown", "Man").set("title", "Examplomab for HIV")
    assert all(words in page.text for words in ("Examplomab or not?", "Drinks a week: ", "CD4 count now: "))
    assert "Not yet in your own words" not in page.text
    profile = page.workspace.draft.study().profile
    assert (profile.outcome.name, profile.covariates[1].levels) == ("CD4 count", ("Woman", "Man"))


def test_words_that_clash_can_be_mended_where_they_were_typed(tables):
    page = Page.of(*tables, "outcomes").set("Which is better", "lower").go("fit").set("Change these words", True)
    assert "Both treatments are named 'Placebo'" in page.set("treated arm", "Placebo").text
    assert not page.set("treated arm", "Examplomab").workspace.draft.unsettled


@pytest.mark.parametrize(
    ("verdicts", "grade", "said"),
    [
        ({}, "passed", "every check passed"),
        ({"selection": None}, "unchecked", "1 could not be run"),
        ({"overlap": "failed"}, "caution", "the cohort lacks"),
        ({"rehearsal": "failed"}, "failed", "not to be relied on"),
    ],
)
def test_what_is_said_of_a_fit_follows_the_checks_grades(model, verdicts, grade, said):
    outcome = judged(model, **verdicts)
    found, text = after_fit(SimpleNamespace(outcomes=[outcome]))
    assert found == grade and said in text and ("every check passed" in text) == (not verdicts)
