"""The check of the curves."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import ndtr

from benchmarks.responses import World
from och_core import fit_each
from och_core.checks.curve_match import check_curves
from och_core.checks.reliance import checks_warning, has_unreliable_counts
from och_core.domain.records import Sample
from och_core.domain.scale import Scale

PLAIN = Scale("continuous", -12.0, 32.0, 10.0, 4.0, (7.0, 13.0), 0.1, False, (False, False))
SCORE = replace(PLAIN, low=8.0, high=22.0, step=1.0, whole_numbers=True, piled=(True, False))
LEVELS = replace(SCORE, type="ordinal", high=13.0, levels=tuple(np.arange(8.0, 14.0)))


def checked(seed, count, scale=PLAIN, predicted=lambda x: x, sd=2.0):
    """Outcomes are normal around x, with an SD of 2, and then recorded on the scale."""
    rng = np.random.default_rng(seed)
    x = rng.normal(10, 2.5, (count, 1))
    y = np.clip(rng.normal(x[:, 0], 2), scale.low, scale.high)
    y = y.round() if scale.whole_numbers else y

    def mixtures(rows):
        cells = np.diff(ndtr((scale.edges[1:-1] - predicted(rows)) / sd), prepend=0, append=1)
        return np.tile(cells[:, None, None] / 2, (1, 2, 2, 1))

    estimator = SimpleNamespace(profile=SimpleNamespace(scale=scale), mixtures=mixtures)
    return check_curves(estimator, Sample(x, np.arange(count) % 2, y * np.nan, y, x)), y


@pytest.mark.parametrize("scale", [PLAIN, SCORE, LEVELS], ids=["plain", "heaped score", "levels"])
def test_true_curves_are_seldom_objected_to(scale):
    verdicts = [checked(seed, 200, scale)[0].verdict for seed in range(60)]
    assert verdicts.count("failed") <= 2 and verdicts.count("passed") >= 54


@pytest.mark.parametrize("wrong", [{"sd": 0.9}, {"sd": 4.0}, {"predicted": lambda x: x + 1.5}])
def test_wrong_curves_fail(wrong):
    assert checked(0, 400, **wrong)[0].verdict == "failed"


def test_errors_that_cancel_on_average_fail_too():
    check, _ = checked(0, 400, predicted=lambda x: 20 - x)
    assert check.verdict == "failed"
    assert check.arms[0].worst_bins.size < 0.12 and check.arms[0].within_80 < 0.5


def test_a_huge_trial_does_not_fail_a_miss_too_small_to_matter():
    assert checked(0, 3_000, predicted=lambda x: x + 0.25)[0].verdict == "passed"


def test_the_picture_holds_a_plain_histogram_and_nothing_that_grows_with_the_trial():
    check, y = checked(0, 600, SCORE)
    control = check.arms[0]
    assert control.observed == pytest.approx(np.histogram(y[::2], [-np.inf, *check.edges[1:-1], np.inf])[0] / 300)
    assert control.predicted[0] == pytest.approx(ndtr((check.edges[1] - 10) / np.hypot(2.5, 2)), abs=0.03)
    assert control.within_80 == pytest.approx(0.8, abs=0.06)
    assert len(check.edges) <= 26 and (check.edges[1:-1] % 1 == 0.5).all()


def test_ochd_fails_where_everyone_responds_in_part_and_says_so_with_its_results():
    models = fit_each(World("shift").study(0, 300, 600), ["och2", "robust"])
    assert [model.evidence.curves.verdict for model in models.values()] == ["failed", "passed"]
    assert has_unreliable_counts(models["och2"])
    tone, text = checks_warning(models["och2"])
    assert tone == "caution" and "curves do not match" in text
    assert not models["och2"].densities(World("shift").patients).stays_as_before.any()
