"""Warnings about input that reads cleanly but is probably wrong."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches

import numpy as np
import pandas as pd
from scipy.stats import fisher_exact

from och_core.arrays import Floats, subsample
from och_core.errors import quoted
from och_core.limits import MAX_CATEGORIES
from och_core.study.covariates import Covariate
from och_core.study.labels import label_key
from och_core.study.numbers import holds_dates
from och_core.study.outcome import Scale
from och_core.study.profile import Flow
from och_core.study.records import Records
from och_core.study.roles import Roles, Source

_IDENTIFIER_NAME = re.compile(
    r"(?i:(^|[\W_])(id|pid|mrn|usubjid|subjid|pidnum|patid|ptid|identifier)$"
    r"|^(patient|subject|record|participant|study)([\W_]*(id|no|nr|num|number))?$)|[a-z]I[Dd]$"
)
_SMALL_ARM = 20


def is_identifier_name(name: object) -> bool:
    return bool(_IDENTIFIER_NAME.search(str(name).strip()))


def looks_like_identifier(column: pd.Series) -> bool:
    """By its name, or because it numbers the rows."""
    if is_identifier_name(column.name):
        return True
    if len(column) < 30 or not pd.api.types.is_integer_dtype(column) or not column.is_unique:
        return False
    return bool(column.max() - column.min() < 1.5 * len(column))


def about_columns(source: Source, roles: Roles) -> Iterator[str]:
    """Identifiers or dates as covariates, repeated patients, and questions that the reader left open."""
    for name in roles.covariates:
        column = source.column(name)
        if holds_dates(column):
            yield f"'{name}' is a date, and is read as a calendar year. An age or a duration is safer."
        elif looks_like_identifier(column):
            yield f"'{name}' looks like an identifier, which says nothing about a patient. Do not use it."
    if not source.has(roles.patient):
        for name, column in source.table.items():
            if is_identifier_name(name) and 0.1 * len(column) < column.nunique() < column.count():
                yield (
                    f"The {source.where} repeats values of '{name}'. If it identifies patients, name it as "
                    "the patient identifier, so that each is counted once."
                )
    yield from _misspelled_arms(source, roles)
    names = (roles.treatment, roles.outcome, roles.baseline, *roles.covariates)
    used = {"", *(source.column(name).name for name in names if name and source.has(name))}
    for name, question in source.table.attrs.get("questions", {}).items():
        if name in used:
            yield f"In the {source.where}: {question}"


def _misspelled_arms(source: Source, roles: Roles) -> Iterator[str]:
    """Labels that are left out as another arm, though they look like a slip for one of the two."""
    counts = source.column(roles.treatment).value_counts()
    chosen = [label_key(arm) for arm in source.arms]
    for label, count in counts[counts.between(1, 0.1 * counts.max())].head(MAX_CATEGORIES).items():
        if label_key(label) not in chosen and get_close_matches(label_key(label), chosen, cutoff=0.75):
            yield f"The {source.where}'s {count:,} rows with the arm '{label}' are left out. Is that a slip?"


def about_values(trial: Records, cohort: Records, covariates: Sequence[Covariate], name: str) -> Iterator[str]:
    """Different units, one-sided categories, and rows that occur twice."""
    for j, covariate in enumerate(covariates):
        in_trial, in_cohort = trial.values[:, j], cohort.values[:, j]
        if covariate.is_numeric:
            yield from _different_units(covariate.name, in_trial, in_cohort)
            continue
        for where, has, lacks in (("trial", in_trial, in_cohort), ("cohort", in_cohort, in_trial)):
            if only := [covariate.show(code) for code in np.setdiff1d(has, lacks) if not np.isnan(code)]:
                yield (
                    f"Only the {where} has {quoted(only)} in '{covariate.name}'. If the other file spells "
                    "it differently, match the labels; if the trial excluded these patients, add a rule."
                )
    yield from _different_units(name, trial.after, cohort.after)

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


def _different_units(name: str, trial: Floats, cohort: Floats) -> Iterator[str]:
    codes = [np.unique(values[~np.isnan(values)]) for values in (trial, cohort)]
    if not (len(codes[0]) and len(codes[1])):
        return
    if len(codes[0]) == len(codes[1]) == 2 and not np.array_equal(codes[0], codes[1]):
        yield (
            f"'{name}' is coded {codes[0][0]:g} and {codes[0][1]:g} in the trial, but {codes[1][0]:g} and "
            f"{codes[1][1]:g} in the cohort. If they mean the same, match the labels or use the same codes."
        )
    (low_t, mid_t, high_t), (low_c, mid_c, high_c) = (np.nanpercentile(v, [15, 50, 85]) for v in (trial, cohort))
    apart = low_t > high_c or low_c > high_t
    # A ratio means something only for quantities that stay clear of zero.
    if apart and min(low_t, low_c) > 0 and max(mid_t / mid_c, mid_c / mid_t) > 1.7:
        yield (
            f"'{name}' is typically {mid_t:.4g} in the trial but {mid_c:.4g} in the cohort. If the two files "
            "use different units, convert one of them."
        )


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
    if np.ptp(shares) > 0.1 and fisher_exact([flow.missing_outcome, flow.analysed]).pvalue < 0.1:
        yield (
            f"In the {where}, the outcome is missing much more in one arm: for {shares[0]:.0%} on {arms[0]} "
            f"and {shares[1]:.0%} on {arms[1]}. If patients left because of how they fared, the effect is "
            "biased. Find out why they are missing."
        )


def describe_losses(where: str, flow: Flow, arms: tuple[str, str]) -> Iterator[str]:
    """Everyone who was left out or filled in, per arm."""
    if flow.other_arm:
        yield f"{flow.other_arm:,} patients of the {where} had another treatment, or both, and are left out."
    if flow.no_arm:
        yield f"{flow.no_arm:,} patients of the {where} have no treatment recorded and are left out."
    for counts, what in (
        (flow.missing_outcome, "have a missing outcome after treatment, so they cannot show the effect"),
        (flow.missing_baseline, "have a missing baseline; their outcome after treatment is used"),
        (flow.missing_covariate, "have a missing covariate, which is filled in from the cohort"),
    ):
        if any(counts):
            yield f"In the {where}, {counts[0]:,} patients on {arms[0]} and {counts[1]:,} on {arms[1]} {what}."
