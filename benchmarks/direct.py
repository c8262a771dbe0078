"""och2 with OCHd, computed directly from the definitions: the slow, plain peer of `och_core.paper`."""

import numpy as np
from scipy.optimize import lsq_linear

from och_core import Study
from och_core.arrays import Floats

PENALTIES = 10.0 ** -np.arange(1, 9)
GRID_POINTS = 500


def spline_kernel_by_definition(left: Floats, right: Floats) -> Floats:
    def spline(u: Floats, v: Floats) -> Floats:
        least = np.minimum(u, v)
        return 1 + u * v + np.abs(u - v) * least**2 / 2 + least**3 / 3

    pairs = zip(left.T[:, :, None], right.T[:, None, :], strict=True)
    return np.prod([spline(u, v) / np.sqrt(spline(u, u) * spline(v, v)) for u, v in pairs], axis=0)


def _inverse(kernel: Floats, penalty: float) -> Floats:
    return np.linalg.inv(kernel + len(kernel) * penalty * np.eye(len(kernel)))


def direct_ridge(kernel: Floats, y: Floats) -> Floats:
    inverses = (_inverse(kernel, penalty) for penalty in PENALTIES)
    return min(inverses, key=lambda inverse: np.mean((inverse @ y / inverse.diagonal()) ** 2)) @ y


def _at(curves: Floats, grid: Floats, y: Floats) -> Floats:
    return np.array([np.interp(value, grid, curve) for value, curve in zip(y, curves, strict=True)])


def _dirac(kernel: Floats, across: Floats, y: Floats, grid: Floats) -> Floats:
    """Densities at the rows of `across`, which is the kernel between them and the training rows."""
    sd = y.std()
    y, grid = y / sd, grid / sd

    def normalised(heights: Floats) -> Floats:
        heights = np.maximum(heights, 1e-12)
        return heights / np.reshape(np.trapezoid(heights, grid), (-1, 1))

    def loss(densities: Floats) -> float:
        return float(np.mean(0.5 * np.trapezoid(densities**2, grid) - _at(densities, grid, y)))

    lowest = np.inf
    for penalty in PENALTIES[:6]:
        inverse = _inverse(kernel, penalty)
        for width in np.linspace(0.16, 0.8, 20):
            bumps = np.exp(-np.minimum(0.5 * ((grid - y[:, None]) / width) ** 2, 40)) / (width * np.sqrt(2 * np.pi))
            coefficients = inverse @ bumps
            left_out = normalised(bumps - coefficients / inverse.diagonal()[:, None])
            if (score := loss(left_out)) < lowest:
                lowest, best, best_left_out = score, coefficients, left_out
    constant = min(np.linspace(0, 0.5, 21), key=lambda c: loss(normalised(best_left_out - c)))
    return normalised(normalised(across @ best) - constant) / sd


def direct_och2(study: Study, patients: Floats) -> tuple[Floats, Floats, list[Floats]]:
    """These patients' effects; a grid; and their densities on it under control and treated."""
    trial, cohort, count = study.trial, study.cohort, len(study.trial)
    both = np.concatenate([trial.x, cohort.x])
    in_trial, in_cohort, asked = ((x - both.min(axis=0)) / np.ptp(both, axis=0) for x in (trial.x, cohort.x, patients))
    queries = np.concatenate([in_trial, asked])
    grid = np.linspace(study.profile.scale.low, study.profile.scale.high, GRID_POINTS)

    groups = [(in_cohort[cohort.has_before], cohort.before[cohort.has_before])]
    groups += [(in_cohort[cohort.has_after(arm)], cohort.after[cohort.has_after(arm)]) for arm in (0, 1)]
    groups += [(in_trial[trial.arm == arm], trial.after[trial.arm == arm]) for arm in (0, 1)]
    problems = [(spline_kernel_by_definition(x, x), spline_kernel_by_definition(queries, x), y) for x, y in groups]

    before, after0, after1, trial0, trial1 = (across @ direct_ridge(kernel, y) for kernel, across, y in problems)
    terms = np.column_stack([before - after0, after1 - before])
    weights = lsq_linear(terms[:count], (trial1 - trial0)[:count], bounds=(0, 1), method="bvls").x

    unchanged, *responding = (_dirac(*problem, grid) for problem in problems[:3])
    densities = []
    for arm in (0, 1):
        gap, own = (responding[arm] - unchanged)[:count], trial.arm == arm
        seen = _at(gap[own], grid, trial.after[own]).mean() - np.trapezoid(gap * unchanged[:count], grid).mean()
        weight = np.clip(seen / np.trapezoid(gap**2, grid).mean(), 0, 1)
        densities.append((weight * responding[arm] + (1 - weight) * unchanged)[count:])
    return terms[count:] @ weights, grid, densities
