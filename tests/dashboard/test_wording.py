import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.consult.outlook import Outlook
from dashboard.consult.state import Consult
from dashboard.examples import example_model
from dashboard.wording.arms import choices, question
from dashboard.wording.clinician import ClinicianWords
from dashboard.wording.differences import Difference
from dashboard.wording.mixture_parts import parts_legend, parts_meaning
from dashboard.wording.patient import PatientWords
from dashboard.wording.preview import patient_preview
from dashboard.wording.quantities import decimals_for, listed, rounded, spoken
from dashboard.wording.status import doubts, status
from dashboard.wording.study import basis, caveat, plain_caveat, sources
from och_core import Goal, fit
from och_core.checks.conclusions import Conclusion
from och_core.checks.evidence import Interval
from och_core.checks.reliance import is_unreliable
from och_core.domain.covariates import Covariate
from och_core.domain.reported import Reported
from och_core.model import combine
from tests.core.checks import verdicts

ONLY_RECORDS = "Only routine-care records suggest it."
UNCLEAR = Conclusion("unclear")
quick = settings(max_examples=150, derandomize=True, deadline=None)
shares = st.one_of(st.floats(0, 1), st.floats(0, 0.02), st.floats(0.98, 1))
ZERO_WITH_A_DIRECTION = re.compile(r"(?<![\d.,])0(\.0+)? (\w+ )?(higher|lower|more|fewer)|−0(\.0+)?(?![\d.])")


def outlook_for(model, age=45, **changes):
    (outlook,) = Outlook.of_each(model, model.sliders, [(age, 0)], Goal("at most", 28))
    return replace(outlook, **changes)


def with_profile(model, **changes):
    return replace(model, estimator=model.estimator.with_profile(replace(model.profile, **changes)))


def with_outcome(model, **changes):
    return with_profile(model, outcome=replace(model.profile.outcome, **changes))


def with_evidence(model, **changes):
    evidence = replace(model.evidence, **changes)
    return replace(model, checks=lambda: evidence)


def with_verdicts(model, **found):
    evidence = verdicts.with_verdicts(model.evidence, **found)
    return replace(model, checks=lambda: evidence)


def clear(sign, confirmed=True):
    return Conclusion("clear", sign, confirmed)


def with_effect(outlook, value, low, high):
    sign = (low > 0) - (high < 0)
    return replace(outlook, effect=Interval(value, low, high), conclusion=clear(sign) if sign else UNCLEAR)


def with_detail(outlook, **changes):
    return replace(outlook, detail=replace(outlook.detail, **changes))


def in_full(outlook):
    return ClinicianWords(PatientWords(outlook))


def number(text):
    return float(re.search(r"[+−]?[\d,]+(\.\d+)?", text)[0].replace("−", "-").replace(",", ""))


@pytest.fixture(scope="module")
def sound(model):
    return with_verdicts(with_profile(model, warnings=()))


@pytest.fixture(scope="module")
def score(sound):
    return outlook_for(sound)


@pytest.fixture(scope="module")
def yes_no(clinic):
    tables = [table.assign(flare=1 * (table["week_12"] > 29)) for table in clinic.tables(0, 200, 300)]
    return outlook_for(fit(clinic.study(*tables, outcome="flare", baseline=None, higher_is_better=False)))


def with_chances(outlook, control, treated, margin=0.05):
    outlook = with_effect(outlook, treated - control, treated - control - margin, treated - control + margin)
    chances = [Interval(chance, max(chance - margin, 0), min(chance + margin, 1)) for chance in (control, treated)]
    return PatientWords(replace(outlook, gain=outlook.effect, chances=chances))


