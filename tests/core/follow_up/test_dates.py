import numpy as np
import pandas as pd
import pytest

from och_core import Setup, read_table, suggest
from och_core.suggesting import Suggester, offer_outcomes


def numbers_from(origin, unit="D"):
    return lambda dates: (dates - pd.Timestamp(origin)) / pd.Timedelta(1, unit)


SPELLINGS = {
    **{form: lambda dates, form=form: dates.dt.strftime(form) for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y")},
    **{form: lambda dates, form=form: dates.dt.strftime(form) for form in ("%d.%m.%Y 14:30", "%d%b%Y", "%B %d, %Y")},
    "typed": lambda dates: dates,
    "objects": lambda dates: dates.dt.date,
    "compact": lambda dates: dates.dt.strftime("%Y%m%d").astype(float),
    "excel": numbers_from("1899-12-30"),
    "sas": numbers_from("1960-01-01"),
    "stata clock": numbers_from("1960-01-01", "ms"),
    "unix": numbers_from("1970-01-01", "s"),
}
DATED = {"outcome": "bis", "start": "von"}


def dated(table, start=SPELLINGS["typed"], end=None):
    first = pd.Timestamp("2012-01-01") + pd.to_timedelta(table.index * 37 % 1500, "D").to_series(index=table.index)
    return table.drop(columns="days").assign(
        von=start(first), bis=(end or start)(first + pd.to_timedelta(table["days"], "D"))
    )


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_two_dates_make_a_time_in_any_spelling_also_once_saved(tables, files, clean, spelling, tmp_path):
    trial, cohort = (dated(table, SPELLINGS[spelling]) for table in tables)
    cohort.to_csv(tmp_path / "cohort.csv", index=False)
    refused = files(trial, read_table(tmp_path / "cohort.csv"), outcome="bis", unit="")
    assert refused.asked[0].place.control == "start"
    assert refused.choosing("Count from 'von' to 'bis'").is_like(clean)


@pytest.mark.parametrize(("start", "end"), [("%Y-%m-%d", "excel"), ("sas", "%d/%m/%Y"), ("%m/%d/%y", "%d%b%Y")])
def test_the_two_columns_may_be_spelled_differently_and_the_other_file_have_times(tables, files, clean, start, end):
    cohort = dated(tables[1], SPELLINGS[start], SPELLINGS[end])
    assert files(tables[0], cohort, cohort_columns={"days": "bis"}, start="von").is_like(clean)


def test_a_length_of_time_beside_a_start_stays_a_length(tables, files, clean):
    assert files(*(t.assign(von=[f"1962-03-{age // 4}" for age in t["age"]]) for t in tables), start="von").is_like(
        clean
    )


def test_dates_are_counted_in_the_trials_unit(tables, files):
    trial = tables[0].assign(months=tables[0]["days"] * 12 / 365.25).drop(columns="days")
    both = files(
        trial, dated(tables[1]), outcome="months", cohort_columns={"months": "bis"}, start="von", unit="", horizon=24
    )
    assert both.study.cohort.after.sum() == pytest.approx(tables[1]["days"].sum() * 12 / 365.25)


def test_the_start_and_the_event_of_a_date_are_suggested_but_never_the_birth(tables):
    named = [dated(t, SPELLINGS["%d/%m/%Y"]).assign(dob=[f"13/01/19{age}" for age in t["age"]]) for t in tables]
    guessed = suggest(*named).outcomes[0].cohort
    assert (guessed.column, guessed.event, guessed.start, guessed.time_unit) == ("bis", "died", "von", "days")


def test_an_order_that_the_values_leave_open_is_asked_about(tables, files):
    trial, cohort = (
        t.assign(von="01/02/2010", bis=[f"{1 + d % 12:02.0f}/03/{2011 + d // 400:.0f}" for d in t["days"]])
        for t in tables
    )
    asked = files(trial.drop(columns="days"), cohort.drop(columns="days"), **DATED)
    assert "more than one order" in asked.asked[0].text
    for label, form in (("day, month, year", "%d/%m/%Y"), ("month, day, year", "%m/%d/%Y")):
        days = (pd.to_datetime(trial["bis"], format=form) - pd.to_datetime(trial["von"], format=form)).dt.days
        assert asked.choosing(label).study.trial.after.sum() == days.sum()


@pytest.mark.parametrize("open_end", [None, "9999-12-31"])
def test_survivors_have_a_date_of_last_contact(tables, files, clean, open_end):
    iso = [dated(table, SPELLINGS["%Y-%m-%d"]) for table in tables]
    split = [t.assign(bis=t["bis"].where(t["died"] == 1, open_end), seen=t["bis"].where(t["died"] == 0)) for t in iso]
    assert files(*split, **DATED).choosing("ended at 'seen'").is_like(clean)
    bare = [t.drop(columns="died") for t in split]
    assert files(*bare, **DATED, event="bis").choosing("ended at 'seen'").is_like(clean)
    assert files(*bare, outcome="seen", start="von", event="bis").is_like(clean)
    beside_days = [own.assign(days=table["days"]) for own, table in zip(bare, tables, strict=True)]
    assert files(*beside_days, event="bis").is_like(clean)


def test_entry_may_be_a_date(tables, files):
    cohort = dated(tables[1])
    waits = np.random.default_rng(0).integers(-100, 400, len(cohort))
    cohort = cohort.assign(q=cohort["von"] + pd.to_timedelta(waits, "D"))[waits < tables[1]["days"]]
    entered = files(dated(tables[0]), cohort, **DATED).choosing("at risk only from 'q'")
    assert entered.study.cohort.entry.sum() == waits[waits < tables[1]["days"]].clip(0).sum()


def test_day_numbers_with_no_start_are_not_quietly_taken_for_long_times(tables, files):
    numbers = [dated(table, SPELLINGS["excel"]).drop(columns="von") for table in tables]
    assert "looks like dates" in files(*numbers, outcome="bis", horizon=None).asked[0].text


def test_slips_in_dates_are_named_and_can_be_left_out(tables, files):
    trial, cohort = (dated(table, SPELLINGS["%d/%m/%Y"]) for table in tables)
    cohort.loc[:2, "bis"] = ["31/02/2015", "unknown", "20/01/1999"]
    refused = files(trial, cohort, **DATED)
    assert "'31/02/2015', 'unknown'" in refused.asked[0].text
    mended = refused.choosing("as missing").choosing("unknown in those rows")
    assert (mended.asked, len(mended.study.cohort)) == ([], len(cohort) - 3)
    assert "is before 'bis'" in files(trial, trial, outcome="von", start="bis").asked[0].text


@pytest.mark.parametrize("spelling", ["%Y-%m-%d", "%d/%m/%Y"])
def test_a_date_that_only_some_have_is_offered_as_its_own_event(tables, spelling):
    def dated(table):
        first = pd.Timestamp("2015-01-01") + pd.to_timedelta(np.arange(len(table)), "D")
        last = (first + pd.to_timedelta(np.ceil(table["days"]), "D")).dt.strftime(spelling)
        dates = {"a": first.strftime(spelling), "b": last.where(table["died"] == 1), "last_seen": last}
        return table[["age", "arm"]].assign(**dates)

    trial, cohort = map(dated, tables)
    guess = Suggester(trial, cohort)
    assert [(offer.column, offer.event, offer.sure) for offer in offer_outcomes(guess.trial)] == [("b", "b", False)]
    columns = guess.setup(outcome="b").outcomes[0].cohort
    assert (columns.event, columns.start) == ("b", "a")

    roles = {"treatment": "arm", "control": "Placebo", "treated": "Drug", "covariates": ["age"], "outcome": "b"}
    issues = Setup.from_keywords(trial, cohort, **roles, start="a").review(trial, cohort).issues
    (problem,) = [issue for issue in issues if issue.blocks]
    study = problem.options[0].setup.review(trial, cohort).study
    assert study.trial.event.sum() == tables[0]["died"].sum()
