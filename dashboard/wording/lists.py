"""A list's results as they are read on screen. The file has the full figures."""

import pandas as pd

from dashboard.wording.differences import Difference
from dashboard.wording.quantities import Terms, capitalised, count_with_limits, listed
from och_core import Goal
from och_core.checks.evidence import Interval
from och_core.domain.follow_up import FollowUp
from och_core.domain.profile import Profile
from och_core.patient_list import SUGGESTED


def head_count(results: pd.DataFrame, prefix: str) -> str:
    """As in "Of 12 patients: 9 eligible and 3 excluded"."""
    counts = results["eligibility"].str.partition(":")[0].value_counts()
    text = f"Of {len(results):,} in the list: {listed([f'{count:,} {status}' for status, count in counts.items()])}."
    if unreliable := int((results[f"{prefix}caution"] == "not to be relied on").sum()):
        text += f" Not to be relied on: {unreliable:,}."
    if suggested := int(results[f"{prefix}verdict"].str.endswith(SUGGESTED).sum()):
        text += f" For {suggested:,}, only routine-care records suggest the difference."
    return text


def overview(results: pd.DataFrame, prefix: str, profile: Profile) -> pd.DataFrame:
    """One outcome, with how far to trust each row ahead of its figures. A list's first column usually says who."""

    def estimates(name: str) -> list[Interval]:
        columns = [f"{prefix}{name}{suffix}" for suffix in ("", "_low", "_high")]
        return [Interval(*row) for row in results[columns].to_numpy().tolist()]

    def said(heading: str, name: str) -> dict[str, list[str]]:
        return {heading: [*map(capitalised, results[prefix + name])]} if prefix + name in results else {}

    def counts(heading: str, name: str) -> dict[str, list[str]]:
        arms = zip(profile.arms, ("control", "treated"), strict=True)
        return {f"{heading} {arm}": [*map(count_with_limits, estimates(f"{name}_{side}"))] for arm, side in arms}

    terms = Terms(profile)
    columns = {
        "Eligibility": [capitalised(status.partition(":")[0]) for status in results["eligibility"]],
        **(said("Caution", "caution") if (results[f"{prefix}caution"] != "").any() else {}),
        **said("Verdict", "verdict"),
        "Effect": [*map(terms.signed, estimates("effect"))],
        **counts("On", "chance"),
        **said("The goal", "goal_verdict"),
        **(counts(f"{capitalised(terms.competing)}, on", "competing") if terms.competing else {}),
        **({"Event-free time": _times(estimates("time_gained"), profile.follow_up)} if profile.follow_up else {}),
        **said("That time", "time_verdict"),
        "Reason": list(results["reason"]),
    }
    first = str(results.columns[0])
    return pd.DataFrame({f"{first} (input)" if first in columns else first: list(results.iloc[:, 0])} | columns)


def legend(profile: Profile, goal: Goal) -> str:
    terms, (control, treated) = Terms(profile), profile.arms
    counted = f", in how many {terms.counted()}" if terms.is_binary else ""
    reach = f"{terms.counted()} on each" if profile.follow_up else f"reach the goal on each: {terms.goal(goal)}"
    return (
        f"The effect is {treated} minus {control}{counted}. Beside it is how many in 100 such patients {reach} "
        f"{terms.when}. Brackets hold 95% intervals."
    )


def _times(gained: list[Interval], follow_up: FollowUp) -> list[str]:
    return [Difference.of(each, follow_up.unit, ("shorter", "longer")).signed for each in gained]
