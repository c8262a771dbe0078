"""A study with one covariate, age, in which each assumption can be broken by a dial."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit

from och_core.arrays import Floats, single_threaded
from och_core.domain.results import Components
from och_core.estimators.paper.effects import RECIPES, Effect
from och_core.estimators.paper.regressions import Regressions
from och_core.fitting import METHODS, fit_each
from och_core.study import Study

AGES = np.arange(20.0, 91.0)
ARMS = ("Placebo", "Drug")
_TRIAL_SIZE, _COHORT_SIZE = 800, 900
_BETWEEN_PEOPLE, _BETWEEN_VISITS = 3.0, 1.5
_PLACEBO_RESPONDERS = 0.5
_PICKIEST_LOG_ODDS = 2.5


@dataclass(frozen=True)
class Scenario:
    """The outcome is a symptom score, and lower is better.

    `responders` is the true share who respond to the drug, by up to `response` points. With
    `confounding`, from 0 to 1, doctors pick out those who will respond: the hull still holds. Three
    dials break it, all in points: extra `placebo` response in the trial; how much `sicker` the cohort's
    patients on the drug were to begin with; and a `hidden_harm` to the oldest that the cohort does not show.
    With `alike`, from 0 to 1, the trial's patients share the response out evenly. That keeps every average, and
    breaks only the assumption about whole curves.

    Each SD of `frailty` adds so many points to the score after treatment. Past the trial's age limit, `picky` doctors
    keep the drug for the fit. The cohort's column holds the `recorded` share of frailty's variance, and may be
    `adjusted` for.
    """

    oldest_in_trial: int = 65
    confounding: float = 0.8
    responders: float = 0.55
    response: float = 18.0
    placebo: float = 0.0
    sicker: float = 0.0
    hidden_harm: float = 0.0
    seed: int = 1
    alike: float = 0.0
    frailty: float = 0.0
    picky: float = 0.0
    recorded: float = 0.6
    adjusted: bool = False

    def effect(self, age: Floats) -> Floats:
        """The truth: drug minus placebo."""
        on_drug = self._harm(age) - self.responders * self._drug_response(age)
        return on_drug + _PLACEBO_RESPONDERS * _placebo_response(age) + self.placebo

    def on_drug(self, age: float, scores: Floats) -> Components:
        """The true density of the score on the drug."""
        at, sd = np.array(age), np.linalg.norm([_BETWEEN_PEOPLE, _BETWEEN_VISITS, self.frailty])
        shared = self._shared_out(np.array([[1.0], [0.0]]), self.responders)
        means = _usual(at) + self._harm(at) - shared * self._drug_response(at)
        responding, unchanged = np.exp(-0.5 * ((scores - means) / sd) ** 2) / (sd * np.sqrt(2 * np.pi))
        return Components(self.responders * responding, (1 - self.responders) * unchanged)

    def near_average(self, age: float, within: float) -> tuple[float, float]:
        """The true average score on the drug, and the share of people who end up this close to it."""
        scores, step = np.linspace(-20, 100, 2_401, retstep=True)
        shares = np.sum(self.on_drug(age, scores), axis=0) * step
        average = float(shares @ scores)
        return average, float(shares[np.abs(scores - average) <= within].sum())

    def tables(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return self._table(in_trial=True), self._table(in_trial=False)

    def study(self) -> Study:
        return Study(
            *self.tables(),
            treatment="treatment",
            control=ARMS[0],
            treated=ARMS[1],
            covariates=["age"],
            outcome="score_after",
            baseline="score_before",
            rules=[f"age above {self.oldest_in_trial}"],
            adjust_for=["frailty"] * self.adjusted,
            unit="points",
            higher_is_better=False,
        )

    def race(self, draw: int) -> dict[str, float]:
        """Every method's root mean squared error over all ages, on a fresh draw."""
        models = fit_each(replace(self, seed=self.seed + 1 + draw).study(), METHODS)
        errors = {method: model.effect({"age": AGES}) - self.effect(AGES) for method, model in models.items()}
        return {method: float(np.sqrt(np.mean(error**2))) for method, error in errors.items()}

    def _shared_out(self, responds: Floats, share: Floats | float) -> Floats:
        """How much of the full response each patient gets."""
        return (1 - self.alike) * responds + self.alike * share

    def _drug_response(self, age: Floats) -> Floats:
        return self.response * (1 - 0.7 * expit((age - 68) / 5))

    def _harm(self, age: Floats) -> Floats:
        return self.hidden_harm * np.maximum(age - self.oldest_in_trial, 0) / max(AGES[-1] - self.oldest_in_trial, 1)

    def _table(self, in_trial: bool) -> pd.DataFrame:
        rng, count = np.random.default_rng([self.seed, in_trial]), _TRIAL_SIZE if in_trial else _COHORT_SIZE
        oldest = self.oldest_in_trial if in_trial else AGES[-1]
        age, sickness = np.floor(rng.uniform(AGES[0], oldest + 1, count)), rng.normal(size=count)
        frail, error = np.random.default_rng([self.seed, in_trial, 1]).normal(size=(2, count))
        on_drug = rng.random(count) < expit(-_PICKIEST_LOG_ODDS * self.picky * frail * (age > self.oldest_in_trial))
        share = np.where(on_drug, self.responders, _PLACEBO_RESPONDERS)
        level = _usual(age) + _BETWEEN_PEOPLE * sickness
        if not in_trial:
            level += self.sicker * (on_drug - 0.5)
            share += (1 - share) * self.confounding * np.where(on_drug, 1, 0.35)
        responds = 1.0 * (rng.random(count) < share)
        full = -np.where(on_drug, self._drug_response(age), _placebo_response(age))
        change = self._shared_out(responds, share) * full - self.placebo * ~on_drug if in_trial else responds * full
        before, after = level + rng.normal(0, _BETWEEN_VISITS, (2, count))
        columns = {"age": age.astype(int), "treatment": np.take(ARMS, on_drug.astype(int))}
        if self.frailty and not in_trial:
            columns["frailty"] = (5 + np.sqrt(self.recorded) * frail + np.sqrt(1 - self.recorded) * error).round(1)
        after = after + change + self.frailty * frail
        return pd.DataFrame(columns | {"score_before": before.round(1), "score_after": after.round(1)})


