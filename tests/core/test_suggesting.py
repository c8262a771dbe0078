import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from och_core import InputError, Rule, read_table, suggest
from och_core.setup import Setup
from och_core.suggesting import (
    Suggester,
    Survey,
    counterpart,
    guess_arms,
    offer_baselines,
    offer_covariates,
    offer_events,
    offer_outcomes,
    suggest_rules,
)
from och_core.suggesting.adapting import adapted

RAW = Path(__file__).parents[3] / "shared" / "trials" / "raw"
ROWS = 200


def table(*measures, **labelled):
    """Each of `measures` holds the names of related columns, with | between. `labelled` values are dealt evenly."""
    rng = np.random.default_rng(0)
    columns = {}
    for names in measures:
        usual = rng.normal(50, 10, ROWS)
        columns |= {name: (usual + rng.normal(0, 6, ROWS)).round(1) for name in names.split("|")}
    return pd.DataFrame(columns | {name: rng.permutation(np.resize(values, ROWS)) for name, values in labelled.items()})


@pytest.mark.parametrize(
    ("columns", "treatment"),
    [
        ({"Age_group": ["old", "young"], "given": ["tablet", "dummy"]}, "given"),
        ({"Age_group": [1, 2, 3], "blood group": ["A", "B"], "prior_treatment": [0, 1]}, None),
        ({"NOD": ["Placebo", "Active drug"], "ContrSBP": ["Controlled", "Uncontrolled"]}, "NOD"),
        ({"dm_treatment": [0, 1], "treat_oxygen": [0, 1], "tx.gp.code": [1, 2]}, "tx.gp.code"),
        ({"Group (1 = drug, 2 = none)": [1, 2], "site": [1, 2]}, "Group (1 = drug, 2 = none)"),
        ({"randomised": [1] * 19 + [0], "TRT01P": ["X", "Y"]}, "TRT01P"),
        ({"arm": ["Left", "Right"], "randomised": ["Yes", "No"], "group": [1, 1, 2]}, "group"),
        ({"group": [1, 2], "treatment": [1, 2]}, None),
        ({"status": ["case", "control"], "glycaemia": ["good control", "poor control"]}, None),
    ],
)
def test_the_treatment_is_found_by_name_or_values_or_left_blank(columns, treatment):
    data = table("score", **columns)
    assert suggest(data, data).treatment == treatment


def test_of_a_code_and_its_words_the_words_are_chosen():
    data = table("score", group=[0, 1])
    data["treatment"] = data["group"].map({0: "Usual care", 1: "Exercise"})
    trial = suggest(data, data).trial
    assert (trial.treatment, trial.control, trial.treated) == ("treatment", ("Usual care",), ("Exercise",))


def test_a_group_that_age_predicts_was_not_randomised():
    data = table("age", "score")
    data["group"] = 1 + (data["age"] > data["age"].median())
    assert suggest(data, data).treatment is None


@pytest.mark.parametrize(
    ("labels", "like", "arms"),
    [
        (["Drug", "Placebo"], None, ("Placebo", "Drug")),
        (["Yoga + usual care", "Usual care"], None, ("Usual care", "Yoga + usual care")),
        (["Low", "High", "Sham"], None, ("Sham", None)),
        (["T", "C"], None, ("C", "T")),
        ([0, 1], None, ("0", "1")),
        ([1, 2], None, (None, None)),
        (["A", "B"], None, (None, None)),
        (["a", "b"], ("B", "A"), ("b", "a")),
        ([1, 2], ("0", "1"), (None, None)),
    ],
)
def test_the_control_is_guessed_only_where_its_label_says_so(labels, like, arms):
    assert guess_arms(Survey(table(arm=labels)), "arm", like) == arms


@pytest.mark.parametrize(
    ("measures", "outcome", "baseline"),
    [
        (["Baselineweight", "BaselineCount|Count_6months"], "Count_6months", "BaselineCount"),
        (["BMI|FUBMI", "WC|FUWC"], "FUBMI", "BMI"),
        (["TGF0|TGF6", "ALT0|ALT6"], "TGF6", "TGF0"),
        (["BDI_pre|BDI_post|BDI_post_ITT"], "BDI_post_ITT", "BDI_pre"),
        (["pain_screening|pain_baseline|pain"], "pain", "pain_baseline"),
        (["fvc1|fvc2", "pef1|pef2"], "fvc2", "fvc1"),
        (["LDL|t_LDL", "HDL|t_HDL", "TG|t_TG"], "t_LDL", "LDL"),
        (["weight_bl|wt_6m", "height_bl"], "wt_6m", "weight_bl"),
        (["baseline|count3m|count12m", "weight12m"], "count12m", "baseline"),
        (["baseline|count3m|count12m", "weight12m"], "weight12m", None),
        (["dbp_pre|sbp_post"], "sbp_post", None),
        (["sbp_pre|sbp_post|sbp_change"], "sbp_change", None),
        (["pain_0h|pain_6h|pain_24h"], "pain_24h", None),
        (["pain_day1|pain_day2"], "pain_day2", None),
        (["attempt1_time|attempt2_time"], "attempt2_time", None),
        (["eeg1|eeg2", "emg1|emg2", "bl_wealth", "bl_weight"], "eeg2", None),
        (["pain_3m|pain_6m|pain"], "pain_6m", None),
    ],
)
def test_the_baseline_follows_the_outcome_or_stays_blank(measures, outcome, baseline):
    data = table(*measures, arm=[0, 1])
    assert suggest(data, data, outcome).baseline == baseline


