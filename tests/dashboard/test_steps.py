"""The guided set-up, by point and click."""

import numpy as np
import pandas as pd
import pytest

from dashboard.launch import Launch
from dashboard.session import OPENED, OWN, Session
from dashboard.workspace import Workspace
from och_core import Rule, load
from och_core.limits import MAX_OUTCOMES
from tests.dashboard.driving import Page, as_file, labelled, session_of, unescaped


@pytest.fixture(scope="module")
def tables(clinic):
    return clinic.tables(0, 90, 200)


def changed(tables, change):
    return [change(table) for table in tables]


def study_of(page, better="lower"):
    return page.go("outcomes").set("Which is better", better).workspace.draft.study()


def test_one_file_says_what_is_missing_and_why(tables):
    page = Page(Session(Launch(), active=OWN), "data").upload("The randomised trial", *as_file(tables[0], "trial"))
    assert page.needs == ["Load the cohort's file."]
    for address in ("data", "outcomes"):
        assert "cohort's file is still missing. A trial alone says nothing" in page.go(address).text


def test_what_is_needed_is_in_view_on_every_step_and_holds_up_the_fit(tables):
    page = Page.of(*tables, "data")
    for address in ("data", "covariates", "fit"):
        assert page.go(address).needs[0] == "Say whether a lower or a higher 'week_12' is better."
    assert labelled(page.app.button, "Fit the study").disabled
    assert page.click("Go to Outcomes").set("Which is better", "lower").needs == ["None entered"]


def test_a_picker_shows_a_columns_values_and_why_it_is_offered(tables):
    options = Page.of(*tables, "outcomes").set("Trial: outcome after", None).control("Trial: outcome after").options
    low, high = tables[0]["week_12"].agg(["min", "max"])
    assert options[0] == f"week_12 · {low:g} to {high:g} · after treatment, with 'week_0' before"
    assert "sex · F, M" in options


def test_arms_are_pooled_in_both_files_at_once(tables):
    doses = changed(tables, lambda t: t.assign(arm=t["arm"].where((t["arm"] == "Placebo") | (t.index % 3 > 0), "High")))
    page = (
        Page.of(*doses, "treatments").set("Trial: control", ["Placebo"]).set("Trial: treatment under", ["Drug", "High"])
    )
    profile = study_of(page).profile
    assert profile.arms == ("Placebo", "Drug or High")
    assert (profile.trial_flow.analysed[1], profile.cohort_flow.analysed[1]) == tuple(
        (t["arm"] == "Drug").sum() for t in tables
    )


def test_rows_are_kept_values_merged_and_units_converted_and_each_can_be_undone(tables):
    trial, cohort = changed(tables, lambda t: t.assign(site=np.array(["N", "S", "W"])[t.index % 3]))
    page = Page.of(trial, cohort.assign(age=12 * cohort["age"]), "data").set("Cohort: column to tidy", "site")
    page.set("Keep only the cohort's rows", ["N", "W"]).set("To merge two", "W").set("the same as", "N")
    page.set("Cohort: column to tidy", "age").set("multiply the cohort's age", 1 / 12)
    kept = cohort[cohort["site"] != "S"]
    assert sorted(study_of(page).cohort.values[:, 0]) == pytest.approx(sorted(kept["age"]))
    assert set(page.workspace.draft.values("cohort", "site")) == {"N"}
    assert "Only the cohort's rows whose 'site' is 'N' or 'W'" in page.go("fit").text
    file = page.go("data").click("Undo").click("Undo").click("Undo").setup.cohort
    assert (file.keep, file.recode, file.multiply) == ((), (), ())


def test_the_trials_rows_carry_over_to_the_cohort_until_that_is_set_apart(tables):
    page = Page.of(*changed(tables, lambda t: t.assign(site=np.array(["N", "S", "W"])[t.index % 3])), "data")
    page.set("Trial: column to tidy", "site").set("Keep only the trial's rows", ["N"])
    assert page.setup.cohort.keep == (("site", ("N",)),) and page.text.count("Only rows whose 'site' is 'N'") == 4
    page.set("Cohort: column to tidy", "site").set("Keep only the cohort's rows", ["W"])
    assert page.set("Keep only the trial's rows", ["S"]).setup.cohort.keep == (("site", ("W",)),)


def graded(tables):
    words = np.array(["well", "dependent", "dead"])
    return changed(tables, lambda t: t.drop(columns=["week_0", "week_12"]).assign(outcome=words[t.index % 3]))


def test_an_outcome_in_words_asks_for_their_order(tables):
    page = Page.of(*graded(tables), "outcomes")
    assert "order is not known" in page.text and "outcome_levels" not in page.text
    page.set("lowest to highest", ["well", "dependent", "dead"])
    assert [unescaped(option) for option in page.control("Which is better").options[:2]] == [
        "Lower (well)",
        "Higher (dead)",
    ]
    assert study_of(page).profile.scale.level_names == ("well", "dependent", "dead")


def test_a_yes_or_no_outcome_is_made_from_chosen_levels(tables):
    page = Page.of(*graded(tables), "outcomes").set("count as yes", ["dead", "dependent"])
    assert study_of(page).trial.after.sum() == 60
    assert "Yes is 'dead' or 'dependent'" in page.go("fit").text


