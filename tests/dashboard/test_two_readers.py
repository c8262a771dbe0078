"""What the patient reads is short and plain, and claims no more than the data do. The clinician gets the rest."""

import re
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

from benchmarks.four_outcomes import four_outcomes
from dashboard.consult.rendering import render_handout
from dashboard.consult.state import CLINICIANS_VIEWS, VIEWS, Consult
from dashboard.examples import EXAMPLES, example_model
from och_core import Goal, Study, fit
from och_core.patient_list import results_table
from och_core.simulation.survival import World
from tests.dashboard.consulting import aged, markup_of, on_screen, shown, text_of, words_in

STATISTICS = re.compile(
    r"(?i)extrapolat|interval|95%|fingerprint|cohort|hull|model|method|bias|confound|adjust|random|covariate|median"
    r"|significan|calibrat|hazard|censor|competing|mixture|kinds of people|tipping|backed by|\w_\w"
)


def patients_of(model):
    """Not set, young, old, and beyond everyone; then with each other number at its highest."""
    usual = aged(model, 35)
    numbers = [j for j, covariate in enumerate(model.sliders.covariates) if covariate.is_numeric]
    tops = [(*usual.values[:j], model.sliders.spans[j].high, *usual.values[j + 1 :]) for j in numbers]
    return [
        Consult.on(model),
        *(aged(model, age) for age in (35, 70, 78, 140)),
        *(replace(usual, values=v) for v in tops),
    ]


@pytest.mark.parametrize("name", ["depression", "periodontal"])
def test_a_handout_of_two_outcomes_has_at_most_220_words(name):
    model = example_model(name)
    assert len(model.outcomes) == 2
    assert max(len(words_in(text_of(render_handout(model, each)))) for each in patients_of(model)) <= 220


@pytest.mark.parametrize("name", [*EXAMPLES, "four outcomes"])
def test_the_patient_reads_no_term_of_statistics_and_no_number_in_bold(name):
    model = example_model(name) if name in EXAMPLES else four_outcomes(1_000)
    patients, views = (aged(model, 35), aged(model, 78)), set(VIEWS) - set(CLINICIANS_VIEWS)
    consults = [replace(p, view=v, outcome=i) for p, v, i in product(patients, views, range(len(model.outcomes)))]
    handouts = [render_handout(model, patient) for patient in patients]
    assert STATISTICS.findall(" ".join([*(on_screen(model, c) for c in consults), *map(text_of, handouts)])) == []
    bold = re.findall("<b>(.*?)</b>", "".join(handouts) + markup_of(model, patients[1]))
    assert bold and not re.search(r"\d", "".join(bold))


def test_the_switch_adds_the_intervals_the_tipping_point_the_parts_and_the_sources_and_the_note_has_them_all():
    model = example_model("depression")
    young = aged(model, 35)
    drinker = replace(young, values=(35.0, 20.0, *young.values[2:]))
    plain, full = (on_screen(model, replace(drinker, clinician=each)) for each in (False, True))
    note = shown(model, replace(drinker, view="takeaway"))
    for added in ("95% interval", "Tipping point", "before treatment: ", "500 patients", model.setup.about[:40]):
        assert added not in plain and added in full and added in note


def test_the_averages_size_gives_way_only_to_a_remark_on_the_goal_and_only_for_the_patient():
    model = example_model("depression")
    torn = replace(aged(model, 70), values=(70.0, 9.0, 24.0, 0.0, 0.0))
    for view in ("people", "words"):
        assert "give or take" in shown(model, aged(model, 35, view=view))
        plain, full = (shown(model, replace(torn, view=view, clinician=each)) for each in (False, True))
        assert "We cannot tell" in plain and "Only a guess" not in plain and "Only a guess" in full
    assert "Only a guess" in shown(model, torn)


def test_the_consult_the_handout_the_note_and_the_list_agree_on_who_shows_a_verdict(clinic):
    trial, cohort = clinic.tables(0, 240, 1_500)
    rng = np.random.default_rng(0)
    trial = trial.assign(week_12=trial["week_0"] + rng.normal(0, 1, len(trial)))
    # Each patient twice, once on each arm, so that not even chance shows an effect.
    trial = pd.concat([trial.assign(arm="Placebo"), trial.assign(arm="Drug")], ignore_index=True)
    helped = 0.4 * np.maximum(cohort["age"] - 60, 0) * (cohort["arm"] == "Drug")
    cohort = cohort.assign(week_12=cohort["week_0"] - helped + rng.normal(0, 1, len(cohort)))
    model = fit(clinic.study(trial, cohort, rules=["age above 60"], higher_is_better=False))
    old = aged(model, 82)
    assert [list(part) for part in model.verdict(old.patient(model))] == [[-1], [False]]
    listed = results_table(model, old.patient(model)).loc[0, "verdict"]
    assert listed == "lower on Drug: only routine-care records suggest it"
    for said in (*(shown(model, replace(old, view=view)) for view in VIEWS), text_of(render_handout(model, old))):
        assert "Drug may be better on average. Only routine-care records suggest it." in said
        assert "does better" not in said


@pytest.fixture(scope="module")
def deadly():
    """A drug under which fewer have the event, in part because more die first."""
    world = World(other_deaths=2.5)
    study = Study(*world.draw(0, 900, 2_000), **world.roles, arm_names=("Placebo", "Drug"))
    return fit(study).reworded(study.setup.with_outcome(0, name="a stroke"))


