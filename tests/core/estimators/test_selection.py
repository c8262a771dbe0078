"""Doctors choose whom to treat: what the cohort's own columns put right, and who is said to show a verdict."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from och_core import Goal, Study, fit, load
from och_core.estimators.selection import learn_selection

ROLES = {
    "treatment": "arm",
    "control": 0,
    "treated": 1,
    "covariates": ["age"],
    "outcome": "y",
    "rules": ["age above 65"],
}
OLD, YOUNG = {"age": [72, 80]}, {"age": [50]}


def tables(choosing, effect=0.0, count=4_000, seed=0):
    """Fitness has SD 1 and adds to the outcome. The cohort records half of its variance, as `grip`."""
    rng = np.random.default_rng(seed)

    def table(count, oldest, choosing):
        age, fitness = rng.uniform(40, oldest, count), rng.normal(size=count)
        arm = rng.binomial(1, expit(choosing(age) * fitness))
        y = fitness - age / 40 + effect * arm + rng.normal(size=count)
        return pd.DataFrame({"age": age, "arm": arm, "y": y, "grip": fitness + rng.normal(size=count)})

    return table(500, 65, coin).drop(columns="grip"), table(count, 85, choosing)


def coin(age):
    return 0 * age


def fit_elderly(age):
    return 1.0 * (age > 65)


@pytest.fixture(scope="module")
def chosen():
    """A useless drug, given to the fit of the old: fitted with the grip, and without."""
    return tuple(fit(Study(*tables(fit_elderly), **ROLES, adjust_for=columns)) for columns in (["grip"], []))


def test_a_useless_drug_for_the_fit_elderly_gets_no_verdict_once_a_proxy_is_recorded(chosen):
    adjusted, blind = chosen
    assert np.abs(adjusted.effect(OLD)).max() < 0.2 and blind.effect(OLD).min() > 0.5
    assert not adjusted.verdict(OLD).sign.any()
    np.testing.assert_allclose(adjusted.adjustment(OLD), adjusted.effect(OLD) - blind.effect(OLD), atol=0.12)
    assert abs(adjusted.adjustment(YOUNG)[0]) < 0.08 and np.isnan(blind.adjustment(OLD)).all()


def test_with_nothing_recorded_only_the_records_suggest_it(chosen):
    for goal in (None, Goal("at least", -1.5)):
        verdict = chosen[1].verdict(OLD, goal)
        assert verdict.sign.tolist() == [1, 1] and not verdict.confirmed.any()


def test_a_benefit_that_the_trial_shows_too_is_confirmed_also_after_saving():
    model = fit(Study(*tables(coin, effect=0.7, count=1_000), **ROLES))
    for each in (model, load(model.to_bytes())):
        for goal, sign in ((None, 1), (Goal("at most", -1.5), -1)):
            verdict = each.verdict({"age": [50, 80, 70 if goal else None]}, goal)
            assert verdict.sign.tolist() == [sign] * 3 and verdict.confirmed.all()


def test_the_curves_are_those_of_all_such_patients(chosen):
    densities = chosen[0].densities({"age": 75})
    for density, mean in zip((densities.control, densities.treated), densities.means(), strict=True):
        variance = density[0] * densities.cell_widths @ (densities.grid - mean) ** 2
        assert mean == pytest.approx(-75 / 40, abs=0.15) and variance == pytest.approx(2, abs=0.25)


def test_the_check_shows_where_the_treated_were_fitter(chosen):
    check, unchecked = (model.evidence.selection for model in chosen)
    (along,) = check.along
    assert (check.verdict, unchecked.verdict, unchecked.along[0].fitter) == ("caution", None, ())
    # Treated and untreated differ by 0.83 in fitness, of which the grip shows half.
    np.testing.assert_allclose([gap.value for gap in along.fitter], 0.41 * (along.points > 65), atol=0.15)
    np.testing.assert_array_equal(along.excluded, along.points > 65)
    np.testing.assert_allclose(along.share_treated, 0.5, atol=0.07)


def test_a_choice_that_is_the_same_at_every_age_passes_since_the_trial_measures_it():
    model = fit(Study(*tables(lambda age: 1 + 0 * age), **ROLES, adjust_for=["grip"]))
    assert model.evidence.selection.verdict == "passed" and np.abs(model.effect(OLD)).max() < 0.2


@pytest.mark.parametrize("kind", ["blanks", "category", "among noise"])
def test_blanks_categories_and_one_column_in_many_tell_as_least_squares_would(kind):
    trial, cohort = tables(fit_elderly)
    is_weak, rng = cohort["grip"] < 0, np.random.default_rng(1)
    columns = {
        "blanks": {"lab": pd.Series(rng.normal(size=len(cohort))).mask(is_weak)},
        "category": {"home": np.where(is_weak, "care home", rng.choice(["alone", "family"], len(cohort)))},
        "among noise": {"weak": 1 * is_weak} | {f"noise {i}": rng.normal(size=len(cohort)) for i in range(40)},
    }[kind]
    study = Study(trial, cohort.assign(**columns), **ROLES, adjust_for=list(columns))
    old = cohort[cohort["age"] > 65].assign(one=1.0, weak=1.0 * is_weak)
    crude, adjusted = (np.linalg.lstsq(old[["arm", "one", "age", *more]], old["y"])[0][0] for more in ([], ["weak"]))
    selection = learn_selection(study.profile, study.cohort, study.cohort.after)
    assert selection.adjustment(old[["age"]].to_numpy()).mean() == pytest.approx(adjusted - crude, abs=0.05)
    assert adjusted - crude < -0.2


def test_a_baseline_that_decides_treatment_among_the_excluded_alone_is_evidence_too():
    trial, cohort = tables(fit_elderly)
    assert np.abs(fit(Study(trial, cohort, **ROLES, baseline="grip")).effect(OLD)).max() < 0.25


def test_the_papers_methods_ignore_the_columns_and_say_so():
    files = tables(fit_elderly, count=300)
    given, plain = (fit(Study(*files, **ROLES, adjust_for=columns), "obs") for columns in (["grip"], []))
    np.testing.assert_array_equal(given.effect_estimate(OLD), plain.effect_estimate(OLD))
    assert "obs ignores the cohort's own columns, 'grip'" in " ".join(given.warnings)
    assert load(given.to_bytes()).estimator.cohort.recorded is None


def test_a_bias_that_slopes_is_found_by_the_trial():
    rng = np.random.default_rng(2)

    def table(count, highest, bias):
        x, arm = rng.uniform(-2, highest, count), rng.integers(0, 2, count)
        return pd.DataFrame({"age": x, "arm": arm, "y": arm * (1 + x + bias * x) + rng.normal(size=count)})

    model = fit(Study(table(600, 0, 0), table(2_000, 2, 2), **ROLES | {"rules": ["age above 0"]}))
    value, low, high = model.effect_estimate({"age": 1.5})
    assert low < 2.5 < high < 5.5 and abs(value - 2.5) < 1
