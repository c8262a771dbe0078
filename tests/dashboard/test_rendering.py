import gc
import json
import math
import re
import weakref
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import find_peaks

from benchmarks.four_outcomes import four_outcomes
from dashboard.consult.component import reply
from dashboard.consult.drawing import people
from dashboard.consult.drawing.rulers import categories, path
from dashboard.consult.rendering import render_controls, render_frames, render_handout
from dashboard.consult.state import VIEWS, Consult
from dashboard.consult.sweep import Sweep
from dashboard.consult.tracks import MOST_POSITIONS, Track
from dashboard.examples import EXAMPLES, example_file, example_workspace
from och_core import Goal, fit, load, read_table
from och_core.model import OUTDATED, combine
from och_core.simulation.depression import true_effect
from tests.dashboard.consulting import aged, on_screen, shown, text_of

quick = settings(max_examples=60, derandomize=True, deadline=None)
SCORE, RELAPSE, NAUSEA, SEIZURE = range(4)


@pytest.fixture(scope="module")
def four():
    return four_outcomes(1_000)


def graded(table):
    grades = pd.CategoricalDtype(["None", "Mild", "Moderate", "Severe"], ordered=True)
    return table.assign(
        **{w: pd.cut(table[w], [0, 25, 28, 31, 99], labels=grades.categories) for w in ("week_0", "week_12")}
    )


def every_view(model):
    fresh, sliders = Consult.on(model), model.sliders
    unknown = (math.nan,) * len(sliders.covariates)
    far = tuple(s.high * (10 if c.is_numeric else 1) for c, s in zip(sliders.covariates, sliders.spans, strict=True))
    patients = [replace(fresh, values=values) for values in (fresh.values, unknown, far)]
    consults = [
        replace(
            patient, outcome=outcome, view=view, pinned=fresh.values, along=along, single_sources=True, clinician=full
        )
        for outcome in range(len(model.outcomes))
        for view in VIEWS
        if model.others or view != "glance"
        for patient, along, full in zip(patients, (0, len(unknown) - 1, 0), (False, True, True), strict=True)
    ]
    frames = [part for frame in render_frames(model, consults, 340) for part in frame.values()]
    return "".join([render_controls(model), *frames, *(render_handout(model, patient) for patient in patients)])


def broken_numbers(markup):
    return re.findall(r".{30}(?:\b(?:nan|inf)\b|\b(?:width|height)=\"-)", markup)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_view_of_every_example_draws_for_typical_unknown_and_absurd_patients(name):
    assert broken_numbers(every_view(example_workspace(name).current.model)) == []


def test_every_view_draws_for_every_kind_of_outcome(four):
    assert broken_numbers(every_view(four)) == []


@pytest.mark.parametrize("method", ["robust", "och2", "unc2", "rct", "cdd"])
def test_an_outcome_in_words_draws_with_any_kind_of_method(clinic, method):
    markup = every_view(fit(clinic.study(*map(graded, clinic.tables(0, 100, 200))), method))
    assert broken_numbers(markup) == []
    assert ">Moderate</text>" in markup and "rated Mild or less" in markup and "steps lower" in markup


def test_a_users_words_stay_text(clinic):
    tag, tables = "<img src=x>", clinic.tables(0, 100, 200)
    tables = [graded(table).assign(sex=table["sex"].replace({"F": tag})) for table in tables]
    words = {"title": tag, "outcome_name": tag, "unit": tag, "time_point": tag, "arm_names": (tag, "B")}
    model = fit(clinic.study(*tables, **words))
    markup = every_view(combine([model, model]))
    assert "&lt;img" in markup and "<img" not in markup


