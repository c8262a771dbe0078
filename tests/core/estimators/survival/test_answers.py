"""A time to an event, as a program meets it."""

import numpy as np
import pytest

from och_core import Goal, InputError, fit, load
from och_core.patient_list import results_table
from och_core.simulation.survival import World

pytestmark = pytest.mark.filterwarnings("ignore::och_core.errors.InputWarning")


def test_curves_fall_from_one_within_their_bands(model, patients):
    curves = model.survival(patients)
    assert (curves.times[0], curves.times[-1]) == (0, 5)
    for value, low, high in curves.chances:
        assert value.shape == (len(patients), len(curves.times))
        assert np.all(low[:, 0] == 1)
        assert np.all(np.diff(value) < 0)
        assert np.all((low > 0) & (low < value) & (value < high) & (high <= 1) | (curves.times == 0))


@pytest.mark.parametrize("time", [1.25, 5])
def test_every_way_of_asking_gives_the_same_answer_also_with_blanks(model, patients, time):
    patients.loc[::3, "age"] = np.nan
    curves, then = model.survival(patients, [time]), model.at_time(time)
    assert np.allclose(np.array(curves.difference)[..., 0], then.effect_estimate(patients))
    assert np.allclose(np.array(curves.chances)[..., 0], then.chance(patients, Goal("at least", 1)))
    assert np.allclose(then.densities(patients).means(), [curves.control[:, 0], curves.treated[:, 0]])
    assert np.allclose(curves.time_gained.value, curves.treated_time - curves.control_time)


def test_a_blank_widens_the_interval(model):
    patient = {"age": 55, "male": 1, "marker": 0, "weight": 80}
    known, unknown = (model.survival(patient | change).time_gained for change in ({}, {"age": None}))
    assert (unknown.high - unknown.low)[0, -1] > 1.3 * (known.high - known.low)[0, -1]


def test_no_patients_give_no_rows(model, patients):
    assert model.survival(patients.head(0)).control.shape[0] == 0


def test_an_earlier_time_says_so_and_a_later_one_is_refused(model):
    assert model.at_time(2).profile.outcome.time_point == "at 2 years"
    for time in (5.1, -1, float("nan"), "never"):
        with pytest.raises(InputError, match="from 0 to its horizon of 5 years"):
            model.at_time(time)


def test_the_order_of_rows_and_the_unit_of_time_do_not_matter(tables, study_of, model, patients):
    files = [table.sample(frac=1, random_state=0).assign(days=lambda t: t["years"] * 365) for table in tables]
    in_days = fit(study_of(*files, outcome="days", horizon=5 * 365))
    assert np.allclose(in_days.effect(patients), model.effect(patients), atol=1e-4)


def test_the_study_file_gives_the_same_answers_and_holds_no_patients_time(tables, model, patients, tmp_path):
    model.save(tmp_path / "study.och")
    opened = load(tmp_path / "study.och")
    assert np.array_equal(opened.survival(patients).time_gained, model.survival(patients).time_gained)
    assert opened.evidence.survival.bias_at(5) == model.evidence.bias
    assert opened.fingerprint == model.fingerprint
    stored = [opened.estimator.hazards.design.cuts, *(panel.times for panel in opened.evidence.survival.panels)]
    assert not np.isin(np.concatenate(stored), np.concatenate([table["years"] for table in tables])).any()


def test_a_list_has_the_difference_and_the_time_gained(model, patients):
    numbers = results_table(model, patients).select_dtypes("number").to_numpy(dtype=float).T
    curves = model.survival(patients, [5])
    for wanted in (*curves.difference, *curves.time_gained):
        assert any(np.allclose(column, wanted[:, 0], atol=0.01) for column in numbers)


def test_the_papers_methods_say_why_they_refuse(tables, study_of):
    with pytest.raises(InputError, match=r"'och2' cannot take a time to an event.*lower limit"):
        fit(study_of(*tables), "och2")


def test_an_event_that_only_the_trial_recorded_is_not_extrapolated(tables, study_of):
    setup = study_of(*tables).setup.with_outcome(0, trial_only=True)
    model = fit(setup.study(tables[0], tables[1].drop(columns=["years", "died"])))
    oldest, older = ({"age": age, "male": 1, "marker": 0, "weight": 80} for age in (65, 85))
    assert (model.method, model.weights) == ("trial only", None)
    assert np.allclose(model.survival(oldest).treated, model.survival(older).treated)


@pytest.mark.parametrize("seed", range(4))
def test_tiny_files_give_wide_intervals(study_of, patients, seed):
    files = World().draw(seed, trial=40, cohort=60)
    model = fit(study_of(*(table.assign(died=table["died"] | (table.index % 5 == 0)) for table in files), horizon=2))
    low, high = model.effect_interval(patients)
    assert np.all(high - low > 0.1)
    assert model.evidence.survival.verdict == "passed"
