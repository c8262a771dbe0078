"""Untidy files give the tidy files' result through the command, by the answers that it prints itself."""

import gzip
import io
import warnings
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from och_core import InputWarning, Setup, load
from tests.dashboard.asking import answer, assert_same_patients

ARMS = "--treatment arm --control Placebo --treated Drug --better lower"
PAIRED = "--covariates age,sex --outcome week_12 --baseline week_0"
VISITS = "--covariates age,sex --outcome score --time visit --before week_0 --after week_12 --patient id"
RESULT = "--covariates age,sex --outcome result"
GRADES = {1: "none", 2: "mild", 3: "moderate", 4: "severe", 5: "very severe"}


@pytest.fixture(scope="module")
def tidy(clinic):
    return clinic.study()


@pytest.fixture
def fit_of(och, clinic):
    """Write the clinic's two tables through `spoil`, and give a function that runs `och fit` on them."""

    def write(spoil, cohort=None, labels=None):
        paths = [f"{side}.{'sav' if labels else 'csv'}" for side in ("t", "c")]
        for path, table, change in zip(paths, clinic.tables(), (spoil, cohort or spoil), strict=True):
            if labels:
                pyreadstat.write_sav(change(table), path, variable_value_labels=labels)
            else:
                change(table).to_csv(path, index=False)

        def run(options):
            result = och(f"fit {' '.join(paths)} {ARMS} {options} --save-setup setup.toml")
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                result.study = None if result.code else Setup.load("setup.toml").study(*paths)
            return result

        return run

    return write


def predicted(och, options="", patients="patients.csv"):
    result = och(f"predict study.och {patients} {options}")
    assert result.code == 0, result.err
    return pd.read_csv(io.StringIO(result.out), dtype={"id": str})


def same(table):
    return table


def by_visit(table):
    rows = table.assign(id=table.index).melt(["id", "age", "sex", "arm"], var_name="visit", value_name="score")
    return rows.assign(PARAMCD="TOTAL")


def improved(table):
    return table["week_12"] < table["week_0"] - 2.5


def graded(table):
    return np.digitize(table["week_12"], [23, 26, 29, 32]) + 1.0


def test_covariates_from_after_treatment_are_not_offered_and_are_named_if_chosen(fit_of, tidy):
    run = fit_of(lambda table: table.assign(FUpain=table["week_12"] + 1, painw4=table["week_12"] - 1))
    assert answer(run("--outcome week_12 --baseline week_0"), "before treatment") == "--covariates age,sex"
    chosen = run(f"{PAIRED} --covariates FUpain,painw4")
    dropped = [answer(chosen, f"Do not use '{name}'") for name in ("FUpain", "painw4")]
    mended = run(f"{PAIRED} --covariates FUpain,painw4 {' '.join(dropped)} --strict")
    assert_same_patients(mended.study, tidy)


def test_a_baseline_of_another_measure(fit_of, tidy):
    names = {"week_0": "BaselineCount", "week_12": "Count_6months"}
    run = fit_of(lambda table: table.rename(columns=names).assign(Baselineweight=60 + table.index % 37))
    assert answer(run(""), "BaselineCount' before") == "--outcome Count_6months --baseline BaselineCount"
    options = "--covariates age,sex --outcome Count_6months --baseline Baselineweight"
    wrong = run(options)
    assert "'Baselineweight' seems to be another measure" in wrong.err
    assert_same_patients(run(f"{options} {answer(wrong, 'Use ')} --strict").study, tidy)


def test_an_age_group_is_not_offered_as_the_treatment(och, clinic):
    for name, table in zip(("t.csv", "c.csv"), clinic.tables(), strict=True):
        given = table.pop("arm").map({"Placebo": "dummy", "Drug": "tablet"})
        table.assign(Age_group=np.where(table.pop("age") > 45, "old", "young"), given=given).to_csv(name, index=False)
    needed = och("fit t.csv c.csv").err
    assert "--treatment given" in needed and "--treatment Age_group" not in needed


def test_a_baseline_column_in_a_file_of_visits(fit_of, tidy):
    def spoil(table):
        table = table.assign(id=table.index).rename(columns={"week_0": "pain_base", "week_12": "pain"})
        return pd.concat([table.assign(time=3, pain=table["pain_base"] - 1), table.assign(time=12)])

    options = "--covariates age,sex --outcome pain --baseline pain_base --time time --after 12 --patient id"
    assert_same_patients(fit_of(spoil)(f"{options} --strict").study, tidy)


def test_rows_of_several_measures(fit_of, tidy):
    run = fit_of(lambda table: pd.concat([by_visit(table), by_visit(table).assign(PARAMCD="ITEM1", score=2)]))
    asked = run(f"{VISITS} --strict")
    assert asked.code == 1 and "Which one is the outcome?" in asked.err
    assert_same_patients(run(f"{VISITS} {answer(asked, 'TOTAL')} --strict").study, tidy)


