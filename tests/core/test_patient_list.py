import csv
import io

import numpy as np
import pandas as pd
import pytest

from och_core import Goal, InputWarning, fit, read_table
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
    assert results["eligibility"][1] == "eligibility unknown"  # No rules were entered.


def test_a_failed_rehearsal_marks_the_excluded_patients(clinic, patients):
    trial, _ = clinic.tables(trial_size=500)
    turned = trial["week_12"] + 6 * ((trial["arm"] == "Drug") & (trial["age"] > 50))
    model = fit(clinic.study(trial.assign(week_12=turned), rules=["age above 60"]))
    results = results_table(model, patients, Goal("at most", 28))
    assert list(results["caution"] == "not to be relied on") == list(patients["age"] > 60)
    assert list(results["checks"].str.contains("a rehearsal of extrapolating missed")) == list(patients["age"] > 60)


@pytest.mark.parametrize("formula", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1"])
@pytest.mark.parametrize("kind", ["str", "category", object])
def test_formulas_stay_text_and_numbers_stay_numbers(formula, kind):
    content = to_csv(pd.DataFrame({formula: pd.Series([formula, "plain"], dtype=kind), "change": [-1.5, 2]}))
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig")), quoting=csv.QUOTE_NONNUMERIC))
    assert rows == [[f"'{formula}", "change"], [f"'{formula}", -1.5], ["plain", 2]]


def test_a_long_list_with_blanks_gets_each_patients_own_answer_and_reports_progress(model):
    rng, goal, shares = np.random.default_rng(0), Goal("at most", 28), []
    listed = pd.DataFrame({"age": rng.integers(20, 86, 1500).astype(float), "sex": rng.choice(["F", "M"], 1500)})
    listed.loc[::10, "age"] = np.nan
    results = results_table(model, listed, goal, progress=shares.append)
    for row in (0, 1, 1490, 1499):
        alone = model.answer(listed.iloc[row], goal)
        expected = [*alone.effect, *alone.chances.control, *alone.chances.treated]
        np.testing.assert_allclose(results.filter(regex="^(effect|chance)").iloc[row], np.ravel(expected), atol=2e-3)
    assert len(shares) > 2 and shares == sorted(shares) and shares[-1] == 1


def test_an_empty_list_has_the_same_columns(model, patients):
    assert list(results_table(model, patients[:0])) == list(results_table(model, patients))


def test_an_open_question_about_a_covariate_is_a_warning(model, tmp_path):
    ages = [999, *range(30, 70), 999, 999]
    pd.DataFrame({"age": ages, "sex": "F"}).to_csv(tmp_path / "patients.csv", index=False)
    patients = read_table(tmp_path / "patients.csv")
    with pytest.warns(InputWarning, match="999"):
        model.effect(patients)


def test_the_verdicts_follow_the_released_columns_and_are_the_models(model, patients):
    goal = Goal("at most", 28)
    results = results_table(model, patients.assign(age=[25, 45, 58, 70, 140]), goal)
    assert list(results)[-5:] == ["model", "tipping_point", "verdict", "goal_verdict", "adjustment"]
    assert results["adjustment"].isna().all() and results["verdict"][4] == "not to be relied on"
    for column, asked, ways in (("verdict", None, ("lower", "higher")), ("goal_verdict", goal, ("fewer", "more"))):
        signs, confirmed = model.verdict(patients[:4], asked)
        said = results[column][:4]
        assert [text.split()[0] for text in said] == [ways[int(sign > 0)] if sign else "unclear" for sign in signs]
        assert list(said.str.endswith("the trial shows it too")) == list(confirmed) and confirmed.any()
