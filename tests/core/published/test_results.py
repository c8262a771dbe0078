"""Every form of a result becomes the right figures."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.contingency_tables import Table2x2

from och_core.domain.reported import Figure, compare
from och_core.setup import SetupError

ERROR = 2.7 / math.sqrt(150)


def interval(mean, level):
    return (mean, *stats.t.interval(level, 149, mean, ERROR))


@pytest.mark.parametrize(
    "figures",
    [
        {"means": (27.5, 26), "sds": (2.7, 2.7)},
        {"means": ("27·5 ± 2·7", "26·0 (2·7)")},
        {"means": (27.5, 26), "standard_errors": (ERROR, ERROR)},
        {"means": ((27.5, ERROR), (26, ERROR)), "brackets": "standard error"},
        {"means": (f"27.5 (SE {ERROR})", f"26 (SE {ERROR})")},
        {"means": (interval(27.5, 0.95), interval(26, 0.95))},
        {"means": (interval(27.5, 0.8), interval(26, 0.8)), "level": 0.8},
        {"means": ((2750, 270), (2600, 270)), "factor": 0.01},
    ],
)
def test_means_give_the_same_figures_however_their_spread_is_given(registry, figures):
    assert registry.figures(**figures) == {"control": approx((27.5, ERROR)), "treated": approx((26, ERROR))}


def test_arms_and_their_difference_count_each_patient_once(registry):
    reported = registry.study(means=(27.5, 26), sds=(2.7, 2.7), difference=(-1.4, -1.8, -1.0)).profile.reported
    assert (reported.comparison.value, reported.comparison.standard_error) == approx(
        (-1.4, 0.4 / stats.t.isf(0.025, 298))
    )
    assert np.mean([figure.value for figure in reported.figures]) == approx(26.75)
    assert [arm.value for arm in reported.arms] == [27.5, 26] and reported.sds == (2.7, 2.7)


def test_a_difference_alone_at_another_level_or_the_other_way_round(registry):
    expected = {"difference": approx((-1.5, 0.5 / stats.t.isf(0.05, 298)))}
    assert registry.figures(difference="−1.5 (90% CI −2.0 to −1.0)") == expected
    assert registry.figures(difference=(1.5, 1, 2), level=90, control_first=True) == expected


def test_changes_and_scores_are_put_on_the_cohorts_scale(registry):
    lines = {"week_0": (31, 2.4)}
    of_changes = registry.figures(lines=lines, means=((-2.5, 1.8), (-4, 1.8)), is_change=True)
    assert [value for value, _ in of_changes.values()] == approx([28.5, 27], abs=0.02)
    of_scores = registry.figures("change", lines=lines, means=((28.5, 2.7), (27, 2.7)), is_change=False)
    assert [value for value, _ in of_scores.values()] == approx([-2.5, -4], abs=0.02)
    without_baseline = registry.figures(changes={"baseline": None}, means=((-2.5, 1.8), (-4, 1.8)), is_change=True)
    assert without_baseline == {"difference": approx((-1.5, 1.8 * math.sqrt(2 / 150)))}


@pytest.mark.parametrize("form", ["medians", "geometric_means"])
def test_a_skewed_scores_summary_gives_its_mean(registry, form):
    arms = [stats.lognorm(0.8, scale=scale) for scale in (8, 6)]
    reach = np.exp(stats.t.isf(0.025, 149) * 0.8 / math.sqrt(150) * np.array([0, -1, 1]))
    given = [arm.ppf([0.5, 0.25, 0.75]) if form == "medians" else arm.median() * reach for arm in arms]
    found = registry.figures("marker", **{form: given})
    for (mean, error), arm in zip(found.values(), arms, strict=True):
        assert mean == approx(arm.mean(), rel=0.05) and 0.8 < error / (arm.std() / math.sqrt(150)) < 1.6


def test_a_median_with_its_range_takes_its_spread_from_the_cohort(registry):
    found = registry.figures(medians=("27.5 (range 20-35)", "26 (range 19-60)"))
    assert found["treated"] == approx((26, 1.25 * ERROR), abs=0.1)


@pytest.mark.parametrize(
    "figures",
    [
        {"events": (36, 18)},
        {"events": ("36 (24%)", "18/150")},
        {"percentages": (24, "12.0%")},
        {"events": (114, 132), "counts_opposite": True},
        {"events": (36, 18), "risk_ratio": (0.5, 0.31, 0.81)},
    ],
)
def test_counts_and_percentages_are_the_same_figures(registry, figures):
    errors = np.sqrt(np.array([0.24 * 0.76, 0.12 * 0.88]) / 150)
    found = registry.figures("relapse", **figures)
    assert found == {"control": approx((0.24, errors[0]), rel=0.02), "treated": approx((0.12, errors[1]), rel=0.02)}


def test_an_interval_wider_than_the_counts_give_is_kept(registry):
    plain, clustered = (registry.figures("relapse", events=(36, 18), risk_ratio=r) for r in ("", (0.5, 0.177, 1.41)))
    assert clustered["control"][1] / plain["control"][1] == approx(2, rel=0.03)


def test_ratios_of_two_risks_agree_with_statsmodels():
    table = Table2x2([[18, 132], [36, 114]])
    arms = [Figure(arm, p, math.sqrt(p * (1 - p) / 150)) for arm, p in (("control", 0.24), ("treated", 0.12))]
    odds, risk = compare("odds ratio", *arms), compare("risk ratio", *arms)
    assert (odds.value, odds.standard_error) == approx((table.log_oddsratio, table.log_oddsratio_se))
    assert (risk.value, risk.standard_error) == approx((table.log_riskratio, table.log_riskratio_se))


def test_an_estimate_of_a_risk_alone(registry):
    ratio = (math.log(0.5), math.log(2) / stats.norm.isf(0.025))
    assert registry.figures("relapse", odds_ratio="0.5 (0.25–1.0)") == {"odds ratio": approx(ratio)}
    assert registry.figures("relapse", odds_ratio=(2, 1, 4), counts_opposite=True) == {"odds ratio": approx(ratio)}
    in_points, as_share = (registry.figures("relapse", difference=np.array([-0.9, -9, 7.2]) * f) for f in (1, 0.01))
    assert in_points["difference"] == approx(as_share["difference"]) and as_share["difference"][0] == approx(-0.009)


def timed(registry, **figures):
    study = registry.study("days", **figures)
    assert study.issues == ()
    return [(figure.measure, figure.value, figure.time) for figure in study.profile.reported.figures]


def test_times_are_shares_without_the_event_in_the_cohorts_unit(registry):
    arms = [("control", approx(0.6), 730), ("treated", approx(0.7), 730)]
    assert timed(registry, event_free=(60, 70), time="2 years") == arms
    assert timed(registry, percentages=("40%", "30%"), time="24 months") == arms
    with_ratio = timed(registry, event_free=(60, 70), time=730, hazard_ratio=(0.7, 0.47, 1.04))
    assert with_ratio == [arms[0], ("hazard ratio", approx(math.log(0.7)), 730)]
    assert timed(registry, difference="-10 (-21 to 1)", time="2 years") == [("difference", approx(0.1), 730)]
    medians = timed(registry, medians=("2 years (1.6-2.5)", "3 years"), changes={"horizon": 1200})
    assert medians == [("control", 0.5, 730.5), ("treated", 0.5, 1095.75)]


def test_figures_at_no_time_within_the_horizon_only_compare_the_arms(registry):
    assert timed(registry, medians=(30, 40), unit="months") == [("hazard ratio", approx(math.log(0.75)), None)]
    assert timed(registry, events=(60, 45)) == [("hazard ratio", approx(math.log(math.log(0.7) / math.log(0.6))), None)]
    assert timed(registry, rates=(24, 18), rate_ratio=(0.75, 0.5, 1.12))[0][:2] == (
        "hazard ratio",
        approx(-0.2877, 1e-3),
    )


@pytest.mark.parametrize(
    ("outcome", "figures", "cell", "message"),
    [
        ("week_12", {}, "arms", "Enter the paper's result for 'week_12'"),
        ("week_12", {"means": (27, None)}, "arms", "Only one arm"),
        ("week_12", {"means": (27, 26), "sds": (2.7, -1)}, "arms", "above zero"),
        ("week_12", {"means": (27, 26), "patients": (160, 140)}, "patients", "More patients were analysed"),
        ("week_12", {"means": (70, 66), "changes": {"bounds": (0, 52)}}, "arms", "outside 0 to 52"),
        ("week_12", {"events": (12, 30)}, "arms", "It is a score"),
        ("week_12", {"difference": "-3.0 (1.8 to 4.2)"}, "estimate", "minus sign"),
        ("week_12", {"difference": -3}, "estimate", "no interval"),
        ("week_12", {"difference": (-3, -4, -2), "level": 0.05}, "estimate", "from 50%"),
        ("week_12", {"odds_ratio": (0.5, 0.3, 0.8)}, "estimate", "Enter each arm's figure"),
        ("relapse", {"events": (12, 200)}, "arms", "more than the 150"),
        ("relapse", {"means": (0.2, 0.1)}, "arms", "It is yes or no"),
        ("relapse", {"odds_ratio": (-0.5, -0.8, -0.2)}, "estimate", "above zero"),
        ("relapse", {"hazard_ratio": (0.5, 0.3, 0.8)}, "estimate", "Enter each arm's count"),
        ("relapse", {"risk_ratio": (1.2, 1.1, 1.3), "counts_opposite": True}, "estimate", "opposite outcome"),
        ("days", {"event_free": (60, 70)}, "time", "at what time"),
        ("days", {"medians": (700, "not reached")}, "arms", "hazard ratio"),
        ("days", {"rates": (4.2, 3.1)}, "arms", "how many events"),
        ("days", {"risk_ratio": (0.5, 0.3, 0.8), "time": "3 years"}, "time", "within the study's 2 years"),
        ("nausea", {"risk_ratio": (2, 1.2, 3.3)}, "arms", "Only the paper has 'nausea'"),
    ],
)
def test_figures_that_cannot_be_used_are_refused_at_their_cell(registry, outcome, figures, cell, message):
    with pytest.raises(SetupError, match=message) as refusal:
        registry.study(outcome, **figures)
    place = refusal.value.issue.place
    assert (place.control, place.outcome, place.column) == ("paper", 0, cell)
