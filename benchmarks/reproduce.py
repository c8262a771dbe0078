"""The paper's simulation, for every method: ``python -m benchmarks.reproduce``."""

from itertools import product
from pathlib import Path

import pandas as pd
import typer
from joblib import parallel_config

from benchmarks import published
from benchmarks.harness import Row, score_all
from och_core import METHODS, fit_each
from och_core.simulation.paper import COVARIATE_COUNTS, EXCLUDED_SHARES, simulate

DENSITY_PATIENTS = 200


def score(violated: bool, covariates: int, excluded: float, repeat: int, seed: int, densities: bool) -> list[Row]:
    """One dataset, whose draw depends only on the seed and its place in the design."""
    data = simulate(
        [seed, violated, covariates, round(100 * excluded), repeat], covariates, excluded, violated=violated
    )
    place = {"violated": violated, "p": covariates, "r": excluded, "repeat": repeat}
    rows = []
    for method, model in fit_each(data.study(), METHODS).items():
        rows.append(place | {"method": method, "effect": data.effect_error(model)})
        if densities and (method == "robust" or method in published.DENSITIES):
            rows[-1]["density"] = data.density_error(model, DENSITY_PATIENTS)
    return rows


def run(repeats: int, density_repeats: int, seed: int) -> pd.DataFrame:
    design = product(range(repeats), (False, True), COVARIATE_COUNTS, EXCLUDED_SHARES)
    return score_all(score, [(*cell, repeat, seed, repeat < density_repeats) for repeat, *cell in design])


def main(
    repeats: int = typer.Option(45, help="Datasets per cell. The paper has 500: 12,000 for each state of the hull."),
    density_repeats: int = typer.Option(25, help="How many of them also score densities. The paper has 100."),
    seed: int = 2,
    scheduler: str = typer.Option("", help="The address of a Dask scheduler. Without it, this machine's cores."),
    output: Path = typer.Option(Path("build/reproduction"), help="The folder for the scores and the plot."),
) -> None:
    from benchmarks.reproduction_report import report

    output.mkdir(parents=True, exist_ok=True)
    if scheduler:
        from distributed import Client

        with Client(scheduler), parallel_config(backend="dask"):
            scores = run(repeats, density_repeats, seed)
    else:
        scores = run(repeats, density_repeats, seed)
    scores.to_csv(output / "scores.csv", index=False)
    report(scores, output / "stability.png")


if __name__ == "__main__":
    typer.run(main)