@pytest.mark.parametrize(
    ("effect", "conclusion", "size", "interval"),
    [
        ((-2.437, -3.3, -1.57), "Drug does better", "About 2.4 points lower, give or take a little", "−3.3 to −1.6"),
        ((2.437, 2.3, 2.57), "Drug does worse", "About 2.44 points higher, give or take a little", "+2.30 to +2.57"),
        ((-4.2, -8.2, -0.2), "Drug does better", "About 4 points lower, give or take a lot", "−8 to 0"),
        ((-1.4, -6.2, 3.4), "We cannot tell which is better", "Only a guess: 1 point lower on Drug", "−6 to +3"),
        ((0.2, -4.8, 5.2), "We cannot tell which is better", "Only a guess: no difference", "−5 to +5"),
    ],
)
def test_the_effect_in_words(score, effect, conclusion, size, interval):
    outlook = with_effect(score, *effect)
    assert PatientWords(outlook).headline == f"{conclusion} on average. {size}."
    assert f"(95% interval {interval}), Drug minus Placebo." in dict(in_full(outlook).rows)["Difference"]


@pytest.mark.parametrize(("sign", "way"), [(-1, "better"), (1, "worse")])
def test_what_the_trial_does_not_confirm_is_only_suggested_be_it_help_or_harm(score, sign, way):
    outlook = replace(score, conclusion=clear(sign, confirmed=False))
    assert PatientWords(outlook).headline.startswith(f"Drug may be {way} on average. {ONLY_RECORDS} Perhaps")
    assert dict(in_full(outlook).rows)["Difference"].endswith(ONLY_RECORDS)


def test_a_side_effect_is_named_in_its_conclusion(yes_no):
    harm = replace(yes_no, model=with_outcome(yes_no.model, kind="harm"))
    said = [PatientWords(replace(harm, conclusion=each)).conclusion for each in (clear(1), clear(1, False), UNCLEAR)]
    assert said == [
        "More people have flare on Drug.",
        "More people may have flare on Drug.",
        "We cannot tell which is safer.",
    ]


@pytest.mark.parametrize(
    ("average", "goal", "remark"),
    [
        (clear(-1), clear(1), ""),
        (UNCLEAR, UNCLEAR, ""),
        (UNCLEAR, clear(1), "The goal counts only low results: there are more on Drug."),
        (clear(-1), clear(-1, False), "low results. Only routine-care records suggest fewer on Drug."),
        (clear(-1), UNCLEAR, "The goal counts only low results, where neither is clearly ahead."),
        (clear(-1), clear(1, False), "Only routine-care records suggest the gap in reaching the goal."),
    ],
)
def test_where_the_average_and_the_goal_disagree_one_sentence_says_why(score, average, goal, remark):
    said = " ".join(PatientWords(replace(score, conclusion=average, goal_conclusion=goal)).remarks)
    assert said.endswith(remark) and bool(said) == bool(remark)


def test_a_higher_is_better_outcome_turns_the_conclusion(sound):
    assert PatientWords(outlook_for(sound)).conclusion == "Drug does better on average."
    assert PatientWords(outlook_for(with_outcome(sound, higher_is_better=True))).conclusion.startswith(
        "Drug does worse"
    )


def test_a_difference_between_percentages_is_not_passed_off_as_a_relative_one(sound):
    words = PatientWords(with_effect(outlook_for(with_outcome(sound, unit="% of days")), -25, -32, -18))
    assert "25 percentage points lower," in words.size and "28% of days or less" in words.goal


def test_a_rate_reads_as_a_rate(sound):
    rate = with_outcome(sound, name="flare_ups", unit="per year", time_point="")
    words = PatientWords(with_effect(outlook_for(rate), -0.4, -0.55, -0.25))
    assert words.size.startswith("About 0.40 fewer per year,")
    assert words.goal == "Goal: at most 28 flare ups per year during follow-up."
    assert words.outlook.goal_conclusion.sign == 0 != outlook_for(sound).goal_conclusion.sign
    assert "how long people were followed" in words.remarks[0] and not words.marks_the_gap


@pytest.mark.parametrize(
    ("arms", "asked", "offered"),
    [
        (("Placebo", "aspirin"), "Aspirin or not?", ["No aspirin", "Aspirin"]),
        (("surgery", "Sham surgery"), "Surgery or no surgery?", ["Surgery", "No surgery"]),
        (("placebo + chemo", "X + chemo"), "Chemo or X + chemo?", ["Chemo", "X + chemo"]),
        (("diet plus placebo", "X"), "Diet or X?", ["Diet", "X"]),
        (("shampoo", "cream"), "Shampoo or cream?", ["Shampoo", "Cream"]),
    ],
)
def test_a_placebo_is_not_offered_as_a_choice(arms, asked, offered):
    assert (question(arms), list(choices(arms).values())) == (asked, [*offered, "Not yet"])


