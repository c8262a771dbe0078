"""Patients in clusters say less than as many independent ones."""

import numpy as np
from scipy.special import ndtri, stdtrit

from och_core.arrays import Floats
from och_core.domain.records import Sample


def design_effect(residuals: Floats, arm: Floats, cluster: Floats | None) -> float:
    """How many of these patients are worth one independent patient, for the difference between the arms.

    It is the bias-reduced sandwich variance over the ordinary one. Few clusters show the excess over 1 only
    roughly, so that is raised as Student's t would widen an interval.
    """
    if cluster is None:
        return 1.0
    group, treated = np.unique(cluster, return_inverse=True)[1], arm.astype(int)
    count, sizes = int(group.max()) + 1, np.bincount(treated)
    members = np.bincount(2 * group + treated, minlength=2 * count).reshape(count, 2)
    if np.count_nonzero(members, axis=0).min() < 2:
        # Nothing tells an arm's only cluster from its treatment, unless that cluster has both.
        return 1.0 if members.all(axis=1).any() else len(arm) / count
    centred = residuals - (np.bincount(treated, residuals) / sizes)[treated]
    influence = centred * (np.array([-1, 1]) / sizes)[treated]
    leverage = np.sum(members**2 / sizes, axis=1) / members.sum(axis=1)
    ratio = np.sum(np.bincount(group, influence) ** 2 / (1 - leverage)) / (influence @ influence + 1e-300)
    widening = (stdtrit(max(count - 2, 1), 0.975) / ndtri(0.975)) ** 2
    return float(min(1 + max(ratio - 1, 0) * widening, len(arm) / 2))


def clustering(sample: Sample) -> float:
    """The design effect of a score, in what its covariates and its baseline leave unexplained."""
    if sample.cluster is None:
        return 1.0
    rows = sample.has_after()
    before = np.nan_to_num(sample.before - np.nanmean(sample.before) if sample.has_before.any() else sample.before)
    design = np.column_stack([sample.arm, 1 - sample.arm, sample.x, before])[rows]
    residuals = sample.after[rows] - design @ np.linalg.lstsq(design.T @ design, design.T @ sample.after[rows])[0]
    return design_effect(residuals, sample.arm[rows], sample.cluster[rows])
