"""Summarise a trial's rows as its paper would, to try a fit from the paper beside one from the rows."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri, stdtrit

from och_core.arrays import Floats
from och_core.domain.covariates import Covariate
from och_core.domain.records import Sample
from och_core.setup.mirroring import result_name
from och_core.setup.published import PublishedTrial, Result
from och_core.study import Study


def summarise(study: Study, lines: Sequence[str], citation: str = "") -> PublishedTrial:
    """The rounded figures of the patients analysed, for every outcome. `lines` name covariates or the baseline."""
    profile, trial = study.profile, study.trial
    table_one: dict[str, str | dict[str, str]] = {}
    for name in lines:
        if (j := profile.position(name)) is None:
            table_one[name] = _mean_and_sd(trial.before)
        else:
            table_one[name] = _line(profile.covariates[j], trial.values[:, j])
    studies = (study, *study.others)
    patients = tuple(np.max([each.profile.trial_flow.analysed for each in studies], axis=0))
    results = {result_name(study.setup.outcomes, index): _result(each, patients) for index, each in enumerate(studies)}
    return PublishedTrial(patients, table_one, results, citation)


def _line(covariate: Covariate, values: Floats) -> str | dict[str, str]:
    if covariate.is_numeric:
        return _mean_and_sd(values)
    known = values[~np.isnan(values)]
    return {level: f"{np.mean(known == at):.0%}" for at, level in enumerate(covariate.codes or covariate.levels)}


def _decimals(sd: float) -> int:
    """So that the SD has two figures, and a score at least one decimal."""
    return max(1 - int(np.floor(np.log10(sd or 1))), int(sd < 100))


def _mean_and_sd(values: Floats) -> str:
    sd = float(np.nanstd(values, ddof=1))
    return f"{np.nanmean(values):.{_decimals(sd)}f} ({sd:.{_decimals(sd)}f})"


def _result(study: Study, patients: tuple[int, ...]) -> Result:
    profile, trial, plain = study.profile, study.trial, study.unadjusted
    analysed = None if profile.trial_flow.analysed == patients else profile.trial_flow.analysed
    if follow_up := profile.follow_up:
        shares = [f"{arm.mean:.1%}" for arm in (plain.control, plain.treated)]
        ratio = _hazard_ratio(trial, follow_up.horizon)
        time = follow_up.as_entered(follow_up.horizon)
        return Result(event_free=shares, time=time, hazard_ratio=ratio, patients=analysed)
    if profile.scale.type == "binary":
        return Result(events=(plain.control.count, plain.treated.count), patients=analysed)
    means = [_mean_and_sd(trial.after[trial.has_after(arm)]) for arm in (0, 1)]
    return Result(means=means, difference=_difference(trial), is_change=profile.scale.is_change, patients=analysed)


def _difference(trial: Sample) -> str:
    """Adjusted for the baseline, if everyone has one."""
    design = np.column_stack([trial.arm, np.ones(len(trial)), *[trial.before] * bool(trial.has_before.all())])
    coefficients, _, rank, _ = np.linalg.lstsq(design, trial.after)
    freedom = len(trial) - rank
    variance = np.sum((trial.after - design @ coefficients) ** 2) / freedom * np.linalg.pinv(design.T @ design)[0, 0]
    margin = float(stdtrit(freedom, 0.975) * np.sqrt(variance))
    return _with_interval(coefficients[0] + margin * np.array([0, -1, 1]), _decimals(margin))


def _hazard_ratio(trial: Sample, horizon: float) -> str:
    """Cox's, with Breslow's rule for ties, over follow-up to the horizon. A competing event ends follow-up."""
    ended = (trial.event == 1) & (trial.after <= horizon)
    entry = np.full(len(trial), -np.inf) if trial.entry is None else trial.entry
    control, treated = (
        np.searchsorted(np.sort(entry[rows]), trial.after[ended])
        - np.searchsorted(np.sort(trial.after[rows]), trial.after[ended])
        for rows in (trial.arm == 0, trial.arm == 1)
    )

    def expected(log_ratio: float) -> Floats:
        return treated / (treated + control * np.exp(-log_ratio))

    estimate = brentq(lambda log_ratio: np.sum(trial.arm[ended] - expected(log_ratio)), -10, 10)
    margin = ndtri(0.975) / np.sqrt(np.sum(expected(estimate) * (1 - expected(estimate))))
    return _with_interval(np.exp(estimate + margin * np.array([0, -1, 1])), 2)


def _with_interval(figures: Floats, decimals: int) -> str:
    return "{} ({} to {})".format(*(f"{figure:.{decimals}f}" for figure in figures))
