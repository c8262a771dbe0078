"""Choose the basis for a study: which curves, interactions and risk scores are worth offering."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from och_core.arrays import Floats, subsample
from och_core.domain.covariates import column_owners
from och_core.domain.profile import Profile
from och_core.domain.records import Sample
from och_core.estimators.regions import regions
from och_core.estimators.robust.basis import PAST_A_RULE, Basis, Term, joint_frequencies
from och_core.estimators.robust.index import Group, find_index

_ROWS_PER_GROUP = 2_000
_MOST_INDICES = 2
_MOST_ROUGH = 5
_MOST_PAIRS = 3
_MOST_PRODUCTS = 12
_MOST_JOINT = 4
_MOST_SCREENED = 16
_WIDEST_INTERACTION = 40


def choose_basis(cohort: Sample, profile: Profile, use_before: bool) -> Basis:
    """Every covariate gets a line and a smooth curve; costlier terms go where the data point."""
    covariates, pilot = profile.covariates, cohort.x[subsample(len(cohort), 10_000)]
    basis = Basis.over(cohort.x, column_owners(covariates), [c.is_numeric for c in covariates])
    groups = _groups(cohort, use_before)
    directions = _directions([(basis.standardise(x), y) for x, y in groups])
    basis = replace(basis, directions=np.reshape(directions, (len(directions), cohort.x.shape[1])))

    everyone = range(len(covariates))
    terms = [Term("linear", (j,)) for j in everyone] + [Term("smooth", (j,)) for j in basis.curved]
    for k in range(len(directions)):
        terms += [Term("index", (k,)), *(Term("index curve", (k, width)) for width in (1, 2, 4))]

    alone = _ranked(basis, [Term("rough" if j in basis.curved else "linear", (j,)) for j in everyone], groups)
    strongest = [term.of[0] for term in alone]
    terms += [term for term in alone if term.family == "rough"][:_MOST_ROUGH]

    additive = basis.with_terms([term for term in terms if term.family in ("linear", "smooth")], pilot)
    groups = [(x, _residuals(additive.features(x), y)) for x, y in groups]
    pairs = [
        (j, k) for j, k in combinations(everyone, 2) if covariates[j].width * covariates[k].width <= _WIDEST_INTERACTION
    ]
    products = _ranked(basis, [Term("product", pair) for pair in pairs], groups)[:_MOST_PRODUCTS]
    curved_pairs = [
        Term("pair", (j, k))
        for j, k in pairs
        if {j, k} <= set(strongest[:_MOST_SCREENED])
        and {j, k} & set(basis.curved)
        and max(covariates[j].width, covariates[k].width) <= 8
    ]
    terms += products + _ranked(basis, curved_pairs, groups)[:_MOST_PAIRS]

    joint = [basis.owners.index(j) for j in strongest if covariates[j].width == 1][:_MOST_JOINT]
    if len(joint) > 1:
        basis = replace(basis, frequencies=joint_frequencies(joint, len(basis.owners)))
        terms.append(Term("joint"))

    basis = replace(basis, regions=tuple(regions(profile, cohort.x)))
    for k, region in enumerate(basis.regions):
        terms += [Term(family, (k,)) for family in PAST_A_RULE if family == "step" or region.graded]
    return basis.with_terms(terms, pilot)


def _groups(cohort: Sample, use_before: bool) -> list[Group]:
    """The cohort's outcomes by visit and arm."""
    groups = []
    for y in (cohort.after, cohort.before) if use_before else (cohort.after,):
        for arm in (0, 1):
            rows = np.flatnonzero(~np.isnan(y) & (cohort.arm == arm))
            rows = rows[subsample(len(rows), _ROWS_PER_GROUP)]
            if len(rows) > 1:
                groups.append((cohort.x[rows], y[rows]))
    return groups


def _directions(groups: list[Group]) -> list[Floats]:
    directions: list[Floats] = []
    groups = [(x, y) for x, y in groups if len(y) >= 30]
    while groups and len(directions) < min(_MOST_INDICES, groups[0][0].shape[1]) and (index := find_index(groups)):
        directions.append(index.direction)
        groups = [(x, residual) for (x, _), residual in zip(groups, index.residuals, strict=True)]
    return directions


def _residuals(features: Floats, y: Floats) -> Floats:
    return y - features @ np.linalg.solve(features.T @ features + np.eye(features.shape[1]), features.T @ y)


def _ranked(basis: Basis, terms: list[Term], groups: list[Group]) -> list[Term]:
    """Terms by the score test of their variance, strongest first."""
    scores = np.zeros(len(terms))
    for x, y in groups:
        y = (y - y.mean()) / (y.std() or 1.0)
        for i, block in enumerate(basis.blocks(x, tuple(terms))):
            scores[i] += np.sum((y @ block) ** 2) / (len(y) * block.var(axis=0).sum() + 1e-9)
    return [terms[i] for i in np.argsort(-scores.round(6), kind="stable")]
