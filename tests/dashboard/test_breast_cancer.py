"""The example with a real trial and a real registry."""

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter

from dashboard.consult.outlook import Outlook
from dashboard.evidence.report import report
from dashboard.examples import example_model
from dashboard.figures.survival import kaplan_meier_figure
from dashboard.locations import ASSETS
from dashboard.wording.checks import comparison_in_words, findings
from dashboard.wording.patient import PatientWords
from dashboard.wording.survival_checks import survival_finding
from dashboard.wording.tipping import Stakes
from dashboard.wording.usability import usability
from och_core import Goal
from och_core.checks.reliance import is_unreliable

FOLDER = ASSETS / "examples" / "breast_cancer"
TRIAL, COHORT = (pd.read_csv(FOLDER / f"{side}.csv") for side in ("trial", "cohort"))


@pytest.fixture(scope="module")
def model():
    return example_model("breast_cancer")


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
    assert usability(model).groups[1].tone == "failed"


def test_the_check_is_drawn_and_worded_from_the_same_figures(model):
    observed = next(trace for trace in kaplan_meier_figure(model).data if trace.name == "Hormone therapy: observed")
    assert (observed.x[-1], observed.y[-1]) == pytest.approx((5, 58.1), abs=0.1)
    assert (
        "44 in 100 on no hormone therapy were alive and free of recurrence at 5 years" in survival_finding(model).detail
    )


@pytest.mark.parametrize(("better", "way"), [(None, "better"), ("lower", "worse")])
def test_the_verdict_turns_if_sooner_is_said_to_be_better(model, better, way):
    said = model.reworded(model.setup.with_outcome(0, better=better))
    typical = tuple(span.typical for span in said.sliders.spans)
    (outlook,) = Outlook.of_each(said, said.sliders, [typical], Goal("at least", 1))
    assert PatientWords(outlook).conclusion == f"Hormone therapy does {way}."


def test_from_the_rows_and_from_a_papers_figures_it_agrees_within_the_intervals(model):
    women = COHORT[COHORT["nodes"] > 0][::10]
    rows, paper = (each.effect_estimate(women) for each in (model, example_model("breast_cancer_from_a_paper")))
    for one, other in ((rows, paper), (paper, rows)):
        assert np.mean((other.low < one.value) & (one.value < other.high)) > 0.95
    assert paper.value.mean() == pytest.approx(rows.value.mean(), abs=0.04)


def test_from_a_paper_it_says_where_the_figures_come_from_and_what_could_not_run():
    paper = example_model("breast_cancer_from_a_paper")
    could_not_run = [finding.check for finding in findings(paper) if "needs the trial's rows" in finding.verdict]
    assert could_not_run == ["rehearsal", "curves"]
    page = report(paper)
    assert "computed them from the rows" in page and "known only from its paper" in page and "nan" not in page.split()
