import numpy as np
import pytest
from lifelines import AalenJohansenFitter, KaplanMeierFitter
from statsmodels.duration.survfunc import CumIncidenceRight

from och_core.domain.incidence import aalen_johansen, at_risk

AT = np.array([0.0, 0.5, 1.0, 2.0, 3.0])


def follow(late=False, digits=12):
    rng = np.random.default_rng(0)
    ends = rng.exponential([4, 3, 5], (600, 3)).round(digits)
    entry = (rng.uniform(-1, 1.5, 600).clip(0) * late).round(digits)
    seen = ends.min(axis=1) > entry
    return ends.min(axis=1)[seen], ends.argmin(axis=1)[seen].astype(float), entry[seen]


@pytest.mark.parametrize("late", [False, True])
def test_with_nothing_competing_it_is_kaplan_meier_with_ties_and_late_entry(late):
    time, event, entry = follow(late, digits=1)
    ours, theirs = aalen_johansen(time, 1.0 * (event == 1), entry, AT), KaplanMeierFitter()
    theirs.fit(time, event == 1, entry=entry, timeline=AT)
    assert ours.free == pytest.approx(theirs.survival_function_.to_numpy()[:, 0])
    assert np.transpose(ours.free_limits) == pytest.approx(theirs.confidence_interval_.to_numpy())


def test_competing_events_and_their_variance_are_those_of_statsmodels():
    time, event, _ = follow(digits=1)
    theirs = CumIncidenceRight(time, event)
    ours = aalen_johansen(time, event, None, theirs.times[:40])
    assert ours.event == pytest.approx(theirs.cinc[0][:40])
    assert ours.competing == pytest.approx(theirs.cinc[1][:40])
    assert np.sqrt(ours.variance) == pytest.approx(theirs.cinc_se[0][:40])


def test_competing_events_with_late_entry_are_those_of_lifelines():
    time, event, entry = follow(late=True)
    theirs = AalenJohansenFitter(calculate_variance=False).fit(time, event, 1, entry=entry)
    assert aalen_johansen(time, event, entry, AT).event == pytest.approx(theirs.predict(AT).to_numpy())


def test_a_patient_is_at_risk_after_entry_and_until_the_end():
    time, entry = np.array([0.0, 1.0, 2.0, 3.0]), np.array([0.0, 0.0, 1.0, 3.0])
    assert at_risk(time, entry, AT).tolist() == [2, 1, 1, 1, 0]
    assert not aalen_johansen(time, np.zeros(4), entry, AT).event.any()
