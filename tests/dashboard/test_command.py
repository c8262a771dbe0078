import io
import socket
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dashboard.server import streamlit_settings
from och_core import Goal, __version__, load

FIT = (
    "fit trial.csv registry.xlsx -o study.och --treatment arm --control Placebo --treated Drug "
    "--covariates age,sex --outcome week_12 --baseline week_0"
)


def test_fit_then_predict_gives_the_cores_numbers(och, model, patients):
    fitted = och(f"{FIT} --exclude 'age above 60' --better lower --label age=Age")
    assert fitted.code == 0
    assert "Passed: Does the trial fall inside the hull?" in fitted.out and "[100%]" in fitted.err
    assert load("study.och").profile.covariates[0].label == "Age"

    printed = pd.read_csv(io.StringIO(och("predict study.och patients.csv --at-least 28").out))
    np.testing.assert_allclose(printed["effect"], model.effect(patients), atol=1e-3)
    np.testing.assert_allclose(
        printed["chance_treated"], model.chance(patients, Goal("at least", 28)).treated.value, atol=1e-3
    )
    och("predict study.och patients.csv --at-least 28 -o results.csv")
    pd.testing.assert_frame_equal(pd.read_csv("results.csv"), printed)


def test_a_cohort_with_its_own_names_and_a_missing_code(och, clinic):
    _, cohort = clinic.tables()
    cohort.loc[:6, "age"] = -99
    cohort.replace({"Drug": "new", "F": "woman"}).rename(columns={"age": "years"}).to_excel(
        "registry.xlsx", index=False
    )
    command = f"{FIT} --cohort-column age=years --cohort-treated new --recode sex:woman=F"
    refused = och(command)
    assert refused.code == 1 and "--cohort-read 'years:-99=ANSWER'" in refused.err
    assert och(f"{command} --cohort-read years:-99=missing").code == 0
    profile = load("study.och").profile
    assert (sum(profile.cohort_flow.missing_covariate), profile.warnings) == (7, ())


def test_an_exact_method_warns_that_its_file_holds_patients(och):
    assert "each patient's covariates" in och(f"{FIT} --method och2").err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (FIT.replace("trial.csv", "absent.csv"), "absent.csv"),
        (FIT.replace("Placebo", "Sugar"), "no arm 'Sugar'"),
        (FIT.replace("study.och", "trial.csv"), "one of the input files"),
        (FIT.replace("study.och", "nowhere/study.och"), "does not exist"),
        (f"{FIT} --method magic", "no method 'magic'"),
        (f"{FIT} --label age", "KEY=VALUE"),
        (f"{FIT} --trial-read header_row=top", "number of a row"),
        ("predict trial.csv patients.csv", "not a study file"),
        ("dashboard trial.csv", "not a study file"),
        ("dashboard study.och --demo", "only the examples"),
    ],
)
def test_an_error_is_one_message_and_a_failure(och, command, message):
    result = och(command)
    assert result.code == 1 and result.err.count("Error:") == 1 and message in result.err
    assert not Path("study.och").exists() and not result.served


def test_version_and_help(och):
    assert och("--version").out == f"och {__version__}\n"
    assert all(
        f"Examples:\n    och {command}" in och(f"{command} --help").out for command in ("fit", "predict", "dashboard")
    )


def test_by_default_it_listens_on_this_machine_only(och):
    result = och("")
    _, host, port, names, opens_browser = result.served
    assert (host, opens_browser, result.err) == ("127.0.0.1", True, "")
    settings = streamlit_settings(host, port, names, demo=False)
    assert (set(settings["server.allowedHosts"]), settings["browser.gatherUsageStats"]) == (
        {"127.0.0.1", "localhost"},
        False,
    )


def test_listening_further_says_what_that_means(och, monkeypatch):
    monkeypatch.setattr("dashboard.server.free_port", lambda host, port: 8501)
    assert "Anyone who can reach this machine" in och("dashboard --host 0.0.0.0").err


def test_a_busy_port_is_skipped_or_named(och, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        monkeypatch.setattr("dashboard.server.USUAL_PORT", port)
        assert och("dashboard").served[2] > port
        refused = och(f"dashboard --port {port}")
    assert refused.code == 1 and f"port {port}" in refused.err and "--port" in refused.err
