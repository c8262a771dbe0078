"""Doctors choose whom to treat by how well a patient seems: ``python -m benchmarks.selection``."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import typer

from benchmarks.choosing import CHOICES, RATIOS, Chosen, People, choose, populations
from benchmarks.harness import Row, print_table, score_all
from och_core import Model, fit
from och_core.arrays import Floats


def judged(chosen: Chosen, model: Model) -> Row:
    """In 100 for a risk, and in hundredths of an SD for a score. A time's effect is on survival, so it is turned."""
    sign = -1 if model.profile.follow_up else 1
    value, *ends = sign * np.array(model.effect_estimate(chosen.patients))
    verdict, truth = model.verdict(chosen.patients), chosen.truth
    is_wrong = (verdict.sign != 0) & (sign * verdict.sign != np.sign(truth))

    def figures(who: str, value: Floats, low: Floats, high: Floats) -> Row:
        covered = np.mean((low <= truth) & (truth <= high))
        return {
            f"{who} error": 1e4 * np.mean((value - truth) ** 2),
            f"{who} covered": covered,
            f"{who} width": 100 * np.mean(high - low),
        }

    wrong = {"wrong": is_wrong.mean(), "confirmed": np.mean(is_wrong & verdict.confirmed)}
    return figures("our", value, *np.sort(ends, axis=0)) | figures("peer", *chosen.equal_selection()) | wrong


def score(people: People, effect: str, choice: str, seed: list[int]) -> list[Row]:
    chosen = choose(people, effect, choice, seed)
    labels = {"people": people.name, "effect": effect, "choice": choice}
    return [labels | {"outcome": kind} | judged(chosen, fit(chosen.study(kind))) for kind in people.kinds]


def report(scores: pd.DataFrame) -> None:
    def row(name: str, rows: pd.DataFrame) -> list[str]:
        m, useless = rows.mean(numeric_only=True), rows[rows["effect"] == "none"]
        cells = [f"{m['our error']:.0f}", f"{m['our error'] / m['peer error']:.2f}"]
        cells += [f"{m['our covered']:.0%}", f"{m['peer covered']:.0%}", f"{m['our width'] / m['peer width']:.2f}"]
        return [name, *cells, f"{useless['wrong'].mean():.0%}", f"{useless['confirmed'].mean():.0%}"]

    header = [
        "Error",
        "Over the peer's",
        "Coverage",
        "The peer's",
        "Width over the peer's",
        "Useless drug: verdicts",
        "Confirmed",
    ]
    for (people, outcome), own in scores.groupby(["people", "outcome"], sort=False):
        rows = [row(str(choice), rows) for choice, rows in own.groupby("choice", sort=False)]
        print_table([f"{people}, {outcome}", *header], [*rows, row("**All**", own)])


def main(folder: Path | None = None, draws: int = 3) -> None:
    """FOLDER may hold support.csv, for one more population."""
    grid = product(range(draws), list(populations(folder)), RATIOS, CHOICES)
    report(score_all(score, [(*cell[1:], [5, number]) for number, cell in enumerate(grid)]))


if __name__ == "__main__":
    typer.run(main)
