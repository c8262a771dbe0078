import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from scipy.stats import multivariate_normal, skew

from och_core import Goal, fit, fit_each
from och_core.robust.calibration import _fit_hypothesis
from och_core.robust.shapes import tilt
from och_core.simulation.paper import simulate


def test_it_recovers_a_known_effect_and_weights_beyond_the_trial(clinic, patients):
    model = fit(clinic.study(*clinic.tables(trial_size=3_000, cohort_size=6_000)))
    np.testing.assert_allclose(model.effect(patients), clinic.effect(patients), atol=0.35)
    assert model.weights[1] == pytest.approx(0.8, abs=0.1)


@pytest.mark.parametrize(("surfaces", "violated"), [("sum", False), ("sum", True), ("sparse", False), ("steps", False)])
def test_it_beats_och2_with_intervals_that_cover(surfaces, violated):
    errors, covered = [], []
    for seed in range(6):
        data = simulate(seed, covariates=4, surfaces=surfaces, violated=violated)
        models = fit_each(data.study(), ["robust", "och2"])
        errors.append([data.effect_error(model) for model in models.values()])
        covered.append(data.covered(models["robust"]).mean())
    robust, och2 = np.median(errors, axis=0)
    assert robust < 0.75 * och2
    assert np.mean(covered) > 0.85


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


def test_its_densities_are_close_to_the_truth():
    datasets = [simulate(seed, covariates=3) for seed in range(4)]
    assert np.median([data.density_error(fit(data.study()), patients=100) for data in datasets]) < 0.07


def test_the_trial_overrules_a_cohort_that_points_the_wrong_way(clinic, patients):
    trial, cohort = clinic.tables(trial_size=800)
    cohort["week_12"] += 8 * (cohort["arm"] == "Drug")
    models = fit_each(clinic.study(trial, cohort), ["robust", "och2"])
    robust, och2 = (np.abs(m.effect(patients[:3]) - clinic.effect(patients[:3])).mean() for m in models.values())
    assert robust < 0.6 < 1.2 < och2


def floored(rng, table):
    return table.assign(**{week: (table[week] - 26).clip(0, 9).round(1) for week in ("week_0", "week_12")})


def skewed(rng, table):
    return table.assign(**{week: np.exp(table[week] / 5 - 5) for week in ("week_0", "week_12")})


def ordinal(rng, table):
    return table.assign(**{week: (table[week] // 3 - 7).clip(0, 4) for week in ("week_0", "week_12")})


def binary(rng, table):
    return table.assign(**{w: 1 * (rng.random(len(table)) < expit(table[w] - 28)) for w in ("week_0", "week_12")})


@pytest.mark.parametrize(
    "settings", [{}, {"baseline": None}, {"current_score": True}], ids=["two steps", "one", "score"]
)
@pytest.mark.parametrize("reshape", [floored, skewed, ordinal, binary])
def test_densities_tell_the_same_story_as_the_effect_and_match_fresh_patients(clinic, reshape, settings):
    rng = np.random.default_rng(1)  # Not the stream that drew the patients.
    trial, cohort = (reshape(rng, table) for table in clinic.tables(trial_size=600, cohort_size=1_000))
    model = fit(clinic.study(trial, cohort, **settings))
    fresh = reshape(rng, clinic.table(rng, 3_000, 60, (0.3, 0.8)))
    asked = pd.concat([fresh[:300], cohort[:50], cohort[:2].assign(age=[None, 120])])
    densities, scale = model.densities(asked), model.profile.scale

    np.testing.assert_allclose(np.diff(densities.means(), axis=0)[0], model.effect(asked), atol=0.01 * scale.sd)
    assert densities.grid[0] >= 0 and np.min(densities.components) >= 0
    np.testing.assert_allclose(densities.treated @ densities.cell_widths, 1)
    outcomes = fresh.loc[fresh["arm"] == "Drug", "week_12"]
    for threshold in np.quantile(outcomes, [0.1, 0.5, 0.85], method="lower"):
        chance = model.chance(fresh[:600], Goal("at most", threshold)).treated.value.mean()
        assert chance == pytest.approx(np.mean(outcomes <= threshold), abs=0.07)


def test_densities_follow_skew(clinic):
    tables = (skewed(None, table) for table in clinic.tables())
    densities = fit(clinic.study(*tables)).densities({"age": 45, "sex": "F"})
    cells = densities.control[0] * densities.cell_widths
    assert skew(np.random.default_rng(0).choice(densities.grid, 20_000, p=cells)) > 0.7


def test_one_time_step_says_how_its_densities_were_made(clinic, patients):
    assert "one time step" in fit(clinic.study(baseline=None)).densities(patients).origin


@pytest.mark.parametrize("settings", [{"current_score": True}, {"covariates": ["age", "sex", "week_0"]}])
def test_the_current_score_moves_the_unchanged_part_without_making_it_a_spike(clinic, settings):
    model = fit(clinic.study(*clinic.tables(trial_size=800), **settings))
    densities = model.densities({"age": [45, 45], "sex": ["F", "F"], "week_0": [27, 32]})
    cells = densities.control_components.unchanged * densities.cell_widths
    cells /= cells.sum(axis=1, keepdims=True)
    means = cells @ densities.grid
    assert np.diff(means)[0] == pytest.approx(5 * 0.8, abs=1)  # Four fifths of a baseline's variance lasts.
    np.testing.assert_allclose(np.sqrt(cells @ densities.grid**2 - means**2), np.sqrt(1.8), rtol=0.4)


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
    effect = fit(clinic.study(*tables)).effect(patients.assign(age=patients["age"] * 12))
    np.testing.assert_allclose(effect / -10, model.effect(patients), atol=0.02)


def test_one_hypothesis_matches_the_textbook_posterior():
    rng = np.random.default_rng(0)
    design, y, variances = rng.normal(size=(15, 4)), rng.normal(size=15), np.array([0.1, 0.1, 0.5, 2.0])
    centres = np.array([[0.2, 0.9], [0.7, 0.1]])
    marginal = design * variances @ design.T + np.eye(15)
    priors = np.pad(centres, ((0, 0), (0, 2)))
    likelihoods = np.array([multivariate_normal(design @ prior, marginal).pdf(y) for prior in priors])
    means = [prior + variances * (design.T @ np.linalg.solve(marginal, y - design @ prior)) for prior in priors]

    fitted = _fit_hypothesis(design.T @ design, design.T @ y, variances, centres)
    np.testing.assert_allclose(fitted.mean, likelihoods @ means / likelihoods.sum())
    assert fitted.log_evidence == pytest.approx(np.log(likelihoods.mean() / multivariate_normal(0 * y).pdf(y)))


def test_tilting_a_normal_shifts_it():
    points = np.linspace(-8, 8, 401)
    shifted = np.exp(-0.5 * (points - np.array([[0.0], [1.5]])) ** 2)
    shifted /= shifted.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(tilt(shifted[:1], points, np.array([1.5])), shifted[1:], atol=1e-5)
