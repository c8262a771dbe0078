"""What every method promises about a patient's answer."""

import numpy as np
import pandas as pd
import pytest

from och_core import METHODS, Goal, InputError, fit, fit_each


@pytest.fixture(scope="module")
def models(clinic):
    return fit_each(clinic.study(*clinic.tables(trial_size=100, cohort_size=300)), METHODS)


@pytest.mark.parametrize("method", METHODS)
def test_densities_are_two_part_mixtures_that_integrate_to_one(models, patients, method):
    densities = models[method].densities(patients)
    for total, parts in zip((densities.control, densities.treated), densities.components, strict=True):
        assert np.min(parts) >= 0
        np.testing.assert_allclose(np.sum(parts, axis=0), total)
        np.testing.assert_allclose(np.trapezoid(total, densities.grid), 1)


@pytest.mark.parametrize("method", METHODS)
def test_an_answer_does_not_depend_on_who_else_is_asked_about(models, patients, method):
    crowd = pd.concat([patients, pd.DataFrame({"age": [500, None], "sex": ["F", "M"]})]).assign(name="ignored")
    alone, among = (models[method].answer(table, Goal("at most", 28)) for table in (patients[:1], crowd))
    np.testing.assert_allclose(np.array(alone.effect), np.array(among.effect)[:, :1], atol=1e-7)
    np.testing.assert_allclose(np.array(alone.chances), np.array(among.chances)[..., :1], atol=1e-6)
    np.testing.assert_allclose(alone.densities.treated, among.densities.treated[:1], atol=1e-6)


@pytest.mark.parametrize("method", ["robust", "och2"])
def test_a_second_run_on_shuffled_rows_gives_the_same_answer(clinic, models, patients, method):
    tables = (table.sample(frac=1, random_state=3) for table in clinic.tables(trial_size=100, cohort_size=300))
    again = fit(clinic.study(*tables), method)
    np.testing.assert_array_equal(again.effect_estimate(patients), models[method].effect_estimate(patients))
    assert again.fingerprint == models[method].fingerprint


def test_the_chance_of_a_goal_is_the_area_under_the_curve(model, patients):
    densities = model.densities(patients)
    border = densities.grid[140]
    at_most, at_least = (model.chance(patients, Goal(way, border)).treated for way in ("at most", "at least"))
    np.testing.assert_allclose(at_most.value, np.trapezoid(densities.treated[:, :141], densities.grid[:141]))
    np.testing.assert_allclose(at_most.value + at_least.value, 1)
    assert (at_most.low < at_most.value).all() and (at_most.value < at_most.high).all()


def test_a_higher_level_widens_the_interval(model, patients):
    narrow, wide = (np.diff(model.effect_interval(patients, level), axis=0) for level in (0.8, 0.95))
    np.testing.assert_allclose(wide / narrow, 1.96 / 1.2816, rtol=0.01)
    with pytest.raises(InputError, match="between 0 and 1"):
        model.effect_interval(patients, 95)


@pytest.mark.parametrize(
    ("age", "status"),
    [(45, "eligible"), (70, "excluded"), (19, "beyond trial"), (110, "unsupported"), (None, "uncertain")],
)
def test_eligibility(model, age, status):
    assert model.eligibility({"age": age, "sex": "F"})[0].status == status


@pytest.mark.parametrize(
    ("patient", "message"),
    [
        ({"age": 50}, "no column 'sex'"),
        ({"age": 50, "sex": "Q"}, "'Q'.*never seen"),
        ({"age": "old", "sex": "F"}, "'old'"),
    ],
)
def test_a_bad_patient_is_refused(model, patient, message):
    with pytest.raises(InputError, match=message):
        model.effect(patient)


def test_no_patients_give_no_answers(model, patients):
    assert model.answer(patients[:0], Goal("at most", 28)).effect.value.shape == (0,)
