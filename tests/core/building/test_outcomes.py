"""Several outcomes, times to an event, words that need no new fit, and the trial's plain result."""

from dataclasses import replace

import numpy as np
import pytest

from och_core import InputError, InputWarning, Setup, Study
from och_core.setup import OutcomeColumns, OutcomeSetup, Place, SetupError
from och_core.simulation.depression import simulate_depression, true_harm

pytestmark = pytest.mark.filterwarnings("error::och_core.InputWarning")


def in_both(**columns):
    return {"trial": OutcomeColumns(**columns), "cohort": OutcomeColumns(**columns)}


@pytest.fixture(scope="module")
def rich(tables):
    rng = np.random.default_rng(1)

    def more(table):
        count, sleep = len(table), rng.normal(7, 1, len(table))
        time, end = rng.exponential(500, count), rng.uniform(300, 1200, count)
        return table.assign(
            sleep_before=sleep.round(1),
            sleep_after=(sleep + rng.normal(0, 0.5, count)).round(1),
            rash=rng.choice(["No", "Yes"], count, p=[0.8, 0.2]),
            days=np.ceil(np.minimum(time, end)),
            died=1 * (time < end),
        )

    return more(tables[0]), more(tables[1]).drop(columns="rash")


@pytest.fixture(scope="module")
def several(setup):
    others = (
        OutcomeSetup(**in_both(column="sleep_after", baseline="sleep_before"), current_score=True, name="sleep"),
        OutcomeSetup(OutcomeColumns("rash"), trial_only=True, kind="harm", better="lower"),
        OutcomeSetup(**in_both(column="days", event="died"), horizon=365, name="death"),
    )
    return replace(setup, outcomes=(*setup.outcomes, *others))


def test_each_outcome_has_its_own_study(several, rich, clean, same_rows):
    study = several.study(*rich)
    sleep, rash, death = study.others
    assert same_rows(study, clean)
    assert same_rows(sleep, several.study(*rich, outcome=1))
    assert [covariate.label for covariate in sleep.profile.covariates] == ["age", "sex", "Sleep today"]
    assert np.array_equal(np.sort(sleep.cohort.before), np.sort(rich[1]["sleep_before"]))
    assert (rash.profile.trial_only, rash.profile.outcome.kind, len(rash.cohort)) == (True, "harm", len(rich[1]))
    assert not rash.cohort.has_after().any()
    assert (death.profile.outcome.name, death.profile.outcome.time_point) == ("Alive", "at 1 year")
    assert death.cohort.event.sum() == rich[1]["died"].sum()


def test_one_outcome_can_be_studied_while_another_is_unfinished(setup, tables, clean, same_rows):
    unfinished = replace(setup, outcomes=(*setup.outcomes, OutcomeSetup()))
    assert same_rows(unfinished.study(*tables, outcome=0), clean)
    with pytest.raises(SetupError, match="trial's outcome column for outcome 2"):
        unfinished.study(*tables)
    with pytest.raises(SetupError, match="from 1 to 8 outcomes, not 9"):
        replace(setup, outcomes=setup.outcomes * 9).study(*tables)


def test_a_censored_time_is_offered_its_event(setup, rich, answering):
    plain = replace(setup, outcomes=OutcomeSetup(**in_both(column="days")))
    with pytest.warns(InputWarning, match="'days' looks like a time to an event, with 'died'"):
        plain.study(*rich)
    assert answering(plain, rich, "time to an event", "'died'").study(*rich).profile.follow_up.unit == "days"


def test_times_are_brought_to_the_trials_unit(rich):
    roles = {"treatment": "arm", "control": "Placebo", "treated": "Drug", "covariates": "age", "outcome": "days"}
    in_weeks = rich[1].assign(days=rich[1]["days"] / 7)
    study = Study(rich[0], in_weeks, **roles, event="died", horizon=365, cohort_unit="weeks")
    assert np.allclose(np.sort(study.cohort.after), np.sort(rich[1]["days"]))


def test_a_horizon_that_is_too_long_is_refused_with_a_shorter_one(several, rich):
    (issue,) = (i for i in several.with_outcome(3, horizon=5000).review(*rich).issues if i.blocks)
    assert issue.place == Place("horizon", outcome=3)
    assert issue.options[0].setup.study(*rich, outcome=3).profile.follow_up.horizon < 1200


