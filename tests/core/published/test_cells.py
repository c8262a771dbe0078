"""Figures as papers print them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from och_core import InputError, PublishedTrial, Result, Setup
from och_core.building.published.cells import count_and_total, labelled_shares, read_cell, read_columns, read_count
from och_core.setup.published import cell

PRINTED = {
    "54.2 (8.1)": (54.2, 8.1),
    "54·2 ± 8·1": (54.2, 8.1),
    "54.2±8.1": (54.2, 8.1),
    "54.2 +/- 8.1": (54.2, 8.1),
    "54,2 (8,1)": (54.2, 8.1),
    "27.1 kg/m² (SD 4.4)": (27.1, 4.4),
    "0.75 (0.64–0.89)": (0.75, 0.64, 0.89),
    "0·75 (0·64 - 0·89); p<0·0001": (0.75, 0.64, 0.89),
    "0,75 (0,64-0,89)": (0.75, 0.64, 0.89),
    "0.75 [0.64,0.89]": (0.75, 0.64, 0.89),
    ".75 (.64-.89)": (0.75, 0.64, 0.89),
    "HR, 0.75; 95% confidence interval [CI], 0.64 to 0.89; P=0.003": (0.75, 0.64, 0.89),
    "−3.0 (95% CI −4.2 to −1.8)": (-3, -4.2, -1.8),
    "–3·0 (–4·2 to –1·8)": (-3, -4.2, -1.8),
    "-3.0 (-4.2--1.8)": (-3, -4.2, -1.8),
    "-3.0 (-4.2, -1.8)": (-3, -4.2, -1.8),
    "-3.0 (-4.2 -1.8)": (-3, -4.2, -1.8),
    "−1.2 (−4.2–1.8)": (-1.2, -4.2, 1.8),
    "− 1.2 (− 4.2 to +1.8)": (-1.2, -4.2, 1.8),
    "54 (47,61)": (54, 47, 61),
    "54 (0,61)": (54, 0, 61),
    "54 (Q1–Q3 47–61)": (54, 47, 61),
    "1,234 (52%)": (1234, 52),
    "1\u2009234 (52,3 %)": (1234, 52.3),
    "1,234.5 (1,001.2)": (1234.5, 1001.2),
    "n = 150": (150,),
    "4.2 per 100 patient-years": (4.2,),
    "14.2 months (11.0–NR)": (14.2,),
    "1e-05 (2e-06)": (1e-5, 2e-6),
}


@pytest.mark.parametrize("text", PRINTED)
def test_a_printed_figure_is_read(text):
    found = read_cell(text)
    assert (found.value, *found.others) == PRINTED[text]


@pytest.mark.parametrize(
    ("text", "brackets", "level"),
    [
        ("12.9 (SE 0.5)", "standard error", None),
        ("12.9 (s.d. 6.1)", "SD", None),
        ("12 (IQR: 8-17)", "quartiles", None),
        ("12 (interquartile range, 8 to 17)", "quartiles", None),
        ("12 (range 1-34)", "range", None),
        ("0.75 (97·5% CI 0.6-0.9)", "interval", 0.975),
        ("0.75 (90%CI 0.6-0.9)", "interval", 0.9),
        ("12.9 (6.1) seconds", None, None),
    ],
)
def test_words_say_what_the_brackets_hold(text, brackets, level):
    assert (read_cell(text).brackets, read_cell(text).level) == (brackets, level)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("12", (12, 150)),
        ("12 (8%)", (12, 150)),
        ("12 (8.0)", (12, 150)),
        ("8%", (12, 150)),
        ("12/140 (8.6%)", (12, 140)),
        ("12 of 140", (12, 140)),
        ("70 (50.0%)", (70, 140)),
    ],
)
def test_counts_know_of_how_many(text, expected):
    assert count_and_total(read_cell(text), 150) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("160", "more than the 150"),
        ("12 (20%)", "is 8.0%, not 20%"),
        ("0.08", "with its sign"),
        ("120%", "0 and 100"),
        ("", "Cannot read"),
        ("<0.1", "a limit"),
        ("NR (20-NR)", "hazard ratio"),
        ("1 (2) 3 (4)", "more arms"),
    ],
)
def test_an_impossible_count_says_why(text, message):
    with pytest.raises(InputError, match=message):
        count_and_total(read_cell(text), 150)


def test_a_line_may_have_both_arms_or_labels():
    for text in ("54.2 (8.1) 53.9 (8.4)", "54.2 ± 8.1\t53.9 ± 8.4", "54.2±8.1 53.9±8.4"):
        assert [(c.value, *c.others) for c in read_columns(text)] == [(54.2, 8.1), (53.9, 8.4)]
    assert labelled_shares("I: low; A: 3 (2%); <65: 40%") == {"I": "low", "A": "3 (2%)", "<65": "40%"}
    assert labelled_shares("54 (IQR: 47-61)") == labelled_shares("Mean: 54") == {}
    with pytest.raises(InputError, match="more arms"):
        read_count("148; 152")


@settings(max_examples=60, deadline=None)
@given(st.lists(st.floats(-1e9, 1e9).map(lambda x: round(float(f"{x:.8g}"), 12)), min_size=1, max_size=3))
def test_numbers_given_in_python_are_read_back_exactly(numbers):
    found = read_cell(cell(numbers))
    assert [found.value, *found.others] == numbers


@settings(max_examples=150, deadline=None)
@given(st.text("0123456789.,·-–()%/±e ciNRto", max_size=20))
def test_any_text_is_read_or_refused_and_is_kept(text):
    paper = PublishedTrial((text, 5), {"age": text}, {"y": Result(means=(text, 1), difference=text)}, "Lee 2020")
    assert paper.result("y").means[0] == text.strip()
    assert Setup.from_toml(Setup(published=paper).to_toml()).published == paper
    try:
        assert abs(read_cell(text).value) < float("inf")
    except InputError as error:
        assert str(error).endswith(".")


def test_a_paper_gives_back_the_figures_that_it_was_given_and_so_does_its_file():
    lines = {"age": (54.2, 8.1), "sex": {"F": 0.52, "M": 0.48}, "bmi": "27 ± 4"}
    given = PublishedTrial([150, 150], lines, {"y": Result(events=(0, 30), odds_ratio=(0.75, 0.64, 0.89))})
    for paper in (given, Setup.from_toml(Setup(published=given).to_toml()).published.with_result("y", unit="days")):
        assert (paper.patients, paper.baseline) == ((150, 150), lines)
        assert (paper.results["y"].events, paper.results["y"].odds_ratio) == ((0, 30), (0.75, 0.64, 0.89))
    assert {given} == {PublishedTrial(given.counts, dict(given.lines), {"y": given.result("y")})}


def test_three_arms_are_refused_with_what_to_enter():
    with pytest.raises(InputError, match="give the two that you compare"):
        Result(means=(12.9, 9.8, 10.4))
