"""What the checks mean for a study and for a patient."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest

from och_core import load
from och_core.checks.reliance import concerns, grades, has_unreliable_counts, is_unreliable, reliance, unchecked
from och_core.domain.profile import Eligibility
from och_core.domain.reported import Reported
from tests.core.checks.verdicts import CHECKS, judged

ELIGIBLE, EXCLUDED = Eligibility("eligible"), Eligibility("excluded")


@pytest.mark.parametrize(
    ("method", "check", "verdict", "eligible", "excluded"),
    [
        ("robust", "hull", "passed", "passed", "caution"),
        ("robust", "hull", "failed", "caution", "caution"),
        ("och2", "hull", "failed", "failed", "failed"),
        ("och2", "hull", "caution", "caution", "caution"),
        ("robust", "overlap", "failed", "caution", "caution"),
        ("robust", "curves", "failed", "caution", "caution"),
        ("robust", "rehearsal", "failed", "passed", "failed"),
        ("robust", "selection", "caution", "passed", "caution"),
        ("robust", "selection", "failed", "passed", "failed"),
        ("och2", "selection", "caution", "passed", "failed"),
        ("rct", "selection", "failed", "passed", "caution"),
    ],
)
def test_what_a_check_means_for_each_patient(model, method, check, verdict, eligible, excluded):
    study = judged(model, method, **{check: verdict})
    assert (reliance(study, ELIGIBLE), reliance(study, EXCLUDED)) == (eligible, excluded)


def test_a_check_is_marked_failed_exactly_when_somebodys_result_is_not_to_be_relied_on(model):
    for method, check, verdict in product(("robust", "och2", "rct"), CHECKS, ("passed", "caution", "failed")):
        study = judged(model, method, **{check: verdict})
        assert ("failed" in grades(study).values()) == is_unreliable(study, EXCLUDED)
        for standing in (ELIGIBLE, EXCLUDED):
            assert any(c.verdict == "failed" for c in concerns(study, standing)) == is_unreliable(study, standing)


def test_curves_that_fail_spoil_a_scores_counts_and_all_of_a_yes_or_no(model):
    score, yes_or_no = judged(model, curves="failed"), judged(model, curves="failed")
    yes_or_no.profile = replace(model.profile, scale=replace(model.profile.scale, type="binary"))
    assert has_unreliable_counts(score) and not has_unreliable_counts(judged(model, curves="caution"))
    assert is_unreliable(yes_or_no, ELIGIBLE) and not is_unreliable(score, ELIGIBLE)


def test_who_got_the_treatment_reaches_only_those_who_may_have_been_excluded(model):
    study = judged(model, selection="caution")
    for status in ("excluded", "beyond trial", "uncertain"):
        assert [concern.check for concern in concerns(study, Eligibility(status))] == ["selection"]
    assert concerns(study, ELIGIBLE) == []


def test_a_check_that_could_not_run_is_not_passed(model):
    study = judged(model, selection=None)
    assert (unchecked(study, EXCLUDED), unchecked(study, ELIGIBLE), concerns(study)) == (["selection"], [], [])
    study.profile = replace(model.profile, reported=Reported("A paper", ()))
    study.evidence = replace(study.evidence, rehearsal=None, curves=None)
    assert unchecked(study) == ["selection", "rehearsal", "curves"]


def test_a_file_of_format_1_lacks_two_checks():
    assert unchecked(load(Path(__file__).parents[2] / "data" / "version-1-robust.och")) == ["selection", "curves"]
