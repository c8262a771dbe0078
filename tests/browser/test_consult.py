import io
import re

import numpy as np
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from benchmarks.browser import drag, watch
from och_core import Goal

PHONE = {"viewport": {"width": 375, "height": 667}, "has_touch": True, "is_mobile": True}


def headline_for(model, **values):
    effect = model.effect(model.sliders.typical_patient().assign(**values))[0]
    return f"{abs(effect):.1f} points {'lower' if effect < 0 else 'higher'}"


def test_each_frame_of_a_drag_is_the_cores_result_for_the_value_then_shown(visitor, depression):
    page, consult = visitor.page, visitor.enter("Drinks a week", 3)
    page.evaluate("""() => {
        const send = WebSocket.prototype.send;
        window.requests = 0;
        WebSocket.prototype.send = function (message) { requests += 1; send.call(this, message); };
    }""")
    consult.evaluate(
        """root => {
            window.seen = [];
            const look = () => {
                const [age, lane, axis] = ["[type=range]", ".lane", ".axis"].map((part) => root.querySelector(part));
                if (!root.ariaBusy) seen.push([Number(age.value), lane.textContent, axis.innerHTML]);
                requestAnimationFrame(look);
            };
            look();
        }"""
    )
    watch(page, ".och", ".total")
    slider = consult.get_by_role("slider", name="Age")
    drag(page, slider, [0.02], pause_ms=0)
    box = slider.bounding_box()
    for share in np.linspace(0.1, 0.98, 8):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=4)
        visitor.consult()
    seen, frames, requests = page.evaluate("[seen, frames_seen, requests]")
    page.mouse.up()

    ages = sorted({age for age, _, _ in seen})
    patients = depression.sliders.typical_patient().loc[[0] * len(ages)].assign(age=ages, drinks_per_week=3)
    chances = depression.chance(patients, Goal.suggested(depression.profile.scale, False)).control.value
    counts = dict(zip(ages, np.round(100 * chances).astype(int), strict=True))
    assert [(age, lane) for age, lane, _ in seen if f"Drug A: {counts[age]} in 100" not in " ".join(lane.split())] == []
    assert None not in frames and len(set(frames)) >= 8 and len(set(counts.values())) > 1
    assert requests < len(ages) / 2
    assert len({axis for _, _, axis in seen[-20:]}) == 1


def test_keyboard_typing_and_unknown(visitor, depression):
    consult = visitor.enter("Age", 33.5)
    expect(consult.locator(".headline")).to_contain_text(headline_for(depression, age=33.5))
    consult.get_by_role("slider", name="Age").press("Home")
    expect(consult.get_by_label("Age, exact value")).to_have_value("18")
    expect(consult.locator(".headline")).to_contain_text(headline_for(depression, age=18))
    expect(visitor.enter("Age", 140).locator(".status")).to_contain_text("too few people like you")
    consult.get_by_role("button", name="Age is not known").click()
    expect(consult.locator(".status")).to_contain_text("may have excluded people like you")
    consult.get_by_role("tab", name="Curves").press("ArrowRight")
    expect(consult.locator(".arrays")).to_be_visible()


def test_a_control_is_marked_until_it_is_set_even_to_the_typical_value(visitor, depression):
    consult, sliders = visitor.consult(), depression.sliders
    marks = consult.locator(".not-set").filter(visible=True)
    expect(marks).to_have_count(len(sliders.covariates))
    for covariate, span in zip(sliders.covariates, sliders.spans, strict=True):
        expect(consult.locator(".status")).to_contain_text("Typical values stand in")
        if covariate.is_numeric:
            slider = consult.get_by_role("slider", name=covariate.label, exact=True)
            box, share = slider.bounding_box(), (span.typical - span.low) / (span.high - span.low)
            slider.click(position={"x": 8 + share * (box["width"] - 16), "y": box["height"] / 2})
        else:
            consult.get_by_label(covariate.label, exact=True).select_option(label=covariate.show(span.typical))
    expect(marks).to_have_count(0)
    expect(consult.locator(".status")).to_contain_text("People like you were in the trial")
    expect(consult.locator(".headline")).to_contain_text(headline_for(depression))
    consult.get_by_role("button", name="New patient").click()
    expect(marks).to_have_count(len(sliders.covariates))


@pytest.mark.parametrize("screen", [PHONE, PHONE | {"viewport": {"width": 820, "height": 1180}}])
def test_a_slider_and_its_result_are_in_view_together_under_a_finger(visit, server, screen):
    visitor = visit(server, **screen)
    page, slider = visitor.page, visitor.consult().get_by_role("slider", name="Age")
    for button in page.locator(".outcomes button, .tabs button").filter(visible=True).all():
        expect(button).to_be_in_viewport(ratio=1)
        assert button.evaluate("button => button.scrollWidth <= button.clientWidth")
    box, session = slider.bounding_box(), page.context.new_cdp_session(page)
    for kind, share in (("touchStart", 0.45), ("touchMove", 0.6), ("touchMove", 0.75), ("touchMove", 0.9)):
        point = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    expect(page.locator(".status")).to_contain_text("Age above 65")
    for part in (slider, page.locator(".status"), page.locator(".mixtures")):
        expect(part).to_be_in_viewport(ratio=1)
    chart, controls = (page.locator(part).bounding_box() for part in (".mixtures", ".controls"))
    assert chart["y"] + chart["height"] <= controls["y"] and slider.bounding_box() == box


