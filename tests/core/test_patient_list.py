import csv
import io

import numpy as np
import pandas as pd
import pytest

from och_core import Goal, fit
from och_core.patient_list import results_table, to_csv


def test_each_row_keeps_its_own_columns_and_gets_the_models_numbers(model, patients):
    goal, listed = Goal("at most", 28), patients.assign(effect="mine").set_axis([7, 7, 3, 2, 1])
    results = results_table(model, listed, goal)
    assert list(results["effect (input)"]) == ["mine"] * 5
    np.testing.assert_allclose(
        results[["effect", "effect_low", "effect_high"]].T, model.effect_estimate(patients), atol=1e-3
    )
    np.testing.assert_allclose(results["chance_control"], model.chance(patients, goal).control.value, atol=1e-3)
    assert list(results["eligibility"].str.startswith("excluded")) == list(patients["age"] > 60)


def test_only_a_patient_unlike_the_cohort_is_marked_when_the_checks_pass(model, patients):
    results = results_table(model, patients.assign(age=[25, 45, 58, 70, 140]), Goal("at most", 28))
    assert list(results["caution"]) == [""] * 4 + ["not to be relied on"]


def test_a_failed_hull_marks_every_row_of_a_method_that_assumes_it(clinic, patients):
    trial, _ = clinic.tables()
    study = clinic.study(trial.assign(week_12=trial["week_12"] - 5 * (trial["arm"] == "Placebo")))
    results = results_table(fit(study, "och2"), patients, Goal("at most", 28))
    assert set(results["caution"]) == {"not to be relied on"}
    assert results["checks"].str.contains("the trial falls outside the hull").all()


def test_a_failed_rehearsal_marks_the_excluded_patients(clinic, patients):
    trial, _ = clinic.tables(trial_size=500)
    turned = trial["week_12"] + 6 * ((trial["arm"] == "Drug") & (trial["age"] > 50))
    model = fit(clinic.study(trial.assign(week_12=turned), rules=["age above 60"]))
    results = results_table(model, patients, Goal("at most", 28))
    assert list(results["caution"] == "not to be relied on") == list(patients["age"] > 60)
    assert results["checks"].str.contains("a rehearsal of extrapolating missed").all()


@pytest.mark.parametrize("formula", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1"])
@pytest.mark.parametrize("kind", ["str", "category", object])
def test_formulas_stay_text_and_numbers_stay_numbers(formula, kind):
    content = to_csv(pd.DataFrame({formula: pd.Series([formula, "plain"], dtype=kind), "change": [-1.5, 2]}))
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig")), quoting=csv.QUOTE_NONNUMERIC))
    assert rows == [[f"'{formula}", "change"], [f"'{formula}", -1.5], ["plain", 2]]
