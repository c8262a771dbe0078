"""Files as registries keep them: --strict stops at each doubt, and the answer that is printed settles it."""

from pathlib import Path

import numpy as np
import pytest

from och_core import Setup, Study, load
from och_core.domain.records import COMPETING
from tests import faults
from tests.dashboard.asking import answer, assert_same_patients

ROLES = {"treatment": "arm", "control": "Placebo", "treated": "Drug", "covariates": ["age", "sex"]}
USUAL = "--treatment arm --control Placebo --treated Drug --covariates age,sex --strict --save-setup setup.toml"
DIED, SCORE = "--outcome days --event died --horizon 730", "--outcome score --better higher"
STATUS, DATES = DIED.replace("died", "status"), DIED.replace("days", "end_date")
TIMES = {"outcome": "days", "event": "died", "horizon": 730}


@pytest.fixture
def settled(och):
    """The study once each of these answers has been given in turn, before which it must have been refused.

    The file that the command then writes must give the right result.
    """

    def run(name, options, *meanings, cohort=None, then="", is_right=True):
        paths = []
        for path, content in map(faults.file, (f"{name}_trial", f"{cohort or name}_cohort")):
            Path(path).write_bytes(content)
            paths.append(path)
        command = f"fit {' '.join(paths)} {USUAL} {options}"
        for meaning in meanings:
            refused = och(command)
            assert refused.code == 1, f"Nothing was asked about {meaning!r}"
            command += f" {answer(refused, meaning)}"
        accepted = och(f"{command} {then} -o study.och")
        assert accepted.code == 0, accepted.err
        if is_right:
            faults.assert_right(name, load("study.och"))
        return Setup.load("setup.toml").study(*paths)

    return run


def twin(name, patients=None, **roles):
    return Study(faults.table(f"{name}_trial"), faults.table(f"{name}_cohort")[:patients], **ROLES, **roles)


def course(records):
    """Each patient's covariates and arm, and what is known of them at the horizon."""
    happened = (records.event == 1) & (records.after <= 730)
    rows = np.column_stack([records.values, records.arm, np.minimum(records.after, 730), happened])
    return rows[np.lexsort(rows.T)]


@pytest.mark.parametrize(
    ("name", "options", "meanings", "clean"),
    [
        ("tte", DIED, [], "tte"),
        ("dates_iso", DATES, ["Count from 'start_date'"], "tte"),
        ("dates_early", DATES, ["Count from 'start_date'"], "tte"),
        ("even_blank_time", DIED, ["--follow-up-ends trial", "--follow-up-ends cohort"], "even"),
        ("rare_blank_time", DIED, ["--follow-up-ends trial", "--follow-up-ends cohort"], "rare"),
        ("rare_blank_event", DIED, ["means no event"], "rare"),
        ("dropout_censorship", DIED.replace("died", "censorship"), ["in both files"], "dropout"),
    ],
)
def test_follow_up_is_that_of_the_clean_twin(settled, name, options, meanings, clean):
    study, expected = settled(name, options, *meanings), twin(clean, **TIMES)
    np.testing.assert_array_equal(course(study.trial), course(expected.trial))
    np.testing.assert_array_equal(course(study.cohort), course(expected.cohort))


@pytest.mark.parametrize(("name", "count"), [("periods_anonymous", 700), ("periods_subject", 650)])
def test_periods_are_joined_into_the_twins_first_patients(settled, name, count):
    study, expected = settled(name, DIED, "Join the trial's", "Join the cohort's"), twin("tte", count, **TIMES)
    np.testing.assert_array_equal(course(study.trial), course(expected.trial))
    np.testing.assert_array_equal(course(study.cohort), course(expected.cohort))


def test_a_row_for_each_kind_of_event(settled):
    study, rows = settled("two_events_long", STATUS, "'2' in 'etype'"), faults.table("two_events_long_trial")
    assert (len(study.trial), study.trial.event.sum()) == (300, rows.query("etype == 2")["status"].sum())


def test_a_time_with_its_censoring_among_other_measures(settled):
    meanings = "Keep only 'OS'", "who had the event", "is in days"
    study = settled("adtte", "--outcome AVAL", *meanings, then="--horizon 730")
    assert study.trial.event.sum() == len(faults.table("adtte_trial").query("PARAMCD == 'OS' and CNSR == 0"))


def test_a_competing_death(settled):
    study = settled("competing", STATUS, "The event is '1'", "--competing-value", "--competing-name NAME")
    assert (study.cohort.event == COMPETING).sum() == (faults.table("competing_cohort")["status"] == 2).sum()


def test_a_late_entry(settled):
    study = settled("entry", DIED, "at risk only from")
    assert study.cohort.entry.sum() == faults.table("entry_cohort")["entry_day"].sum()


def test_two_events_in_one_file_and_bands_in_the_other(settled):
    options = "--outcome days --event event --horizon 730 --cohort-column days=rtime --cohort-column event=recur"
    study = settled("composite_bands", f"{options} --covariates size", "Cut the trial's", "the first of")
    assert set(study.profile.covariates[2].levels) == {"<=20", "20-50", ">50"}
    assert study.cohort.event.sum() == faults.table("composite_bands_cohort")[["recur", "death"]].any(axis=1).sum()


