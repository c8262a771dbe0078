"""The cohort's surfaces, and the hulls that they span. Outcomes are in SDs; formula numbers are docs/method.md's."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from och_core.arrays import Floats
from och_core.domain.profile import Profile
from och_core.domain.records import Sample
from och_core.estimators.clusters import clustering
from och_core.estimators.regression import Posterior, Sums, regress
from och_core.estimators.robust import priors
from och_core.estimators.robust.arms import regress_arms, surface_prior
from och_core.estimators.robust.basis import Basis
from och_core.estimators.robust.correction import Correction
from och_core.estimators.robust.risk import Risk
from och_core.estimators.robust.tally import Tally

_FEWEST_PAIRS = 10


@dataclass(frozen=True)
class Hull:
    """Arm t's mean lies `weight_t` of the way from the `anchor` to its end.

    `ends` holds both arms' surfaces. An error in the anchor moves them by `slopes` times as much,
    and their covariance is what remains. `start` says what the anchor is.
    """

    anchor: Posterior
    ends: Posterior
    slopes: tuple[float, float] = (0.0, 0.0)
    start: priors.Anchor = "before"

    @property
    def directions(self) -> Floats:
        return self.ends.mean.reshape(2, -1) - self.anchor.mean

    def covariance(self, weights: Floats, weight_covariance: Floats) -> Floats:
        """Formula 12: the cohort's uncertainty in both arms' means, given the weights' mean and covariance."""
        lost = 1 - np.array(self.slopes)
        on_anchor = np.outer(1 - lost * weights, 1 - lost * weights) + np.outer(lost, lost) * weight_covariance
        on_ends = np.kron(np.outer(weights, weights) + weight_covariance, np.ones_like(self.anchor.covariance))
        return np.kron(on_anchor, self.anchor.covariance) + on_ends * self.ends.covariance


@dataclass(frozen=True)
class Surfaces:
    """The mean `before` treatment, both arms' means `after` it, and the hulls on which the trial calibrates.

    With one time step, `before` is the mean after treatment of both arms together. `unadjusted`
    is the paper's hull wherever that applies. Only a yes/no outcome has a `risk`.
    `variation` splits the cohort's effect into its lines and its bends. It `has_records` if its own columns were
    adjusted for. `score` is the baseline's position among the covariates, if it is one.
    `own_changes` is for the hull's check.
    """

    before: Posterior
    after: Posterior
    unadjusted: Hull
    hulls: tuple[Hull, ...]
    risk: Risk | None
    variation: Floats
    has_records: bool = False
    score: int | None = None
    own_changes: Hull | None = None

    @property
    def adjusted(self) -> Posterior:
        """Both arms' means according to the cohort alone, adjusted for the baseline where it has one."""
        hull = self.hulls[0]
        return Posterior(hull.ends.mean, hull.covariance(np.ones(2), np.zeros((2, 2))))


def fit_surfaces(basis: Basis, cohort: Sample, correction: Correction, profile: Profile) -> Surfaces:
    risk = Risk.learn(basis, cohort) if profile.scale.type == "binary" else None
    tally = Tally(basis, correction.cohort, risk.relative_noise if risk else None)
    design_effect = clustering(correction.cohort)
    modifiers = priors.effect_shapes(basis, priors.effect_scales(risk, np.eye(basis.size)[0]))

    def regress_both(control: Sums, treated: Sums, guide: Floats | None) -> Posterior:
        fitted = regress_arms(control, treated, basis, guide, modifiers, correction.hidden)
        for at, arm in zip((0, len(control.moment)), (control, treated), strict=True):
            fitted.covariance[at, at] += (design_effect - 1) * fitted.noise / arm.gram[0, 0]
        return fitted

    has_records = bool(profile.adjusters)
    if not profile.has_baseline:
        after = regress_both(tally.after(0), tally.after(1), None)
        hulls = _hulls_of_one_time_step(after, profile)
        return Surfaces(hulls[-1].anchor, after, hulls[0], hulls, risk, _variation(basis, tally, after), has_records)
    if profile.baseline_covariate is None:
        before = regress(tally.before(0) + tally.before(1), surface_prior(basis))
    else:
        before = _own_score(basis, profile)
    after = regress_both(tally.after(0), tally.after(1), before.mean)
    hull = unadjusted = Hull(before, after)
    own_changes = None
    if profile.baseline_covariate is None and min(tally.with_baseline(arm).count for arm in (0, 1)) >= _FEWEST_PAIRS:
        hull = _adjusted_hull(basis, tally, unadjusted, regress_both)
        own_changes = _hull_of_own_changes(basis, tally, before)
    variation, score = _variation(basis, tally, hull.ends), profile.baseline_covariate
    return Surfaces(before, after, unadjusted, (hull,), risk, variation, has_records, score, own_changes)


