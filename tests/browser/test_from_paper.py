"""The tutorial's second part: from a cohort's file and a paper's typed figures to the patient."""

import pytest
from playwright.sync_api import expect

from dashboard.examples import example_file
from och_core import load
from tests.browser.guided import Guide

FIGURES = {
    "Citation": "Example et al., 2026",
    "Patients: Drug A": "250",
    "Patients: Drug B": "250",
    "age": "43.8 (13.1)",
    "depression score: Drug A": "12.9 (5.3)",
    "depression score: Drug B": "9.8 (6.1)",
}


def test_from_a_cohort_and_typed_figures_to_the_patient(visitor, depression):
    page, guide = visitor.page, Guide(visitor).load(None, ("cohort.csv", example_file("depression", "cohort")))
    guide.next()
    expect(page.get_by_role("heading", level=1)).to_be_focused()
    guide.value("Cohort: control", "Drug A")
    guide.next()
    guide.offer("score_week_12")
    guide.name("Outcome's name", "depression score", "12 weeks", "points")
    visitor.pick("Lower")
    guide.next()
    guide.next()
    guide.column("Exclude patients whose", "age")
    visitor.type("Value", "65")
    visitor.click("Add the rule")
    for label, text in FIGURES.items():
        visitor.type(label, text)
    guide.next()
    expect(page.locator(".och-read-back")).to_contain_text("Drug B did better: depression score was 3.1 points lower")
    expect(guide.fit()).to_contain_text("Drug B does better")

    model, patient = load(visitor.download("Save the study")), depression.profile.typical_patient()
    assert (model.profile.trial_source, model.setup.adjust_for) == (FIGURES["Citation"], ("frailty",))
    assert model.effect(patient)[0] == pytest.approx(depression.effect(patient)[0], abs=1.5)