def test_a_drug_never_looks_good_because_its_patients_died_first(deadly):
    old = aged(deadly, 76)
    assert deadly.verdict(old.patient(deadly)).sign == [1]
    for said in (*(shown(deadly, replace(old, view=view)) for view in VIEWS), text_of(render_handout(deadly, old))):
        assert "More people may die from another cause on Drug." in said
        assert not re.search("does better|may be better|longer|free of", said)
    assert "perhaps through the competing event" in results_table(deadly, old.patient(deadly)).loc[0, "verdict"]


def test_time_gained_beside_a_competing_event_does_not_speak_for_a_trial_that_was_not_asked():
    world = World(other_deaths=1.0)
    model = fit(Study(*world.draw(0, 3_000, 3_000), **world.roles, arm_names=("Placebo", "Drug")))
    young = aged(model, 55, view="words")
    assert model.survival(young.patient(model)).time_gained.low[0, -1] > 0
    assert re.search(r"Average time without [^.]*: perhaps [\d.]+ \w+ longer on Drug. Nobody", shown(model, young))
    assert "on average. Not checked in the trial alone." in shown(model, replace(young, clinician=True))
    listed = results_table(model, young.patient(model)).loc[0, "time_verdict"]
    assert listed == "longer on Drug: not checked in the trial alone"


@pytest.mark.parametrize("name", ["breast_cancer", "breast_cancer_from_a_paper"])
def test_a_receptor_negative_woman_is_told_what_todays_care_would_do(name):
    model, told = example_model(name), "Today, hormone therapy is not given for receptor-negative cancer."
    usual, covariates = aged(model, 55), model.sliders.covariates
    for receptor in ("Negative", "Positive"):
        values = [c.position(receptor) if c.name == "er" else v for c, v in zip(covariates, usual.values, strict=True)]
        woman = replace(usual, values=tuple(map(float, values)))
        for said in (on_screen(model, woman), text_of(render_handout(model, woman))):
            assert (f"! {told}" in said) == (told in said) == (receptor == "Negative")


def test_the_clinician_sees_the_papers_own_result_beside_the_patients():
    model = example_model("breast_cancer_from_a_paper")
    plain, full = (on_screen(model, aged(model, 55, clinician=each)) for each in (False, True))
    assert "In the paper, hormone therapy did better" in full and "In the paper" not in plain


@pytest.mark.parametrize("rule", ["she is", "wieght above 90", "age above sixty"])
def test_a_notice_whose_rule_does_not_fit_the_study_is_given_to_everyone(deadly, rule):
    model = deadly.reworded(replace(deadly.setup, about=f"If {rule}, say: Ask first."))
    assert "! Ask first." in on_screen(model, aged(model, 50))


def test_a_competing_event_makes_three_states_in_the_people_and_the_curves(deadly):
    old = aged(deadly, 76)
    curves = deadly.survival(old.patient(deadly))
    events = [round(100 * (1 - arm.value[0, -1])) for arm in curves.chances]
    others = [round(100 * arm.value[0, -1]) for arm in curves.competing]
    expected = [
        count for event, other in zip(events, others, strict=True) for count in (event, other, 100 - event - other)
    ]
    drawn = re.findall(
        r'<g class="(?:reaches|competing|misses)">(.*?)</g>', markup_of(deadly, replace(old, view="people"))
    )
    assert [group.count("<use") for group in drawn] == expected
    assert markup_of(deadly, old).count('<path class="competing"') == 2
    assert "Placebo {} have a stroke {} die from another cause first {} have neither".format(*expected) in shown(
        deadly, old
    )
    listed = results_table(deadly, old.patient(deadly)).loc[0, ["competing_control", "competing_treated"]]
    assert list(listed) == pytest.approx(np.divide(others, 100), abs=0.006)


def test_a_heap_at_zero_is_a_bar_as_tall_as_its_share(clinic):
    rng = np.random.default_rng(0)
    tables = [
        table.assign(
            cost=rng.gamma(3, 300, len(table)) * (rng.random(len(table)) > 0.3 + 0.3 * (table["arm"] == "Drug"))
        )
        for table in clinic.tables()
    ]
    model = fit(clinic.study(*tables, outcome="cost", baseline=None, higher_is_better=False))
    consult = aged(model, 45)
    shares = [arm.value[0] for arm in model.chance(consult.patient(model), Goal("at most", 0))]
    markup = markup_of(model, consult)
    assert re.findall(r"(\d+) in 100 at 0<", markup) == [str(round(100 * share)) for share in shares]
    control, treated = map(float, re.findall(r'class="heap"[^>]* height="([\d.]+)"', markup))
    assert control > 20 and treated / control == pytest.approx(shares[1] / shares[0], abs=0.02)


def test_an_outcome_that_nobody_in_the_trial_had_gives_the_count_and_an_upper_limit(clinic):
    trial, cohort = clinic.tables(0, 400, 300)
    tables = trial.assign(bleed=0), cohort.assign(bleed=1 * (np.arange(300) % 30 == 0))
    model = fit(clinic.study(*tables, outcome="bleed", baseline=None, outcome_name="a bleed"))
    # With no event in some 200, the exact 95% interval ends a little under 2 in 100.
    sentence = "None of 400 in the trial had a bleed. Up to 2 in 100 people like them still could."
    for said in (shown(model, aged(model, 45)), text_of(render_handout(model, aged(model, 45)))):
        assert sentence in said
    assert "In the cohort, 10 of 300 had it" in shown(model, aged(model, 45, clinician=True))
