"""The cohort's own columns, where doctors treat the fit."""

import numpy as np
import pytest

from och_core import Study, fit, load
from och_core.simulation.survival import ROLES, World, people

pytestmark = pytest.mark.filterwarnings("ignore::och_core.errors.InputWarning")

OLD = people(np.random.default_rng(0), 200, 66, 85)
CHOOSY = World("holds", "fit elderly", recorded=0.5)


def truth(world):
    return world.event_free(OLD, np.array([5.0]))[..., 0].mean(axis=1)


@pytest.fixture(scope="module")
def files():
    return CHOOSY.draw(9_101, trial=3_000, cohort=10_000)


@pytest.fixture(scope="module")
def adjusted(files):
    return fit(Study(*files, **CHOOSY.roles))


def test_half_of_the_frailty_undoes_the_bias_of_all_of_it(files, adjusted):
    crude, true = fit(Study(*files, **ROLES)), np.diff(truth(CHOOSY))[0]
    assert crude.effect(OLD).mean() > true + 0.1
    assert adjusted.effect(OLD).mean() == pytest.approx(true, abs=0.04)
    assert np.allclose(adjusted.adjustment(OLD), adjusted.effect(OLD) - crude.effect(OLD), atol=0.02)
    assert np.isnan(crude.adjustment(OLD)).all()
    assert np.array_equal(load(adjusted.to_bytes()).adjustment(OLD), adjusted.adjustment(OLD))


def test_the_check_sees_that_only_the_excluded_were_chosen(adjusted):
    check = adjusted.evidence.selection
    eligible, excluded = check.moved
    assert check.verdict == "caution"
    assert eligible.low < 0 < eligible.high
    # Half of a bias of about 15 in 100 is recorded.
    assert excluded.value == pytest.approx(-0.075, abs=0.025)
    assert adjusted.evidence.survival.verdict == "passed"


def test_a_column_that_foretells_the_event_but_not_the_treatment_leaves_the_curves_marginal():
    world = World(recorded=1.0)
    files = world.draw(9_102, trial=200, cohort=10_000)
    adjusted, crude = (fit(Study(*files, **roles)) for roles in (world.roles, ROLES))
    assert np.abs(adjusted.survival(OLD).control - crude.survival(OLD).control).mean() < 0.005
    assert np.abs(adjusted.adjustment(OLD)).mean() < 0.015
    assert adjusted.evidence.selection.verdict == "passed"
