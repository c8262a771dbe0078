"""Patients who came under observation, or began treatment, after their clock had started."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from och_core.arrays import Floats
from och_core.building.arms import read_arms
from och_core.building.follow_up.clock import Clock, in_each_file
from och_core.building.follow_up.endings import Ending
from och_core.domain.follow_up import FollowUp
from och_core.domain.horizon import round_time_after
from och_core.domain.records import OTHER_ARM
from och_core.errors import counted
from och_core.setup.issues import Issue, Option, Place, SetupError, ask
from och_core.setup.parts import SIDES
from och_core.setup.plain import PlainSetup

_MOST_SLIPS = 0.1
_SHARES_STARTED = (0.9, 0.75)


@dataclass(frozen=True)
class AtRisk:
    """Each row is at risk from `entry` until `time`. After a landmark, `arm` is the treatment that it had by then."""

    time: Floats
    entry: Floats | None = None
    arm: Floats | None = None
    notes: tuple[str, ...] = ()


def read_at_risk(clock: Clock, ending: Ending) -> AtRisk:
    at_risk, outcome = _entered(clock, ending.time), clock.source.outcome
    is_for_all = not any(outcome.columns(side).treatment_start for side in SIDES)
    if outcome.landmark is None or not (is_for_all or clock.source.columns.treatment_start):
        return at_risk
    if not 0 < outcome.landmark < np.inf:
        raise SetupError("A landmark is a time above zero.", Place("entry", outcome=clock.source.index))
    return _from_landmark(clock, at_risk, outcome.landmark)


def _entered(clock: Clock, time: Floats) -> AtRisk:
    """A blank entry, or one before the start, is from the start."""
    source, name = clock.source, clock.source.columns.entry
    if name is None:
        return AtRisk(time)
    entry = np.fmax(clock.times(name, "entry"), 0.0)
    never = (entry > 0) & (entry >= time)
    if (count := int(never.sum())) > _MOST_SLIPS * len(time):
        raise SetupError(
            f"In {counted(count, 'row')} of the {source.side}, the entry '{name}' is not before the end of follow-up "
            f"in '{clock.measured}'. Both must count from the same start, and in one unit.",
            source.place("entry"),
            (
                Option(
                    f"Do not use '{name}' as the entry",
                    source.setup.with_outcome(source.index, source.side, entry=None),
                ),
            ),
        )
    notes = [f"In the {source.side}, patients count as at risk only from '{name}'."]
    notes += [f"In {counted(count, 'row')} of the {source.side}, follow-up had ended by then."] * bool(count)
    return AtRisk(np.where(never, np.nan, time), entry, notes=tuple(notes))


def _from_landmark(clock: Clock, at_risk: AtRisk, landmark: float) -> AtRisk:
    """The clock starts again, so that this file's time counts from about the start of treatment, as a trial's does."""
    source, name = clock.source, clock.source.columns.treatment_start
    arm, gone = read_arms(source), at_risk.time <= landmark
    began = np.zeros(len(arm)) if name is None else clock.times(name, "entry")
    waiting, control = (began > landmark) & (arm < OTHER_ARM) & ~gone, arm == 0
    # If control is a treatment with a start of its own, whoever is still waiting has had neither.
    is_active = np.mean((began[control] > 0) & (began[control] <= at_risk.time[control])) > 0.5
    count = int(np.sum(waiting if is_active else waiting & ~control))
    arm = np.where(waiting, OTHER_ARM if is_active else 0, arm)
    # A patient's earlier periods must not decide their arm.
    arm = np.where(gone, OTHER_ARM if source.file.patient is None else np.nan, arm)
    note = (
        f"The {source.side}'s time counts from a landmark at {FollowUp(landmark, clock.unit).say(landmark)}. Follow-up "
        f"had ended by then in {counted(int(gone.sum()), 'row')}, which are left out as having no treatment to compare."
    )
    fate = "are left out" if is_active else "count as control"
    late = f" Treatment began later in {counted(count, 'row')}, which {fate}."
    entry = None if at_risk.entry is None else np.maximum(at_risk.entry - landmark, 0.0)
    return AtRisk(
        np.where(gone, np.nan, at_risk.time - landmark), entry, arm, (*at_risk.notes, note + late * bool(count))
    )


def about_entry(clock: Clock, ending: Ending) -> Iterator[Issue]:
    source = clock.source
    for name in clock.likely.entry[:1] if source.columns.entry is None else ():
        if name in clock.likely.treatment_start or _are_periods(clock.times(name, "entry"), ending.time):
            return
        text = (
            f"In the {source.side}, follow-up hardly ever ends before '{name}'. Did patients come under observation "
            "only then? If so, those who had the event sooner are missing, and counting the time before makes the "
            "risks too low."
        )
        as_is, hint = f"Everyone was followed from the start: ignore '{name}'", f"If so, give entry={name!r}."
        key = f"entry {name}: {clock.measured}"
        yield from ask(source.setup, key, source.place("entry"), text, _as_entry(clock, name), as_is=as_is, hint=hint)


def about_treatment_start(clock: Clock) -> Iterator[Issue]:
    source, index = clock.source, clock.source.index
    if source.outcome.landmark is not None and source.columns.treatment_start is not None:
        return
    for name in clock.likely.treatment_start[:1]:
        began = clock.times(name, "entry")[read_arms(source) == 1]
        if not np.any(began > 0):
            return
        waits = (float(np.quantile(began[began > 0], share)) for share in _SHARES_STARTED)
        given = source.outcome.landmark
        options = [
            Option(
                f"Set a landmark at {FollowUp(landmark, clock.unit).say(landmark)}, when "
                f"{np.mean(~(began > landmark)):.0%} of the treated had started by '{name}'",
                _with_role(clock, name, treatment_start=name).with_outcome(index, landmark=landmark),
            )
            for landmark in dict.fromkeys([given] if given else [round_time_after(wait, clock.unit) for wait in waits])
        ]
        text = (
            f"In the {source.side}, treatment seems to start at '{name}', after the clock does. The treated had to "
            "last until then, which makes any treatment look good. A landmark compares those still at risk at one "
            "time, by the treatment that they had then. Does treatment start late?"
        )
        as_is, hint = (
            f"Treatment starts with the clock: ignore '{name}'",
            "For a late start, give treatment_start and landmark.",
        )
        if name in clock.likely.entry and source.columns.entry is None:
            text += " Or did those patients only come under observation then?"
            options, hint = [*options, _as_entry(clock, name)], f"{hint} For a late entry, give entry={name!r}."
        key = f"treatment start {name}: {clock.measured}"
        yield from ask(source.setup, key, source.place("entry"), text, *options, as_is=as_is, hint=hint)


def _as_entry(clock: Clock, name: str) -> Option:
    return Option(f"Patients are at risk only from '{name}'", _with_role(clock, name, entry=name))


def _with_role(clock: Clock, name: str, **role: str) -> PlainSetup:
    """What happens after the start is nothing to adjust for."""
    setup = in_each_file(clock.source, name, **role)
    return replace(setup, adjust_for=tuple(other for other in setup.adjust_for if other != name))


def _are_periods(entry: Floats, time: Floats) -> bool:
    """Whether rows begin where those above them end. That is asked about with the other kinds of row."""
    return bool(np.sum(entry[1:] == time[:-1]) > np.sum(entry > 0) / 2)
