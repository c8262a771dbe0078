"""The Learn page."""

import pytest

from dashboard.workspace import Workspace
from och_core import METHODS
from och_core.simulation.teaching import Scenario
from tests.dashboard.driving import Page, labelled, session_of, texts


def lesson(part, **dials):
    session = session_of(Workspace())
    session.lessons.part, session.lessons.scenarios[part] = part, Scenario(**dials)
    return Page(session, "learn").app


@pytest.mark.parametrize("part", range(3))
def test_a_lesson_has_one_picture(part):
    app = lesson(part)
    assert not app.error and len(app.get("plotly_chart")) == 1


def test_solving_the_hull_lowers_the_misfit():
    app = lesson(1)
    by_hand = float(app.metric[0].value)
    labelled(app.button, "Let OCH solve it").click().run()
    assert float(app.metric[0].value) < by_hand / 2


def test_sharing_the_response_out_fails_only_the_papers_curves():
    app = lesson(3)
    assert len(app.success) == 3
    labelled(app.slider, "respond in part").set_value(1.0).run()
    assert len(app.success) == 2 and "och2's curves match the trial? No" in texts(app.warning)


@pytest.mark.parametrize("dial", [{"placebo": 8.0}, {"sicker": 16.0}])
def test_breaking_the_hull_fires_its_check(dial):
    assert "as och2 needs? No" in texts(lesson(3, **dial).error)


def test_switching_the_adjustment_on_brings_the_answer_to_the_truth():
    session = session_of(Workspace())
    session.lessons.part = 4
    page = Page(session, "learn")
    assert "misses the truth" in page.text and "could not be checked" in page.text
    page.set("Adjust for frailty", True)
    assert "holds the truth" in page.text and "the fitter got Drug" in page.text
    labelled(page.app.slider, "was recorded").set_value(0.0)
    assert "misses the truth" in page.run().text and "No sign" in page.text
    assert not page.click("Start this part again").control("Adjust for frailty").value


def test_the_race_has_every_method(monkeypatch):
    monkeypatch.setattr("dashboard.views.learn._DRAWS", 1)
    app = labelled(lesson(5).button, "Race").click().run()
    assert [method for method in METHODS if f"{method} (" not in app.get("plotly_chart")[0].proto.spec] == []
