"""A list's results as they are read on screen. The file has the full figures."""

import pandas as pd

from dashboard.wording.differences import Difference
from dashboard.wording.quantities import Terms, capitalised, in_100, listed, people
from och_core import Goal
from och_core.checks.evidence import Interval
from och_core.domain.follow_up import FollowUp
from och_core.domain.profile import Profile


def head_count(results: pd.DataFrame, prefix: str) -> str:
    """As in "Of 12 patients: 9 eligible and 3 excluded"."""
    counts = results["eligibility"].str.partition(":")[0].value_counts()
    text = f"Of {len(results):,} in the list: {listed([f'{count:,} {status}' for status, count in counts.items()])}."
    if unreliable := int((results[f"{prefix}caution"] == "not to be relied on").sum()):
        text += f" Not to be relied on: {unreliable:,}."
    return text


def overview(results: pd.DataFrame, prefix: str, profile: Profile) -> pd.DataFrame:
    """One outcome, with how far to trust each row ahead of its figures. A list's first column usually says who."""

    def estimates(name: str) -> list[Interval]:
        columns = [f"{prefix}{name}{suffix}" for suffix in ("", "_low", "_high")]
        return [Interval(*row) for row in results[columns].to_numpy().tolist()]

    cautions = results[f"{prefix}caution"]
    columns = {
        "Eligibility": [capitalised(status.partition(":")[0]) for status in results["eligibility"]],
        **({"Caution": [*map(capitalised, cautions)]} if (cautions != "").any() else {}),
        "Effect": [*map(Terms(profile).signed, estimates("effect"))],
        f"On {profile.arms[0]}": [*map(_count, estimates("chance_control"))],
        f"On {profile.arms[1]}": [*map(_count, estimates("chance_treated"))],
        **({"Event-free time": _times(estimates("time_gained"), profile.follow_up)} if profile.follow_up else {}),
        "Reason": list(results["reason"]),
    }
    first = str(results.columns[0])
    return pd.DataFrame({f"{first} (input)" if first in columns else first: list(results.iloc[:, 0])} | columns)


def legend(profile: Profile, goal: Goal) -> str:
    terms, (control, treated) = Terms(profile), profile.arms
    counted = f", for {terms.outcome}" if terms.is_binary else ""
    return (
        f"The effect is {treated} minus {control}{counted}. Beside it is how many in 100 such patients reach the "
        f"goal on each: {terms.goal(goal)} {terms.when}. Brackets hold 95% intervals."
    )


def _count(chance: Interval) -> str:
    return f"{people(in_100(chance.value))} ({in_100(chance.low)} to {in_100(chance.high)})"


def _times(gained: list[Interval], follow_up: FollowUp) -> list[str]:
    return [Difference.of(each, follow_up.unit, ("shorter", "longer")).signed for each in gained]
