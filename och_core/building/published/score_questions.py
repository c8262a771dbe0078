"""Questions about a paper's scores that are unlike those of the same patients in the cohort."""

import math
from collections.abc import Sequence

import numpy as np

from och_core.building.published.entries import Entry
from och_core.building.published.score_arms import Arm
from och_core.building.published.stand_ins import looks_like_standard_error
from och_core.setup.issues import Issue, Option
from och_core.setup.published import BLANK

# In the cohort's SDs: how far off a trial's mean is never expected, and how much nearer another reading must be.
_FAR, _NEARER = 2.0, 0.6
_TIMES_APART = 2.5
_FACTORS = (10, 100, 1000, 0.1, 0.01, 0.001)


def baseline_shift(entry: Entry, is_change: bool | None) -> float:
    """What turns the paper's scores into the cohort's. NaN if it takes a baseline, and there is none."""
    profile, peers = entry.profile, entry.peers
    if profile.trial_only or is_change in (None, profile.scale.is_change):
        return 0.0
    position = profile.position(entry.paper.setup.outcomes[entry.index].score_covariate)
    if not profile.scale.is_change:
        return float(peers.before[peers.has_before].mean()) if peers.has_before.any() else math.nan
    return math.nan if position is None else -float(np.nanmean(peers.values[:, position]))


def about_level(entry: Entry, level: float | None, sd: float | None) -> list[Issue]:
    """A change taken for a score, or another unit. `level` is the arms' mean, if they are given."""
    if entry.profile.trial_only:
        return []
    result, after = entry.result, entry.peers.after
    mean, size = float(np.nanmean(after)), float(np.nanstd(after)) or entry.profile.scale.sd
    hint = "The keywords of Result are is_change and factor."
    if level is None:
        if sd is None or not _is_apart(sd / size, 2 * _TIMES_APART):
            return []
        text = (
            f"The interval for '{entry.name}' implies an SD of {sd:.3g}, but like patients in the cohort have "
            f"{size:.3g}. Is the paper's in another unit?"
        )
        return entry.ask("level", "estimate", text, *_units(entry, size / sd), as_is="The unit is the same", hint=hint)

    def distance(value: float, is_change: bool | None) -> float:
        return abs(value + baseline_shift(entry, is_change) - mean) / size

    now, taken = distance(level, result.is_change), level + baseline_shift(entry, result.is_change)
    readings: list[tuple[str, bool, int]] = [("They are falls from baseline", True, -1)]
    if result.is_change is None:
        readings += [("They are changes from baseline", True, 1), ("They are the scores themselves", False, 1)]
    readings = [each for each in readings if result.is_change is not False and result.factor > 0]
    readings.sort(key=lambda each: distance(each[2] * level, each[1]))
    options = [
        entry.option(label, is_change=is_change, factor=sign * result.factor)
        for label, is_change, sign in readings
        if (other := distance(sign * level, is_change)) < now - _NEARER or (math.isnan(other) and now > _FAR)
    ]
    ratio = mean / level if mean * level > 0 and abs(mean) > size / 2 and level == taken else 1.0
    is_other_unit = _is_apart(ratio, _TIMES_APART) and (sd is None or _is_apart(size / sd, _TIMES_APART))
    options = [*_units(entry, ratio), *options] if is_other_unit else options
    bounds = entry.paper.setup.outcomes[entry.index].bounds
    is_impossible = bounds is not None and (taken < bounds[0] or taken > bounds[1])
    if not (options or is_other_unit or is_impossible or now > _FAR):
        return []
    instead = "the scores themselves" if entry.profile.scale.is_change else "changes from baseline"
    text = (
        f"The paper's '{entry.name}' is about {taken:.4g}, but like patients in the cohort have {mean:.4g} (SD "
        f"{size:.3g}). Are the paper's figures {instead}, or in another unit?"
    )
    if bounds is not None and is_impossible:
        raise entry.problem("arms", f"{text} As scores they lie outside {bounds[0]:g} to {bounds[1]:g}.", *options)
    text += " Until that is said, only the difference between the arms is used."
    return entry.ask("level", "arms", text, *options, as_is="They are as the cohort's", hint=hint)


def _is_apart(ratio: float, times: float) -> bool:
    return not 1 / times <= ratio <= times


def _units(entry: Entry, ratio: float) -> list[Option]:
    near = [factor for factor in _FACTORS if not _is_apart(ratio / factor, 1.6)]
    return [entry.option(f"Multiply the paper's figures by {f:g}", factor=entry.result.factor * f) for f in near]


def about_spread(entry: Entry, arms: Sequence[Arm], expected: float) -> list[Issue]:
    """An SD that looks like a standard error, or the reverse."""
    result, patients, sd = entry.result, float(np.mean(entry.patients)), float(np.mean([arm.sd for arm in arms]))
    whose = "its interval implies" if entry.profile.trial_only else "like patients in the cohort have"
    # A cell's own label outranks any answer.
    is_open = not any(cell.brackets for cell in entry.cells("means"))
    if arms[0].brackets == "SD" and looks_like_standard_error(sd, patients, expected):
        text = f"The SD of '{entry.name}' is {sd:.3g}, but {whose} {expected:.3g}. Is it a standard error?"
        moved = {"sds": BLANK, "standard_errors": result.sds, "brackets": "standard error"}
        options = [entry.option("They are standard errors", **moved)] * is_open
        return entry.ask("spread", "arms", text, *options, as_is="They are SDs", hint="If so, give standard_errors.")
    if arms[0].brackets == "standard error" and looks_like_standard_error(expected, patients, sd):
        text = f"As standard errors, these imply an SD of {sd:.3g}, but {whose} {expected:.3g}. Are they SDs?"
        options = [entry.option("They are SDs", sds=result.standard_errors, standard_errors=BLANK, brackets="SD")]
        return entry.ask("spread", "arms", text, *options * is_open, as_is="They are standard errors")
    return []
