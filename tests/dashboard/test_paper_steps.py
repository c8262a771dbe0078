"""The set-up with a trial's paper in place of its file."""

from dataclasses import replace

import pytest

from dashboard.launch import Launch
from dashboard.session import OPENED, OWN, Session
from dashboard.workspace import Workspace
from och_core import PublishedTrial, Result, Setup, load
from tests.dashboard.driving import Page, as_file, loaded, session_of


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


def typed_in(cohort):
    workspace = Workspace()
    workspace.use_paper(True)
    workspace.take_file("cohort", *as_file(cohort, "cohort"))
    paper = PublishedTrial((150, 150), {"age": "40 (12)"}, {"week_12": Result(means=("29.1 (2.9)", "27.9 (2.8)"))})
    workspace.change(replace(workspace.setup, published=paper, rules=["age above 60"]).with_outcome(0, better="lower"))
    return workspace


def with_figures(workspace, **changes):
    workspace.change(replace(workspace.setup, published=replace(workspace.setup.published, **changes)))
    return workspace


def test_half_typed_and_impossible_figures_survive_the_set_up_file(tables):
    saved = with_figures(typed_in(tables[1]), patients=("15o", ""), citation="“Unfinished”").setup
    later = loaded(*tables)
    later.open_setup(Setup.from_toml(saved.to_toml()))
    assert later.setup == saved and later.sides == ("cohort",)
    assert Page(session_of(later), "paper").control("Patients: Placebo").value == "15o"


def test_the_fit_follows_the_figures_but_not_the_citation_and_reopens_with_them(tables):
    workspace = typed_in(tables[1])
    workspace.fit()
    assert with_figures(workspace, citation="Example 2026").current.model.profile.trial_source == "Example 2026"
    opened = Workspace.opened(load(workspace.current.file))
    assert "(Example 2026)" in Page(session_of(opened, OPENED), "fit").text
    opened.take_file("cohort", *as_file(tables[1], "cohort"))
    assert opened.setup == workspace.setup and opened.draft.study().profile.reported
    assert with_figures(workspace, baseline={"age": "42 (12)"}).current is None
