import io

import numpy as np
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from benchmarks.browser import dashboard, drag, serving, watch
from dashboard.consult.outlook import Limits, Outlook
from dashboard.consult.rendering import render_handout
from dashboard.consult.state import Consult
from och_core import Goal, fit


def headline_for(model, **values):
    effect = model.effect(model.profile.typical_patient().assign(**values))[0]
    return f"{abs(effect):.1f} points {'lower' if effect < 0 else 'higher'} on Drug B"


def test_curves_and_headline_follow_a_drag_that_has_not_ended(visitor, depression):
    page, consult = visitor.page, visitor.consult()
    slider = consult.get_by_role("slider", name="Age")

    def axis():
        # Found and measured in one step: a redraw between two would leave a detached element, which has no place.
        return consult.evaluate(
            """root => {
                const axis = root.querySelector(".axis");
                return [axis.innerHTML, axis.getBoundingClientRect().y];
            }"""
        )

    before = axis()
    watch(page, ".och", ".total")
    drag(page, slider, [0.05], pause_ms=0)
    box = slider.bounding_box()
    for share in np.linspace(0.15, 0.95, 6):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=3)
        expect(consult.locator(".headline")).to_contain_text(headline_for(depression, age=float(slider.input_value())))
        assert axis() == before
    frames = page.evaluate("frames_seen")
    page.mouse.up()
    assert None not in frames
    assert len(set(frames)) >= 6


def test_keyboard_typing_and_unknown(visitor, depression):
    consult = visitor.enter("Age", 81.5)
    expect(consult.locator(".headline")).to_contain_text(headline_for(depression, age=81.5))
    consult.get_by_role("slider", name="Age").press("Home")
    expect(consult.get_by_label("Age, exact value")).to_have_value("18")
    expect(consult.locator(".headline")).to_contain_text(headline_for(depression, age=18))
    expect(visitor.enter("Age", 140).locator(".badge")).to_contain_text("not to be relied on")
    consult.get_by_role("button", name="Age is not known").click()
    expect(consult.locator(".badge")).to_contain_text("May have been excluded")
    consult.get_by_role("tab", name="Curves").press("ArrowRight")
    expect(consult.locator(".arrays")).to_be_visible()


def test_touch_on_a_tablet(visit, server, depression):
    visitor = visit(server, viewport={"width": 820, "height": 1180}, has_touch=True)
    slider = visitor.consult().get_by_role("slider", name="Age")
    box, session = slider.bounding_box(), visitor.page.context.new_cdp_session(visitor.page)
    for kind, share in (("touchStart", 0.45), ("touchMove", 0.6), ("touchMove", 0.75), ("touchMove", 0.9)):
        point = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    expect(visitor.page.locator(".badge")).to_contain_text("Age above 65")
    expect(visitor.consult().locator(".headline")).to_contain_text(
        headline_for(depression, age=float(slider.input_value()))
    )
    expect(visitor.page.locator(".mixtures")).to_be_in_viewport(ratio=1)


def test_every_view_has_the_cores_counts(visitor, depression):
    visitor.enter("Age", 30)
    consult = visitor.enter("Goal", 5)
    chances = depression.chance(depression.profile.typical_patient().assign(age=30), Goal("at most", 5))
    a, b = (round(100 * chance.value[0]) for chance in chances)
    sentence = (
        f"Of 100 people like you, about {a} reach this on Drug A and {b} on Drug B; {100 - a} and {100 - b} do not."
    )
    expect(consult.locator(".lane").last).to_contain_text(f"Drug B: {b} in 100")
    visitor.view("100 people")
    assert [consult.locator(f".arrays .arm-{arm} .reaches").count() for arm in (0, 1)] == [a, b]
    expect(consult.locator(".arrays use")).to_have_count(200)
    expect(visitor.view("In words").locator(".words")).to_contain_text(sentence)
    expect(visitor.view("Table").get_by_role("row", name="Reach the goal").get_by_role("cell")).to_have_text(
        [str(a), str(b)]
    )


def test_a_pinned_patient_survives_other_pages_until_new_patient(visitor, depression):
    consult = visitor.enter("Age", 30)
    consult.get_by_role("button", name="Pin").click()
    visitor.enter("Age", 80)
    visitor.view("What matters").get_by_label("Also show trial only").check()
    visitor.consult()
    visitor.go("Data")
    visitor.go("4 · Patient")
    expect(consult.locator(".pinned")).to_contain_text(f"Pinned (Age 30): {headline_for(depression, age=30)}")
    expect(consult.locator(".trend").locator(".mark, .trial-only, .cohort-only")).to_have_count(4)

    consult.get_by_role("button", name="New patient").click()
    expect(consult.locator(".headline")).to_contain_text(headline_for(depression))
    expect(consult.locator(".pinned")).to_have_count(0)
    expect(consult.get_by_label("Age, exact value")).to_have_value("49")


def printed(visitor, handout, paper):
    page = visitor.page.context.new_page()
    page.set_content(handout)
    return PdfReader(io.BytesIO(page.pdf(format=paper))).pages


def test_the_handout_and_the_note(visit, server, depression):
    visitor = visit(server, permissions=["clipboard-read", "clipboard-write"])
    visitor.enter("Age", 77)
    consult = visitor.view("Take away")
    handout = visitor.download("Download the handout").decode()
    expected = [
        "77",
        headline_for(depression, age=77),
        "extrapolated",
        "Side effects",
        "medical device",
        "simulated",
        depression.fingerprint,
    ]
    for paper in ("A4", "Letter"):
        (sheet,) = printed(visitor, handout, paper)
        text = "".join(sheet.extract_text().replace("ﬀ", "ff").split())
        assert [words for words in expected if words.replace(" ", "") not in text] == []
    assert "<script" not in handout and "http:" not in handout and "https:" not in handout

    visitor.page.bring_to_front()
    consult.get_by_role("button", name="Copy the note").click()
    expect(consult.get_by_role("status")).to_have_text("Copied.")
    note = visitor.page.evaluate("navigator.clipboard.readText()")
    assert [words for words in expected if words not in note] == []
    assert visitor.page.url.rstrip("/") == server.url


@pytest.mark.parametrize("count", [4, 40])
def test_a_wordy_study_with_many_covariates_still_prints_on_one_page(visitor, clinic, count):
    rng, names = np.random.default_rng(0), [f"Laboratory value number {j}" for j in range(count - 2)]
    tables = (t.assign(**{name: rng.integers(1, 500, len(t)) for name in names}) for t in clinic.tables(0, 36, 300))
    words = {"title": "A long title " * 6, "trial_source": "A long source " * 8, "cohort_source": "A long source " * 8}
    arms = ("Usual care with monthly visits", "Intensive combination treatment")
    model = fit(
        clinic.study(
            *tables,
            covariates=["age", "sex", *names],
            arm_names=arms,
            outcome_name="weekly average pain score",
            **words,
        )
    )
    consult = Consult.fresh(model.profile)
    handout = render_handout(model, Limits.of(model), Outlook.of(model, (120, *consult.values[1:]), consult.goal))
    assert [len(printed(visitor, handout, paper)) for paper in ("A4", "Letter")] == [1, 1]


def test_results_are_covered_when_they_no_longer_follow_the_controls(visit):
    with serving(dashboard()) as short_lived:
        visitor = visit(short_lived)
    visitor.page.get_by_label("Age, exact value").fill("80")
    expect(visitor.page.get_by_text("have not caught up")).to_be_visible()
