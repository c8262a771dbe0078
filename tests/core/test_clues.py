import numpy as np
import pandas as pd
import pytest
from scipy import stats

from och_core.clues import Survey, about_baseline, about_censoring, about_covariates, is_change
from och_core.clues.balance import chance_of_imbalance

ROWS = 240
ARM = np.arange(ROWS) % 2


def noise(seed, mean=50.0, sd=10.0):
    return np.random.default_rng(seed).normal(mean, sd, ROWS).round(1)


def survey(labels=None, **columns):
    return Survey(pd.DataFrame(columns), labels)


@pytest.mark.parametrize(
    ("names", "times"),
    [
        ("sbp_pre sbpw4 FUsbp sbp_post sbp_chg", "before after after after change"),
        ("BMI FUBMI DIfBMI FUNCTION", "- after change -"),
        ("TGF0 TGF6 FIB4 IL6 IL8", "before after - - -"),
        ("cd40 cd420 cd80 cd820", "before after before after"),
        ("PHQ9_baseline PHQ9_week4 PHQ9_12wk PHQ9_post_baseline", "before after after after"),
        ("BL.PD V3.PD Prewt Postwt", "before after before after"),
        ("fev1 fev2 fev3 qol_T1 qol_T2", "first after after first after"),
        ("x1 x2 x3 q0 q1 item1 item2 Apgar1 Apgar2 race___0 race___1", "- - - - - - - - - - -"),
        ("V1 V2 V3 V4 V5 V6 V7 V8", "- - - - - - - -"),
        ("V1 V2 V3 V4", "- - - -"),
        ("arm V1 V2 V3", "- first after after"),
        ("lab0 lab1 lab2", "- - -"),
        (" ".join(f"protein{number}" for number in range(1, 14)), "- " * 13),
        ("pre-eclampsia preterm postcode post_menopausal base_excess 5-FU T1DM T2DM", "- - - - - - - -"),
        ("6MWD 6_min_walk urine_24h falls_past_12_months exchange pressure", "- - - - - -"),
    ],
)
def test_a_name_is_read_among_its_neighbours(names, times):
    read = survey(**{name: noise(0) for name in names.split()})
    assert [column.meaning.when or "-" for column in read] == times.split()


def test_a_label_speaks_where_the_name_is_silent():
    labels = {"q1": "Weight at baseline", "q2": "Weight at 6 months", "q3": "BMI (kg/m2)"}
    read = survey(labels, q1=noise(0), q2=noise(1), q3=noise(2))
    assert [column.meaning.when for column in read] == ["before", "after", None]
    assert read.twins(read["q2"]) == [read["q1"]]


def test_the_tests_of_balance_agree_with_scipy():
    groups = np.arange(ROWS) % 3
    score = (noise(0) + 2 * groups).round()
    kind = np.random.default_rng(1).choice(["a", "b", "c"], ROWS)
    read = survey(score=score, kind=kind)
    by_ranks = stats.kruskal(*(score[groups == group] for group in range(3))).pvalue
    by_counts = stats.chi2_contingency(pd.crosstab(kind, groups)).pvalue
    assert [chance_of_imbalance(column, groups) for column in read] == pytest.approx([by_ranks, by_counts])


def test_covariates_from_after_treatment_are_named_with_the_sign_that_gave_them_away():
    columns = {"age": noise(0), "marker": noise(1) - 8 * ARM, "FUsbp": noise(2), "took_all": ARM * (noise(3) > 45)}
    marker, later, took_all = about_covariates(survey(**columns), columns, ARM)
    assert "'marker'" in marker and "beyond chance" in marker and "later visit" not in marker
    assert "'FUsbp'" in later and "later visit" in later and "beyond chance" not in later
    assert "'took_all'" in took_all


def test_other_arms_do_not_count_towards_an_imbalance():
    arm = np.where(np.arange(ROWS) < 80, np.nan, ARM)
    assert not list(about_covariates(survey(dose=noise(0) + 30 * np.isnan(arm)), ["dose"], arm))


def test_chance_alone_seldom_raises_the_warning():
    rng = np.random.default_rng(0)
    skewed = {f"lab {i}x": rng.lognormal(0, 2, ROWS) for i in range(500)}
    rare = {f"sign {i}x": (rng.random(ROWS) < 0.04).astype(int) for i in range(500)}
    assert len(list(about_covariates(survey(**skewed, **rare), [*skewed, *rare], ARM))) <= 3


@pytest.mark.parametrize(
    ("baseline", "told"),
    [
        ("BaselineCount", None),
        ("Baselineweight", "another measure than the outcome 'Count_6months'"),
        ("Count_3months", "after treatment began"),
    ],
)
def test_a_wrong_baseline_is_named_with_the_right_one(baseline, told):
    count = noise(0, 300, 80)
    read = survey(
        Baselineweight=noise(1), BaselineCount=count, Count_3months=count + noise(2), Count_6months=count + noise(3)
    )
    warnings = list(about_baseline(read, "Count_6months", baseline))
    assert [told in text and "'BaselineCount' looks like the right one" in text for text in warnings] == [True] * bool(
        told
    )


def test_a_baseline_under_another_name_is_judged_by_its_values():
    read = survey(hamd_entry=noise(0), height=noise(1, 170, 8), depression=0.5 * noise(0) + noise(2, 20, 5))
    assert not list(about_baseline(read, "depression", "hamd_entry"))
    assert "another measure" in next(about_baseline(read, "depression", "height"))


def test_changes_are_known_by_name_label_or_values():
    before, after = noise(0), noise(1)
    columns = {"a": before, "b": after, "gap": after - before, "z": noise(2, 0, 1), "q7": noise(3), "delta": ARM}
    read = survey({"q7": "Change in pain"}, **columns, week_0=noise(4, 30, 3), week_12=noise(5, -5, 3))
    assert [column.name for column in read if is_change(read, column.name)] == ["gap", "q7", "week_12"]


@pytest.mark.parametrize(
    ("time", "event", "told"),
    [
        ("outcome_days", "died", "Give 'died'"),
        ("os_months", "os", "Give 'os'"),
        ("AVAL_days", "CNSR", "Give 'CNSR'"),
        ("time", "status", "Give 'status'"),
        ("survival", "sex", "Unless every patient had the event"),
        ("length_of_stay_days", "died", None),
        ("age_years", "died", None),
        ("pain", "died", None),
    ],
)
def test_a_censored_time_is_noticed(time, event, told):
    rng = np.random.default_rng(0)
    happens, leaves = rng.exponential(300, ROWS), rng.uniform(100, 700, ROWS)
    read = survey(**{time: np.minimum(happens, leaves).round(), "arm": ARM, event: (happens < leaves).astype(int)})
    assert [told in text for text in about_censoring(read, time)] == [True] * bool(told)


def test_a_time_that_everyone_completes_is_an_ordinary_number():
    assert not list(about_censoring(survey(operation_time=noise(0), arm=ARM, died=noise(1) > 65), "operation_time"))
