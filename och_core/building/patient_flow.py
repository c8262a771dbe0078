"""Choose the patients to analyse, and account for everyone else."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from och_core.arrays import Mask
from och_core.building.gathering import Gathered
from och_core.domain.profile import Flow
from och_core.domain.records import OTHER_ARM, Records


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
    return records.in_fixed_order(kept), flow
