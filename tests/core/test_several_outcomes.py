import gc
from dataclasses import replace
from types import FunctionType, ModuleType

import numpy as np
import pytest

from och_core import Goal, InputError, combine, fit, load
from och_core.patient_list import results_table
from och_core.setup import OutcomeColumns, OutcomeSetup


@pytest.fixture(scope="module")
def tables(clinic):
    rng, (trial, cohort) = np.random.default_rng(0), clinic.tables()
    for table in (trial, cohort):
        treated = (table["arm"] == "Drug").to_numpy()
        table["nausea"] = 1 * (rng.random(len(table)) < 0.1 + 0.25 * treated)
        days = rng.exponential(np.where(treated, 900, 500)) + 1
        table["days"], table["relapsed"] = np.minimum(days, 800).round(), 1 * (days < 800)
    trial["rash"] = 1 * (rng.random(len(trial)) < 0.05)
    return trial, cohort


@pytest.fixture(scope="module")
def setup(clinic, tables):
    first = clinic.study(*tables, rules=["age above 60"], outcome_name="pain", higher_is_better=False).setup
    nausea, relapse = OutcomeColumns("nausea"), OutcomeColumns("days", event="relapsed", time_unit="days")
    others = (
        OutcomeSetup(nausea, nausea, name="nausea", better="lower", kind="harm"),
        OutcomeSetup(OutcomeColumns("rash"), trial_only=True, name="rash", better="lower", kind="harm"),
        OutcomeSetup(relapse, relapse, horizon=730, name="relapse"),
    )
    return replace(first, outcomes=(replace(first.outcomes[0], current_score=True), *others))


@pytest.fixture(scope="module")
def whole(setup, tables):
    return fit(setup.study(*tables))


@pytest.fixture
def listed(patients):
    return patients.assign(week_0=30)


def effects(model, patients):
    return [outcome.effect_estimate(patients) for outcome in model.outcomes]


def test_outcomes_fitted_apart_make_the_same_study(setup, tables, whole, listed):
    apart = [fit(setup.study(*tables, outcome=i)) for i in range(4)]
    assert [model.setup for model in apart] == [None] * 4
    np.testing.assert_array_equal(effects(combine(apart), listed), effects(whole, listed))
    assert combine(apart, whole.setup).fingerprint == whole.fingerprint
    assert [covariate.name for covariate in whole.sliders.covariates] == ["age", "sex", "week_0"]


def test_no_outcomes_working_is_kept_while_the_others_are_fitted(whole):
    held, waiting = {}, [whole]
    while waiting:
        each = waiting.pop()
        if id(each) not in held and not isinstance(each, type | ModuleType):
            held[id(each)] = each
            waiting += each.__closure__ or () if isinstance(each, FunctionType) else gc.get_referents(each)
    kinds = {type(each).__name__ for each in held.values()}
    assert {"Evidence", "Hazards"} <= kinds and not kinds & {"RobustFit", "SurvivalFit"}


def test_one_file_carries_every_outcome_and_the_setup(whole, setup, tables, listed):
    reopened = load(whole.to_bytes())
    np.testing.assert_array_equal(effects(reopened, listed), effects(whole, listed))
    np.testing.assert_array_equal(*(model.outcomes[3].survival(listed).treated for model in (reopened, whole)))
    assert reopened.setup == setup
    assert combine(reopened.outcomes, reopened.setup).to_bytes() == whole.to_bytes()
    assert fit(reopened.setup.study(*tables)).fingerprint == whole.fingerprint


def test_new_words_give_what_a_new_fit_would(whole, tables):
    worded = replace(whole.setup, arm_names=("Sugar", "Newdrug"), title="Other")
    worded = worded.with_column("age", label="Age in years").with_outcome(0, name="ache").with_outcome(3, name="return")
    reworded, refitted = load(whole.to_bytes()).reworded(worded), fit(worded.study(*tables))
    assert reworded.evidence.rehearsal.edge.startswith("Age in years above")
    for ours, theirs in zip(reworded.outcomes, refitted.outcomes, strict=True):
        assert (ours.profile.outcome, ours.profile.arms) == (theirs.profile.outcome, theirs.profile.arms)
    assert [row.label for row in reworded.evidence.overlap.balance] == [
        row.label for row in refitted.evidence.overlap.balance
    ]
    assert load(reworded.to_bytes()).profile.title == "Other"
    assert reworded.fingerprint != whole.fingerprint


def test_more_than_words_need_a_new_fit(whole):
    with pytest.raises(InputError, match="Fit the study again"):
        whole.reworded(replace(whole.setup, rules=()))


def test_a_list_has_every_outcome(whole, listed):
    shares, goal = [], Goal("at most", 28)
    results = results_table(whole, listed, goal, progress=shares.append)
    for name, outcome in zip([o.profile.outcome.name for o in whole.outcomes], whole.outcomes, strict=True):
        np.testing.assert_allclose(results[f"{name}: effect"], outcome.effect(listed), atol=1e-3)
    np.testing.assert_allclose(results["pain: chance_treated"], whole.chance(listed, goal).treated.value, atol=1e-3)
    np.testing.assert_allclose(results["pain: tipping_point"], whole.tipping_point(listed), atol=1e-3)
    gained = whole.outcomes[3].survival(listed).time_gained.value[:, -1]
    np.testing.assert_allclose(results.filter(regex="time_gained$").iloc[:, 0], gained, atol=0.01)
    assert shares == [0.25, 0.5, 0.75, 1]


def test_an_earlier_time_is_a_point_on_the_curves_and_is_not_saved(whole, listed):
    relapse = whole.outcomes[3]
    earlier = relapse.at_time(365)
    np.testing.assert_allclose(earlier.effect(listed), relapse.survival(listed, [365]).difference.value[:, 0])
    assert load(earlier.to_bytes()).profile.outcome == relapse.profile.outcome != earlier.profile.outcome
    with pytest.raises(InputError, match="not a time to an event"):
        whole.survival(listed)


def test_models_that_do_not_belong_together_are_refused(whole):
    other_arms = whole.reworded(replace(whole.setup, arm_names=("A", "B"))).outcomes[0]
    for models, message in ([], "1 to 8"), ([whole] * 3, "1 to 8"), ([whole, other_arms], "different treatments"):
        with pytest.raises(InputError, match=message):
            combine(models)