def test_of_two_words_the_better_one_stays_so_whichever_is_counted(tables):
    words = changed(
        tables, lambda t: t.drop(columns=["week_0", "week_12"]).assign(outcome=np.where(t.index % 3, "Home", "Ward"))
    )
    page = Page.of(*words, "outcomes")
    assert page.control("Which is counted?").value is None
    assert study_of(page.set("Which is counted?", "Home"), "higher").trial.after.sum() == 60
    profile = page.set("Which is counted?", "Ward").workspace.draft.study().profile
    assert page.setup.outcomes[0].better_word == "Home" and page.control("Which is better").value == "lower"
    assert (profile.scale.level_names, profile.outcome.higher_is_better) == (("Home", "Ward"), False)


def test_bare_codes_hold_up_the_fit_until_they_are_named(tables):
    page = Page.of(
        *changed(tables, lambda t: t.replace({"F": "1", "M": "2", "Placebo": "A", "Drug": "B"})), "treatments"
    )
    assert (
        page.set("Trial: control", ["A"]).go("outcomes").set("Which is better", "lower").needs[0].startswith("The arms")
    )
    page.go("treatments").set("Name of the control arm (A)", "sugar").set("Name of the treated arm (B)", "Examplomab")
    assert "'sex' has the bare codes 1, 2" in page.needs[0]
    page.go("covariates").set("sex: 1 stands for", "Female").set("sex: 2 stands for", "Male")
    profile = page.workspace.draft.study().profile
    assert (profile.arms, profile.covariates[1].levels) == (("sugar", "Examplomab"), ("Female", "Male"))


def test_labels_that_differ_are_matched_in_drop_downs(clinic, tables):
    page = Page.of(tables[0], tables[1].replace({"F": "woman", "M": "man"}), "covariates")
    assert "labelled differently" in page.text
    study = study_of(page.set("'woman'", "F").set("'man'", "M"))
    assert (
        study.profile.covariates[1].levels == ("F", "M")
        and study.cohort.values[:, 1].sum() == (tables[1]["sex"] == "M").sum()
    )


def test_the_current_score_is_asked_for_while_both_files_have_it(tables):
    page = Page.of(*tables, "covariates")
    assert page.control("current score").value and study_of(page).profile.baseline_covariate == 2
    assert page.set("Cohort: outcome before", None).workspace.draft.study().profile.position("week_0") is None
    assert page.set("Cohort: outcome before", "week_0").setup.outcomes[0].current_score


def test_rules_are_suggested_switched_off_and_removed(tables):
    page = Page.of(*tables, "exclusions").click("age above 60")
    assert page.setup.rules == (Rule("age", "above", 60),)
    assert page.set("Exclude: age", False).setup.rules == () and not page.control("Exclude: age").value
    assert not page.click("Remove").app.toggle


def test_conditions_are_joined_by_and(tables):
    page = Page.of(*tables, "exclusions").set("Exclude patients whose", "age").set("Value", 50).click("And…")
    page.set("whose", "sex").set("Value", "M").click("Add the rule")
    assert page.setup.rules == (Rule.parse("age above 50 and sex is M"),)
    assert len(study_of(page).trial) == len(tables[0].query("not (age > 50 and sex == 'M')"))


def test_a_rule_on_another_column_offers_to_make_it_a_covariate(tables):
    trial, cohort = changed(tables, lambda t: t.assign(units=t.index % 20))
    page = Page.of(trial, cohort.rename(columns={"units": "Units"}), "exclusions")
    page.set("Exclude patients whose", "units").set("Value", 15).click("Add the rule")
    assert "assumption 3" in page.text
    assert study_of(page.click("Add 'units' as a covariate")).turned_away.sum() == 40


def test_the_read_back_has_the_trials_plain_result_before_any_rule(tables):
    page = Page.of(*tables, "exclusions").set("Value", 50).click("Add the rule")
    text = page.go("outcomes").set("Which is better", "lower").set("Outcome's name", "pain").go("fit").text
    for arm, values in tables[0].groupby("arm")["week_12"]:
        assert f"{values.mean():.1f} (SD {values.std():.1f}; {len(values)} patients) on {arm}" in text
    removed = (tables[0]["age"] > 50).sum()
    for said in (
        "Drug against Placebo",
        "Pain after treatment",
        "Lower is better",
        "favours Drug",
        f"removes {removed} of",
    ):
        assert said in text
    assert "favours Placebo" in page.go("outcomes").set("Which is better", "higher").go("fit").text


