import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from och_core import InputError, Setup
from och_core.clues import Survey
from och_core.clues.associations import Given
from och_core.suggesting import offer_adjusters

ROLES = {"treatment": "arm", "control": 0, "treated": 1, "covariates": ["age"], "outcome": "score"}
LATER = ["adherence", "albumin_week_6", "mg", "gci", "qol"]


def people(count, seed, *, randomised):
    random = np.random.default_rng(seed)
    noise = iter(random.normal(size=(12, count)))
    age, frailty, aps, habit = random.integers(40, 80, count), next(noise), next(noise), next(noise)
    arm = 1 * (random.random(count) < (0.5 if randomised else expit(-0.8 * frailty - 0.3 * aps + 0.7 * habit)))
    score = 0.05 * age + 0.6 * frailty + 0.4 * aps - arm + next(noise)
    table = pd.DataFrame({"age": age, "arm": arm, "score": score})
    return (
        table
        if randomised
        else table.assign(
            patient_id=np.arange(count),
            frailty=np.where(random.random(count) < 0.05, np.nan, frailty),
            aps=aps,
            smoking=random.choice(["never", "former", "current"], count),
            prior_referrals=habit,
            adherence=next(noise) - 0.3 * score,
            albumin_week_6=next(noise),
            mg=arm * random.integers(1, 5, count),
            gci=score + 0.2 * next(noise),
            qol=np.where(score < np.median(score), next(noise), np.nan),
            formulary=arm + 0.2 * next(noise),
            nothing=np.nan,
            country="Chile",
            ticked=np.where(frailty > 1, "x", None),
        )
    )


@pytest.fixture(scope="module")
def tables():
    return people(600, 1, randomised=True), people(2000, 2, randomised=False)


def reviewed(tables, names, **roles):
    return Setup.from_keywords(*tables, **ROLES | roles, adjust_for=names).review(*tables)


def asked(review):
    return {issue.place.column: issue for issue in review.issues if issue.place.control == "adjust"}


def test_offers_rank_confounders_first_and_preselect_only_what_is_plainly_earlier(tables):
    offers = offer_adjusters(Setup.from_keywords(*tables, **ROLES), Survey(tables[1]), Survey(tables[0]))
    by_name = {offer.column: offer for offer in offers}
    assert offers[0].column == "frailty"
    assert offers[0].reason == "lower in the treated, and goes with the outcome"
    assert [offer.column for offer in offers if offer.sure] == ["frailty"]
    assert {offer.column for offer in offers[:3]} == {"frailty", "ticked", "aps"}
    assert {offer.column for offer in offers if offer.caution} == {*LATER, "formulary"}
    assert "no link with the outcome" in by_name["prior_referrals"].reason
    assert not {"patient_id", "age", "arm", "score", "nothing", "country"} & set(by_name)


def test_nothing_is_offered_before_the_arms_are_chosen(tables):
    assert offer_adjusters(Setup(), Survey(tables[1])) == []


def test_numbers_categories_and_blanks_are_read_and_draw_no_question(tables):
    review = reviewed(tables, ["frailty", "smoking", "ticked", "aps", "prior_referrals", "age"])
    assert not asked(review)
    assert [(c.name, c.is_numeric) for c in review.study.profile.adjusters[:3]] == [
        ("frailty", True), ("smoking", False), ("ticked", False),
    ]  # fmt: skip
    blanks = np.isnan(review.study.cohort.recorded).sum(axis=0)
    assert (
        blanks.tolist() == tables[1][["frailty", "smoking", "ticked", "aps", "prior_referrals"]].isna().sum().tolist()
    )


def test_numbered_columns_are_not_taken_for_visits(tables):
    numbered = (
        pd.DataFrame(np.random.default_rng(0).normal(size=(2000, 50))).add(tables[1]["aps"], axis=0).add_prefix("lab_")
    )
    assert not asked(reviewed((tables[0], tables[1].join(numbered)), list(numbered)))


