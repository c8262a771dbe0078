"""The read-back says which arm did better, and by how much."""

import pytest

from dashboard.wording.paper import match_in_words, result_in_words


@pytest.mark.parametrize(
    ("outcome", "figures", "words"),
    [
        (
            "week_12",
            {"means": (27.5, 26.1), "difference": (-1.5, -2.1, -0.9), "changes": {"unit": "points"}},
            "Drug did better: week_12 was 1.5 points lower on Drug than on Placebo (95% interval 0.9 to 2.1). Mean: "
            "27.5 on Placebo, 26.1 on Drug.",
        ),
        (
            "week_12",
            {"difference": (-1.5, -2.1, -0.9), "control_first": True},
            "Drug did worse: week_12 was 1.5 higher on Drug than on Placebo (95% interval 0.9 to 2.1).",
        ),
        (
            "change",
            {"difference": (-1.5, -2.1, -0.9)},
            "change was 1.5 lower on Drug than on Placebo (95% interval 0.9 to 2.1).",
        ),
        (
            "nausea",
            {"events": (12, 30)},
            "Drug did worse: 12 more in 100 had nausea on Drug than on Placebo (95% interval 4 to 20). Patients "
            "with it: 8% on Placebo, 20% on Drug.",
        ),
        (
            "days",
            {"hazard_ratio": (0.75, 0.55, 1.02)},
            "Drug did better, though that may be chance: the rate of death was 25% lower on Drug than on Placebo "
            "(hazard ratio 0.75, 95% interval 0.55 to 1.02).",
        ),
        (
            "days",
            {"event_free": ("70 (63 to 77)", "55 (47 to 63)"), "time": "2 years"},
            "Drug did worse: 15 fewer in 100 were alive at 2 years on Drug than on Placebo (95% interval 4 to 26). "
            "Alive at 2 years: 70% on Placebo, 55% on Drug.",
        ),
    ],
)
def test_a_result_in_words(registry, outcome, figures, words):
    assert result_in_words(registry.study(outcome, **figures).profile) == f"In the paper, {words}"


def test_the_match_in_words(registry):
    profile = registry.study("relapse", {"age": (46, 9)}, events=(36, 18)).profile
    words = match_in_words(profile)
    assert (
        "(Lee, 2020): 150 patients on Placebo" in words
        and f"in age; the match is worth {profile.reported.worth:.0f}" in words
    )
