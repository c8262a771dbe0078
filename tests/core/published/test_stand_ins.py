"""The cohort's eligible patients are tilted to Table 1, and lose their outcomes."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

from och_core import InputError, PublishedTrial, Result, Setup, Study
from och_core.domain.balancing import balance
from och_core.setup import FileSetup, OutcomeColumns, OutcomeSetup, Place, SetupError
from tests.conftest import ROLES

RESULT = {"difference": (-1.5, -2.1, -0.9)}


def stand_ins(registry, **lines):
    study = registry.study(lines=lines, **RESULT)
    assert study.issues == ()
    return study.profile.table(study.trial.values).assign(week_0=study.trial.before)


def test_balancing_agrees_with_a_direct_solution():
    gaps = np.random.default_rng(0).normal(0.3, 1, (30, 2))
    exact = {"type": "eq", "fun": lambda w: [*(w @ gaps), w.sum() - 1]}
    direct = minimize(
        lambda w: w @ np.log(w), np.full(30, 1 / 30), bounds=[(1e-9, 1)] * 30, constraints=exact, tol=1e-12
    )
    assert balance(gaps) == approx(direct.x, abs=2e-4)


def test_means_sds_and_shares_are_matched(registry):
    table = stand_ins(registry, age=(46, 9), sex={"F": 0.7, "M": 0.3}, week_0="30.5 ± 2.2")
    assert [table["age"].mean(), table["age"].std(), table["age"].max()] == approx([46, 9, 60], abs=0.1)
    assert [table["week_0"].mean(), table["week_0"].std()] == approx([30.5, 2.2], abs=0.03)
    assert np.mean(table["sex"] == "F") == approx(0.7, abs=0.005)


@pytest.mark.parametrize(
    "line", ["F: 210 (70%)", "f: 210/300", {"F": 210, "M": 90}, {"M": "30%"}, "F: 100 (67) 110 (73)"]
)
def test_shares_however_they_are_printed(registry, line):
    assert np.mean(stand_ins(registry, sex=line)["sex"] == "F") == approx(0.7, abs=0.005)


@pytest.mark.parametrize("line", [{"F": 1.2, "M": 0.48}, {"F": 52}, {"F": 0.2, "M": 0.3}, {"F": 400, "M": 300}, "52%"])
def test_shares_that_do_not_add_up_or_say_whose_they_are_are_refused(registry, line):
    with pytest.raises(SetupError) as refusal:
        stand_ins(registry, sex=line)
    assert refusal.value.issue.place == Place("paper", column="sex")


def test_age_as_a_median_or_in_bands(registry):
    assert stand_ins(registry, age="46 (38–53)")["age"].quantile([0.25, 0.5, 0.75]).tolist() == approx(
        [38, 46, 53], abs=1
    )
    ranged = stand_ins(registry, age="46 (range 25–58)")["age"]
    assert ranged.quantile([0, 0.5, 1]).tolist() == approx([25, 46, 58], abs=1)
    banded = stand_ins(registry, age={"<40": "20%", "40–49": "30%", "50 or older": "50%"})["age"]
    assert [np.mean(banded < 40), np.mean(banded >= 50)] == approx([0.2, 0.5], abs=0.005)
    assert np.mean(stand_ins(registry, age="≥50: 45%")["age"] >= 50) == approx(0.45, abs=0.005)


def test_the_trial_has_the_papers_numbers_and_no_outcomes(registry):
    study = registry.study("days", {"age": (46, 9)}, events=(60, 45), patients=(148, 145))
    profile, flow = study.profile, study.profile.trial_flow
    assert np.isnan(study.trial.after).all() and np.isnan(study.trial.event).all() and len(study.trial) <= 2_000
    assert (flow.in_arms, flow.analysed, flow.missing_outcome) == ((150, 150), (148, 145), (2, 5))
    assert (profile.trial_source, profile.reported.matched) == ("Lee, 2020", ("age",))
    assert len(study.cohort) == 1_500 and 400 < profile.reported.worth < np.sum(registry.table["age"] <= 60)
    assert study.unadjusted.control.patients == 148 and np.isnan(study.unadjusted_before_rules.difference)


@pytest.mark.parametrize("age", [(72, 6), (59.5, 0.6), (4.6, 0.9)])
def test_a_table_that_cannot_be_matched_says_what_the_match_is_worth(registry, age):
    study = registry.study(lines={"age": age, "sex": {"F": 0.5}}, **RESULT)
    worth = study.profile.reported.worth
    assert worth < 50 and f"worth only {worth:.0f} of them. The hardest line is 'age'" in study.issues[0].text
    assert len(np.unique(study.trial.before)) > 30
    assert registry.answered(study, "Leave out the line").profile.reported.matched == ("sex",)


def test_table_ones_brackets_are_questioned(registry):
    assert (
        registry.answered(registry.study(lines={"age": (42, 0.7)}, **RESULT), "only the mean").trial.values[:, 0].std()
        > 9
    )
    assert (
        registry.answered(registry.study(lines={"age": (42, 21, 59)}, **RESULT), "the range").trial.values[:, 0].min()
        == 21
    )


def test_a_line_that_is_not_used_says_so(registry):
    assert "no such column" in registry.study(lines={"aeg": (46, 9)}, **RESULT).issues[0].text
    assert "no covariate" in registry.study(lines={"marker": (9, 7)}, **RESULT).issues[0].text


def test_a_line_of_a_column_to_adjust_for_can_be_matched_as_a_covariate(registry):
    (issue,) = registry.study(lines={"marker": (9, 7)}, changes={"adjust_for": ["marker"]}, **RESULT).issues
    study = issue.options[0].setup.review(None, registry.table).study
    assert (study.setup.adjust_for, study.trial.values[:, -1].mean()) == ((), approx(9, abs=0.1))


@pytest.mark.filterwarnings("ignore::och_core.errors.InputWarning")
def test_the_cohort_is_asked_about_once_as_it_is_beside_a_trials_file(registry):
    rng = np.random.default_rng(0)
    years = rng.uniform(0.5, 3, len(registry.table))
    table = registry.table.assign(person_years=years, attacks=rng.poisson(2 * years))
    table["age"] = table["age"].where(table["age"] < 80, "80+")

    def asked(**roles):
        paper = PublishedTrial((150, 150), results={roles["outcome"]: Result(difference=(0, -1, 1))})
        issues = Study(paper, table, **ROLES | roles, rules=["sex is M"]).issues
        assert not [issue for issue in issues if "trial" in issue.text]
        return [issue.place.control for issue in issues if issue.place.control != "paper"]

    assert asked(outcome="attacks", baseline=None) == ["exposure", "covariates"]
    assert asked(outcome="change") == ["outcome", "covariates"]


def test_every_impossible_cell_is_reported_at_once_and_kept(registry):
    setup = registry.study(**RESULT).setup
    lines = {"age": "46 (0)", "sex": {"F": "70%", "M": "60%"}, "week_0": "thirty"}
    wrong = replace(setup, published=PublishedTrial((150, 150), lines, {"week_12": Result(difference="1 (2 to 3)")}))
    review = Setup.from_toml(wrong.to_toml()).review(None, registry.table)
    assert review.study is None
    assert [i.place.column for i in review.issues if i.blocks] == ["age", "sex", "week_0", "estimate"]


def test_only_the_cohort_is_spoken_of_though_doctors_chose_its_treatment(registry):
    table = registry.table.assign(
        arm=np.where(registry.table["age"] + 9 * registry.table["marker"] % 40 > 70, "Drug", "Placebo")
    )
    paper = PublishedTrial((150, 150), results={"week_12": Result(**RESULT)})
    assert Study(paper, table, **ROLES).warnings == ()
    with pytest.raises(InputError, match="The cohort has no column 'weight'"):
        Study(paper, table, **ROLES | {"covariates": ["weight"]})
    assert not [need for need in Setup(published=paper).needs() if "trial" in need.text]


def test_a_set_up_needs_only_the_cohorts_roles_and_its_citation_needs_no_fit(registry):
    setup = Setup(
        cohort=FileSetup("arm", "Placebo", "Drug"),
        outcomes=[OutcomeSetup(cohort=OutcomeColumns("week_12"))],
        covariates=["age"],
        published=PublishedTrial((150, 150), results={"week_12": Result(**RESULT)}),
    )
    assert setup.needs() == () and setup.study(None, registry.table).profile.arms == ("Placebo", "Drug")
    cited = replace(setup, published=replace(setup.published, citation="Lee, 2020"))
    other = replace(setup, published=setup.published.with_result("week_12", difference=(-1, -2, 0)))
    assert cited.fit_key() == setup.fit_key() != other.fit_key()


def test_a_cohort_of_visits_has_its_baseline_matched(registry):
    visits = registry.table.reset_index().melt(["index", "age", "sex", "arm"], ["week_0", "week_12"], "visit", "score")
    paper = PublishedTrial((150, 150), {"score": (31, 2.4)}, {"score": Result(**RESULT)})
    roles = {"outcome": "score", "baseline": None, "time": "visit", "before": "week_0", "after": "week_12"}
    assert Study(paper, visits, **ROLES | roles, patient="index").trial.before.mean() == approx(31, abs=0.05)
