from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from och_core import Goal
from och_core.estimators.batches import batches

BLANKS = pd.DataFrame({"age": [None, 60, 45, None, None], "sex": ["F", None, "M", "M", None]})


def test_grouped_completions_answer_nearly_as_all_32_do(model):
    imputer = model.profile.imputer
    assert imputer.weak == (0, 1)
    plain = model.estimator.with_profile(replace(model.profile, imputer=replace(imputer, weak=())))
    ours, full = (each.answer(BLANKS, Goal("at most", 28)) for each in (model, replace(model, estimator=plain)))
    np.testing.assert_allclose(ours.effect, full.effect, atol=0.02 * model.profile.scale.sd)
    np.testing.assert_allclose(ours.chances, full.chances, atol=0.01)
    np.testing.assert_allclose(np.array(ours.effect)[:, [1, 2, 4]], np.array(full.effect)[:, [1, 2, 4]])


def test_groups_keep_the_mean_and_the_share_past_a_rule(model):
    values = model.profile.read(BLANKS)
    (batch,) = batches(model.profile, values)
    ages = model.profile.imputer.complete(values)[..., 0]
    assert list(batch.sizes[[1, 2, 4]]) == [2, 1, 32] and batch.sizes[0] <= 8
    np.testing.assert_allclose(batch.average(batch.x[:, 0]), ages.mean(axis=1))
    np.testing.assert_allclose(batch.average(batch.x[:, 0] > 60), (ages > 60).mean(axis=1))


@pytest.mark.parametrize(("slope", "weak"), [(0, (0, 1)), (1, (1,))])
def test_a_covariate_that_says_much_of_the_outcome_keeps_every_completion(clinic, slope, weak):
    tables = [table.assign(week_12=table["week_12"] + slope * table["age"]) for table in clinic.tables()]
    assert clinic.study(*tables, baseline=None).profile.imputer.weak == weak
