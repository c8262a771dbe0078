"""A trial and a cohort with times to an event, whose true curves are known."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import expit

from och_core.arrays import Floats
from och_core.domain.records import COMPETING

Effect = Literal["holds", "fades", "reverses", "flips", "wanes", "varies", "peaks"]
Confounding = Literal["none", "hidden", "by marker", "by age", "fit elderly"]

AGE_LIMIT = 65
HORIZON = 5.0
ROLES: dict[str, Any] = {
    "treatment": "arm",
    "control": 0,
    "treated": 1,
    "covariates": ["age", "male", "marker", "weight"],
    "outcome": "years",
    "event": "died",
    "horizon": HORIZON,
    "rules": [f"age above {AGE_LIMIT}"],
}

_BENEFIT = -0.5
_SHAPE = 1.3
_WANES_AT = 2.0
_FRAILTY = 0.6
_BETWEEN_CLUSTERS = 0.3
_STEPS = 100


@dataclass(frozen=True)
class World:
    """Weibull times, in years, with a frailty that neither file records.

    Parameters
    ----------
    effect
        The log hazard ratio is -0.5 up to the age limit. Past it, it "holds", "fades" to nothing by 80,
        "reverses" to 0.5 by 85, or "flips" to 0.4 at once. It "wanes" to nothing after two years for
        everyone, "varies" with the marker, or "peaks" at a middling one.
    confounding
        The cohort always treats the young and those with a high marker more often. It also treats the less
        frail if "hidden"; only among those with a high marker if "by marker"; the more so the older if "by age";
        only past the limit if "fit elderly".
    frail_drop_out
        The frail leave the cohort's follow-up sooner, which the method assumes that they do not.
    uneven
        The marker matters more in men, and sex only at first. The cohort fares worse than the trial, above all
        at first and with a low marker.
    recorded
        The share of the frailty's variance that the cohort's column `frailty` shows.
    other_deaths
        If given, people die of other things too, the old above all, and this is the drug's hazard ratio for that.
        `died` is then 2.
    late_entry
        The cohort has only those who lived until their `entry`, which is later for the treated.
    clusters
        Each file has so many of `practice`, whose patients' risks are alike. The trial randomises whole ones.
    """

    effect: Effect = "holds"
    confounding: Confounding = "none"
    frail_drop_out: bool = False
    uneven: bool = False
    recorded: float = 0.0
    other_deaths: float | None = None
    late_entry: bool = False
    clusters: int = 0

    @property
    def roles(self) -> dict[str, Any]:
        """The keywords of a study of this world's files."""
        extras = (
            ("adjust_for", ["frailty"], self.recorded),
            ("competing_value", COMPETING, self.other_deaths),
            ("entry", "entry", self.late_entry),
            ("cluster", "practice", self.clusters),
        )
        return ROLES | {"event_value": 1} | {keyword: value for keyword, value, applies in extras if applies}

    def draw(self, seed: int, trial: int = 600, cohort: int = 5_000) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Drop-out depends on the covariates, and differs between the files."""
        rng = np.random.default_rng(seed)
        randomised, in_practice = people(rng, trial, 40, AGE_LIMIT), people(rng, cohort)
        frailty = rng.normal(size=cohort)
        selective = {
            "none": 0.0,
            "hidden": 1.0,
            "by marker": in_practice["marker"] > 0,
            "by age": (in_practice["age"] - 40) / 30,
            "fit elderly": in_practice["age"] > AGE_LIMIT,
        }[self.confounding]
        favoured = -0.03 * (in_practice["age"] - AGE_LIMIT) + 0.4 * in_practice["marker"] - selective * frailty
        randomised["arm"] = rng.permutation(np.arange(trial) % 2)
        in_practice["arm"] = (rng.random(cohort) < expit(favoured)).astype(int)

        leaving = np.exp(0.03 * (in_practice["age"] - AGE_LIMIT) + 0.3 * in_practice["arm"])
        leaving *= np.exp(frailty * self.frail_drop_out)
        trial_ends = np.minimum(rng.uniform(4, 7, trial), rng.exponential(30 * np.exp(-0.5 * randomised["marker"])))
        cohort_ends = np.minimum(rng.uniform(1, 12, cohort), rng.exponential(15 / leaving))
        if self.clusters:
            randomised["practice"] = np.arange(trial) % self.clusters
            randomised["arm"], in_practice["practice"] = randomised["practice"] % 2, np.arange(cohort) % self.clusters
        randomised = self._followed(rng, randomised, rng.normal(size=trial), trial_ends)
        worse = self.uneven * (np.array([[0.7], [0.1]]) - 0.3 * in_practice["marker"].to_numpy())
        in_practice = self._followed(rng, in_practice, frailty, cohort_ends, worse)
        if self.recorded:
            in_practice["frailty"] = self.recorded**0.5 * frailty + (1 - self.recorded) ** 0.5 * rng.normal(size=cohort)
        if self.late_entry:
            in_practice["entry"] = rng.uniform(0, 0.5 + 2 * in_practice["arm"])
            in_practice = in_practice[in_practice["entry"] < in_practice["years"]]
        return randomised, in_practice

    def event_free(self, patients: pd.DataFrame, times: Floats) -> Floats:
        """Arms by patients by times: one minus the true cumulative incidence, averaged over the frailty."""
        return self._net(patients, times) if self.other_deaths is None else 1 - self.incidences(patients, times)[0]

    def incidences(self, patients: pd.DataFrame, times: Floats) -> Floats:
        """The event and other deaths, by arms by patients by times."""
        grid = np.union1d(np.linspace(0, times.max(), _STEPS + 1), times)
        rates = np.array([self._other_rate(patients, arm) for arm in (0, 1)])[..., None]
        net, alive = self._net(patients, grid), np.exp(-rates * grid)
        event = np.cumsum(-np.diff(net, prepend=1) * (alive - np.diff(alive, prepend=1) / 2), axis=2)
        return np.array([event, 1 - net * alive - event])[..., np.searchsorted(grid, times)]

    def _net(self, patients: pd.DataFrame, times: Floats) -> Floats:
        """The chance of no event, were there no other deaths."""
        nodes, weights = hermegauss(21)
        early, late = np.minimum(times, _WANES_AT) ** _SHAPE, np.maximum(times**_SHAPE - _WANES_AT**_SHAPE, 0)
        accrued = np.array([np.column_stack(self._rates(patients, arm)) @ [early, late] for arm in (0, 1)])
        spread = np.hypot(_FRAILTY, _BETWEEN_CLUSTERS * bool(self.clusters))
        return np.exp(-accrued[..., None] * np.exp(spread * nodes)) @ weights / weights.sum()

    def _other_rate(self, patients: pd.DataFrame, arm: Any) -> Floats:
        return np.exp(-3.6 + 0.09 * (patients["age"].to_numpy() - 60)) * (self.other_deaths or 1.0) ** arm

    def _rates(self, patients: pd.DataFrame, arm: Any) -> tuple[Floats, Floats]:
        """The multiples of the Weibull hazard before and after the time at which an effect may wane."""
        age, male, marker = (patients[name].to_numpy() for name in ("age", "male", "marker"))
        past = np.maximum(age - AGE_LIMIT, 0)
        control = -2.6 + 0.03 * (age - 60) + 0.0004 * (age - 60) ** 2 + 0.3 * male + 0.6 * np.tanh(marker)
        change = {
            "fades": -_BENEFIT * np.minimum(past / 15, 1),
            "reverses": -2 * _BENEFIT * past / 20,
            "flips": 0.9 * (past > 0),
            "varies": -0.3 * marker,
            "peaks": 0.6 - 0.9 * np.exp(-(marker**2)),
        }.get(self.effect, 0.0)
        control += self.uneven * 0.6 * (male - 0.5) * marker
        effect = arm * (_BENEFIT + change)
        early, late = control + effect + self.uneven * 0.8 * male, control + effect * (self.effect != "wanes")
        return np.exp(early), np.exp(late)

    def _followed(
        self, rng: np.random.Generator, patients: pd.DataFrame, frailty: Floats, ends: Any, worse: Any = 0.0
    ) -> pd.DataFrame:
        """`worse` is added to the early and the late log hazard."""
        early, late = np.exp(worse) * np.array(self._rates(patients, patients["arm"].to_numpy()))
        shared = rng.normal(0, _BETWEEN_CLUSTERS, self.clusters)[patients["practice"]] if self.clusters else 0.0
        needed, turn = rng.exponential(np.exp(-_FRAILTY * frailty - shared)), _WANES_AT**_SHAPE
        times = np.where(needed < early * turn, needed / early, turn + (needed - early * turn) / late) ** (1 / _SHAPE)
        other = rng.exponential(1 / self._other_rate(patients, patients["arm"])) if self.other_deaths else np.inf
        years = np.minimum(np.minimum(times, other), ends)
        return patients.assign(years=years, died=np.select([years == times, years == other], [1, COMPETING]))


def people(rng: np.random.Generator, count: int, youngest: float = 40, oldest: float = 85) -> pd.DataFrame:
    """Covariates alone. Weight plays no part in anything."""
    return pd.DataFrame(
        {
            "age": rng.uniform(youngest, oldest, count).round(1),
            "male": rng.integers(2, size=count),
            "marker": rng.normal(size=count).round(2),
            "weight": rng.normal(78, 14, count).round(),
        }
    )
