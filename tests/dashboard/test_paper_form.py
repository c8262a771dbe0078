"""The form for a trial's paper."""

from dataclasses import replace

import pytest

from dashboard.launch import Launch
from dashboard.session import OWN, Session
from och_core import PublishedTrial, Result
from tests.dashboard.driving import Page, as_file


@pytest.fixture
def page(clinic):
    page = Page(Session(Launch(), active=OWN), "data").set("I have the trial's paper", True)
    page.upload("The observational cohort", *as_file(clinic.tables(0, 10, 300)[1], "cohort"))
    return page.go("paper")


def with_figures(page, **figures):
    paper = PublishedTrial((150, 150), {"sex": {"female": 0.5}}, {"week_12": Result(**figures)})
    page.workspace.change(replace(page.setup, published=paper))
    return page.run()


def test_typed_figures_are_kept_questioned_and_read_back(page):
    page.set("Patients: Placebo", "150").set("Patients: Drug", "n = 148").set("sex: F", "156 (52%)")
    page.set("age", "54·2 ± 0").set("week_12: Placebo", "27.5 (3.1)").set("week_12: Drug", "26.0 (3.0)")
    assert "the spread is 0" in page.text and page.control("age").value == "54·2 ± 0"
    page.set("age", "54·2 ± 14").set("week_12: difference", "1.5 (95% CI 0.8 to 2.2)").click("Turn the estimate round")
    assert "week_12 was 1.5 lower on Drug than on Placebo" in page.text
    page.set("Add a side effect", "Nausea").set("Nausea: Placebo", "0").set("Nausea: Drug", "15 (10%)")
    assert "Drug did worse: 10 more in 100 had Nausea on Drug" in page.text
    assert page.setup.published.lines == (("age", "54·2 ± 14"), ("sex", "F: 156 (52%)"))


def test_another_way_of_reporting_takes_the_figures_along(page):
    page.set("week_12: reported as", "Mean (standard error)").set("week_12: Placebo", "27.5 (0.25)")
    assert page.setup.published.result("week_12") == Result(means=("27.5 (0.25)", ""), brackets="standard error")
    page.set("week_12: reported as", "Median (quartiles)")
    assert page.setup.published.result("week_12") == Result(medians=("27.5 (0.25)", ""))


def test_every_figure_of_a_set_up_from_python_has_a_cell(page):
    with_figures(page, means=(27.5, 26), sds=(3.1, 3.2), events=(7, 8), odds_ratio=(0.5, 0.25, 1))
    shown = {box.value for box in page.app.text_input}
    assert shown >= {"27.5", "26", "3.1", "3.2", "7", "8", "0.5 (0.25 to 1)", "female: 0.5"}
    assert "is never 'female'" in page.text
