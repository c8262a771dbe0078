"""Sentences without which a headline could mislead. One that does not apply is empty."""

import math
import re

from dashboard.consult.outlook import Outlook
from dashboard.wording.conclusions import if_suggested
from dashboard.wording.differences import Difference
from dashboard.wording.quantities import Terms, capitalised, having
from och_core.checks.conclusions import Conclusion

_PAST = {"have": "had", "are": "were", "die": "died"}


def none_in_trial(terms: Terms) -> tuple[str, str]:
    """With the exact upper limit of a 95% interval, for the smaller arm."""
    arms = terms.profile.trial_flow.analysed
    most = math.ceil(100 * (1 - 0.025 ** (1 / min(arms))))
    had = re.sub(r"^\w+", lambda verb: _PAST[verb[0]], terms.filled())
    return f"None of {sum(arms):,} in the trial {had}.", f"Up to {most} in 100 people like them still could."


def about_competing(terms: Terms, conclusion: Conclusion, competing: Difference | None) -> str:
    if competing is None or not competing.shown.value or not (competing.is_clear or conclusion.sign):
        return ""
    amount = f"{competing.roughly} may {having(terms.competing)} first"
    if conclusion.ground == "offset":
        return f"{if_suggested(conclusion)} But {amount}, which could cancel that out.".strip()
    if not competing.is_clear:
        amount = f"only a guess: {competing.amount} {having(terms.competing, abs(int(competing.shown.value)))} first"
    return capitalised(f"{amount} on {terms.profile.arms[1]}.")


def about_the_goal(terms: Terms, outlook: Outlook) -> str:
    """Why the counts can tell another story than the average, or that the trial does not confirm theirs."""
    average, goal, at_most = outlook.conclusion, outlook.goal_conclusion, outlook.goal.direction == "at most"
    if terms.is_binary or goal.ground in ("unreliable", "not extrapolated"):
        return ""
    if goal.ground == "not judged":
        return "Go by the average: the picture also depends on how long people were followed."
    is_news = goal.is_suggested and not average.is_suggested
    if average.sign == (-goal.sign if at_most else goal.sign):
        return "Only routine-care records suggest the gap in reaching the goal." * is_news
    why = f"The goal counts only {'low' if at_most else 'high'} results"
    if not goal.sign:
        return f"{why}, where neither is clearly ahead."
    on_treated = f"{'more' if goal.sign > 0 else 'fewer'} on {terms.profile.arms[1]}"
    if is_news:
        return f"{why}. Only routine-care records suggest {on_treated}."
    return f"{why}: {'there are' if goal.confirmed else 'perhaps'} {on_treated}."
