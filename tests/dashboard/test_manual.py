"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_python_examples(och, model):
    names = {}
    exec("\n".join(blocks("reference.md", "python")), names)
    assert names["effect"][0] == pytest.approx(model.effect({"age": 45, "sex": "F"})[0])


def test_the_reading_example(och, clinic):
    clinic.tables()[1].to_excel("registry.xlsx", sheet_name="Patients", index=False)
    names = {}
    exec("\n".join(blocks("files.md", "python")), names)
    assert len(names["table"]) == 700


def test_the_command_examples(och, monkeypatch):
    monkeypatch.setattr("dashboard.server.free_port", lambda host, port: 8501)
    script = "".join(blocks("reference.md", "sh") + blocks("privacy.md", "sh")).replace("\\\n", "")
    assert {och(line.removeprefix("och")).code for line in script.splitlines()} == {0}
    assert len(pd.read_csv("results.csv")) == 5


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in target.read_text(encoding="utf-8").lower()
