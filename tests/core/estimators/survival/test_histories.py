"""Competing events, late entry and clusters, against libraries and known truths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from lifelines import AalenJohansenFitter, CoxPHFitter, KaplanMeierFitter
from scipy.integrate import quad
from scipy.optimize import approx_fprime

from och_core import Study, fit, load
from och_core.estimators.survival.hazards import Prognosis
from och_core.simulation.survival import ROLES, World, people

pytestmark = pytest.mark.filterwarnings("ignore::och_core.errors.InputWarning")

OLD = people(np.random.default_rng(0), 200, 66, 85)
AT_THE_HORIZON = np.array([5.0])
RIVALRY = World(other_deaths=1.6)


@pytest.fixture(scope="module")
def files():
    return RIVALRY.draw(9_001, trial=4_000, cohort=8_000)


@pytest.fixture(scope="module")
def competing(files):
    return fit(Study(*files, **RIVALRY.roles))


def risks(model, patients):
    """Causes by arms by patients."""
    curves = model.survival(patients, AT_THE_HORIZON)
    return np.array([[1 - curves.control, 1 - curves.treated], [arm.value for arm in curves.competing]])[..., 0]


def test_the_bands_hold_both_cumulative_incidences_and_not_the_risk_were_there_no_other_deaths(competing):
    curves = competing.survival(OLD, AT_THE_HORIZON)
    event, other = RIVALRY.incidences(OLD, AT_THE_HORIZON)

    def covered(chances, truth):
        return np.mean([(arm.low < own) & (own < arm.high) for arm, own in zip(chances, truth, strict=True)])

    assert min(covered(curves.chances, 1 - event), covered(curves.competing, other)) > 0.8
    assert covered(curves.chances, World().event_free(OLD, AT_THE_HORIZON)) < 0.4


def test_the_curves_and_their_check_agree_with_lifelines_aalen_johansen(files, competing):
    check = competing.evidence.survival
    for arm, stored in enumerate(check.panels[0].arms):
        own = files[0].query(f"arm == {arm}")
        theirs = [AalenJohansenFitter(calculate_variance=False).fit(own["years"], own["died"], k) for k in (1, 2)]
        assert np.allclose(1 - stored.observed, theirs[0].predict(check.panels[0].times))
        ours = risks(competing, own)[:, arm].mean(axis=1)
        assert ours == pytest.approx([curve.predict(5) for curve in theirs], abs=0.015)
        assert 1 - stored.predicted[-1] == pytest.approx(ours[0], abs=0.001)
    assert check.verdict == "passed"


def test_time_after_another_death_is_never_gained(competing):
    one, cuts = OLD.head(1), competing.estimator.hazards.design.cuts

    def neither(time):
        curves = competing.survival(one, [time])
        return (curves.treated - curves.competing.treated.value)[0, 0]

    curves = competing.survival(one, [2.0])
    assert curves.treated_time[0, 0] == pytest.approx(quad(neither, 0, 2, points=cuts[cuts < 2])[0])
    assert np.allclose(curves.neither_difference.value, curves.difference.value - curves.competing.difference.value)


@pytest.mark.parametrize("quantity", [Prognosis.event_free, Prognosis.competing_risk, Prognosis.event_free_time])
def test_variances_carry_both_causes(competing, quantity):
    hazards, x, times = competing.estimator.hazards, np.array([[72.0, 1, 0.5, 80]]), np.array([0.7, 5.0])

    def values(flat):
        own, other = flat.reshape(2, 2, -1)
        moved = replace(hazards, coefficients=own, competing=replace(hazards.competing, coefficients=other))
        return quantity(Prognosis(moved, x), times).values.ravel()

    jacobians = np.hsplit(approx_fprime(np.ravel([c.coefficients for c in hazards.causes]), values, 1e-6), 2)
    plain = sum(np.diag(j @ cause.covariance @ j.T) for j, cause in zip(jacobians, hazards.causes, strict=True))
    assert np.allclose(quantity(Prognosis(hazards, x), times).variances.ravel(), plain, rtol=1e-3)


@pytest.mark.parametrize("lacking", [0, 1])
def test_a_file_that_counts_other_deaths_as_drop_out_borrows_them_from_the_other(files, competing, lacking):
    recoded = [table.replace({"died": {2: 0}}) if i == lacking else table for i, table in enumerate(files)]
    model = fit(Study(*recoded, **RIVALRY.roles))
    assert np.abs(risks(model, OLD) - risks(competing, OLD))[0].mean() < 0.04
    assert model.evidence.survival.verdict == model.evidence.hull.verdict == "passed"


def test_a_study_file_keeps_both_causes(competing):
    opened = load(competing.to_bytes())
    assert np.array_equal(opened.survival(OLD).competing, competing.survival(OLD).competing)
    assert np.array_equal(opened.single_source_effects(OLD), competing.single_source_effects(OLD))
    assert np.array_equal(opened.verdict(OLD), competing.verdict(OLD))


def test_late_entry_agrees_with_lifelines_and_is_not_taken_for_confounding():
    world = World(late_entry=True)
    trial, cohort = world.draw(9_002, trial=2_000, cohort=2_500)
    model, ignoring = (fit(Study(trial, cohort, **roles)) for roles in (world.roles, ROLES))
    assert model.evidence.bias.low < 0 < model.evidence.bias.high
    assert ignoring.evidence.bias.low > 0

    panel, treated = model.evidence.survival.panels[-1], cohort.query("arm == 1")
    theirs = KaplanMeierFitter().fit(treated["years"], treated["died"], entry=treated["entry"])
    assert np.allclose(panel.arms[1].observed[1:], theirs.predict(panel.times[1:]))
    assert model.evidence.survival.verdict == "passed"

    cox, some = CoxPHFitter().fit(cohort, "years", "died", entry_col="entry"), cohort[ROLES["covariates"]].head(300)
    control, treated = (cox.predict_survival_function(some.assign(arm=arm), [5]).to_numpy() for arm in (0, 1))
    assert model.single_source_effects(some)[1].mean() == pytest.approx(np.mean(treated - control), abs=0.015)


def test_follow_up_cut_into_periods_gives_the_same_answer(tables, model):
    trial, cohort = tables
    first = cohort.assign(entry=0.0, years=cohort["years"] * 0.4, died=0)
    periods = pd.concat([first, cohort.assign(entry=first["years"])], ignore_index=True)
    split, whole = fit(Study(trial, periods, **ROLES, entry="entry")).effect_estimate(OLD), model.effect_estimate(OLD)
    assert np.allclose(split, whole, atol=0.015)


def test_twelve_randomised_clusters_widen_the_interval_as_a_sandwich_does():
    world = World(clusters=12)
    trial, cohort = world.draw(9_003, trial=2_400, cohort=1_000)
    widths = []
    for roles in (world.roles, ROLES):
        found = fit(Study(trial, cohort, **roles)).evidence.hull.effect.trial
        widths.append(found.high - found.low)
    at_risk, died = trial["years"].clip(upper=5), trial["died"] * (trial["years"] <= 5)
    poisson = sm.GLM(
        died, sm.add_constant(trial[["arm", *ROLES["covariates"]]]), sm.families.Poisson(), exposure=at_risk
    )
    by_cluster = poisson.fit(cov_type="cluster", cov_kwds={"groups": trial["practice"]})
    errors = [by_cluster.bse["arm"], poisson.fit(cov_type="HC0").bse["arm"]]
    assert errors[0] / errors[1] > 1.5
    # The sandwich is too small with so few clusters, by a known factor of about 1.25 together with Student's t.
    assert 1 < widths[0] / widths[1] / (errors[0] / errors[1]) < 1.5
