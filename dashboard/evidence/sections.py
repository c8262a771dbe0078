"""Each check as one line, with the words, pictures and tables that lie beneath it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd
import plotly.graph_objects as go

from dashboard.figures import curve_match as curve_figures
from dashboard.figures import evidence as figures
from dashboard.figures.selection import who_was_treated
from dashboard.figures.survival import kaplan_meier_figure
from dashboard.figures.tipping import tipping as tipping_figure
from dashboard.wording import checks, curve_match, hull, tipping
from dashboard.wording.findings import Finding
from dashboard.wording.methods import weights_in_words
from dashboard.wording.selection import selection_explained
from dashboard.wording.survival_checks import survival_explained
from och_core import Model
from och_core.checks.reliance import Grade


class Picture(NamedTuple):
    figure: go.Figure
    alt: str
    caption: str = ""


class Table(NamedTuple):
    """`rows` has each row's cells by the heading of their column."""

    rows: dict[str, dict[str, str]]
    alt: str


Block = str | Picture | Table


@dataclass(frozen=True)
class Section:
    """One without a `tone` informs, and can neither pass nor fail."""

    question: str
    answer: str
    blocks: tuple[Block, ...]
    tone: Grade | None = None
    advice: str = ""


def sections(model: Model, patient: pd.DataFrame | None = None) -> list[Section]:
    """For one outcome. Without a `patient`, nothing in them is about any one person."""
    found = [
        Section(
            each.question, each.verdict, tuple(p for p in _beneath(model, each, patient) if p), each.tone, each.advice
        )
        for each in checks.findings(model)
    ]
    return found if model.profile.trial_only else [*found, _tipping_point(model, patient), _comparison(model)]


def _beneath(model: Model, finding: Finding, patient: pd.DataFrame | None) -> Iterator[Block]:
    profile = model.profile
    yield finding.detail
    match finding.check:
        case "hull":
            yield Picture(figures.hull(model), finding.verdict, hull.hull_explained(model))
            yield " ".join([*weights_in_words(model), hull.weights_verdict(model)])
            yield Picture(figures.weights(model), "Each treatment's weight in the hull")
        case "selection" if (selection := model.evidence.selection) and selection.along:
            yield Picture(who_was_treated(profile, selection), finding.verdict, selection_explained(profile))
        case "rehearsal" if rehearsal := model.evidence.rehearsal:
            yield Picture(figures.rehearsal(model, rehearsal), finding.verdict)
        case "overlap":
            if patient is not None:
                yield checks.patient_cover(model.eligibility(patient)[0])
            yield Picture(figures.balance(model), "How far trial and cohort differ", checks.BALANCE_EXPLAINED)
            yield Table(checks.balance_table(model), "Trial against cohort, covariate by covariate")
        case "curves":
            yield from _curves(model, finding)
        case "data":
            yield from model.warnings


def _curves(model: Model, finding: Finding) -> Iterator[Picture]:
    profile, evidence = model.profile, model.evidence
    if profile.follow_up and evidence.survival and evidence.survival.panels:
        yield Picture(kaplan_meier_figure(model), finding.verdict, survival_explained(profile.follow_up))
    if check := evidence.curves:
        explained = curve_match.EXPLAINED_BY_LEVEL if profile.scale.is_discrete else curve_match.EXPLAINED
        yield Picture(curve_figures.outcomes(profile, check), finding.verdict, explained)
        if profile.scale.type != "binary":
            alt = "How many patients ended in each tenth of their own curve"
            yield Picture(curve_figures.tenths(profile, check), alt, curve_match.TENTHS_EXPLAINED)


def _tipping_point(model: Model, patient: pd.DataFrame | None) -> Section:
    if (stakes := tipping.Stakes.of(model, patient)) is None:
        return Section(tipping.QUESTION, tipping.NOBODY, (tipping.EXPLAINED,))
    picture = Picture(tipping_figure(stakes), stakes.in_brief, tipping.UNTESTABLE)
    return Section(tipping.QUESTION, stakes.in_brief, (str(stakes), picture))


def _comparison(model: Model) -> Section:
    in_brief = checks.comparison_in_brief(model)
    blocks = checks.comparison_in_words(model), Picture(figures.comparison(model), in_brief)
    return Section("What does each source say alone?", in_brief, blocks)
