"""Values and words that would change the answer if they were taken at face value."""

from dataclasses import replace

import numpy as np
import pytest

from och_core import InputError, InputWarning, Rule, Setup, fit, read_table
from och_core.clues.valence import valence
from och_core.limits import MAX_CONDITIONS, MAX_RULES
from och_core.setup import Place

pytestmark = pytest.mark.filterwarnings("error::och_core.InputWarning")


def questions(setup, tables):
    return [issue for issue in setup.review(*tables).issues if issue.severity == "question"]


def test_a_baseline_that_treatment_has_moved(setup, tables, answering):
    late = [table.assign(week_0=table["week_0"] - 3 * (table["arm"] == "Drug")) for table in tables]
    setup = setup.with_outcome(0, current_score=True)
    assert [issue.place for issue in questions(setup, late)] == [Place("baseline", "trial", 0)]
    assert not answering(setup, late, "'week_0'", "Do not use").study(*late).profile.has_baseline
    assert answering(setup, late, "'week_0'", "known before").study(*late).profile.has_baseline


def test_clusters_may_differ_in_their_baselines(setup, tables):
    trial = tables[0].assign(ward=tables[0].index % 4 + 4 * (tables[0]["arm"] == "Drug"))
    trial["week_0"] += 12 * trial["ward"].isin([0, 4, 5, 6])
    clustered, independent = questions(setup, (trial, tables[1]))[0].options
    assert not questions(clustered.setup, (trial, tables[1]))
    assert [issue.place.control for issue in questions(independent.setup, (trial, tables[1]))] == ["baseline"]


@pytest.mark.parametrize("name", ["age", "q1"])
@pytest.mark.parametrize("hidden", [lambda age: age + 210.5, lambda age: "90+", lambda age: ">89"])
def test_ages_of_ninety_or_more(setup, tables, same_rows, answering, tmp_path, name, hidden):
    trial, cohort = (table.assign(age=table["age"] + 15).rename(columns={"age": name}) for table in tables)
    setup = replace(setup, covariates=(name, "sex"), columns=())
    twin = setup.study(trial, cohort.assign(**{name: cohort[name].clip(upper=90)}))
    cohort[name] = [hidden(age) if age >= 90 else age for age in cohort[name]]
    cohort.to_csv(tmp_path / "cohort.csv", index=False)
    for table in (cohort, tmp_path / "cohort.csv"):
        with pytest.warns(InputWarning, match=f"90 or more.*or_more={{'{name}': 90}}"):
            assert same_rows(setup.study(trial, table), twin)
        assert same_rows(answering(setup, (trial, table), "or more", "90 or more").study(trial, table), twin)


@pytest.mark.filterwarnings("ignore::och_core.InputWarning")
def test_a_refusal_names_the_readers_open_question(clinic, tables, tmp_path):
    tables[1].assign(age=["<20", *tables[1]["age"][1:]]).to_csv(tmp_path / "cohort.csv", index=False)
    with pytest.raises(InputError, match=r"answers=\{'age:text'"):
        clinic.study(cohort=read_table(tmp_path / "cohort.csv"))


@pytest.mark.parametrize("in_cohort", [None, 0, 7])
@pytest.mark.parametrize("no", [0, "No"])
def test_an_outcome_that_nobody_in_the_trial_had(setup, tables, in_cohort, no):
    yes = "Yes" if no else 1
    cohort = tables[1].assign(week_12=[yes if row < (in_cohort or 0) else no for row in tables[1].index])
    harm = setup.with_outcome(0, "trial", baseline=None).with_outcome(0, "cohort", baseline=None)
    study = harm.with_outcome(0, trial_only=in_cohort is None).study(tables[0].assign(week_12=no), cohort)
    assert study.profile.none_in_trial and study.profile.scale.level_names == ("No", "Yes")
    assert "None of 240 patients in the trial" in study.notes[-1]
    assert (f"In the cohort, {in_cohort} of 700" in study.notes[-1]) == (in_cohort is not None)
    effect = fit(study).effect_estimate({"age": 50, "sex": "F"})
    # By the rule of three, each arm's risk is below about 3 in 120.
    assert -0.06 < effect.low[0] < -0.01 and 0.01 < effect.high[0] < 0.06


def test_a_heap_at_zero_is_no_reason_for_a_logarithm(clinic, tables):
    rng = np.random.default_rng(0)
    costs = [t.assign(week_12=(rng.random(len(t)) < 0.3) * rng.lognormal(7, 1, len(t)).round()) for t in tables]
    assert clinic.study(*costs, baseline=None).warnings == ()


def test_a_stray_outcome_can_be_marked_as_missing(setup, tables, answering):
    stray = tables[0], tables[1].assign(week_12=[3000, *tables[1]["week_12"][1:]])
    assert answering(setup, stray, "extreme", "'3000'").study(*stray).profile.scale.high < 50


