"""The one owner of a browser session's state. Nothing in it is shared with other sessions."""

from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from dashboard.examples import EXAMPLES, example_workspace
from dashboard.launch import Launch
from dashboard.uploads import Slot
from dashboard.workspace import Workspace
from och_core import load
from och_core.simulation.teaching import Scenario

OWN, OPENED, SCENARIO = "own", "opened", "scenario"


@dataclass
class Lessons:
    """The Learn page's controls. Each part has a scenario of its own."""

    part: int = 0
    scenarios: dict[int, Scenario] = field(default_factory=dict)
    placebo_weight: float = 1.0
    drug_weight: float = 1.0
    age: int = 45
    races: dict[Scenario, list[dict[str, float]]] = field(default_factory=dict)

    @property
    def scenario(self) -> Scenario:
        return self.scenarios.get(self.part, Scenario())

    @property
    def race(self) -> list[dict[str, float]]:
        """The results so far for the scenario on screen."""
        return self.races.setdefault(self.scenario, [])

    def turn(self, dial: str, value: Any) -> None:
        self.scenarios[self.part] = replace(self.scenario, **{dial: value})

    def set_weights(self, placebo: float, drug: float) -> None:
        self.placebo_weight, self.drug_weight = placebo, drug


@dataclass
class Session:
    """Each source of data has a workspace of its own, so that switching between them loses nothing."""

    launch: Launch
    active: str = EXAMPLES[0]
    workspaces: dict[str, Workspace] = field(default_factory=dict)
    patient_list: Slot = field(default_factory=Slot)
    lessons: Lessons = field(default_factory=Lessons)
    uploads_taken: dict[str, int] = field(default_factory=dict)
    refusal: str = ""

    @property
    def workspace(self) -> Workspace:
        if self.active not in self.workspaces:
            self.workspaces[self.active] = example_workspace(self.active) if self.active in EXAMPLES else Workspace()
        return self.workspaces[self.active]

    def show(self, name: str, workspace: Workspace) -> None:
        self.active, self.workspaces[name] = name, workspace


def current_session() -> Session:
    if "session" not in st.session_state:
        session = Session(Launch.from_environment())
        if session.launch.study:
            session.show(OPENED, Workspace.opened(load(session.launch.study)))
        st.session_state["session"] = session
    return st.session_state["session"]
