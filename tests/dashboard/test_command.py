import io
import os
import socket
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dashboard.server import streamlit_settings
from och_core import Goal, Rule, Setup, __version__, load
from och_core.model import OUTDATED
from och_core.setup import Issue, Option, Place
from tests.dashboard.asking import answer

ROOT = Path(__file__).parents[2]
FIT = (
    "fit trial.csv registry.xlsx -o study.och --treatment arm --control Placebo --treated Drug "
    "--covariates age,sex --outcome week_12 --baseline week_0"
)
QUICK = "--trial-only week_12"  # For tests in which the fit itself does not matter.


def test_fit_then_predict_gives_the_cores_numbers(och, model, patients):
    fitted = och(f"{FIT} --exclude 'age above 60' --better lower --label age=Age")
    assert fitted.code == 0
    assert "Passed: Do the trial and the records agree?" in fitted.out and "[100%]" in fitted.err
    for text in (
        "The trial's own result",
        "Do the curves match",
        "tipping point",
        "Not checked: Who got the treatment?",
    ):
        assert text in fitted.out
    assert "100% lower on Drug: the trial shows it too" in fitted.out.partition("who are excluded")[2]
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
        (f"{FIT} --time sex --before F --after M", "not both"),
        (f"{FIT} --keep site=3", "no column 'site'"),
        (f"{FIT} --without weight", "not a covariate"),
        (f"{FIT} --event-value 1", "--event"),
        (f"{FIT} --outcome nausea", "no column 'nausea'"),
        (f"{FIT} --strict", "--better lower"),
        (f"{FIT} --setup trial.csv", "not valid TOML"),
        (f"{FIT} --save-setup study.och", "the same name"),
        (f"{FIT} --save-setup trial.csv", "one of the input files"),
        ("predict trial.csv patients.csv", "not a study file"),
        ("dashboard trial.csv", "not a study file"),
        ("dashboard study.och --demo", "only the examples"),
    ],
)
def test_an_error_is_one_message_and_a_failure(och, command, message):
    result = och(command)
    assert result.code == 1 and result.err.count("Error:") == 1 and message in result.err
    assert not Path("study.och").exists() and not result.served


@pytest.mark.parametrize("option", ["--better sideways", "--outcome-type round", "--multiply age=twice"])
def test_a_wrong_value_is_a_wrong_option(och, option):
    result = och(f"{FIT} {option}")
    assert result.code == 2 and option.split()[0] in result.err


def test_the_options_make_the_study_that_the_keywords_make(och, clinic):
    trial, cohort = clinic.tables()
    visits = cohort.assign(id=cohort.index).melt(["id", "age", "sex", "arm"], var_name="visit", value_name="y")
    visits = visits.replace({"Placebo": "0", "Drug": "1"})
    visits.to_csv("visits.csv", index=False)
    result = och(
        FIT.replace("registry.xlsx -o study.och", "visits.csv --save-setup setup.toml")
        + " --cohort-column week_12=y --cohort-control 0 --cohort-treated 1 --time visit --before week_0"
        " --after week_12 --patient id --current-score --categorical sex --outcome-type continuous --bounds 0 60"
        " --exclude 'age > 55'"
        " --outcome-name Pain --unit points --time-point '12 weeks' --better lower --control-name Sugar"
        " --treated-name Zeta --label week_0=Today --title Pains --trial-source A --cohort-source B"
    )
    expected = clinic.study(
        trial,
        visits,
        **{"cohort_columns": {"week_12": "y"}, "cohort_arms": (0, 1), "patient": "id", "current_score": True},
        **{"time": "visit", "before": "week_0", "after": "week_12", "rules": ["age > 55"], "categorical": ["sex"]},
        **{"outcome_type": "continuous", "bounds": (0, 60), "outcome_name": "Pain", "unit": "points"},
        **{"time_point": "12 weeks", "higher_is_better": False, "arm_names": ("Sugar", "Zeta"), "title": "Pains"},
        **{"labels": {"week_0": "Today"}, "trial_source": "A", "cohort_source": "B"},
    )
    assert Setup.load("setup.toml") == expected.setup
    assert "Nothing was fitted" in result.out and not Path("study.och").exists()


