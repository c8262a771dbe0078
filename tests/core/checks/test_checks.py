from pathlib import Path

import numpy as np
import pytest

from benchmarks.trials import actg175
from och_core import fit
from och_core.estimators.robust.fit_means import fit_robust

ACTG = Path(__file__).resolve().parents[4] / "shared" / "trials" / "actg175.csv"


def test_a_study_that_meets_the_assumptions_passes(model):
    evidence = model.evidence
    assert [check.verdict for check in (evidence.hull, evidence.overlap, evidence.rehearsal)] == ["passed"] * 3


def test_the_hull_picture_shows_plain_averages(clinic, model):
    trial, _ = clinic.tables()
    usual = (30 + 0.1 * (trial["age"] - 50) + 2 * (trial["sex"] == "M")).mean()
    control = model.evidence.hull.arms[0]
    assert (control.start, control.end) == pytest.approx((usual, usual - 3), abs=0.4)
    assert control.trial.low < usual - 0.3 * 3 < control.trial.high


def test_a_placebo_response_beyond_the_cohorts_fails_the_hull(clinic):
    trial, _ = clinic.tables()
    hull = fit(clinic.study(trial.assign(week_12=trial["week_12"] - 4 * (trial["arm"] == "Placebo")))).evidence.hull
    assert hull.verdict == "failed"
    assert hull.arms[0].excess > 3 > hull.arms[1].excess


def test_sicker_patients_getting_the_drug_fails_the_hull(clinic):
    _, cohort = clinic.tables(cohort_size=2_000)
    hull = fit(clinic.study(cohort=cohort[(cohort["week_0"] > 31) == (cohort["arm"] == "Drug")])).evidence.hull
    assert (hull.verdict, hull.arms_started_apart) == ("failed", True)


def test_the_hull_that_marks_indication_ends_at_each_arms_own_mean_change(clinic):
    _, cohort = clinic.tables(cohort_size=2_000)
    treated = cohort["arm"] == "Drug"
    study = clinic.study(cohort=cohort[(cohort["week_0"] > 31) == treated])
    fitted, own = fit_robust(study.profile, study.trial, study.cohort), study.cohort
    for arm, direction in enumerate(fitted.surfaces.own_changes.directions):
        found = study.profile.scale.sd * fitted.estimator.basis.features(own.x[own.arm == arm]) @ direction
        assert found.mean() == pytest.approx((own.after - own.before)[own.arm == arm].mean(), abs=0.05)


@pytest.mark.skipif(not ACTG.exists(), reason="The ACTG 175 data are absent.")
@pytest.mark.parametrize(("confounding", "alarms"), [("indication", {3, 4}), ("none", {0})])
def test_the_alarm_on_actg_175(confounding, alarms):
    verdicts = [fit(actg175(ACTG).study(seed, confounding)).evidence.hull.verdict for seed in range(4)]
    assert verdicts.count("failed") in alarms


def test_weights_cannot_be_told_apart_if_nothing_changes_in_the_cohort(clinic):
    trial, cohort = clinic.tables(trial_size=4_000)
    assert fit(clinic.study(trial, cohort)).evidence.weights.weights[1].low > 0.6
    assert fit(clinic.study(trial, cohort.assign(week_12=cohort["week_0"]))).evidence.weights.verdict == "caution"


def test_overlap_fails_if_one_cohort_arm_lacks_the_trials_patients(clinic):
    _, cohort = clinic.tables()
    overlap = fit(clinic.study(cohort=cohort[(cohort["arm"] == "Placebo") | (cohort["age"] > 45)])).evidence.overlap
    assert overlap.verdict == "failed"
    assert overlap.covered[0] == 1 and overlap.covered[1] < 0.5


def test_the_balance_table_matches_pandas(clinic, model):
    trial, cohort = clinic.tables()
    age, sex, _ = model.evidence.overlap.balance
    pooled_sd = np.sqrt((trial["age"].var(ddof=0) + cohort["age"].var(ddof=0)) / 2)
    assert age.trial_gap == pytest.approx((trial["age"].mean() - cohort["age"].mean()) / pooled_sd)
    assert (sex.label, sex.cohort) == ("sex: M", pytest.approx((cohort["sex"] == "M").mean()))


def test_the_rehearsal_fails_if_the_effect_turns_at_the_trials_edge(clinic):
    trial, _ = clinic.tables(trial_size=500)
    turned = trial["week_12"] + 6 * ((trial["arm"] == "Drug") & (trial["age"] > 50))
    rehearsal = fit(clinic.study(trial.assign(week_12=turned))).evidence.rehearsal
    assert rehearsal.edge.startswith("age above")
    assert rehearsal.verdict == "failed"


def test_a_tiny_trial_has_no_rehearsal(clinic):
    assert fit(clinic.study(*clinic.tables(trial_size=24))).evidence.rehearsal is None


def test_sources_are_compared_for_eligible_and_excluded_patients(clinic, model):
    _, cohort = clinic.tables()
    eligible, excluded = model.evidence.comparisons
    old = cohort[cohort["age"] > 60]
    assert (eligible.patients, excluded.patients) == (len(cohort) - len(old), len(old))
    assert excluded.combined.value == pytest.approx(model.effect(old).mean(), abs=0.01)
    assert excluded.cohort_only.value == pytest.approx((-1 - 0.15 * (old["age"] - 50)).mean(), abs=0.5)
    assert excluded.trial_only.value == pytest.approx(model.single_source_effects(old)[0].mean())


def test_a_paper_method_is_compared_too(clinic):
    _, cohort = clinic.tables()
    model = fit(clinic.study(rules=["age above 60"]), "och2")
    assert model.evidence.comparisons[1].selected.value == pytest.approx(
        model.effect(cohort[cohort["age"] > 60]).mean()
    )
