"""Six short lessons, on simulated data with the truth drawn in."""

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import streamlit as st

from dashboard.examples import scenario_workspace
from dashboard.figures import lessons as figures
from dashboard.session import SCENARIO, Lessons, current_session
from dashboard.views.common import bound, bound_to, chart, download, go_to, plain, show_finding
from dashboard.wording.curve_match import curves_finding
from dashboard.wording.hull import hull_finding
from dashboard.wording.lessons import ASSUMPTIONS, GLOSSARY, PARTS, against_the_truth, mixture_in_words
from dashboard.wording.selection import selection_finding
from dashboard.workspace import SIDES
from och_core import Model, fit_each
from och_core.checks.evidence import Interval
from och_core.patient_list import to_csv
from och_core.simulation.teaching import HullByHand, Scenario

_DRAWS = 8
_PICKY_DOCTORS, _OLD = Scenario(frailty=4.0, picky=0.8), 80
_DIALS: dict[str, tuple[str, Any, Any, Any]] = {
    "oldest_in_trial": ("Oldest patient in the trial", 35, 90, 5),
    "confounding": ("Confounding: how well doctors pick responders", 0.0, 1.0, 0.1),
    "responders": ("Share who respond", 0.05, 0.95, 0.05),
    "response": ("Size of the response (points)", 0.0, 24.0, 1.0),
    "placebo": ("Extra placebo response in the trial (points)", 0.0, 10.0, 1.0),
    "sicker": ("Sicker patients get the drug (points sicker)", 0.0, 24.0, 4.0),
    "alike": ("All respond in part (1), not some in full (0)", 0.0, 1.0, 0.25),
    "hidden_harm": ("Harm to the oldest, hidden in the cohort (points)", 0.0, 10.0, 1.0),
    "picky": ("How strictly doctors keep the drug for the fit", 0.0, 1.0, 0.2),
    "recorded": ("Share of frailty that was recorded", 0.0, 1.0, 0.2),
}


def show() -> None:
    lessons, titles = current_session().lessons, list(PARTS)
    numbered = [f"{number} · {title}" for number, title in enumerate(titles, 1)]
    st.radio(
        "Part",
        range(len(titles)),
        format_func=numbered.__getitem__,
        horizontal=True,
        label_visibility="collapsed",
        **bound_to(lessons, "part"),
    )
    st.markdown(f"**{titles[lessons.part]}.** {PARTS[titles[lessons.part]]}")
    (_problem, _hull, _mixture, _failure, _adjusting, _race)[lessons.part](lessons, *st.columns([3, 7], gap="medium"))
    _take_away(lessons)
    st.expander("The five assumptions, in plain words").markdown(ASSUMPTIONS)
    st.expander("Glossary").markdown(GLOSSARY)


def _dials(lessons: Lessons, place: Any, *names: str) -> Scenario:
    for name in names:
        label, low, high, step = _DIALS[name]
        value, store = getattr(lessons.scenario, name), partial(lessons.turn, name)
        place.slider(label, low, high, step=step, format="%g", **bound(f"{lessons.part}-{name}", value, store))
    return lessons.scenario


@lru_cache(maxsize=8)  # Simulated data, so visitors may share them.
def _models(scenario: Scenario, *methods: str) -> dict[str, Model]:
    return fit_each(scenario.study(), methods)


def _problem(lessons: Lessons, controls: Any, picture: Any) -> None:
    scenario = _dials(lessons, controls, "oldest_in_trial", "confounding")
    with picture:
        chart(
            figures.estimates(scenario, _models(scenario, "rct", "obs")),
            "Trial-only and cohort-only estimates against the truth, by age",
        )


def _hull(lessons: Lessons, controls: Any, picture: Any) -> None:
    hull = _by_hand(lessons.scenario)
    for arm in ("placebo", "drug"):
        controls.slider(f"Weight for {arm}", 0.0, 1.0, step=0.01, **bound_to(lessons, f"{arm}_weight"))
    weights = (lessons.placebo_weight, lessons.drug_weight)
    controls.metric("Misfit to the trial (points)", f"{hull.misfit(weights):.2f}")
    controls.button("Let OCH solve it", type="primary", on_click=lessons.set_weights, args=hull.solution)
    with picture:
        chart(
            figures.hull(lessons.scenario, hull, weights), "Each treatment's hull, and the effect that the weights give"
        )


