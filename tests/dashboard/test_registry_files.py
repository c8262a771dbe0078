"""Files as registries keep them give the right result by point and click, and the page waits for each answer."""

import numpy as np
import pandas as pd
import pytest
from lifelines import AalenJohansenFitter

from dashboard import edits
from dashboard.steps import step_of
from och_core import InputError
from tests import faults
from tests.dashboard.driving import Page, loaded, session_of


def chosen(trial, cohort=None, outcome="days"):
    """A workspace with the choices that every study needs."""
    workspace = loaded(faults.file(f"{trial}_trial"), faults.file(f"{cohort or trial}_cohort"))
    setup = edits.outcome(workspace.draft.suggester, workspace.setup, 0, "trial", outcome)
    words = {"horizon": 730} if setup.outcomes[0].is_time_to_event else {"better": "higher"}
    workspace.change(setup.with_outcome(0, **words))
    return workspace


def answered(workspace, *buttons):
    """The page, once it has held up the study until these were clicked, each at the step that asks."""
    page = Page(session_of(workspace), step_of(workspace.draft.unsettled[0], workspace.setup))
    for button in buttons:
        with pytest.raises(InputError):
            workspace.draft.study()
        page.click(button)
    assert not workspace.draft.unsettled
    return page


def fitted(workspace):
    workspace.fit()
    return workspace.current.model


def right(name, workspace):
    """The study, whose fit gives the right result."""
    faults.assert_right(name, fitted(workspace))
    return workspace.draft.study()


def assert_same_patients(study, clean, sides=("trial", "cohort")):
    for side in sides:
        ours, theirs = getattr(study, side), getattr(clean, side)
        for part in ("values", "arm", "after", "event"):
            np.testing.assert_array_equal(getattr(ours, part), getattr(theirs, part))


@pytest.mark.parametrize(("name", "patients"), [("periods_anonymous", 700), ("periods_subject", 650)])
def test_a_patients_periods_are_joined(name, patients):
    study = right(name, answered(chosen(name), "Join the trial's", "Join the cohort's").workspace)
    assert_same_patients(study, chosen("tte").draft.study(), ["trial"])
    assert (len(study.cohort), study.cohort.event.sum()) == (patients, faults.table(f"{name}_cohort")["died"].sum())


@pytest.mark.parametrize(
    ("name", "outcome", "buttons", "twin"),
    [
        ("freq", "response", ("counts the trial's", "counts the cohort's"), "freq_clean"),
        ("rare_blank_event", "days", ("'died' means no event",), "rare"),
        ("dropout_censorship", "days", ("'0' in 'censorship', in both",), "dropout"),
        ("dates_iso", "end_date", (), "tte"),
        ("dates_early", "end_date", (), "tte"),
    ],
)
def test_the_patients_are_those_of_the_clean_twin(name, outcome, buttons, twin):
    workspace = chosen(name, outcome=outcome)
    if buttons:
        answered(workspace, *buttons)
    assert_same_patients(
        right(name, workspace), chosen(twin, outcome=outcome.replace("end_date", "days")).draft.study()
    )


def test_a_clean_file_draws_no_question_and_no_further_control():
    page = Page(session_of(chosen("tte")), "outcomes")
    assert not page.workspace.draft.issues
    assert page.in_view == [
        f"{side}: {role}"
        for side in ("Trial", "Cohort")
        for role in ("time to the event or last contact", "whether the event happened", "time in")
    ]


def test_dates_show_their_start():
    page = Page(session_of(chosen("dates_iso", outcome="end_date")), "outcomes")
    assert "Cohort: date that time counts from" in page.in_view
    assert "'end_date', counted from 'start_date'" in page.go("fit").text


@pytest.mark.parametrize("twin", ["even", "rare"])
def test_survivors_without_a_time_are_kept(twin):
    workspace = chosen(f"{twin}_blank_time")
    page = Page(session_of(workspace), "outcomes")
    assert "When did their follow-up end?" in page.text and "Trial: last contact" in " ".join(page.in_view)
    page.set("Trial: a blank time means", 1_000)
    study, clean = right(f"{twin}_blank_time", workspace), chosen(twin).draft.study()
    assert (len(study.trial), len(study.cohort)) == (len(clean.trial), len(clean.cohort))
    assert study.unadjusted.difference == pytest.approx(clean.unadjusted.difference, abs=0.005)


def test_a_row_for_each_kind_of_event():
    study = right("two_events_long", answered(chosen("two_events_long"), "Keep only '2' in 'etype'").workspace)
    deaths = faults.table("two_events_long_trial").query("etype == 2")
    assert (len(study.trial), study.trial.event.sum()) == (len(deaths), deaths["status"].sum())


def test_censoring_in_a_cdisc_file():
    page = answered(chosen("adtte", outcome="AVAL"), "Keep only 'OS'", "'AVAL' is in days")
    survival = faults.table("adtte_trial").query("PARAMCD == 'OS'")
    assert right("adtte", page.workspace).trial.event.sum() == (survival["CNSR"] == 0).sum()


def test_clusters_widen_the_interval_to_hold_no_effect():
    page = answered(chosen("cluster", outcome="score"), "Allow for the trial's clusters")
    assert "Trial: clusters" in page.in_view and "Cohort: clusters" not in page.in_view
    assert "the trial's 12 clusters in 'cluster'" in page.go("fit").text
    right("cluster", page.workspace)


@pytest.mark.parametrize("name", ["imputed_spss", "imputed_mice"])
def test_stacked_imputations_count_once(name):
    right(name, answered(chosen(name, "score", "score"), "Restore the original rows").workspace)
    assert len(answered(chosen(name, "score", "score"), "Keep only one copy").workspace.draft.study().trial) == 120


