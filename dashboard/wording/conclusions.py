"""The two sentences that a result opens with: what may be concluded, and how large the difference is."""

from dashboard.wording.arms import active_arm
from dashboard.wording.differences import Difference
from dashboard.wording.quantities import Terms, capitalised
from och_core.checks.conclusions import Conclusion

_WITHOUT_DIRECTION = {
    "unreliable": "There is no reliable answer for you.",
    "not extrapolated": "This is not known for people like you.",
    "too small": "The two come out about the same.",
}


def conclusion_words(terms: Terms, conclusion: Conclusion) -> str:
    """It never holds a number, and says "does" only of what the trial confirms."""
    profile, ground = terms.profile, conclusion.ground
    better, is_harm = profile.outcome.higher_is_better, profile.outcome.kind == "harm"
    if ground in _WITHOUT_DIRECTION:
        return _WITHOUT_DIRECTION[ground]
    on_average = " on average" * (not terms.is_binary)
    if ground == "unclear":
        what = "if they differ" if better is None else f"which is {'safer' if is_harm else 'better'}"
        return f"We cannot tell {what}{on_average}."
    if ground == "offset":
        return "We cannot say that either is better."
    active, may = active_arm(profile.arms), "may " * conclusion.is_suggested
    arm, is_higher = profile.arms[active], (conclusion.sign > 0) == bool(active)
    if terms.is_binary and (is_harm or better is None):
        more = "More" if is_higher != bool(terms.competing) else "Fewer"
        return f"{more} people {terms.filled(may=bool(may))} on {arm}."
    if better is None:
        return f"The two {may}differ{on_average}."
    return capitalised(
        f"{arm} {'may be' if may else 'does'} {'better' if is_higher == better else 'worse'}{on_average}."
    )


def if_suggested(conclusion: Conclusion) -> str:
    return "Only routine-care records suggest it." * conclusion.is_suggested


def size_words(terms: Terms, difference: Difference, conclusion: Conclusion) -> str:
    """It follows the conclusion's words. For a yes/no outcome, `difference` is in the people who are filled in."""
    profile = terms.profile
    is_directed = terms.is_binary or profile.outcome.higher_is_better is not None
    is_named = conclusion.ground == "clear" and is_directed and active_arm(profile.arms)
    count = abs(int(difference.shown.value))
    whom = f"{' people' * (not count)} {terms.filled(count or 2)} {terms.when}" if terms.is_binary else ""
    return capitalised(with_doubt(difference, whom if is_named else f"{whom} on {profile.arms[1]}", conclusion))


def with_doubt(difference: Difference, rest: str, conclusion: Conclusion) -> str:
    """The difference and the `rest` of its sentence, with everyday words in place of an interval."""
    if not difference.is_clear:
        return f"only a guess: {difference.amount + rest if difference.shown.value else 'no difference'}."
    if conclusion.sign and not conclusion.confirmed:
        return f"perhaps {difference.amount}{rest}."
    margin = f", give or take a {'lot' if difference.is_vague else 'little'}" * bool(difference.shown.value)
    return f"{difference.roughly}{rest}{margin}."
