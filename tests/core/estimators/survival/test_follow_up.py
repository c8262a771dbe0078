"""Setting up a time to an event: what is refused, what is questioned, and what is left alone."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

from och_core import InputError, fit
from och_core.domain.follow_up import FollowUp, suggest_event_values, unit_in_name
from och_core.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("ignore::och_core.errors.InputWarning")


def test_an_ordinary_pair_gets_no_warning_and_is_told_what_is_assumed(tables, study_of):
    study = study_of(*tables)
    assert study.warnings == ()
    assert any("taken to be still able to have it" in note for note in study.notes)


@pytest.mark.parametrize("side", [0, 1])
def test_too_long_a_horizon_names_the_longest_that_works(tables, study_of, side):
    files = list(tables)
    cut = files[side]["years"] > 3.217
    files[side] = files[side].assign(years=files[side]["years"].clip(upper=3.217), died=files[side]["died"] * ~cut)
    with pytest.raises(InputError, match=f"The {('trial', 'cohort')[side]}'s follow-up") as refusal:
        study_of(*files)
    longest = float(re.search(r"can support is ([\d.]+) years", str(refusal.value))[1])
    assert longest == 3.217
    assert study_of(*files, horizon=longest).profile.follow_up.horizon == longest


def test_one_long_survivor_does_not_support_a_horizon(tables, study_of):
    trial = tables[0].copy()
    trial.loc[[trial.index[trial["arm"] == arm][0] for arm in (0, 1)], "years"] = 11
    with pytest.raises(InputError, match="cannot support a horizon of 10 years"):
        study_of(trial, tables[1], horizon=10)


@pytest.mark.parametrize(("unit", "size", "horizon"), [("years", 1, 5), ("months", 12, 60), ("days", 365.25, 1826)])
def test_a_round_horizon_is_suggested(tables, study_of, unit, size, horizon):
    files = [table.assign(time=table["years"] * size) for table in tables]
    follow_up = study_of(*files, outcome="time", unit=unit, horizon=None).profile.follow_up
    assert (follow_up.horizon, follow_up.say(follow_up.horizon)) == (horizon, "5 years")


@pytest.mark.parametrize("horizon", [0, -1, float("nan"), float("inf"), "soon"])
def test_a_horizon_must_be_a_time(tables, study_of, horizon):
    with pytest.raises(InputError, match="horizon"):
        study_of(*tables, horizon=horizon)


def test_negative_times_are_refused(tables, study_of):
    cohort = tables[1].copy()
    cohort.loc[:2, "years"] = -0.5
    with pytest.raises(InputError, match=r"'years' of the cohort has 3 negative times"):
        study_of(tables[0], cohort)


def test_an_arm_without_events_is_refused(tables, study_of):
    trial = tables[0].assign(died=tables[0]["died"] * (1 - tables[0]["arm"]))
    with pytest.raises(InputError, match="trial has no events on Drug"):
        study_of(trial, tables[1], arm_names=("Placebo", "Drug"))


@pytest.mark.parametrize("sides", [[0], [1], [0, 1]])
def test_an_event_coded_backwards_is_questioned(tables, study_of, sides):
    files = [table.assign(died=1 - table["died"]) if side in sides else table for side, table in enumerate(tables)]
    assert any("backwards" in warning for warning in study_of(*files).warnings)


def test_the_event_can_be_any_value_and_is_asked_for_where_unclear(tables, study_of, model, patients):
    files = [table.assign(died=table["died"] + 1) for table in tables]
    with pytest.raises(InputError, match="not plain which"):
        study_of(*files)
    assert np.allclose(fit(study_of(*files, event_value=2)).effect(patients), model.effect(patients))


@pytest.mark.parametrize(
    ("name", "values", "event"),
    [
        ("died", [0, 1], ("1",)),
        ("status", ["Alive", "Dead"], ("Dead",)),
        ("status", ["censored", "stroke"], ("stroke",)),
        ("status", [1, 2], ()),
        ("CNSR", [0, 1, 2], ("0",)),
        ("censored", [0, 1], ()),
        ("status", ["Dead", None], ("Dead",)),
        ("status", ["alive", "dead", "transplant"], ()),
    ],
)
def test_only_a_plain_event_value_is_guessed(name, values, event):
    assert suggest_event_values(pd.Series(values, name=name)) == event


def test_an_event_that_patients_hope_for_is_asked_about_and_turns_the_direction(tables, study_of):
    files = [table.rename(columns={"died": "recovered"}) for table in tables]
    with pytest.warns(InputWarning, match="patients hope for"):
        assert study_of(*files, event="recovered").profile.outcome.higher_is_better is True
    with warnings.catch_warnings(action="error", category=InputWarning):
        assert study_of(*files, event="recovered", higher_is_better=False).profile.outcome.higher_is_better is False


def test_a_lower_time_to_death_is_not_quietly_taken_as_better(tables, study_of):
    with pytest.warns(InputWarning, match="brings 'died' sooner wins"):
        study_of(*tables, higher_is_better=False)


def test_a_third_kind_of_ending_is_flagged_as_a_competing_event(tables, study_of):
    cohort = tables[1].assign(died=tables[1]["died"].mask(tables[1].index % 20 == 0, 2))
    with pytest.warns(InputWarning, match="'2' in 'died' .* competing event"):
        study_of(tables[0], cohort, event_value=1)


@pytest.mark.parametrize("factor", [12, 365.25, 1 / 12])
def test_files_in_different_units_are_refused(tables, study_of, factor):
    trial, cohort = (table.rename(columns={"years": "time"}) for table in tables)
    with pytest.raises(InputError, match="different units"):
        study_of(trial, cohort.assign(time=cohort["time"] * factor), outcome="time")


def test_stated_units_are_converted(tables, study_of, model, patients):
    cohort = tables[1].assign(years=tables[1]["years"] * 12)
    converted = fit(study_of(tables[0], cohort, cohort_unit="months"))
    assert np.allclose(converted.effect(patients), model.effect(patients), atol=1e-4)


def test_a_short_trial_of_an_acute_illness_beside_a_long_registry_is_no_clash_of_units(tables, study_of):
    rng, files = np.random.default_rng(0), []
    for table, end in zip(tables, (28, 1826), strict=True):
        days = rng.exponential(np.where(rng.random(len(table)) < 0.3, 8, 9_000))
        files.append(table.assign(time=np.minimum(days, end), died=1 * (days < end)))
    assert study_of(*files, outcome="time", horizon=28).warnings == ()


@pytest.mark.parametrize(
    ("name", "unit"), [("os_months", "months"), ("FollowUpDays", "days"), ("time", ""), ("most", ""), ("Monday", "")]
)
def test_a_unit_is_read_from_whole_words_of_a_name(name, unit):
    assert unit_in_name(name) == unit


@pytest.mark.parametrize(
    ("unit", "time", "words"),
    [
        ("days", 1826, "5 years"),
        ("days", 30, "30 days"),
        ("days", 180, "180 days"),
        ("months", 30, "2 years and 6 months"),
        ("years", 0.25, "3 months"),
        ("weeks", 1, "1 week"),
        ("", 12.5, "time 12.5"),
    ],
)
def test_times_in_words(unit, time, words):
    assert FollowUp(time, unit).say(time) == words


@pytest.mark.parametrize("unit", ["", "hours", "days", "weeks", "months", "years"])
@pytest.mark.parametrize("horizon", [0.37, 1, 5, 28, 180, 1826, 2286])
def test_a_slider_runs_from_zero_to_the_horizon_in_steps_that_read_differently(unit, horizon):
    follow_up = FollowUp(horizon, unit)
    times = follow_up.times
    assert (times[0], times[-1]) == (0, horizon)
    assert 12 < len(times) <= 101
    assert len({follow_up.say(time) for time in times}) == len(times)
