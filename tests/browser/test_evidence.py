"""The Evidence page and its report, as they are seen."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect


def violations(page, *rules):
    found = Axe().run(page, options={"runOnly": list(rules)} if rules else None).response["violations"]
    return [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")]


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_it_opens_on_one_screen_and_can_be_read(visit, server, theme):
    visitor = visit(server, color_scheme=theme)
    page = visitor.page
    visitor.go("Evidence")
    for words in ("Can this study be used?", "Download the report", "A clean check is not proof"):
        expect(page.get_by_text(words)).to_be_in_viewport(ratio=1)
    assert not {"hull", "weight", "weights"} & set(page.get_by_test_id("stMain").inner_text().lower().split())
    assert violations(page, "color-contrast") == []
    page.locator("summary").first.focus()
    page.keyboard.press("Tab")
    expect(page.locator("summary", has_text="Who got the treatment?")).to_have_css("outline-width", "3px")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Treated, in 100")).to_be_visible()


def test_the_report_shows_its_pictures_by_itself(visitor):
    visitor.go("Evidence")
    report = visitor.page.context.new_page()
    report.set_content(visitor.download("Download the report").decode())
    expect(report.get_by_role("img", name="the fitter got Drug B")).to_be_visible()
    assert violations(report) == []