def test_a_placebo_is_never_said_to_do_better(sound):
    swapped = with_profile(sound, arms=("Drug", "Placebo"))
    assert PatientWords(outlook_for(swapped)).conclusion == "Drug does worse on average."


def test_a_raw_name_is_broken_into_words_wherever_the_patient_meets_it(sound):
    assert [*map(spoken, ["drinks_per_week", "N.qualifying.teeth", "HbA1c", "PM2.5", "Dose, e.g. in mg"])] == [
        "drinks per week",
        "N qualifying teeth",
        "HbA1c",
        "PM2.5",
        "Dose, e.g. in mg",
    ]
    age, sex = sound.profile.covariates
    raw = with_profile(sound, covariates=(replace(age, label="age_at_entry"), sex))
    assert "(Age at entry above 60)" in str(status([outlook_for(raw, 70)]))
    assert str(status([outlook_for(raw, 140)])) == "The records hold too few people like you (Age at entry)."


def test_the_preview_has_the_consults_own_sentences(sound, yes_no):
    said = dict(patient_preview([sound.profile, yes_no.model.profile]))
    assert re.fullmatch(r"Age: \d+ · Sex: [FM]", said["About you"]) and said["My choice"] == "No Drug · Drug · Not yet"
    assert re.match(r"Drug does better on average. About [\d.]+ points lower,.* Goal: ", said["Pain score"])
    assert said["Flare"].startswith(with_chances(yes_no, 0.4, 0.3, 0.03).headline)


def test_digits_follow_the_interval():
    interval = Interval(1234.5, 700, 1800)
    assert rounded(interval.value, decimals_for(interval)) == "1,200"


@quick
@given(st.floats(-50, 50), st.floats(-20, 20), st.floats(0.01, 20), st.sampled_from([0.01, 1, 1000]))
def test_averages_and_their_difference_add_up_and_stay_near_the_truth(score, control, effect, margin, size):
    control, effect, margin = control * size, effect * size, margin * size
    outlook = with_detail(
        with_effect(score, effect, effect - margin, effect + margin), means=[control, control + effect]
    )
    words = PatientWords(outlook)
    table, digit = dict(in_full(outlook).table), 10.0**-words.effect.decimals
    first, second = map(number, table["Average Pain score"])
    difference = number(table["Difference in the average"][0])
    assert second - first == pytest.approx(difference, abs=digit / 100)
    assert abs(difference - effect) <= 0.501 * digit
    assert max(abs(first - control), abs(second - control - effect)) < digit
    assert not in_full(outlook).mismatch
    assert not ZERO_WITH_A_DIRECTION.search(f"{words.headline} {words.effect.signed}")


@quick
@given(shares, shares, st.floats(0.001, 0.3))
def test_counts_and_their_difference_add_up_in_plain_words(yes_no, control, treated, margin):
    words = with_chances(yes_no, control, treated, margin)
    shown = words.effect.shown
    assert words.counts == [round(100 * control), round(100 * treated)]
    assert shown.low <= shown.value == words.counts[1] - words.counts[0] <= shown.high
    assert words.gain == words.effect and not ClinicianWords(words).mismatch
    if shown.value:
        assert f" {abs(shown.value)} {'more' if shown.value > 0 else 'fewer'} in 100 ha" in words.size
    if "does" in words.conclusion:
        assert words.conclusion == f"Drug does {'better' if treated < control else 'worse'}."
    said = " ".join([words.headline, *words.on_each, *words.lanes, *dict(ClinicianWords(words).rows).values()])
    assert not ZERO_WITH_A_DIRECTION.search(said)
    assert not re.search(r"\((\d+) to \1\)|\babout (0|100)\b|\b1 (in 100 have|have|do not)", said)
    assert not re.search(r"(?<!in )\b(0|100) (in 100|ha)", " ".join([*words.lanes, *words.on_each]))
    for tally, count in zip(words.tallies, words.counts, strict=True):
        assert not 0 < count < 100 or sum(number(text) for _, text in tally) == 100


