"""The Evidence page and its words."""

from dataclasses import replace
from pathlib import Path

import pytest

from dashboard.figures import curve_match as figures
from dashboard.figures.tipping import tipping
from dashboard.session import OPENED
from dashboard.wording.curve_match import curves_finding
from dashboard.wording.tipping import Stakes
from dashboard.workspace import Workspace
from och_core import fit, load
from och_core.model import combine
from tests.dashboard.driving import Page, session_of, texts


def evidence_page(model):
    return Page(session_of(Workspace.opened(model), OPENED), "evidence").app


def with_curves(model, **changes):
    """The same model, with the treated arm's check of the curves changed."""
    check = model.evidence.curves
    arms = check.arms[0], replace(check.arms[1], verdict="failed", **changes)
    evidence = replace(model.evidence, curves=replace(check, verdict="failed", arms=arms))
    return replace(model, checks=lambda: evidence)


def test_each_outcome_has_its_own_evidence_and_one_of_the_trial_alone_says_so(clinic, model):
    trial, cohort = clinic.tables()
    trial["nausea"] = cohort["nausea"] = trial.index.to_series() % 7 == 0
    setup = clinic.study(trial, cohort[:240], outcome="nausea", baseline=None).setup.with_outcome(0, trial_only=True)
    nausea = fit(setup.study(trial, cohort.drop(columns="nausea")))
    both = replace(model.setup, outcomes=model.setup.outcomes + setup.outcomes)
    app = evidence_page(combine([model, nausea], both))
    assert "Do the curves match" in texts(app.header) and len(app.get("plotly_chart")) == 8
    app.selectbox[0].set_value(1).run()
    assert "Only the trial recorded nausea" in texts(app.info) and not app.get("plotly_chart")


def test_a_file_in_format_1_says_that_its_curves_were_not_checked():
    app = evidence_page(load(Path(__file__).parents[1] / "data" / "version-1-robust.och"))
    assert "Not checked" in texts(app.warning) and not app.selectbox


def test_a_failure_names_the_arm_and_the_stretch_of_outcomes(model):
    check = model.evidence.curves
    observed = 0 * check.arms[1].observed
    observed[5:7] = 0.5
    finding = curves_finding(with_curves(model, observed=observed))
    expected = round(100 * check.arms[1].predicted[5:7].sum())
    assert finding.tone == "failed" and "Do not rely" in finding.advice
    assert finding.verdict == (
        f"No: on Drug, more than 99 in 100 of the trial's patients ended between {check.edges[5]:g} and "
        f"{check.edges[7]:g} points, where the curves expect {expected}."
    )


def test_a_failure_that_the_average_hides_is_put_in_centiles(model):
    tenths = 0 * model.evidence.curves.arms[1].tenths
    tenths[4:6] = 0.5
    assert "between centiles 40 and 60" in curves_finding(with_curves(model, tenths=tenths)).verdict


def test_bars_and_curve_are_drawn_on_one_scale(model):
    check = model.evidence.curves
    bars, curve = figures.outcomes(model.profile, check).data[:2]
    assert sum(bars.y * bars.width) / 0.94 == pytest.approx(curve.y @ model.profile.scale.cell_widths)


def test_the_tipping_point_is_the_excluded_patients_own_and_otherwise_the_groups(model, patients):
    own, group = Stakes.of(model, patients[3:4]), Stakes.of(model, patients[:1])
    assert own.tipping_point == pytest.approx(model.tipping_point(patients[3:4])[0])
    assert group.tipping_point == pytest.approx(-model.evidence.comparisons[1].combined.high)
    assert "patient on screen" in str(own) and "excluded patients on average" in str(group)
    marked = next(trace for trace in tipping(own).data if trace.name.startswith("Tipping point"))
    assert marked.x == (own.tipping_point,)