def _placebo_response(age: Floats) -> Floats:
    return 3 + 13 * expit((38 - age) / 7)


def _usual(age: Floats) -> Floats:
    return 40 + 0.06 * (age - 55)


@dataclass(frozen=True)
class HullByHand:
    """och2's regressions at `AGES`, to try weights on. Pairs are arms by ages."""

    before: Floats
    after: Floats
    trial_effect: Floats
    trial_counts: Floats
    solution: tuple[float, float]

    @classmethod
    @single_threaded
    def of(cls, study: Study) -> "HullByHand":
        regressions = Regressions(study.trial, study.cohort, study.profile.scale)
        x = regressions.scaled(AGES[:, None])
        names = ("before", "after0", "after1", "trial0", "trial1")
        before, after0, after1, trial0, trial1 = (regressions[name].mean(x, False)[:, 0] for name in names)
        counts = (study.trial.x == AGES).sum(axis=0)
        control, treated = Effect(RECIPES["och2"], regressions, replicated=False).coefficients[0].tolist()
        return cls(before, np.array([after0, after1]), trial1 - trial0, counts, (control, treated))

    def means(self, weights: tuple[float, float]) -> Floats:
        return self.before + np.array(weights)[:, None] * (self.after - self.before)

    def misfit(self, weights: tuple[float, float]) -> float:
        """The root mean squared gap to the trial's effect, over the trial's patients. och2 minimises it."""
        control, treated = self.means(weights)
        return float(np.sqrt(np.average((treated - control - self.trial_effect) ** 2, weights=self.trial_counts)))
