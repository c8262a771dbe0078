"""Whom doctors chose to treat: what the records explain of it, and what that says of the rest.

Both recommended methods use this. They take `explained` out of each outcome, and allow for a hidden multiple of the
`imbalance`. Formula numbers are docs/method.md's.
"""

from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats, Ints, chunks, spread, subsample
from och_core.domain.covariates import column_owners
from och_core.domain.profile import Profile
from och_core.domain.records import Sample
from och_core.estimators.adjusters import Regressors
from och_core.estimators.features import cosines, warp, warp_knots
from och_core.estimators.regions import Region, regions
from och_core.estimators.regression import Prior, Sums, regress

# The bias that stays hidden, as a multiple of the imbalance in what is recorded: its prior mean, and its SD.
HIDDEN_MEAN = 0.9
SD = {"hidden": 0.6}
# A pattern counts once it is about twice its standard error.
_PENALTY = 0.5
_ROWS_TO_LEARN_FROM, _ROWS_AT_ONCE = 30_000, 10_000
_WAVES = 3
_BEYOND_CHANCE = 2.0
_LEAST_CHANCE = 0.03


@dataclass(frozen=True)
class Shapes:
    """A few features of a design matrix: a constant, a line for each of `columns`, curves, and those past a rule."""

    columns: Ints
    curved: Ints
    centre: Floats
    scale: Floats
    knots: Floats
    regions: tuple[Region, ...]

    @classmethod
    def over(cls, profile: Profile, x: Floats, columns: Ints) -> "Shapes":
        is_numeric = np.array([profile.covariates[j].is_numeric for j in column_owners(profile.covariates)])
        curved = columns[is_numeric[columns]]
        return cls(columns, curved, x.mean(axis=0), spread(x), warp_knots(x)[curved], tuple(regions(profile, x)))

    def of(self, x: Floats) -> Floats:
        lines = np.clip((x - self.centre) / self.scale, -3, 3)[:, self.columns]
        steps = [region.step(x) for region in self.regions]
        kinks = [region.kink(x, self.scale) for region in self.regions if region.graded]
        return np.hstack(
            [np.ones((len(x), 1)), lines, *steps, *kinks, *cosines(warp(x[:, self.curved], self.knots), _WAVES)]
        )


@dataclass(frozen=True)
class Selection:
    """All is in the unit of the outcomes that it was learned from.

    `explained` is, for each cohort patient, how much the cohort's own columns add to the outcome that is expected of
    patients with the same covariates. It averages zero at any covariates, so taking it out leaves the means of all
    such patients. `recorded` and `suspect` are coefficients of `shapes` for the treated minus the untreated: in
    `explained`, and in all that stands for something hidden.
    """

    explained: Floats
    shapes: Shapes
    propensity: Floats
    recorded: Floats
    suspect: Floats

    def chance_treated(self, x: Floats) -> Floats:
        return _chance(self.shapes.of(x) @ self.propensity)

    def adjustment(self, x: Floats) -> Floats:
        """How far taking out `explained` moves the cohort's effect."""
        return -self.shapes.of(x) @ self.recorded

    def imbalance(self, x: Floats) -> Floats:
        """Arms by rows: the bias of the cohort's mean that remains, if as much is hidden as is recorded."""
        features = self.shapes.of(x)
        return (np.array([[0], [1]]) - _chance(features @ self.propensity)) * (features @ self.suspect)


def learn_selection(profile: Profile, cohort: Sample, outcomes: Floats) -> Selection:
    """`outcomes` has a number for each of the cohort's patients, or NaN. For times, martingale residuals will do."""
    rows = np.flatnonzero(~np.isnan(outcomes))
    rows = rows[subsample(len(rows), _ROWS_TO_LEARN_FROM)]
    pilot, y = cohort[rows], outcomes[rows]
    shapes = Shapes.over(profile, pilot.x, np.arange(pilot.x.shape[1]))
    features = shapes.of(pilot.x)
    propensity = _sparse_fit(features, pilot.arm)
    surprise = pilot.arm - _chance(features @ propensity)
    baseline = _Baseline(float(np.nanmean(pilot.before)) if pilot.has_before.any() else 0.0)
    known = np.hstack([features, baseline.of(pilot)])
    explained = np.zeros(len(cohort))
    if cohort.recorded is not None and pilot.recorded is not None:
        regressors = Regressors.over(profile.adjusters, pilot.recorded)
        own = regressors.of(pilot.recorded)
        slopes, contrast = _prognosis(own, np.hstack([known, surprise[:, None] * features]), surprise, y)
        expected = _least_squares(known, own @ slopes)
        for part in chunks(len(cohort), _ROWS_AT_ONCE):
            some = cohort[part]
            usual = np.hstack([shapes.of(some.x), baseline.of(some)]) @ expected
            explained[part] = regressors.of(cohort.recorded[part]) @ slopes - usual
        explained *= 1 + contrast * (cohort.arm - 0.5)
    recorded = _between_arms(features, surprise, explained[rows])
    suspect = recorded + _excess_in_known(profile, pilot, features, known, surprise, y)
    return Selection(explained, shapes, propensity, recorded, suspect)


