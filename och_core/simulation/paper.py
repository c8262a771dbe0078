"""The paper's simulation, and the same design on surfaces that are not functions of the sum."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtr

from och_core.arrays import Floats, Mask
from och_core.model import Model
from och_core.study import Study

Surface = Callable[[Floats], Floats]
SurfaceKind = Literal["sum", "sparse", "steps"]
NOISE_VARIANCE = 0.1
COVARIATE_COUNTS = (1, 3, 6, 10)
EXCLUDED_SHARES = (0.0, 0.25, 0.5, 0.75, 0.9, 0.95)

_CURVES: tuple[Surface, ...] = (lambda z: z, lambda z: z * ndtr(z), lambda z: np.exp(-(z**2)), np.tanh)


@dataclass(frozen=True)
class Truth:
    """Four surfaces, indexed by step and arm; the weights; and how the hull is violated, if it is."""

    surfaces: tuple[tuple[Surface, Surface], tuple[Surface, Surface]]
    weights: Floats
    violation: Literal["none", "overshoot", "undershoot"]

    def kinds_of_patient(self, x: Floats, arm: int) -> tuple[Floats, Floats]:
        """The shares of the normal components under `arm`, and their means, components by rows."""
        before = [surface(x) for surface in self.surfaces[0]]
        after, weight = self.surfaces[1][arm](x), self.weights[arm]
        change = after - np.mean(before, axis=0)
        if self.violation == "overshoot":
            return np.array([weight, 1 - weight]), np.array([after + change, after])
        if self.violation == "undershoot":
            return np.repeat([weight, 1 - weight], 2) / 2, np.array([*before, *(before - change)])
        return np.array([weight, (1 - weight) / 2, (1 - weight) / 2]), np.array([after, *before])

    def effect(self, x: Floats) -> Floats:
        control, treated = (np.dot(*self.kinds_of_patient(x, arm)) for arm in (0, 1))
        return treated - control

    def density(self, x: Floats, arm: int, grid: Floats) -> Floats:
        shares, means = self.kinds_of_patient(x, arm)
        bumps = np.exp(-0.5 * (grid - means[:, :, None]) ** 2 / NOISE_VARIANCE)
        return np.tensordot(shares, bumps, axes=1) / np.sqrt(2 * np.pi * NOISE_VARIANCE)

    def chance_below(self, x: Floats, arm: int, threshold: float) -> Floats:
        shares, means = self.kinds_of_patient(x, arm)
        return shares @ ndtr((threshold - means) / np.sqrt(NOISE_VARIANCE))


@dataclass(frozen=True)
class Simulation:
    """One dataset, one row per visit."""

    trial: pd.DataFrame
    cohort: pd.DataFrame
    covariates: list[str]
    truth: Truth

    @property
    def x(self) -> Floats:
        """The cohort's covariates, at which methods are scored."""
        return self.cohort[self.covariates].to_numpy()

    def study(self) -> Study:
        return Study(
            self.trial,
            self.cohort,
            treatment="arm",
            control=0,
            treated=1,
            covariates=self.covariates,
            outcome="y",
            time="step",
            before=0,
            after=1,
        )

    def effect_error(self, model: Model) -> float:
        """The mean squared error at the cohort's patients."""
        return float(np.mean((model.effect(self.cohort) - self.truth.effect(self.x)) ** 2))

    def covered(self, model: Model) -> Mask:
        """For which of the cohort's patients the 95% interval holds the truth."""
        (low, high), truth = model.effect_interval(self.cohort), self.truth.effect(self.x)
        return (low <= truth) & (truth <= high)

    def density_error(self, model: Model, patients: int) -> float:
        """The mean integrated squared error over both arms, at the cohort's first patients."""
        estimate, x = model.densities(self.cohort[:patients]), self.x[:patients]
        wide = np.linspace(-15, 15, 601)
        errors = []
        for arm, density in enumerate((estimate.control, estimate.treated)):
            truth = self.truth.density(x, arm, estimate.grid)
            # Whatever truth lies beyond the estimate's grid counts as error too.
            whole = np.trapezoid(self.truth.density(x, arm, wide) ** 2, wide)
            errors.append((density**2 - 2 * density * truth) @ estimate.cell_widths + whole)
        return float(np.mean(errors))


def simulate(
    seed: int | list[int],
    covariates: int = 6,
    excluded: float = 0.5,
    *,
    violated: bool = False,
    surfaces: SurfaceKind = "sum",
    cohort_size: int = 1_000,
    trial_size: int = 100,
) -> Simulation:
    """Draw one dataset. The trial lacks the lowest `excluded` share of the first covariate."""
    rng = np.random.default_rng(seed)
    drawn = [_draw_surface(rng, surfaces, covariates) for _ in range(4)]
    weights, overshoots = rng.uniform(size=2), rng.random() < 0.5
    truth = Truth(
        ((drawn[0], drawn[1]), (drawn[2], drawn[3])),
        weights,
        ("overshoot" if overshoots else "undershoot") if violated else "none",
    )
    names = [f"x{j + 1}" for j in range(covariates)]

    def table(x: Floats, means: Floats, **columns: np.ndarray) -> pd.DataFrame:
        y = means + rng.normal(0, np.sqrt(NOISE_VARIANCE), len(x))
        return pd.DataFrame(x, columns=names).assign(**columns, y=y)

    x = rng.uniform(-1, 1, (cohort_size, covariates))
    group = np.arange(cohort_size) % 4
    cohort = table(x, np.choose(group, [surface(x) for surface in drawn]), arm=group % 2, step=group // 2)

    x = rng.uniform(-1, 1, (trial_size, covariates))
    x[:, 0] = rng.uniform(-1 + 2 * excluded, 1, trial_size)
    arm = np.arange(trial_size) % 2
    outcomes = []
    for shares, means in (truth.kinds_of_patient(x, t) for t in (0, 1)):
        outcomes.append(np.choose(rng.choice(len(shares), trial_size, p=shares), means))
    return Simulation(table(x, np.choose(arm, outcomes), arm=arm), cohort, names, truth)


def _draw_surface(rng: np.random.Generator, kind: SurfaceKind, covariates: int) -> Surface:
    first, second = (_CURVES[i] for i in rng.integers(len(_CURVES), size=2))
    if kind == "sum":
        return lambda x: first(x.sum(axis=1))
    i, j, k = rng.permutation(3) % covariates
    a, b, c = rng.uniform(0.5, 1.5, 3) * rng.choice([-1, 1], 3)
    if kind == "sparse":
        return lambda x: a * first(2 * x[:, i]) + b * second(2 * x[:, j])
    cut, other_cut = rng.uniform(-0.5, 0.5, 2)
    return lambda x: a * (x[:, i] > cut) + b * x[:, j] * x[:, k] + c * (x[:, j] > other_cut) * x[:, i]
