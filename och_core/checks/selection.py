"""Who got the treatment? Were the excluded chosen for it otherwise than the eligible?"""

import numpy as np

from och_core.arrays import Floats, Mask, subsample
from och_core.checks.comparison import who_is_excluded
from och_core.checks.evidence import Interval, SelectionCheck, Treated
from och_core.domain.profile import Profile
from och_core.domain.records import Sample
from och_core.estimators.selection import Selection

_MOST_ROWS = 100_000
_GROUPS_A_SIDE, _FEWEST_PER_ARM = 4, 10
# A difference must be beyond chance, in standard errors, and large enough to matter, in the outcome's SDs.
_BEYOND_CHANCE, _MATTERS = 2.5, 0.04


def check_selection(profile: Profile, cohort: Sample, selection: Selection, unit: float) -> SelectionCheck:
    """`unit` turns the selection's figures into the effect's."""
    rows = np.flatnonzero(cohort.has_after())
    rows = rows[subsample(len(rows), _MOST_ROWS)]
    values, arm, fitness = cohort.values[rows], cohort.arm[rows], unit * selection.explained[rows]
    excluded, positions = who_is_excluded(profile, values)
    surprise = arm - selection.chance_treated(cohort.x[rows])

    def gap(members: Mask) -> tuple[float, float]:
        return _gap(surprise[members], fitness[members]) if _has_both(arm[members]) else (np.nan, np.nan)

    along = []
    for j in positions:
        groups = _groups(values[:, j], excluded, profile.covariates[j].is_numeric)
        if groups := [group for group in groups if group.sum() >= 2 * _FEWEST_PER_ARM]:
            summaries = [(np.median(values[g, j]), g.sum(), excluded[g].mean(), arm[g].mean()) for g in groups]
            fitter = tuple(Interval.around(*gap(group)) for group in groups if profile.adjusters)
            points, patients, turned_away, treated = np.array(summaries).T
            along.append(Treated(j, points, patients, turned_away, treated, fitter))
    if not (profile.adjusters and _has_both(arm[excluded]) and _has_both(arm[~excluded])):
        return SelectionCheck(None, tuple(along))
    (inside, inside_variance), (past, past_variance) = gap(~excluded), gap(excluded)
    least = max(_BEYOND_CHANCE * np.sqrt(inside_variance + past_variance), _MATTERS * profile.scale.sd)
    moved = Interval.around(-inside, inside_variance), Interval.around(-past, past_variance)
    return SelectionCheck("caution" if abs(past - inside) > least else "passed", tuple(along), moved)


def _has_both(arm: Floats) -> bool:
    return bool(min(arm.sum(), len(arm) - arm.sum()) >= _FEWEST_PER_ARM)


def _gap(surprise: Floats, fitness: Floats) -> tuple[float, float]:
    """The treated minus the untreated at the same covariates, and its variance."""
    weights = surprise - surprise.mean()
    weights /= weights @ weights
    gap = float(weights @ fitness)
    return gap, float(np.sum((weights * (fitness - fitness.mean() - gap * surprise)) ** 2))


def _groups(column: Floats, excluded: Mask, is_numeric: bool) -> list[Mask]:
    """Each category; or bands of a number, cut apart for the eligible and the excluded, so that a border shows."""
    known = ~np.isnan(column)
    if not is_numeric:
        return [column == level for level in np.unique(column[known])]
    lows = []
    for side in filter(len, (column[known & excluded], column[known & ~excluded])):
        count = np.clip(len(side) // (10 * _FEWEST_PER_ARM), 1, _GROUPS_A_SIDE)
        lows += np.quantile(side, np.arange(count) / count, method="lower").tolist()
    band = np.searchsorted(np.unique(lows), column, side="right")
    return [known & (band == number) for number in np.unique(band[known])]
