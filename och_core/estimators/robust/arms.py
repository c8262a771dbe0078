"""Regressions on the basis. Formula numbers are docs/method.md's."""

import numpy as np

from och_core.arrays import Floats
from och_core.estimators.averaging import Block
from och_core.estimators.regression import Posterior, Prior, Sums, regress
from och_core.estimators.robust.basis import Basis

# The penalty on a term's prior variance. Interactions were picked from many, and few terms modify the effect.
PENALTY = {"line": 0.1, "curve": 0.5, "interaction": 1.0, "modifier": 2.0}
# A dropped term keeps this much variance, in units of noise per row: not seen is not ruled out.
FLOOR = {"line": 0.5, "curve": 0.1, "interaction": 0.1}
_MODIFIER_FLOOR_SHARE = 0.25
_KINDS = dict.fromkeys(("constant", "linear", "index"), "line") | dict.fromkeys(("product", "pair"), "interaction")


def surface_prior(basis: Basis, extra_lines: int = 0) -> Prior:
    kinds = [_KINDS.get(term.family, "curve") for term in basis.terms] + ["line"] * extra_lines
    groups = np.concatenate([basis.groups, len(basis.terms) + np.arange(extra_lines)])
    return Prior(groups, np.array([PENALTY[kind] for kind in kinds]), np.array([FLOOR[kind] for kind in kinds]))


def with_contrast(prior: Prior) -> Prior:
    """For a shared surface followed by a contrast between the arms."""
    return Prior(
        np.concatenate([prior.groups, prior.groups + len(prior.floor)]),
        np.concatenate([prior.penalty, prior.penalty + PENALTY["modifier"]]),
        np.concatenate([prior.floor, prior.floor * _MODIFIER_FLOOR_SHARE]),
    )


def regress_arms(
    control: Sums,
    treated: Sums,
    basis: Basis,
    guide: Floats | None = None,
    modifiers: Block | None = None,
    hidden: Floats | None = None,
) -> Posterior:
    """Formula 2: both arms' surfaces, stacked, as a shared surface plus and minus a contrast.

    The sums may have more columns than the basis, each of which gets a slope. `guide` is another surface's
    coefficients, offered as one more feature. `modifiers` are shapes that the effect may take, and `hidden` has each
    arm's coefficients for one SD of hidden bias.
    """
    width = len(control.moment)
    lift = np.eye(width)
    if guide is not None:
        shape, pooled = np.pad(guide[1:], (1, width - basis.size)), control + treated
        lift = np.column_stack([lift, shape / max(np.sqrt(shape @ pooled.gram @ shape / pooled.gram[0, 0]), 1e-3)])
        control, treated = control.through(lift), treated.through(lift)
    both, gap = control.gram + treated.gram, treated.gram - control.gram
    moment = np.concatenate([treated.moment + control.moment, treated.moment - control.moment])
    sums = Sums(
        np.block([[both, gap], [gap, both]]), moment, control.square + treated.square, control.count + treated.count
    )
    extra_lines = len(both) - basis.size
    prior = with_contrast(surface_prior(basis, extra_lines))
    if modifiers:
        modifiers = Block(np.pad(modifiers.directions / 2, ((len(both), extra_lines), (0, 0))), modifiers.hypotheses)
    if hidden is not None:
        hidden = np.pad([[0.5, 0.5], [-0.5, 0.5]] @ hidden, ((0, 0), (0, extra_lines))).ravel()
    return regress(sums, prior, modifiers, hidden).mapped(np.block([[lift, -lift], [lift, lift]]))
