from dataclasses import replace

import pytest

from dashboard.consult.outlook import Outlook
from dashboard.examples import example_workspace
from dashboard.wording.patient import PatientWords
from dashboard.wording.quantities import decimals_for, rounded
from och_core import Goal, fit
from och_core.checks.evidence import Interval
from och_core.checks.reliance import checks_warning


def words_for(model, **changes):
    return PatientWords(model, replace(Outlook.of(model, (45, 0), Goal("at most", 28)), **changes))


@pytest.mark.parametrize(
    ("effect", "headline", "limits"),
    [
        (
            Interval(-2.437, -3.71, -1.16),
            "2.4 points lower on Drug. Drug does better on average.",
            "from 1.2 to 3.7 points lower",
        ),
        (
            Interval(2.437, 2.3, 2.57),
            "2.44 points higher on Drug. Placebo does better on average.",
            "from 2.30 to 2.57 points higher",
        ),
        (
            Interval(-1.4, -6.2, 3.4),
            "1 point lower on Drug. The data cannot tell which is better on average.",
            "from 6 points lower to 3 points higher",
        ),
        (
            Interval(0.2, -4.8, 5.2),
            "Best estimate: no difference. The data cannot tell which is better on average.",
            "from 5 points lower",
        ),
    ],
)
def test_the_effect_in_words(model, effect, headline, limits):
    words = words_for(model, effect=effect)
    assert words.headline == headline
    assert limits in words.average and "at 12 weeks" in words.average


def test_a_higher_is_better_outcome_turns_the_judgement(clinic):
    assert words_for(fit(clinic.study(higher_is_better=True))).judgement == "Placebo does better on average"


def test_digits_follow_the_interval():
    interval = Interval(1234.5, 700, 1800)
    assert rounded(interval.value, decimals_for(interval)) == "1,200"


def test_counts_give_both_framings_and_never_promise_all_or_none(model):
    usual = words_for(model, chances=[Interval(0.457, 0, 1), Interval(0.312, 0, 1)])
    assert usual.reaching == "Of 100 people like you, about 46 reach this on Placebo and 31 on Drug; 54 and 69 do not."
    extreme = words_for(model, chances=[Interval(0.001, 0, 1), Interval(0.999, 0, 1)])
    assert "fewer than 1 reach this on Placebo and more than 99 on Drug" in extreme.reaching


@pytest.mark.parametrize(("goal", "sign"), [(Goal("at most", 0), -1), (Goal("at least", 1), 1)])
def test_a_yes_no_effect_is_the_difference_of_the_two_counts(goal, sign):
    model = example_workspace("pancreatitis").current.model
    for age in range(20, 80, 6):
        words = PatientWords(model, Outlook.of(model, (age, 2.5, 0, 1, 0), goal))
        assert (
            words.size == f"{sign * (words.counts[0] - words.counts[1])} fewer in 100 have pancreatitis on indomethacin"
        )


def test_a_failed_hull_is_an_alarm_with_och2_and_a_caution_with_the_recommended_method(clinic):
    trial, _ = clinic.tables()
    study = clinic.study(trial.assign(week_12=trial["week_12"] - 5 * (trial["arm"] == "Placebo")))
    och2 = fit(study, "och2")
    assert words_for(och2).judgement == "Not to be relied on"
    tone, text = checks_warning(och2)
    assert tone == "failed" and "do not rely on och2" in text
    tone, text = checks_warning(fit(study))
    assert tone == "caution" and "leans on the trial" in text
