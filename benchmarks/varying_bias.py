"""A bias that varies between patients: ``python -m benchmarks.varying_bias``.

The eight one-covariate simulations of Causal-ICM (Dimitriou and others, arXiv 2405.20957), beside its authors' errors.
"""

from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd
import typer
from numpy.polynomial import Polynomial
from scipy.special import expit
from scipy.stats import gmean

from benchmarks.harness import Row, print_table, score_all
from och_core import Study, fit
from och_core.arrays import Floats

EFFECTS = {"1 + x": Polynomial([1, 1]), "1 + x + x²": Polynomial([1, 1, 1])}
BASES = {"x": Polynomial([0, 1]), "x² − 1": Polynomial([-1, 0, 1])}
BIASES: dict[str, Callable[[Floats], Floats]] = {"x": Polynomial([0, 1]), "sin(x − 1)": lambda x: np.sin(x - 1)}
WORLDS = [(effect, base, bias) for bias, base, effect in product(BIASES, BASES, EFFECTS)]
PUBLISHED = (0.59, 0.69, 0.79, 0.97, 0.50, 0.64, 0.71, 0.76)
PATIENTS = pd.DataFrame({"x": np.linspace(-2, 2, 101)})
PEOPLE = 1_000


def simulate(world: int, has_rule: bool, seed: int) -> tuple[Study, Floats]:
    """The study, and the true effect at `PATIENTS`."""
    rng, (effect, base, bias) = np.random.default_rng([6, world, seed]), WORLDS[world]

    def table(x: Floats, chance: Floats | float, confounded: bool) -> pd.DataFrame:
        arm = 1 * (rng.random(len(x)) < chance)
        y = arm * EFFECTS[effect](x) + BASES[base](x) + confounded * (2 * arm - 1) * BIASES[bias](x)
        return pd.DataFrame({"x": x, "arm": arm, "y": rng.normal(y, np.sqrt(1 + confounded))})

    screened, x = rng.uniform(-2, 2, (2, PEOPLE))
    trial = table(screened[rng.random(PEOPLE) < expit(-3 - 3 * screened)], 0.5, confounded=False)
    roles = {"treatment": "arm", "control": 0, "treated": 1, "covariates": ["x"], "outcome": "y"}
    study = Study(trial, table(x, expit(x), confounded=True), **roles, rules=["x above 0"] * has_rule)  # type: ignore[arg-type]
    return study, EFFECTS[effect](PATIENTS["x"].to_numpy())


def score(world: int, has_rule: bool, seed: int) -> list[Row]:
    study, truth = simulate(world, has_rule, seed)
    value, low, high = fit(study).effect_estimate(PATIENTS)
    error, covered = np.sqrt(np.mean((value - truth) ** 2)), np.mean((low <= truth) & (truth <= high))
    return [{"world": world, "rule": has_rule, "error": error, "covered": covered}]


def main(draws: int = 12) -> None:
    scores = score_all(score, list(product(range(len(WORLDS)), (False, True), range(draws))))
    means = scores.groupby(["world", "rule"]).mean().unstack()
    errors, covered = means["error"].to_numpy(), means["covered"].to_numpy()
    rows = [
        [", ".join(world), f"{published:.2f}", f"{error[0]:.2f}", f"{held[0]:.0%}", f"{error[1]:.2f}", f"{held[1]:.0%}"]
        for world, published, error, held in zip(WORLDS, PUBLISHED, errors, covered, strict=True)
    ]
    ratios, worst = gmean(errors / np.array(PUBLISHED)[:, None]), covered.min(axis=0)
    rows.append(
        ["**Over Causal-ICM; worst**", "", f"{ratios[0]:.2f}", f"{worst[0]:.0%}", f"{ratios[1]:.2f}", f"{worst[1]:.0%}"]
    )
    print_table(["Effect, base, half the bias", "Causal-ICM", "Error", "Coverage", "With the rule", "Coverage"], rows)


if __name__ == "__main__":
    typer.run(main)
