"""The set-up with a trial's paper in place of its file."""

import pytest

from dashboard.launch import Launch
from dashboard.session import OWN, Session
from tests.dashboard.driving import Page, as_file


@pytest.fixture(scope="module")
def tables(clinic):
    return clinic.tables(0, 90, 400)


def with_paper(cohort):
    page = Page(Session(Launch(), active=OWN), "data").set("I have the trial's paper", True)
    return page.upload("The observational cohort", *as_file(cohort, "cohort"))


def test_only_the_cohort_is_asked_for_and_only_its_controls_are_shown(tables):
    page = Page(Session(Launch(), active=OWN), "data").set("I have the trial's paper", True)
    assert page.needs == ["Load the cohort's file."] and not page.workspace.is_unsaved
    page.upload("The observational cohort", *as_file(tables[1], "cohort"))
    for address in ("data", "treatments", "outcomes", "covariates"):
        labels = [box.label for box in page.go(address).app.selectbox]
        assert labels and not any("trial" in label.lower() for label in labels)
    assert not any("trial's" in need and "column" in need for need in page.needs)


def test_each_choice_stands_for_both_files(tables):
    page = with_paper(tables[1]).set("Cohort: column to tidy", "sex").set("Keep only the cohort's rows", ["F"])
    page.go("treatments").set("Cohort: control", ["Drug"]).go("outcomes").set("Cohort: outcome before", None)
    setup, (outcome,) = page.setup, page.setup.outcomes
    assert setup.trial == setup.cohort and (setup.cohort.keep, setup.cohort.control) == ((("sex", ("F",)),), ("Drug",))
    assert outcome.trial == outcome.cohort and (outcome.cohort.column, outcome.cohort.baseline) == ("week_12", None)


def test_going_from_the_file_to_the_paper_and_back_loses_nothing(tables):
    page = Page.of(*tables, "outcomes").set("Unit", "marks").go("data")
    from_file = page.setup
    from_paper = page.set("I have the trial's paper", True).go("outcomes").set("Unit", "points").setup
    assert page.go("data").set("I have the trial's paper", False).setup == from_file
    assert len(page.workspace.draft.table("trial")) == len(tables[0])
    assert page.set("I have the trial's paper", True).setup == from_paper
