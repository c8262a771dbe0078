"""A study of four outcomes: the glance, a time to an event, and the handout."""

import io
import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from benchmarks.browser import dashboard, serving
from benchmarks.four_outcomes import four_outcomes
from dashboard.consult.rendering import render_handout
from dashboard.consult.state import Consult
from och_core import Goal, fit
from och_core.model import combine

TITLES = ["Depression score at 12 weeks", "Free of relapse at 2 years", "Nausea within 12", "A seizure within 12"]


@pytest.fixture(scope="module")
def four():
    return four_outcomes(1_000)


@pytest.fixture(scope="module")
def four_server(browser, four, tmp_path_factory):
    four.save(path := tmp_path_factory.mktemp("four") / "four.och")
    with serving(dashboard(str(path))) as started:
        yield started


@pytest.fixture
def paper(browser):
    """Print a handout on each size. Gives the text of the pages, without spaces. Letter is the shorter."""

    def printed(handout, sizes=("Letter",)):
        page.set_content(handout)
        sheets = (PdfReader(io.BytesIO(page.pdf(format=size))).pages for size in sizes)
        return [[squeezed(sheet.extract_text()) for sheet in pages] for pages in sheets]

    with browser.new_page() as page:
        yield printed


def squeezed(text):
    return "".join(text.replace("ﬀ", "ff").replace("ﬁ", "fi").split())


def test_the_glance_has_the_cores_figures_and_each_row_opens_its_outcome(visit, four_server, four):
    visitor = visit(four_server)
    expect(visitor.consult().locator(".mixtures")).to_be_visible()
    visitor.view("At a glance")
    visitor.enter("Goal for depression score", 10)
    visitor.consult().get_by_label("For the clinician").check()
    expect(visitor.consult().locator(".glance-key")).to_have_text("Out of 100 ■ Drug A ● Drug B")
    for age in (35, 78):
        rows = visitor.enter("Age", age).locator(".glance li")
        expect(rows.get_by_role("button")).to_contain_text(["score of 10 points or less", *TITLES[1:]])
        patient = four.sliders.typical_patient().assign(age=age)
        goals = [Goal("at most", 10), *[Goal("at least", 1)] * 3]
        for row, outcome, goal in zip(rows.all(), four.outcomes, goals, strict=True):
            chances = outcome.chance(patient, goal)
            a, b = (round(100 * chance.value[0]) for chance in chances)
            expect(row.locator(".count")).to_have_text([str(count or "fewer than 1") for count in (a, b)])
            expect(row.get_by_role("img").last).to_have_accessible_name(re.compile(f"^Drug B: {b or 'f.*'} in 100 "))
            _, *limits = chances.difference if outcome is four.outcomes[0] else outcome.effect_estimate(patient)
            said = re.search(r"(\S+) in 100 \(95% interval (\S+) to (\S+)\)", row.inner_text().replace("−", "-"))
            assert int(said[1]) == b - a
            assert [int(said[2]), int(said[3])] == pytest.approx(100 * np.ravel(limits), abs=1)
        expect(visitor.consult().locator(".status", has_text="Age above 65")).to_have_count(1 * (age > 65))
        expect(rows.last.get_by_text("not known for people like you")).to_have_count(1 * (age > 65))
    visitor.consult().get_by_label("For the clinician").uncheck()
    expect(rows.last).to_be_in_viewport(ratio=1)

    outcomes = visitor.consult().locator(".outcomes button")
    for position, picture in enumerate((".mixtures", ".survival", ".arrays", ".arrays")):
        visitor.view("At a glance").locator(".glance li").nth(position).locator(".count").first.click()
        expect(visitor.consult().locator(picture)).to_be_visible()
        expect(outcomes.nth(position)).to_have_attribute("aria-pressed", "true")
    outcomes.first.click()
    expect(visitor.consult().locator(".mixtures path.total")).to_have_count(2)


