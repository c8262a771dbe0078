"""Change scores: recognise them, and put both files on one scale.

A change is zero before treatment, so its baseline cannot be the outcome's earlier value. It becomes a covariate.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from och_core.arrays import Floats
from och_core.building.sources import Source, without_stand_ins
from och_core.clues.changes import is_named_a_change
from och_core.domain.records import Records
from och_core.setup.issues import Issue, Option, Place, SetupError, ask

Sign = Literal["none", "some", "plain"]


@dataclass(frozen=True)
class OneScale:
    """Each file's records, with `after` a change in all or in none, and `before` still the baseline."""

    records: tuple[Records, ...]
    is_change: bool = False
    issues: tuple[Issue, ...] = ()
    notes: tuple[str, ...] = ()


def on_one_scale(sources: Sequence[Source], records: Sequence[Records]) -> OneScale:
    """The trial's scale, unless only the trial can be converted."""
    signs = [
        _sign(source, own, records[-1 - at]) for at, (source, own) in enumerate(zip(sources, records, strict=True))
    ]
    stated = [source.columns.is_change for source in sources]
    changes = [sign == "plain" if said is None else said for said, sign in zip(stated, signs, strict=True)]
    # A file without a baseline shows too little by itself, but may look just like the other.
    if any(changes):
        changes = [c or (said is None and sign == "some") for c, said, sign in zip(changes, stated, signs, strict=True)]
    doubted = [s for s, said, sign in zip(sources, stated, signs, strict=True) if said is None and sign != "none"]
    doubted = list(without_stand_ins(sources[0].setup, doubted))
    issues: tuple[Issue, ...] = (_question(sources, doubted, changes),) if doubted else ()
    if changes[0] == changes[-1]:
        return OneScale(tuple(records), changes[0], issues)

    at = next((at for at in (1, 0) if _is_paired(records[at])), None)
    if at is None:
        raise SetupError(
            f"The outcome '{sources[0].columns.column}' is a change from baseline in one file but not in the other, "
            "and neither has a baseline to convert it with. Choose the baseline, or the same measure in both.",
            Place("baseline", outcome=sources[0].index),
        )
    own, step = records[at], 1 if changes[at] else -1
    converted = list(records)
    converted[at] = replace(own, after=np.round(own.after + step * own.before, 10))
    how = "added to" if changes[at] else "subtracted from"
    note = f"The {sources[at].side}'s baseline is {how} its '{sources[at].columns.column}', to match the other file."
    issues += tuple(_about_direction(sources, records, changes.index(True)))
    if at == 0:
        issues += (_about_converted_trial(sources, changes[1]),)
    return OneScale(tuple(converted), changes[1 - at], issues, (note,))


def _is_paired(records: Records) -> bool:
    """A visit before treatment that holds only zeros is no baseline."""
    return bool(np.any(records.before[records.has_before & records.has_after()] != 0))


def _known(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def _is_often_negative(values: Floats, share: float) -> bool:
    """In more ways than codes for a missing value would be."""
    return bool(len(values) and np.mean(values < 0) >= share and len(np.unique(values[values < 0])) > 2)


def _sign(source: Source, own: Records, other: Records) -> Sign:
    """How strongly a file's outcome looks like a change: a score that is never negative cannot fall below zero."""
    after = _known(own.after)
    scores = next((known for values in (own.before, other.before) if (known := _known(values)).any()), None)
    if scores is None:
        is_unlike = _is_often_negative(after, 0.15) and _known(other.after).min(initial=np.inf) > 0
        return "some" if is_unlike and other is not own else "none"
    if not len(after) or np.quantile(scores, 0.005) < 0:
        return "none"
    name = source.column(source.columns.column or "").name
    is_named = is_named_a_change(source.survey[name])
    if not (is_named or _is_often_negative(after, 0.1)):
        return "none"
    is_small = after.mean() < (0.5 if is_named else 0.25) * np.median(scores)
    return "plain" if is_small and (is_named or _is_often_negative(after, 0.2)) else "some"


def _question(sources: Sequence[Source], doubted: Sequence[Source], changes: Sequence[bool]) -> Issue:
    first, index = doubted[0], doubted[0].index
    is_taken = changes[[source.side for source in sources].index(first.side)]
    where = " and the ".join(source.side for source in doubted)
    is_alone = len(doubted) < len(without_stand_ins(first.setup, sources))
    against = ", but the other file has the score itself" if is_alone and not all(changes) else ""
    taken = "It is taken as a change" if is_taken else "It is taken as the score itself"
    text = f"In the {where}, '{first.columns.column}' looks like a change from baseline{against}. {taken}. Which is it?"
    options = []
    for label, answer in (("A change from baseline", True), ("The score itself", False)):
        setup = first.setup
        for source in doubted:
            setup = setup.with_outcome(index, source.side, is_change=answer)
        options.append(Option(f"{label} is in '{first.columns.column}'", setup))
    place = Place("outcome", first.side if len(doubted) == 1 else None, index)
    return Issue("question", place, text, tuple(options), "Give is_change, or cohort_is_change.")


def _about_converted_trial(sources: Sequence[Source], to_change: bool) -> Issue:
    """Results are then on another scale than the user's trial and its paper."""
    change, score = "a change from baseline", "the score itself"
    theirs, ours = (change, score) if to_change else (score, change)
    text = (
        f"'{sources[0].columns.column}' is {ours} in the trial but {theirs} in the cohort. The cohort has no baseline "
        f"to convert it with, so every result is about {theirs}. Choose the cohort's baseline, if it has one."
    )
    return Issue("warning", sources[1].place("baseline"), text)


def _about_direction(sources: Sequence[Source], records: Sequence[Records], changed: int) -> Iterator[Issue]:
    """Some files give the fall, which is the baseline minus the score."""
    own, other = records[changed], records[1 - changed]
    if not (own.has_after().any() and other.has_after().any()):
        return
    baseline = own.before if _is_paired(own) else other.before
    given, expected = np.nanmean(own.after), np.nanmean(other.after) - np.nanmean(baseline)
    if given * expected < 0 and min(abs(given), abs(expected)) > 0.3 * np.nanstd(own.after):
        source, name = sources[changed], sources[changed].columns.column or ""
        text = (
            f"As a change, the {source.side}'s '{name}' runs against the other file: {given:+.3g} on average, and not "
            f"{expected:+.3g}. It may be the baseline minus the score, and not the score minus the baseline."
        )
        turned = Option(f"Turn the sign of the {source.side}'s '{name}'", source.multiplying([name], -1))
        as_is = f"'{name}' is the score minus the baseline"
        yield from ask(source.setup, f"sign: {name}", source.place("outcome"), text, turned, as_is=as_is)
