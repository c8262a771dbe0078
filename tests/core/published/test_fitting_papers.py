"""From a paper to answers, verdicts and a study file."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from statsmodels.duration.hazard_regression import PHReg
from statsmodels.stats.proportion import proportion_confint

from och_core import Goal, Model, Study, fit, load
from och_core.building.published.cells import read_cell
from och_core.estimators.reported_only import ReportedOnlyEstimator
from och_core.setup import OutcomeColumns, OutcomeSetup
from och_core.simulation.summarising import summarise
from och_core.simulation.survival import World
from tests.conftest import ROLES

PATIENT = {"age": 75, "sex": "F"}


def test_a_fit_from_the_paper_agrees_with_one_from_the_rows(clinic, model, patients, tmp_path):
    paper = summarise(clinic.study(), ["age", "sex", "week_0"], "Lee, 2020").with_result("nausea", events=(0, 9))
    cohort = clinic.tables()[1].assign(frailty=lambda table: np.arange(len(table)) % 7)
    setup = Study(paper, cohort, **ROLES, rules=["age above 60"], adjust_for=["frailty"]).setup
    harm = OutcomeSetup(OutcomeColumns("nausea"), trial_only=True)
    fit(replace(setup, outcomes=(*setup.outcomes, harm)).study(None, cohort)).save(tmp_path / "study.och")
    opened = load(tmp_path / "study.och")
    low, high = opened.effect_interval(patients)
    assert np.all((low < model.effect(patients)) & (model.effect(patients) < high))
    assert opened.verdict(PATIENT).confirmed.all() and opened.outcomes[1].effect(PATIENT) == approx(9 / 107)
    assert (opened.setup.published, opened.profile.trial_source) == (paper, "Lee, 2020")


def test_none_of_so_many_has_an_upper_limit(registry):
    model = fit(registry.study("nausea", events=(0, 12)))
    for arm, count in zip(model.chance(PATIENT, Goal("at least", 1)), (0, 12), strict=True):
        wilson = proportion_confint(count, 150, method="wilson")
        assert np.ravel(arm) == approx([count / 150, *wilson], abs=0.003)
    assert model.verdict(PATIENT).sign == 1 and model.profile.scale.type == "binary"


def test_a_score_that_only_the_paper_has_keeps_its_means_and_sds(registry):
    model = fit(registry.study("nausea", means=("1.2 (3.0)", "3.1 (4.0)")))
    curves = model.densities(PATIENT)
    assert curves.means().ravel() == approx([1.2, 3.1], abs=0.01)
    assert curves.treated[0] == approx(stats.norm.pdf(curves.grid, 3.1, 4), abs=1e-3)
    assert np.ravel(model.effect_estimate(PATIENT)) == approx([1.9, 1.1, 2.7], abs=0.01)


@pytest.mark.parametrize(
    ("outcome", "figures", "sign"),
    [
        ("week_12", {"difference": (-1, -1.9, -0.1)}, -1),
        ("week_12", {"difference": (-1, -2.1, 0.1)}, 0),
        ("week_12", {"means": (26, 27), "sds": (2.7, 2.7)}, 1),
        ("relapse", {"events": (36, 18)}, -1),
        ("relapse", {"odds_ratio": (2, 1.05, 3.8)}, 1),
        ("relapse", {"risk_ratio": (0.6, 0.35, 1.03)}, 0),
        ("days", {"hazard_ratio": (0.7, 0.5, 0.98)}, 1),
        ("days", {"risk_ratio": (1.5, 1.1, 2.05), "time": 730}, -1),
        ("days", {"medians": (700, 1400), "changes": {"horizon": 1500}}, 1),
    ],
)
def test_the_witness_is_as_clear_as_the_published_result(registry, outcome, figures, sign):
    witness = Model(ReportedOnlyEstimator(registry.study(outcome, **figures).profile), None)
    _, low, high = witness.effect_estimate(PATIENT)
    assert int(low[0] > 0) - int(high[0] < 0) == sign
    gain = witness.chance(PATIENT, Goal.suggested(witness.profile.scale, True)).difference
    assert np.sign(gain.value) == np.sign(witness.effect(PATIENT)) and (sign or gain.low < 0 < gain.high)


def test_a_summarys_hazard_ratio_is_coxs():
    world = World()
    trial, cohort = world.draw(0, 300, 300)
    cox = PHReg(trial["years"].clip(upper=5), trial[["arm"]], trial["died"] * (trial["years"] <= 5)).fit()
    printed = read_cell(summarise(Study(trial, cohort, **world.roles), ["age"]).result("years").hazard_ratio)
    assert [printed.value, *printed.ends] == approx(np.exp([cox.params[0], *cox.conf_int()[0]]), abs=0.005)