def test_labels_pair_columns_whose_names_say_nothing():
    data = table("q1|q7", "q2|q8", q3=[1, 2])
    labels = {"q1": "Pain at baseline", "q7": "Pain, week 12", "q8": "Sleep, week 12", "q3": "Randomised group"}
    setup = suggest(Survey(data, labels), Survey(data, labels), "q7")
    assert (setup.treatment, setup.baseline, setup.outcomes[0].name) == ("q3", "q1", "Pain, week 12")


@pytest.mark.parametrize(
    ("measures", "outcome"),
    [
        (["age", "week_0|week_12"], "week_12"),
        (["age", "pain_pre|pain_post", "sleep_pre|sleep_post"], None),
        (["age", "pain_pre|pain_post", "primary_outcome"], "primary_outcome"),
        (["age", "hba1c"], None),
        (["Post_covid", "fever", "cough", "recovery", "ache", "stay", "ward"], None),
    ],
)
def test_the_outcome_is_left_to_the_user_unless_it_is_plain(measures, outcome):
    data = table(*measures, arm=[0, 1])
    assert suggest(data, data).outcome == outcome


def test_paired_outcomes_are_offered_first_and_the_last_visit_before_the_others():
    offers = offer_outcomes(Survey(table("age", "sleep_week8", "pain_bl|pain_week4|pain_week8", arm=[0, 1])), "arm")
    assert [(offer.column, offer.baseline) for offer in offers] == [
        ("pain_week8", "pain_bl"),
        ("pain_week4", "pain_bl"),
        ("sleep_week8", None),
    ]


def test_only_what_came_before_treatment_is_preselected():
    trial = table(
        "age", "sbp_pre|sbpw4|FUsbp|sbp_post|dbp_baseline", "marker", "sodium", "iron", arm=[0, 1], sex=[1, 2]
    )
    trial["marker"] += 10 * trial["arm"]
    cohort = trial.drop(columns="iron").rename(columns={"age": "Age (years)", "sex": "Gender"})
    setup = suggest(trial, cohort, "sbp_post")
    assert setup.covariates == ("age", "sex", "dbp_baseline")
    assert [setup.name_in("cohort", name) for name in setup.covariates] == ["Age (years)", "Gender", "dbp_baseline"]
    assert setup.outcomes[0].current_score

    rest = Suggester(trial, cohort).covariates(setup)[3:]
    assert [offer.column for offer in rest[:2]] == ["sodium", "iron"] and "cohort" in rest[1].reason
    assert {offer.column for offer in rest if offer.caution} == {"sbpw4", "FUsbp", "marker"}


def test_few_covariates_are_preselected():
    names = "|".join(f"{lab}_baseline" for lab in ("urea", "iron", "zinc", "salt", "fat", "sugar", "acid"))
    offers = offer_covariates(Survey(table("age", f"{names}|outcome")), outcome="outcome")
    assert [offer.sure for offer in offers] == [True] * 5 + [False] * 3


def test_a_weight_is_not_preselected_where_it_may_be_the_outcome():
    data = table("age", "weight0|weight", arm=[0, 1])
    assert "weight" not in suggest(data, data).covariates


def test_a_change_has_no_baseline_and_its_starting_score_is_a_covariate():
    data = table("age", "BMI|FUBMI", arm=[0, 1]).assign(DIfBMI=lambda t: t["BMI"] - t["FUBMI"])
    setup = suggest(data, data, "DIfBMI")
    assert (setup.baseline, setup.outcomes[0].trial.is_change, setup.covariates) == (None, True, ("BMI", "age"))


