import numpy as np
import pandas as pd
import pytest

from och_core import Rule
from och_core.study.guessing import guess_covariates, guess_roles, suggest_rules


def table(*numeric, **labelled):
    rng = np.random.default_rng(0)
    columns = {name: rng.normal(50, 10, 60).round(1) for name in numeric}
    return pd.DataFrame(columns | {name: np.resize(values, 60) for name, values in labelled.items()})


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (
            table("Age", "PHQ9_baseline", "PHQ9_week4", "PHQ9_week12", "BMI baseline", Allocation=["Drug", "Placebo"]),
            {"treatment": "Allocation", "control": "Placebo", "outcome": "PHQ9_week12", "baseline": "PHQ9_baseline"},
        ),
        (
            table("BL.GE", "V5.PD.avg", "BL.PD.avg", Group=["T", "C"]),
            {"control": "C", "treated": "T", "outcome": "V5.PD.avg", "baseline": "BL.PD.avg"},
        ),
        (
            table("age", "hba1c", sex=["F", "M"], given=["Metformin", "Usual care"]),
            {"treatment": "given", "control": "Usual care", "outcome": "hba1c", "baseline": None},
        ),
        (
            table("score", "age", id=np.arange(60) // 3, arm=[0, 1], visit=["Week 12", "Baseline", "Week 4"]),
            {"time": "visit", "before": "Baseline", "after": "Week 12", "patient": "id", "outcome": "score"},
        ),
        (table(*(f"lab {letter}" for letter in "abcdefghijklmnop")), {"treatment": None, "outcome": None}),
    ],
)
def test_roles_are_guessed_from_names_and_values(data, expected):
    assert {role: getattr(guess_roles(data), role) for role in expected} == expected


def test_covariates_are_what_both_files_knew_before_treatment():
    shared = {"arm": [0, 1], "record_id": range(60), "seen": pd.date_range("2020-01-01", periods=60)}
    trial = table("age", "weight", "pain_week_4", "pain_week_8", **shared)
    cohort = table("Age (years)", "pain_week_4", "pain_week_8", **shared)
    assert guess_covariates(trial, cohort, (guess_roles(trial), guess_roles(cohort))) == {"age": "Age (years)"}


def test_rules_are_suggested_where_the_trial_has_nobody(clinic):
    trial, _ = clinic.tables()
    study = clinic.study(trial[trial["sex"] == "F"])
    assert suggest_rules(study.profile, study.cohort.values) == [Rule("age", "above", 60), Rule("sex", "is", "M")]
    study = clinic.study(rules=["age at least 55"])
    assert suggest_rules(study.profile, study.cohort.values) == []
