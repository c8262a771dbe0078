"""What could quietly go wrong is asked, and each answer mends it."""

from dataclasses import replace

import pytest
from pytest import approx

from och_core import InputWarning, PublishedTrial, Result, Study
from tests.conftest import ROLES

ARMS = {"means": (27.5, 26), "sds": (2.7, 2.7)}


def effect(study):
    return study.profile.reported.comparison.value


@pytest.mark.parametrize(
    ("outcome", "figures"),
    [
        ("week_12", ARMS | {"difference": (1.4, 0.8, 2.0)}),
        ("relapse", {"events": (36, 18), "odds_ratio": (2.3, 1.25, 4.3)}),
        ("days", {"events": (60, 40), "hazard_ratio": (1.6, 1.07, 2.4)}),
        ("days", {"medians": (900, 1400), "hazard_ratio": (1.6, 1.07, 2.4)}),
    ],
)
def test_an_estimate_against_the_arms_is_not_used_until_it_is_settled(registry, outcome, figures):
    study = registry.study(outcome, **figures)
    assert "goes against the arms' own figures" in study.issues[0].text and study.issues[0].place.column == "estimate"
    assert effect(study) < 0
    assert effect(registry.answered(study, "Turn the estimate round")) < 0
    assert effect(registry.answered(study, "as it is")) > 0


def test_python_warns_and_an_answer_holds_only_for_its_own_figures(registry):
    paper = PublishedTrial((150, 150), results={"week_12": Result(**ARMS, difference=(1.4, 0.8, 2.0))})
    with pytest.warns(InputWarning, match="control_first=True"):
        setup = registry.answered(Study(paper, registry.table, **ROLES), "as it is").setup
    changed = replace(setup, published=paper.with_result("week_12", difference=(1.5, 0.9, 2.1)))
    assert "goes against" in changed.review(None, registry.table).study.issues[0].text


def test_an_estimate_off_the_middle_of_its_interval(registry):
    assert "middle of its interval" in registry.study(difference=(-1.5, -2.1, 0.9)).issues[0].text


@pytest.mark.parametrize(
    "figures", [{"means": (27.5, 26), "sds": (0.22, 0.22)}, {"means": ("27.5 (0.22)", "26 (0.22)")}]
)
def test_an_sd_that_looks_like_a_standard_error(registry, figures):
    study = registry.answered(registry.study(**figures), "They are standard errors")
    assert study.profile.reported.figures[0].standard_error == approx(0.22)


def test_a_standard_error_that_looks_like_an_sd(registry):
    study = registry.answered(registry.study(means=(27.5, 26), standard_errors=(2.7, 2.7)), "They are SDs")
    assert study.profile.reported.sds == (2.7, 2.7)


@pytest.mark.parametrize(
    ("outcome", "means", "sd", "answer", "mended"),
    [
        ("week_12", (-2.4, -3.9), 1.8, "changes from baseline", (27.5, 26)),
        ("week_12", (2.4, 3.9), 1.8, "falls from baseline", (27.5, 26)),
        ("change", (27.5, 26), 2.7, "scores themselves", (-2.4, -3.9)),
        ("week_12", (275, 260), 27, "by 0.1", (27.5, 26)),
    ],
)
def test_a_change_taken_for_a_score_or_another_unit(registry, outcome, means, sd, answer, mended):
    study = registry.study(outcome, {"week_0": 29.9}, means=means, sds=(sd, sd))
    assert [figure.measure for figure in study.profile.reported.figures] == ["difference"]
    figures = registry.answered(study, answer).profile.reported.figures
    assert [figure.value for figure in figures] == approx(mended, abs=0.05)


def test_another_unit_shows_in_an_interval_alone_or_in_its_name(registry):
    assert effect(registry.answered(registry.study(difference=(-150, -211, -89)), "by 0.01")) == approx(-1.5)
    named = registry.study(**ARMS, unit="mmol/L", changes={"unit": "mg/dL"})
    assert "is in mmol/L, but the cohort's in mg/dL" in named.issues[0].text


def test_another_follow_up(registry):
    assert "at '6 months', but the cohort's is 'week_12'" in registry.study(**ARMS, time="6 months").issues[0].text
    assert registry.study(**ARMS, time="3 months").issues == ()
    short = registry.study("days", hazard_ratio=(0.75, 0.5, 1.12), time="6 months")
    assert registry.answered(short, "Look as far as 6 months").profile.follow_up.horizon == approx(182.6, abs=0.1)
    assert "same unit" in registry.study("days", medians=(30, 40)).issues[0].text


def test_a_paper_that_counts_the_other_patients(registry):
    study = registry.study("relapse", events=(114, 132))
    assert effect(study) > 0 and effect(registry.answered(study, "counts the others")) == approx(-0.12)


def test_without_a_horizon_the_study_looks_no_further_than_the_paper(registry):
    def horizon(time):
        study = registry.study("days", changes={"horizon": None}, hazard_ratio=(0.75, 0.64, 0.89), time=time)
        return study.profile.follow_up.horizon

    assert (horizon("median 3 years"), horizon("18 months")) == (1096, 548)
    assert horizon("7 years") == horizon("") > 1096
