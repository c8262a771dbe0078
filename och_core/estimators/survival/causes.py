"""Fit the hazard of one cause, the event or its competitor, to whatever each file says of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from och_core.arrays import Floats, subsample
from och_core.domain.profile import Profile
from och_core.domain.records import Sample
from och_core.domain.reported import ARMS
from och_core.estimators.clusters import design_effect
from och_core.estimators.survival.design import IN_REGIONS, Design
from och_core.estimators.survival.figures import FiguresLikelihood
from och_core.estimators.survival.hazards import Cause
from och_core.estimators.survival.likelihood import Expansion, HazardSource, RiskSet, RowsLikelihood
from och_core.estimators.survival.posterior import HazardPosterior, find_posterior
from och_core.estimators.survival.priors import BELIEFS, PAPER_ALONE, WELL_RECORDED, HazardPrior, terms_of
from och_core.estimators.survival.selection_bias import SelectionBias, precision_gained
from och_core.once import once

_ROWS_TO_START_FROM = 10_000


@dataclass(frozen=True)
class CauseFit:
    """The posterior's arms are the trial's two, then the cohort's.

    A file that does not record this cause has no `sources`. `crude` are the coefficients before the cohort's own
    columns were adjusted for, and `design_effects` say for each file how many patients are worth an independent one.
    """

    design: Design
    sources: tuple[HazardSource | None, ...]
    prior: HazardPrior
    posterior: HazardPosterior
    crude: Floats
    design_effects: tuple[float, ...]
    selection_bias: SelectionBias | None

    @once
    def trial_alone(self) -> Cause:
        """It knows nothing of the regions that it left out. If it does not record this cause, the cohort's stands."""
        if self.sources[0] is None:
            return self.posterior.of_trial()
        if isinstance(self.sources[0], FiguresLikelihood):
            # A paper shows only the arms' levels. The cohort lends the rest, and has no say in the effect.
            prior = HazardPrior.of(terms_of(self.design, PAPER_ALONE))
            sources: list[HazardSource] = [self.sources[0], *self.posterior.expansions[1:]]
            return find_posterior(sources, prior, at=self.posterior.coefficients).of_trial()
        return find_posterior([self.sources[0]], self.trial_prior, at=self.posterior.coefficients[:2])

    @once
    def trial_prior(self) -> HazardPrior:
        beliefs = {(role, shape): belief for (role, shape), belief in BELIEFS.items() if shape not in IN_REGIONS}
        return HazardPrior.of(terms_of(self.design, beliefs, files=1))

    @once
    def cohort_alone(self) -> Cause:
        if self.sources[1] is None:
            return self.posterior.of_trial()
        return find_posterior(self.posterior.expansions[1:], HazardPrior.of(terms_of(self.design, files=1)))


def fit_cause(
    profile: Profile, design: Design, cause: int, samples: Sequence[Sample], sources: Sequence[HazardSource | None]
) -> CauseFit:
    """`samples` and `sources` are the trial's and, unless it lacks this outcome, the cohort's."""
    # Without both files' word, nothing measures how their patients' risks differ. A ratio alone is no such word.
    has_levels = not profile.reported or any(figure.measure in ARMS for figure in profile.reported.figures)
    beliefs = {
        (role, shape): belief
        for (role, shape), belief in BELIEFS.items()
        if (all(sources) and has_levels) or role != "offset"
    }
    selection_bias, hidden = None, []
    if len(sources) == 2 and isinstance(cohort := sources[1], RowsLikelihood):
        selection_bias = SelectionBias.learn(profile, samples[1], cohort.at_risk.patients, design, cause)
        hidden = [selection_bias.hidden(design, samples[1].x)]
        beliefs |= WELL_RECORDED if selection_bias.is_well_recorded else {}
    terms = list(terms_of(design, beliefs, len(sources)))
    prior = HazardPrior.of([*terms, *hidden])
    adjusting = selection_bias if profile.adjusters else None

    said = [source or Expansion.silent(design) for source in sources]
    posterior = crude = _find(said, HazardPrior.of(terms) if adjusting else prior, cause)
    design_effects = [1.0] * len(said)
    for file, (sample, rows, own) in enumerate(zip(samples, said, (None, adjusting), strict=False)):
        if isinstance(rows, RowsLikelihood) and (own or sample.cluster is not None):
            arms = crude.coefficients[2 * file : 2 * file + 2]
            said[file], design_effects[file] = _reweigh(rows, sample, cause, arms, own)
    if adjusting or max(design_effects) > 1:
        posterior = find_posterior(said, prior, crude)
    # The checks need only the cohort's parabola, so its features are let go.
    kept = tuple(source and each for source, each in zip(sources, (said[0], *posterior.expansions[1:]), strict=True))
    return CauseFit(design, kept, prior, posterior, crude.coefficients, tuple(design_effects), selection_bias)


def _reweigh(
    rows: RowsLikelihood, sample: Sample, cause: int, arms: Floats, selection_bias: SelectionBias | None
) -> tuple[RowsLikelihood, float]:
    """A file's likelihood, given its clusters and own columns, and its design effect. `arms` are a first fit's."""
    residuals = (rows.at_risk.patients.ending == cause) - rows.at_risk.expected(arms)
    rows, explained = selection_bias.take_out(rows, arms) if selection_bias else (rows, np.zeros(len(sample)))
    effect = design_effect(residuals - explained, sample.arm, sample.cluster)
    return replace(rows, worth=precision_gained(residuals, explained) / effect), effect


def _find(sources: Sequence[HazardSource], prior: HazardPrior, cause: int) -> HazardPosterior:
    """Long files are read only once a sample of them has shown where to look."""
    samples = [_sample(source, cause) for source in sources]
    files = [source for source in samples if isinstance(source, RowsLikelihood)]
    level = np.mean([file.constant_hazard() for file in files], axis=0) if files else None
    start = find_posterior(samples, prior, at=None if level is None else np.tile(level, (2 * len(sources), 1)))
    is_whole = all(some is source for some, source in zip(samples, sources, strict=True))
    return start if is_whole else find_posterior(sources, prior, start)


def _sample(source: HazardSource, cause: int) -> HazardSource:
    if not isinstance(source, RowsLikelihood) or len(patients := source.at_risk.patients) <= 2 * _ROWS_TO_START_FROM:
        return source
    return RiskSet(source.at_risk.design, patients[subsample(len(patients), _ROWS_TO_START_FROM)]).likelihood(cause)
