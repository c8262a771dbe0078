"""The regions of the covariates that the trial left out, in which the effect may differ."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats, Mask
from och_core.domain.covariates import column_owners, encode
from och_core.domain.profile import Profile
from och_core.domain.rules import Condition

WAVES = 4
_DEPTH_KNOTS = 9
_FEWEST_INSIDE = 5
_SHARE_BEYOND_TRIAL = 0.05
_MOST_REGIONS = 12

HalfSpace = tuple[Floats, float]


@dataclass(frozen=True)
class Region:
    """The rows for which `x @ normals.T` exceeds every one of `borders`.

    `depths` are quantiles of how far the cohort's patients lie past the first border. A region
    that only categories define has none.
    """

    normals: Floats
    borders: Floats
    depths: Floats

    def holds(self, x: Floats) -> Mask:
        return np.all(x @ self.normals.T > self.borders, axis=1)

    def features(self, x: Floats) -> Floats:
        """Formula 3: a step at the border and, where there is depth, a slope and a random walk from it."""
        inside = self.holds(x)[:, None].astype(float)
        if not len(self.depths):
            return inside
        depth = np.clip(x @ self.normals[0] - self.borders[0], 0, self.depths[-1])
        share = np.interp(depth, self.depths, np.linspace(0, 1, len(self.depths)))
        frequencies = np.arange(WAVES) + 0.5
        walk = 2 * np.sin(np.pi * frequencies * share[:, None]) / (np.pi * frequencies)
        return inside * np.column_stack([np.ones(len(x)), depth / self.depths[1:-1].mean(), walk])


def find_regions(profile: Profile, trial: Floats, cohort: Floats) -> tuple[Region, ...]:
    """One for each rule, and for each other side on which the cohort reaches well past the trial."""
    numeric = np.array([profile.covariates[j].is_numeric for j in column_owners(profile.covariates)])
    ruled = list(_of_rules(profile))
    regions = []
    for sides in (*ruled, *_past_the_trial(trial, cohort, ruled)):
        normals, borders = zip(*sorted(sides, key=lambda side: not side[0][numeric].any()), strict=True)
        region = Region(np.array(normals), np.array(borders), np.empty(0))
        depths = cohort[region.holds(cohort)] @ normals[0] - borders[0]
        if len(depths) < _FEWEST_INSIDE:
            continue
        if normals[0][numeric].any() and np.ptp(depths) > 0:
            # Partly even, so that ties keep the knots apart.
            shares = np.linspace(0, 1, _DEPTH_KNOTS)
            knots = 0.8 * np.quantile(depths, shares) * (shares > 0) + 0.2 * shares * np.quantile(depths, 0.99)
            region = Region(region.normals, region.borders, knots if knots[1] > 0 else shares * depths.max())
        regions.append(region)
    return tuple(regions[:_MOST_REGIONS])


def _of_rules(profile: Profile) -> Iterator[list[HalfSpace]]:
    for rule in profile.rules:
        if all(profile.position(column) is not None for column in rule.columns):
            first, *others = (_either_of(profile, condition) for condition in rule.conditions)
            for sides in first:
                yield [*sides, *(side for options in others for side in options[0])]


def _either_of(profile: Profile, condition: Condition) -> list[list[HalfSpace]]:
    """The condition as alternatives, each of half-spaces that must all hold. Only "is not" needs two."""
    position = profile.position(condition.column) or 0
    covariate = profile.covariates[position]
    own = np.equal(column_owners(profile.covariates), position).astype(float)
    if not covariate.is_numeric:
        codes = np.arange(len(covariate.levels), dtype=float)
        excluded = condition.excludes(covariate, codes).astype(float)
        if covariate.width == 1:
            return [[(own * (excluded[-1] - excluded[0]), 0.5 - excluded[0])]]
        own[own > 0] = excluded @ encode([covariate], codes[:, None])
        return [[(own, 0.5)]]
    value = condition.threshold(covariate)
    above, below = (own, value), (-own, -value)
    at_least, at_most = ((normal, float(np.nextafter(border, -np.inf))) for normal, border in (above, below))
    return {
        "above": [[above]],
        "below": [[below]],
        "at least": [[at_least]],
        "at most": [[at_most]],
        "is": [[at_least, at_most]],
        "is not": [[above], [below]],
    }[condition.operator]


def _past_the_trial(trial: Floats, cohort: Floats, ruled: list[list[HalfSpace]]) -> Iterator[list[HalfSpace]]:
    """Exclusions that nobody has entered as a rule. A small trial misses some of any range by chance."""
    named = [sides[0][0] for sides in ruled if len(sides) == 1]
    found = []
    for normal in (*np.eye(trial.shape[1]), *-np.eye(trial.shape[1])):
        border = float((trial @ normal).max())
        share = float(np.mean(cohort @ normal > border))
        if share > max(_SHARE_BEYOND_TRIAL, 5 / len(trial)) and not any(normal @ other > 0 for other in named):
            found.append((share, [(normal, border)]))
    return (sides for _, sides in sorted(found, key=lambda entry: -entry[0]))
