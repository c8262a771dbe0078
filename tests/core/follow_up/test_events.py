"""Blank times and events, columns of censoring, competing events, and the first of several events."""

import numpy as np
import pytest
from statsmodels.duration.survfunc import CumIncidenceRight

from och_core import suggest
from och_core.domain.records import COMPETING

SIDES = pytest.mark.parametrize("side", [0, 1])


def changed(tables, side, change):
    return [change(table) if side in (at, None) else table for at, table in enumerate(tables)]


def test_clean_files_draw_no_question_whatever_else_they_record(tables, files):
    rng = np.random.default_rng(2)
    wider = [
        table.assign(
            weight=rng.normal(80, 12, len(table)),
            years_since_diagnosis=rng.exponential(4, len(table)),
            age_at_entry=table["age"],
            dose=np.where(table["arm"] == "Drug", rng.integers(10, 80, len(table)), 0),
            days_on_drug=np.where(table["arm"] == "Drug", table["days"] * rng.random(len(table)), 0),
            remission=(table["days"] * rng.random(len(table))).where(table.index % 3 > 0),
            cardiac_death=table["died"] * rng.integers(0, 2, len(table)),
            relapse_days=np.ceil(table["days"] * rng.uniform(0.2, 2, len(table)).clip(0, 1)),
        ).assign(relapse=lambda own: 1 * (own["relapse_days"] < own["days"]))
        for table in tables
    ]
    assert files(*wider).issues == ()


@SIDES
def test_survivors_with_a_blank_time_are_kept_and_asked_about(tables, files, clean, side):
    blank = files(*changed(tables, side, lambda t: t.assign(days=t["days"].where(t["died"] == 1))))
    (question,) = blank.asked
    assert "When did their follow-up end?" in question.text
    assert (question.place.control, question.place.side) == ("outcome", ("trial", "cohort")[side])
    assert blank.choosing("until the latest").is_like(clean)
    for_two_years = blank.choosing("followed for 2 years")
    assert for_two_years.is_like(clean)
    assert "cannot support a horizon" in for_two_years.changed(horizon=1000).asked[0].text


def test_a_column_of_last_contact_fills_the_blank_times(tables, files, clean):
    split = [t.assign(days=t["days"].where(t["died"] == 1), zuletzt=t["days"]) for t in tables]
    assert files(*split).choosing("ended at 'zuletzt'").is_like(clean)


def test_times_that_are_blank_at_random_are_only_missing(tables, files):
    assert not files(*(t.assign(days=t["days"].mask(t.index % 6 == 0)) for t in tables)).asked


@pytest.mark.parametrize(("mark", "name"), [(1, "died"), ("x", "q7"), ("Dead", "status")])
def test_an_event_of_one_value_or_blank(tables, files, clean, mark, name):
    marked = [t.drop(columns="died").assign(**{name: t["died"].map({1: mark})}) for t in tables]
    asked = files(*marked, event=name)
    assert asked.study.unadjusted.difference == clean.study.unadjusted.difference
    assert asked.choosing("means no event").is_like(clean)
    assert asked.choosing("means unknown").study.trial.event.all()


@pytest.mark.parametrize("name", ["censorship", "lost_or_alive_flag", "z"])
def test_a_column_that_marks_censoring_is_asked_about_under_any_name(draw, files, name):
    tables = []
    for seed, count in enumerate((400, 1500)):
        table, drops = draw(seed, count), np.ceil(np.random.default_rng(9).exponential(400, count))
        tables.append(
            table.assign(days=np.minimum(table["days"], drops), died=table["died"] * (table["days"] <= drops))
        )
    marked = [t.drop(columns="died").assign(**{name: 1 - t["died"]}) for t in tables]
    assert files(*marked, event=name, horizon=365).choosing("The event is '0'").is_like(files(*tables, horizon=365))


def test_cnsr_is_offered_as_the_event_and_all_but_zero_is_censoring(tables, files, clean):
    adam = [t[["age", "arm"]].assign(AVAL=t["days"], SEQ=1, CNSR=(1 - t["died"]) * (1 + t.index % 2)) for t in tables]
    guessed = suggest(*adam).outcomes[0].cohort
    assert (guessed.column, guessed.event, guessed.event_values) == ("AVAL", "CNSR", ("0",))
    as_number = files(*adam, outcome="AVAL", event=None, horizon=None, unit="")
    assert as_number.choosing("'CNSR' says who").changed("trial", time_unit="days").is_like(clean)


@pytest.fixture(scope="module")
def rivals(tables):
    """Half of the events are of another kind."""
    return [t.assign(died=t["died"] * (1 + t.index % 2)) for t in tables]


