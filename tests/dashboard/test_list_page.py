import pandas as pd
import pytest

from dashboard import listing
from dashboard.examples import example_workspace
from dashboard.workspace import Workspace
from och_core import Goal
from och_core.patient_list import to_csv
from tests.dashboard.driving import Page, labelled, session_of, texts


def page_with(workspace, patients):
    session = session_of(workspace)
    session.patient_list.take("patients.csv", to_csv(patients))
    return Page(session, "list")


def test_standing_comes_first_and_results_are_worked_out_once(model, patients, monkeypatch):
    goals, real = [], listing.results_table
    monkeypatch.setattr(listing, "results_table", lambda *given, **more: goals.append(given[2]) or real(*given, **more))
    named = pd.DataFrame({"name": list("ABCDE")}).join(patients.assign(age=[25, 45, 58, 70, 140]))
    page = page_with(Workspace.opened(model), named).run()
    shown = page.app.dataframe[0].value
    assert list(shown)[:4] == ["name", "Eligibility", "Caution", "Verdict"]
    assert list(shown["Eligibility"]) == ["Eligible"] * 3 + ["Excluded", "Unlike the cohort"]
    assert "3 eligible" in texts(page.app.markdown) and "Not to be relied on: 1." in texts(page.app.markdown)
    assert len(goals) == 1

    labelled(page.app.number_input, "Value").set_value(31)
    chance = model.chance(patients[:1], Goal("at most", 31)).treated.value[0]
    assert page.run().app.dataframe[0].value["On Drug"][0].startswith(f"{round(100 * chance)} (")
    assert len(goals) == 2


@pytest.mark.parametrize(("example", "column"), [("depression", "Effect"), ("breast_cancer", "Event-free time")])
def test_the_template_of_an_example_gets_results_for_every_outcome(example, column):
    workspace = example_workspace(example)
    model = workspace.current.model
    page = page_with(workspace, model.sliders.typical_patient())
    assert column in page.app.dataframe[0].value
    assert len(page.session.listed.table.filter(regex="effect$").columns) == len(model.outcomes)
