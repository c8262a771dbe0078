"""What holds on every page."""

import logging
from pathlib import Path

import pytest
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.testing.v1 import AppTest

from dashboard.examples import EXAMPLES
from dashboard.launch import Launch
from dashboard.locations import PACKAGE
from dashboard.session import OPENED, OWN, Session
from dashboard.steps import STEPS
from dashboard.workspace import Workspace
from och_core import load
from tests.dashboard.driving import FAULT, Page, labelled, loaded, session_of, texts

VERSION_1 = Path(__file__).parents[1] / "data" / "version-1-robust.och"
SECRET = "".join(["Mrs ", "Patient"])


def fail(*_):
    raise KeyError(SECRET)


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_page_names_an_example_and_looking_changes_nothing(example):
    page = Page(Session(Launch(), active=example), "patient")
    fitted = page.workspace.current
    for address in (*STEPS, "evidence", "list"):
        assert fitted.model.profile.title in page.go(address).text
        assert page.workspace.current is fitted and not page.workspace.is_unsaved
    assert page.workspace.draft.unsettled == []


@pytest.mark.parametrize("address", [*list(STEPS)[1:], "patient", "evidence", "list"])
def test_a_page_that_is_reached_too_early_points_the_way(address):
    page = Page(Session(Launch(), active=OWN), address).click("Go to Files")
    assert page.app.title[0].value == "Which files hold the data?"


def test_an_untitled_study_goes_by_its_files_except_before_a_patient(clinic):
    trial, cohort = clinic.tables(0, 60, 120)
    workspace = loaded(trial, (f"{SECRET}.csv", cohort.to_csv(index=False).encode()))
    workspace.change(workspace.setup.with_outcome(0, better="lower"))
    workspace.fit()
    page = Page(session_of(workspace), "patient")
    assert "Your study" in page.text and SECRET not in page.text
    assert SECRET in page.go("data").text


def test_a_first_format_study_opens_and_says_that_fitting_again_would_improve_it():
    page = Page(Session(Launch(), active=OPENED), "data").upload("A study file", "old.och", VERSION_1.read_bytes())
    assert page.workspace.current.model.fingerprint == load(VERSION_1).fingerprint
    for address in STEPS:
        assert ("again would improve" in page.go(address).text) == (address in ("data", "fit"))


def test_a_file_that_is_no_study_or_set_up_is_refused_and_nothing_is_lost(model):
    page = Page(session_of(Workspace.opened(model), OPENED), "data").upload("A study file", "x.och", b"nonsense")
    assert "x.och" in texts(page.app.error) and page.workspace.current.model is model
    page.set("Work with", OWN)
    assert not page.app.error
    assert "x.toml" in texts(page.upload("A saved set-up", "x.toml", b"covariates = 1 2").app.error)


def test_an_upload_leaves_streamlits_store_once_it_is_read(monkeypatch):
    stores, add = [], MemoryUploadedFileManager.add_file
    monkeypatch.setattr(MemoryUploadedFileManager, "add_file", lambda store, *a: (stores.append(store), add(store, *a)))
    page = Page(Session(Launch(), active=OWN), "data").upload("The randomised trial", "t.csv", b"a,b\n1,2\n")
    assert page.workspace.slots["trial"].upload.name == "t.csv"
    assert stores and not any(files for store in stores for files in store.file_storage.values())


@pytest.mark.parametrize("broken", ["dashboard.views.steps.last_step.read_back_saved", "och_core.Model.to_bytes"])
def test_a_fault_in_a_page_or_a_download_shows_no_traceback_and_logs_no_data(monkeypatch, caplog, capfd, model, broken):
    monkeypatch.setattr(broken, fail)
    monkeypatch.setattr(logging.getLogger("streamlit"), "propagate", True)
    page = Page(session_of(Workspace.opened(model), OPENED), "fit", allow_faults=True)
    assert FAULT in texts(page.app.error) and "KeyError" in caplog.text
    assert SECRET not in caplog.text + page.text + "".join(capfd.readouterr())
    assert "Save the study" not in [button.label for button in page.app.download_button]


def test_no_download_is_left_for_streamlit_to_make():
    """It would make it outside `guarded`, and log the message of any error."""
    users = [path.name for path in PACKAGE.rglob("*.py") if "download_button" in path.read_text(encoding="utf-8")]
    assert users == ["common.py"]
    script = "from dashboard.views.common import download\ndownload('Save', lambda: b'x', 'x.csv', 'text/csv')"
    assert not labelled(AppTest.from_string(script).run().download_button, "Save").proto.deferred_file_id
