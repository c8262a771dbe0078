"""A paper's result for a yes/no outcome, and what a time to an event shares with one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from och_core.building.published.cells import Cell, count_and_total, share_of
from och_core.building.published.entries import Entry, Reading
from och_core.building.published.estimates import (
    Estimate,
    about_interval,
    against_arms,
    alone,
    disagrees,
    read_estimates,
)
from och_core.domain.reported import ARMS, Figure, compare
from och_core.setup.issues import Issue

SHARE_FORMS = ("events", "percentages", "event_free")
# In log-odds: a gap between trial and cohort that is never expected, and one that counting the others would close.
_FAR, _SUSPECT = 2.0, 1.0


def read_risks(entry: Entry, form: str, followed: float = 1.0) -> list[Figure]:
    """Each arm's share of what the paper counts, as printed. Only `followed` of the patients tell about it."""
    with entry.at("arms"):
        each = zip(ARMS, entry.cells(form), entry.patients, strict=True)
        risks = [Figure(arm, *_share(entry, form, cell, patients, followed)) for arm, cell, patients in each]
    return [risk.opposite for risk in risks] if form == "event_free" else risks


def _share(entry: Entry, form: str, cell: Cell, patients: int, followed: float) -> tuple[float, float]:
    is_count = form == "events" or cell.out_of is not None or (cell.percent is not None and not cell.is_percent)
    count, total = count_and_total(cell, patients) if is_count else (share_of(cell) * patients, patients)
    if len(cell.others) == 2 and (cell.is_percent or not is_count):
        return count / total, entry.standard_error(cell, cell.ends[1] - cell.ends[0]) / 100
    # Agresti and Caffo's one more of each keeps the doubt about none of so many.
    share = (count + 1) / (total + 2)
    return count / total, math.sqrt(share * (1 - share) / (followed * total + 2))


def inside(risks: Sequence[Figure], patients: Sequence[int]) -> list[Figure]:
    """Half a patient away from none and from all, where ratios do not exist."""
    each = zip(risks, patients, strict=True)
    return [replace(risk, value=min(max(risk.value, 0.5 / (n + 1)), 1 - 0.5 / (n + 1))) for risk, n in each]


def read_risk_estimates(entry: Entry, risk: float) -> list[Estimate]:
    """A difference may be printed in points or as a share. Its interval tells, since the two are 100 times apart."""
    expected = math.sqrt(max(risk * (1 - risk), 1e-3) * sum(1 / patients for patients in entry.patients))
    estimates = read_estimates(entry)
    for position, estimate in enumerate(estimates):
        if estimate.form == "difference":
            cell = estimate.cell
            is_share = cell.percent is None and abs(cell.value) < 1 and estimate.figure.standard_error < 10 * expected
            if max(map(abs, (cell.value, *cell.others))) > 100:
                raise entry.problem("estimate", f"The {estimate.words} cannot be one of percentages. Check it.")
            sign = -1 if "event_free" in entry.result.arm_forms else 1
            estimates[position] = estimate.times(sign * (1 if is_share else 0.01))
    return estimates


@dataclass(frozen=True)
class Reconciled:
    """The arms' risks; the estimates that no question holds back; and the one that overrules the arms, if any."""

    risks: list[Figure]
    estimates: list[Estimate]
    overruling: Estimate | None
    issues: list[Issue]


def reconcile(entry: Entry, risks: Sequence[Figure], estimates: Sequence[Estimate]) -> Reconciled:
    """Counts say all that an estimate does, unless its interval is wider, as that of a trial of clusters is."""
    issues: list[Issue] = []
    settled, overruling, widening = [], None, 1.0
    for estimate in estimates:
        implied = compare(estimate.figure.measure, *risks)
        doubts = against_arms(entry, estimate, implied)
        issues += (*about_interval(entry, estimate), *doubts)
        if not doubts and estimate.has_interval:
            settled.append(estimate)
            overruling = estimate if disagrees(estimate, implied) else overruling
            widening = max(widening, estimate.figure.standard_error / implied.standard_error)
    widened = [replace(risk, standard_error=risk.standard_error * widening) for risk in risks]
    return Reconciled(widened, settled, overruling, issues)


def about_others(entry: Entry, estimate: Estimate) -> Figure:
    """An estimate, for the outcome as the cohort counts it."""
    figure = alone(entry, estimate)
    if not entry.result.counts_opposite:
        return figure
    if figure.measure in ("difference", "odds ratio"):
        return figure.times(-1)
    text = f"The {estimate.words} cannot be turned into one of the opposite outcome. Enter each arm's count instead."
    raise entry.problem("estimate", text)


def read_yes_no(entry: Entry) -> Reading:
    instead = "It is yes or no: enter each arm's count or percentage, or a ratio or difference with its interval."
    form, scale, is_opposite = (
        entry.form(*SHARE_FORMS, instead=instead),
        entry.profile.scale,
        entry.result.counts_opposite,
    )
    width = scale.high - scale.low

    def on_scale(figure: Figure) -> Figure:
        if figure.measure in ARMS:
            share = (figure.opposite if is_opposite else figure).times(width)
            return replace(share, value=scale.low + share.value)
        return figure.times(width) if figure.measure == "difference" else figure

    if form is None:
        estimates = read_risk_estimates(entry, (scale.mean - scale.low) / width)
        if not (usable := [each for each in estimates if each.figure.measure != "hazard ratio"]):
            text = (
                f"'{entry.name}' is yes or no, and has no times. Enter each arm's count, or make it a time to an event."
            )
            raise entry.problem("estimate", text)
        best = max(usable, key=lambda each: each.has_interval)
        return Reading((on_scale(about_others(entry, best)),), issues=tuple(about_interval(entry, best)))

    printed = read_risks(entry, form)
    risks = inside(printed, entry.patients)
    risk = float(np.mean([each.value for each in risks]))
    found = reconcile(entry, risks, read_risk_estimates(entry, risk))
    figures = found.risks
    if entry.profile.trial_only:
        # No model is fitted to these, so none of so many can stay none.
        figures = [replace(figure, value=own.value) for figure, own in zip(figures, printed, strict=True)]
    else:
        if found.overruling and found.overruling.figure.measure != "hazard ratio":
            figures = [risks[0], about_others(entry, found.overruling)]
        theirs = float(np.mean(entry.peers.after == scale.high))
        found.issues.extend(about_risk(entry, 1 - risk if is_opposite else risk, theirs, f"'{scale.level_names[1]}'"))
    return Reading(tuple(map(on_scale, figures)), tuple(map(on_scale, printed)), issues=tuple(found.issues))


def about_risk(entry: Entry, risk: float, theirs: float, counted: str) -> list[Issue]:
    """A paper that counts the other patients, or over another time. `theirs` is the risk in the cohort."""
    ours, cohorts = logit(np.clip([risk, theirs], 0.01, 0.99)).tolist()
    is_opposite = abs(ours - cohorts) > _SUSPECT and abs(ours + cohorts) < abs(ours - cohorts) / 3
    if not is_opposite and abs(ours - cohorts) <= _FAR:
        return []
    text = (
        f"For '{entry.name}', the paper's figures give {counted} to {risk:.0%} of patients, but like patients in the "
        f"cohort have {theirs:.0%}. Does the paper count the same thing, over the same time and in the same unit?"
    )
    turned = entry.option("The paper counts the others", counts_opposite=not entry.result.counts_opposite)
    options = [turned] if is_opposite else []
    hint = "If it counts the others, give counts_opposite=True." * is_opposite
    return entry.ask("level", "arms", text, *options, as_is="It is the same outcome", hint=hint)
