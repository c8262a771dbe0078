"""How far two files' follow-up reaches, and whether their times and events make sense together."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats, subsample
from och_core.domain.follow_up import DAYS_IN, FollowUp
from och_core.domain.scale import Scale
from och_core.errors import InputError

_FEWEST_AT_RISK = 10
_SHARE_AT_RISK = 0.1
_FEW_EVENTS = 10
_UNITS_IN_DOUBT, _UNITS_APART = 3, 7
_ROWS_TO_JUDGE = 50_000
_ROUND_DAYS = (
    *(1, 2, 3, 7, 14, 21, 28, 60, 90),
    *(months * DAYS_IN["months"] for months in (4, 6, 9, 12, 18)),
    *(years * DAYS_IN["years"] for years in (2, 3, 4, 5, 7, 10, 15, 20, 25, 30)),
)


@dataclass(frozen=True)
class Followed:
    """One file's patients: time, event (1) or not (0), and arm (0 or 1). `where` is "trial" or "cohort"."""

    where: str
    time: Floats
    event: Floats
    arm: Floats

    @classmethod
    def of(cls, where: str, time: Floats, event: Floats, arm: Floats | None = None) -> "Followed":
        """Without blanks and other arms. With no `arm`, as before the arms are chosen, all are one group."""
        arm = np.zeros(len(time)) if arm is None else arm
        known = ~np.isnan(time) & ~np.isnan(event) & np.isin(arm, (0, 1))
        return cls(where, time[known], event[known], arm[known])

    def reach(self, share: float = 0.0) -> float:
        """The last time at which each arm still has this share of its patients at risk, and at least a few."""
        ends = []
        for arm in np.unique(self.arm):
            times = self.time[self.arm == arm]
            needed = max(min(_FEWEST_AT_RISK, math.ceil(len(times) / 5)), math.ceil(share * len(times)))
            ends.append(float(np.partition(times, -needed)[-needed]))
        return min(ends, default=0.0)

    def rate(self, until: float) -> float:
        """Events for each unit of time at risk, up to a time."""
        return float((self.event[self.time <= until].sum() + 0.5) / max(np.minimum(self.time, until).sum(), 1e-150))

    def on(self, arm: int) -> "Followed":
        rows = self.arm == arm
        return Followed(self.where, self.time[rows], self.event[rows], self.arm[rows])

    def event_free(self, time: float, backwards: bool = False) -> float:
        """The Kaplan–Meier estimate of the share without the event."""
        from scipy.stats import CensoredData, ecdf

        rows = subsample(len(self.time), _ROWS_TO_JUDGE)
        return float(
            ecdf(CensoredData.right_censored(self.time[rows], self.event[rows] == backwards)).sf.evaluate(time)
        )


def longest_horizon(files: Sequence[Followed]) -> float:
    """The last time that every arm of every file supports, rounded down so that it can be typed."""
    reach = min(file.reach() for file in files)
    step = 10.0 ** (math.floor(math.log10(reach)) - 3) if reach > 0 else 1.0
    return float(f"{math.floor(reach / step + 1e-9) * step:.6g}")


def suggest_horizon(files: Sequence[Followed], unit: str = "") -> float:
    """A round time at which a tenth of each arm is still at risk. Zero if there is no follow-up."""
    reach = min(file.reach(_SHARE_AT_RISK) for file in files) or longest_horizon(files)
    if reach <= 0:
        return 0.0
    decade = 10.0 ** math.floor(math.log10(reach))
    plain = [float(f"{decade * factor:.6g}") for factor in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)]
    calendar = [days / DAYS_IN[unit] for days in _ROUND_DAYS] if unit else []
    whole = [float(round(time)) for time in calendar if time > 20 or abs(time - round(time)) < 1e-9]
    return max([time for time in whole if 0.6 * reach <= time <= reach] or [time for time in plain if time <= reach])


def check_follow_up(
    files: Sequence[Followed], follow_up: FollowUp, arms: tuple[str, str], *, units_given: bool = False
) -> list[str]:
    """Refuse what cannot be analysed, and return warnings about what is probably wrong.

    `files` are the trial and, if it has this outcome, the cohort. `units_given` says that the
    user has stated each file's unit, so that a large difference between them is only a warning.
    """
    factor = _unit_factor(*files) if len(files) == 2 else 1.0
    units = [_about_units(files)] if factor > _UNITS_IN_DOUBT else []
    if factor > _UNITS_APART and not units_given:
        raise InputError(units[0])
    backwards = [_about_backwards(file) for file in files if _runs_backwards(file)]
    likely_cause = "".join(f" {text}" for text in (*units, *backwards))
    _check_reach(files, follow_up, "".join(f" {text}" for text in units))
    warnings = [text for file in files for text in _about_events(file, follow_up, arms, likely_cause)]
    return [*units, *(backwards or _about_opposites(files, follow_up)), *warnings]


