"""Fit from a trial's paper beside its rows, among those whom it excluded: ``python -m benchmarks.from_paper``."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
import typer

from benchmarks import choosing, planting
from benchmarks.harness import Row, print_table, score_all
from och_core import InputWarning, Model, Study, fit
from och_core.arrays import Floats
from och_core.simulation.summarising import summarise
from och_core.simulation.survival import AGE_LIMIT, HORIZON, Confounding, Effect, World, people

Part = Literal["planted", "selection", "times"]
Case = tuple[Callable[..., list[Row]], tuple[Any, ...]]
_EFFECTS: tuple[Effect, ...] = ("holds", "fades", "reverses", "flips", "wanes", "varies")
_CONFOUNDINGS: tuple[Confounding, ...] = ("none", "hidden")
_PATIENTS = 300


def as_doctors_do(model: Model, patients: pd.DataFrame) -> Floats:
    """The paper's difference in a score, or its ratio applied to each patient's own risk without treatment."""
    profile, reported = model.profile, model.profile.reported
    assert reported
    if profile.scale.type != "binary":
        return np.full(len(patients), reported.comparison.value)
    untreated = model.densities(patients).control[:, 1]
    if profile.follow_up:
        return untreated ** np.exp(reported.comparison.value) - untreated
    control, treated = (figure.value for figure in reported.figures)
    return np.minimum(untreated * treated / control, 1) - untreated


def compared(study: Study, cohort: pd.DataFrame, patients: pd.DataFrame, truth: Floats, unit: float = 1.0) -> Row:
    """Table 1 has age, the next covariate, and the baseline if there is one. Errors are in hundredths of `unit`."""
    names = [covariate.name for covariate in study.profile.covariates]
    lines = dict.fromkeys([*names[:2], *["before"] * ("before" in cohort)])
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        of_paper = replace(study.setup, published=summarise(study, list(lines))).study(None, cohort)
    models, scale = {"rows": fit(study), "paper": fit(of_paper)}, study.profile.scale
    row: Row = {"kind": "time" if study.profile.follow_up else "yes/no" if scale.type == "binary" else "score"}
    for name, model in models.items():
        value, low, high = model.effect_estimate(patients)
        row[name] = np.mean((100 * (value - truth) / unit) ** 2)
        row[f"{name} covered"] = np.mean((low <= truth) & (truth <= high))
        row[f"{name} width"] = np.mean(high - low) / unit
    row["doctors"] = np.mean((100 * (as_doctors_do(models["paper"], patients) - truth) / unit) ** 2)
    return row | {"asked": any(issue.place.control == "paper" for issue in of_paper.issues)}


def planted(population: planting.Population, effect: str, confounding: str, seed: int) -> list[Row]:
    plant = planting.plant_score if effect in planting.BENEFITS else planting.plant_risk
    case = plant(population, effect, confounding, [6, seed])
    row = compared(case.study(), case.cohort, case.patients, case.patients["truth"].to_numpy(), case.unit)
    return [row | {"part": "Planted, fit elderly" if confounding == "fit elderly" else "Planted"}]


def selection(population: choosing.People, effect: str, choice: str, seed: int) -> list[Row]:
    case = choosing.choose(population, effect, choice, [7, seed])
    return [
        compared(case.study(kind), case.cohort, case.patients, case.truth * (-1 if kind == "time" else 1))
        | {"part": "Selection"}
        for kind in population.kinds
    ]


def times(effect: Effect, confounding: Confounding, seed: int) -> list[Row]:
    world = World(effect, confounding)
    trial, cohort = world.draw(seed)
    patients = people(np.random.default_rng([seed, 1]), _PATIENTS, youngest=AGE_LIMIT + 0.1)
    control, treated = world.event_free(patients, np.array([HORIZON]))[..., 0]
    return [compared(Study(trial, cohort, **world.roles), cohort, patients, treated - control) | {"part": "Simulated"}]


def report(scores: pd.DataFrame) -> None:
    """Errors are mean squared errors. A kind's ratios average its benchmarks', whose units differ."""

    def cells(name: str, rows: pd.DataFrame) -> list[str]:
        parts = rows.groupby("part").mean(numeric_only=True)
        m, sizes = rows.mean(numeric_only=True), rows.groupby("part").size()
        pairs = (("paper", "rows"), ("doctors", "rows"), ("paper width", "rows width"))
        ratios = [np.average(parts[one] / parts[other], weights=sizes) for one, other in pairs]
        shares = (m["paper covered"], m["rows covered"], m["asked"])
        return [name, str(len(rows)), *(f"{ratio:.2f}" for ratio in ratios), *(f"{share:.0%}" for share in shares)]

    table = []
    for kind, own in scores.groupby("kind", sort=False):
        table += [cells(f"{kind}: {part}", rows) for part, rows in own.groupby("part", sort=False)]
        table.append(cells(f"**{kind}**", own))
    over = ["Error over the rows'", "Doctors' error over the rows'", "Width over the rows'"]
    print_table(["Among the excluded", "Fits", *over, "Coverage", "With the rows", "Papers questioned"], table)


def _run(score: Callable[..., list[Row]], case: tuple[Any, ...], seed: int) -> list[Row]:
    return score(*case, seed)


def main(folder: Path | None = None, draws: int = 1, part: Part | None = None, every: int = 1, jobs: int = -1) -> None:
    """FOLDER may hold framingham.csv, actg175.csv and support.csv. With EVERY above 1, only some cases are run."""
    cases: list[Case] = []
    if part in (None, "planted"):
        effects = [*planting.BENEFITS, *planting.TREATED_RISKS]
        cases += [(planted, case) for case in product(planting.populations(folder), effects, planting.CONFOUNDINGS)]
    if part in (None, "selection"):
        cases += [
            (selection, case) for case in product(choosing.populations(folder), choosing.RATIOS, choosing.CHOICES)
        ]
    if part in (None, "times"):
        cases += [(times, case) for case in product(_EFFECTS, _CONFOUNDINGS)] * 4
    report(score_all(_run, [(*case, seed) for seed, case in enumerate(cases * draws)][::every], jobs))


if __name__ == "__main__":
    typer.run(main)