@lru_cache(maxsize=8)
def _by_hand(scenario: Scenario) -> HullByHand:
    return HullByHand.of(scenario.study())


def _mixture(lessons: Lessons, controls: Any, picture: Any) -> None:
    scenario = _dials(lessons, controls, "responders", "response")
    controls.slider("Age", 20, 90, step=5, **bound_to(lessons, "age"))
    average, near = scenario.near_average(lessons.age, within=3)
    controls.markdown(mixture_in_words(average, near))
    with picture:
        chart(figures.mixture(scenario, lessons.age, average), "Responders and non-responders adding up to one curve")


def _failure(lessons: Lessons, controls: Any, picture: Any) -> None:
    scenario = _dials(lessons, controls, "placebo", "sicker", "alike", "hidden_harm")
    with picture:
        models = _models(scenario, "och2", "robust")
        chart(figures.failure(scenario, models), "och2 and the recommended method against the truth: effect and curve")
    checks = [
        ("Do the trial and the records agree, as och2 needs?", hull_finding(models["och2"])),
        ("Do och2's curves match the trial?", curves_finding(models["och2"])),
        ("Do the recommended method's curves?", curves_finding(models["robust"])),
    ]
    for column, (question, finding) in zip(st.columns(len(checks)), checks, strict=True):
        with column:
            show_finding(finding, plain(f"{question} {'Yes.' if finding.tone == 'passed' else finding.verdict}"))


def _adjusting(lessons: Lessons, controls: Any, picture: Any) -> None:
    is_on = lessons.scenarios.setdefault(lessons.part, _PICKY_DOCTORS).adjusted
    controls.toggle("**Adjust for frailty**", **bound("adjusted", is_on, partial(lessons.turn, "adjusted")))
    scenario = _dials(lessons, controls, "picky", "recorded")
    model, unadjusted = (_models(each, "robust")["robust"] for each in (scenario, replace(scenario, adjusted=False)))
    answer = Interval(*np.ravel(model.effect_estimate({"age": _OLD})).tolist())
    controls.markdown(against_the_truth(_OLD, float(scenario.effect(np.array(_OLD))), answer))
    with picture:
        chart(figures.adjusting(scenario, model, unadjusted), "The recommended method against the truth, by age")
        finding = selection_finding(model)
        show_finding(finding, plain(f"{finding.question} {finding.verdict}"))


def _race(lessons: Lessons, controls: Any, picture: Any) -> None:
    scenario = _dials(lessons, controls, "oldest_in_trial", "confounding", "sicker")
    if controls.button(f"Race over {_DRAWS} fresh draws", type="primary"):
        bar = controls.progress(0.0)
        lessons.run_race(scenario, _DRAWS, bar.progress)
        bar.empty()
    with picture:
        if lessons.race:
            chart(figures.race(lessons.race), "Each method's error on each draw, best first")
        else:
            st.info("Start the race. It takes a few seconds.")


def _start_again(lessons: Lessons) -> None:
    lessons.scenarios.pop(lessons.part, None)
    lessons.set_weights(Lessons.placebo_weight, Lessons.drug_weight)
    lessons.age = Lessons.age


def _take_away(lessons: Lessons) -> None:
    scenario = lessons.scenario
    with st.container(horizontal=True):
        st.button("Start this part again", on_click=_start_again, args=(lessons,))
        st.button("Draw new patients", on_click=lessons.turn, args=("seed", scenario.seed + 1_000))
        if st.button("Send to the patient view"):
            with st.spinner("Fitting"):
                current_session().show_when_made(SCENARIO, partial(scenario_workspace, scenario))
            go_to("patient")
        for side, table in zip(SIDES, scenario.tables(), strict=True):
            download(f"Download the {side}", to_csv(table), f"{side}.csv", "text/csv")
