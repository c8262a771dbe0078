"""Fill in a set-up with what is safe, and with what follows from each choice."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeAlias

import pandas as pd

from och_core.building.follow_up.likely_columns import Likely
from och_core.clues import Survey, is_change
from och_core.clues.balance import FAR_BEYOND_CHANCE, chance_of_imbalance
from och_core.clues.dates import is_date
from och_core.domain.follow_up import suggest_event_values, unit_in_name
from och_core.domain.labels import find_column, label_key
from och_core.errors import InputError
from och_core.setup import SIDES, OutcomeColumns, OutcomeSetup, Side
from och_core.study import Setup
from och_core.suggesting.adjusters import offer_adjusters
from och_core.suggesting.covariates import offer_covariates
from och_core.suggesting.likely_outcomes import offer_baselines, offer_events, offer_outcomes
from och_core.suggesting.matching import counterpart, labels_in
from och_core.suggesting.offers import Offer, sure
from och_core.suggesting.treatments import arm_numbers, guess_arms, offer_treatments
from och_core.suggesting.visits import guess_patient, guess_visit_column, guess_visits

Table: TypeAlias = pd.DataFrame | Survey


def suggest(trial: Table, cohort: Table | None, outcome: str | None = None, *, treatment: str | None = None) -> Setup:
    """A set-up with what the two tables make plain. Whatever is unsure is left blank.

    Parameters
    ----------
    trial, cohort
        The two tables. The variable labels that `read_table` found are used too.
    outcome, treatment
        The trial's columns, if they are known. The other guesses follow from them.

    Returns
    -------
    Setup
        Its `needs()` lists what is still to be chosen.

    Raises
    ------
    InputError
        If the trial has no such column.
    """
    return Suggester(trial, cohort).setup(outcome, treatment)


class Suggester:
    """Looks at two tables once. Each method then returns a set-up with one choice and what safely follows from it."""

    def __init__(self, trial: Table, cohort: Table | None, *, randomised: bool = True) -> None:
        """Beside a trial's paper the cohort stands in for the trial, and is not `randomised`."""
        self._is_randomised = randomised
        self.trial = _survey(trial, "trial")
        self.cohort = None if cohort is None else _survey(cohort, "cohort")

    def setup(self, outcome: str | None = None, treatment: str | None = None) -> Setup:
        """All that is safe, from nothing or from these columns of the trial."""
        outcome, treatment = (
            None if name is None else find_column(self.trial.table, name, "trial").name for name in (outcome, treatment)
        )
        setup = Setup()
        for side, survey in zip(SIDES, filter(None, (self.trial, self.cohort)), strict=False):
            patient, visit = (
                None if name in (outcome, treatment) else name
                for name in (guess_patient(survey), guess_visit_column(survey))
            )
            setup = self.with_visit(setup.with_file(side, patient=patient), side, visit)
        treatments = offer_treatments(self.trial, randomised=self._is_randomised)
        offers = [offer for offer in treatments if offer.column not in (outcome, setup.trial.visit)]
        setup = self.with_treatment(setup, "trial", treatment or sure(offers))
        arms = setup.treatment if self._is_randomised else None
        outcomes = [offer for offer in offer_outcomes(self.trial, arms) if offer.column != setup.treatment]
        setup = self.with_outcome(setup, 0, outcome or sure(outcomes))
        setup = self.with_covariates(setup, [offer.column for offer in self.covariates(setup) if offer.sure])
        return replace(setup, adjust_for=tuple(offer.column for offer in self.adjusters(setup) if offer.sure))

    def with_treatment(self, setup: Setup, side: Side, column: str | None) -> Setup:
        """With its arms. The trial's choice carries over to the cohort."""
        survey = self.trial if side == "trial" else self.cohort
        like = (_only(setup.trial.control), _only(setup.trial.treated)) if side == "cohort" else None
        arms = guess_arms(survey, column, like) if survey is not None and column is not None else (None, None)
        control, treated = (() if label is None else (label,) for label in arms)
        setup = setup.with_file(side, treatment=column, control=control, treated=treated)
        if side == "trial" and column is not None:
            setup = self._with_legend(setup, column)
        theirs = self.cohort_treatment(column) if side == "trial" else None
        return setup if theirs is None else self.with_treatment(setup, "cohort", theirs)

    def with_visit(self, setup: Setup, side: Side, column: str | None) -> Setup:
        """With its visits before and after treatment."""
        survey = self.trial if side == "trial" else self.cohort
        like = (setup.trial.before, setup.trial.after) if side == "cohort" else None
        before, after = guess_visits(survey, column, like) if survey is not None and column else (None, None)
        return setup.with_file(side, visit=column, before=before, after=after)

    def with_outcome(self, setup: Setup, index: int, column: str | None) -> Setup:
        """With a fresh outcome at `index`, which may be one past the last: its columns in both files, and its name."""
        outcome = OutcomeSetup()
        if column is not None:
            ours = self.outcome_columns(setup, "trial", column)
            theirs = self.cohort_columns(setup, ours)
            if ours.is_change and theirs.column is not None and not theirs.is_change:
                ours = replace(ours, is_change=None)  # The files disagree, so the study should ask.
            name = "" if ours.event else self.trial[column].caption
            outcome = OutcomeSetup(ours, theirs, name=name)
        used = (outcome.trial.column, outcome.trial.event)
        setup = replace(
            setup,
            outcomes=(*setup.outcomes[:index], outcome, *setup.outcomes[index + 1 :]),
            covariates=tuple(name for name in setup.covariates if name not in used),
            adjust_for=tuple(n for n in setup.adjust_for if n not in (outcome.cohort.column, outcome.cohort.event)),
        )
        is_bare_change = any(columns.is_change and not columns.baseline for columns in (outcome.trial, outcome.cohort))
        return setup.with_outcome(index, current_score=setup.has_current_score(index) and not is_bare_change)

    def outcome_columns(
        self, setup: Setup, side: Side, column: str | None, beside: OutcomeColumns | None = None
    ) -> OutcomeColumns:
        """One file's outcome, with its baseline or its event column. The cohort's goes `beside` the trial's."""
        survey = self.trial if side == "trial" else self.cohort
        if survey is None or column is None:
            return OutcomeColumns()
        if event := sure(offer_events(survey, column)):
            return _timed(survey, column, event)
        if is_change(survey, column):
            # Beside a trial of scores, the baseline turns the change back into one, once the user has confirmed it.
            start = self.counterpart(beside.baseline) if beside and not beside.is_change else None
            return OutcomeColumns(column, start, is_change=None if start else True)
        file = setup.file(side)
        baseline = None if file.before else sure(offer_baselines(survey, column))
        if baseline in (file.treatment, file.visit) or (side == "trial" and self._is_moved(setup, baseline)):
            baseline = None
        return OutcomeColumns(column, baseline)

    def _is_moved(self, setup: Setup, name: str | None) -> bool:
        """Whether a column differs between the trial's arms, as nothing from before treatment does."""
        if name is None or name not in self.trial or not self._is_randomised:
            return False
        arms = arm_numbers(self.trial, setup.treatment)
        return chance_of_imbalance(self.trial[name], arms) < FAR_BEYOND_CHANCE

    def covariates(self, setup: Setup) -> list[Offer]:
        """The ranked offers, given the set-up's other roles."""
        taken = [setup.trial.patient, setup.trial.visit]
        taken += [name for one in setup.outcomes for name in (one.trial.column, one.trial.baseline, one.trial.event)]
        if setup.outcome is not None and setup.outcomes[0].current_score and setup.trial.before:
            taken.append(sure(offer_baselines(self.trial, setup.outcome)))  # It repeats the visit before treatment.
        taken += [name for one in setup.outcomes for name in (one.trial.start, one.trial.entry, one.trial.exposure)]
        roles = {"treatment": setup.treatment if self._is_randomised else None, "outcome": setup.outcome}
        return offer_covariates(
            self.trial, self.cohort, **roles, baseline=setup.baseline, taken=[*taken, setup.treatment]
        )

    def adjusters(self, setup: Setup) -> list[Offer]:
        """The cohort's own columns to adjust for, ranked."""
        return [] if self.cohort is None else offer_adjusters(setup, self.cohort, self.trial)

    def with_covariates(self, setup: Setup, names: Iterable[str]) -> Setup:
        """With these covariates. A new one gets its label, and the cohort's name for it."""
        names = tuple(names)
        for name in (name for name in names if name not in setup.covariates and name in self.trial):
            known, theirs = setup.column(name), self.counterpart(name)
            label, setup = known.label or self.trial[name].caption, self._with_legend(setup, name)
            setup = setup.with_column(name, cohort=known.cohort or (None if theirs == name else theirs), label=label)
        return replace(setup, covariates=names)

    def _with_legend(self, setup: Setup, name: str) -> Setup:
        names = tuple((str(code), means) for code, means in self.trial[name].legend.items())
        return setup.with_column(name, names=setup.column(name).names or names)

    def counterpart(self, name: str | None) -> str | None:
        """The cohort's column for one of the trial's."""
        return (
            None
            if name is None or name not in self.trial or self.cohort is None
            else counterpart(name, self.trial, self.cohort)
        )

    def cohort_treatment(self, column: str | None) -> str | None:
        """The like-named column, or the only one with the trial's worded arms, or the cohort's own plain one."""
        if column is None or column not in self.trial or self.cohort is None or self.counterpart(column):
            return self.counterpart(column)
        arms = {label_key(label) for label in labels_in(self.trial.table[column])} - {"0", "1"}
        alike = [
            other.name
            for other in self.cohort
            if other.kind == "category" and len(arms & {label_key(level) for level in other.levels}) >= 2
        ]
        own = sure(offer_treatments(self.cohort, randomised=False))
        return alike[0] if len(alike) == 1 else None if own in self.trial else own

    def cohort_columns(self, setup: Setup, ours: OutcomeColumns) -> OutcomeColumns:
        """Where the cohort has the trial's outcome."""
        column = self.counterpart(ours.column)
        if self.cohort is None or column is None:
            return OutcomeColumns()
        own = self.outcome_columns(setup, "cohort", column, ours)
        if ours.event:
            event = self.counterpart(ours.event) or own.event
            return _timed(self.cohort, column, event) if event else OutcomeColumns(column)
        if own.is_change or own.event or setup.cohort.before:
            return OutcomeColumns(column, is_change=own.is_change)
        baseline = self.counterpart(ours.baseline) or own.baseline
        like = None if baseline is None else counterpart(baseline, self.cohort, self.trial)
        return OutcomeColumns(column, None if ours.baseline is None and self._is_moved(setup, like) else baseline)


def _survey(table: Table, where: str) -> Survey:
    if isinstance(table, Survey):
        return table
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"The {where} must be a table (DataFrame). Read its file with read_table.")
    return Survey(table)


def _timed(survey: Survey, column: str, event: str) -> OutcomeColumns:
    """With the start of a date, if only one column can be meant."""
    unit = "days" if is_date(survey[column]) else unit_in_name(column) or unit_in_name(survey[column].label)
    values = () if event == column else suggest_event_values(survey.table[event])
    columns = OutcomeColumns(column, event=event, event_values=values, time_unit=unit)
    return replace(columns, start=Likely(survey, Setup(outcomes=(OutcomeSetup(columns),)), "trial", 0).plain_start)


def _only(labels: tuple[str, ...]) -> str | None:
    return labels[0] if len(labels) == 1 else None
