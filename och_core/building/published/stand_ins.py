"""Choose cohort patients to stand in for the trial's, and question a Table 1 that they cannot match."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from och_core.arrays import Floats, Ints, subsample
from och_core.building.published.entries import Paper
from och_core.building.published.table_one import Line, read_line
from och_core.domain.balancing import EXACT, balance, worth
from och_core.domain.covariates import Covariate
from och_core.domain.labels import name_key
from och_core.domain.profile import Profile
from och_core.domain.records import Sample
from och_core.setup.issues import Issue, Option, Place, SetupError, at
from och_core.setup.parts import OutcomeSetup

MOST_STAND_INS = 2_000
_MOST_CANDIDATES = 50_000
_FEWEST_WORTH = 50
_LEAST_SHARE = 0.05
_LARGEST_GAP = 0.1


@dataclass(frozen=True)
class Match:
    """The stand-ins, still with the outcomes that they had in routine care."""

    peers: Sample
    names: tuple[str, ...]
    worth: float
    issues: tuple[Issue, ...]


def match_table_one(paper: Paper, index: int, profile: Profile, eligible: Sample) -> Match:
    """A line that cannot be read is left out, and is among the issues."""
    count, eligible = len(eligible), eligible[subsample(len(eligible), _MOST_CANDIDATES)]
    lines, issues = [], []
    for name, text in paper.trial.lines:
        try:
            with at("paper", column=name):
                if found := _column(name, paper.setup.outcomes[index], profile, eligible):
                    lines.append(replace(read_line(text, *found, sum(paper.patients)), name=name))
        except SetupError as error:
            issues.append(error.issue)
    issues += (issue for line in lines for issue in _about_spread(paper, line))

    enough = max(min(_FEWEST_WORTH, len(eligible) / 2), _LEAST_SHARE * len(eligible))
    weights = _weights(lines, len(eligible), EXACT)
    matched = worth(weights) * count / len(eligible)
    if worth(weights) < enough or any(_gap(line, weights) > _LARGEST_GAP for line in lines):
        if not any(issue.severity == "question" for issue in issues):
            issues += _about_mismatch(paper, lines, weights, matched, count)
        # A handful of patients would stand in worse than many who match less well.
        weights = np.full(len(eligible), 1 / len(eligible))
        for slack in np.geomspace(100, EXACT, 13):
            if worth(closer := _weights(lines, len(eligible), slack)) < min(enough, _FEWEST_WORTH):
                break
            weights = closer
    peers = eligible[_resampled(weights, MOST_STAND_INS if lines else min(len(eligible), MOST_STAND_INS))]
    return Match(peers, tuple(line.name for line in lines), matched, tuple(issues))


def baseline_names(outcome: OutcomeSetup) -> list[str]:
    """What a line of Table 1 may call an outcome's baseline."""
    # Where each measure has rows of its own, all share one baseline column.
    names = (outcome.score_covariate, None if outcome.cohort.keep else outcome.cohort.baseline, outcome.measure)
    return [] if outcome.trial_only or outcome.is_time_to_event else [name_key(name) for name in names if name]


def _column(name: str, outcome: OutcomeSetup, profile: Profile, eligible: Sample) -> tuple[Covariate, Floats] | None:
    is_baseline = name_key(name) in baseline_names(outcome)
    for j, covariate in enumerate(profile.covariates):
        if name_key(covariate.name) == name_key(outcome.score_covariate if is_baseline else name):
            return covariate, eligible.values[:, j]
    scale = profile.scale
    if not is_baseline or scale.is_change or not eligible.has_before.any():
        return None
    if scale.type == "binary":
        levels = Covariate(name, name, scale.level_names, scale.codes)
        return levels, (eligible.before - scale.low) / (scale.high - scale.low)
    return Covariate(name, name), eligible.before


def _weights(lines: Sequence[Line], count: int, slack: float) -> Floats:
    possible = np.all([np.ones(count, dtype=bool), *(line.possible for line in lines)], axis=0)
    possible |= not possible.any()
    weights = np.zeros(count)
    weights[possible] = balance(np.hstack([np.empty((count, 0)), *(line.gaps for line in lines)])[possible], slack)
    return weights


