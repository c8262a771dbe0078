"""The bundled examples, and teaching scenarios, as workspaces."""

import tomllib
from copy import copy
from functools import cache
from typing import Any

from dashboard.choices import SIDES, Choices
from dashboard.locations import ASSETS
from dashboard.workspace import Criterion, Fitted, Workspace
from och_core import Rule
from och_core.patient_list import to_csv
from och_core.simulation.teaching import ARMS, Scenario
from och_core.study.guessing import FileRoles

EXAMPLES = ("depression", "periodontal", "pancreatitis")


@cache
def description(name: str) -> dict[str, Any]:
    return tomllib.loads((ASSETS / "examples" / name / "example.toml").read_text(encoding="utf-8"))


def example_file(name: str, side: str) -> bytes:
    return (ASSETS / "examples" / name / f"{side}.csv").read_bytes()


def example_workspace(name: str) -> Workspace:
    """A visitor's own copy, already fitted."""
    workspace = _unfitted_example(name)
    workspace.fitted = _example_fit(name)
    return workspace


def scenario_workspace(scenario: Scenario) -> Workspace:
    source = "simulated, no real patients"
    roles = {"treatment": "treatment", "control": ARMS[0], "treated": ARMS[1]}
    words = {
        "title": "Teaching scenario (simulated)",
        "outcome_name": "symptom score",
        "unit": "points",
        "better": "lower",
    }
    settings = {
        "rules": [f"age above {scenario.oldest_in_trial}"],
        "roles": roles | {"outcome": "score_after", "baseline": "score_before"},
        "covariates": {"age": "Age"},
        "choices": words | {"trial_source": source, "cohort_source": source},
    }
    workspace = _workspace([to_csv(table) for table in scenario.tables()], settings)
    workspace.fit()
    return workspace


@cache
def _example_fit(name: str) -> Fitted | None:
    """Shared by all visitors, which is safe for public data."""
    workspace = _unfitted_example(name)
    workspace.fit()
    return workspace.fitted


def _unfitted_example(name: str) -> Workspace:
    return _workspace([example_file(name, side) for side in SIDES], description(name))


def _workspace(contents: list[bytes], settings: dict[str, Any]) -> Workspace:
    choices = Choices(
        roles={side: FileRoles(**settings["roles"]) for side in SIDES},
        covariates={name: name for name in settings["covariates"]},
        labels=dict(settings["covariates"]),
        **{name: copy(value) for name, value in settings["choices"].items()},
    )
    workspace = Workspace(choices=choices, criteria=[Criterion(Rule.parse(rule)) for rule in settings["rules"]])
    for side, content in zip(SIDES, contents, strict=True):
        workspace.slots[side].take(f"{side}.csv", content)
    return workspace
