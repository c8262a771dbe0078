"""What is believed before the data: how the effect may vary, and how the cohort may mislead.

SDs are in units of the noise's, or are shares of something. Formula numbers are docs/method.md's.
"""

from collections.abc import Sequence
from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from och_core.arrays import Floats
from och_core.estimators.averaging import Block, Hypothesis
from och_core.estimators.robust.basis import PAST_A_RULE, Basis, Term
from och_core.estimators.robust.risk import Risk

Anchor = Literal["before", "zero", "pooled"]
Scales = Sequence[tuple[float, Floats]]


class WeightPrior(NamedTuple):
    """Normal priors with this `sd` on a hull's two weights, centred equally likely on any row of `centres`."""

    probability: float
    centres: Floats
    sd: float


SD = {
    # How the effect varies in the cohort.
    "average effect": 0.7,
    "lines": 0.1,
    "along a rule": 0.25,
    "past a rule": 0.55,
    # How the truth departs from the cohort.
    "offset": 0.7,
    "prognosis": 0.45,
    "along the score": 0.5,
    "bias": 0.35,
    "modifiers": 0.27,
    "gross bias": 1.6,
    # Shares: of the cohort's pattern that is real, of a correction that may not carry over, and of an unchecked step.
    "real share": 0.22,
    "carried": 0.27,
    "unchecked": 0.35,
}
CHANCE = {
    "lines": 0.35,
    "rule": 0.6,
    "offset": 0.4,
    "prognosis": 0.25,
    "along the score": 0.3,
    "hull": 0.56,
    "unbounded hull": 0.04,
    "patterned bias": 0.08,
    "bias": 0.55,
    "modifiers": 0.07,
}
# Under a patterned bias, the expected real share of the cohort's lines, and of its bends. A bias is oftener straight.
REAL_SHARES = np.array([0.55, 0.75])
BASELINE_SLOPES, BASELINE_SLOPE_COVARIANCE = np.full(2, 0.5), 0.25 + 0.05 * np.eye(2)
# A hull of this length, in the noise's SDs, is half as probable as a long one.
_SHORT_HULL = 0.7
_MOST_RULES_CROSSED = 2
# A grid of narrow normals stands for the uniform prior, and stays exact for a trial of any size.
_GRID = np.array(list(product(np.linspace(0.025, 0.975, 20), repeat=2)))
_GRID_SD = 0.03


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
    average = Block.one_of([(p, Block.normal(shape[:, None], SD["average effect"])) for p, shape in scales])
    lines = _perhaps("lines", basis.directions_of(*(term for term in basis.terms if term.family == "linear")))
    rules = [_along_rule(basis, k) for k in range(len(basis.regions))]
    if len(rules) > _MOST_RULES_CROSSED:
        # One rule matters, or all do.
        one = Block.one_of([(1 / (len(rules) + 1), rule) for rule in rules])
        every = Hypothesis(1 / (len(rules) + 1), np.concatenate([rule.hypotheses[-1].variances for rule in rules]))
        rules = [Block(one.directions, [*one.hypotheses, every])]
    return Block.all_of([average, lines, *rules])


def _along_rule(basis: Basis, k: int) -> Block:
    """No change; or, equally likely, a line along its covariate, a step, a kink, a walk, or a little of each."""
    lines = [Term("linear", (basis.owners[cut.columns[0]],)) for cut in basis.regions[k].graded]
    parts = [SD["along a rule"] * basis.directions_of(*lines)]
    parts += [SD["past a rule"] * basis.directions_of(Term(family, (k,))) for family in PAST_A_RULE]
    widths = [part.shape[1] for part in parts if part.size]
    ways = np.vstack([np.eye(len(widths)), np.full(len(widths), 1 / len(widths))])
    changes = (Hypothesis(CHANCE["rule"] / len(ways), np.repeat(way, widths)) for way in ways)
    return Block(np.hstack(parts), [Hypothesis(1 - CHANCE["rule"], np.zeros(sum(widths))), *changes])