def _gap(line: Line, weights: Floats) -> float:
    """Among the patients for whom it is known, since the others would match any figure."""
    known = max(float(weights @ ~np.isnan(line.values)), 1e-12)
    return float(np.abs(weights @ line.gaps).max(initial=0) / known) + (known < 0.01)


def _resampled(weights: Floats, count: int) -> Ints:
    """Systematically: each patient appears as often as their weight says, to within one."""
    return np.minimum(np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) / count), len(weights) - 1)


def _about_mismatch(
    paper: Paper, lines: Sequence[Line], weights: Floats, matched: float, count: int
) -> Iterator[Issue]:
    hardest = min(lines, key=lambda line: worth(_weights([line], len(weights), EXACT)) - _gap(line, weights))
    name, text = hardest.name, paper.trial.line(hardest.name)
    theirs = ""
    if hardest.centre is not None:
        theirs = f", but they average {np.nanmean(hardest.values):.4g} (SD {np.nanstd(hardest.values):.2g})"
    return paper.ask(
        "match",
        Place("paper", column=name),
        f"The cohort's {count:,} eligible patients can hardly match Table 1: the match is worth only {matched:,.0f} of "
        f"them. The hardest line is '{name}': the paper has {text}{theirs}. Check its figures and unit, and the "
        "criteria.",
        paper.with_line(f"Leave out the line '{name}'", name, ""),
        as_is="Go on with a poor match",
    )


def _about_spread(paper: Paper, line: Line) -> Iterator[Issue]:
    """Asked only where the paper's patients are centred among the cohort's; otherwise it is the unit that differs."""
    low, high = np.nanquantile(line.values, [0.02, 0.98])
    if line.centre is None or not low <= line.centre <= high:
        return
    name, text, sd = line.name, paper.trial.line(line.name), float(np.nanstd(line.values))
    place, theirs = Place("paper", column=name), f"the cohort's eligible patients have an SD of {sd:.3g}"
    if line.sd is not None and looks_like_standard_error(line.sd, sum(paper.patients) / 2, sd):
        question = f"The SD of '{name}' is {line.sd:.3g}, but {theirs}. Is it a standard error?"
        option = paper.with_line(f"Use only the mean of '{name}'", name, line.centre)
        yield from paper.ask("spread", place, question, option, as_is="It is the SD")
    if line.quartiles is not None and np.ptp(line.quartiles) > 3 * sd:
        question = f"The brackets of '{name}' in {text} are read as quartiles, but {theirs}. Are they its range?"
        option = paper.with_line("They are the range", name, f"{text} range")
        yield from paper.ask("spread", place, question, option, as_is="They are quartiles")


def looks_like_standard_error(spread: float, patients: float, expected: float) -> bool:
    """Far too small for an SD, and nearer the `expected` one if it is taken as a standard error."""
    return spread < expected / 2.5 and abs(math.log(spread * patients**0.5 / expected)) < math.log(expected / spread)


def about_unused(paper: Paper, columns: Sequence[str]) -> Iterator[Issue]:
    """Lines that no outcome is matched on. `columns` are the cohort's."""
    setup, own = paper.setup, {name_key(column): column for column in columns}
    used = {*map(name_key, setup.covariates), *(name for each in setup.outcomes for name in baseline_names(each))}
    for name in (name for name, _ in paper.trial.lines if name_key(name) not in used):
        place, removed = Place("paper", column=name), paper.with_line(f"Remove the line '{name}'", name, "")
        if (column := own.get(name_key(name))) is None:
            text = f"Table 1 has a line '{name}', but the cohort has no such column, so it is not used. Check its name."
            yield Issue("question", place, text, (removed,))
        else:
            others = tuple(other for other in setup.adjust_for if name_key(other) != name_key(name))
            matched = replace(setup, covariates=(*setup.covariates, column), adjust_for=others)
            added = Option(f"Add '{column}' as a covariate", matched)
            yield Issue("warning", place, f"Table 1's '{name}' is not used: it is no covariate.", (added, removed))
