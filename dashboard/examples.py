"""The bundled examples, and teaching scenarios, as workspaces."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from dashboard.locations import ASSETS
from dashboard.uploads import Slot, Upload
from dashboard.workspace import Workspace
from och_core import Model, Setup, Study, load
from och_core.setup import SIDES

if TYPE_CHECKING:
    from och_core.simulation.teaching import Scenario

_FROM_A_PAPER = "_from_a_paper"
EXAMPLES = ("depression", "periodontal", "pancreatitis", "breast_cancer", f"breast_cancer{_FROM_A_PAPER}")
READY_FITTED = ASSETS / "examples" / EXAMPLES[0] / "study.och"
_TABLE_ONE = ("age", "meno", "nodes", "size", "grade", "er", "pgr")
_NOT_PUBLISHED = "The trial's figures here are not the published ones: this project computed them from the rows."


def example_file(name: str, side: str) -> bytes:
    return (_folder(name) / f"{side}.csv").read_bytes()


@cache
def example_model(name: str) -> Model:
    """Shared by all visitors, which is safe for public data."""
    if name == EXAMPLES[0] and (shipped := load(READY_FITTED)).setup == _setup(name):
        return shipped
    return fit_example(name)


def fit_example(name: str) -> Model:
    from och_core import fit

    setup, folder = _setup(name), _folder(name)
    study = setup.study(folder / "trial.csv", folder / "cohort.csv")
    if name.endswith(_FROM_A_PAPER):
        study = _as_a_paper(study).study(None, folder / "cohort.csv")
    return fit(study, setup.method)


def example_workspace(name: str) -> Workspace:
    """A visitor's own copy, already fitted."""
    model, slots = example_model(name), {side: Slot() for side in SIDES}
    setup = model.setup or Setup()
    for side in SIDES[bool(setup.published) :]:
        slots[side] = Slot(Upload.of(f"{side}.csv", example_file(name, side), setup.file(side).reading.options))
    return Workspace.opened(model, slots)


def _folder(name: str) -> Path:
    return ASSETS / "examples" / name.removesuffix(_FROM_A_PAPER)


def _setup(name: str) -> Setup:
    return Setup.load(_folder(name) / "setup.toml")


def _as_a_paper(study: Study) -> Setup:
    from och_core.simulation.summarising import summarise

    setup = study.setup
    paper = summarise(study, _TABLE_ONE, "figures computed from the German Breast Cancer Study Group's rows")
    return replace(setup, published=paper, title="Breast cancer, from a paper", about=f"{_NOT_PUBLISHED} {setup.about}")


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
