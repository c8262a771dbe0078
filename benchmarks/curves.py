"""The curves against a known truth, and their check: ``python -m benchmarks.curves --help``."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import typer

from benchmarks.harness import Row, print_table, score_all
from benchmarks.responses import DESIGNS, RESPONSES, SCALES, World, true_chances
from och_core import Goal, Model, fit
from och_core.arrays import Floats
from och_core.checks.curve_match import check_curves
from och_core.estimators.robust.fit_means import fit_robust

app = typer.Typer(add_completion=False)
MAIN_RESPONSES = ("shift", "between", "mixture")


def chances(model: Model, world: World) -> Floats:
    """Value, low and high, each goals by arms by patients."""
    each = [model.chance(world.patients, Goal("at most", goal)) for goal in true_chances(world)[0]]
    return np.moveaxis(np.array(each), 2, 0)


def score_shape(world: World, seed: list[int]) -> list[Row]:
    model, truth = fit(world.study(seed)), true_chances(world)[1]
    value, low, high = chances(model, world)
    worst = 100 * np.abs(value - truth).max(axis=0)
    # Chances are shown in 100, so any interval would hold one that is all but nil or certain.
    in_play, covered = (truth > 0.02) & (truth < 0.98), (low <= truth) & (truth <= high)
    check = getattr(model.evidence, "curves", None)
    return [
        vars(world)
        | {
            "Worst goal's error": worst[:, :-1].mean(),
            "Excluded patient's": worst[:, -1].mean(),
            "Coverage, %": 100 * covered[..., :-1][in_play[..., :-1]].mean(),
            "Excluded patient's, %": 100 * covered[..., -1][in_play[..., -1]].mean(),
            "Interval's width": 100 * (high - low)[in_play].mean(),
            "Said to stay, %": 100 * np.mean(getattr(model.densities(world.patients), "stays_as_before", True)),
            "Check not passed, %": 100.0 * (check is not None and check.verdict != "passed"),
        }
    ]


@app.command()
def shapes(repeats: int = 20, others: int = 1, seed: int = 1, jobs: int = -1) -> None:
    """Trials of 400: `repeats` of a normal score with its current value known, and `others` of every world."""
    main = [World(response) for response in MAIN_RESPONSES for _ in range(repeats)]
    every = [World(*world) for world in product(RESPONSES, SCALES, DESIGNS) for _ in range(others)]
    for part, (worlds, groupings) in enumerate([(main, ["response"]), (every, ["response", "scale", "design"])]):
        if not worlds:
            continue
        scores = score_all(score_shape, [(world, [seed, part, i]) for i, world in enumerate(worlds)], jobs)
        show(pd.concat([scores.groupby(by, sort=False).mean(numeric_only=True) for by in groupings]))
        if worlds is every:
            show(scores.groupby(["response", "scale", "design"]).mean().nlargest(5, "Worst goal's error").iloc[:, :4])


def score_check(world: World, trial_size: int, seed: list[int]) -> list[Row]:
    study = world.study(seed, trial_size, cohort_size=800)
    model, (goals, truth) = fit(study, "och2"), true_chances(world)
    densities, verdict = model.densities(world.patients), check_curves(model.estimator, study.trial).verdict
    covered = np.array([Goal("at most", goal).covers(model.profile.scale) for goal in goals]) * densities.cell_widths
    found = np.einsum("gc,apc->gap", covered, [densities.control, densities.treated])
    return [
        {
            "response": world.response,
            "design": world.design,
            "trial": trial_size,
            "OCHd's worst goal's error": 100 * np.abs(found - truth).max(axis=0)[:, :-1].mean(),
            "Failed, %": 100.0 * (verdict == "failed"),
            "Caution, %": 100.0 * (verdict == "caution"),
        }
    ]


@app.command()
def check(repeats: int = 8, seed: int = 1, jobs: int = -1) -> None:
    """How often the check objects to OCHd, which is right only for a mixture without the current score."""
    cases = product(MAIN_RESPONSES, ("baseline", "current score"), (100, 400), range(repeats))
    arguments = [(World(case[0], design=case[1]), case[2], [seed, i]) for i, case in enumerate(cases)]
    show(score_all(score_check, arguments, jobs).groupby(["response", "design", "trial"], sort=False).mean())


def score_stability(world: World, patients: int, seed: list[int]) -> list[Row]:
    study = world.study(seed)
    model = fit(study)
    value, low, high = chances(model, world)
    rows, in_play = [], (value > 0.02) & (value < 0.98)
    for left_out in np.random.default_rng(seed).choice(len(study.trial), patients, replace=False):
        trial = study.trial[np.arange(len(study.trial)) != left_out]
        without = replace(model, estimator=fit_robust(study.profile, trial, study.cohort).estimator)
        moves = (np.abs(chances(without, world)[0] - value) / (high - low))[in_play]
        rows.append({"response": world.response, "typical": 100 * moves.mean(), "largest": 100 * moves.max()})
    return rows


@app.command()
def stability(repeats: int = 2, patients: int = 5, seed: int = 1, jobs: int = -1) -> None:
    """How far a chance moves when one trial patient is left out, as a percentage of its interval's width."""
    cases = product(MAIN_RESPONSES, range(repeats))
    scores = score_all(score_stability, [(World(r), patients, [seed, i]) for i, (r, _) in enumerate(cases)], jobs)
    show(scores.groupby("response", sort=False).agg({"typical": "mean", "largest": "max"}))


def show(table: pd.DataFrame) -> None:
    names = [", ".join(map(str, name)) if isinstance(name, tuple) else name for name in table.index]
    print_table(
        ["", *table], ([name, *(f"{v:.1f}" for v in row)] for name, row in zip(names, table.values, strict=True))
    )


if __name__ == "__main__":
    app()