def _variation(basis: Basis, tally: Tally, arms: Posterior) -> Floats:
    """The least-squares lines of the effect over the cohort's patients, and what those leave."""
    gram, straight = (tally.after(0) + tally.after(1)).gram, np.isin(basis.families, ("constant", "linear"))
    effect, lines = arms.mean[basis.size :] - arms.mean[: basis.size], np.zeros(basis.size)
    lines[straight] = np.linalg.solve(gram[straight][:, straight] + np.eye(straight.sum()), gram[straight] @ effect)
    return np.array([lines, effect - lines])


def _adjusted_hull(
    basis: Basis, tally: Tally, unadjusted: Hull, regress_both: Callable[[Sums, Sums, Floats], Posterior]
) -> Hull:
    """Formula 2 with the baseline's residual as a regressor. Setting that to zero averages over the baseline."""
    before, size = unadjusted.anchor, basis.size
    to_residual = np.eye(size + 1)
    to_residual[:size, size] = -before.mean
    paired = [tally.with_baseline(arm).through(to_residual) for arm in (0, 1)]
    weight = _share_unexplained(paired, unadjusted.ends.mean.reshape(2, -1))
    arms = []
    for arm in (0, 1):
        # A patient with no baseline is given the mean residual of their arm, and counts for less.
        known, filled_in = tally.before(arm), np.eye(size, size + 1)
        filled_in[0, size] = (known.moment[0] - known.gram[0] @ before.mean) / known.gram[0, 0]
        arms.append(paired[arm] + tally.without_baseline(arm).through(filled_in).weighted(weight))
    fitted = regress_both(arms[0], arms[1], before.mean)
    control, treated = fitted.mean[[size, -1]].tolist()
    return Hull(before, fitted.mapped(np.kron(np.eye(2), np.eye(size, size + 1))), (control, treated))


def _hull_of_own_changes(basis: Basis, tally: Tally, before: Posterior) -> Hull:
    """Formula 2 with both slopes fixed at 1, which allows in full for arms that started apart."""
    changes = regress_arms(tally.change(0), tally.change(1), basis, before.mean)
    return Hull(before, replace(changes, mean=changes.mean + np.tile(before.mean, 2)), (1.0, 1.0))


def _share_unexplained(paired: list[Sums], surfaces: Floats) -> float:
    """One minus the squared correlation of the outcome's residual with the baseline's, which is the last column."""
    product = baseline = outcome = 1e-9
    for sums, surface in zip(paired, np.pad(surfaces, ((0, 0), (0, 1))), strict=True):
        product += sums.moment[-1] - sums.gram[-1] @ surface
        baseline += sums.gram[-1, -1]
        outcome += sums.square - 2 * sums.moment @ surface + surface @ sums.gram @ surface
    return max(1 - product**2 / (baseline * outcome), 0.01)


def _hulls_of_one_time_step(after: Posterior, profile: Profile) -> tuple[Hull, ...]:
    """From zero, if the outcome is never negative, and from both arms' average."""
    identity = np.eye(len(after.mean) // 2)
    pooled = after.mapped(np.kron([[0.5, 0.5]], identity))
    halves = after.mapped(np.kron([[0.5, -0.5], [-0.5, 0.5]], identity))
    from_pooled = Hull(pooled, replace(after, covariance=halves.covariance), slopes=(1.0, 1.0), start="pooled")
    zero = Posterior(identity[0] * -profile.scale.mean / profile.scale.sd, 0 * identity)
    return (Hull(zero, after, start="zero"), from_pooled) if profile.scale.low >= 0 else (from_pooled,)


def _own_score(basis: Basis, profile: Profile) -> Posterior:
    """With the baseline among the covariates, the surface before treatment is that covariate, exactly."""
    column = basis.owners.index(profile.baseline_covariate)
    feature = np.flatnonzero(basis.families == "linear")[column]
    mean = np.zeros(basis.size)
    if basis.gains[feature]:
        mean[feature] = basis.scale[column] / basis.gains[feature]
    mean[0] = basis.centre[column] + basis.scale[column] * basis.offsets[feature] - profile.scale.mean
    return Posterior(mean / profile.scale.sd, np.zeros((basis.size, basis.size)))
