"""Run every check on a time to an event. Figures are chances of no event by the horizon."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from och_core.arrays import single_threaded, subsample
from och_core.checks.comparison import groups
from och_core.checks.evidence import Comparison, Evidence, HullCheck, HullSide, Interval, Rehearsal, SelectionCheck
from och_core.checks.hull import judge_weights
from och_core.checks.kaplan_meier import kaplan_meier_panels
from och_core.checks.observed import verdict_at
from och_core.checks.overlap import check_overlap, unsupported_share
from och_core.checks.rehearsal import edges
from och_core.checks.selection import check_selection
from och_core.checks.survival_evidence import SurvivalCheck
from och_core.checks.verdicts import worst_of
from och_core.domain.reported import Reported
from och_core.estimators.survival.averages import Averages, GroupPrognosis
from och_core.estimators.survival.fit_hazards import ROWS_TO_AVERAGE, SurvivalFit
from och_core.estimators.survival.hazards import Cause
from och_core.estimators.survival.histories import EVENT
from och_core.estimators.survival.likelihood import RiskSet, RowsLikelihood
from och_core.estimators.survival.posterior import find_posterior

_FEWEST_EVENTS_PER_ARM = 5


@single_threaded
def run_survival_checks(fit: SurvivalFit) -> Evidence:
    profile, design = fit.estimator.profile, fit.estimator.hazards.design
    rehearsal = _rehearse(fit)  # It needs most memory, so it comes before the fits that are kept.
    x = fit.trial.x[subsample(len(fit.trial), ROWS_TO_AVERAGE)]
    alone = [cause.trial_alone for cause in fit.causes], [cause.cohort_alone for cause in fit.causes]
    together = [cause.posterior for cause in fit.causes]
    trial, cohort, both = (GroupPrognosis(design, causes, x) for causes in (*alone, together))

    panels = kaplan_meier_panels(fit.causes, None if profile.reported else fit.trial, fit.cohort)
    verdict = worst_of(arm.verdict for panel in panels for arm in panel.arms)
    biases = tuple(_bias(trial.event_free(time), cohort.event_free(time)) for time in design.cuts)
    coefficients = (np.concatenate([file.coefficients for file in cause]) for cause in zip(*alone, strict=True))
    return Evidence(
        hull=_check_hull(trial.event_free(), cohort.event_free(), _known_arms(profile.reported)),
        weights=judge_weights(*both.hull_weights()),
        overlap=check_overlap(profile, fit.trial, fit.cohort),
        rehearsal=rehearsal,
        comparisons=tuple(_compare(fit, (*alone, together))),
        single_sources=None,
        bias=biases[-1],
        survival=SurvivalCheck(verdict, panels, biases, design, *coefficients),
        selection=_check_selection(fit),
    )


def _bias(trial: Averages, cohort: Averages) -> Interval:
    (true, doubt), (in_cohort, noise) = trial.effect(), cohort.effect()
    return Interval.around(in_cohort - true, doubt + noise)


def _known_arms(reported: Reported | None) -> bool:
    """A paper that gives only a contrast does not say how either arm fared."""
    return reported is None or any(figure.measure in ("control", "treated") for figure in reported.figures)


def _check_hull(trial: Averages, cohort: Averages, knows_arms: bool) -> HullCheck:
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
    if not knows_arms:
        sides[:2] = (replace(side, trial=Interval(np.nan, np.nan, np.nan), excess=0.0) for side in sides[:2])
    control, treated, effect = sides
    return HullCheck(verdict_at(max(side.excess for side in sides)), "before", (control, treated), effect, False)


def _rehearse(fit: SurvivalFit) -> Rehearsal | None:
    """On the first edge that leaves enough events on both sides, in both arms. A competing hazard stays as fitted."""
    event, *others = fit.causes
    design, rows, competing = event.design, event.sources[0], [cause.posterior.of_trial() for cause in others]
    if not isinstance(rows, RowsLikelihood):
        return None
    trial = rows.at_risk.patients
    had_event = trial.ending == EVENT
    for edge, hidden in edges(fit.estimator.profile, fit.trial):
        if (
            min(*fit.trial.per_arm(had_event & hidden), *fit.trial.per_arm(had_event & ~hidden))
            < _FEWEST_EVENTS_PER_ARM
        ):
            continue
        rest, part = (
            replace(RiskSet(design, trial[some]).likelihood(EVENT), worth=rows.worth) for some in (~hidden, hidden)
        )
        without = find_posterior([rest, *event.posterior.expansions[1:]], event.prior, event.posterior).of_trial()
        there = find_posterior([part], event.trial_prior, at=event.posterior.coefficients[:2]).of_trial()
        (predicted, doubt), (observed, noise) = (
            GroupPrognosis(design, [own, *competing], trial.x[hidden]).event_free().effect() for own in (without, there)
        )
        verdict = verdict_at(abs(predicted - observed) / np.sqrt(doubt + noise))
        found = (Interval.around(predicted, doubt), Interval.around(observed, noise))
        return Rehearsal(verdict, edge, int(hidden.sum()), *found)
    return None


def _compare(fit: SurvivalFit, fits: Sequence[Sequence[Cause]]) -> Iterator[Comparison]:
    design, profile = fit.estimator.hazards.design, fit.estimator.profile
    for group, count, some in groups(profile, fit.cohort):
        trial, cohort, both = (
            Interval.around(*GroupPrognosis(design, own, some.x).event_free().effect()) for own in fits
        )
        yield Comparison(group, count, trial, cohort, both, unsupported=unsupported_share(profile, some))


def _check_selection(fit: SurvivalFit) -> SelectionCheck:
    event = fit.causes[0]
    assert event.selection_bias
    x = fit.cohort.x[subsample(len(fit.cohort), ROWS_TO_AVERAGE)]
    slope = GroupPrognosis(event.design, [cause.cohort_alone for cause in fit.causes], x).change_per_log_hazard()
    unit = slope / event.selection_bias.risk
    return check_selection(fit.estimator.profile, fit.cohort, event.selection_bias.learned, unit)