@pytest.mark.parametrize("view", VIEWS)
def test_a_frame_is_the_same_in_a_batch_as_alone(four, view):
    consults = [aged(four, age, view=view, outcome=i, along=1) for i in (SCORE, RELAPSE) for age in (30, 80, math.nan)]
    consults += [consults[0].with_goal(SCORE, Goal("at most", 14)), replace(consults[3], times=(None, 6.0, None, None))]
    together = list(render_frames(four, consults, 900))
    assert together == [next(render_frames(four, [consult], 900)) for consult in consults]
    assert together[0] != together[1] and together[3] != together[-1]


def test_a_reply_files_each_frame_under_the_entries_that_it_is_for(four):
    consults = [aged(four, age) for age in (30, 80)]
    names = [json.dumps(consult.entries()) for consult in consults]
    answer = reply(four, consults[1], {"serial": 7, "width": 900, "wanted": names, "handout": True})
    assert answer["frames"][names[0]] == next(render_frames(four, consults[:1], 900))
    assert answer["serial"] == 7 and "Age: 80" in text_of(answer["handout"])


def test_a_consult_survives_the_trip_to_the_page(four):
    fresh = Consult.on(four)
    consult = replace(
        fresh.with_goal(SCORE, Goal("at least", 3.5)),
        values=(51.5, math.nan, *fresh.values[2:]),
        entered=(True, True, *fresh.entered[2:]),
        times=(None, 6.0, None, None),
        pinned=fresh.values,
        view="table",
        outcome=RELAPSE,
        choice="later",
        clinician=True,
    )
    assert fresh.filled_in(json.loads(json.dumps(consult.entries()))) == consult


def test_a_patient_is_kept_only_while_the_controls_mean_the_same(four, model):
    consult = aged(four, 80)
    assert Consult.on(four, consult) == consult
    assert Consult.on(model, consult) == Consult.on(model)


def test_only_a_yes_no_outcome_opens_on_the_people(four):
    assert [Consult.on(outcome).view for outcome in four.outcomes] == ["curves", "curves", "people", "people"]


def test_values_that_were_not_set_are_marked_wherever_they_go(model):
    consult = replace(Consult.on(model), values=(45.0, 0.0), entered=(True, False), view="takeaway")
    sex = model.profile.covariates[1].levels[0]
    assert f"Age: 45 Sex: {sex} (typical) … Typical values stand in" in text_of(render_handout(model, consult))
    assert f"Entered: Age 45. Not set, so the cohort's typical values were used: Sex {sex}." in shown(model, consult)


def test_a_harm_from_the_trial_alone_is_not_passed_off_as_an_excluded_patients(four):
    unknown = "This is not known for people like you."
    for view in VIEWS:
        young, old = (shown(four, aged(four, age, view=view, outcome=SEIZURE)) for age in (40, 80))
        assert unknown not in young and unknown in old
    old = shown(four, aged(four, 80, view="people", outcome=SEIZURE, clinician=True))
    assert "Of 100 people in the trial" in old and "From the trial alone, and not extrapolated" in old
    assert "so extrapolated" not in old and "less sure" not in old
    assert re.search(f"{unknown} .*That is for people in the trial", text_of(render_handout(four, aged(four, 80))))


def test_every_view_of_a_time_to_an_event_follows_the_time(four):
    consult = aged(four, 40, outcome=RELAPSE, times=(None, 12.0, None, None), clinician=True)
    curves = four.outcomes[RELAPSE].survival(consult.patient(four), [0, 12])
    control, treated = (round(100 * curve[0, 1]) for curve in (curves.control, curves.treated))
    for view in VIEWS:
        said = shown(four, replace(consult, view=view))
        assert re.search(rf"{control} \(.{{9}}.?in 100 on Drug A, and {treated} \(", said) and "at 1 year" in said
    gained = re.search(
        r"relapse, over 1 year: about ([\d.]+) months? longer", shown(four, replace(consult, view="words"))
    )
    assert float(gained[1]) == pytest.approx(curves.time_gained.value[0, 1], abs=0.051)


