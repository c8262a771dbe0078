"""A fitted study: its answers for patients, its checks, and its file."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from och_core.arrays import Floats
from och_core.checks.confirmation import Witness, signs, verdicts
from och_core.checks.evidence import Evidence
from och_core.checks.paper import for_paper_method
from och_core.checks.rewording import reword_evidence
from och_core.checks.tipping import tipping_points
from och_core.domain.profile import Eligibility, Patients, Profile
from och_core.domain.results import Chances, Densities, Estimate, Goal, Verdicts
from och_core.domain.sliders import Sliders
from och_core.errors import InputError, InputWarning, PrivacyWarning
from och_core.estimators.answering import Answer, Inquiry, Summary
from och_core.estimators.base import Estimator, Progress
from och_core.estimators.paper.estimator import PaperEstimator
from och_core.estimators.survival.estimator import SurvivalEstimator
from och_core.estimators.survival.survival_curves import Survival
from och_core.limits import MAX_OUTCOMES
from och_core.once import once
from och_core.reading.declarations import open_questions
from och_core.storage import archive
from och_core.storage.contents import PATIENTS_WARNING, Contents, FittedOutcome
from och_core.study import Setup
from och_core.writing import write_atomically

__all__ = ["OUTDATED", "Answer", "Model", "Progress", "combine"]

OUTDATED = "An earlier release fitted this study. Fitting it again would improve its answers and its checks."


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A fitted model. Make one with `fit` or `load`.

    `patients` is a table with a column for each covariate, or one patient as a mapping. Other
    columns are ignored. A blank value means unknown: the answer then averages over the cohort's
    patients who are alike in the known values, and its interval is wider.

    In a study of several outcomes it answers for the first, and `outcomes` has a model for each.
    `setup` makes the study again from its two files. `is_outdated` marks a fit by an earlier
    release's method, which fitting again would improve.
    """

    estimator: Estimator
    checks: Callable[[], Evidence] | None
    others: tuple["Model", ...] = ()
    setup: Setup | None = None
    is_outdated: bool = False
    trial_alone: Estimator | None = None
    # The file that it was opened from, and its fingerprint. A model that is derived from it has none.
    _opened: tuple[bytes, str] | None = field(default=None, init=False)

    @classmethod
    def from_bytes(cls, content: bytes) -> "Model":
        """For `load`, which turns whatever this raises into a refusal."""
        contents, fingerprint = archive.unpack(content)
        setup = None if contents.setup is None else Setup.from_toml(contents.setup)
        model = combine([_restored(outcome) for outcome in contents.outcomes], setup)
        object.__setattr__(model, "_opened", (content, fingerprint))
        return model

    def __repr__(self) -> str:
        names = ", ".join(outcome.profile.outcome.name for outcome in self.outcomes)
        return f"<Model of {names}, by the method '{self.method}'.{f' {OUTDATED}' * self.is_outdated}>"

    @property
    def method(self) -> str:
        return self.estimator.method

    @property
    def profile(self) -> Profile:
        return self.estimator.profile

    @once
    def evidence(self) -> Evidence:
        """The checks of this study. They run when first asked for."""
        if self.checks is None:
            raise InputError(
                f"Only the trial recorded '{self.profile.outcome.name}', so there is no cohort to check it against."
            )
        if isinstance(self.estimator, PaperEstimator):
            return for_paper_method(self.checks(), self.estimator)
        return self.checks()

    @property
    def weights(self) -> tuple[float, float] | None:
        """The hull's weights for control and treated, or None for a method that has no hull."""
        return self.estimator.weights

    @property
    def density_origin(self) -> str:
        """How the densities are made, in words."""
        return self.estimator.density_origin

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.estimator.warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """Who was left out or filled in, and whether to fit again."""
        return (*self.profile.notes, *[OUTDATED] * self.is_outdated)

    @once
    def outcomes(self) -> tuple["Model", ...]:
        """A model for each outcome, this one's first."""
        return (replace(self, others=(), setup=None), *self.others) if self.others else (self,)

    @once
    def sliders(self) -> Sliders:
        """What must be known of a patient to answer for every outcome."""
        return Sliders.of(outcome.profile for outcome in self.outcomes)

    def effect(self, patients: Patients) -> Floats:
        """Treated minus control, in the outcome's units, for each patient."""
        return self._inquiry(patients).averaged(self.estimator.effect)

    def effect_interval(self, patients: Patients, level: float = 0.95) -> tuple[Floats, Floats]:
        """Lower and upper limits of the average effect in patients like these."""
        estimate = self.effect_estimate(patients, level)
        return estimate.low, estimate.high

    def effect_estimate(self, patients: Patients, level: float = 0.95) -> Estimate:
        """The effect together with its interval."""
        return self._inquiry(patients).effect(level)

    def verdict(self, patients: Patients, goal: Goal | None = None, level: float = 0.95) -> Verdicts:
        """Which way the effect clearly goes, or the chance of a `goal`, and whether the trial shows so too."""
        inquiry = self._inquiry(patients)
        difference = inquiry.chances(goal, level).difference if goal else inquiry.effect(level)
        return self.verdict_on(difference, inquiry.values, goal, level)

    def verdict_on(
        self, difference: Estimate, values: Floats, goal: Goal | None = None, level: float = 0.95
    ) -> Verdicts:
        """`verdict`, for a difference that is at hand. `values` are the patients', as `profile.read` gives them."""
        return verdicts(difference, self._signs_in_trial(difference, values, goal, level))

    def adjustment(self, patients: Patients) -> Floats:
        """How far adjusting for the cohort's own columns moved each patient's effect. NaN if there are none."""
        return self._inquiry(patients).averaged(self.estimator.adjustment)

    def densities(self, patients: Patients) -> Densities:
        """Each patient's outcome densities under both treatments, with their components."""
        return self._inquiry(patients).densities()

    def chance(self, patients: Patients, goal: Goal, level: float = 0.95) -> Chances:
        """The chance of reaching `goal` on each treatment, with its interval."""
        return self._inquiry(patients).chances(goal, level)

    def single_source_effects(self, patients: Patients) -> tuple[Floats, Floats]:
        """For comparison: the effect from the trial alone (linear in each arm), and from the cohort alone."""
        effects = self._inquiry(patients).averaged(self._single_sources)
        return effects[:, 0], effects[:, 1]

    def survival(self, patients: Patients, times: ArrayLike | None = None, level: float = 0.95) -> Survival:
        """For a time to an event: both treatments' curves, at `times` or else from zero to the horizon."""
        return self._in_time().survival(self._inquiry(patients).values, times, level)

    def at_time(self, time: float) -> "Model":
        """For a time to an event: the same outcome's model, answering at an earlier time than the horizon."""
        earlier, alone = self._in_time().at_time(time), self.trial_alone
        alone = alone.at_time(time) if isinstance(alone, SurvivalEstimator) else alone
        return replace(self, estimator=earlier, trial_alone=alone, others=(), setup=None)

    def eligibility(self, patients: Patients) -> list[Eligibility]:
        """Whether each patient would have been in the trial, and whether the cohort has anyone alike."""
        return self._inquiry(patients).eligibility()

    def tipping_point(self, patients: Patients, level: float = 0.95) -> Floats:
        """How much more the cohort must flatter the favoured treatment before each patient's verdict is lost.

        In the outcome's units; NaN for a patient who is not excluded or has no clear verdict. Compare it
        with `evidence.bias`, which the trial did find.
        """
        inquiry = self._inquiry(patients)
        return tipping_points(self, inquiry.effect(level), inquiry.eligibility())

    def summary(
        self, patients: Patients, goal: Goal, level: float = 0.95, progress: Callable[[float], object] | None = None
    ) -> Summary:
        """`answer` without the densities, for long lists. `progress` is called with the share that is done."""
        return self._inquiry(patients).summary(goal, level, progress)

    def answer(self, patients: Patients, goal: Goal, level: float = 0.95) -> Answer:
        """Effect, densities, chances and eligibility in one pass."""
        return self._inquiry(patients).answer(goal, level)

    def effect_coefficients(self) -> Floats:
        """For one of the paper's methods, the fitted coefficient of each term in its definition."""
        if not isinstance(self.estimator, PaperEstimator):
            raise InputError("Only the paper's methods are sums of a few terms. Fit one of them, such as och2.")
        return self.estimator.effect_coefficients()

    def reworded(self, setup: Setup) -> "Model":
        """The same fit under the words of `setup`, which must differ from this study's in nothing else."""
        keys = [[each.fit_key(i) for i in range(len(each.outcomes))] for each in (setup, self.setup or setup)]
        if keys[0] != keys[1] or len(setup.outcomes) != len(self.outcomes):
            raise InputError("This set-up differs from the study's in more than its words. Fit the study again.")
        outcomes = [each._with_profile(setup.reword(each.profile, i)) for i, each in enumerate(self.outcomes)]
        return combine(outcomes, self.setup and setup)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a study file, which `load` opens."""
        if self.contents.holds_patients:
            warnings.warn(PATIENTS_WARNING, PrivacyWarning, stacklevel=2)
        write_atomically(Path(path), self.to_bytes())

    def to_bytes(self) -> bytes:
        """The study file. The same model always gives the same bytes, and an opened one those that it came from."""
        return self._opened[0] if self._opened else archive.pack(self.contents)

    @once
    def fingerprint(self) -> str:
        """A short digest of the model, its labels and its checks. Saving and opening keep it."""
        return self._opened[1] if self._opened else archive.fingerprint(self.contents)

    @property
    def contents(self) -> Contents:
        """What the study file holds."""
        outcomes = (
            FittedOutcome.of(m.estimator, m.checks and m.checks(), m.is_outdated, m.trial_alone) for m in self.outcomes
        )
        return Contents(self.setup.to_toml() if self.setup else None, tuple(outcomes))

    def _signs_in_trial(self, difference: Estimate, values: Floats, goal: Goal | None, level: float) -> np.ndarray:
        if self.profile.trial_only:
            return signs(difference)
        if self.trial_alone:
            return Witness(self.trial_alone).signs(values, goal, level)
        # A file of an earlier release knows only the whole trial's effect.
        found = [each.trial_only for each in self.evidence.comparisons if each.group == "eligible"]
        sign = sum((effect.low > 0) - (effect.high < 0) for effect in found)
        return np.full(len(values), -sign if goal and goal.direction == "at most" else sign)

    def _in_time(self) -> SurvivalEstimator:
        if not isinstance(self.estimator, SurvivalEstimator):
            raise InputError(
                f"The outcome '{self.profile.outcome.name}' is not a time to an event. Use `densities`, or fit a "
                "study that has an event column."
            )
        return self.estimator

    def _single_sources(self, x: Floats) -> Floats:
        if survival := self.evidence.survival:
            return survival.single_sources(x, self._in_time().time)
        assert self.evidence.single_sources
        return self.evidence.single_sources.at(x)

    def _with_profile(self, profile: Profile) -> "Model":
        checks, old = self.checks, self.profile
        reworded = cache(lambda: reword_evidence(checks(), old, profile)) if checks else None
        return replace(self, estimator=self.estimator.with_profile(profile), checks=reworded)

    def _inquiry(self, patients: Patients) -> Inquiry:
        if isinstance(patients, pd.DataFrame) and patients.attrs:
            for question in open_questions(patients, self.sliders.columns_in_doubt(patients)):
                warnings.warn(f"The patient table has an open question. {question.with_remedy}", InputWarning, 3)
        return Inquiry(self.estimator, self.profile.read(patients))


def combine(models: Sequence[Model], setup: Setup | None = None) -> Model:
    """One study of the outcomes that these models were fitted to, in this order. `setup` describes them all."""
    outcomes = [replace(each, setup=None) if each.setup else each for model in models for each in model.outcomes]
    if not 1 <= len(outcomes) <= MAX_OUTCOMES:
        raise InputError(f"A study has 1 to {MAX_OUTCOMES} outcomes, not {len(outcomes)}.")
    if setup and len(setup.outcomes) != len(outcomes):
        raise InputError(
            f"The set-up has {len(setup.outcomes)} outcomes, and the models {len(outcomes)}. Fit each once."
        )
    if len({outcome.profile.arms for outcome in outcomes}) > 1:
        raise InputError("These models compare different treatments. Fit each outcome with the same two arms.")
    return replace(outcomes[0], others=tuple(outcomes[1:]), setup=setup)


def _restored(outcome: FittedOutcome) -> Model:
    evidence = outcome.evidence
    checks = (lambda: evidence) if evidence else None
    return Model(outcome.estimator(), checks, is_outdated=outcome.is_outdated, trial_alone=outcome.trial_alone())
