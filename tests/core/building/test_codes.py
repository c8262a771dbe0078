"""Words and codes, in outcomes and in covariates."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from och_core import InputError, InputWarning, fit, read_table
from och_core.setup import Place

GRADES = ["none", "mild", "moderate", "severe", "very severe"]
pytestmark = pytest.mark.filterwarnings("error::och_core.InputWarning")


@pytest.fixture
def labelled(tmp_path):
    def through_spss(table, **labels):
        pyreadstat.write_sav(table, tmp_path / "table.sav", variable_value_labels=labels)
        with warnings.catch_warnings(action="ignore"):
            return read_table(tmp_path / "table.sav")

    return through_spss


def scored(table, values):
    """Outcomes in equal bands of the score, lowest first."""
    bands = pd.qcut(table["week_12"], len(values), labels=False)
    return table.drop(columns="week_0").assign(week_12=[values[band] for band in bands])


@pytest.fixture
def outcome(clinic, tables):
    def study(values, **changes):
        return clinic.study(*(scored(table, values) for table in tables), baseline=None, **changes)

    return study


@pytest.mark.parametrize(
    "words",
    [("Not improved", "Improved"), ("non-responder", "Responder"), ("Unhealed", "Healed"), ("Absent", "Present")],
)
def test_a_word_counts_rather_than_its_negation(outcome, same_rows, words):
    study = outcome(words)
    assert same_rows(study, outcome([0, 1]))
    assert f"'{words[1]}' as 1" in " ".join(study.notes)


def test_which_of_two_other_words_counts_is_asked(outcome, tables, same_rows, answering):
    with pytest.warns(InputWarning, match="'week_12' is 'Cured' or 'Ill'.* chance of 'Ill'"):
        study = outcome(["Ill", "Cured"])
    worded = [scored(table, ["Ill", "Cured"]) for table in tables]
    assert same_rows(answering(study.setup, worded, "Which", "Cured").study(*worded), outcome([0, 1]))


def test_a_third_word_beside_yes_and_no_can_be_missing(setup, tables, outcome, same_rows, answering):
    worded = [scored(table, "NUY") for table in tables]
    answered = answering(
        setup.with_outcome(0, "trial", baseline=None).with_outcome(0, "cohort", baseline=None), worded, "order", "'U'"
    )
    assert same_rows(answered.study(*worded), outcome([0, np.nan, 1]))


def test_a_level_labelled_unknown_is_asked_about_and_is_no_grade(clinic, tables, labelled, outcome, same_rows):
    coded = [labelled(scored(table, [0, 9, 1]), week_12={0: "No", 1: "Yes", 9: "Unknown"}) for table in tables]
    with pytest.warns(InputWarning, match="'week_12' is 9"):
        study = clinic.study(*coded, baseline=None)
    assert same_rows(study, outcome([0, np.nan, 1]))
    assert same_rows(clinic.study(*coded, baseline=None, missing={"week_12": 9}), study)


@pytest.mark.parametrize("codes", [[1, 2, 3, 4, 5], [0, 25, 50, 75, 100]])
@pytest.mark.parametrize("order", ["declared", "codes", "words"])
def test_grades_keep_their_codes(clinic, tables, labelled, outcome, same_rows, codes, order):
    coded = [labelled(scored(table, codes), week_12=dict(zip(codes, GRADES, strict=True))) for table in tables]
    study = clinic.study(*coded, baseline=None, outcome_levels={"codes": codes, "words": GRADES}.get(order))
    assert same_rows(study, outcome(codes))
    assert (study.profile.scale.levels, study.profile.scale.level_names) == (tuple(codes), tuple(GRADES))


def test_numbers_given_as_levels_keep_their_size_unless_they_are_reversed(outcome):
    assert outcome([1, 2, 5], outcome_levels=[1, 2, 5]).trial.after.max() == 5
    assert outcome([1, 2, 5], outcome_levels=[5, 2, 1]).profile.scale.level_names == ("5", "2", "1")


def test_each_file_may_lack_a_grade(clinic, tables, labelled, same_rows):
    numbers = scored(tables[0], [1, 2, 3, 4]), scored(tables[1], [2, 3, 4, 5])
    coded = [labelled(table, week_12=dict(enumerate(GRADES, 1))) for table in numbers]
    assert same_rows(clinic.study(*coded, baseline=None), clinic.study(*numbers, baseline=None))


def test_chosen_levels_make_a_yes_no_outcome(outcome, same_rows):
    words = ["well", "slight", "dependent", "dead"]
    study = outcome(words, outcome_yes=["dead", "dependent"])
    assert same_rows(study, outcome([0, 0, 1, 1]))
    assert same_rows(outcome([1, 2, 3, 4], outcome_yes=[3, 4]), study)
    with pytest.raises(InputError, match="never 'died'"):
        outcome(words, outcome_yes=["died", "dependent"])
    with pytest.warns(InputWarning, match="'unknown' counts as no"):
        outcome(["well", "unknown", "dead"], outcome_yes="dead")


def coded_sex(table, female=1, male=2):
    return table.assign(sex=table["sex"].map({"F": female, "M": male}))


def test_a_patients_code_means_what_the_files_label_it(clinic, tables, labelled):
    files = [labelled(coded_sex(table), sex={1: "No", 2: "Yes"}) for table in tables]
    profile = clinic.study(*files, rules="sex is 1").profile
    values = profile.read({"age": [40] * 5, "sex": [1, "2", "Yes", "no", "TRUE"]})
    assert list(profile.table(values)["sex"]) == ["No", "Yes", "Yes", "No", "Yes"]
    assert profile.describe_rule(profile.rules[0]) == "sex is No"
    assert list(profile.turns_away(values)) == [True, False, False, True, False]
    with pytest.warns(InputWarning, match="has '0', but in the study 1 is No, 2 is Yes"):
        profile.read({"age": [40, 40], "sex": [0, 1]})


def test_bare_codes_in_one_file_borrow_the_others_labels(clinic, tables, labelled, clean, same_rows):
    trial, cohort = map(coded_sex, tables)
    with pytest.warns(InputWarning, match="The cohort has bare codes in 'sex'.*1 is No, 2 is Yes"):
        assert same_rows(clinic.study(labelled(trial, sex={1: "No", 2: "Yes"}), cohort), clean)


def test_a_code_on_which_the_files_disagree_is_refused_for_a_patient(clinic, tables, labelled, clean, same_rows):
    trial = labelled(coded_sex(tables[0]), sex={1: "F", 2: "M"})
    study = clinic.study(trial, labelled(coded_sex(tables[1], 2, 1), sex={1: "M", 2: "F"}))
    assert np.array_equal(np.sort(study.trial.x[:, 0]), np.sort(clean.trial.x[:, 0]))
    with pytest.raises(InputError, match="'sex' of the patient table has '1'"):
        study.profile.read({"age": 40, "sex": 1})


def test_two_codes_are_a_choice_that_asks_for_names(setup, tables, clean, same_rows):
    coded = [coded_sex(table) for table in tables]
    review = setup.review(*coded)
    assert review.study.profile.covariates[1].bare_codes == ("1", "2")
    assert [issue.place for issue in review.issues] == [Place("names", column="sex")]

    named = setup.with_column("sex", names={1: "Female", 2: "Male"})
    review = replace(named, rules=["sex is Male"]).review(*coded)
    profile = review.study.profile
    assert profile.covariates[1].levels == ("Female", "Male")
    assert profile.read({"age": [40] * 3, "sex": [2, "male", "Female"]})[:, 1].tolist() == [1, 1, 0]
    assert review.study.turned_away.sum() == (tables[1]["sex"] == "M").sum()
    assert same_rows(named.study(*coded), clean)


def test_two_amounts_still_compare_and_take_a_patient_between_them(clinic, tables):
    study = clinic.study(*(coded_sex(table, 10, 20) for table in tables), rules=["sex above 15"])
    assert study.turned_away.sum() == (tables[1]["sex"] == "M").sum()
    profile = study.profile
    between = profile.read({"age": [40, 40], "sex": [11, 19]})
    assert between[:, 1] == pytest.approx([0.1, 0.9])
    assert [each.status for each in profile.eligibility(between)] == ["beyond trial", "excluded"]
    assert profile.table(between)["sex"].tolist() == ["11", "19"]
    assert profile.covariates[1].levels == ("10", "20")


def test_the_answer_between_two_amounts_lies_between_theirs(clinic, tables):
    dosed = [coded_sex(table, 10, 20) for table in tables]
    model = fit(clinic.study(*(t.assign(week_12=t["week_12"] - t["sex"] / 2 * (t["arm"] == "Drug")) for t in dosed)))
    low, near_low, near_high, high = model.effect({"age": [40] * 4, "sex": [10, 11, 19, 20]})
    assert high - low == pytest.approx(-5, abs=1.5)
    assert [near_low, near_high] == pytest.approx([0.9 * low + 0.1 * high, 0.1 * low + 0.9 * high], abs=0.2)


def test_nothing_lies_between_two_codes(clinic, tables):
    study = clinic.study(*(coded_sex(table, 10, 20) for table in tables), categorical=["sex"])
    with pytest.warns(InputWarning, match="'sex' of the patient table has '15'"):
        assert np.isnan(study.profile.read({"age": 40, "sex": 15})[0, 1])


@pytest.mark.parametrize(("codes", "label"), [((0, 1), "'0' is '1'"), (("F", "M"), "'1' is 'F'")])
def test_other_codes_in_the_other_file_are_matched_in_one_step(
    setup, tables, clean, same_rows, answering, codes, label
):
    coded = coded_sex(tables[0]), coded_sex(tables[1], *codes)
    assert same_rows(answering(setup, coded, "'sex'", label).study(*coded), clean)


def test_several_codes_are_asked_about_but_a_count_is_not(setup, tables, answering):
    coded = [table.assign(Race=1 + table.index % 4, hospital_days=1 + table.index % 5) for table in tables]
    chosen = replace(setup, covariates=["Race", "hospital_days"])
    assert [issue.place.column for issue in chosen.review(*coded).issues] == ["Race"]
    race, days = answering(chosen, coded, "'Race'", "codes").study(*coded).profile.covariates
    assert (race.bare_codes, days.is_numeric) == (("1", "2", "3", "4"), True)