def test_a_censored_time_comes_with_its_event():
    happens = np.random.default_rng(0).exponential(300, ROWS).round()
    data = table("age", treatment=["Drug", "Placebo"]).assign(
        died=1 * (happens < 365), outcome_days=happens.clip(0, 365)
    )
    outcome = suggest(data, data).outcomes[0]
    assert outcome.trial == outcome.cohort
    assert (outcome.measure, outcome.trial.event, outcome.trial.event_values) == ("outcome_days", "died", ("1",))
    assert outcome.trial.time_unit == "days"


@pytest.mark.parametrize(
    ("visits", "expected"),
    [(["Week 12", "Baseline", "Week 4"], ("Baseline", "Week 12", None)), ([3, 12], (None, "12", "pain_base"))],
)
def test_a_file_of_visits(visits, expected):
    patients = table("age", "pain_base", arm=[0, 1]).assign(id=range(ROWS))
    data = pd.concat([patients.assign(time=visit) for visit in visits], ignore_index=True)
    data["pain"] = data["pain_base"] + np.random.default_rng(1).normal(0, 5, len(data))
    setup = suggest(data, data)
    assert (setup.trial.patient, setup.trial.visit, setup.outcome, setup.covariates[0]) == ("id", "time", "pain", "age")
    assert (setup.trial.before, setup.trial.after, setup.baseline) == expected


def test_a_clinics_number_is_not_a_patients():
    data = table("age", "score", clinic_id=range(10), arm=[0, 1], month=[1, 2, 3])
    assert suggest(data.drop(columns="month"), None).trial.patient is None


@pytest.mark.parametrize(
    ("ours", "theirs", "found"),
    [
        ("week_12", ["Week 12", "week_1_2"], "Week 12"),
        ("pain_12wk", ["pain_week4", "pain_week12"], "pain_week12"),
        ("age", ["age_at_death", "Age (years)"], "Age (years)"),
        ("bmi", ["bmi_post"], None),
        ("male", ["female"], None),
        ("age", ["age_years", "age_months"], None),
    ],
)
def test_the_cohorts_column_is_the_one_that_means_the_same(ours, theirs, found):
    assert counterpart(ours, Survey(table(ours)), Survey(table(*theirs))) == found


def test_the_cohorts_treatment_is_found_by_its_arms():
    trial, cohort = table("y", arm=["Placebo", "Zeta"]), table("y", prescribed=["zeta", "placebo", "other"])
    theirs = suggest(trial, cohort).cohort
    assert (theirs.treatment, theirs.control, theirs.treated) == ("prescribed", ("placebo",), ("zeta",))


def test_a_column_that_is_not_there_is_named():
    with pytest.raises(InputError, match="no column 'pain'"):
        suggest(table("age"), None, "pain")


NAMES = st.sampled_from(["arm", "id", "visit", "time", "status", "age", "baseline", "y0", "y1", "y_chg", "", "%", 3])
CELLS = [
    st.integers(0, 2),
    st.floats(),
    st.sampled_from(["Placebo", "1", "", None]),
    st.none(),
    st.dates(),
    st.booleans(),
]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.data(), st.lists(NAMES, unique=True, min_size=1), st.sampled_from([0, 1, 14]))
def test_any_table_gives_a_setup_in_which_no_column_has_two_roles(data, names, rows):
    cells = {name: data.draw(st.sampled_from(CELLS)) for name in names}
    odd = pd.DataFrame({name: data.draw(st.lists(cells[name], min_size=rows, max_size=rows)) for name in names})
    setup = suggest(odd, odd, data.draw(st.sampled_from([None, *names])))
    roles = [setup.treatment, setup.outcome, setup.baseline, setup.trial.visit, setup.trial.patient, *setup.covariates]
    used = [name for name in roles if name is not None]
    assert len(used) == len(set(used)) and set(used) <= set(names)


@pytest.mark.skipif(not RAW.is_dir(), reason="the published trials' files are not beside the checkout")
def test_published_trials():
    for name, roles in json.loads((RAW / "roles.json").read_text(encoding="utf-8")).items():
        trial = Survey(read_table(RAW / name))
        for outcome, baseline in roles["baselines"].items():
            setup = suggest(trial, trial, outcome)
            assert setup.treatment in roles["treatment"] and setup.baseline == baseline
            assert setup.covariates and not set(setup.covariates) & set(roles["later"])


def test_rules_are_suggested_where_the_trial_has_nobody(clinic):
    trial, _ = clinic.tables()
    study = clinic.study(trial[trial["sex"] == "F"])
    assert suggest_rules(study.profile, study.cohort.values) == [Rule("age", "above", 60), Rule("sex", "is", "M")]
    study = clinic.study(rules=["age at least 55"])
    assert suggest_rules(study.profile, study.cohort.values) == []


