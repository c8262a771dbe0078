"""The example with a real trial and a real registry."""

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter

from dashboard.consult.outlook import Outlook
from dashboard.figures.survival import kaplan_meier_figure
from dashboard.locations import ASSETS
from dashboard.wording.checks import comparison_in_words
from dashboard.wording.patient import PatientWords
from dashboard.wording.survival_checks import survival_finding
from dashboard.wording.tipping import Stakes
from och_core import Goal, Setup, fit
from och_core.checks.reliance import is_unreliable

FOLDER = ASSETS / "examples" / "breast_cancer"
TRIAL, COHORT = (pd.read_csv(FOLDER / f"{side}.csv") for side in ("trial", "cohort"))


@pytest.fixture(scope="module")
def model():
    return fit(Setup.load(FOLDER / "setup.toml").study(FOLDER / "trial.csv", FOLDER / "cohort.csv"))


@pytest.mark.parametrize(("arm", "published"), [(0, 0.437), (1, 0.581)])
def test_each_arms_five_year_figure_is_near_kaplan_meier(model, arm, published):
    own = TRIAL[TRIAL["hormon"] == arm]
    observed = KaplanMeierFitter().fit(own["days"], own["status"]).predict(1826)
    assert observed == pytest.approx(published, abs=0.001)
    for patients in (TRIAL, own):
        assert model.survival(patients).chances[arm].value[:, -1].mean() == pytest.approx(observed, abs=0.05)


def test_no_node_negative_woman_is_to_be_relied_on_but_nearly_all_others_are(model):
    unreliable = np.array([is_unreliable(model, standing) for standing in model.eligibility(COHORT)])
    assert unreliable[COHORT["nodes"] == 0].all()
    assert unreliable[COHORT["nodes"] > 0].mean() < 0.05


def test_nor_is_their_average_and_it_has_no_tipping_point(model):
    eligible, excluded = model.evidence.comparisons
    assert eligible.unsupported < 0.05 and excluded.unsupported == 1
    assert comparison_in_words(model).count("Do not rely") == 1
    assert Stakes.of(model, TRIAL[:1]) is None


def test_the_check_is_drawn_and_worded_from_the_same_figures(model):
    observed = next(trace for trace in kaplan_meier_figure(model).data if trace.name == "Hormone therapy: observed")
    assert (observed.x[-1], observed.y[-1]) == pytest.approx((5, 58.1), abs=0.1)
    assert (
        "44 in 100 on no hormone therapy were alive and free of recurrence at 5 years" in survival_finding(model).detail
    )


@pytest.mark.parametrize(("better", "favoured"), [(None, "Hormone therapy"), ("lower", "No hormone therapy")])
def test_the_verdict_turns_if_sooner_is_said_to_be_better(model, better, favoured):
    said = model.reworded(model.setup.with_outcome(0, better=better))
    typical = tuple(span.typical for span in said.sliders.spans)
    (outlook,) = Outlook.of_each(said, said.sliders, [typical], Goal("at least", 1))
    assert PatientWords(outlook).judgement == f"{favoured} does better"
