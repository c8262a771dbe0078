import io
import re

import pandas as pd
from playwright.sync_api import expect

from benchmarks.browser import dashboard, serving
from dashboard.examples import example_file
from och_core import Goal, Setup, Study, fit, read_table
from tests.browser.guided import Guide


def asks_before_leaving(page):
    return not page.evaluate("dispatchEvent(new Event('beforeunload', {cancelable: true}))")


def test_from_two_files_to_a_patient_and_back_after_a_restart(visit, server, tmp_path):
    used = ["Group", "Age", "N.qualifying.teeth", "BL.GE", "BL.PD.avg", "V5.PD.avg"]
    trial, cohort = (read_table(example_file("periodontal", side))[used] for side in ("trial", "cohort"))
    registry = cohort.rename(columns={"Group": "care", "V5.PD.avg": "depth", "BL.GE": "gums"})
    registry = registry.replace({"care": {"C": "waited", "T": "cleaned"}}).to_csv(index=False, sep=";", decimal=",")

    visitor = visit(server)
    page, guide = visitor.page, Guide(visitor).load(trial, ("registry.csv", registry.encode()))
    guide.next()
    guide.column("Cohort: treatment column", "care")
    guide.value("Cohort: control", "waited")
    guide.name("Name of the control arm", "waiting", "cleaning")
    guide.next()
    guide.column("Cohort: outcome after", "depth")
    guide.column("Cohort: outcome before", "BL.PD.avg")
    visitor.type("Unit", "mm")
    visitor.pick("Lower")
    guide.next()
    for name in ("N.qualifying.teeth", "BL.GE"):
        guide.column("Add a detail", name)
    guide.column("BL.GE in the cohort", "gums")
    guide.next()
    guide.column("Exclude patients whose", "N.qualifying.teeth")
    visitor.type("Value", "14")
    visitor.click("Add the rule")
    expect(page.get_by_role("row", name="Rule 1")).to_contain_text(f"−{(trial['N.qualifying.teeth'] > 14).sum()}")
    guide.next()
    saved = Setup.from_toml(visitor.download("Save the set-up"))
    assert (saved.cohort.treated, saved.name_in("cohort", "BL.GE")) == (("cleaned",), "gums")
    guide.fit()
    assert asks_before_leaving(page)
    (tmp_path / "study.och").write_bytes(visitor.download("Save the study"))
    expect(page.locator(".och-unsaved")).to_have_count(0)
    assert not asks_before_leaving(page)

    roles = {"treatment": "Group", "control": "C", "treated": "T", "outcome": "V5.PD.avg", "baseline": "BL.PD.avg"}
    model = fit(Study(trial, cohort, **roles, covariates=used[1:4], current_score=True, rules=[f"{used[2]} above 14"]))
    patient = model.profile.typical_patient().assign(**{"N.qualifying.teeth": 20})
    answer = model.answer(patient, Goal("at most", 2.5))
    counts = [round(100 * chance.value[0]) for chance in answer.chances]

    def shows_the_cores_figures(visitor):
        visitor.consult().get_by_role("slider", name="N qualifying teeth").fill("20")
        consult = visitor.enter("Goal", 2.5)
        expect(consult.locator(".lane")).to_contain_text([re.compile(rf"\b{count}\b") for count in counts])
        expect(consult.locator(".lane")).to_contain_text(["waiting", "cleaning"], ignore_case=True)
        expect(consult.locator(".status")).to_contain_text(re.compile("N.qualifying.teeth above 14"))
        lower = re.search(
            r"Cleaning does better.*\s+About ([\d.]+) mm lower", consult.locator(".headline").inner_text()
        )[1]
        assert abs(float(lower) + answer.effect.value[0]) < 0.011

    shows_the_cores_figures(visitor)

    visitor.go("Patient list")
    visitor.upload("The patients", "clinic.csv", patient.assign(name="=1+1").to_csv(index=False).encode())
    listed = pd.read_csv(io.BytesIO(visitor.download("Download results"))).iloc[0]
    assert (listed["name"], round(100 * listed["chance_treated"])) == ("'=1+1", counts[1])

    guide.step("Exclusions")
    page.get_by_text("Exclude:").click()
    expect(page.locator(".st-key-rail")).to_contain_text("The fit is out of date")
    page.get_by_role("link", name="Patient", exact=True).click()
    expect(page.get_by_text("Fit again to see results")).to_be_visible()
    expect(page.locator(".headline")).to_have_count(0)

    page.once("dialog", lambda dialog: dialog.accept())
    with page.expect_event("dialog") as asked:
        page.goto(f"{server.url}/data")
    assert asked.value.type == "beforeunload"
    visitor.pick("A saved study")
    visitor.upload("A study file", "study.och", (tmp_path / "study.och").read_bytes())
    shows_the_cores_figures(visitor)

    with serving(dashboard(str(tmp_path / "study.och"))) as restarted:
        visitor = visit(restarted)
        shows_the_cores_figures(visitor)
        expect(visitor.page.get_by_test_id("stTopNavLink")).to_have_text(["Patient", "Evidence", "Patient list"])