def test_the_time_slider_moves_along_the_cores_survival_curves(visit, four_server, four):
    consult = visit(four_server).consult()
    consult.get_by_role("button", name="Free of relapse").click()
    slider, curves = (
        consult.get_by_role("slider", name="Time"),
        four.outcomes[1].survival(four.sliders.typical_patient()),
    )
    for steps_back in range(3):
        counts = [round(100 * curve[0, -1 - steps_back]) for curve in (curves.control, curves.treated)]
        time = four.outcomes[1].profile.follow_up.say(curves.times[-1 - steps_back])
        expect(consult.locator("output")).to_have_text(time)
        expect(consult.locator(".size")).to_contain_text(
            f"{counts[1] - counts[0]} more in 100 are free of relapse at {time}"
        )
        expect(consult.locator(".survival .name")).to_have_text([f"{count} in 100" for count in counts])
        slider.press("ArrowLeft")


def test_the_handout_and_the_note_end_in_a_choice(visit, four_server, four, paper):
    visitor = visit(four_server, permissions=["clipboard-read", "clipboard-write"])
    visitor.enter("Age", 77)
    consult = visitor.view("Take away")
    consult.get_by_label("Our choice").select_option(label="Not yet")
    handout = visitor.download("Download the handout").decode()
    assert "<script" not in handout and "http:" not in handout and "https:" not in handout
    both = ["Depression score", "Free of relapse", "Nausea", "A seizure", "77", "not known for people like you"]
    both += ["medical device", "simulated"]
    for (sheet,) in paper(handout, ("A4", "Letter")):
        expected = [*both, "(typical)", "Other effects", "What matters to me", "My questions", "✕ Not yet"]
        assert [words for words in expected if squeezed(words) not in sheet] == []

    visitor.page.bring_to_front()
    consult.get_by_role("button", name="Copy the note").click()
    expect(consult.get_by_role("status").filter(has_text="Copied.")).to_be_visible()
    note = visitor.page.evaluate("navigator.clipboard.readText()")
    assert [
        words
        for words in [*both, *TITLES, "not extrapolated", four.fingerprint, "Choice: Not yet."]
        if words not in note
    ] == []
    assert visitor.page.url.rstrip("/") == four_server.url


def excluded(model, age):
    fresh = Consult.on(model)
    return replace(fresh, values=(age, *fresh.values[1:]))


@pytest.mark.parametrize("outcomes", [(1,), (2,), (0, 1), (0, 1, 3), (0, 0, 1, 1)])
def test_up_to_four_outcomes_print_on_one_page(four, paper, outcomes):
    model = combine([four.outcomes[i] for i in outcomes])
    assert [len(pages) for pages in paper(render_handout(model, excluded(model, 80)))] == [1]


def test_eight_outcomes_take_a_second_page_and_lose_nothing(four, paper):
    model = combine([four, four])
    for pages in paper(render_handout(model, excluded(model, 80))):
        assert len(pages) == 2 and "".join(pages).count("Nausea") == 2 and "Mychoice" in pages[1]


@pytest.mark.parametrize(("covariates", "counts"), [(4, (1, 4)), (40, (2, 4))])
def test_a_wordy_study_with_many_covariates_still_prints_on_one_page(clinic, paper, covariates, counts):
    rng, names = (
        np.random.default_rng(0),
        [f"Laboratory value of {a}{b}ase" for a, b in product("bcdfghk", "aeiouy")][: covariates - 2],
    )
    tables = (t.assign(**{name: rng.integers(1, 500, len(t)) for name in names}) for t in clinic.tables(0, 36, 300))
    words = {"title": "A long title " * 6, "trial_source": "A long source " * 8, "cohort_source": "A long source " * 8}
    arms = ("Usual care with monthly visits", "Intensive combination treatment")
    study = clinic.study(
        *tables, covariates=["age", "sex", *names], arm_names=arms, outcome_name="weekly average pain score", **words
    )
    one = fit(study)
    for model in (combine([one] * count) for count in counts):
        assert [len(pages) for pages in paper(render_handout(model, excluded(model, 120)))] == [1]
