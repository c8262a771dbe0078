"""How each of the cohort's own columns goes with treatment and outcome, and whether it seems to follow from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from och_core.arrays import Floats, Ints, subsample
from och_core.building.arms import read_arms
from och_core.building.gathering import read_visits
from och_core.building.sources import Source
from och_core.clues import Survey
from och_core.clues.aftermath import named_as_aftermath
from och_core.clues.associations import Given, features
from och_core.clues.balance import FAR_BEYOND_CHANCE, chance_of_imbalance
from och_core.clues.column import Column
from och_core.domain.labels import matching_columns
from och_core.once import once

_MOST_PATIENTS = 10_000
# Nothing that is known beforehand foretells a treatment or an outcome as well as these correlations.
_DECIDES = 0.85
_REPEATS_OUTCOME = 0.85
_BLANK_WITH_OUTCOME = 0.6
# A column is one-sided if this many in one arm, and this share of it, have what next to nobody in the other has.
_ONE_SIDED_COUNT, _ONE_SIDED_SHARE = 30, 0.15


@dataclass(frozen=True)
class Ties:
    """A column's correlations, given the covariates; and why it seems `later` than treatment, if it does."""

    with_treatment: float
    with_outcome: float
    treated_have_more: bool
    later: str

    @property
    def decides_treatment(self) -> bool:
        return self.with_treatment > _DECIDES


class Registry:
    """A sample of the cohort's patients, one row each. Its arms must have been chosen; the rest need not."""

    def __init__(self, cohort: Source) -> None:
        self.source = cohort
        self.survey, self._arms = _patients(cohort)
        setup, columns = cohort.setup, cohort.columns
        known = self._features(columns.baseline, *(setup.name_in("cohort", name) for name in setup.covariates))
        outcomes = [own for own in map(self.get, (columns.column, columns.event)) if own]
        self._arm = 1.0 * (self._arms == 1)[:, None]
        self.given = Given(self._arms >= 0, known)
        self._given_arm = [
            (Given((self._arms >= 0) & (own.codes >= 0), [*known, self._arm]), features(own)) for own in outcomes
        ]

    def get(self, name: str | None) -> Column | None:
        return _get(self.survey, name)

    def _features(self, *names: str | None) -> list[Floats]:
        return [features(column) for column in map(self.get, names) if column]

    def ties(self, column: Column) -> Ties:
        own = features(column)
        with_outcome = self._with_outcome(own)
        later = named_as_aftermath(self.survey, column) or self._in_trial(column.name) or self._one_sided(column)
        if not later and with_outcome > _REPEATS_OUTCOME:
            later = "it all but repeats the outcome"
        if not later and self._with_outcome(own[:, -1:]) > _BLANK_WITH_OUTCOME:
            later = "whether it is blank follows the outcome"
        slope, _ = self.given.slope(own[:, 0], self._arm[:, 0])
        return Ties(self.given.correlation(own, self._arm), with_outcome, slope > 0, later)

    def _with_outcome(self, own: Floats) -> float:
        return max((given.correlation(own, outcome) for given, outcome in self._given_arm), default=0.0)

    def _one_sided(self, column: Column) -> str:
        """As a dose or a drug's own side effect is. A contraindication looks alike, but among the untreated."""
        untreated, treated = (column.codes[self._arms == arm] for arm in (0, 1))
        if len(untreated) < _ONE_SIDED_COUNT:
            return ""
        usual = np.bincount(untreated + 1).argmax() - 1
        others = np.sum(treated != usual)
        is_many = others >= max(_ONE_SIDED_COUNT, _ONE_SIDED_SHARE * len(treated))
        return "it varies only among the treated" if is_many and np.mean(untreated != usual) < 0.002 else ""

    def _in_trial(self, name: Any) -> str:
        column = self._trial and _get(self._trial[0], name)
        if self._trial and column and chance_of_imbalance(column, self._trial[1]) < FAR_BEYOND_CHANCE:
            return "in the trial it differs between the arms far beyond chance"
        return ""

    @once
    def _trial(self) -> tuple[Survey, Ints] | None:
        setup, tables = self.source.setup, self.source.tables
        if setup.published or "trial" not in tables or not (setup.trial.control and setup.trial.treated):
            return None
        return _patients(Source.open(setup, tables, "trial", self.source.index))


def _get(survey: Survey, name: Any) -> Column | None:
    return None if name is None else next((survey[own] for own in matching_columns(survey.table, name)), None)


def _patients(source: Source) -> tuple[Survey, Ints]:
    """The rows after treatment, with each patient's values from before where there are any; and their arms."""
    table, file, arms = source.prepared(), source.file, read_arms(source)
    visits = read_visits(source) if file.after or source.columns.after else np.ones(len(table))
    rows = np.flatnonzero(visits == 1)
    patients = pd.factorize(source.column(file.patient))[0] if file.patient else np.arange(len(table))
    rows = rows[np.sort(np.unique(patients[rows], return_index=True)[1])]
    rows = rows[subsample(len(rows), _MOST_PATIENTS)]
    sample, arms, earlier = table.iloc[rows], pd.Series(arms), np.flatnonzero(visits == 0)
    if file.patient and len(earlier):
        first = pd.Series(earlier).groupby(patients[earlier]).first().reindex(patients[rows]).to_numpy()
        before = table.iloc[np.where(np.isnan(first), rows, first).astype(int)].set_axis(sample.index)
        outcome = matching_columns(table, source.columns.column or "")
        filled = before.where(before.notna(), sample)
        filled[outcome] = sample[outcome]
        sample, arms = filled, arms.groupby(patients).transform("first")
    chosen = arms.to_numpy()[rows]
    return Survey(sample), np.where(np.isin(chosen, (0, 1)), chosen, -1).astype(int)
