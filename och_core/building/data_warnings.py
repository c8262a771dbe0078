"""Warnings about input that reads cleanly but is probably wrong."""

from collections.abc import Iterator

import numpy as np

from och_core.domain.profile import Flow
from och_core.errors import counted

_SMALL_ARM = 20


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