def test_every_view_has_the_cores_counts(visitor, depression):
    visitor.enter("Age", 30)
    consult = visitor.enter("Goal for depression score", 5)
    chances = depression.chance(depression.sliders.typical_patient().assign(age=30), Goal("at most", 5))
    a, b = (round(100 * chance.value[0]) for chance in chances)
    expect(consult.locator(".lane").last).to_contain_text(f"Drug B: {b} in 100")
    visitor.view("100 people")
    assert [consult.locator(f".arrays figure.arm-{arm} .reaches use").count() for arm in (0, 1)] == [a, b]
    expect(consult.locator(".arrays g use")).to_have_count(200)
    assert consult.locator(".arrays .difference").first.get_attribute("d").count("M") == b - a
    sentences = [
        re.compile(rf"^Drug {arm}: most end at \d+ to \d+ points; {count} reach the goal\.$")
        for arm, count in (("A", a), ("B", b))
    ]
    expect(visitor.view("In words").locator(".words p")).to_have_text(
        ["Of 100 people like you, at 12 weeks:", *sentences]
    )
    expect(consult.get_by_role("tab", name="Table")).to_have_count(0)
    consult.get_by_label("For the clinician").check()
    cells = visitor.view("Table").get_by_role("row", name="Reach the goal").get_by_role("cell")
    expect(cells).to_contain_text([f"{a} (", f"{b} ("])
    consult.get_by_label("For the clinician").uncheck()
    expect(consult.locator(".mixtures")).to_be_visible()


def test_a_dragged_and_pinned_patient_survives_other_pages_until_new_patient(visitor, depression):
    consult = visitor.enter("Age", 30)
    consult.get_by_role("button", name="Pin").click()
    consult.get_by_label("For the clinician").check()
    visitor.view("What matters").get_by_label("Also show trial only").check()
    drag(visitor.page, consult.get_by_role("slider", name="Age"), [0.5, 0.7, 0.9, 1.0], pause_ms=150)
    visitor.page.mouse.up()
    visitor.settle()
    visitor.go("Patient list")
    visitor.page.go_back()
    expect(consult.get_by_label("Age, exact value")).to_have_value(f"{depression.sliders.spans[0].high:g}")
    expect(consult.locator(".pinned")).to_contain_text(
        re.compile(rf"Pinned \(Age 30\): .*{headline_for(depression, age=30)}")
    )
    expect(consult.locator(".trend").locator(".mark, .trial-only, .cohort-only")).to_have_count(4)

    consult.get_by_role("button", name="New patient").click()
    expect(consult.locator(".headline")).to_contain_text(headline_for(depression))
    expect(consult.locator(".pinned")).to_have_count(0)


def test_results_fade_and_are_covered_when_they_no_longer_follow_the_controls(visitor):
    visitor.page.evaluate("WebSocket.prototype.send = () => {}")
    visitor.page.get_by_label("Age, exact value").fill("80")
    expect(visitor.page.locator("[data-part=summary]")).to_have_css("opacity", "0.25")
    expect(visitor.page.get_by_text("have not caught up")).to_be_visible()


def printed(page):
    return [" ".join(sheet.extract_text().split()) for sheet in PdfReader(io.BytesIO(page.pdf(format="A4"))).pages]


def test_what_cannot_be_read_covers_the_result_and_is_not_printed(visitor, depression):
    page, consult = visitor.page, visitor.enter("Age", 45)
    box = consult.get_by_label("Age, exact value")
    for typed, remedy in ((">80", "Type one number"), ("0x50", "Type one number"), ("1,200", "Type 1200 or 1.2")):
        box.fill(typed)
        box.blur()
        expect(consult.locator(".unreadable")).to_contain_text(re.compile(f"Age: “{typed}” cannot be read.*{remedy}"))
        expect(consult.locator(".headline")).to_be_hidden()
        expect(box).to_have_value(typed)
    assert "no result to print" in printed(page)[0]
    expect(visitor.enter("Age", "32,5").locator(".headline")).to_contain_text(headline_for(depression, age=32.5))
    consult.get_by_label("Goal for depression score, exact value").fill("")
    expect(consult.locator(".headline")).to_be_hidden()


def test_the_browsers_own_print_gives_this_patients_handout_and_only_in_the_consult(visit, server):
    visitor = visit(server, color_scheme="dark")
    visitor.enter("Age", 45)
    consult = visitor.enter("Age", 71)
    visitor.page.wait_for_function("root => root.consult.paper.laidOut", arg=consult.element_handle())
    (sheet,) = printed(visitor.page)
    assert "Age: 71" in sheet and "My choice" in sheet and "New patient" not in sheet

    visitor.page.evaluate("() => { window.print = () => { window.has_printed = true; }; }")
    visitor.view("Take away").get_by_role("button", name="Print the handout").click()
    visitor.page.wait_for_function("window.has_printed")
    visitor.go("Patient list")
    assert "A list of patients" in (other := " ".join(printed(visitor.page))) and "Age: 71" not in other
