import re

import numpy as np
import pandas as pd
import pytest
from scipy.signal import find_peaks

from dashboard.consult.outlook import Limits
from dashboard.consult.rendering import render_controls, render_results
from dashboard.consult.state import VIEWS, Consult
from dashboard.examples import EXAMPLES, example_file, example_workspace
from och_core import fit, read_table
from och_core.simulation.depression import true_effect


def graded(table):
    grades = pd.CategoricalDtype(["None", "Mild", "Moderate", "Severe"], ordered=True)
    return table.assign(
        **{w: pd.cut(table[w], [0, 25, 28, 31, 99], labels=grades.categories) for w in ("week_0", "week_12")}
    )


def every_view(model):
    profile, limits = model.profile, Limits.of(model)
    fresh, unknown = Consult.fresh(profile), (np.nan,) * len(profile.covariates)
    far = tuple(
        span.high * (10 if c.is_numeric else 1) for c, span in zip(profile.covariates, profile.spans, strict=True)
    )
    yield render_controls(profile)
    for view in VIEWS:
        for values, along in ((fresh.values, 0), (unknown, len(unknown) - 1), (far, 0)):
            consult = Consult(values, fresh.goal, fresh.values, view, along, single_sources=True)
            yield from render_results(model, limits, consult, 900).values()


def broken_numbers(model):
    return [html for html in every_view(model) if re.search(r"\b(nan|inf)\b|\b(width|height)=\"-", html)]


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_view_of_every_example_draws_for_typical_unknown_and_absurd_patients(name):
    assert broken_numbers(example_workspace(name).current.model) == []


@pytest.mark.parametrize("method", ["robust", "och2", "unc2", "rct", "cdd"])
def test_an_outcome_in_words_draws_with_any_kind_of_method(clinic, method):
    model = fit(clinic.study(*map(graded, clinic.tables(0, 100, 200))), method)
    assert broken_numbers(model) == []
    shown = "".join(every_view(model))
    assert ">Moderate</text>" in shown and "rated Mild or less" in shown and "steps lower" in shown


def test_a_consult_survives_the_trip_to_the_page(model):
    consult = Consult((51.5, 1.0), Consult.fresh(model.profile).goal, (30.0, 0.0), "table", 1, True)
    assert Consult.from_json(consult.to_json()) == consult


def test_the_depression_example_finds_its_truth_in_excluded_patients_and_has_no_comb():
    model, cohort = (example_workspace("depression").current.model, read_table(example_file("depression", "cohort")))
    excluded = cohort.query("age > 65 or drinks_per_week > 14")
    assert np.abs(model.effect(excluded) - true_effect(excluded)).mean() < 0.7 < np.std(true_effect(excluded)) / 2
    unchanged = model.densities(model.profile.typical_patient()).control_components.unchanged[0]
    assert len(find_peaks(unchanged, prominence=0.05 * unchanged.max())[0]) == 1
