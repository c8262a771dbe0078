"""Signs that the files' times or events are not what they are taken for."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from och_core.arrays import Floats, subsample
from och_core.building.follow_up.clock import Clock
from och_core.building.follow_up.endings import Endings
from och_core.building.sources import Source
from och_core.domain.follow_up import DAYS_IN, TIME_UNITS
from och_core.domain.horizon import Followed
from och_core.domain.incidence import aalen_johansen
from och_core.domain.records import Records
from och_core.setup.issues import Issue, Option, Place, SetupError, ask

_UNITS_IN_DOUBT, _UNITS_APART = 3, 7
_ROWS_TO_JUDGE = 20_000
_UNRELATED, _RELATED = 2.5, 5.0
_GIVE_UNITS = "Give each file's time unit (unit, cohort_unit)."


def about_time_units(sources: Sequence[Source], files: Sequence[Followed]) -> Iterator[Issue]:
    """Raises SetupError if the files are far apart, unless the user has stated the unit of each."""
    ratio = _unit_ratio(*files) if len(files) == 2 else 1.0
    if (factor := max(ratio, 1 / ratio)) <= _UNITS_IN_DOUBT:
        return
    trial, cohort = (f"{float(f'{np.median(file.time):.4g}'):,.10g}" for file in files)
    text = (
        f"The two files seem to count time in different units, as days and months would: the typical time is "
        f"{trial} in the trial but {cohort} in the cohort."
    )
    place, name = Place("horizon", outcome=sources[0].index), sources[0].columns.column
    options = tuple(_other_units(sources, ratio))
    if factor > _UNITS_APART and not all(source.columns.time_unit for source in sources):
        raise SetupError(text, place, options, _GIVE_UNITS)
    as_is = f"The units of '{name}' are right"
    yield from ask(sources[0].setup, f"units: {name}", place, text, *options, as_is=as_is, hint=_GIVE_UNITS)


def _unit_ratio(trial: Followed, cohort: Followed) -> float:
    """How many times larger the cohort's times look. A longer or a sicker cohort alone gives about one.

    Another unit stretches the follow-up and slows the events alike, so this is the lesser of the two.
    Rates are over the time that both files cover, since the first weeks may be far riskier than later years.
    """
    lengths = [max(float(np.quantile(file.time, 0.9)), 1e-150) for file in (trial, cohort)]
    return float(np.median([1.0, lengths[1] / lengths[0], trial.rate(min(lengths)) / cohort.rate(min(lengths))]))


def _other_units(sources: Sequence[Source], ratio: float) -> Iterator[Option]:
    """The pairs of units that would about undo the `ratio`."""
    names = [source.columns.column or "" for source in sources]
    first = Clock(sources[0], names[0])
    ours, theirs = first.own_unit, Clock(sources[1], names[1], first).own_unit
    ratio *= DAYS_IN[ours] / DAYS_IN[theirs] if ours and theirs else 1
    for trial in [ours] if ours else TIME_UNITS[1:]:
        for cohort in [theirs] if theirs and not ours else TIME_UNITS[not ours :]:
            if abs(math.log(DAYS_IN[trial] / DAYS_IN[cohort] / ratio)) < math.log(2):
                setup = sources[0].setup.with_outcome(sources[0].index, "trial", time_unit=trial)
                label = f"The trial's '{names[0]}' is in {trial}, and the cohort's '{names[1]}' in {cohort}"
                yield Option(label, setup.with_outcome(sources[0].index, "cohort", time_unit=cohort))


def about_reversal(
    sources: Sequence[Source], files: Sequence[Followed], records: Sequence[Records], horizon: float
) -> Iterator[Issue]:
    """An event column that seems to mark those who did not have the event."""
    signs = [_runs_backwards(file) or _ignores_patients(own) for file, own in zip(files, records, strict=False)]
    if len(files) == 2 and not any(signs):
        signs = [_opposite(files, horizon)] * 2
    for source, sign in zip(sources, signs, strict=True):
        events = Endings(Clock(source, source.columns.column or "")).events if sign else None
        if events is not None and not events.reads_backwards:  # That is asked about already.
            yield from events.ask_if_backwards(f"The {source.side}'s event may be coded backwards: {sign}.")


def _runs_backwards(file: Followed) -> str:
    """Those followed longest mostly reach the study's end without the event. Here they mostly have it."""
    early, late = np.quantile(file.time, [0.25, 0.85])
    first, last = (file.event[rows] == 1 for rows in (file.time <= early, file.time >= late))
    rise, noise = last.mean() - first.mean(), 0.5 * math.sqrt(1 / len(first) + 1 / len(last))
    # True events thin out slowly, whereas the ends of follow-up crowd against the study's last day.
    crowded = late > 0.85 * file.time.max() and last.mean() > 0.97 and rise > 0.03
    is_backwards = crowded or (last.mean() > 0.7 and rise > max(0.25, 2.5 * noise))
    return "the patients who were followed longest nearly all have it, and the early ones much less often" * bool(
        is_backwards
    )


def _ignores_patients(records: Records) -> str:
    """Events depend on who the patient is, and dropping out far less. Years of entry decide when follow-up ends."""
    records = records[records.has_after()]
    records = records[subsample(len(records), _ROWS_TO_JUDGE)]
    columns = [column for column in records.values.T if not 1900 < np.nanmedian(column) < 2100]
    if records.event is None or not columns:
        return ""
    own, other = (_strongest(records, 1.0 * (records.event == kind), [records.arm, *columns]) for kind in (1, 0))
    sign = "it has nothing to do with any covariate, whereas the end of follow-up without it does"
    return sign * (own < _UNRELATED and other > _RELATED)


def _strongest(records: Records, happened: Floats, columns: Sequence[Floats]) -> float:
    """The largest log-rank score of any column, in standard errors."""
    times = np.array([records.after, np.zeros(len(records)) if records.entry is None else records.entry])
    free = aalen_johansen(records.after, happened, records.entry, times).free
    residuals = happened - np.diff(np.log(np.maximum(free, 1 / len(records))), axis=0)[0]
    terms = [np.nan_to_num(column - np.nanmean(column)) * (residuals - residuals.mean()) for column in columns]
    return max(abs(float(own.sum())) / max(float(np.linalg.norm(own)), 1e-12) for own in terms)


def _opposite(files: Sequence[Followed], horizon: float) -> str:
    """The files disagree widely, and would agree if one of them were read the other way round."""
    trial, cohort = (file.event_free(horizon) for file in files)
    if (gap := abs(trial - cohort)) <= 0.3:
        return ""
    trial_flipped, cohort_flipped = (file.backwards().event_free(horizon) for file in files)
    return (
        f"by the horizon, {1 - trial:.0%} of the trial have had it but {1 - cohort:.0%} of the cohort, and they would "
        "agree if one file were read the other way round"
    ) * (min(abs(trial - cohort_flipped), abs(trial_flipped - cohort)) < gap / 3)
