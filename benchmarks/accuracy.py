"""The recommended method beside och2 and unc2 on simulated data: ``python -m benchmarks.accuracy``."""

from itertools import product

import numpy as np
import typer

from benchmarks.harness import Row, print_table, score_all
from och_core import Goal, fit_each
from och_core.simulation.paper import COVARIATE_COUNTS, EXCLUDED_SHARES, SurfaceKind, simulate

CASES: dict[str, tuple[SurfaceKind, bool]] = {
    "Paper's simulation": ("sum", False),
    "Sparse additive": ("sparse", False),
    "Steps and interactions": ("steps", False),
    "Hull violated": ("sum", True),
}
DENSITY_PATIENTS = 100


def score(case: str, covariates: int, excluded: float, seed: list[int]) -> list[Row]:
    surfaces, violated = CASES[case]
    data = simulate(seed, covariates, excluded, surfaces=surfaces, violated=violated)
    models = fit_each(data.study(), ["robust", "och2", "unc2"])
    robust, covered, outside = (models["robust"], data.covered(models["robust"]), data.x[:, 0] < 2 * excluded - 1)
    threshold = float(data.trial["y"].median())
    chance = robust.chance(data.cohort[:DENSITY_PATIENTS], Goal("at most", threshold)).treated
    true_chance = data.truth.chance_below(data.x[:DENSITY_PATIENTS], 1, threshold)
    return [
        {
            "case": case,
            **{method: data.effect_error(model) for method, model in models.items()},
            "density": data.density_error(robust, DENSITY_PATIENTS),
            "ochd": data.density_error(models["och2"], DENSITY_PATIENTS),
            "covered": covered.mean(),
            "excluded": covered[outside].mean() if outside.any() else np.nan,
            # To the half percent, since chances are shown as whole numbers in 100.
            "chance": np.mean((chance.low - 0.005 <= true_chance) & (true_chance <= chance.high + 0.005)),
            "bootstrap": data.covered(models["och2"]).mean(),
            "alarm": robust.evidence.hull.verdict == "failed",
        }
    ]


def main(repeats: int = 5, seed: int = 1) -> None:
    grid = product(CASES, COVARIATE_COUNTS, EXCLUDED_SHARES, range(repeats))
    scores = score_all(score, [(*cell[:3], [seed, number]) for number, cell in enumerate(grid)])
    by_case = scores.groupby("case", sort=False)
    print_table(
        ["Median error", "robust", "och2", "unc2", "robust / och2", "Densities, robust", "OCHd"],
        (
            [case, *(f"{v:.3f}" for v in m[["robust", "och2", "unc2"]]), f"{m.robust / m.och2:.2f}"]
            + [f"{v:.3f}" for v in m[["density", "ochd"]]]
            for case, m in by_case.median().iterrows()
        ),
    )
    shares = by_case[["covered", "excluded", "chance", "bootstrap", "alarm"]].mean()
    print_table(
        ["Coverage", "Effect", "Excluded patients", "Chance of a goal", "och2's bootstrap", "Hull alarms"],
        ([case, *(f"{share:.1%}" for share in row)] for case, row in shares.iterrows()),
    )


if __name__ == "__main__":
    typer.run(main)
