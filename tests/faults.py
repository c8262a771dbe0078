"""Synthetic files, kept as registries keep them, that once gave a wrong result. Most have a clean twin."""

import io
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from och_core import Goal

_ARCHIVE = Path(__file__).parent / "data" / "registry_faults.zip"


def file(name):
    """The name and content of a file such as "competing_trial"."""
    with zipfile.ZipFile(_ARCHIVE) as archive:
        return f"{name}.csv", archive.read(f"{name}.csv")


def table(name):
    return pd.read_csv(io.BytesIO(file(name)[1]))


FIGURES = {
    "effect": lambda model, at: model.effect(at(55))[0],
    "margin": lambda model, at: (model.effect_interval(at(55))[1] - model.effect(at(55)))[0],
    "holds zero": lambda model, at: abs(FIGURES["effect"](model, at)) < FIGURES["margin"](model, at),
    "alive": lambda model, at: model.survival(at(55)).control[0, -1],
    "risk at 80": lambda model, at: 1 - model.survival(at(80)).control[0, -1],
    "no cost": lambda model, at: [chance.value[0] for chance in model.chance(at(55), Goal("at most", 0))],
}
_TTE = {"effect": (0.14, 0.02), "alive": (0.56, 0.03)}
# The planted truth or the clean twin's figure, and how near it must be. The patient is a woman of 55.
RIGHT = {
    **dict.fromkeys(("tte", "dates_iso", "dates_early", "periods_anonymous", "periods_subject", "adtte"), _TTE),
    **{name: {"effect": (0.05, 0.01)} for name in ("rare_blank_time", "rare_blank_event")},
    **{name: {"margin": (2.4, 0.2)} for name in ("imputed_spss", "imputed_mice")},  # Of the original rows.
    "even_blank_time": {"alive": (0.89, 0.01)},
    "dropout_censorship": {"effect": (0.18, 0.02)},
    "two_events_long": {"effect": (0.03, 0.02)},
    "competing": {"risk at 80": (0.48, 0.06)},
    "entry": {"effect": (0, 0.03)},
    "composite_bands": {"effect": (0.21, 0.015), "risk at 80": (0.89, 0.02)},
    "freq": {"effect": (0.30, 0.01)},
    "cluster": {"holds zero": (True, 0)},
    "overlap_clean": {"effect": (-4.2, 0.2), "margin": (1.8, 0.1)},
    "late_baseline": {"effect": (7, 1.5)},
    "exposure": {"holds zero": (True, 0)},
    "age": {"effect": (-4.9, 0.1)},
    "cost": {"no cost": ([0.40, 0.60], 0.08)},
    "harm_none": _TTE,
    "words": {"effect": (0.30, 0.05)},
}


def assert_right(name, model):
    """However the set-up was reached: in Python, by the command or on the page."""

    def woman(age):
        return dict(zip((covariate.name for covariate in model.profile.covariates), (age, "F", "20-50"), strict=False))

    found = {figure: FIGURES[figure](model, woman) for figure in RIGHT[name]}
    expected = {figure: pytest.approx(value, abs=within) for figure, (value, within) in RIGHT[name].items()}
    assert found == expected, f"{name} gives {found}"
