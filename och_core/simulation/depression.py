"""A simulated depression study on a 0 to 27 score, with a side effect. Both true effects are known."""

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr

from och_core.arrays import Floats

ARMS = ("Drug A", "Drug B")
TRUE_WEIGHTS = (0.5, 0.7)
_NOISE_SD = 2.2
_HIGHEST = 27
# In the very old: points per SD of ill health, and the log odds per SD by which doctors hold Drug B back.
_ILL_HEALTH_POINTS, _RELUCTANCE = 2.4, 1.6
# The frailty score correlates so with ill health. As in a real registry, doctors see more than is written down.
_RECORDED = 0.8


def simulate_depression(
    seed: int, trial_size: int = 500, cohort_size: int = 4_000
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A trial of those up to 65 years and 14 drinks a week, and a cohort of everyone.

    In the cohort, doctors gave each drug only to patients who respond to it, which the trial can correct. Among the
    old they also kept Drug B for the fitter, which it cannot. Only the cohort records `frailty`, from 1 to 9.
    """
    rng, health_rng = np.random.default_rng(seed), np.random.default_rng([seed, 1])
    ill_in_trial, ill = health_rng.normal(size=trial_size), health_rng.normal(size=cohort_size)
    trial = _patients(rng, 4 * trial_size).query("age <= 65 and drinks_per_week <= 14").head(trial_size)
    trial = _treat(rng, trial.reset_index(drop=True), rng.permutation(trial_size) % 2, TRUE_WEIGHTS, ill_in_trial)
    cohort = _patients(rng, cohort_size)
    old = _how_old(cohort)
    on_new_drug = rng.random(cohort_size) < expit((55 - cohort["age"].to_numpy()) / 40 - _RELUCTANCE * old * ill)
    cohort = _treat(rng, cohort, on_new_drug.astype(int), (1.0, 1.0), ill)
    noted = health_rng.normal(_RECORDED * ill, np.sqrt(1 - _RECORDED**2))
    frailty = np.clip(np.round(2.5 + 2.5 * old + (0.7 + old) * noted), 1, 9).astype(int)
    return _with_dizziness(rng, trial), _with_dizziness(rng, cohort).assign(frailty=frailty)


def true_effect(patients: pd.DataFrame) -> Floats:
    """Drug B minus Drug A, in points at week 12."""
    sd = np.hypot(_NOISE_SD, _ILL_HEALTH_POINTS * _how_old(patients))
    unchanged = _mean_score(patients["score_week_0"].to_numpy(dtype=float), sd)
    control, treated = (
        w * (_mean_score(_if_responding(patients, arm), sd) - unchanged) for arm, w in enumerate(TRUE_WEIGHTS)
    )
    return treated - control


def true_harm(patients: pd.DataFrame) -> Floats:
    """Drug B minus Drug A, in the chance of dizziness."""
    return _chance_of_dizziness(patients, 1) - _chance_of_dizziness(patients, 0)


def _chance_of_dizziness(patients: pd.DataFrame, arm: int | np.ndarray) -> Floats:
    """About one in ten on Drug A at any age. On Drug B it is as rare in the young, and four in ten at 80."""
    years = patients["age"].to_numpy(dtype=float) - 45
    return expit(-2.3 + 0.01 * years + arm * (0.6 + 0.03 * years))


def _with_dizziness(rng: np.random.Generator, patients: pd.DataFrame) -> pd.DataFrame:
    chance = _chance_of_dizziness(patients, (patients["treatment"] == ARMS[1]).to_numpy())
    return patients.assign(dizziness=np.where(rng.random(len(patients)) < chance, "Yes", "No"))


def _patients(rng: np.random.Generator, count: int) -> pd.DataFrame:
    anxious = rng.random(count) < 0.4
    return pd.DataFrame(
        {
            "age": np.round(18 + 70 * rng.beta(1.4, 1.6, count)).astype(int),
            "drinks_per_week": np.round(42 * rng.beta(0.8, 2.2, count)).astype(int),
            "sex": rng.choice(["Female", "Male"], count, p=[0.6, 0.4]),
            "anxiety": np.where(anxious, "Yes", "No"),
            "score_week_0": np.round(9 + 17 * rng.beta(2.2, 2.6, count) + anxious).astype(int),
        }
    )


def _how_old(patients: pd.DataFrame) -> Floats:
    """From 0 in the young to 1 in the very old, in whom general health decides much."""
    return expit((patients["age"].to_numpy(dtype=float) - 68) / 3)


def _if_responding(patients: pd.DataFrame, arm: int) -> Floats:
    """Drug A takes about half off the score. Drug B does more, but less with age and with drink."""
    age, drinks, score = (patients[name].to_numpy(dtype=float) for name in ("age", "drinks_per_week", "score_week_0"))
    anxious = (patients["anxiety"] == "Yes").to_numpy()
    relief = 0.72 - 0.42 * expit((age - 62) / 9) - 0.007 * drinks if arm else 0.5 - 0.08 * anxious
    return score * (1 - relief)


def _treat(
    rng: np.random.Generator, patients: pd.DataFrame, arm: np.ndarray, responding: tuple[float, float], ill: Floats
) -> pd.DataFrame:
    responds = rng.random(len(arm)) < np.take(responding, arm)
    level = np.where(responds, np.choose(arm, [_if_responding(patients, t) for t in (0, 1)]), patients["score_week_0"])
    level = level + _ILL_HEALTH_POINTS * _how_old(patients) * ill
    score = np.clip(np.round(rng.normal(level, _NOISE_SD)), 0, _HIGHEST).astype(int)
    return patients.assign(treatment=np.take(ARMS, arm), score_week_12=score)


def _mean_score(level: Floats, sd: Floats) -> Floats:
    """After noise, rounding and the scale's ends: the sum of the chances of passing each half point."""
    return ndtr((level[:, None] - np.arange(_HIGHEST) - 0.5) / sd[:, None]).sum(axis=1)
