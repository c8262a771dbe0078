"""Choose the patients to analyse, and account for everyone else."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from och_core.arrays import Mask
from och_core.errors import InputError
from och_core.study.labels import label_text
from och_core.study.profile import Flow
from och_core.study.records import OTHER_ARM, Gathered, Records
from och_core.study.roles import Roles, Source

SMALLEST_ARM = 5


def select(
    gathered: Gathered, exclusions: Sequence[Mask], covariates: int, baseline_alone: bool
) -> tuple[Records, Flow]:
    """Apply each exclusion in turn. With `baseline_alone`, a patient who has only a baseline is kept."""
    records = replace(gathered.records, values=gathered.records.values[:, :covariates])
    in_arms = records.arm < OTHER_ARM
    remaining, removed = in_arms, []
    for excluded in exclusions:
        removed.append(records.per_arm(remaining & excluded))
        remaining = remaining & ~excluded
    followed = remaining & records.has_after()
    kept = followed | (remaining & records.has_before & baseline_alone)
    is_paired = gathered.due.all() and records.has_before.any()
    lacks_baseline = ~records.has_before & (followed if is_paired else remaining & ~gathered.due)
    flow = Flow(
        in_file=len(records),
        other_arm=int(np.sum(records.arm == OTHER_ARM)),
        no_arm=int(np.isnan(records.arm).sum()),
        in_arms=records.per_arm(in_arms),
        removed_by_rule=tuple(removed),
        missing_outcome=records.per_arm(remaining & gathered.due & ~followed),
        missing_baseline=records.per_arm(lacks_baseline),
        missing_covariate=records.per_arm(kept & np.isnan(records.values).any(axis=1)),
        analysed=records.per_arm(followed),
    )
    return records[kept].in_fixed_order(), flow


def check_usable(source: Source, roles: Roles, records: Records, flow: Flow) -> None:
    """Refuse arms that are too small, an outcome that never varies, and columns with nothing in them."""
    where = source.where
    for arm, label in enumerate(source.arms):
        if flow.analysed[arm] < SMALLEST_ARM:
            removed = sum(counts[arm] for counts in flow.removed_by_rule)
            remedy = f"The rules remove {removed:,}: loosen them" if removed else "Check the column, or add patients"
            raise InputError(
                f"The arm '{label_text(label)}' in the column '{roles.treatment}' of the {where} is too small: "
                f"{flow.analysed[arm]} patients have the outcome '{roles.outcome}', and at least "
                f"{SMALLEST_ARM} are needed. {remedy}."
            )
    outcomes = records.after[records.has_after()]
    if np.ptp(outcomes) == 0:
        raise InputError(
            f"The outcome '{roles.outcome}' is constant in the {where}: every patient has "
            f"{label_text(outcomes[0])}. Choose a column that varies between patients."
        )
    for name, column in zip(roles.covariates, records.values.T, strict=False):
        if np.isnan(column).all():
            raise InputError(
                f"The column '{name}' of the {where} is empty for all of the patients analysed. Fill it in, "
                "or do not use it."
            )
    wants_baseline = roles.baseline is not None or (roles.time is not None and roles.before is not None)
    if where == "cohort" and wants_baseline and records.has_before.sum() < SMALLEST_ARM:
        raise InputError(
            f"Only {records.has_before.sum()} patients of the cohort have both a treatment and an outcome "
            f"before it (column '{roles.baseline or roles.time}'). Fill these in, or give no baseline."
        )