DOUBTS = {
    "another unit": (lambda c: c.assign(age=c["age"] * 100), "Divide the cohort's 'age' by 100"),
    "another spelling": (lambda c: c.replace({"sex": {"F": "Fem"}}), "the cohort's 'Fem' is the trial's 'F'"),
    "a slip": (lambda c: c.assign(arm=c["arm"].mask(c.index == c["arm"].eq("Drug").idxmax(), "Drug.")), "as 'Drug'"),
}


@pytest.mark.parametrize(("spoil", "label"), DOUBTS.values(), ids=DOUBTS)
def test_a_doubt_is_a_question_whose_answer_mends_it(setup, tables, clean, same_rows, spoil, label):
    spoilt = tables[0], spoil(tables[1])
    (question,) = questions(setup, spoilt)
    assert label in question.options[0].label
    assert same_rows(question.options[0].setup.study(*spoilt), clean)
    assert not questions(question.options[-1].setup, spoilt)


def test_a_rule_on_another_column_offers_it_only_if_the_cohort_has_it(setup, tables):
    ruled = replace(setup, covariates=["age"], rules=["sex is M"])
    assert questions(ruled, tables)[0].options[0].setup.covariates == ("age", "sex")
    (warning,) = ruled.review(tables[0], tables[1].drop(columns="sex")).issues
    assert warning.severity == "warning" and not warning.options


def test_rules_have_limits(setup):
    rules = [Rule("age", "above", 100 + step) for step in range(MAX_RULES + 1)]
    assert replace(setup, rules=rules[:MAX_RULES]).needs() == ()
    for many, most in ((rules, MAX_RULES), ([Rule.all_of(rules[: MAX_CONDITIONS + 1])], MAX_CONDITIONS)):
        (problem,) = replace(setup, rules=many).needs()
        assert problem.blocks and problem.place == Place("rules") and f"at most {most}" in problem.text


def in_words(setup, tables, good, bad):
    worded = [table.assign(week_12=np.where(table["week_12"] < 28, good, bad)) for table in tables]
    setup = setup.with_outcome(0, "trial", baseline=None).with_outcome(0, "cohort", baseline=None)
    return setup.with_outcome(0, better=None, levels=(bad, good)), worded


@pytest.mark.parametrize(("good", "bad"), [("improved", "not improved"), ("Alive", "Dead"), ("no relapse", "relapse")])
def test_a_direction_against_the_words_is_questioned(setup, tables, good, bad):
    setup, worded = in_words(setup, tables, good, bad)
    with pytest.warns(InputWarning, match=f"more '{bad}' would be advised"):
        study = setup.with_outcome(0, better="lower").study(*worded)
    assert study.profile.outcome.higher_is_better is False
    settled = study.issues[0].options[1].setup
    assert settled.outcomes[0].better_word == good and settled.fit_key() == study.setup.fit_key()
    assert study.warnings and not settled.reword(study.profile).warnings
    assert setup.with_outcome(0, better="higher").study(*worded).warnings == ()


def test_the_better_word_sets_the_direction(setup, tables):
    setup, worded = in_words(setup, tables, "green", "red")
    (question,) = questions(setup, worded)
    assert [option.label.split(" is")[0] for option in question.options] == ["'red'", "'green'", "Neither"]
    directions = [option.setup.study(*worded).profile.outcome.higher_is_better for option in question.options]
    assert directions == [False, True, None]
    assert setup.with_outcome(0, better="lower", better_word="GREEN").study(*worded).profile.outcome.higher_is_better
    with pytest.raises(InputError, match="'blue' cannot be the best value"):
        setup.with_outcome(0, better_word="blue").study(*worded)


def test_words_that_are_plainly_good_or_bad():
    words = ["Non-responder", "unfavourable", "pain-free", "did not recover", "Cured", "stable", "unknown"]
    assert [valence(word) for word in words] == [-1, -1, 1, -1, 1, 0, 0]


@pytest.mark.parametrize(("name", "names"), [("sex", ("Female", "Male")), ("smoker", ("No", "Yes"))])
def test_codes_are_offered_names_that_suit_them(setup, tables, name, names):
    coded = [table.assign(**{name: (table["sex"] == "M") * 1}) for table in tables]
    (question,) = questions(replace(setup, covariates=("age", name)), coded)
    assert question.options[0].setup.study(*coded).profile.covariates[1].levels == names


def test_who_has_a_current_score(setup: Setup):
    visits = setup.with_outcome(0, "cohort", baseline=None).with_file("cohort", visit="week", before="0")
    having = [setup, visits.with_file("cohort", patient="id"), visits, setup.with_outcome(0, trial_only=True)]
    assert [each.has_current_score(0) for each in having] == [True, True, False, False]
