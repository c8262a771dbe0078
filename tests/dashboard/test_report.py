"""The report for a statistician or a committee."""

import html
import re
from xml.etree import ElementTree

import numpy as np
import plotly.graph_objects as go
import pytest

from dashboard.evidence.report import report
from dashboard.figures.style import line, styled
from dashboard.figures.svg import svg
from dashboard.wording.analysis import patient_flow
from dashboard.wording.checks import findings
from och_core import PublishedTrial, Result, fit

MARKUP = '<img src="x">&amp;'


@pytest.fixture(scope="module")
def study(clinic):
    trial, cohort = clinic.tables()
    for table in (trial, cohort):
        table["arm"] += MARKUP
        table["id"] = [f"MRN{len(table)}x{row}" for row in range(len(table))]
    trial.loc[:6, "week_12"] = np.nan
    words = {"title": MARKUP, "outcome_name": MARKUP, "unit": MARKUP, "rules": ["age above 55"], "patient": "id"}
    return clinic.study(trial, cohort, control=f"Placebo{MARKUP}", treated=f"Drug{MARKUP}", **words)


@pytest.fixture(scope="module")
def fitted(study):
    return fit(study)


@pytest.fixture(scope="module")
def page(fitted, study):
    return report(fitted, study)


def test_it_has_the_read_back_the_flow_every_check_and_the_fingerprint(fitted, page):
    text = html.unescape(page)
    for words in ("Who is compared", "Excluded: age above 55", "Method: robust", fitted.fingerprint):
        assert words in text
    assert all(finding.question in text and finding.verdict in text for finding in findings(fitted))
    pictures = [ElementTree.fromstring(picture) for picture in re.findall("<svg.*?</svg>", page)]
    assert len(pictures) == 9 and all(picture.find("polyline") is not None for picture in pictures)


def test_it_fetches_nothing_runs_nothing_and_keeps_a_users_text_as_text(page):
    assert not re.search(r"<(img|script|link|iframe|a)\b|https?:|url\(|@import", page)
    assert f"Evidence: {MARKUP}" in html.unescape(page)
    first = ElementTree.fromstring(re.search("<svg.*?</svg>", page)[0])
    assert f"Drug{MARKUP}" in [label.text for label in first.iter("text")]


def test_it_has_nothing_of_any_one_patient(page):
    assert "MRN" not in page and "patient on screen" not in page


def test_the_flow_adds_up(study, clinic):
    counts = [int(cells["Trial"].replace("−", "-")) for cells in patient_flow(study.profile).values()]
    young = clinic.tables()[0]["age"] <= 55
    assert counts[:3] == [240, -(~young).sum(), -young[:7].sum()] and sum(counts[:3]) == sum(counts[3:])


def test_a_paper_with_only_a_difference_is_held_against_the_hull_by_that(clinic):
    paper = PublishedTrial((120, 120), results={"week_12": Result(difference=(-1.2, -2.2, -0.2))}, citation="A paper")
    text = html.unescape(report(fit(clinic.study(paper, rules=["age above 60"]))))
    assert "so the difference is compared" in text and "it needs the trial's rows" in text
    assert not re.search(r"\bnan\b", text)


def test_competing_events_and_clusters_are_named_and_nobody_who_died_is_called_alive(clinic):
    rng, tables = np.random.default_rng(0), clinic.tables(0, 150, 300)
    for table in tables:
        table["days"], table["status"] = rng.integers(1, 900, len(table)), rng.integers(0, 3, len(table))
        table["site"] = table.index % 15
    roles = {"outcome": "days", "baseline": None, "event": "status", "event_value": 1, "competing_value": 2}
    model = fit(clinic.study(*tables, **roles, horizon=365, cluster="site", event_name="death"))
    curves = next(finding for finding in findings(model) if finding.check == "curves")
    assert "had not had death" in curves.detail and "alive" not in curves.detail
    assert all(words in report(model) for words in ("Aalen–Johansen", "cumulative incidence", "come in 15 clusters"))


def test_a_picture_puts_each_value_where_its_axis_says():
    figure = go.Figure([line([0, 10], [20, 80], "A line", "red"), go.Bar(x=[5], y=[40], width=2, marker_color="blue")])
    picture = ElementTree.fromstring(svg(styled(figure, 400, yaxis_range=[0, 100]), "A test"))
    across = {label.text: float(label.get("x")) for label in picture.iter("text") if label.get("text-anchor") != "end"}

    def corners(attribute, colour):
        shapes = [shape for shape in picture.iter("polyline") if shape.get(attribute) == colour]
        return [np.array([point.split(",") for point in shape.get("points").split()], float) for shape in shapes]

    up = dict(zip(range(0, 101, 20), (rule[0, 1] for rule in corners("stroke", "#e3e7ea")), strict=True))
    assert corners("stroke", "red")[-1].tolist() == [[across["0"], up[20]], [across["10"], up[80]]]
    assert {*map(tuple, corners("fill", "blue")[-1])} == {(across[x], up[y]) for x in "46" for y in (0, 40)}
