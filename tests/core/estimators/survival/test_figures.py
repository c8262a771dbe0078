"""A time to an event from the trial's paper."""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from scipy.optimize import approx_fprime

from och_core import PublishedTrial, Result, fit, load
from och_core.domain.reported import Figure
from och_core.estimators.survival.figures import FiguresLikelihood
from och_core.simulation.summarising import summarise
from och_core.simulation.survival import people

pytestmark = pytest.mark.filterwarnings("ignore::och_core.errors.InputWarning")

OLD = people(np.random.default_rng(0), 100, 66, 85)
MEASURES = ("control", "treated", "difference", "risk ratio", "odds ratio", "hazard ratio")


def likelihood(model, x, measures):
    design = model.estimator.hazards.design
    return FiguresLikelihood(design, design.features(x), tuple(Figure(name, 0, 1, 4.0) for name in measures))


def test_each_figure_is_its_plain_average_with_the_right_gradient(model, patients):
    figures, at = (
        likelihood(model, model.profile.read(patients), MEASURES),
        model.estimator.hazards.coefficients.ravel(),
    )
    values, gradients = figures.predict(at)
    control, treated = (arm.value.mean() for arm in model.survival(patients, [4.0]).chances)
    ratio = (1 - treated) / (1 - control)
    assert np.allclose(
        values[:5], [control, treated, treated - control, np.log(ratio), np.log(ratio * control / treated)]
    )
    numerical = approx_fprime(at, lambda moved: figures.predict(moved)[0], 1e-6)
    assert np.allclose(gradients[:5], numerical[:5], atol=1e-4)
    assert np.allclose(gradients[5], numerical[5], atol=0.02)


def test_the_hazard_ratio_is_the_marginal_one_that_a_cox_model_finds(model):
    design, rng = model.estimator.hazards.design, np.random.default_rng(0)
    x = np.column_stack([np.full(20_000, 55.0), np.zeros(20_000), rng.normal(size=20_000), np.full(20_000, 80.0)])
    coefficients = np.zeros((2, design.size))
    coefficients[:, 2], coefficients[1, design.parts[2]] = 1.5, -1.0
    rates = np.exp(design.features(x)[:, 2] * 1.5 - np.arange(len(x)) % 2) / 5
    times = rng.exponential(1 / rates)
    rows = pd.DataFrame({"arm": np.arange(len(x)) % 2, "time": np.ceil(20 * times.clip(max=4)), "event": times < 4})
    cox = CoxPHFitter().fit(rows, "time", "event").params_["arm"]
    assert cox > -0.75
    assert likelihood(model, x, ["hazard ratio"]).predict(coefficients.ravel())[0] == pytest.approx(cox, abs=0.04)


def test_the_paper_gives_nearly_the_answer_of_its_rows_and_no_more_certainty(tables, study_of, model):
    paper = summarise(study_of(*tables), ["age", "male"])
    from_paper = fit(study_of(paper, tables[1]))
    (effect, low, high), rows = from_paper.effect_estimate(OLD), model.effect_estimate(OLD)
    assert np.abs(effect - rows.value).mean() < 0.04
    assert np.mean(high - low) > 0.95 * np.mean(rows.high - rows.low)
    assert from_paper.evidence.rehearsal is None
    assert [panel.patients for panel in from_paper.evidence.survival.panels] == ["cohort"]
    assert np.array_equal(load(from_paper.to_bytes()).verdict(OLD), from_paper.verdict(OLD))


@pytest.mark.parametrize(("ratio", "confirmed"), [((0.5, 0.42, 0.6), True), ((0.6, 0.3, 1.2), False)])
def test_a_hazard_ratio_alone_says_nothing_of_the_arms_and_alone_confirms(tables, study_of, ratio, confirmed):
    model = fit(study_of(PublishedTrial((900, 900), {}, {"years": Result(hazard_ratio=ratio)}), tables[1]))
    assert all(np.isnan(side.trial.value) for side in model.evidence.hull.arms)
    verdict = model.verdict({"age": 55, "male": 1, "marker": 0, "weight": 80})
    assert (verdict.sign[0], verdict.confirmed[0]) == (1, confirmed)
