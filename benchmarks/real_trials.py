"""Every method on split real trials: ``python -m benchmarks.real_trials actg175.csv``."""

from itertools import product
from pathlib import Path

import numpy as np
import typer

from benchmarks.forest import causal_forest
from benchmarks.harness import Row, print_table, score_all
from benchmarks.trials import CONFOUNDINGS, RealTrial, actg175, opt, with_constant
from och_core import METHODS, fit_each
from och_core.simulation.splitting import Confounding


def score(real: RealTrial, confounding: Confounding, seed: int) -> list[Row]:
    study, truth = real.study(seed, confounding), real.stand_in_truth()
    models, trial = fit_each(study, METHODS), study.trial
    adjusted = with_constant(np.column_stack([trial.arm, trial.x, trial.before]))
    forest = causal_forest(trial.x, trial.arm, trial.after, adjusting_for=trial.before[:, None])
    effects = {method: model.effect(real.excluded) for method, model in models.items()} | {
        "trial's average": np.linalg.lstsq(adjusted, trial.after)[0][1],
        "causal forest": forest.effect(real.excluded[real.covariates].to_numpy()),
        "no effect": 0.0,
    }
    low, high = models["robust"].effect_interval(real.excluded)
    variance = real.patients["after"].var()
    return [
        {
            "case": f"{real.name}, {confounding}",
            **{name: 100 * np.mean((effect - truth) ** 2) / variance for name, effect in effects.items()},
            "Hull alarms": models["robust"].evidence.hull.verdict == "failed",
            "Intervals that hold the stand-in": np.mean((low <= truth) & (truth <= high)),
        }
    ]


def main(actg_file: Path, splits: int = 32) -> None:
    scores = score_all(score, list(product([actg175(actg_file), opt()], CONFOUNDINGS, range(splits))))
    by_case = scores.groupby("case", sort=False)
    errors, rates = by_case.median().iloc[:, :-2].T, by_case.mean().iloc[:, -2:].T
    errors["Geometric mean"] = np.exp(np.log(errors).mean(axis=1))
    ranked = errors.sort_values("Geometric mean")
    print_table(["Error", *errors], ([name, *(f"{v:.1f}" for v in row)] for name, row in ranked.iterrows()))
    print_table(["robust", *rates], ([name, *(f"{v:.0%}" for v in row)] for name, row in rates.iterrows()))
    overall = errors["Geometric mean"]
    for peer in ("och2", "trial's average", "causal forest"):
        print(f"robust / {peer}: {overall['robust'] / overall[peer]:.2f}")


if __name__ == "__main__":
    typer.run(main)
