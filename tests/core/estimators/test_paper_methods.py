from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.direct import direct_och2, direct_ridge, spline_kernel_by_definition
from och_core import METHODS, Goal, InputError, Study, fit, fit_each
from och_core.estimators.paper.kernel_ridge import Ridge, spline_kernel
from och_core.simulation.paper import simulate

GOLDEN = Path(__file__).parents[2] / "data" / "golden"


@pytest.mark.parametrize("name", ["one_covariate", "three_covariates", "six_covariates"])
def test_effects_match_the_authors_package(name):
    trial, cohort, expected = (pd.read_csv(GOLDEN / f"{name}_{part}.csv") for part in ("trial", "cohort", "effects"))
    covariates = [column for column in trial if column.startswith("x")]
    roles = {"treatment": "arm", "control": 0, "treated": 1, "outcome": "y", "time": "step", "before": 0, "after": 1}
    study = Study(trial, cohort, covariates=covariates, **roles)
    for method, model in fit_each(study, ["och2", "och1", "unc2", "unc1"]).items():
        np.testing.assert_allclose(model.effect(expected), expected[method], atol=1e-6, rtol=0)


def test_kernel_and_ridge_match_their_plain_definitions():
    rng = np.random.default_rng(0)
    x, y = rng.random((40, 3)), rng.normal(size=40)
    kernel, ridge = spline_kernel_by_definition(x, x), Ridge.at(x)
    np.testing.assert_allclose(spline_kernel(x, x), kernel)
    np.testing.assert_allclose(ridge.solve(y[:, None], ridge.best_penalty(y))[:, 0], direct_ridge(kernel, y))
    without_first = np.linalg.solve(kernel[1:, 1:] + 40 * 1e-3 * np.eye(39), y[1:])
    assert ridge.left_out_residuals(y[:, None])(1e-3)[0, 0] == pytest.approx(y[0] - kernel[0, 1:] @ without_first)


def test_och2_and_ochd_match_the_direct_computation():
    data = simulate(3, covariates=2, cohort_size=240)
    study = data.study()
    model, (effect, grid, densities) = fit(study, "och2"), direct_och2(study, data.x[:20])
    ours = model.densities(data.cohort[:20])
    np.testing.assert_allclose(model.effect(data.cohort[:20]), effect, atol=1e-6)
    for mine, direct in zip((ours.control, ours.treated), densities, strict=True):
        on_our_grid = np.array([np.interp(ours.grid, grid, row) for row in direct])
        assert (np.abs(mine - on_our_grid) @ ours.cell_widths).max() < 0.05


def test_ochd_reaches_the_published_accuracy():
    errors = []
    for seed in range(12):
        data = simulate(seed, covariates=(1, 3, 6, 10)[seed % 4])
        errors.append(data.density_error(fit(data.study(), "OCHd"), patients=100))
    assert np.median(errors) <= 0.15


def study_where(before, after, in_trial):
    """Each argument gives the mean outcome from the covariate and the arm."""
    rng = np.random.default_rng(0)

    def table(count, **means):
        x, arm = rng.uniform(-1, 1, count), np.arange(count) % 2
        return pd.DataFrame({"x": x, "arm": arm} | {k: f(x, arm) + rng.normal(0, 0.1, count) for k, f in means.items()})

    tables = table(900, y=in_trial), table(500, y0=before, y=after)
    return Study(*tables, treatment="arm", control=0, treated=1, covariates=["x"], outcome="y", baseline="y0")


def curved(x):
    return 1 + x**2


# For each method: the cohort before, the cohort after and the trial, such that its assumption holds.
OWN_GROUND = {
    "rct": (lambda x, t: x, lambda x, t: x - 3 * t, lambda x, t: x + t * curved(x)),
    "obs": (lambda x, t: x, lambda x, t: x + t * curved(x), lambda x, t: x + t * curved(x)),
    "olt": (lambda x, t: x, lambda x, t: t * (2 * curved(x) - 5), lambda x, t: t * curved(x)),
    "2step": (lambda x, t: x, lambda x, t: t * (curved(x) + 2 * x - 1), lambda x, t: (t - 0.5) * curved(x)),
    "cdd": (lambda x, t: t * 2 * x, lambda x, t: t * (2 * x + curved(x)), lambda x, t: t * curved(x)),
    "sdd": (lambda x, t: t * x, lambda x, t: t * (2 * x + curved(x)), lambda x, t: t * curved(x)),
    "unc2": (lambda x, t: x, lambda x, t: x + t * curved(x) / 2, lambda x, t: x + t * curved(x)),
    "och1": (lambda x, t: x, lambda x, t: 2 + t * 2 * curved(x) - 2 * t + 4 * t, lambda x, t: 2 + t * curved(x)),
}


@pytest.mark.parametrize("method", OWN_GROUND)
def test_each_method_is_right_where_its_assumption_holds(method):
    x = np.linspace(-0.9, 0.9, 19)
    models = fit_each(study_where(*OWN_GROUND[method]), [method, "obs"])
    errors = {name: np.abs(model.effect({"x": x}) - curved(x)).max() for name, model in models.items()}
    assert errors[method] < 0.2
    assert method == "obs" or errors["obs"] > 0.8


def test_uncd_follows_a_weight_above_one_and_ochd_does_not():
    data = simulate(1, covariates=1, excluded=0)
    rng = np.random.default_rng(0)
    responds = (data.cohort["step"] == 1) & (rng.random(1000) < 0.6)
    cohort = data.cohort.assign(y=3 * responds + rng.normal(0, 0.3, 1000))
    trial = data.trial.assign(y=3 + rng.normal(0, 0.3, 100))
    study = type(data)(trial, cohort, data.covariates, data.truth).study()
    chances = [fit(study, m).chance({"x1": 0}, Goal("at least", 1.5)).treated.value[0] for m in ("OCHd", "UNCd")]
    assert chances == [pytest.approx(0.6, abs=0.12), pytest.approx(1, abs=0.1)]


def test_bootstrap_intervals_are_as_wide_as_the_estimates_vary(clinic, patients):
    models = [fit(clinic.study(*clinic.tables(seed, 120, 250)), "och2") for seed in range(20)]
    value, low, high = np.moveaxis([model.effect_estimate(patients[:3]) for model in models], 1, 0)
    assert np.mean(high - low) / 3.92 == pytest.approx(value.std(axis=0).mean(), rel=0.35)
    truth = clinic.effect(patients[:3])
    assert np.mean((low <= truth) & (truth <= high)) > 0.85


def test_och1_warns_of_negative_outcomes():
    assert "never below zero" in " ".join(fit(simulate(0, 1).study(), "och1").warnings)


def test_exact_methods_refuse_what_they_cannot_hold(clinic):
    with pytest.raises(InputError, match=r"at most 5,000 .* recommended method"):
        fit(clinic.study(*clinic.tables(cohort_size=6_000)), "och2")


def test_two_step_methods_ask_for_a_baseline(clinic):
    with pytest.raises(InputError, match="Give the baseline"):
        fit(clinic.study(baseline=None), "och2")


def test_an_unknown_method_lists_the_known_ones(clinic):
    with pytest.raises(InputError, match=".*".join(METHODS)):
        fit(clinic.study(), "magic")