def test_a_blank_or_constant_column_is_left_out_with_a_warning(tables):
    review = reviewed(tables, ["nothing", "frailty", "country"])
    assert [adjuster.name for adjuster in review.study.profile.adjusters] == ["frailty"]
    assert {name: issue.severity for name, issue in asked(review).items()} == {
        "nothing": "warning",
        "country": "warning",
    }
    assert reviewed(tables, ["nothing"]).study.cohort.recorded is None


def test_what_comes_after_treatment_or_decides_it_is_a_question_with_both_answers(tables):
    questions = asked(reviewed(tables, ["frailty", *LATER, "formulary", "patient_id"]))
    assert set(questions) == {*LATER, "formulary", "patient_id"}
    assert all("after the start of treatment" in questions[name].text for name in LATER)
    assert "all but decides" in questions["formulary"].text
    for option in questions["gci"].options:
        assert set(asked(Setup.of(option.setup).review(*tables))) == set(questions) - {"gci"}


@pytest.mark.parametrize("is_time", [False, True])
def test_a_column_that_carries_the_effect_is_found_by_its_values(is_time):
    random = np.random.default_rng(3)

    def made(count):
        arm = random.integers(0, 2, count)
        marker = random.normal(size=count) - 1.2 * arm
        score = marker + 1.5 * random.normal(size=count)
        days = random.exponential(300 * np.exp(-0.7 * marker))
        columns = {"score": np.minimum(days, 400), "died": 1 * (days < 400)} if is_time else {"score": score}
        return pd.DataFrame(
            {"age": random.integers(40, 80, count), "arm": arm, "m": marker, "z": random.normal(size=count), **columns}
        )

    pair = made(1500).drop(columns=["m", "z"]), made(3000)
    questions = asked(reviewed(pair, ["z", "m"], **({"event": "died", "horizon": 300} if is_time else {})))
    assert list(questions) == ["m"]
    assert "agrees with the trial until" in questions["m"].text


def test_the_trial_shows_that_a_column_comes_later_if_it_has_it(tables):
    trial = tables[0].assign(aps=tables[0].arm + np.random.default_rng(0).normal(size=600))
    assert "in the trial it differs" in asked(reviewed((trial, tables[1]), ["aps"]))["aps"].text


def test_in_a_file_of_visits_the_value_before_treatment_is_judged(tables):
    cohort = tables[1][["patient_id", "age", "arm", "score", "frailty"]]
    visits = pd.concat([cohort.assign(week=0, score=cohort.age / 20), cohort.assign(week=12, frailty=cohort.score)])
    roles = {"time": "week", "before": 0, "after": 12, "patient": "patient_id"}
    assert not asked(reviewed((tables[0], visits), ["frailty"], **roles))
    setup = Setup.from_keywords(tables[0], visits, **ROLES, **roles)
    assert [offer.column for offer in offer_adjusters(setup, Survey(visits)) if offer.sure] == ["frailty"]


@pytest.mark.parametrize(("name", "message"), [("score", "is the outcome"), ("frialty", "no column 'frialty'")])
def test_an_impossible_column_is_refused_with_the_way_on(tables, name, message):
    problem = asked(reviewed(tables, [name]))[name]
    assert problem.blocks and message in problem.text
    assert problem.options[0].setup.adjust_for == ()
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match=message):
        Setup.from_keywords(*tables, **ROLES, adjust_for=name).study(*tables)


def test_a_slope_and_its_error_agree_with_statsmodels(tables):
    fitted = pytest.importorskip("statsmodels.formula.api").ols("score ~ arm + age", tables[1]).fit(cov_type="HC0")
    age, arm, score = tables[1][["age", "arm", "score"]].to_numpy().T
    found = Given(np.ones(len(age), dtype=bool), [age / 10]).slope(score, arm)
    assert found == pytest.approx((fitted.params["arm"], fitted.bse["arm"]))


def test_a_column_to_adjust_for_has_its_label(tables):
    study = reviewed(tables, ["frailty", "aps"], labels={"aps": "Physiology"}).study
    assert [adjuster.label for adjuster in study.profile.adjusters] == ["frailty", "Physiology"]
