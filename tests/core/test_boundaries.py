import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import och_core

CORE = Path(och_core.__file__).parent
# Read, set up, build, estimate, check, store. A part may import from the lines above its own.
LAYERS = [
    "version errors limits memory arrays once",
    "writing reading",
    "clues",
    "domain",
    "setup",
    "building",
    "study",
    "suggesting estimators",
    "checks",
    "storage",
    "model",
    "fitting study_file patient_list",
    "simulation",
]
LAYER = {part: number for number, line in enumerate(LAYERS) for part in line.split()}


def imported(path):
    """Every module that a file names, also inside functions and for type checking."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def files_of(part):
    return [*CORE.glob(f"{part}.py"), *(CORE / part).rglob("*.py")]


def test_every_part_of_the_core_has_a_layer():
    parts = {path.relative_to(CORE).parts[0].removesuffix(".py") for path in CORE.rglob("*.py")}
    assert parts - {"__init__"} == set(LAYER)


@pytest.mark.parametrize("part", LAYER)
def test_imports_run_one_way(part):
    for path in files_of(part):
        used = {name.split(".")[1] for name in imported(path) if name.startswith("och_core.")} - {part}
        assert not {other for other in used if LAYER.get(other, len(LAYERS)) >= LAYER[part]}, path.name


@pytest.mark.parametrize("package", ["och_core", "dashboard"])
def test_no_modules_import_each_other_in_a_circle(package):
    paths = (CORE.parent / package).rglob("*.py")
    modules = {".".join(p.relative_to(CORE.parent).with_suffix("").parts).removesuffix(".__init__"): p for p in paths}
    graph = {
        module: {name if name in modules else name.rpartition(".")[0] for name in imported(path)} & modules.keys()
        for module, path in modules.items()
    }
    assert sum(map(len, graph.values())) > len(graph)
    TopologicalSorter({module: used - {module} for module, used in graph.items()}).prepare()  # Raises CycleError.


def test_the_released_address_of_setup_works_but_the_core_does_not_use_it():
    assert och_core.setup.Setup is och_core.Setup
    assert not [path.name for path in CORE.rglob("*.py") if "och_core.setup.Setup" in imported(path)]


def test_no_cache_has_one_lock_for_all_visitors():
    paths = [*CORE.rglob("*.py"), *(CORE.parent / "dashboard").rglob("*.py")]
    assert not [path.name for path in paths if "functools.cached_property" in imported(path)]


def test_the_core_imports_no_user_interface():
    packages = {name.split(".")[0] for path in CORE.rglob("*.py") for name in imported(path)}
    assert "numpy" in packages
    assert not packages & {"streamlit", "plotly", "dashboard", "joblib"}


def test_opening_a_study_and_answering_need_no_slow_library(model, tmp_path):
    model.save(tmp_path / "study.och")
    script = (
        "import sys, och_core as och; model = och.load(sys.argv[1]); model.densities({'age': 70, 'sex': None});"
        "print([name for name in ('sklearn', 'scipy.stats') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path / "study.och"], text=True).strip() == "[]"