def test_a_censored_time(fit_of, och):
    def spoil(table):
        days = np.random.default_rng(len(table)).exponential(np.where(table["arm"] == "Drug", 700, 200)).round() + 1
        return table[["age", "arm"]].assign(died=(days < 365).astype(int), outcome_days=days.clip(max=365))

    run, options = fit_of(spoil), "--covariates age --outcome outcome_days"
    assert answer(run(""), "time to an event") == "--outcome outcome_days --event died"
    options += f" {answer(run(options), 'who had the event')} --horizon 300 -o study.och --strict"
    assert run(f"{options} {answer(run(options), 'Later is better')}").code == 0
    truth = np.exp(-300 / 700) - np.exp(-300 / 200)
    assert predicted(och)["effect"][1] == pytest.approx(truth, abs=0.12)
    early = np.exp(-50 / 700) - np.exp(-50 / 200)
    assert predicted(och, "--at-time 50")["effect"][1] == pytest.approx(early, abs=0.1)
    too_far = run(f"{options} --event died --horizon 900")
    assert "longest horizon" in too_far.err and answer(too_far, "Look as far as").startswith("--horizon 3")


def test_a_cohort_in_which_nobody_is_treated(fit_of):
    result = fit_of(same, lambda table: table[table["arm"] == "Placebo"])(PAIRED)
    assert result.code == 1 and "needs cohort patients on both treatments" in result.err


@pytest.mark.parametrize(
    ("spoil", "column", "meaning"),
    [
        (lambda table: table.assign(week_12=table["week_12"] - table["week_0"]), "week_12", "A change from baseline"),
        (lambda table: table.assign(week_0=table["week_0"] * 10), "week_0", "by 10"),
    ],
)
def test_a_cohort_on_another_scale(fit_of, tidy, spoil, column, meaning):
    run = fit_of(same, spoil)
    asked = run(PAIRED)
    assert f"'{column}'" in asked.err and "1 question is open" in asked.out
    assert_same_patients(run(f"{PAIRED} {answer(asked, meaning)} --strict").study, tidy)


def test_a_change_in_both_files_starts_from_zero(fit_of):
    study = fit_of(lambda table: table.assign(week_12=table["week_12"] - table["week_0"]))(
        f"{PAIRED} --change yes"
    ).study
    assert not study.cohort.before.any() and study.profile.covariates[-1].name == "week_0"


def test_percentages_among_plain_numbers(och, clinic, tidy):
    clinic.tables()[0].to_excel("t.xlsx", index=False)
    book = openpyxl.load_workbook("t.xlsx")
    for (cell,) in book.active["E2:E40"]:
        cell.value, cell.number_format = cell.value / 100, "0.00%"
    book.save("t.xlsx")
    command = f"fit t.xlsx registry.xlsx {ARMS} {PAIRED} --save-setup setup.toml"
    assert "--trial-read 'week_12:percent=ANSWER'" in och(command).err
    assert och(f"{command} --trial-read week_12:percent=shown").code == 0
    assert_same_patients(Setup.load("setup.toml").study("t.xlsx", "registry.xlsx"), tidy)


def test_the_word_that_counts_is_shown_and_asked_where_unsure(fit_of, och):
    result = fit_of(lambda t: t.assign(result=np.where(improved(t), "Improved", "Not improved")))(
        f"{RESULT} -o study.och"
    )
    assert "'Improved' as 1" in result.out and predicted(och)["effect"][1] > 0.3

    run = fit_of(lambda table: table.assign(result=np.where(improved(table), "Better", "Same")))
    counted = "Count 'Better'"
    answered = run(f"{RESULT} {answer(run(RESULT), counted)} --better better --strict")
    np.testing.assert_array_equal(answered.study.trial.after, result.study.trial.after)


def test_an_unknown_among_yes_and_no(fit_of):
    def coded(table):
        return table.assign(result=np.where(table.index % 10, improved(table), 9.0))

    run = fit_of(coded, labels={"result": {0: "No", 1: "Yes", 9: "Unknown"}})
    assert "--trial-read 'result:9=ANSWER'" in run(RESULT).err
    labelled = run(f"{RESULT} --trial-read result:9=missing --cohort-read result:9=missing --strict").study
    assert_same_patients(run(f"{RESULT} --missing result=Unknown --strict").study, labelled)

    run = fit_of(lambda table: table.assign(result=coded(table)["result"].map({0: "N", 1: "Y", 9: "U"})))
    lettered = run(f"{RESULT} {answer(run(RESULT), 'as missing')} --strict").study
    assert_same_patients(lettered, labelled)
    assert (lettered.profile.scale.type, sum(lettered.profile.trial_flow.missing_outcome)) == ("binary", 24)


