"""Known effects planted in real people, scored on those whom the trial excluded: ``python -m benchmarks.planted``."""

from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import typer

from benchmarks.harness import Row, print_table, score_all
from benchmarks.planting import BENEFITS, CONFOUNDINGS, TREATED_RISKS, Population, plant_risk, plant_score, populations
from benchmarks.trials import with_constant
from och_core import fit

LIMIT = "fit elderly"
LEFT_OUT = 3


def score(population: Population, effect: str, confounding: str, seed: list[int]) -> list[Row]:
    planted = (plant_score if effect in BENEFITS else plant_risk)(population, effect, confounding, seed)
    model = fit(planted.study())
    (value, low, high), verdict = model.effect_estimate(planted.patients), model.verdict(planted.patients)
    truth = planted.patients["truth"].to_numpy()
    estimates = {"ours": value, "shifted": planted.shifted_cohort(), "average": planted.trial_average()}
    return [
        {
            "population": population.name,
            "effect": effect,
            "confounding": confounding,
            **{name: np.mean((estimate - truth) ** 2) / planted.unit**2 for name, estimate in estimates.items()},
            "covered": np.mean((low <= truth) & (truth <= high)),
            "width": np.mean(high - low) / planted.unit,
            "wrong": np.mean(((low > 0) & (truth <= 0)) | ((high < 0) & (truth >= 0))),
            "wrong, confirmed": np.mean(verdict.confirmed & (verdict.sign != np.sign(truth))),
            "right, confirmed": np.mean(verdict.confirmed & (verdict.sign == np.sign(truth))),
        }
    ]


def leave_one_out(population: Population, effect: str, confounding: str, seed: list[int]) -> list[Row]:
    """How far the answer that moves most does so, without a patient of the largest residuals, or one at random."""
    planted = plant_score(population, effect, confounding, seed)
    trial = planted.trial
    patients = pd.concat([planted.patients, trial])
    value, low, high = fit(planted.study()).effect_estimate(patients)
    design = with_constant(trial[["arm", "before", *population.covariates]])
    residuals = (trial["after"] - design @ np.linalg.lstsq(design, trial["after"])[0]).abs()
    chosen = {"Largest residuals": residuals.nlargest(LEFT_OUT).index, "At random": trial.index[:LEFT_OUT]}
    rows = []
    for who, labels in chosen.items():
        for label in labels:
            without = fit(replace(planted, trial=trial.drop(label)).study()).effect(patients)
            rows.append({"who": who, "move": np.max(np.abs(without - value) / (high - low))})
    return rows


def report(scores: pd.DataFrame) -> None:
    """Errors are mean squared errors, and a wrong verdict is an interval wholly on the wrong side of zero."""
    testable, limit = scores[scores["confounding"] != LIMIT], scores[scores["confounding"] == LIMIT]
    groups = [group for by in ("effect", "confounding", "population") for group in testable.groupby(by, sort=False)]
    groups += [("All", testable), *((f"{LIMIT}: {name}", rows) for name, rows in limit.groupby("effect", sort=False))]
    print_table(
        [
            "Case",
            "Error",
            "Shifted cohort",
            "Trial's average",
            "Error / shifted",
            "Coverage",
            "Width",
            "Wrong verdicts",
            "Wrong, confirmed",
            "Right, confirmed",
        ],
        (
            [
                name,
                *(f"{m[column]:.4f}" for column in ("ours", "shifted", "average")),
                f"{m.ours / m.shifted:.2f}",
                f"{m.covered:.0%}",
                f"{m.width:.2f}",
                *(f"{m[column]:.0%}" for column in ("wrong", "wrong, confirmed", "right, confirmed")),
            ]
            for name, m in ((name, rows.mean(numeric_only=True)) for name, rows in groups)
        ),
    )


def main(
    part: Literal["scores", "yes-no", "leave-one-out"] = "scores", folder: Path | None = None, draws: int = 2
) -> None:
    """FOLDER may hold framingham.csv and actg175.csv, for two more populations."""
    people = list(populations(folder))
    if part == "leave-one-out":
        doubtful = product(people, ["reversal"], ["healthy user"], range(draws))
        moves = score_all(leave_one_out, [(*cell[:3], [2, number]) for number, cell in enumerate(doubtful)])
        print_table(
            ["Left out; move as a share of the interval's width", "Refits", "Median", "Largest"],
            ([who, len(m), f"{m.median():.1%}", f"{m.max():.1%}"] for who, m in moves.groupby("who")["move"]),
        )
        return
    # Draws come outermost, so that more of them add to the same cases.
    grid = product(range(draws), people, BENEFITS if part == "scores" else TREATED_RISKS, CONFOUNDINGS)
    report(score_all(score, [(*cell[1:], [1, number]) for number, cell in enumerate(grid)]))


if __name__ == "__main__":
    typer.run(main)