def test_the_trials_patients_are_left_out_of_the_cohort():
    workspace = chosen("overlap_clean", "overlap_same", "score")
    assert_same_patients(workspace.draft.study(), chosen("overlap_clean", outcome="score").draft.study())
    (notes,) = Page(session_of(workspace), "fit").app.expander
    assert notes.proto.expanded and "Left out 300 patients" in notes.markdown[0].value
    right("overlap_clean", workspace)


@pytest.mark.filterwarnings("ignore:Tied event times")
def test_other_deaths_compete():
    page = answered(chosen("competing"), "The event is '1'", "'2' in 'status' is a competing", "is death from")
    assert page.control("Cohort: value for a competing").value == ["2"]
    assert "with a fall counted apart" in page.set("The competing event, in words", "a fall").go("fit").text
    drug = faults.table("competing_trial").query("arm == 'Drug'")
    curve = AalenJohansenFitter(seed=0).fit(drug["days"], drug["status"], event_of_interest=1).cumulative_density_
    assert f"it was {curve.loc[:730.5].iloc[-1, 0]:.0%} (cumulative incidence" in page.text
    right("competing", page.workspace)


def test_nobody_is_at_risk_before_entry():
    page = answered(chosen("entry"), "at risk only from 'entry_day'")
    assert page.control("Cohort: came under observation").value == "entry_day"
    right("entry", page.workspace)
    assert fitted(page.workspace).evidence.hull.verdict == "passed"
    assert page.set("Cohort: came under observation", None).workspace.draft.unsettled


def test_the_first_of_two_events_and_numbers_cut_into_bands():
    page = Page(session_of(chosen("composite_bands")), "outcomes").set("Cohort: time to the event", "rtime")
    page.set("Cohort: add another event's time", "dtime").go("covariates").set("Add a detail", "size")
    study = page.click("Cut the trial's 'size'").workspace.draft.review.study
    trial, cohort = (faults.table(f"composite_bands_{side}") for side in ("trial", "cohort"))
    assert study.cohort.event.sum() == (cohort["recur"] | cohort["death"]).sum()
    assert np.bincount(study.trial.values[:, 2].astype(int)).tolist() == [
        trial["size"].between(*ends).sum() for ends in ((0, 20), (21, 50), (51, 999))
    ]
    assert "or 'death' at 'dtime' if that came first" in page.go("fit").text
    right("composite_bands", page.workspace)
    assert page.go("data").click("Undo").setup.trial.bands == ()


def test_a_baseline_that_treatment_has_moved():
    page = Page(session_of(chosen("late_baseline", outcome="y3_score")), "outcomes")
    assert page.setup.baseline is None
    assert "Question." in page.set("Trial: outcome before", "y1_score").text
    page.click("Do not use 'y1_score'")
    right("late_baseline", page.workspace)


def test_events_over_time_at_risk_are_a_rate():
    page = answered(chosen("exposure", outcome="exacerbations"), "as a rate over 'person_years'")
    assert "Cohort: time at risk, if events are counted" in page.in_view
    right("exposure", page.workspace)


@pytest.mark.parametrize("cohort", ["age300_decimal", "age90plus"])
def test_an_age_of_90_or_more(cohort):
    page = answered(chosen("age", cohort, "score"), "It is 90 or more")
    ages = np.sort(right("age", page.workspace).cohort.values[:, 0])
    np.testing.assert_allclose(ages, np.sort(faults.table("age_cohort")["age"].clip(upper=90)), atol=1)
    assert page.go("data").click("Undo").workspace.draft.unsettled


def test_a_heap_at_zero():
    workspace = chosen("cost", outcome="cost")
    assert "logarithm" not in Page(session_of(workspace), "outcomes").text
    right("cost", workspace)


def test_a_harm_that_nobody_in_the_trial_had():
    page = (
        Page(session_of(chosen("harm_none")), "outcomes").click("Add an outcome").set("Trial: outcome after", "bleed")
    )
    page.set("This outcome is", "harm").set("Which is better", "lower")
    assert "None of 400" in page.go("fit").text and len(page.fit().outcomes) == 2
    right("harm_none", page.workspace)


def test_the_page_asks_which_word_is_better():
    workspace = chosen("words", outcome="y")
    workspace.change(workspace.setup.with_outcome(0, better="lower"))
    page = Page(session_of(workspace), "outcomes")
    assert page.control("Which is better").value is None and workspace.draft.unsettled
    assert page.control("Which is better").options[1] == "improved"
    assert "favours Drug" in page.set("Which is better", "higher").go("fit").text
    assert page.setup.outcomes[0].better_word == "improved"
    right("words", workspace)


def test_a_date_that_only_some_have_is_taken_as_that_of_an_event():
    rng = np.random.default_rng(0)
    days, start = rng.integers(1, 2_000, 400), pd.Timestamp("2015-01-01") + pd.to_timedelta(np.arange(400), "D")
    fell, seen = ((start + pd.to_timedelta(later, "D")).strftime("%d/%m/%Y") for later in (days, 900))
    table = pd.DataFrame({"arm": ["Placebo", "Drug"] * 200, "age": rng.integers(40, 90, 400)})
    table = table.assign(index_date=start.strftime("%d/%m/%Y"), fall_on=fell.where(days < 900, ""), last_seen=seen)
    workspace = loaded(table[:200], table[200:])
    workspace.change(edits.outcome(workspace.draft.suggester, workspace.setup, 0, "trial", "fall_on"))
    answered(workspace, "Their follow-up ended at 'last_seen'")
    trial = workspace.draft.study().unadjusted_before_rules
    assert trial.control.count + trial.treated.count == np.sum(days[:200] < 900)