def test_a_setup_that_fits_is_kept_whole_and_follows_the_cohorts_new_names(clinic):
    trial, cohort = clinic.tables()
    setup = suggest(trial, cohort)
    cleared = setup.with_outcome(0, "trial", baseline=None).with_outcome(0, "cohort", baseline=None)
    assert [adapted(Suggester(trial, cohort), each) for each in (setup, cleared)] == [setup, cleared]
    assert adapted(Suggester(trial, cohort), suggest(trial, None)).cohort == setup.cohort

    renamed = cohort.rename(columns={"age": "Age (years)", "arm": "given", "week_0": "wk0", "week_12": "wk12"})
    study = adapted(Suggester(trial, renamed), setup).study(trial, renamed)
    np.testing.assert_array_equal(study.cohort.values, setup.study(trial, cohort).cohort.values)


def test_a_study_saved_without_its_roles_gets_them_and_keeps_its_words(clinic, model):
    setup = adapted(Suggester(*clinic.tables()), Setup.from_profile(model.profile))
    profile = setup.study(*clinic.tables()).profile
    assert (profile.outcome, profile.rules, profile.covariates) == (
        model.profile.outcome,
        model.profile.rules,
        model.profile.covariates,
    )
    another = table("age", "pain_pre|pain_post", group=[0, 1])
    assert adapted(Suggester(another, another), setup) == suggest(another, another)


def test_a_cohort_of_changes_beside_a_trial_of_scores_is_asked_about_and_converted(clinic):
    trial, cohort = clinic.tables()
    changes = cohort.assign(week_12=cohort["week_12"] - cohort["week_0"])
    review = suggest(trial, changes).review(trial, changes)
    assert any("'week_12' looks like a change" in issue.text for issue in review.issues)
    np.testing.assert_allclose(np.sort(review.study.cohort.after), np.sort(cohort["week_12"]))


@pytest.mark.parametrize(
    ("label", "caption"),
    [("1 = female, 2 = male", ""), ("Gender (1=female 2=male)", "Gender"), ("Sex: female=1; male=2", "Sex")],
)
def test_a_legend_in_a_label_names_the_codes_and_the_arms(label, caption):
    labels = {"sex": label, "g": "Allocation 1= intervention, 2=usual care", "age": "age"}
    trial = Survey(table("age", "week_0|week_12", sex=[1, 2], g=[1, 2]), labels)
    setup = suggest(trial, trial)
    assert (setup.column("sex").names, setup.column("sex").label) == ((("1", "female"), ("2", "male")), caption)
    assert (setup.trial.control, setup.cohort.treated, setup.column("age").label) == (("2",), ("1",), "")
    assert setup.review(trial.table, trial.table).study.profile.arms == ("usual care", "intervention")

    other_way = Survey(trial.table, labels | {"sex": "1 = male, 2 = female"})
    assert "sex" not in suggest(trial, other_way).covariates


def test_a_baseline_that_differs_between_the_arms_is_offered_but_not_guessed():
    data = table("pain_pre|pain_post", arm=[0, 1])
    moved = data.assign(pain_pre=data["pain_pre"] + 12 * data["arm"])
    assert suggest(data, moved).outcomes[0].cohort.baseline == "pain_pre"
    guessed = suggest(moved, data, "pain_post").outcomes[0]
    assert (guessed.trial.baseline, guessed.cohort.baseline, guessed.current_score) == (None, None, False)
    assert offer_baselines(Survey(moved), "pain_post")[0].column == "pain_pre"
    assert Suggester(moved, moved, randomised=False).setup("pain_post").baseline == "pain_pre"


@pytest.mark.parametrize(
    ("name", "label"),
    [
        *((name, "") for name in ("weight_months", "CD4 count at six months", "viral_load_days", "survey_total")),
        *(("q1", label) for label in ("Weight at time of visit", "Viral load, weeks on ART", "Appetite at one year")),
    ],
)
def test_a_measure_that_is_taken_at_a_time_is_no_time_to_an_event(name, label):
    data = table(name, died=[0, 1])
    data[name] -= 10 * data["died"]
    assert offer_events(Survey(data, {name: label}), name) == []
    assert (
        offer_events(Survey(data.rename(columns={name: "q"}), {"q": "Days to viral rebound"}), "q")[0].column == "died"
    )


def test_administrative_columns_are_no_likely_outcomes():
    data = table("age", "FU2_pain", arm=[0, 1], FU2_DONE=[0, 1, 1], week12_attended=[0, 1], final_form_complete=[0, 2])
    assert [offer.column for offer in offer_outcomes(Survey(data), "arm")] == ["FU2_pain"]
