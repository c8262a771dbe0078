"""The bundled examples, and teaching scenarios, as workspaces."""

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from dashboard.locations import ASSETS
from dashboard.uploads import Slot, Upload
from dashboard.workspace import Workspace
from och_core import Model, Setup, load
from och_core.setup import SIDES

if TYPE_CHECKING:
    from och_core.simulation.teaching import Scenario

EXAMPLES = ("depression", "periodontal", "pancreatitis", "breast_cancer")
READY_FITTED = ASSETS / "examples" / EXAMPLES[0] / "study.och"


def example_file(name: str, side: str) -> bytes:
    return (ASSETS / "examples" / name / f"{side}.csv").read_bytes()


@cache
def example_model(name: str) -> Model:
    """Shared by all visitors, which is safe for public data."""
    if name == EXAMPLES[0] and (shipped := load(READY_FITTED)).setup == example_setup(name):
        return shipped
    return fit_example(name)


def example_setup(name: str) -> Setup:
    return Setup.load(ASSETS / "examples" / name / "setup.toml")


def fit_example(name: str) -> Model:
    from och_core import fit

    folder = ASSETS / "examples" / name
    setup = example_setup(name)
    return fit(setup.study(folder / "trial.csv", folder / "cohort.csv"), setup.method)


def example_workspace(name: str) -> Workspace:
    """A visitor's own copy, already fitted."""
    model = example_model(name)
    setup = model.setup or Setup()
    files = {
        side: Upload.of(f"{side}.csv", example_file(name, side), setup.file(side).reading.options) for side in SIDES
    }
    return Workspace.opened(model, {side: Slot(upload) for side, upload in files.items()})


def scenario_workspace(scenario: "Scenario") -> Workspace:
    from och_core import fit
    from och_core.patient_list import to_csv

    setup = replace(scenario.study().setup, title="Teaching scenario (simulated)").with_column("age", label="Age")
    setup = setup.with_outcome(0, name="symptom score")
    files = {
        side: Upload.of(f"{side}.csv", to_csv(table)) for side, table in zip(SIDES, scenario.tables(), strict=True)
    }
    for side in SIDES:
        setup = setup.with_file(side, source="simulated, no real patients")
    model = fit(setup.study(*(upload.reading.table for upload in files.values())))
    return Workspace.opened(model, {side: Slot(upload) for side, upload in files.items()})