def test_counts_of_patients(settled):
    study = settled("freq", "--outcome response --better higher", "trial's patients", "cohort's patients")
    assert_same_patients(study, twin("freq_clean", outcome="response"))


def test_clusters(settled):
    assert settled("cluster", SCORE, "Allow for").profile.clusters == (12, 0)


@pytest.mark.parametrize("name", ["imputed_spss", "imputed_mice"])
def test_stacked_imputations(settled, name):
    settled(name, SCORE, "Restore the original rows", cohort="score")
    assert len(settled(name, SCORE, "only one copy", cohort="score", is_right=False).trial) == 120


def test_the_trials_patients_are_left_out_of_the_cohort(settled):
    assert_same_patients(settled("overlap_clean", SCORE, cohort="overlap_same"), twin("overlap_clean", outcome="score"))


def test_a_baseline_that_treatment_has_moved(settled):
    study = settled("late_baseline", "--outcome y3_score --baseline y1_score --better higher", "Do not use")
    assert not study.profile.has_baseline


def test_events_over_time_at_risk(settled):
    study, rows = (
        settled("exposure", "--outcome exacerbations --better lower", "as a rate"),
        faults.table("exposure_trial"),
    )
    assert study.trial.exposure.sum() == pytest.approx(rows["person_years"].sum())
    assert study.trial.after @ study.trial.exposure == pytest.approx(rows["exacerbations"].sum())


@pytest.mark.parametrize("cohort", ["age300_decimal", "age90plus"])
def test_ages_of_90_or_more(settled, cohort):
    ages = settled("age", SCORE, "It is 90 or more", cohort=cohort).cohort.values[:, 0]
    assert (ages.max(), (ages == 90).sum()) == (90, (faults.table("age_cohort")["age"] >= 90).sum())


def test_a_heap_at_zero_draws_no_question(settled):
    assert not any("logarithm" in text for text in settled("cost", "--outcome cost --better lower").warnings)


def test_a_harm_that_nobody_in_the_trial_had(settled):
    (bleed,) = settled("harm_none", f"{DIED} --harm bleed --better bleed:No").others
    assert (len(bleed.trial), bleed.trial.after.sum()) == (400, 0)


def test_the_better_word(settled):
    profile = settled("words", "--outcome y --better lower", "--better improved").profile
    assert profile.scale.level_names[profile.outcome.higher_is_better] == "improved"


PAPER = """
covariates = ["age", "sex"]
rules = "age above 60"
cohort = { treatment = "arm", control = "Placebo", treated = "Drug" }
outcomes = [{ better = "lower", cohort = { column = "week_12", baseline = "week_0" } }]

[published]
patients = [120, 120]
baseline = { age = [40, 12] }
results.week_12 = { means = [[29.1, 3], [27.7, 3]], difference = [1.4, 0.6, 2.2] }
"""


def test_a_paper_needs_only_the_cohort_and_its_questions_can_be_answered(och):
    Path("paper.toml").write_text(PAPER)
    command = "fit registry.xlsx --setup paper.toml --strict -o study.och"
    fitted = och(f"{command} {answer(och(command), 'control_first')}")
    assert "In the paper, Drug did better" in fitted.out
    assert load("study.och").effect({"age": 40, "sex": "F"})[0] == pytest.approx(-1.4, abs=0.5)
    assert "only the cohort's" in och("fit trial.csv registry.xlsx --setup paper.toml").err
    assert och("fit registry.xlsx").code == 2


def test_columns_to_adjust_for_are_offered(och, clinic):
    cohort = clinic.tables()[1]
    cohort.assign(frailty=cohort["week_12"] + np.random.default_rng(0).normal(0, 4, len(cohort))).to_csv(
        "c.csv", index=False
    )
    result = och(f"fit trial.csv c.csv {USUAL} --outcome week_12 --baseline week_0 --better lower")
    assert (result.code, answer(result, "--adjust-for")) == (0, "--adjust-for frailty")


def test_columns_to_adjust_for_and_any_other_key_can_be_typed(och, clinic):
    clinic.tables()[1].assign(frailty=lambda rows: rows.index % 7, adherence=lambda rows: rows.index % 5).to_csv(
        "c.csv", index=False
    )
    command = f"fit trial.csv c.csv {USUAL} --outcome week_12 --better lower --adjust-for frailty,adherence"
    assert answer(och(command), "Do not adjust") == "--without adherence"
    assert och(f"{command} --without adherence --set 'outcomes.1.bounds=[0, 60]'").code == 0
    saved = Setup.load("setup.toml")
    assert (saved.adjust_for, saved.outcomes[0].bounds) == (("frailty",), (0, 60))
    assert "unknown key 'outcomes[1].bonds'" in och(f"{command} --set outcomes.1.bonds=1").err