def test_what_matters_is_drawn_at_values_that_a_patient_can_have(model):
    (sweep,) = Sweep.of_each(model, model.sliders, [(45, 0)], 0, single_sources=False)
    assert (sweep.points == sweep.points.round()).all() and sweep.points[[0, -1]].tolist() == [20, 85]
    assert (sweep.in_trial == (sweep.points <= 60)).all()


def test_the_note_has_every_outcome_the_tipping_point_and_the_choice(four):
    note = shown(four, aged(four, 30, view="takeaway", choice="later"))
    assert [note.count(words) for words in ("(benefit)", "(harm)", "Choice: Not yet.", "is in doubt if")] == [
        2,
        2,
        1,
        0,
    ]
    fresh = aged(four, 30, view="takeaway")
    drinker = replace(fresh, values=(30.0, 16.0, *fresh.values[2:]))
    tipping = sum(not np.isnan(outcome.tipping_point(drinker.patient(four))[0]) for outcome in four.outcomes)
    assert shown(four, drinker).count("is in doubt if") == tipping > 0


def test_an_earlier_releases_study_says_that_fitting_again_would_improve_it(model):
    old = load("tests/data/version-1-robust.och")
    assert OUTDATED in on_screen(old, Consult.on(old)) and OUTDATED not in on_screen(model, Consult.on(model))
    assert "Stays as before" not in shown(old, Consult.on(old))


def test_the_consult_does_not_keep_a_study_alive(model):
    passing = replace(model)
    every_view(passing)
    reference = weakref.ref(passing)
    del passing
    gc.collect()
    assert reference() is None


@quick
@given(st.integers(0, 100), st.integers(0, 100))
def test_an_icon_array_fills_its_count_and_shades_the_difference(first, second):
    other = min(second, 100 - first)
    kinds = people.figures(first, other).split("</g>")[:3]
    assert [kind.count("<use") for kind in kinds] == [first, other, 100 - first - other]
    assert people.difference([first, second]).count("M") == abs(first - second)


@quick
@given(st.integers(-5000, 5000), st.integers(1, 100_000), st.sampled_from([0.001, 0.1, 1, 10]))
def test_a_slider_has_few_round_positions_and_spans_its_range(first, steps, finest):
    low, high = first * finest, (first + steps) * finest
    track = Track.over(low, high, finest)
    assert 1 <= round((track.high - track.low) / track.step) < MOST_POSITIONS
    assert -1e-9 <= track.low - low < track.step and -1e-9 <= high - track.high < track.step
    assert track.step == finest or steps >= MOST_POSITIONS - 1


@quick
@given(st.lists(st.integers(-4, 4), min_size=2, max_size=40))
def test_a_path_stays_within_a_fifth_of_a_pixel_of_its_points(steps):
    x, y = 3.0 * np.arange(len(steps)), np.cumsum(steps) / 10
    drawn = np.array(re.split("[l ]", path(x, y)[1:]), dtype=float).reshape(-1, 2).cumsum(axis=0)
    assert drawn[-1, 0] == pytest.approx(x[-1])
    assert np.abs(np.interp(x, *drawn.T) - y).max() < 0.201


def test_labels_wrap_between_words():
    _, ticks = categories(("Much better", "No change at all", "Much worse"), 0, 240)
    assert [label for _, label in ticks] == ["Much better", "No change\nat all", "Much worse"]


def test_the_depression_example_finds_its_truth_in_excluded_patients_and_has_no_comb():
    model, cohort = (example_workspace("depression").current.model, read_table(example_file("depression", "cohort")))
    excluded = cohort.query("age > 65 or drinks_per_week > 14")
    assert np.abs(model.effect(excluded) - true_effect(excluded)).mean() < 0.7 < np.std(true_effect(excluded)) / 2
    unchanged = model.densities(model.profile.typical_patient()).control_components.unchanged[0]
    assert len(find_peaks(unchanged, prominence=0.05 * unchanged.max())[0]) == 1
