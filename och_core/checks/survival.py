"""Run every check on a time to an event. Figures are chances of no event by the horizon."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from och_core.arrays import Floats, single_threaded, subsample
from och_core.checks.comparison import groups
from och_core.checks.evidence import Comparison, Evidence, HullCheck, HullSide, Interval, Rehearsal
from och_core.checks.hull import judge_weights
from och_core.checks.kaplan_meier import kaplan_meier_panels
from och_core.checks.observed import verdict_at
from och_core.checks.overlap import check_overlap, unsupported_share
from och_core.checks.rehearsal import edges
from och_core.checks.survival_evidence import SurvivalCheck
from och_core.checks.verdicts import worst_of
from och_core.estimators.survival.design import Design
from och_core.estimators.survival.fit_hazards import (
    Averages,
    SurvivalFit,
    average_event_free,
    hull_weights,
    likelihoods,
)
from och_core.estimators.survival.likelihood import ArmLikelihood, Expansion, Histories
from och_core.estimators.survival.posterior import HazardPosterior, find_posterior
from och_core.estimators.survival.priors import HazardPrior

_ROWS_TO_AVERAGE = 5_000
_FEWEST_EVENTS_PER_ARM = 5


@single_threaded
def run_survival_checks(fit: SurvivalFit) -> Evidence:
    profile, design = fit.estimator.profile, fit.estimator.hazards.design
    trial = Histories.of(fit.trial, design.cuts[-1])
    x = trial.x[subsample(len(trial), _ROWS_TO_AVERAGE)]
    one_file = HazardPrior.of(design, files=1)
    alone = (
        find_posterior(likelihoods(design, trial), one_file),
        find_posterior(fit.posterior.expansions[2:], one_file),
    )

    panels = kaplan_meier_panels(design, fit.posterior.coefficients, fit.trial, fit.cohort)
    verdict = worst_of(arm.verdict for panel in panels for arm in panel.arms)
    biases = tuple(_bias(*(average_event_free(design, source, x, time) for source in alone)) for time in design.cuts)
    coefficients = np.concatenate([source.coefficients for source in alone])
    return Evidence(
        hull=_check_hull(*(average_event_free(design, source, x) for source in alone)),
        weights=judge_weights(*hull_weights(design, fit.posterior, x)),
        overlap=check_overlap(profile, fit.trial, fit.cohort),
        rehearsal=_rehearse(fit, trial, one_file),
        comparisons=tuple(_compare(fit, alone)),
        single_sources=None,
        bias=biases[-1],
        survival=SurvivalCheck(verdict, panels, biases, design, coefficients),
    )


def _effect(averages: Averages) -> tuple[float, float]:
    """Treated minus control in the first two arms, and its variance."""
    contrast = np.array([-1.0, 1.0])
    return float(contrast @ averages.values[:2]), float(contrast @ averages.covariance[:2, :2] @ contrast)


def _average_effect(design: Design, posterior: HazardPosterior, x: Floats) -> tuple[float, float]:
    return _effect(average_event_free(design, posterior, x))


def _bias(trial: Averages, cohort: Averages) -> Interval:
    (true, doubt), (in_cohort, noise) = _effect(trial), _effect(cohort)
    return Interval.around(in_cohort - true, doubt + noise)


def _check_hull(trial: Averages, cohort: Averages) -> HullCheck:
    """Nobody has had the event before treatment, so each arm's side runs from one down to the cohort's figure."""
    corners = np.array(list(product((0.0, 1.0), repeat=2)))
    sides = []
    for contrast in np.array([[1.0, 0.0], [0.0, 1.0], [-1.0, 1.0]]):
        allowed = (1 - corners * (1 - cohort.values)) @ contrast
        found, variance = contrast @ trial.values, contrast @ trial.covariance @ contrast
        nearest = corners[np.argmin(np.abs(allowed - found))] * contrast
        outside = max(allowed.min() - found, found - allowed.max(), 0.0)
        excess = float(outside / np.sqrt(variance + nearest @ cohort.covariance @ nearest))
        start, end = (allowed if contrast.sum() else np.sort(allowed))[[0, -1]].tolist()
        sides.append(HullSide(start, end, Interval.around(found, variance), excess))
    control, treated, effect = sides
    return HullCheck(verdict_at(max(side.excess for side in sides)), "before", (control, treated), effect, False)


def _rehearse(fit: SurvivalFit, trial: Histories, one_file: HazardPrior) -> Rehearsal | None:
    """On the first edge that leaves enough events on both sides, in both arms."""
    design = fit.estimator.hazards.design
    for edge, hidden in edges(fit.estimator.profile, fit.trial):
        if min(arm.event.sum() for rows in (hidden, ~hidden) for arm in trial[rows].arms) < _FEWEST_EVENTS_PER_ARM:
            continue
        rest: list[ArmLikelihood | Expansion] = [*likelihoods(design, trial[~hidden]), *fit.posterior.expansions[2:]]
        without = find_posterior(rest, HazardPrior.of(design, files=2), fit.posterior)
        there = find_posterior(likelihoods(design, trial[hidden]), one_file)
        (predicted, doubt), (observed, noise) = (_average_effect(design, p, trial.x[hidden]) for p in (without, there))
        verdict = verdict_at(abs(predicted - observed) / np.sqrt(doubt + noise))
        found = (Interval.around(predicted, doubt), Interval.around(observed, noise))
        return Rehearsal(verdict, edge, int(hidden.sum()), *found)
    return None


def _compare(fit: SurvivalFit, alone: tuple[HazardPosterior, HazardPosterior]) -> Iterator[Comparison]:
    design, profile = fit.estimator.hazards.design, fit.estimator.profile
    for group, count, some in groups(profile, fit.cohort):
        trial, cohort, both = (Interval.around(*_average_effect(design, p, some.x)) for p in (*alone, fit.posterior))
        yield Comparison(group, count, trial, cohort, both, unsupported=unsupported_share(profile, some))
