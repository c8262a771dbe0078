"""Every rule counts, whole and in any order."""

import numpy as np
import pytest

from och_core import fit
from och_core.estimators.survival.fit_hazards import choose_design
from och_core.limits import MAX_RULES
from och_core.simulation.survival import ROLES, World, people

pytestmark = pytest.mark.filterwarnings("ignore::och_core.errors.InputWarning")


def regions_of(study):
    return choose_design(study.profile, study.trial, study.cohort).regions


def test_a_rule_with_is_not_covers_both_sides_in_either_order(study_of):
    world, rng = World("flips"), np.random.default_rng(0)
    trial, cohort = world.draw(7_010, trial=2_000, cohort=8_000)
    trial, cohort = (
        trial.assign(stage=rng.integers(1, 5, len(trial))),
        cohort.assign(stage=rng.choice([1, 3, 4], 8_000)),
    )
    conditions, roles = ["age above 65", "stage is not 2"], {"covariates": [*ROLES["covariates"], "stage"]}
    one, other = (study_of(trial, cohort, rules=[" and ".join(conditions[::way])], **roles) for way in (1, -1))
    assert regions_of(one) == regions_of(other)

    model, old = fit(one), people(rng, 100, 66, 72)
    control, treated = world.event_free(old, np.array([5.0]))
    for stage in (1, 4):
        assert model.effect(old.assign(stage=stage)).mean() == pytest.approx(np.mean(treated - control), abs=0.06)


def test_no_rule_is_dropped_and_their_order_does_not_matter(tables, study_of):
    rules = [f"age above {65 + k / 4}" for k in range(MAX_RULES)]
    forwards, backwards = (regions_of(study_of(*tables, rules=rules[::way])) for way in (1, -1))
    assert len(forwards) == MAX_RULES
    assert forwards == backwards


def test_a_side_past_the_trial_is_a_region_unless_a_rule_explains_it(tables, study_of):
    trial, cohort = (table.assign(born=2000 - table["age"]) for table in tables)
    (ruled,) = regions_of(study_of(trial, cohort, covariates=["age", "born"]))
    assert ruled.cuts[0].threshold == 65
    _, unruled = regions_of(study_of(trial.query("male == 1"), cohort))
    assert np.array_equal(unruled.step(cohort[ROLES["covariates"]].to_numpy())[:, 0], cohort["male"] == 0)


def test_the_trial_confirms_for_a_category_that_it_left_out_what_it_shows_for_its_own(study_of):
    trial, cohort = World().draw(7_011, trial=2_000, cohort=2_000)
    witness = fit(study_of(trial.query("male == 1"), cohort, rules=["age above 65", "male is 0"])).trial_alone
    woman, man = np.array([[[55.0, 0, 0, 80]], [[55.0, 1, 0, 80]]])
    assert witness.effect(woman) == witness.effect(man) > 2 * witness.effect_variance(woman) ** 0.5
