import io
import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from benchmarks.browser import dashboard, serving
from dashboard.examples import example_file
from och_core import Goal, Study, fit, read_table


def test_from_two_files_to_a_patient_and_back_after_a_restart(visit, server, tmp_path):
    trial, cohort = (read_table(example_file("periodontal", side)) for side in ("trial", "cohort"))
    model = fit(
        Study(
            trial,
            cohort,
            treatment="Group",
            control="C",
            treated="T",
            covariates=["Age", "N.qualifying.teeth", "BL.GE"],
            outcome="V5.PD.avg",
            baseline="BL.PD.avg",
            rules=["N.qualifying.teeth above 14"],
        )
    )
    registry = cohort.rename(columns={"Group": "care", "V5.PD.avg": "depth", "BL.GE": "gums"})
    registry = registry.replace({"care": {"C": "waited", "T": "cleaned"}}).to_csv(index=False, sep=";", decimal=",")

    visitor = visit(server)
    page = visitor.page
    visitor.click("Use my own data")
    visitor.upload("The randomised trial", "opt.csv", example_file("periodontal", "trial"))
    visitor.upload("The observational cohort", "registry.csv", registry.encode())
    visitor.choose("Cohort: treatment column", "care")
    visitor.choose("Cohort: control arm", "waited")
    visitor.choose("Cohort: treated arm", "cleaned")
    visitor.choose("Cohort: outcome after", "depth")
    covariates = page.get_by_test_id("stMultiSelect").get_by_role("combobox")
    covariates.click()
    covariates.fill("BL.GE")
    page.get_by_role("option", name="BL.GE", exact=True).click()
    page.keyboard.press("Escape")
    visitor.choose("BL.GE in the cohort", "gums")
    visitor.type("Unit", "mm")
    visitor.type("Name of the treated arm (T)", "cleaning")
    visitor.pick("Lower")
    visitor.click("Next: exclusion criteria")

    visitor.choose("Exclude patients whose", "N.qualifying.teeth")
    visitor.type("Value", "14")
    visitor.click("Add the rule")
    expect(page.get_by_role("row", name="Rule 1")).to_contain_text(f"−{(trial['N.qualifying.teeth'] > 14).sum()}")
    visitor.click("Next: fit")
    visitor.click("Fit the study")
    expect(page.get_by_text(f"Cleaning has the weight {model.weights[1]:.2f}")).to_be_visible()
    (tmp_path / "study.och").write_bytes(visitor.download("Save the study"))
    visitor.click("Next: see a patient")

    patient = model.profile.typical_patient().assign(**{"N.qualifying.teeth": 20})
    answer = model.answer(patient, Goal("at most", 2.5))
    counts = [round(100 * chance.value[0]) for chance in answer.chances]

    def shows_the_cores_figures(visitor):
        visitor.consult().get_by_role("slider", name="N.qualifying.teeth").fill("20")
        consult = visitor.enter("Goal", 2.5)
        expect(consult.locator(".headline")).to_contain_text(f"{-answer.effect.value[0]:.2f} mm lower on cleaning")
        expect(consult.locator(".reaching")).to_contain_text(f"{counts[0]} reach this on C and {counts[1]} on cleaning")
        expect(consult.locator(".badge")).to_contain_text("Excluded from the trial (N.qualifying.teeth above 14)")
        drawn = np.array(re.findall(r"([\d.]+),(-?[\d.]+)", consult.locator(".total").last.get_attribute("d")), float)
        area = np.cumsum(-drawn[:, 1]) / -drawn[:, 1].sum()
        border = float(consult.locator(".border").last.get_attribute("d")[1:].split(",")[0])
        assert abs(100 * np.interp(border, drawn[:, 0], area) - counts[1]) < 2

    shows_the_cores_figures(visitor)

    visitor.go("Patient list")
    visitor.upload("The patients", "clinic.csv", patient.assign(name="=1+1").to_csv(index=False).encode())
    listed = pd.read_csv(io.BytesIO(visitor.download("Download results"))).iloc[0]
    assert (listed["name"], round(100 * listed["chance_treated"])) == ("'=1+1", counts[1])

    visitor.go("Exclusions")
    page.get_by_text("Exclude:").click()
    visitor.settle()
    visitor.go("4 · Patient")
    expect(page.get_by_text("The fit is out of date")).to_be_visible()
    expect(page.locator(".headline")).to_have_count(0)

    page.goto(server.url)
    visitor.go("Data")
    visitor.pick("A saved study")
    visitor.upload("A study file", "study.och", (tmp_path / "study.och").read_bytes())
    shows_the_cores_figures(visitor)

    with serving(dashboard(str(tmp_path / "study.och"))) as restarted:
        visitor = visit(restarted)
        shows_the_cores_figures(visitor)
        expect(visitor.page.get_by_test_id("stTopNavLink")).to_have_text(["Patient", "Evidence", "Patient list"])