def test_nothing_needs_a_spreadsheet(och, clinic):
    for name, table in zip(("trial.csv", "cohort.csv"), clinic.tables(), strict=True):
        table["arm"] = table["arm"].mask((table["arm"] == "Drug") & (table.index % 2 == 0), "Drug, high dose")
        table["sex"], table["site"] = 1 + (table["sex"] == "M"), np.where(table.index % 5, "main", "pilot")
        table["state"] = pd.cut(table["week_12"], [0, 28, 32, 99], labels=["well", "dependent", "dead"]).astype(str)
        table.loc[1:3, "state"] = "lost"
        table.to_csv(name, index=False)
    och(
        "fit trial.csv cohort.csv --save-setup setup.toml --strict --treatment arm --control Placebo --treated Drug "
        "--also-treated 'Drug, high dose' --covariates age,sex --code-name sex:1=Female --code-name sex:2=Male "
        "--keep site=main --outcome state --outcome-yes dead,dependent --missing state=lost --better lower "
        "--exclude 'age above 50 and sex is Male'"
    )
    study, trial = Setup.load("setup.toml").study("trial.csv", "cohort.csv"), pd.read_csv("trial.csv")
    kept = trial.query("site == 'main' and state != 'lost' and not (age > 50 and sex == 2)")
    assert study.profile.covariates[1].levels == ("Female", "Male")
    assert (len(study.trial), study.trial.arm.sum(), study.trial.after.sum()) == (
        len(kept),
        (kept["arm"] != "Placebo").sum(),
        (kept["state"] != "well").sum(),
    )


def test_next_quarters_export_needs_only_the_setup(och, clinic):
    assert och(f"{FIT} {QUICK} --exclude 'age above 58' --better lower --save-setup setup.toml").code == 0
    first = load("study.och")
    assert och("fit trial.csv registry.xlsx -o again.och --setup setup.toml").code == 0
    assert load("again.och").fingerprint == first.fingerprint

    clinic.tables(seed=1)[1].rename(columns={"age": "years"}).to_csv("next.csv", index=False)
    command = "fit trial.csv next.csv --setup study.och --save-setup next.toml --title Spring"
    assert "--cohort-column" in och(command).err
    assert och(f"{command} --cohort-column age=years").code == 0
    setup = Setup.load("next.toml")
    assert (setup.title, setup.rules, setup.name_in("cohort", "age")) == (
        "Spring",
        (Rule("age", "above", 58),),
        "years",
    )


def test_several_outcomes(och, clinic, patients):
    trial, cohort = clinic.tables()
    for table in (trial, cohort):
        table["nausea"] = np.random.default_rng(0).random(len(table)) < np.where(table["arm"] == "Drug", 0.4, 0.1)
    trial.assign(rash=trial.index % 9 == 0).to_csv("trial.csv", index=False)
    cohort.to_csv("cohort.csv", index=False)
    command = f"{FIT.replace('registry.xlsx', 'cohort.csv')} --harm nausea --harm rash --better lower"
    assert "--trial-only rash" in och(command).err
    fitted = och(f"{command} --trial-only rash --outcome-name nausea:Nausea --better 3:lower")
    assert "--better nausea:No" in fitted.err and "--better rash" not in fitted.err
    assert "Checks of Nausea" in fitted.out and "from the trial alone" in fitted.out
    model = load("study.och")
    assert [each.profile.outcome.kind for each in model.outcomes] == ["benefit", "harm", "harm"]

    listed = pd.read_csv(io.StringIO(och("predict study.och patients.csv --at-most 25 --at-least nausea:Yes").out))
    np.testing.assert_allclose(listed["Nausea: effect"], model.outcomes[1].effect(patients), atol=1e-3)
    assert listed["Nausea: effect"][1] == pytest.approx(0.3, abs=0.12)
    assert (listed["week_12: goal"][0], listed["Nausea: goal"][0]) == ("at most 25", "at least Yes")