def test_the_unadjusted_result_is_the_trials_own(several, rich):
    from scipy.stats import CensoredData, ecdf

    study = replace(several, rules=["age above 50"]).study(*rich)
    drug = rich[0][rich[0]["arm"] == "Drug"]
    young = drug[drug["age"] <= 50]
    pain, rash, death = (each.unadjusted.treated for each in (study, *study.others[1:]))
    assert (pain.patients, pain.mean, pain.sd) == pytest.approx(
        (len(young), young["week_12"].mean(), young["week_12"].std())
    )
    assert (rash.count, rash.mean) == pytest.approx(((young["rash"] == "Yes").sum(), (young["rash"] == "Yes").mean()))
    alive = ecdf(CensoredData.right_censored(young["days"], young["died"] == 0)).sf.evaluate(365)
    assert (death.count, death.mean) == pytest.approx((young["died"].sum(), float(alive)))
    assert study.unadjusted_before_rules.treated.mean == pytest.approx(drug["week_12"].mean())


def in_other_words(setup):
    setup = replace(setup, title="New", arm_names=("sugar", "pill"), about="Text").with_file("trial", source="Ours")
    setup = setup.with_column("sex", label="Sex", names={"F": "Female", "M": "Male"})
    setup = setup.with_outcome(0, name="pain", unit="points", time_point="then", better="higher", kind="harm")
    return setup.with_outcome(3, name="relapse", event_free="well")


def test_rewording_gives_what_a_new_study_would(several, rich):
    gaps = rich[0].assign(week_12=rich[0]["week_12"].mask(rich[0].index < 12)), rich[1]
    reworded = in_other_words(several)
    old, new = several.study(*gaps), reworded.study(*gaps)
    assert "on sugar" in " ".join(new.notes)
    for index, (before, after) in enumerate(zip((old, *old.others), (new, *new.others), strict=True)):
        assert reworded.fit_key(index) == several.fit_key(index)
        assert repr(reworded.reword(before.profile, index)) == repr(after.profile)
        assert repr(several.reword(after.profile, index)) == repr(before.profile)
        assert repr(Setup.from_profile(after.profile).reword(after.profile)) == repr(after.profile)


CHANGES = {
    "a covariate": (lambda s: replace(s, covariates=["age"]), {0, 1, 2, 3}),
    "a rule": (lambda s: replace(s, rules=["age above 50"]), {0, 1, 2, 3}),
    "the method": (lambda s: replace(s, method="och2"), {0, 1, 2, 3}),
    "an arm": (lambda s: s.with_file("cohort", treated=["Drug", "Other"]), {0, 1, 2, 3}),
    "a sheet": (lambda s: s.with_file("trial", reading=replace(s.trial.reading, sheet="2")), {0, 1, 2, 3}),
    "a covariate's code": (lambda s: s.with_recode("trial", "age", "99", None), {0, 1, 2, 3}),
    "an outcome's code": (lambda s: s.with_recode("trial", "rash", "U", None), {2}),
    "an answer": (
        lambda s: s.with_file("trial", reading=replace(s.trial.reading, answers={"week_0:9": "missing"})),
        {0},
    ),
    "a unit": (lambda s: s.with_file("cohort", multiply={"sleep_before": 60}), {1}),
    "the horizon": (lambda s: s.with_outcome(3, horizon=200), {3}),
    "another outcome": (lambda s: replace(s, outcomes=(*s.outcomes, OutcomeSetup())), set()),
    "saving": (lambda s: Setup.from_toml(s.to_toml()), set()),
}


@pytest.mark.parametrize(("change", "refitted"), CHANGES.values(), ids=CHANGES)
def test_only_the_outcomes_concerned_are_fitted_again(several, change, refitted):
    assert {index for index in range(4) if change(several).fit_key(index) != several.fit_key(index)} == refitted


def test_names_must_tell_codes_apart(setup, tables):
    with pytest.raises(InputError, match="name of its own"):
        setup.with_column("sex", names={"F": "M"}).study(*tables)
    with pytest.raises(InputError, match="Mark it as categorical"):
        setup.with_column("age", names={20: "young"}).study(*tables)


def test_the_depression_examples_side_effect_grows_with_age_as_stated():
    _, cohort = simulate_depression(1, cohort_size=60_000)
    for patients, about in ((cohort[cohort["age"] < 30], 0.0), (cohort[cohort["age"].between(75, 85)], 0.28)):
        shares = (patients["dizziness"] == "Yes").groupby(patients["treatment"]).mean()
        assert shares["Drug B"] - shares["Drug A"] == pytest.approx(true_harm(patients).mean(), abs=0.025)
        assert true_harm(patients).mean() == pytest.approx(about, abs=0.02)
