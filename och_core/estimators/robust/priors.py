"""What is believed before the data: how the effect may vary, and how the cohort may mislead.

Levels are pairs of a prior probability and an SD, in units of the noise's SD. Formula numbers are docs/method.md's.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from och_core.arrays import Floats
from och_core.estimators.averaging import Block, Hypothesis
from och_core.estimators.robust.basis import PAST_A_RULE, Basis, Term
from och_core.estimators.robust.risk import Risk

Scales = Sequence[tuple[float, Floats]]


class WeightPrior(NamedTuple):
    """Normal priors with this `sd` on a hull's two weights, centred equally likely on any row of `centres`."""

    probability: float
    centres: Floats
    sd: float


# How the effect varies in the cohort.
_AVERAGE_EFFECT = ((1.0, 0.7),)
_LINES = ((0.65, 0.0), (0.35, 0.1))
# A probability, then the SDs of a line along the rule's covariate, and of a step, a kink and a random walk past it.
_ALONG_A_THRESHOLD = (
    (0.4, (0.0, 0.0, 0.0, 0.0)),
    (0.15, (0.25, 0.0, 0.0, 0.0)),
    (0.1, (0.0, 0.5, 0.0, 0.0)),
    (0.15, (0.0, 0.0, 0.4, 0.15)),
    (0.1, (0.0, 0.0, 0.0, 0.5)),
    (0.1, (0.2, 0.2, 0.3, 0.3)),
)
_INTO_A_CATEGORY = ((0.5, (0.0, 0.0, 0.0, 0.0)), (0.5, (0.0, 0.5, 0.0, 0.0)))
_MOST_RULES_CROSSED = 2
_ALL_RULES_AT_ONCE = 0.2

# Where the truth lies. A grid of narrow normals stands for the uniform prior, and stays exact for a trial of any size.
_GRID = np.array(list(product(np.linspace(0.025, 0.975, 20), repeat=2)))
_GRID_SD = 0.03
_LONG_HULL, _UNBOUNDED_HULL = 0.56, 0.04
# A hull of this length, in the noise's SDs, is half as probable as a long one.
_SHORT_HULL = 0.7

# How the trial departs from that.
_BIAS_BESIDE_HULL = ((0.94, 0.02), (0.03, 0.35), (0.03, 1.0))
_BIAS = ((0.4, 0.03), (0.52, 0.35), (0.08, 1.0))
# How much of itself a bias may gain or lose at a rule, and again per root SD past it.
_DRIFT = 0.15
# This share of a step in the effect at a rule is in doubt, up to this SD.
_STEP_IN_DOUBT, _MOST_IN_DOUBT = 0.35, 0.18
_OFFSET = ((0.6, 0.04), (0.4, 0.7))
_PROGNOSIS = ((0.75, 0.0), (0.25, 0.45))
_ALONG_THE_SCORE = (0.3, 0.5)
_MODIFIERS = ((0.92, 0.035), (0.065, 0.27), (0.015, 0.9))
_SHARES_OF_VARIANCE = {"linear": 0.6, "smooth": 0.15, "index": 0.1, "index curve": 0.15}
BASELINE_SLOPES, BASELINE_SLOPE_COVARIANCE = np.full(2, 0.5), 0.25 + 0.05 * np.eye(2)


def effect_scales(risk: Risk | None, average: Floats) -> Scales:
    """Formula 9: the probability of each scale, and the shape of an effect that is constant on it.

    Each shape is 1 at the features `average`. Only a risk has other scales than the difference.
    """
    difference = np.eye(len(average))[0]
    if risk is None:
        return [(1.0, difference)]
    # It is usually the rarer of the two values whose chance changes by a ratio.
    chance = float(np.clip(average @ risk.chance, 0.05, 0.95))
    shapes = (difference, risk.variance, risk.chance, difference - risk.chance)
    probabilities = (0.2, 0.3, 0.5 * (1 - chance), 0.5 * chance)
    return [(p, shape / max(average @ shape, 0.02)) for p, shape in zip(probabilities, shapes, strict=True)]


def effect_shapes(basis: Basis, scales: Scales) -> Block:
    """Formula 5: the likeliest ways for the effect to vary, which the cohort's regression averages over."""
    average = Block.one_of([(p, Block.scaled(shape[:, None], _AVERAGE_EFFECT)) for p, shape in scales])
    lines = Block.scaled(basis.directions_of(*(term for term in basis.terms if term.family == "linear")), _LINES)
    rules = [_along_rule(basis, k) for k in range(len(basis.regions))]
    if len(rules) > _MOST_RULES_CROSSED:
        one = Block.one_of([((1 - _ALL_RULES_AT_ONCE) / len(rules), rule) for rule in rules])
        every = Hypothesis(_ALL_RULES_AT_ONCE, np.concatenate([rule.hypotheses[-1].variances for rule in rules]))
        rules = [Block(one.directions, [*one.hypotheses, every])]
    return Block.all_of([average, lines, *rules])


