from dataclasses import replace

import numpy as np
import pandas as pd

from dashboard.examples import READY_FITTED, example_model, fit_example
from och_core import fit, load
from och_core.patient_list import results_table
from och_core.simulation.depression import true_effect


def test_the_shipped_fit_is_what_fitting_the_example_gives():
    """If not, run assets/fit_example.py."""
    shipped, fresh = load(READY_FITTED), fit_example("depression")
    patients = pd.read_csv(READY_FITTED.with_name("cohort.csv"), nrows=50)
    found, expected = (results_table(model, patients).filter(regex="^(?!.*model$)") for model in (shipped, fresh))
    assert shipped.setup == fresh.setup
    pd.testing.assert_frame_equal(found.select_dtypes(exclude="number"), expected.select_dtypes(exclude="number"))
    # Another processor's arithmetic may keep other draws of the curves.
    np.testing.assert_allclose(found.select_dtypes("number"), expected.select_dtypes("number"), atol=0.005)


def test_adjusting_for_frailty_brings_the_old_nearer_the_truth():
    model, files = example_model("depression"), [READY_FITTED.with_name(f"{side}.csv") for side in ("trial", "cohort")]
    unadjusted = fit(replace(model.setup, adjust_for=()).study(*files, outcome=0))
    old = pd.read_csv(files[1]).query("age > 70")[:200]
    with_it, without = (np.mean(each.effect(old) - true_effect(old)) for each in (model, unadjusted))
    assert abs(with_it) < abs(without) - 0.4 and without < 0
    assert [outcome.evidence.selection.verdict for outcome in model.outcomes] == ["caution", "passed"]