def test_counts_never_promise_all_or_none(score):
    on_each = [text.partition("; ")[2] for text in with_chances(score, 0.26, 0.001).on_each]
    assert on_each == ["26 reach the goal", "fewer than 1 reaches the goal"]
    assert with_chances(score, 0.26, 0.999).lanes == ["26 in 100 reach the goal", "more than 99 in 100 reach the goal"]


def test_figures_that_a_method_does_not_reconcile_are_not_bent_to_add_up(score):
    words = in_full(with_detail(with_effect(score, -2.8, -3.8, -1.8), means=[12.9, 12.0]))
    assert dict(words.table)["Average Pain score"] == ["12.9 points", "12.0 points"]
    assert "do not add up" in dict(words.rows)["Difference"]
    assert Difference.of_counts([10, 12], Interval(0.3, 0.2, 0.4)).shown.value == 30


@pytest.mark.parametrize(
    ("unchanged", "legend"),
    [
        (
            [0.56, 0.32],
            "Changes, for better or worse|Stays as before treatment: 56 in 100 on Placebo, 32 in 100 on Drug",
        ),
        ([None, None], "Two parts of each curve, not two kinds of people"),
        (
            [None, 0.32],
            "Changes, for better or worse|Stays as before treatment: 32 in 100 on Drug|"
            "On Placebo, the parts are not two kinds of people",
        ),
    ],
)
def test_the_parts_are_named_and_counted_only_where_they_are_people(score, unchanged, legend):
    outlook = replace(score, unchanged_shares=unchanged)
    assert "|".join(text for _, text in parts_meaning(outlook)) == legend
    assert bool(parts_legend(outlook)) == (None not in unchanged)


def test_the_core_decides_where_the_parts_are_people(model, yes_no):
    allowed = model.densities({"age": 45, "sex": model.profile.covariates[1].levels[0]}).stays_as_before[:, 0]
    assert [share is not None for share in outlook_for(model).unchanged_shares] == allowed.tolist()
    assert yes_no.unchanged_shares == [None, None]


def test_a_paper_is_named_as_the_source_and_counts_nobody_in_a_part():
    rows = example_model("depression")
    paper, typical = with_profile(rows, reported=Reported("Lancet 2020;1:1.", ())), Consult.on(rows)
    from_rows, from_paper = (
        Outlook.of_each(m, rows.sliders, [typical.values], typical.goals[0])[0] for m in (rows, paper)
    )
    assert all(from_rows.unchanged_shares) and from_paper.unchanged_shares == [None, None]
    assert basis(paper.profile).startswith("Based on the trial's paper (Lancet 2020;1:1) and routine-care records")
    assert "published paper (Lancet 2020;1:1)" in sources(paper.profile)[0]


def test_the_status_is_green_only_for_a_patient_who_was_entered_and_would_have_been_in_the_trial(sound, score):
    assert (status([score]).tone, str(status([score]))) == ("passed", "People like you were in the trial.")
    others = {
        "Typical values stand in": status([score], entered=[True, False]),
        "We do not know if people like you": status([outlook_for(with_profile(sound, rules=()))]),
        "excluded people like you (Age above 60), so this is less sure": status([outlook_for(sound, 70)]),
        "may have excluded people like you": status([outlook_for(sound, math.nan)]),
        "too few people like you": status([outlook_for(sound, 140)]),
    }
    for words, found in others.items():
        assert words in str(found) and found.tone != "passed" and str(status([score])) not in str(found)


@pytest.mark.parametrize("check", verdicts.CHECKS)
@pytest.mark.parametrize("verdict", ["caution", "failed"])
def test_any_check_that_did_not_pass_reaches_the_status_and_red_means_no_verdict(sound, check, verdict):
    doubted, other = outlook_for(with_verdicts(sound, **{check: verdict}), 65), outlook_for(sound, 65)
    alone, together, words = status([doubted]), status([other, doubted]), PatientWords(doubted)
    is_red = is_unreliable(doubted.model, doubted.eligibility)
    assert alone.tone == together.tone == ("failed" if is_red else "caution")
    assert (words.conclusion == "There is no reliable answer for you.") == is_red
    assert bool(re.search(r"\d|better", words.headline)) != is_red
    assert doubts(doubted) and alone.sentences[1:] == tuple(doubts(doubted)) and ClinicianWords(words).checks
    assert not doubts(other) and together.sentences == status([other]).sentences
    assert ("Do not rely on the picture" in str(alone)) == (check == "curves" and verdict == "failed")
    assert ("Doctors' choices" in str(alone)) == (check == "selection")
    assert not re.search("hull|cohort|rehearsal|splits", str(alone))


