"""The cohort's own columns, on the page."""

import numpy as np
import pytest

from och_core import Setup
from tests.dashboard.driving import Page, loaded


@pytest.fixture(scope="module")
def tables(clinic):
    trial, cohort = clinic.tables(0, 90, 600)
    rng, is_treated = np.random.default_rng(0), cohort["arm"] == "Drug"
    frailty = (rng.normal(5, 1.5, len(cohort)) - is_treated).round(1)
    return trial, cohort.assign(
        ward=rng.choice(["A", "B", "C"], len(cohort)),
        frailty=frailty,
        week_12=cohort["week_12"] + 0.8 * frailty,
        discharge_albumin=rng.normal(35, 4, len(cohort)).round(),
    )


def test_what_the_doctors_knew_comes_first_and_is_adjusted_for_but_is_no_slider(tables):
    page = Page.of(*tables, "outcomes").set("Which is better", "lower").go("covariates")
    assert "treat only the fitter" in page.text and page.control("Adjust for").options[0].startswith(
        "frailty · lower in"
    )
    assert len(page.control("Adjust for").options) == 1
    profile = page.workspace.draft.study().profile
    assert [one.name for one in profile.adjusters] == ["frailty"] and profile.position("frailty") is None
    assert "also adjusted for 'frailty'" in page.go("fit").text


def test_a_column_from_after_treatment_is_asked_about_beside_its_control(tables):
    page = Page.of(*tables, "covariates")
    assert "CAUTION" in page.control("Add a column").options[-1]
    assert "seems to come after" in page.set("Add a column", "discharge_albumin").text
    assert page.click("Do not adjust for 'discharge_albumin'").setup.adjust_for == ("frailty",)


def test_a_column_that_was_switched_off_stays_off(tables):
    page = Page.of(*tables, "covariates").set("Adjust for", []).click("Remove")
    assert page.setup.adjust_for == () and "adjusted for nothing else" in page.go("fit").text


def test_a_columns_codes_for_missing_are_marked_where_it_is_chosen(tables):
    page = Page.of(*tables, "covariates").set("Values of the cohort's frailty", ["5"])
    assert page.workspace.draft.values("cohort", "frailty").isna().sum() == (tables[1]["frailty"] == 5).sum() > 0


def test_a_saved_set_up_gains_no_column(tables):
    workspace = loaded(*tables)
    workspace.open_setup(
        Setup.from_keywords(*tables, treatment="arm", control="Placebo", treated="Drug", outcome="week_12")
    )
    workspace.change(workspace.draft.suggester.with_covariates(workspace.setup, ["age"]))
    assert workspace.setup.adjust_for == () and workspace.draft.adjuster_offers[0].sure


def test_a_cohort_with_no_column_to_spare_is_not_asked(clinic):
    assert "doctors know" not in Page.of(*clinic.tables(0, 90, 200), "covariates").text
