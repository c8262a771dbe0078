"""The recommended method's intervals outside the paper's design: ``python -m benchmarks.coverage``."""

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr

from benchmarks.harness import Row, print_table, score_all
from och_core import Study, fit
from och_core.arrays import Floats
from och_core.simulation.depression import ARMS, simulate_depression, true_effect
from och_core.simulation.paper import SurfaceKind, simulate

Case = tuple[Study, pd.DataFrame, Floats]
DATASETS, PATIENTS = 20, 300


def large(surfaces: SurfaceKind, trial_size: int, seed: int) -> Case:
    data = simulate([3, seed], surfaces=surfaces, cohort_size=50_000, trial_size=trial_size)
    return data.study(), data.cohort[:PATIENTS], data.truth.effect(data.x[:PATIENTS])


def depression(seed: int) -> Case:
    trial, cohort = simulate_depression(100 + seed)
    study = Study(
        trial,
        cohort,
        treatment="treatment",
        control=ARMS[0],
        treated=ARMS[1],
        covariates=cohort.columns[:5],
        outcome="score_week_12",
        baseline="score_week_0",
        adjust_for=["frailty"],
    )
    return study, cohort[:PATIENTS], true_effect(cohort[:PATIENTS])


def yes_or_no(seed: int) -> Case:
    """Logistic risks, with an unrecorded frailty that also decides who is treated in the cohort."""
    rng, names = np.random.default_rng([4, seed]), ["x1", "x2", "x3"]
    shift, *modifiers = rng.normal([-0.4, 0, 0, 0], 0.4)

    def risk(x: Floats, arm: np.ndarray | int, frailty: Floats) -> Floats:
        return expit(x @ [0.6, 0.3, 0] - 1 + frailty + arm * (shift + x @ modifiers))

    def table(count: int, highest: float, confounding: float) -> pd.DataFrame:
        x, frailty = rng.uniform(-1.7, [highest, 1.7, 1.7], (count, 3)), rng.normal(0, 0.7, count)
        arm = 1 * (rng.random(count) < expit(confounding * frailty))
        return pd.DataFrame(x, columns=names).assign(arm=arm, y=1 * (rng.random(count) < risk(x, arm, frailty)))

    trial, cohort = table(500, 0.3, 0), table(3_000, 1.7, 1)
    x, frailties = cohort[names].to_numpy()[:PATIENTS], rng.normal(0, 0.7, (2_000, 1))
    study = Study(trial, cohort, treatment="arm", control=0, treated=1, covariates=names, outcome="y")
    return study, cohort[:PATIENTS], np.mean(risk(x, 1, frailties) - risk(x, 0, frailties), axis=0)


def clustered(is_yes_or_no: bool, seed: int) -> Case:
    """Each file has 12 practices of unequal size. The trial randomises whole ones, and the cohort's have habits."""
    rng = np.random.default_rng([6, seed])

    def benefit(age: Floats) -> Floats:
        return 0.5 - 0.01 * (age - 55)

    def table(count: int, oldest: int, shares_treated: Floats) -> pd.DataFrame:
        age, practice = rng.uniform(40, oldest, count), rng.choice(12, count, p=rng.dirichlet(np.full(12, 5)))
        arm = 1 * (rng.random(count) < shares_treated[practice])
        y = rng.normal(0.02 * (age - 55) - arm * benefit(age) + rng.normal(0, 0.4, 12)[practice], np.sqrt(0.84))
        return pd.DataFrame({"age": age, "practice": practice, "arm": arm, "y": 1 * (y > 0) if is_yes_or_no else y})

    trial, cohort = table(600, 65, np.arange(12) % 2.0), table(3_000, 85, rng.uniform(0.1, 0.9, 12))
    study = Study(
        trial,
        cohort,
        treatment="arm",
        control=0,
        treated=1,
        covariates=["age"],
        outcome="y",
        cluster="practice",
        rules=["age above 65"],
    )
    age = cohort["age"].to_numpy()[:PATIENTS]
    untreated = 0.02 * (age - 55)
    return study, cohort[:PATIENTS], ndtr(untreated - benefit(age)) - ndtr(untreated) if is_yes_or_no else -benefit(age)


CASES: dict[str, Callable[[int], Case]] = {
    "The depression example: a current score, whole numbers": depression,
    "Yes/no with one time step; the frail are treated more": yes_or_no,
    "12 clusters, a score": partial(clustered, False),
    "12 clusters, yes/no": partial(clustered, True),
    "Cohort of 50,000, trial of 5,000, the paper's surfaces": partial(large, "sum", 5_000),
    "Cohort of 50,000, trial of 5,000, steps": partial(large, "steps", 5_000),
    "Cohort of 50,000, trial of 200, steps": partial(large, "steps", 200),
}


def score(case: str, seed: int) -> list[Row]:
    study, patients, truth = CASES[case](seed)
    low, high = fit(study).effect_interval(patients)
    return [{"case": case, "covered": np.mean((low <= truth) & (truth <= high))}]


def main() -> None:
    covered = score_all(score, list(product(CASES, range(DATASETS)))).groupby("case", sort=False)["covered"]
    print_table(
        ["Case", "Coverage ± standard error"], ([case, f"{c.mean():.0%} ± {c.sem():.0%}"] for case, c in covered)
    )


if __name__ == "__main__":
    main()
