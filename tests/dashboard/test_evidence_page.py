"""The Evidence page and its words."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from dashboard.figures import curve_match as figures
from dashboard.figures.selection import who_was_treated
from dashboard.figures.svg import svg
from dashboard.figures.tipping import tipping
from dashboard.session import OPENED
from dashboard.wording.checks import findings
from dashboard.wording.curve_match import curves_finding
from dashboard.wording.hull import hull_finding
from dashboard.wording.selection import selection_finding
from dashboard.wording.tipping import Stakes
from dashboard.wording.usability import usability
from dashboard.workspace import Workspace
from och_core import Rule, fit, load
from och_core.checks.evidence import Interval
from och_core.checks.reliance import reliance
from och_core.model import combine
from tests.core.checks.verdicts import CHECKS, with_verdicts
from tests.dashboard.driving import Page, session_of, texts, unescaped

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(scope="module")
def picky_study(clinic):
    """Past 60, the frail fare 3 points worse for each SD, and mostly get the placebo."""
    trial, cohort = clinic.tables(cohort_size=1_200)
    old = cohort["age"] > 60
    frailty = np.random.default_rng(1).normal(size=len(cohort)) - 1.0 * (old & (cohort["arm"] == "Drug"))
    cohort = cohort.assign(frailty=frailty, week_12=cohort["week_12"] + 3 * frailty)
    words = {"unit": "points", "higher_is_better": False}
    return clinic.study(trial, cohort, rules=["age above 60"], adjust_for=["frailty"], **words)


@pytest.fixture(scope="module")
def picky(picky_study):
    return fit(picky_study)


def with_evidence(model, evidence):
    return replace(model, checks=lambda: evidence)


def lines(app):
    return [unescaped(folded.label) for folded in app.expander]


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
    assert [len(folded.get("plotly_chart")) for folded in app.expander] == [2, 1, 1, 1, 2, 1, 1, 0]
    app.selectbox[0].set_value(1).run()
    assert "Only the trial recorded nausea" in texts(app.caption) and not app.get("plotly_chart")


@pytest.mark.parametrize(
    ("name", "lacking"), [("version-1-robust", ["Who got", "Do the curves"]), ("version-2", ["Who got"])]
)
def test_an_older_file_says_which_checks_it_lacks(name, lacking):
    app = evidence_page(load(DATA / f"{name}.och"))
    unchecked = [line for line in lines(app) if "Not checked" in line]
    assert len(unchecked) == len(lacking) and app.download_button
    assert all(start in line and "earlier release" in line for start, line in zip(lacking, unchecked, strict=True))


@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("verdict", ["passed", "caution", "failed"])
def test_the_summary_agrees_with_the_patients_status_and_has_no_jargon(picky, patients, check, verdict):
    judged = with_evidence(picky, with_verdicts(picky.evidence, **{check: verdict}))
    use, found = usability(judged), findings(judged)
    statuses = [reliance(judged, standing) for standing in judged.eligibility(patients[2:4])]
    assert [group.tone for group in use.groups] == statuses
    assert any(each.tone == "failed" for each in found) == ("failed" in statuses) == use.headline.startswith("Only")
    assert sum(each.tone != "passed" for each in found) == (verdict != "passed")
    summary = [use.headline, *(group.why for group in use.groups), *(each.question + each.verdict for each in found)]
    assert not re.search("hull|weight|cohort|covariate", " ".join(summary))


def test_an_outcome_that_fares_worse_is_named_beside_the_one_that_is_open(model):
    failed = with_evidence(model, with_verdicts(model.evidence, rehearsal="failed"))
    assert "Only for patients like the trial's" in texts(evidence_page(combine([model, failed])).markdown)


def test_every_arm_outside_the_hull_is_named(model):
    hull = model.evidence.hull
    outside = [replace(side, trial=Interval(50, 49, 51), excess=z) for side, z in zip(hull.arms, (9, 4), strict=True)]
    for arms, named in [(outside, "on Placebo and Drug."), ((hull.arms[0], outside[1]), "on Drug.")]:
        evidence = replace(model.evidence, hull=replace(hull, verdict="failed", arms=tuple(arms)))
        assert f"No: they differ {named}" in hull_finding(with_evidence(model, evidence)).verdict


@pytest.mark.parametrize(("better", "who", "sign"), [("lower", "fitter", 1), ("higher", "sicker", -1)])
def test_who_got_the_treatment_is_said_and_drawn_by_which_way_is_better(picky, better, who, sign):
    said = picky.reworded(picky.setup.with_outcome(0, better=better))
    assert selection_finding(said).verdict.startswith(f"Of the excluded, the {who} got Drug.")
    share, _, gaps = who_was_treated(said.profile, said.evidence.selection).data
    assert np.mean(share.y) == pytest.approx(50, abs=5)
    old, heights = np.array(gaps.x) > 60, np.array(gaps.y)
    assert (heights[~old].mean(), heights[old].mean()) == pytest.approx((0, 3 * sign), abs=0.7)


def test_without_columns_to_adjust_for_it_could_not_be_checked(model):
    finding = selection_finding(model)
    assert finding.tone == "unchecked" and "could not be checked" in finding.verdict
    assert ["could not be checked" in group.why for group in usability(model).groups] == [False, True]


def test_a_papers_method_says_that_it_ignores_the_columns(picky_study):
    och2 = fit(picky_study, "och2")
    assert selection_finding(och2).tone == "failed" and "och2 ignores" in selection_finding(och2).verdict
    assert usability(och2).groups[1].tone == "failed"


def test_the_tipping_point_stands_beside_how_far_adjusting_moved_the_result(picky, model, patients):
    own, group = Stakes.of(picky, patients[3:4]), Stakes.of(picky)
    assert group.recorded == pytest.approx(3, abs=1) and "moved the records' estimate by" in group.in_brief
    # The result also moves for what may be hidden.
    assert own.effect.value < 0 < group.recorded < own.recorded == picky.adjustment(patients[3:4])[0]
    assert f"moved the result by {own.size(own.recorded)}" in own.in_brief
    assert next(trace for trace in tipping(own).data if "recorded" in trace.name).x == (own.recorded,)
    assert "moved" not in Stakes.of(model).in_brief


def test_a_failure_names_the_arm_and_the_stretch_of_outcomes(model):
    check = model.evidence.curves
    observed = 0 * check.arms[1].observed
    observed[5:7] = 0.5
    finding = curves_finding(with_curves(model, observed=observed))
    expected = round(100 * check.arms[1].predicted[5:7].sum())
    assert finding.verdict == "No: do not rely on the curves or the counts in 100."
    assert finding.detail == (
        f"On Drug, more than 99 in 100 of the trial's patients ended between {check.edges[5]:g} and "
        f"{check.edges[7]:g} points, where the curves expect {expected}."
    )


def test_a_failure_that_the_average_hides_is_put_in_centiles(model):
    tenths = 0 * model.evidence.curves.arms[1].tenths
    tenths[4:6] = 0.5
    assert "between centiles 40 and 60" in curves_finding(with_curves(model, tenths=tenths)).detail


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


def test_a_group_with_one_arm_too_small_is_drawn_without_its_gap(picky):
    check = picky.evidence.selection
    along = replace(check.along[0], fitter=(Interval(*[np.nan] * 3), *check.along[0].fitter[1:]))
    figure = who_was_treated(picky.profile, replace(check, along=(along,)))
    assert np.isfinite(figure.layout.yaxis2.range).all() and "nan" not in svg(figure, "")


def test_a_rule_of_two_conditions_is_shaded_though_it_excludes_only_some_at_any_age(picky):
    along = picky.evidence.selection.along[0]
    (rule,), is_old = picky.profile.rules, along.excluded >= 0.5
    narrower = replace(picky.profile, rules=(Rule.all_of([rule, Rule("sex", "is", "F")]),))
    figures = [
        who_was_treated(profile, replace(picky.evidence.selection, along=(replace(along, excluded=share * is_old),)))
        for profile, share in ((picky.profile, 1.0), (narrower, 0.3))
    ]
    whole, partly = (figure.layout.shapes[0] for figure in figures)
    assert (whole.label.text, partly.label.text) == ("Excluded", "Some excluded")
    assert (whole.x0, whole.x1) == (partly.x0, partly.x1)
