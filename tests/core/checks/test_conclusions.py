from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from och_core.checks.conclusions import Concluding, Conclusion
from och_core.checks.confirmation import verdicts
from och_core.domain.profile import Eligibility
from och_core.domain.results import Chances, Estimate
from tests.core.checks.verdicts import judged


def around(value, margin):
    return Estimate(*np.array([[value], [value - margin], [value + margin]]))


def concluded(model, control, treated, margin=0.0001, neither=None, in_trial=1, status="eligible", better=True):
    """Of a yes/no outcome, in which the trial's nearest patients show the direction `in_trial`."""
    scale, outcome = (
        replace(model.profile.scale, type="binary"),
        replace(model.profile.outcome, higher_is_better=better),
    )
    stand_in = SimpleNamespace(
        **vars(judged(model)), verdict_on=lambda asked, *_: verdicts(asked, np.array([in_trial]))
    )
    stand_in.profile = replace(model.profile, scale=scale, outcome=outcome)
    concluding = Concluding(stand_in, np.zeros((1, 2)), [Eligibility(status)])
    chances = Chances(around(control, margin), around(treated, margin))
    (conclusion,) = concluding.on_effect(around(treated - control, margin), chances, neither)
    return conclusion


def test_a_direction_needs_a_clear_difference_and_a_patient_who_can_be_answered_for(model):
    assert concluded(model, 0.3, 0.4) == Conclusion("clear", 1, confirmed=True)
    assert concluded(model, 0.4, 0.3) == Conclusion("clear", -1, confirmed=False)
    assert concluded(model, 0.3, 0.4, margin=0.2) == Conclusion("unclear")
    assert concluded(model, 0.3, 0.4, status="unsupported") == Conclusion("unreliable")


def test_a_hair_favours_neither_unless_the_outcome_is_rare(model):
    assert concluded(model, 0.746, 0.747) == Conclusion("too small")
    assert concluded(model, 0.001, 0.004).sign == concluded(model, 0.996, 0.999).sign == 1


@pytest.mark.parametrize(
    ("neither", "ground"),
    [((0.07, 0.04), "clear"), ((0.02, 0.04), "offset"), ((-0.1, 0.04), "offset"), ((0.1, 0.2), "clear")],
)
def test_fewer_events_are_offset_if_more_competing_ones_may_account_for_them(model, neither, ground):
    assert concluded(model, 0.5, 0.6, neither=around(*neither)).ground == ground


def test_an_event_that_is_hoped_for_is_not_flattered_by_a_competing_one(model):
    assert concluded(model, 0.5, 0.6, neither=around(0, 0.04), better=False).ground == "clear"
