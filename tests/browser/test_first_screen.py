"""Also run against an installed wheel, by `make check-install`."""

from itertools import product

from playwright.sync_api import expect

from tests.browser.guided import Guide
from tests.dashboard.consulting import words_in

# All text that is drawn and what each control holds, but for the numerals along an axis.
ON_SCREEN = """function seen(node) {
    if (node.nodeType === Node.TEXT_NODE) return node.data;
    if (node.nodeType !== Node.ELEMENT_NODE) return "";
    const { display, visibility } = getComputedStyle(node);
    if (display === "none" || visibility === "hidden" || node.matches(".axis")) return "";
    if (node.matches?.("select")) return node.selectedOptions[0].text;
    if (node.matches?.("input[type=text]")) return node.value;
    return [...(node.shadowRoot ?? node).childNodes].map(seen).join(" ");
}"""


def test_it_opens_on_a_fitted_example_with_sliders_and_curves_in_view(visitor):
    page, consult = visitor.page, visitor.consult()
    expect(page.get_by_text("Depression (simulated)")).to_be_visible()
    expect(consult.get_by_role("slider").first).to_have_accessible_name("Age")
    for part in (*consult.get_by_role("slider").all(), consult.locator(".mixtures"), consult.locator(".background")):
        expect(part).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("button", name="Use my own data")).to_have_css("background-color", "rgb(13, 110, 106)")
    expect(page.get_by_role("button", name="Deploy")).to_have_count(0)
    expect(page.locator(".och-opening, .och-unsaved")).to_have_count(0)


def test_the_opening_example_shows_the_patient_at_most_130_words(visitor):
    def check(most, *said):
        seen = visitor.page.evaluate(ON_SCREEN, visitor.page.get_by_test_id("stMain").element_handle())
        assert all(each in seen for each in ("Use my own data", *said)) and len(words_in(seen)) <= most, seen

    def enter(*values):
        for label, value in zip(("Age", "Drinks a week", "Score today"), values, strict=True):
            visitor.enter(label, value)

    check(127, "reach the goal")
    # Values that stay typical are marked so, which makes the most words.
    for values in product((35, 70, 78, 140), (9, 22), (17, 24)):
        enter(*values)
        check(127, "reach the goal")
    # The average and the goal disagree for these two, which takes the most explaining.
    views = {"At a glance": "dizziness", "100 people": "the goal", "In words": "most end at", "Take away": "dizziness"}
    for *values, anxiety in ((70, 9, 24, "No"), (88, 35, 24, "Yes")):
        visitor.consult().get_by_label("Anxiety", exact=True).select_option(label=anxiety)
        enter(*values)
        for view, said in views.items():
            visitor.view(view)
            check(130, said, "Only routine-care records suggest", "may skew this")


def test_the_other_examples_fit_the_screen_and_tell_the_clinician_where_they_come_from(visitor):
    for name, source in (("periodontal", "OPT trial"), ("pancreatitis", "Elmunzer"), ("breast cancer", "Rotterdam")):
        Guide(visitor).step("Files")
        visitor.pick(f"Example: {name}")
        visitor.click("See a patient")
        consult = visitor.consult()
        for part in (".controls", ".background"):
            expect(consult.locator(part)).to_be_in_viewport(ratio=1)
        consult.get_by_label("For the clinician").check()
        expect(consult.locator(".background").get_by_text(source).first).to_be_visible()
