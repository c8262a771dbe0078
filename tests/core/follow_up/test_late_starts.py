import numpy as np
import pytest
from lifelines import KaplanMeierFitter

from och_core.domain.horizon import Followed


def entering_late(table, name, arms=("Placebo", "Drug")):
    waits = np.random.default_rng(3).integers(-100, 500, len(table)).clip(0) * table["arm"].isin(arms)
    return table.assign(**{name: waits})[waits < table["days"]]


@pytest.mark.parametrize("name", ["entry_day", "w"])
@pytest.mark.parametrize("arms", [("Placebo", "Drug"), ("Drug",)])
def test_a_late_entry_is_noticed_in_the_file_that_has_it(draw, tables, files, name, arms):
    cohort = entering_late(draw(4, 1500), name, arms)
    asked = files(tables[0], cohort)
    assert [(issue.place.control, issue.place.side) for issue in asked.asked] == [("entry", "cohort")]
    entered = asked.choosing(f"at risk only from '{name}'")
    drug = cohort[cohort["arm"] == "Drug"]
    theirs = KaplanMeierFitter().fit(drug["days"], drug["died"], entry=drug[name]).predict(730)
    assert (entered.issues, entered.study.trial.entry) == ((), None)
    assert Followed.of("cohort", entered.study.cohort).on(1).event_free(730) == pytest.approx(theirs)
    assert not asked.choosing("ignore").asked


def test_the_trials_plain_result_allows_for_late_entry_in_another_unit(draw, tables, files):
    trial = entering_late(draw(5, 800), "entry_day")
    placebo = trial[trial["arm"] == "Placebo"]
    theirs = KaplanMeierFitter().fit(placebo["days"], placebo["died"], entry=placebo["entry_day"] * 1.0001).predict(730)
    in_weeks = trial.assign(entry_weeks=trial["entry_day"] * 1.0001 / 7).drop(columns="entry_day")
    assert files(in_weeks, tables[1], entry="entry_weeks").study.unadjusted.control.mean == pytest.approx(theirs)


def test_an_entry_after_the_end_is_refused_with_a_way_back(tables, files, clean):
    refused = files(tables[0], tables[1].assign(w=2000), entry="w")
    assert refused.choosing("Do not use 'w'").is_like(clean)


def test_a_horizon_needs_patients_at_risk_and_not_merely_in_the_file():
    time, entry = np.arange(1.0, 201), np.arange(1.0, 201) - 3
    followed = Followed(
        "cohort", np.append(time, [50] * 80), np.zeros(280), np.arange(280) % 2, np.append(entry, [0] * 80)
    )
    assert followed.reach() == 50


@pytest.mark.parametrize("name", ["treatment_start_day", "w"])
def test_a_landmark_removes_the_benefit_of_having_lived_until_treatment(draw, tables, files, name):
    cohort = draw(6, 6000)
    planned = np.random.default_rng(7).integers(1, 360, len(cohort))
    started = (cohort["arm"] == "Drug") & (planned < cohort["days"])
    cohort = cohort.assign(arm=np.where(started, "Drug", "Placebo"), **{name: np.where(started, planned, np.nan)})

    def benefit(study):
        followed = Followed.of("cohort", study.cohort)
        return followed.on(1).event_free(365) - followed.on(0).event_free(365)

    asked = files(tables[0], cohort, horizon=365)
    assert benefit(asked.study) > 0.15
    judged = asked.choosing("Set a landmark at 1 year")
    assert not judged.asked
    assert abs(benefit(judged.study)) < 0.03
    assert len(judged.study.trial) == len(tables[0])

    early = judged.changed(landmark=100).study
    assert len(early.cohort) == np.sum(cohort["days"] > 100)
    assert early.cohort.arm.sum() == np.sum((cohort["days"] > 100) & (cohort[name] <= 100))
    assert early.cohort.after.sum() == np.sum((cohort["days"] - 100).clip(0))
    assert any("landmark at 100 days" in note for note in early.notes)
