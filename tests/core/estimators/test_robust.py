from functools import cache

import numpy as np
import pytest

from och_core import fit, fit_each
from och_core.simulation.paper import simulate

WORLDS = [("sum", False), ("sum", True), ("sparse", False), ("steps", False)]


def test_it_recovers_a_known_effect_and_weights_beyond_the_trial(clinic, patients):
    model = fit(clinic.study(*clinic.tables(trial_size=3_000, cohort_size=6_000)))
    np.testing.assert_allclose(model.effect(patients), clinic.effect(patients), atol=0.35)
    assert model.weights[1] == pytest.approx(0.8, abs=0.1)


@cache
def scores(surfaces, violated):
    """Six draws by the recommended method's error, och2's error and the former's coverage."""
    rows = []
    for seed in range(6):
        data = simulate(seed, covariates=4, surfaces=surfaces, violated=violated)
        robust, och2 = fit_each(data.study(), ["robust", "och2"]).values()
        rows.append([data.effect_error(robust), data.effect_error(och2), data.covered(robust).mean()])
    return np.array(rows)


@pytest.mark.parametrize(("surfaces", "violated"), WORLDS)
def test_it_beats_och2_with_intervals_that_cover(surfaces, violated):
    robust, och2, covered = scores(surfaces, violated).T
    assert np.median(robust) < 0.75 * np.median(och2)
    assert np.mean(covered) > 0.85


def test_over_all_worlds_it_has_under_half_of_och2s_error():
    robust, och2, _ = np.vstack([scores(*world) for world in WORLDS]).T
    assert np.median(robust / och2) < 0.5


def test_a_huge_cohort_does_not_make_it_sure_of_what_its_basis_cannot_follow(clinic):
    def tiled(table):
        return 4 * np.random.default_rng(2).integers(0, 2, (30, 10))[table["age"] // 4, table["dose"] // 3]

    rng = np.random.default_rng(1)
    tables = [table.assign(dose=rng.integers(0, 30, len(table))) for table in clinic.tables(0, 2_000, 20_000)]
    trial, cohort = (
        t.assign(week_12=t["week_0"] + (t["arm"] == "Drug") * tiled(t) + rng.normal(size=len(t))) for t in tables
    )
    low, high = fit(clinic.study(trial, cohort, covariates=["age", "dose"])).effect_interval(cohort[:500])
    assert np.mean((low <= tiled(cohort[:500])) & (tiled(cohort[:500]) <= high)) > 0.8


def test_the_trial_overrules_a_cohort_that_points_the_wrong_way(clinic, patients):
    trial, cohort = clinic.tables(trial_size=800)
    cohort["week_12"] += 8 * (cohort["arm"] == "Drug")
    models = fit_each(clinic.study(trial, cohort), ["robust", "och2"])
    robust, och2 = (np.abs(m.effect(patients[:3]) - clinic.effect(patients[:3])).mean() for m in models.values())
    assert robust < 0.6 < 1.2 < och2


def test_intervals_widen_away_from_the_data(model):
    low, high = model.effect_interval({"age": [45, 80, 120], "sex": ["F"] * 3})
    assert (np.diff(high - low) > 0).all()


def test_intervals_carry_both_sources_of_doubt(clinic):
    def width(trial_size, cohort_size):
        model = fit(clinic.study(*clinic.tables(0, trial_size, cohort_size)))
        return np.ptp(model.effect_interval({"age": 80, "sex": "F"}))

    assert width(1_500, 5_000) < 0.8 * min(width(100, 5_000), width(1_500, 100))


def test_unknown_averages_over_the_cohort_and_widens_the_interval(clinic, model):
    _, cohort = clinic.tables()
    value, low, high = model.effect_estimate({"age": [None, 52], "sex": ["F", "F"]})
    assert value[0] == pytest.approx(model.effect(cohort[cohort["sex"] == "F"]).mean(), abs=0.15)
    assert high[0] - low[0] > 2 * (high[1] - low[1])


def test_missing_covariates_are_filled_in_and_reported(clinic, model, patients):
    tables = (table.assign(age=table["age"].mask(table.index % 10 == 0)) for table in clinic.tables())
    study = clinic.study(*tables)
    assert len(study.trial) == 240
    assert "missing covariate" in " ".join(study.notes)
    np.testing.assert_allclose(fit(study).effect(patients[:4]), model.effect(patients[:4]), atol=0.8)


def test_units_change_nothing_but_the_units(clinic, model, patients):
    tables = (
        t.assign(age=t["age"] * 12, week_0=t["week_0"] * -10, week_12=t["week_12"] * -10) for t in clinic.tables()
    )
    effect = fit(clinic.study(*tables, rules=["age above 720"])).effect(patients.assign(age=patients["age"] * 12))
    np.testing.assert_allclose(effect / -10, model.effect(patients), atol=0.02)