@dataclass(frozen=True)
class _Baseline:
    mean: float

    def of(self, patients: Sample) -> Floats:
        return np.column_stack([np.nan_to_num(patients.before - self.mean), ~patients.has_before])


def _prognosis(own: Floats, controls: Floats, surprise: Floats, y: Floats) -> tuple[Floats, float]:
    """Formula 21: the slopes of the cohort's `own` regressors, and the share by which they are steeper if treated."""
    together = np.column_stack([own, y])
    together -= controls @ _least_squares(controls, together)
    sd = np.maximum(together[:, :-1].std(axis=0), 1e-3)
    design, y = np.column_stack([np.ones(len(y)), together[:, :-1] / sd]), together[:, -1]
    slopes = _sparse_fit(design, y)
    # Many columns that each say too little of the outcome to be kept may yet say much together.
    choosing = _sparse_fit(design, surprise)
    slopes += choosing * _least_squares(design @ choosing[:, None], y - design @ slopes)
    score = design @ slopes
    contrast = _between_arms(score[:, None] / (score.std() + 1e-9), surprise, y - score)[0] / (score.std() + 1e-9)
    return slopes[1:] / sd, float(np.clip(contrast, -1, 1))


def _excess_in_known(
    profile: Profile, pilot: Sample, features: Floats, known: Floats, surprise: Floats, y: Floats
) -> Floats:
    """The covariates and the baseline are adjusted for anyway. If the excluded were chosen by them more than the
    eligible were, doctors will have gone by more besides."""
    excluded = profile.turns_away(pilot.values)
    if not excluded.any() or excluded.all():
        return np.zeros(features.shape[1])
    columns = np.flatnonzero(np.isin(column_owners(profile.covariates), profile.named_by_rules))
    along = Shapes.over(profile, pilot.x, columns).of(pilot.x)
    prognosis = known @ _sparse_fit(np.column_stack([known, surprise]), y)[:-1]
    prognosis -= along @ _least_squares(along, prognosis)
    gap = along @ _between_arms(along, pilot.arm - _chance(along @ _sparse_fit(along, pilot.arm)), prognosis)
    usual = gap[~excluded].mean()
    excess, by_chance = gap[excluded].mean() - usual, 4 * prognosis.var() / (len(gap) * excluded.var())
    # A baseline foretells so much that a chance gap is large. And where the eligible were chosen so too, a slightly
    # larger gap is only the same habit.
    share = max(excess**2 - _BEYOND_CHANCE**2 * by_chance, 0) / (excess**2 + usual**2 + 1e-12)
    return _least_squares(features, gap - usual) * share


def _between_arms(features: Floats, surprise: Floats, values: Floats) -> Floats:
    """Formula 22: the coefficients of the treated's mean of `values` minus the untreated's."""
    return _sparse_fit(np.column_stack([np.ones(len(values)), surprise[:, None] * features]), values)[1:]


def _sparse_fit(design: Floats, y: Floats) -> Floats:
    """Each column but the first, which is constant, is kept as far as the data call for it."""
    width, sd = design.shape[1], y.std()
    if not sd:
        return np.eye(width)[0] * y[0]
    prior = Prior(np.arange(width), np.full(width, _PENALTY), np.zeros(width))
    return regress(Sums.of(design, y / sd), prior).mean * sd


def _least_squares(design: Floats, y: Floats) -> Floats:
    gram = design.T @ design
    return np.linalg.solve(gram + np.diag(1e-6 * gram.diagonal() + 1e-12), design.T @ y)


def _chance(linear: Floats) -> Floats:
    return np.clip(linear, _LEAST_CHANCE, 1 - _LEAST_CHANCE)
