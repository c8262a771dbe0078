"""Results for a list of patients, as a table and as a CSV file that is safe to open in a spreadsheet."""

import csv

import numpy as np
import pandas as pd

from och_core.checks.reliance import checks_warning, is_unreliable
from och_core.model import Model
from och_core.results import Goal

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_STATUS_WORDS = {
    "eligible": "eligible",
    "uncertain": "eligibility unknown",
    "excluded": "excluded: extrapolated",
    "beyond trial": "beyond the trial's range: extrapolated",
    "unsupported": "unlike the cohort",
}


def results_table(model: Model, patients: pd.DataFrame, goal: Goal) -> pd.DataFrame:
    """The patients' own columns, then any caution, the effect, each arm's chance of the goal, and eligibility."""
    chances, standing, scale = model.chance(patients, goal), model.eligibility(patients), model.profile.scale
    estimates = {
        "effect": model.effect_estimate(patients),
        "chance_control": chances.control,
        "chance_treated": chances.treated,
    }
    numbers = {
        name + suffix: np.round(values, 3 - int(np.floor(np.log10(scale.sd))) if name == "effect" else 3)
        for name, estimate in estimates.items()
        for suffix, values in zip(("", "_low", "_high"), estimate, strict=True)
    }
    # A file is read away from the page, so it carries its own warnings, the gravest ahead of the numbers.
    caution = {"caution": ["not to be relied on" if is_unreliable(model, patient) else "" for patient in standing]}
    warning = checks_warning(model)
    words = {
        "eligibility": [_STATUS_WORDS[patient.status] for patient in standing],
        "reason": ["; ".join(patient.reasons) for patient in standing],
        "checks": warning[1] if warning else "",
        "control": model.profile.arms[0],
        "treated": model.profile.arms[1],
        "goal": f"{goal.direction} {scale.show(goal.value)}",
        "model": model.fingerprint,
    }
    results = caution | numbers | words
    return patients.rename(columns={name: f"{name} (input)" for name in results}).assign(**results)


def to_csv(table: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front. Numbers stay numbers."""
    safe = table.copy()
    for name in safe.select_dtypes(exclude=["number", "bool", "datetime"]):
        safe[name] = safe[name].astype(object).map(_as_text, na_action="ignore")
    # Quoted, since a spreadsheet that splits on semicolons would find new cells inside bare text.
    return safe.rename(columns=_as_text).to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC).encode("utf-8-sig")


def _as_text(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS) else value