def test_two_outcomes_from_one_column(och, clinic):
    for name, table in zip(("trial.csv", "cohort.csv"), clinic.tables(), strict=True):
        pain = table.rename(columns={"week_0": "BASE", "week_12": "AVAL"}).assign(id=table.index, PARAMCD="PAIN")
        pd.concat([pain, pain.assign(PARAMCD="SLEEP", AVAL=60 - pain["AVAL"])]).to_csv(name, index=False)
    command = (
        "fit trial.csv cohort.csv --save-setup setup.toml --treatment arm --control Placebo --treated Drug "
        "--patient id --covariates age --outcome AVAL --add-outcome AVAL --baseline BASE --keep 1:PARAMCD=PAIN"
        " --harm 2"
    )
    assert "--keep 2:PARAMCD=SLEEP" in och(command).err
    och(f"{command} --keep 2:PARAMCD=SLEEP")
    study = Setup.load("setup.toml").study("trial.csv", "cohort.csv")
    sleep = study.others[0]
    assert (sleep.profile.outcome.name, sleep.profile.outcome.kind) == ("SLEEP", "harm")
    assert sleep.trial.after.mean() == pytest.approx(60 - study.trial.after.mean())


def test_a_study_saved_without_a_setup_lends_its_covariates_rules_and_words(och, model):
    replace(model, setup=None).save("old.och")
    command = FIT.replace("-o study.och", "--setup old.och --save-setup setup.toml").replace("--covariates age,sex", "")
    assert och(f"{command} --strict").code == 0
    profile = Setup.load("setup.toml").study("trial.csv", "registry.xlsx").profile
    for field in ("covariates", "rules", "outcome"):
        assert getattr(profile, field) == getattr(model.profile, field)


def test_a_long_list_shows_its_progress(och, model, patients):
    model.save("study.och")
    pd.concat([patients] * 300).to_csv("long.csv", index=False)
    assert "[100%] 1,500 patients" in och("predict study.och long.csv -o results.csv").err
    assert "%]" not in och("predict study.och patients.csv").err


def test_a_study_of_an_earlier_release_says_so(och):
    old = ROOT / "tests" / "data" / "version-1-robust.och"
    load(old).sliders.typical_patient().to_csv("one.csv", index=False)
    assert all(OUTDATED in och(command).err for command in (f"predict '{old}' one.csv", f"dashboard '{old}'"))


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "Douleur à ? -1"), ("ascii", "Douleur a ? -1")])
def test_an_output_that_lacks_characters_gets_the_nearest(och, monkeypatch, encoding, name):
    streams = [io.TextIOWrapper(io.BytesIO(), encoding) for _ in range(2)]
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", streams[0])
        patch.setattr(sys, "stderr", streams[1])
        assert och(f"{FIT} {QUICK} --outcome-name 'Douleur à 痛 −1'").code == 0
    printed = streams[0].buffer.getvalue().decode(encoding)
    assert name in printed and load("study.och").profile.outcome.name == "Douleur à 痛 −1"


def test_the_study_is_saved_though_nobody_reads_the_output(och, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as gone, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", gone)
        patch.setattr(sys, "stderr", gone)
        assert och(f"{FIT} {QUICK}").code == 0
    assert load("study.och").profile.outcome.name == "week_12"


def test_help_imports_no_numerical_library():
    script = """
import sys
from dashboard.cli import app
for words in (["--version"], ["--help"], *([name, "--help"] for name in ("fit", "predict", "dashboard"))):
    app(words, standalone_mode=False)
sys.exit(", ".join({"numpy", "pandas", "scipy", "sklearn", "streamlit"} & set(sys.modules)) or 0)
"""
    result = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr, result.stdout.count("Usage:")) == (0, "", 4)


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


def test_of_a_repeated_role_the_last_counts(och):
    och(
        f"{FIT.replace('-o study.och', '--save-setup setup.toml')} --control Drug --treated Placebo --outcome age"
        " --outcome week_12"
    )
    setup = Setup.load("setup.toml")
    assert (setup.trial.control, setup.cohort.treated, len(setup.outcomes)) == (("Drug",), ("Placebo",), 1)


def test_an_answer_that_the_usual_option_would_only_add_to_is_given_with_set(och, monkeypatch):
    def asking(setup, trial, cohort):
        fewer = Option("Only F", setup.with_file("cohort", keep={"sex": "F"}))
        asked = [Issue("question", Place("rows"), "Which?", (fewer,))] * (dict(setup.cohort.keep)["sex"] != ("F",))
        return replace(review(setup, trial, cohort), issues=asked)

    review = Setup.review
    monkeypatch.setattr(Setup, "review", asking)
    command = f"{FIT.replace('-o study.och', '--strict')} --keep sex=F --keep sex=M"
    remedy = answer(och(command), "Only F")
    assert remedy == """--set 'cohort.keep.sex="F"'"""
    assert och(f"{command} {remedy}").code == 0