def test_harms_are_added_in_a_few_clicks_up_to_the_limit(tables):
    trial, cohort = changed(
        tables, lambda t: t.assign(**{f"adverse_{x}": (t.index % (i + 2) == 0) * 1 for i, x in enumerate("abcdefg")})
    )
    page = Page.of(trial, cohort.drop(columns="adverse_a"), "outcomes").set("Trial: outcome after", "week_12")
    page.set("Which is better", "lower").click("Add an outcome").click("adverse_a").set("This outcome is", "harm")
    assert page.needs[0] == "Choose the cohort's outcome column for outcome 2."
    _, harm = page.set("Only the trial recorded", True).fit("lower").outcomes
    assert (harm.profile.trial_only, harm.profile.outcome.kind, harm.profile.outcome.higher_is_better) == (
        True,
        "harm",
        False,
    )
    page.go("outcomes")
    for letter in "bcdefg":
        page.click("Add an outcome").set("Trial: outcome after", f"adverse_{letter}")
    assert len(page.setup.outcomes) == MAX_OUTCOMES and labelled(page.app.button, "Add an outcome").disabled
    page.set("Outcome on screen", 1).click("Remove this one")
    assert [one.measure for one in page.setup.outcomes[:2]] == ["week_12", "adverse_b"]


def test_a_second_outcome_is_another_measures_rows_of_the_same_column(tables):
    def by_measure(table):
        rows = table.assign(id=table.index).melt(["id", "age", "sex", "arm"], var_name="visit", value_name="AVAL")
        return pd.concat([rows.assign(PARAMCD="PAIN"), rows.assign(PARAMCD="SLEEP", AVAL=100 - rows["AVAL"])])

    page = Page.of(*changed(tables, by_measure), "outcomes").set("Trial: outcome after", "AVAL").click("'PAIN'")
    study = study_of(
        page.set("Which is better", "lower").click("Add an outcome").click("AVAL").click("'SLEEP'"), "higher"
    )
    pain = tables[0]["week_12"].mean()
    assert [one.trial.after.mean() for one in (study, *study.others)] == pytest.approx([pain, 100 - pain])


def test_a_time_to_an_event_in_two_units_with_a_horizon_that_is_too_long():
    rng = np.random.default_rng(0)

    def followed(count, unit):
        arm, age = rng.choice(["Placebo", "Drug"], count), rng.integers(30, 80, count)
        time, end = rng.exponential(np.where(arm == "Drug", 900, 500)), rng.uniform(300, 1_100, count)
        return pd.DataFrame(
            {"arm": arm, "age": age, "t": (np.minimum(time, end) / unit).round(2), "s": 1 + (time < end)}
        )

    trial = followed(200, 1)
    page = (
        Page.of(trial, followed(400, 30.4375), "outcomes").set("Trial: outcome after", "t").set("Trial: event, if", "s")
    )
    assert "not plain which means that the event" in page.text
    assert "different units" in page.set("Trial: value for the event", ["2"]).text
    page.set("Trial: time in", "days").set("Cohort: time in", "months").set("How far to look", 3_000)
    assert "The longest horizon that it can support is" in page.text
    study = page.set("How far to look", 365).set("The event, in words", "relapse").workspace.draft.study()
    assert study.trial.event.sum() == (trial["s"] == 2).sum() and 1_000 < study.cohort.after.max() < 1_101
    assert "The chance of being free of relapse at 1 year" in page.go("fit").text and "favours Drug" in page.text
    assert "favours Placebo" in page.go("outcomes").set("The event is", "lower").go("fit").text


def test_an_exact_method_warns_before_saving(tables):
    page = Page.of(*changed(tables, lambda table: table[:60]), "fit").set("Method", "och2")
    assert page.fit("lower").method == "och2" and "each patient's covariates" in page.go("fit").text


def test_words_are_changed_in_an_opened_study_without_its_files(model):
    page = Page(session_of(Workspace.opened(load(model.to_bytes())), OPENED), "treatments")
    page.set("Name of the treated arm", "Examplomab").go("outcomes").set("Unit", "marks")
    page.go("covariates").set("sex: F is shown as", "Woman").go("fit").set("Change these words", True).set(
        "title", "Renamed"
    )
    profile = page.workspace.current.model.profile
    assert (profile.arms[1], profile.outcome.unit, profile.title) == ("Examplomab", "marks", "Renamed")
    assert profile.covariates[1].levels == ("Woman", "M") and page.workspace.is_unsaved
    assert not page.click("Save the study").workspace.is_unsaved


def test_another_studys_file_offers_a_new_set_up(tables):
    page = Page.of(*tables, "outcomes").set("Which is better", "lower").go("data")
    for label, table in zip(("The randomised", "The observational"), tables, strict=True):
        page.upload(label, *as_file(table.rename(columns={"arm": "treatment"}), "other"))
    assert page.setup.treatment == "arm" and page.click("Start a new set-up").setup.treatment == "treatment"


def test_a_cohorts_column_that_is_chosen_twice_is_a_problem_beside_its_detail(tables):
    assert "'sex' is used twice" in Page.of(*tables, "covariates").set("age in the cohort", "sex").text


def test_a_number_with_two_values_stays_a_selector(tables):
    doses = changed(tables, lambda t: t.assign(pack=10 + 10 * (t.index % 2)))
    page = Page.of(*doses, "covariates").set("Add a detail", "pack").set("pack: 10 stands for", "Small")
    covariate = study_of(page.set("pack: 20 stands for", "Large")).profile.covariates[2]
    assert not covariate.is_numeric and covariate.levels == ("Small", "Large")