def weight_priors(lengths: Sequence[float], anchors: Sequence[Anchor], is_risk: bool) -> list[list[WeightPrior]]:
    """Formula 17: the priors within hulls of these lengths, then of the shifted cohort, then of a patterned bias.

    A hull says that the cohort exaggerates a change, so it is improbable where the cohort hardly changes. One from
    both arms' average is never unbounded, since it could then turn the cohort's whole pattern upside down. One from
    zero is not believed of a risk, where it would depend on which of the two values is called zero.
    """
    hulls = []
    for length, anchor in zip(lengths, anchors, strict=True):
        share = 0.0 if is_risk and anchor == "zero" else 1 / len(lengths)
        bounded = WeightPrior(share * CHANCE["hull"] * length**4 / (length**4 + _SHORT_HULL**4), _GRID, _GRID_SD)
        unbounded = WeightPrior(share * CHANCE["unbounded hull"], np.full((1, 2), 0.5), 1.0)
        hulls.append([bounded] if anchor == "pooled" else [bounded, unbounded])
    rest = 1 - CHANCE["patterned bias"] - sum(prior.probability for hull in hulls for prior in hull)
    return [*hulls, *([WeightPrior(p, np.ones((1, 2)), 0.0)] for p in (rest, CHANCE["patterned bias"]))]


def departures(basis: Basis, scales: Scales, score: int | None) -> tuple[Block, Block]:
    """The terms of formula 11 by which the trial overrules the cohort: beside a hull, and as a shift.

    `score` is the baseline's position among the covariates, if it is one.
    """
    modifiers = _perhaps("modifiers", between_arms(_simple_shapes(basis)))
    beside_hull = Block.all_of([*_of_both_arms(basis, scales, score), modifiers])
    return beside_hull, Block.all_of([beside_hull, _perhaps("bias", _level(scales))])


def patterned_departures(basis: Basis, scales: Scales, score: int | None, variation: Floats) -> Block:
    """The same for a bias that follows the lines and the bends of the cohort's effect, which `variation` has."""
    shapes = np.hstack([SD["real share"] * variation.T, SD["modifiers"] * _simple_shapes(basis)])
    bias = np.hstack([SD["gross bias"] * _level(scales), between_arms(shapes)])
    return Block.all_of([*_of_both_arms(basis, scales, score), Block.normal(bias, 1.0)])


def untestable(basis: Basis, effect: Floats, correction: Floats, has_records: bool) -> Floats:
    """Formula 18: a covariance to add, for what the trial cannot test.

    Its `correction` to the cohort's effect, which is centred on the trial, may not carry over to other patients. And
    a sudden change at a rule may be one in who is treated, unless the cohort has records that would have shown it.
    """
    steps = basis.directions_of(*(term for term in basis.terms if term.family == "step" and not has_records))
    directions = between_arms(np.column_stack([SD["carried"] * correction, SD["unchecked"] * steps * (effect @ steps)]))
    return directions @ directions.T


def _perhaps(name: str, directions: Floats) -> Block:
    return Block.scaled(directions, [(1 - CHANCE[name], 0.0), (CHANCE[name], SD[name])])


def _level(scales: Scales) -> Floats:
    """The shape of a bias. For a risk, it lies between a constant difference and a constant odds ratio."""
    return between_arms(np.mean([shape for _, shape in scales[:2]], axis=0)[:, None])


def _of_both_arms(basis: Basis, scales: Scales, score: int | None) -> list[Block]:
    blend = np.column_stack([shape * np.sqrt(p) for p, shape in scales])
    return [_perhaps("offset", _in_both_arms(blend)), _prognosis(basis, score)]


def _prognosis(basis: Basis, score: int | None) -> Block:
    prognosis = _perhaps("prognosis", _in_both_arms(_simple_shapes(basis)))
    if score is None:
        return prognosis
    # Near a floor or a ceiling, half of a response is not half-way between the score and the cohort's curve.
    curve = np.hstack(
        [basis.directions_of(Term("linear", (score,))), basis.directions_of(Term("smooth", (score,))) / 2]
    )
    along = Block.normal(np.hstack([_in_both_arms(curve), between_arms(curve) / 2]), SD["along the score"])
    return Block.one_of([(1 - CHANCE["along the score"], prognosis), (CHANCE["along the score"], along)])


def _simple_shapes(basis: Basis) -> Floats:
    """Lines, and at half their size the broad curves, along covariates and risk scores."""
    lines = [term for term in basis.terms if term.family in ("linear", "index")]
    curves = [t for t in basis.terms if t.family == "smooth" or (t.family == "index curve" and t.of[1] > 2)]
    lines_part, curves_part = (basis.directions_of(*terms) / np.sqrt(max(len(terms), 1)) for terms in (lines, curves))
    return np.hstack([lines_part, curves_part / 2]) / np.hypot(1, 0.5)


def _in_both_arms(shapes: Floats) -> Floats:
    return np.concatenate([shapes, shapes])


def between_arms(shapes: Floats) -> Floats:
    return np.concatenate([-shapes / 2, shapes / 2])