@pytest.mark.parametrize("words", [{0: 0, 1: 1, 2: 2}, {0: "censored", 1: "relapse", 2: "transplant"}])
def test_a_further_value_is_asked_about_and_gives_the_cumulative_incidence(rivals, files, clean, words):
    unsure = files(*(t.assign(died=t["died"].map(words)) for t in rivals))
    asked = unsure.choosing(f"The event is '{words[1]}'")
    assert [issue.place.control for issue in asked.asked] == ["event", "event"]
    assert asked.choosing("as the event too").is_like(clean)
    assert not asked.choosing("only ends follow-up").study.profile.follow_up.has_competing

    competing = asked.choosing("is a competing event")
    placebo = rivals[0][rivals[0]["arm"] == "Placebo"]
    theirs = CumIncidenceRight(placebo["days"].to_numpy(), placebo["died"].to_numpy())
    assert "What is the competing event" in competing.asked[0].text
    assert competing.choosing("is death from").issues == competing.changed(competing_name="a transplant").issues == ()
    assert competing.study.profile.follow_up.has_competing
    assert 1 - competing.study.unadjusted.control.mean == pytest.approx(theirs.cinc[0][theirs.times <= 730][-1])
    assert competing.study.unadjusted.control.count == (placebo["died"] == 1).sum()


def test_a_column_named_for_censoring_may_still_hold_a_competing_event(rivals, files):
    asked = files(*(t.rename(columns={"died": "censor"}) for t in rivals), event="censor", event_value=1)
    assert asked.choosing("'2' in 'censor' is a competing").study.profile.follow_up.has_competing


def test_the_event_may_be_any_of_many_causes(tables, files, clean):
    causes = [t.assign(died=t["died"] * (10_000 + t.index % 80)) for t in tables]
    assert files(*causes, event_value=range(10_000, 10_080)).is_like(clean)


def test_reasons_for_leaving_are_no_competing_events(rivals, files):
    words = {0: "Alive", 1: "Dead", 2: "Lost to follow-up"}
    assert not files(*(t.assign(died=t["died"].map(words)) for t in rivals), event_value="Dead").asked


def test_a_competing_death_may_have_a_column_of_its_own(rivals, files):
    apart = [t.assign(stroke=1 * (t["died"] == 1), died=1 * (t["died"] == 2)) for t in rivals]
    competing = files(*apart, event="stroke").choosing("'died' is a competing event")
    assert competing.is_like(files(*rivals, event_value=1, competing_value=2))


def test_a_competing_value_that_never_occurs_is_pointed_out(tables, files):
    assert "Is it spelled right?" in files(*tables, competing_value="other").issues[0].text


def in_two_pairs(table, names):
    """Half of the events are recurrences, after which the patient lives on."""
    recurs = (table["died"] == 1) & (table.index % 2 == 0)
    parts = (table["days"], 1 * recurs, table["days"] + 300 * recurs, table["died"])
    return table[["age", "arm"]].assign(**dict(zip(names, parts, strict=True)))


@SIDES
@pytest.mark.parametrize("names", [("rtime", "recur", "dtime", "death"), ("a", "b", "c", "d")])
def test_the_first_of_two_events_makes_one_outcome(tables, files, clean, side, names):
    pair = changed(tables, side, lambda table: in_two_pairs(table, names))
    asked = files(*pair, clean.setup).changed(("trial", "cohort")[side], column=names[0], event=names[1])
    assert asked.choosing(f"Count the first of '{names[1]}' and '{names[3]}'").is_like(clean)
    assert COMPETING in (asked.choosing("competing").study.trial, asked.choosing("competing").study.cohort)[side].event


def test_a_death_after_follow_up_for_recurrence_ended_is_asked_about(tables, files, clean):
    cohort = in_two_pairs(tables[1], ("rtime", "recur", "dtime", "death"))
    lost = (cohort["recur"] == 0) & (cohort["death"] == 1) & (cohort.index % 5 == 1)
    cohort["rtime"] = cohort["rtime"].mask(lost, cohort["rtime"] // 2)
    joined = files(tables[0], cohort, cohort_columns={"days": "rtime", "died": "recur"}).choosing("Count the first")
    assert f"{lost.sum()} patients of the cohort had one after" in joined.asked[0].text
    assert joined.choosing("Count every event").is_like(clean)
    by_hand = tables[1].assign(days=cohort["rtime"], died=tables[1]["died"] * ~lost)
    assert joined.choosing("Count only events while").is_like(files(tables[0], by_hand))


def test_units_that_differ_can_be_chosen_from_the_refusal(tables, files, clean):
    trial, cohort = (t.rename(columns={"days": "time"}) for t in tables)
    refused = files(trial, cohort.assign(time=cohort["time"] / 365.25), outcome="time")
    assert refused.choosing("the cohort's 'time' in years").is_like(clean)
