import numpy as np
import pandas as pd
import pytest

from och_core import InputError, InputWarning
from och_core.domain.bands import cut_into_bands, read_bands
from och_core.domain.covariates import Covariate

COUNTS = {"outcome": "attacks", "event": None, "horizon": None, "unit": ""}


def counting(table, name):
    """Two events a year in both arms, but the treated are followed for half as long."""
    rng = np.random.default_rng(len(table))
    years = rng.uniform(0.5, 3, len(table)) * np.where(table["arm"] == "Drug", 0.5, 1)
    return table[["age", "arm"]].assign(**{name: years, "attacks": rng.poisson(2 * years)})


@pytest.mark.parametrize("name", ["person_years", "months", "fu", "w"])
def test_a_count_beside_its_time_at_risk_is_offered_as_a_rate(tables, files, name):
    trial, cohort = (counting(table, name) for table in tables)
    asked = files(trial, cohort, **COUNTS)
    assert asked.study.unadjusted.difference < -1.4
    rates = asked.choosing(f"as a rate over '{name}'")
    totals = trial.groupby("arm")[["attacks", name]].sum()
    assert not rates.asked
    assert rates.study.unadjusted.treated.mean == pytest.approx(totals["attacks"]["Drug"] / totals[name]["Drug"])
    assert abs(rates.study.unadjusted.difference) < 0.35
    assert rates.study.cohort.exposure.sum() == pytest.approx(cohort[name].sum())


def test_a_count_that_grows_with_no_time_draws_no_question(tables, files):
    rng = np.random.default_rng(0)
    trial, cohort = (t.assign(attacks=rng.poisson(t["age"] / 30), years_ill=rng.uniform(1, 9, len(t))) for t in tables)
    assert not files(trial, cohort, **COUNTS).asked


def test_times_at_risk_are_brought_to_one_unit(tables, files):
    trial, cohort = (counting(table, "years") for table in tables)
    in_days = cohort.assign(days=cohort["years"] * 365.25).drop(columns="years")
    rates = files(trial, in_days, **COUNTS, exposure="years").choosing("as a rate over 'days'")
    assert rates.study.cohort.exposure.sum() == pytest.approx(cohort["years"].sum())


def test_a_time_at_risk_may_lie_between_two_dates(tables, files):
    start, counted = pd.Timestamp("2015-01-01"), [counting(table, "years") for table in tables]
    firsts = [start + pd.to_timedelta(t["age"], "D") for t in counted]
    dated = [
        t.assign(a=first, b=first + t["years"] * pd.Timedelta(365.25, "D"))
        for t, first in zip(counted, firsts, strict=True)
    ]
    study = files(*dated, **COUNTS, start="a", exposure="b").study
    assert study.trial.exposure.sum() == pytest.approx(counted[0]["years"].sum())
    assert study.profile.outcome.unit == "per year"


def test_a_rate_is_not_quietly_held_against_a_count(tables, files):
    trial, cohort = (counting(table, "years") for table in tables)
    asked = files(trial.drop(columns="years"), cohort, **COUNTS, exposure="years")
    assert "the trial has no time at risk" in asked.asked[0].text
    assert asked.choosing("over one unit").study.trial.exposure.tolist() == [1] * len(trial)


@pytest.mark.parametrize(
    ("labels", "positions"),
    [
        (["<=20", "20-50", ">50"], [0, 0, 1, 1, 2]),
        (["<20", "20–50", "≥50"], [0, 1, 1, 2, 2]),
        (["under 20", "20 to 49 years", "50 or more"], [0, 1, 1, 2, 2]),
        (["0-20", "21-50", "51+"], [0, 0, 0, 1, 2]),
        (["T1: up to 20 mm", "T2: 21 to 50 mm", "T3: over 50 mm"], [0, 0, 1, 1, 2]),
        (["(0,20]", "(20,50]", "(50,100]"], [0, 0, 1, 1, 2]),
        (["0-20", "20-50", "50-1,000"], [0, 1, 1, 2, 2]),
    ],
)
def test_a_number_on_a_border_goes_where_the_labels_say(labels, positions):
    cut = cut_into_bands(pd.Series([19, 20, 20.5, 50, 51, None]), labels[::-1], "trial")
    assert cut[:5].tolist() == [labels[at] for at in positions]
    assert cut.isna()[5]


def test_numbers_beyond_all_bands_are_not_put_in_the_nearest():
    cut = cut_into_bands(pd.Series([17, 64.5, 80]), ["18-39", "40-64"], "trial")
    assert cut.tolist() == ["below 18-39", "40-64", "above 40-64"]


@pytest.mark.parametrize("labels", [["a", "b"], ["1", "2", "3"], ["0-30", "20-50"], ["<5"], ["<5", "5-9", "x", "y"]])
def test_other_labels_are_no_bands(labels):
    assert read_bands(labels) == {}
    with pytest.raises(InputError, match="cannot be cut"):
        cut_into_bands(pd.Series([1.0]), labels, "trial")


@pytest.mark.parametrize("side", [0, 1])
def test_either_files_numbers_are_cut_into_the_others_bands(tables, files, side):
    labels = ["<50", "50-64", "65+"]
    banded = [t.assign(age=pd.cut(t["age"], [0, 49, 64, 99], labels=labels).astype(str)) for t in tables]
    cut = files(*(banded[at] if at == side else tables[at] for at in (0, 1))).choosing("Cut the")
    assert (cut.asked, cut.study.profile.covariates[0].levels) == ([], tuple(labels))
    for sample, table in zip((cut.study.trial, cut.study.cohort), banded, strict=True):
        assert np.bincount(sample.values[:, 0].astype(int)).tolist() == table["age"].value_counts()[labels].tolist()


SIZE = Covariate("size", "size", ("10-20", "21-50", "above 21-50"))


def test_a_patients_number_is_placed_in_its_band():
    read = SIZE.read(pd.Series([20, "35", "10-20", 80.5, None], name="size"), "list")
    np.testing.assert_array_equal(read, [0, 1, 0, 2, np.nan])
    renamed = Covariate("size", "size", ("small", "large"), codes=("<=20", ">20"))
    assert renamed.read(pd.Series([20, 21]), "list").tolist() == [0, 1]


def test_a_number_in_no_band_of_the_study_is_refused():
    with pytest.raises(InputError, match="'5', which the study has never seen"):
        SIZE.read(pd.Series([35, 5]), "list")


def test_numbers_that_may_be_codes_of_bands():
    ages = Covariate("age", "age", ("<40", "40-64", "65+"))
    with pytest.warns(InputWarning, match="2 is '<40'"):
        ages.read(pd.Series([1, 2, 3]), "list")
    coded = Covariate("age", "age", ages.levels, aliases=(("1", 0), ("2", 1), ("3", 2)))
    with pytest.raises(InputError, match="'9', which the study has never seen"):
        coded.read(pd.Series([2, 9]), "list")
