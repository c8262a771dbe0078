"""The depression example's patients with an outcome of each kind, for the live benchmark and the consult's tests."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from dashboard.locations import ASSETS
from och_core import Model, Setup, fit
from och_core.setup import OutcomeColumns, OutcomeSetup

_FOLDER = ASSETS / "examples" / "depression"


@cache
def four_outcomes(cohort_size: int | None = None) -> Model:
    """A score, a time to an event, a side effect that grows with age, and a rare one that only the trial recorded."""
    rng, setup = np.random.default_rng(0), Setup.load(_FOLDER / "setup.toml")
    trial, cohort = (_with_outcomes(pd.read_csv(_FOLDER / f"{side}.csv"), rng) for side in ("trial", "cohort"))
    relapse = OutcomeColumns("months", event="relapsed", event_values=("1",), time_unit="months")
    nausea, seizure = OutcomeColumns("nausea"), OutcomeColumns("seizure")
    harm = OutcomeSetup(time_point="within 12 weeks", better="lower", kind="harm")
    added = (
        OutcomeSetup(relapse, relapse, horizon=24, name="relapse", better="higher"),
        replace(harm, trial=nausea, cohort=nausea, name="nausea"),
        replace(harm, trial=seizure, trial_only=True, name="a seizure"),
    )
    return fit(replace(setup, outcomes=(setup.outcomes[0], *added)).study(trial, cohort[:cohort_size]))


def _with_outcomes(table: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    treated, age, count = table["treatment"] == "Drug B", table["age"], len(table)
    relapse, last_seen = rng.exponential(30 * np.exp(0.6 * treated - 0.01 * (age - 50))), rng.uniform(12, 60, count)
    return table.assign(
        months=np.minimum(relapse, last_seen).round(2) + 0.01,
        relapsed=1 * (relapse < last_seen),
        nausea=1 * (rng.random(count) < 0.08 + 0.003 * age * treated),
        seizure=1 * (rng.random(count) < 0.004 + 0.012 * treated),
    )