def _along_rule(basis: Basis, k: int) -> Block:
    lines = [Term("linear", (basis.owners[cut.columns[0]],)) for cut in basis.regions[k].graded]
    parts = [basis.directions_of(*lines), *(basis.directions_of(Term(family, (k,))) for family in PAST_A_RULE)]
    widths, table = [part.shape[1] for part in parts], _ALONG_A_THRESHOLD if lines else _INTO_A_CATEGORY
    return Block(np.hstack(parts), [Hypothesis(p, np.repeat(sds, widths) ** 2) for p, sds in table])


def weight_priors(lengths: Sequence[float]) -> list[list[WeightPrior]]:
    """Formula 17: the priors within hulls of these lengths, and last that of the shifted cohort.

    A hull says that the cohort exaggerates a change, so it is improbable where the cohort hardly changes.
    """
    bounded = [_LONG_HULL * length**4 / (length**4 + _SHORT_HULL**4) + 1e-9 for length in lengths]
    unbounded = WeightPrior(_UNBOUNDED_HULL / len(lengths), np.full((1, 2), 0.5), 1.0)
    shifted = WeightPrior(1 - _UNBOUNDED_HULL - float(np.mean(bounded)), np.ones((1, 2)), 0.0)
    return [*([WeightPrior(p / len(lengths), _GRID, _GRID_SD), unbounded] for p in bounded), [shifted]]


def doubt_about_steps(basis: Basis, effect: Floats, noise_sd: float) -> Floats:
    """Formula 18: a covariance to add, since a sudden change at a rule may be one in who is treated."""
    steps = basis.directions_of(*(term for term in basis.terms if term.family == "step"))
    share = _STEP_IN_DOUBT * effect @ steps
    directions = _between_arms(steps) * share / np.hypot(1, share / (_MOST_IN_DOUBT * noise_sd))
    return directions @ directions.T


def departures(basis: Basis, scales: Scales, score: int | None, *, beside_hull: bool) -> Block:
    """The terms of formula 11 by which the trial overrules the cohort. `score` is the baseline's covariate, if any."""
    drift = _DRIFT * basis.directions_of(*(term for term in basis.terms if term.family in ("step", "walk")))
    blend = np.column_stack([shape * np.sqrt(p) for p, shape in scales])
    if beside_hull:
        bias = Block.scaled(_between_arms(np.hstack([blend, drift])), _BIAS_BESIDE_HULL)
    else:
        bias = Block.one_of(
            [(p, Block.scaled(_between_arms(np.column_stack([shape, drift])), _BIAS)) for p, shape in scales]
        )
    offset = Block.scaled(_in_both_arms(blend), _OFFSET)
    shapes = _simple_shapes(basis)
    prognosis = Block.scaled(_in_both_arms(shapes), _PROGNOSIS)
    if score is not None:
        # Near a floor or a ceiling, half of a response is not half-way between the score and the cohort's curve.
        curve = np.hstack(
            [basis.directions_of(Term("linear", (score,))), basis.directions_of(Term("smooth", (score,))) / 2]
        )
        probability, sd = _ALONG_THE_SCORE
        along = Block.scaled(np.hstack([_in_both_arms(curve), _between_arms(curve) / 2]), [(1.0, sd)])
        prognosis = Block.one_of([(1 - probability, prognosis), (probability, along)])
    return Block.all_of([offset, bias, prognosis, Block.scaled(_between_arms(shapes), _MODIFIERS)])


def _simple_shapes(basis: Basis) -> Floats:
    """Lines, smooth curves and the broadest curves along a risk score, with a total variance of at most one."""
    broad = [term for term in basis.terms if term.family != "index curve" or term.of[1] > 2]
    return np.hstack(
        [
            basis.directions_of(*terms) * np.sqrt(share / len(terms))
            for family, share in _SHARES_OF_VARIANCE.items()
            if (terms := [term for term in broad if term.family == family])
        ]
    )


def _in_both_arms(shapes: Floats) -> Floats:
    return np.vstack([shapes, shapes])


def _between_arms(shapes: Floats) -> Floats:
    return np.vstack([-shapes / 2, shapes / 2])