def test_a_failed_hull_is_an_alarm_for_a_method_that_assumes_it(clinic):
    trial, cohort = clinic.tables(0, 100, 200)
    och2 = fit(clinic.study(trial.assign(week_12=trial["week_12"] - 5 * (trial["arm"] == "Placebo")), cohort), "och2")
    outlook = outlook_for(och2)
    assert PatientWords(outlook).conclusion == "There is no reliable answer for you."
    assert status([outlook]).tone == "failed" and "did not pass our checks" in str(status([outlook]))
    assert "outside the hull" in in_full(outlook).checks


def test_the_clinician_is_told_what_could_not_be_checked(model):
    assert "Could not be checked: who got the treatment" in in_full(outlook_for(model, 70)).checks


def tipping_for(model, adjustment=math.nan):
    outlook = with_effect(outlook_for(model, 70), -2.6, -3.6, -1.6)
    return in_full(with_detail(outlook, tipping_point=1.6, adjustment=adjustment)).tipping


@pytest.mark.parametrize(
    ("bias", "ending"),
    [
        (Interval(-0.94, -1.5, -0.3), "the records overstated it by 0.9 points, now allowed for."),
        (Interval(0.94, 0.3, 1.5), "the records understated it by 0.9 points, now allowed for."),
        (Interval(-0.2, -1.2, 0.8), "the records had no clear bias (at most 1.2 points)."),
        (None, "in such patients."),
    ],
)
def test_the_tipping_point_stands_beside_the_bias_that_was_found(sound, bias, ending):
    said = tipping_for(with_evidence(sound, bias=bias))
    assert "overstate it by another 1.6 points" in said and said.endswith(ending) and "Adjusting" not in said


def test_the_tipping_point_stands_beside_how_far_the_recorded_columns_moved_the_answer(sound):
    adjusted = with_profile(sound, adjusters=(Covariate("frailty", "frailty"),))
    assert "Adjusting for frailty made it 0.8 points smaller." in tipping_for(adjusted, 0.8)
    assert "Adjusting for frailty made it 0.8 points larger." in tipping_for(adjusted, -0.8)
    assert "Adjusting for frailty hardly moved it." in tipping_for(adjusted, 0.02)
    unclear = replace(with_effect(outlook_for(adjusted, 70), -0.1, -1.2, 1.1), conclusion=UNCLEAR)
    said = in_full(with_detail(unclear, tipping_point=math.nan, adjustment=1.8)).tipping
    assert said == "None: the difference is already in doubt. Adjusting for frailty made it 1.8 points higher."


def test_only_an_excluded_patient_has_a_tipping_point_and_it_is_the_cores(sound, score):
    (expected,) = sound.tipping_point(sound.sliders.table(np.array([[70.0, 0.0]])))
    assert number(in_full(outlook_for(sound, 70)).tipping) == pytest.approx(expected, abs=0.051)
    assert in_full(score).tipping == ""


def test_the_caveat_says_what_this_study_leaves_out(model):
    harm = with_outcome(model, name="nausea", kind="harm")
    assert "only Pain score. It leaves out all side effects, other benefits and costs." in caveat(model)
    assert "only nausea. It leaves out other side effects, all benefits and costs." in caveat(harm)
    assert "only Pain score and nausea. It leaves out other side effects, other" in caveat(combine([model, harm]))
    assert "Side effects and costs left out" in plain_caveat(model) and "Other effects" in plain_caveat(harm)


def test_long_lists_are_cut():
    assert [listed(list("abcde"[:count]), 3) for count in (1, 2, 3, 5)] == [
        "a",
        "a and b",
        "a, b and c",
        "a, b and 3 more",
    ]
