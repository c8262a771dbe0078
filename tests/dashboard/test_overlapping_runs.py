"""A slow run of the page goes on after a newer one has started. Here the newer one acts inside the slow call."""

import threading
from dataclasses import replace

import pytest

import och_core.reading
from dashboard import session as sessions
from dashboard.launch import Launch
from dashboard.session import OPENED, OWN, Lessons, Session
from dashboard.uploads import Slot, Upload
from dashboard.workspace import Workspace
from och_core import Rule, Setup
from och_core.suggesting import adapting
from tests.dashboard.driving import Page, loaded, session_of


def meanwhile(monkeypatch, owner, name, newer):
    """Let `newer` happen during the next call of a slow function."""
    slow = getattr(owner, name)

    def overtaken(*arguments, **keywords):
        monkeypatch.setattr(owner, name, slow)
        newer()
        return slow(*arguments, **keywords)

    monkeypatch.setattr(owner, name, overtaken)


@pytest.fixture
def ready(clinic):
    workspace = loaded(*clinic.tables(0, 60, 120))
    workspace.change(workspace.setup.with_outcome(0, better="lower"))
    return workspace


def test_an_example_that_is_still_loading_does_not_become_the_users_own_study(monkeypatch):
    session = Session(Launch())
    monkeypatch.setattr(sessions, "example_workspace", lambda name: Workspace(Setup(title=name)))
    meanwhile(monkeypatch, sessions, "example_workspace", lambda: setattr(session, "active", OWN))
    assert session.workspace.name == "depression"
    assert (session.active, session.workspace.setup) == (OWN, Setup())


def test_an_example_that_loads_twice_keeps_the_first_copys_changes(monkeypatch):
    session = Session(Launch())
    monkeypatch.setattr(sessions, "example_workspace", lambda name: Workspace())
    meanwhile(monkeypatch, sessions, "example_workspace", lambda: session.workspace.change(Setup(title="Mine")))
    assert session.workspace.name == "Mine"


def test_a_study_that_opens_slowly_does_not_take_over():
    session, slow, quick = Session(Launch()), Workspace(), Workspace()
    session.show_when_made(OPENED, lambda: setattr(session, "active", OWN) or slow)
    assert session.active == OWN and session.workspaces[OPENED] is slow
    session.show_when_made(OPENED, lambda: session.show_when_made(OPENED, lambda: quick) or slow)
    assert session.workspace is quick


@pytest.mark.parametrize("slow", [b"a,b\n1,2\n", b"PK\x03\x04 broken"])
def test_a_slow_file_does_not_replace_a_later_one(monkeypatch, slow):
    slot = Slot()
    meanwhile(monkeypatch, och_core.reading, "read_file", lambda: slot.take("later.csv", b"c,d\n1,2\n"))
    assert not slot.take("slow.csv", slow)
    assert (slot.upload.name, list(slot.reading.table), slot.rejected) == ("later.csv", ["c", "d"], None)


def test_one_visitors_slow_file_does_not_hold_up_anothers(monkeypatch):
    other = threading.Thread(target=lambda: Upload.of("b.csv", b"c,d\n1,2\n").reading)

    def read_another():
        other.start()
        other.join(20)
        assert not other.is_alive()

    meanwhile(monkeypatch, och_core.reading, "read_file", read_another)
    assert list(Upload.of("a.csv", b"a,b\n1,2\n").reading.table) == ["a", "b"]


def test_slow_guesses_do_not_undo_a_choice(monkeypatch, clinic, ready):
    meanwhile(monkeypatch, adapting, "adapted", lambda: ready.change(replace(ready.setup, title="Mine")))
    ready.take_file("cohort", "new.csv", clinic.tables(1)[1].to_csv(index=False).encode())
    assert ready.name == "Mine"


def test_a_slow_check_is_not_taken_for_that_of_newer_choices(monkeypatch, ready):
    meanwhile(monkeypatch, Setup, "review", lambda: ready.change(replace(ready.setup, covariates=("age",))))
    assert ready.draft.study().profile.position("sex") is not None
    assert ready.draft.study().profile.position("sex") is None


def test_a_slow_fit_is_not_shown_for_newer_choices(monkeypatch, ready):
    narrower = replace(ready.setup, rules=(Rule("age", "above", 50),))
    meanwhile(monkeypatch, och_core, "fit", lambda: ready.change(narrower))
    ready.fit()
    assert ready.current is None and ready.setup == narrower


def test_a_slow_fit_does_not_replace_a_newer_one(monkeypatch, ready):
    def fit_narrower():
        ready.change(replace(ready.setup, rules=(Rule("age", "above", 50),)))
        ready.fit()

    meanwhile(monkeypatch, och_core, "fit", fit_narrower)
    ready.fit()
    assert ready.current.model.profile.rules == (Rule("age", "above", 50),)


def test_an_answer_does_not_undo_what_was_typed_just_before_it(clinic):
    page = Page.of(*(table.replace({"F": "1", "M": "2"}) for table in clinic.tables(0, 60, 120)), "covariates")
    page.control("age: name on screen").set_value("Years")
    page.click("Show the numbers")
    assert page.setup.column("age").label == "Years" and page.setup.confirmed


def test_an_upload_for_one_study_does_not_land_in_another(ready):
    ready.fit()
    session = session_of(Workspace())
    session.workspaces[OPENED] = Workspace.opened(ready.current.model)
    page = Page(session, "data")
    page.app.file_uploader[-2].set_value(("trial.csv", b"a,b\n1,2\n", "text/csv"))
    page.set("Work with", OPENED)
    assert session.workspaces[OPENED].slots["trial"].upload is None


def test_two_races_at_once_count_no_draw_twice():
    class Scenario:
        def race(self, draw):
            return {"draw": draw}

    lessons, scenario, started = Lessons(), Scenario(), []
    lessons.scenarios[0] = scenario
    lessons.run_race(
        scenario, 3, lambda _: started or (started.append(1), lessons.run_race(scenario, 3, lambda _: None))
    )
    assert sorted(result["draw"] for result in lessons.race) == [0, 1, 2, 3]
