"""Who got the treatment, in words."""

from dashboard.wording.findings import FIT_AGAIN, OLD_FILE, Finding
from dashboard.wording.methods import ignores_adjusters
from dashboard.wording.quantities import Terms, listed
from och_core import Model
from och_core.checks.evidence import Interval
from och_core.domain.profile import Profile

_NO_SIGN = "No sign that doctors' choices distort this outcome for the excluded."
_UNSEEN = "If doctors treated only the fittest of the excluded, a useless treatment would look good in them."


def selection_finding(model: Model) -> Finding:
    check, profile = model.evidence.selection, model.profile
    if check is None:
        return Finding.of(model, "selection", OLD_FILE, FIT_AGAIN, _UNSEEN)
    if not profile.adjusters:
        verdict = "This could not be checked: nothing such as frailty was adjusted for."
        advice = "In the set-up, adjust for what the cohort recorded before treatment: frailty, other illnesses, tests."
        return Finding.of(model, "selection", verdict, advice, _UNSEEN)
    if check.verdict is None or check.moved is None:
        verdict = "This could not be checked: too few eligible or excluded patients had each treatment."
        return Finding.of(model, "selection", verdict, detail=_UNSEEN)

    terms, (eligible, excluded) = Terms(profile), check.moved
    detail = (
        f"Adjusting for {adjusted_for(profile)} moves the cohort's effect by {terms.signed(eligible)} among the "
        f"eligible, and by {terms.signed(excluded)} among the excluded. The trial can correct a bias that both "
        "share, but not one that is special to the excluded."
    )
    if ignored := ignores_adjusters(model):
        verdict = _NO_SIGN if check.verdict == "passed" else _chosen(model)
        advice = "Fit the recommended method, which adjusts for them."
        return Finding.of(model, "selection", f"{verdict} {ignored}", advice, detail)
    if check.verdict == "passed":
        return Finding.of(model, "selection", _NO_SIGN, detail=detail)
    advice = (
        "Doctors see more than is recorded, so the answer for excluded patients is also shifted and widened for what "
        "may be hidden. Trust it most where the trial's nearest patients show the same."
    )
    return Finding.of(model, "selection", f"{_chosen(model)} This is allowed for, as far as can be.", advice, detail)


def adjusted_for(profile: Profile) -> str:
    return listed([adjuster.label for adjuster in profile.adjusters], most=5)


def selection_explained(profile: Profile) -> str:
    share = f"the share of the cohort who got {profile.arms[1]}"
    shaded = "Any shade marks where the excluded are."
    if not profile.adjusters:
        return f"This is {share}. Where few got it, they were probably picked. {shaded}"
    way = "higher" if profile.outcome.higher_is_better is None else "better"
    return (
        f"Above, {share}. Below, how much {way} an outcome they would have had than the others even on the same "
        f"treatment, judging by {adjusted_for(profile)}. It should be level across the trial's border. {shaded}"
    )


def fitter(profile: Profile, difference: Interval) -> Interval:
    """As shown: above zero, the treated had the better outlook."""
    return Terms(profile).scaled(difference, -1 if profile.outcome.higher_is_better is False else 1)


def _chosen(model: Model) -> str:
    check, profile = model.evidence.selection, model.profile
    assert check and check.moved
    eligible, excluded = check.moved
    if profile.outcome.higher_is_better is None or abs(excluded.value) < abs(eligible.value):
        return "Doctors chose otherwise for excluded patients than for eligible ones."
    # Adjusting takes the treated patients' advantage away, so it moves against it.
    return (
        f"Of the excluded, the {'fitter' if fitter(profile, excluded).value < 0 else 'sicker'} got {profile.arms[1]}."
    )
