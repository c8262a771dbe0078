"""Warnings about input that reads cleanly but is probably wrong."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from och_core.arrays import subsample
from och_core.domain.profile import Flow
from och_core.domain.records import Records
from och_core.domain.scale import Scale
from och_core.errors import counted

_SMALL_ARM = 20


def about_copies(trial: Records, cohort: Records) -> Iterator[str]:
    """Rows that occur twice, in one file or in both."""
    rows = {"trial": _row_digests(trial), "cohort": _row_digests(cohort)}
    if np.array_equal(rows["trial"], rows["cohort"]) or (
        _is_varied(trial) and np.isin(rows["trial"], rows["cohort"]).mean() > 0.5
    ):
        yield (
            "Most of the trial's patients are in the cohort too: was the same file given twice? The two "
            "must hold different patients."
        )
    for (where, digests), records in zip(rows.items(), (trial, cohort), strict=True):
        copies = len(digests) - len(np.unique(digests))
        if copies > 0.02 * len(digests) and _is_varied(records):
            yield (
                f"{copies:,} rows of the {where} repeat another row exactly. If they are the same patients, "
                "remove them or name the patient identifier: counting a patient twice overstates certainty."
            )


def _row_digests(records: Records) -> np.ndarray:
    rows = np.column_stack([records.values, records.arm, records.after])[records.has_after()]
    return np.sort(pd.util.hash_pandas_object(pd.DataFrame(rows), index=False).to_numpy())


def _is_varied(records: Records) -> bool:
    """Whether two different patients would seldom have the same row by chance."""
    sample = records[subsample(len(records), 5_000)]
    columns = (*sample.values.T, sample.after)
    shares = [np.unique(column, return_counts=True)[1] / len(sample) for column in columns]
    return bool(np.prod([np.sum(share**2) for share in shares]) * len(records) < 0.005)


def about_scale(name: str, scale: Scale) -> Iterator[str]:
    """Extreme values, which leave too few cells of the densities' grid for everyone else."""
    low, high = scale.quartiles
    if not scale.is_discrete and 0 < 75 * (high - low) < scale.high - scale.low:
        yield (
            f"Half of the values of '{name}' lie between {low:.4g} and {high:.4g}, but its scale runs from "
            f"{scale.low:.4g} to {scale.high:.4g}. That makes the curves and chances coarse. Check the extreme "
            "values; if they are real, analyse the outcome's logarithm."
        )


def about_flow(where: str, flow: Flow, arms: tuple[str, str]) -> Iterator[str]:
    """Small arms, and outcomes that are missing much more in one arm."""
    for arm, count in zip(arms, flow.analysed, strict=True):
        if count < _SMALL_ARM:
            yield f"Only {count} patients of the {where} had {arm}. Expect very uncertain results."
    shares = np.divide(flow.missing_outcome, np.add(flow.missing_outcome, flow.analysed))
    if np.ptp(shares) > 0.1 and _beyond_chance([flow.missing_outcome, flow.analysed]):
        yield (
            f"In the {where}, the outcome is missing much more in one arm: for {shares[0]:.0%} on {arms[0]} "
            f"and {shares[1]:.0%} on {arms[1]}. If patients left because of how they fared, the effect is "
            "biased. Find out why they are missing."
        )


def _beyond_chance(counts: list[tuple[int, int]]) -> bool:
    from scipy.stats import fisher_exact  # Slow to import, and seldom needed.

    return bool(fisher_exact(counts).pvalue < 0.1)


def describe_losses(where: str, flow: Flow, arms: tuple[str, str]) -> Iterator[str]:
    """Everyone who was left out or filled in, per arm."""
    if flow.other_arm:
        yield f"Left out {counted(flow.other_arm, 'patient')} of the {where} who had another treatment, or both."
    if flow.no_arm:
        yield f"Left out {counted(flow.no_arm, 'patient')} of the {where} with no treatment recorded."
    for counts, what in (
        (flow.missing_outcome, "have a missing outcome after treatment, so they cannot show the effect"),
        (flow.missing_baseline, "have a missing baseline; their outcome after treatment is used"),
        (flow.missing_covariate, "have a missing covariate, which is filled in from the cohort"),
    ):
        if any(counts):
            yield f"In the {where}, {counted(counts[0], 'patient')} on {arms[0]} and {counts[1]:,} on {arms[1]} {what}."