def test_grades_keep_their_codes_and_the_order_that_both_files_declare(fit_of, och, clinic):
    def with_gap(grade):
        return lambda table: table.assign(result=graded(table))[graded(table) != grade]

    study = fit_of(with_gap(5), with_gap(4), labels={"result": GRADES})(f"{RESULT} --strict").study
    assert (study.profile.scale.levels, study.profile.scale.level_names) == (tuple(GRADES), tuple(GRADES.values()))

    assert fit_of(with_gap(0), labels={"result": GRADES})(f"{RESULT} --outcome-levels 1,2,3,4,5 -o study.och").code == 0
    trial = clinic.tables()[0]
    trial.to_csv("own.csv", index=False)
    chances = predicted(och, "--at-most 2", "own.csv")
    observed = (graded(trial) <= 2)[trial["arm"] == "Drug"].mean()
    assert chances["chance_treated"].mean() == pytest.approx(observed, abs=0.08)
    pd.testing.assert_frame_equal(predicted(och, "--at-most mild", "own.csv"), chances)


def test_a_patients_code_is_read_by_the_studys_labels(fit_of, och):
    run = fit_of(lambda table: table.assign(male=1.0 + (table["sex"] == "M")), labels={"male": {1: "No", 2: "Yes"}})
    assert run("--covariates age,male --outcome week_12 --baseline week_0 -o study.och").code == 0
    Path("coded.csv").write_text("age,male\n45,1\n45,2\n")
    expected = load("study.och").densities(pd.DataFrame({"age": 45, "male": ["No", "Yes"]}))
    below = (expected.control * (expected.grid <= 29)).sum(axis=1) / expected.control.sum(axis=1)
    assert below[0] > below[1] + 0.15
    np.testing.assert_allclose(predicted(och, "--at-most 29", "coded.csv")["chance_control"], below, atol=0.03)


def test_two_codes_for_missing_and_an_answer_that_fits_nothing(fit_of):
    def spoil(table):
        return table.assign(week_12=[-96] * 4 + [-99] * 3 + list(table["week_12"][7:]))

    run = fit_of(spoil, same)
    asked = run(PAIRED)
    assert asked.code == 1 and "week_12:-96=ANSWER" in asked.err and "week_12:-99=ANSWER" in asked.err
    answered = run(f"{PAIRED} " + " ".join(f"--trial-read week_12:{code}=missing" for code in (-96, -99, -77)))
    assert sum(answered.study.profile.trial_flow.missing_outcome) == 7 and "week_12:-77" in answered.err


def test_a_list_of_patients_keeps_its_identifiers_and_asks_about_codes(och, model):
    model.save("study.och")
    Path("list.csv").write_text("id,age,sex\n3.1,45,F\n3.10,999,M\n12E3,50,F\n")
    refused = och("predict study.och list.csv")
    assert refused.code == 1 and "--read 'age:999=ANSWER'" in refused.err
    results = predicted(och, "--read age:999=missing", "list.csv")
    assert list(results["id"]) == ["3.1", "3.10", "12E3"]
    assert results["effect"][1] == pytest.approx(model.effect({"age": None, "sex": "M"})[0], abs=1e-3)


def test_dotted_identifiers_are_different_patients(fit_of, tidy):
    def spoil(table):
        rows = by_visit(table)
        return rows.assign(id=[f"{number // 30 + 1}.{number % 30 + 1}" for number in rows["id"]])

    assert_same_patients(fit_of(spoil)(f"{VISITS} --strict").study, tidy)


def far_date(table):
    table = table.assign(entered=[1e15] + [1.3e10] * (len(table) - 1))
    pyreadstat.write_sav(table, "odd.sav", variable_format={"entered": "DATE11"})
    return "odd.sav"


def three_headers(table):
    extra = pd.DataFrame(
        [[f"Question on {name}" for name in table], ['{"ImportId":"QID1"}'] * 5], columns=table.columns
    )
    pd.concat([extra, table]).to_csv("odd.csv", index=False)
    return "odd.csv"


def gzipped(table):
    Path("odd.csv.gz").write_bytes(gzip.compress(table.to_csv(index=False).encode()))
    return "odd.csv.gz"


def zipped(table):
    with zipfile.ZipFile("odd.zip", "w") as archive:
        archive.writestr("trial.csv", table.to_csv(index=False))
    return "odd.zip"


def stray_cell(table):
    table.to_excel("odd.xlsx", index=False)
    book = openpyxl.load_workbook("odd.xlsx")
    book.active["GH1048576"] = "x"
    book.save("odd.xlsx")
    return "odd.xlsx"


@pytest.mark.parametrize("write", [far_date, three_headers, gzipped, zipped, stray_cell])
def test_awkward_files_are_read_whole(och, clinic, tidy, write):
    trial, cohort = clinic.tables()
    cohort.to_csv("c.csv", index=False)
    name = write(trial)
    assert och(f"fit {name} c.csv {ARMS} {PAIRED} --save-setup setup.toml --strict").code == 0
    assert_same_patients(Setup.load("setup.toml").study(name, cohort), tidy)
