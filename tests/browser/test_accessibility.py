import pytest
from axe_playwright_python.sync_playwright import Axe

from dashboard.consult.state import CLINICIANS_VIEWS, VIEWS

CONSULT = {"fromShadowDom": ["[data-testid=stBidiComponentIsolated]", ".och"]}


def serious_findings(page, within):
    violations = Axe().run(page, context=within).response["violations"]
    return [(v["id"], v["nodes"][0]["html"]) for v in violations if v["impact"] in ("serious", "critical")]


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_our_markup_has_no_serious_finding(visit, server, theme):
    visitor = visit(server, color_scheme=theme)
    visitor.consult().get_by_role("button", name="Pin").click()
    visitor.enter("Age", 75)
    consult, clinician = visitor.consult(), visitor.page.get_by_label("For the clinician")
    for view, name in VIEWS.items():
        clinician.set_checked(view in (*CLINICIANS_VIEWS, "curves"))
        visitor.view(name)
        assert serious_findings(visitor.page, CONSULT) == []
    consult.get_by_role("button", name="Dizziness", exact=True).click()
    visitor.consult()
    assert serious_findings(visitor.page, CONSULT) == []
    visitor.view("Take away")
    handout = visitor.page.context.new_page()
    handout.set_content(visitor.download("Download the handout").decode())
    assert serious_findings(handout, "html") == []
    visitor.go("Evidence")
    assert serious_findings(visitor.page, ".och-table") == []
