"""What may be concluded from a difference between the treatments. The consult and the list both take it from here."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal, Protocol, get_args

import numpy as np

from och_core.arrays import Floats, Mask
from och_core.checks.confirmation import signs
from och_core.checks.reliance import Checked, has_unreliable_counts, is_unreliable
from och_core.domain.profile import Eligibility, Profile
from och_core.domain.results import Chances, Estimate, Goal, Verdicts
from och_core.once import once

# The first that holds is the conclusion. "offset" is fewer events that a competing event may account for.
# "not asked" is a clear difference of a kind that is never put to the trial alone.
Ground = Literal["unreliable", "not extrapolated", "unclear", "too small", "offset", "not asked", "clear", "not judged"]
# Chances are shown in 100. A smaller gap favours neither, unless it is a good share of a rare outcome's chance.
_HALF_A_PERSON, _GOOD_SHARE = 0.005, 0.1


@dataclass(frozen=True)
class Conclusion:
    """`sign` is that of treated minus control, and zero where no direction may be named.

    A direction is `confirmed` if the trial's nearest patients show it too.
    """

    ground: Ground
    sign: int = 0
    confirmed: bool = False

    @property
    def is_suggested(self) -> bool:
        """Whether only the routine-care records show the direction."""
        return self.sign != 0 and not self.confirmed and self.ground != "not asked"


# By ground, sign and confirmation. The patients of a long list share these few.
_CONCLUSIONS = np.array(
    [
        Conclusion(ground, sign, confirmed) if ground in ("offset", "not asked", "clear") else Conclusion(ground)
        for ground, sign, confirmed in product(get_args(Ground), (0, 1, -1), (False, True))
    ]
).reshape(-1, 3, 2)


class Witnessed(Checked, Protocol):
    def verdict_on(self, difference: Estimate, values: Floats, goal: Goal | None = None) -> Verdicts: ...


def is_rate(unit: str) -> bool:
    return unit.startswith("per ")


def is_not_extrapolated(profile: Profile, standing: Eligibility) -> bool:
    """Whether the figures are those of the trial's patients, of whom this one would not have been one."""
    return profile.trial_only and standing.status not in ("eligible", "uncertain")


@dataclass(frozen=True)
class Concluding:
    """For some patients and one outcome. `values` are theirs, as `Profile.read` gives them."""

    model: Witnessed
    values: Floats
    standings: Sequence[Eligibility]

    def on_effect(self, effect: Estimate, chances: Chances, neither: Estimate | None = None) -> list[Conclusion]:
        """With a competing event, `neither` is the difference in the chance of having had neither event."""
        if self.model.profile.scale.type != "binary":
            return self._on(effect)
        return self._on(effect, too_small=_too_small(chances), offset=self._is_offset(effect, neither))

    def on_goal(self, chances: Chances, goal: Goal) -> list[Conclusion]:
        """For a score. The chance of a yes/no outcome's goal is its effect."""
        if has_unreliable_counts(self.model):
            return [Conclusion("unreliable")] * len(self.values)
        if is_rate(self.model.profile.outcome.unit):
            # A shorter follow-up scatters the same rate more widely, so more reach any goal at either end.
            return [Conclusion("unreliable" if each else "not judged") for each in self._withheld[0]]
        return self._on(chances.difference, goal, too_small=_too_small(chances))

    def on_time(self, gained: Estimate) -> list[Conclusion]:
        """Confirmed if the trial's nearest patients differ the same way in their chance of being free of the event.

        That says nothing of the time with neither of two competing events, so the trial is not asked about that.
        """
        profile = self.model.profile
        has_competing = bool(profile.follow_up and profile.follow_up.has_competing)
        return self._on(gained, asks=profile.trial_only or not has_competing)

    def _on(
        self,
        difference: Estimate,
        goal: Goal | None = None,
        too_small: Mask | bool = False,
        offset: Mask | bool = False,
        asks: bool = True,
    ) -> list[Conclusion]:
        sign, confirmed = signs(difference), np.zeros(len(self.values), dtype=bool)
        if (clear := sign != 0).any() and asks:
            asked = Estimate(*(part[clear] for part in difference))
            confirmed[clear] = self.model.verdict_on(asked, self.values[clear], goal).confirmed
        holds = np.broadcast_arrays(*self._withheld, ~clear, too_small, offset, not asks, clear)
        return _CONCLUSIONS[np.argmax(holds, axis=0), sign, 1 * confirmed].tolist()

    @once
    def _withheld(self) -> Mask:
        """Whose result is unreliable, and whose is not extrapolated. Many patients share one standing."""
        ids = np.fromiter(map(id, self.standings), np.uint64, len(self.standings))
        _, firsts, codes = np.unique(ids, return_index=True, return_inverse=True)
        distinct, profile = [self.standings[row] for row in firsts], self.model.profile
        found = [(is_unreliable(self.model, each), is_not_extrapolated(profile, each)) for each in distinct]
        return np.array(found, dtype=bool).reshape(-1, 2)[codes].T

    def _is_offset(self, effect: Estimate, neither: Estimate | None) -> Mask | bool:
        """Nobody has the event after a competing one. Where those are commoner, a gain must be clear without them."""
        if neither is None or self.model.profile.outcome.higher_is_better is False:
            return False
        excess = signs(effect) * (effect.value - neither.value)
        return (excess > 2 * _HALF_A_PERSON) & (signs(neither) != signs(effect))


def _too_small(chances: Chances) -> Mask:
    control, treated = chances.control.value, chances.treated.value
    return np.abs(treated - control) < np.minimum(_HALF_A_PERSON, _GOOD_SHARE * np.minimum(control, 1 - control))
