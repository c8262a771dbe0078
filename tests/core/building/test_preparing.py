"""Whatever a file's shape, its set-up gives the same patients as a tidy file would."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from och_core import InputError, InputWarning, Study
from och_core.setup import Place, ReadSetup, SetupError

VISITS = {
    "outcome": "score",
    "baseline": None,
    "time": "visit",
    "before": "week_0",
    "after": "week_12",
    "patient": "id",
}
pytestmark = pytest.mark.filterwarnings("error::och_core.InputWarning")


def by_visit(table):
    return table.assign(id=range(len(table))).melt(["id", "age", "sex", "arm"], var_name="visit", value_name="score")


def with_another_parameter(table):
    total = by_visit(table)
    return pd.concat([total.assign(PARAMCD="TOTAL"), total.assign(PARAMCD="ITEM1", score=total["score"] / 10)])


def test_several_parameters_are_asked_about_and_not_silently_averaged(clinic, tables, clean, same_rows, answering):
    stacked = [with_another_parameter(table) for table in tables]
    with pytest.warns(InputWarning, match="'ITEM1', 'TOTAL' in 'PARAMCD'"):
        mixed = clinic.study(*stacked, **VISITS)
    assert "PARAMCD" in " ".join(mixed.warnings)
    assert same_rows(answering(mixed.setup, stacked, "PARAMCD", "TOTAL").study(*stacked), clean)
    assert same_rows(clinic.study(*stacked, **VISITS, keep={"PARAMCD": "TOTAL"}), clean)


def test_a_column_of_parameters_is_found_by_its_values(clinic, tables):
    stacked = [with_another_parameter(table).rename(columns={"PARAMCD": "q7"}) for table in tables]
    with pytest.warns(InputWarning, match="in 'q7'"):
        clinic.study(*stacked, **VISITS)


def test_keeping_a_value_that_no_row_has_is_refused(setup, tables):
    with pytest.raises(SetupError, match=r"No row of the cohort has 'X' in 'sex'\. It holds 'F', 'M'") as refusal:
        setup.with_file("cohort", keep={"sex": "X"}).study(*tables)
    assert refusal.value.issue.place == Place("rows", "cohort", None, "sex")


@pytest.mark.parametrize("patient", ["id", None])
def test_a_file_of_visits_may_have_its_baseline_in_a_column(clinic, tables, clean, same_rows, patient):
    def follow_up(table):
        rows = table.rename(columns={"week_12": "score"}).assign(**{patient or "row": range(len(table))})
        return pd.concat([rows.assign(month=3, score=rows["score"] + 5), rows.assign(month=12)])

    study = clinic.study(*map(follow_up, tables), outcome="score", time="month", after=12, patient=patient)
    assert same_rows(study, clean)
    assert not any("repeated" in text for text in study.warnings)


@pytest.mark.parametrize("names", [lambda n: f"{n // 100}.{n % 100 + 1}", lambda n: "aA"[n % 2] + str(n // 2)])
def test_identifiers_stay_as_written(clinic, tables, clean, same_rows, names):
    visits = [by_visit(table).assign(id=lambda t: t["id"].map(names)) for table in tables]
    assert same_rows(clinic.study(*visits, **VISITS), clean)


def test_an_identifier_in_another_case_at_another_visit_is_the_same_patient(clinic, tables, clean, same_rows):
    visits = [
        by_visit(t).assign(id=lambda t: np.where(t["visit"] == "week_0", "p", "P") + t["id"].astype(str))
        for t in tables
    ]
    assert same_rows(clinic.study(*visits, **VISITS), clean)


def test_arms_are_pooled_in_each_file_apart(setup, tables, clean, same_rows):
    trial, cohort = tables
    doses = trial["arm"].mask(trial["arm"] == "Drug", np.resize(["Low dose", "High dose"], len(trial)))
    codes = np.where(cohort["arm"] == "Drug", 1, np.resize([0, 2, 3], len(cohort)))
    pooled = setup.with_file("trial", treated=["Low dose", "High dose"])
    pooled = pooled.with_file("cohort", treatment="rx", control=[0, 2, 3], treated=1)
    study = pooled.study(trial.assign(arm=doses), cohort.drop(columns="arm").assign(rx=codes))
    assert same_rows(study, clean)
    assert study.profile.arms == ("Placebo", "Low dose or High dose")


def test_any_value_can_be_missing(clinic, tables, same_rows):
    trial, cohort = tables
    rows = trial.index < 9
    spoilt = trial.assign(sex=trial["sex"].mask(rows, "?"), age=trial["age"].astype(object).mask(rows, "asked"))
    blank = trial.assign(sex=trial["sex"].mask(rows), age=trial["age"].mask(rows))
    study = clinic.study(spoilt, cohort, missing={"sex": "?", "age": ["asked"]})
    assert same_rows(study, clinic.study(blank, cohort))
    assert np.isnan(study.profile.read({"age": 40, "sex": "?"})[0, 1])


def test_a_cohort_on_one_treatment_is_explained_before_arms_are_chosen(clinic, setup, tables):
    trial, cohort = tables[0], tables[1].assign(arm="Placebo")
    (issue,) = setup.with_file("cohort", control=(), treated=()).review(trial, cohort).issues
    assert issue.place == Place("treatment", "cohort")
    assert "needs cohort patients on both treatments" in issue.text
    with pytest.raises(InputError, match="needs cohort patients on both treatments"):
        clinic.study(trial, cohort)


def test_arms_the_other_way_round_are_asked_about(setup, tables, clean, same_rows, answering):
    crossed = setup.with_file("cohort", control="Drug", treated="Placebo")
    assert same_rows(answering(crossed, tables, "Swap", "Swap").study(*tables), clean)


def test_files_are_read_as_the_set_up_says(setup, tables, tmp_path, clinic, same_rows):
    trial, cohort = tables
    coded = trial.assign(week_12=trial["week_12"].mask(trial.index < 7, -99))
    coded.to_csv(tmp_path / "trial.csv", index=False)
    (question,) = setup.review(tmp_path / "trial.csv", cohort).issues[:1]
    assert question.place == Place("file", "trial", column="week_12")
    answered = question.options[0].setup
    assert answered.trial.reading == ReadSetup(answers={"week_12:-99": "missing"})
    expected = clinic.study(trial.assign(week_12=trial["week_12"].mask(trial.index < 7)))
    assert same_rows(answered.study(tmp_path / "trial.csv", cohort), expected)
    assert same_rows(answered.study(coded, cohort), expected)


def test_an_incomplete_set_up_says_what_it_needs_and_where(setup, tables):
    places = [(issue.place.control, issue.place.side) for issue in type(setup)().needs()]
    files = [(control, side) for control in ("treatment", "outcome") for side in ("trial", "cohort")]
    assert places == [*files, ("covariates", None)]
    assert setup.needs() == ()
    assert setup.review(*tables).issues == ()


def test_every_problem_is_found_at_once(setup, tables):
    broken = replace(setup, covariates=("age", "sex", "site")).with_outcome(0, "cohort", baseline="week_00")
    review = broken.review(*tables)
    assert review.study is None
    assert {issue.place for issue in review.issues} == {
        Place("covariates", "trial", column="site"),
        Place("baseline", "cohort", 0),
    }


def test_a_covariate_from_after_treatment_is_named(clinic, tables, clean, same_rows, answering):
    later = [table.assign(lab=table["week_12"] + np.arange(len(table)) % 3) for table in tables]
    with pytest.warns(InputWarning, match="'lab' may have been measured after treatment"):
        study = clinic.study(*later, covariates=["age", "sex", "lab"])
    assert same_rows(answering(study.setup, later, "'lab'", "Do not use").study(*later), clean)
    assert answering(study.setup, later, "'lab'", "known before").study(*later).warnings == ()


def test_the_keywords_and_their_set_up_give_the_same_profile(clinic, tables):
    words = {"title": "Pain", "labels": {"age": "Age"}, "arm_names": ("dummy", "pill"), "outcome_name": "pain"}
    study = clinic.study(current_score=True, rules=["age above 55"], **words)
    again = Study.of(study.setup.from_toml(study.setup.to_toml()), *tables)
    assert repr(again.profile) == repr(study.profile)
    assert [covariate.label for covariate in study.profile.covariates] == ["Age", "sex", "Pain today"]
