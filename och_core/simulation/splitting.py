"""Turn one inclusive randomised trial into a narrow trial and a confounded cohort."""

from typing import Literal

import numpy as np
import pandas as pd

Confounding = Literal["none", "indication", "optimism"]
TRIAL_SHARE = 0.45
KEPT_AGAINST_PATTERN = 0.3


def split_trial(
    patients: pd.DataFrame,
    seed: int | list[int],
    confounding: Confounding,
    *,
    treated: pd.Series,
    sickness: pd.Series,
    improvement: pd.Series,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Split at random, then thin out the cohort's patients who go against a pattern.

    With "indication", those sicker than the median get the treatment and the others do not. With
    "optimism", treated patients who improved less than the treated median drop out.
    """
    rng = np.random.default_rng(seed)
    in_trial = rng.permutation(len(patients)) < TRIAL_SHARE * len(patients)
    against = {
        "none": np.zeros(len(patients), dtype=bool),
        "indication": treated != (sickness > sickness.median()),
        "optimism": treated & (improvement < improvement[treated].median()),
    }[confounding]
    kept = ~against | (rng.random(len(patients)) < KEPT_AGAINST_PATTERN)
    return patients[in_trial].reset_index(drop=True), patients[~in_trial & kept].reset_index(drop=True)
