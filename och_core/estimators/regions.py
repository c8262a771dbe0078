"""The part of the design matrix that an exclusion rule turns away, and features that are zero outside it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats, Mask
from och_core.domain.covariates import Covariate, column_owners
from och_core.domain.profile import Profile
from och_core.domain.rules import Condition

# The depths, in SDs past a threshold, between which a random walk is straight. Beyond the last it stays level.
_WALK_KNOTS = np.array([0.0, 0.3, 0.6, 1.0, 1.5, 2.2, 3.0])
WALK_RAMPS = len(_WALK_KNOTS) - 1
# A small trial misses some of any range by chance: about one patient's worth at each end.
_SHARE_BEYOND_TRIAL = 0.05
_PATIENTS_BEYOND_TRIAL = 5


@dataclass(frozen=True, order=True)
class Cut:
    """One condition of a rule: whether it `holds` when the sum of these columns is below, at and above a threshold."""

    columns: tuple[int, ...]
    threshold: float
    holds: tuple[bool, bool, bool]
    is_numeric: bool

    @property
    def side(self) -> int:
        """1 or -1 if it turns away the upper or the lower end of a number's range, and otherwise 0."""
        return self.is_numeric * (self.holds[2] - self.holds[0])

    def excess(self, x: Floats) -> Floats:
        return x[:, self.columns].sum(axis=1) - self.threshold

    def excludes(self, x: Floats) -> Mask:
        return np.array(self.holds)[np.sign(self.excess(x)).astype(int) + 1]


@dataclass(frozen=True, order=True)
class Region:
    """Where all the conditions of one rule hold."""

    cuts: tuple[Cut, ...]

    @property
    def graded(self) -> list[Cut]:
        """The cuts that a patient can be more or less far past."""
        return [cut for cut in self.cuts if cut.side]

    def step(self, x: Floats) -> Floats:
        return np.logical_and.reduce([cut.excludes(x) for cut in self.cuts])[:, None].astype(float)

    def kink(self, x: Floats, sd: Floats) -> Floats:
        """The distance past the nearest threshold, in the columns' SDs."""
        depth = np.minimum.reduce([cut.side * cut.excess(x) / sd[cut.columns[0]] for cut in self.graded])
        return self.step(x) * np.clip(depth, 0, _WALK_KNOTS[-1])[:, None]

    def walk(self, x: Floats, sd: Floats) -> Floats:
        """Ramps whose sum, with standard normal coefficients, is a Brownian path along that distance."""
        lengths = np.diff(_WALK_KNOTS)
        return np.clip(self.kink(x, sd) - _WALK_KNOTS[:-1], 0, lengths) / np.sqrt(lengths)


def regions(profile: Profile, x: Floats) -> Iterator[Region]:
    """One for each rule that is about covariates alone and divides the rows `x`, in an order of their own."""
    return (region for region in sorted(set(_of_rules(profile))) if np.ptp(region.step(x)))


def beyond_trial(profile: Profile, trial: Floats, cohort: Floats) -> Iterator[Region]:
    """Exclusions that nobody has entered: each side on which patients whom no rule turns away lie past the trial."""
    unruled = np.ones(len(cohort), dtype=bool)
    for region in _of_rules(profile):
        unruled &= region.step(cohort)[:, 0] == 0
    least = max(_SHARE_BEYOND_TRIAL, _PATIENTS_BEYOND_TRIAL / len(trial)) * len(cohort)
    for column, owner in enumerate(column_owners(profile.covariates)):
        is_numeric, own = profile.covariates[owner].is_numeric, trial[:, column]
        for end, holds in ((own.min(), (True, False, False)), (own.max(), (False, False, True))):
            cut = Cut((column,), float(end), holds, is_numeric)
            if np.sum(cut.excludes(cohort) & unruled) > least:
                yield Region((cut,))


def _of_rules(profile: Profile) -> Iterator[Region]:
    owners = column_owners(profile.covariates)
    covariates = {c.name: (c, owners.index(j)) for j, c in enumerate(profile.covariates)}
    for rule in profile.rules:
        if covariates.keys() >= set(rule.columns):
            cuts = {_cut(condition, *covariates[condition.column]) for condition in rule.conditions}
            yield Region(tuple(sorted(cuts)))


def _cut(condition: Condition, covariate: Covariate, column: int) -> Cut:
    if covariate.is_numeric:
        threshold = condition.threshold(covariate)
        below, at, above = condition.excludes(covariate, np.array([-np.inf, threshold, np.inf])).tolist()
        return Cut((column,), threshold, (below, at, above), is_numeric=True)
    # An unknown category is filled in with shares, so indicators are cut at a half.
    excluded = condition.excludes(covariate, np.arange(len(covariate.levels), dtype=float))
    if covariate.width == 1:
        return Cut((column,), 0.5, (bool(excluded[0]), False, bool(excluded[-1])), is_numeric=False)
    return Cut(tuple((column + np.flatnonzero(excluded)).tolist()), 0.5, (False, False, True), is_numeric=False)