def _check_reach(files: Sequence[Followed], follow_up: FollowUp, likely_cause: str) -> None:
    shortest, longest = min(files, key=Followed.reach), longest_horizon(files)
    if longest <= 0:
        raise InputError(f"Nearly all of the {shortest.where}'s times are zero. Choose another time column.")
    if follow_up.horizon > shortest.reach():
        times = (follow_up.horizon, longest, suggest_horizon(files, follow_up.unit))
        asked, most, suggested = map(follow_up.as_entered, times)
        raise InputError(
            f"The {shortest.where}'s follow-up cannot support a horizon of {asked}: too few of its patients were "
            f"followed for that long. The longest horizon that it can support is {most}. Choose that, or a "
            f"round one such as {suggested}.{likely_cause}"
        )


def _about_events(file: Followed, follow_up: FollowUp, arms: tuple[str, str], likely_cause: str) -> Iterator[str]:
    horizon = follow_up.as_entered(follow_up.horizon)
    for arm, name in enumerate(arms):
        count = int(file.event[(file.arm == arm) & (file.time <= follow_up.horizon)].sum())
        if not count:
            raise InputError(
                f"The {file.where} has no events on {name} by the horizon of {horizon}, so there is no curve to "
                "estimate for that arm. Check which value is the event, or choose a longer horizon. If the event "
                f"is really this rare, use it as a yes/no outcome.{likely_cause}"
            )
        if count < _FEW_EVENTS:
            yield (
                f"The {file.where} has only {count} event{'s' * (count > 1)} on {name} by the horizon of {horizon}. "
                "Expect very uncertain results."
            )


def _unit_factor(trial: Followed, cohort: Followed) -> float:
    """How many times larger one file's times look. A longer or a sicker cohort alone gives about one.

    Another unit stretches the follow-up and slows the events alike, so this is the lesser of the two.
    Rates are over the time that both files cover, since the first weeks may be far riskier than later years.
    """
    lengths = [max(float(np.quantile(file.time, 0.9)), 1e-150) for file in (trial, cohort)]
    factor = float(np.median([1.0, lengths[1] / lengths[0], trial.rate(min(lengths)) / cohort.rate(min(lengths))]))
    return max(factor, 1 / factor)


def _about_units(files: Sequence[Followed]) -> str:
    trial, cohort = (f"{float(f'{np.median(file.time):.4g}'):,.10g}" for file in files)
    return (
        f"The two files seem to count time in different units, as days and months would: the typical time is "
        f"{trial} in the trial but {cohort} in the cohort. Give each file's time unit (unit, cohort_unit)."
    )


def _runs_backwards(file: Followed) -> bool:
    """Those followed longest mostly reach the study's end without the event. Here they mostly have it."""
    early, late = np.quantile(file.time, [0.25, 0.85])
    first, last = file.event[file.time <= early], file.event[file.time >= late]
    rise, noise = last.mean() - first.mean(), 0.5 * math.sqrt(1 / len(first) + 1 / len(last))
    # True events thin out slowly, whereas the ends of follow-up crowd against the study's last day.
    crowded = late > 0.85 * file.time.max() and last.mean() > 0.97 and rise > 0.03
    return bool(crowded or (last.mean() > 0.7 and rise > max(0.25, 2.5 * noise)))


def _about_backwards(file: Followed) -> str:
    return (
        f"The {file.where}'s event may be coded backwards: the patients who were followed longest nearly all "
        "have it, and the early ones much less often. It is usually the other way round. Check which value is "
        "the event."
    )


def _about_opposites(files: Sequence[Followed], follow_up: FollowUp) -> Iterator[str]:
    """The files disagree widely, and would agree if one of them were read the other way round."""
    if len(files) < 2:
        return
    (trial, trial_flipped), (cohort, cohort_flipped) = (
        [file.event_free(follow_up.horizon, backwards) for backwards in (False, True)] for file in files
    )
    gap = abs(trial - cohort)
    if gap > 0.3 and min(abs(trial - cohort_flipped), abs(trial_flipped - cohort)) < gap / 3:
        yield (
            f"By the horizon, {1 - trial:.0%} of the trial have had the event, but {1 - cohort:.0%} of the cohort. "
            "They would agree if the event were coded backwards in one file. Check which value is the event in each."
        )


def event_free_scale(files: Sequence[Followed], horizon: float) -> Scale:
    """The scale of the yes/no outcome "free of the event at the horizon"."""
    share = float(np.average([file.event_free(horizon) for file in files], weights=[len(f.time) for f in files]))
    share = min(max(share, 0.01), 0.99)
    quartiles = (float(share > 0.75), float(share > 0.25))
    sd = math.sqrt(share * (1 - share))
    return Scale("binary", 0.0, 1.0, share, sd, quartiles, 1.0, True, (True, True), (0.0, 1.0), ("No", "Yes"))
