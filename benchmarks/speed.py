"""Time and memory, each beside a peer: ``python -m benchmarks.speed``."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.direct import direct_och2
from benchmarks.forest import causal_forest
from benchmarks.harness import in_fresh_process, median_seconds, peak_megabytes, print_table
from benchmarks.release import RELEASE, ROOT, checked_out
from och_core import Goal, Study, fit
from och_core.simulation.paper import Simulation, simulate

GOAL = Goal("at most", 0)
SIZES = ((1_000, 100, 6), (100_000, 100, 6), (1_000_000, 100, 6), (100_000, 20_000, 30))


def fit_and_answer(data: Simulation) -> None:
    """Validation, the fit, the checks, and a first patient's densities and intervals."""
    model = fit(data.study())
    _ = model.evidence, model.answer(data.cohort[:1], GOAL)


def at_size(cohort_size: int, trial_size: int, covariates: int) -> tuple[float, float]:
    data = simulate(0, covariates, cohort_size=cohort_size, trial_size=trial_size)
    return median_seconds(lambda: fit_and_answer(data), 3 if cohort_size < 10**6 else 1), peak_megabytes()


def adjusting(rows: int, is_time: bool) -> tuple[float, float]:
    """With 50 of the cohort's own columns."""
    rng = np.random.default_rng(0)

    def table(count: int, oldest: int, columns: int) -> pd.DataFrame:
        people = pd.DataFrame(rng.standard_normal((count, columns), np.float32)).add_prefix("lab ")
        frailty, arm = people.sum(axis=1) / 7, rng.integers(0, 2, count)
        people["age"], people["sex"], people["arm"] = rng.integers(40, oldest, count), rng.integers(0, 2, count), arm
        return people.assign(y=rng.exponential(np.exp(0.3 * arm - frailty / 2)), died=rng.binomial(1, 0.8, count))

    trial, cohort = table(1_000, 66, 0), table(rows, 90, 50)
    start = time.perf_counter()
    timed: dict[str, Any] = {"event": "died", "horizon": 1} if is_time else {}
    roles: dict[str, Any] = {
        "treatment": "arm",
        "control": 0,
        "treated": 1,
        "covariates": ["age", "sex"],
        "outcome": "y",
    }
    _ = fit(Study(trial, cohort, **roles, **timed, rules=["age above 65"], adjust_for=cohort.columns[:50])).evidence
    return time.perf_counter() - start, peak_megabytes()


def beside_release(size: tuple[int, int, int], release: Path) -> list[str]:
    """Each checkout's own `at_size`, in a process of its own, since peak memory never falls."""
    command = [sys.executable, "-c", f"from benchmarks.speed import at_size; print(*at_size{size})"]
    ours, theirs = ([*map(float, subprocess.check_output(command, cwd=each).split())] for each in (ROOT, release))
    seconds = [f"{ours[0]:.1f} s", f"{theirs[0]:.1f} s", f"{ours[0] / theirs[0]:.2f}"]
    return [*(f"{count:,}" for count in size), *seconds, f"{ours[1]:.0f} MB", f"{theirs[1]:.0f} MB"]


def beside_direct() -> list[float]:
    data = simulate(0, covariates=6)
    study = data.study()

    def ours() -> None:
        model = fit(study, "och2")
        _ = model.effect(data.cohort[:25]), model.densities(data.cohort[:25])

    return [median_seconds(ours, 21), median_seconds(lambda: direct_och2(study, data.x[:25]), 3)]


def beside_forest() -> tuple[list[float], list[float]]:
    data = simulate(0, covariates=6, cohort_size=100_000)
    start = time.perf_counter()
    forest = causal_forest(data.x, data.cohort["arm"].to_numpy(), data.cohort["y"].to_numpy())
    forest_seconds = time.perf_counter() - start
    model, patient, row = fit(data.study()), data.cohort[:1], data.x[:1]
    answering = [lambda: model.answer(patient, GOAL), lambda: forest.effect_interval(row)]
    return [median_seconds(lambda: fit_and_answer(data), 3), forest_seconds], [median_seconds(f, 50) for f in answering]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        release = checked_out(RELEASE, Path(folder))
        header = ["Cohort", "Trial", "Covariates", "Time", "Last release", "Ratio", "Peak memory", "Last release"]
        print_table(header, [beside_release(size, release) for size in SIZES])
    print_table(
        ["Cohort, with 50 columns to adjust for", "A score", "A time to an event"],
        (
            [f"{rows:,}", *("{:.1f} s, {:.0f} MB".format(*in_fresh_process(adjusting, rows, t)) for t in (False, True))]
            for rows in (100_000, 1_000_000)
        ),
    )
    tasks = (
        "och2 with OCHd at the paper's size; direct computation",
        "Fit on 100,000 rows; causal forest",
        "One patient's whole result; the forest's interval",
    )
    times = zip(tasks, [beside_direct(), *beside_forest()], strict=True)
    print_table(
        ["Task; peer", "Ours", "Peer", "Peer / ours"],
        ([task, f"{ours:.3g} s", f"{peer:.3g} s", f"{peer / ours:.1f}"] for task, (ours, peer) in times),
    )


if __name__ == "__main__":
    main()
