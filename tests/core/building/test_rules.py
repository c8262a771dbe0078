import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from och_core import InputError, Rule, fit

WORDS = ["age", "and", "is", "not", "above", "at", "most", "65", "-1e3", "nan", ">", ">=", "=", "≥", "&", "", "\n", "é"]


@pytest.mark.parametrize(
    ("text", "conditions"),
    [
        ("age>65", [("age", "above", 65)]),
        ("age is at least 65", [("age", "at least", 65)]),
        ("eGFR ≤ 30", [("eGFR", "at most", 30)]),
        ("age > 65 and sex is not F", [("age", "above", 65), ("sex", "is not", "F")]),
        ("site is Head and neck and age below 18", [("site", "is", "Head and neck"), ("age", "below", 18)]),
        ("age above 65 and drugs and alcohol is yes", [("age", "above", 65), ("drugs and alcohol", "is", "yes")]),
        ("size is >50", [("size", "is", ">50")]),
        ("days at home > 3", [("days at home", "above", 3)]),
    ],
)
def test_rules_are_read_as_written(text, conditions):
    assert [(c.column, c.operator, c.value) for c in Rule.parse(text).conditions] == conditions


@pytest.mark.parametrize("text", ["", "age", "age above", "> 65", "age above 65 and frail"])
def test_half_a_rule_is_refused(text):
    with pytest.raises(InputError, match="Cannot read the rule"):
        Rule.parse(text)


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from(WORDS), max_size=9))
def test_any_text_is_a_whole_rule_or_is_refused(words):
    try:
        rule = Rule.parse(" ".join(words))
    except InputError:
        return
    assert all(condition.column and condition.value != "" for condition in rule.conditions)


def test_a_joined_rule_needs_every_condition(clinic, tables):
    study = clinic.study(rules=["age above 50 and sex is M"], labels={"age": "Age"})
    trial, cohort = ((table["age"] > 50) & (table["sex"] == "M") for table in tables)
    assert (len(study.trial), study.turned_away.sum()) == ((~trial).sum(), cohort.sum())

    patients = pd.DataFrame({"age": [55, 55, 40, 55, 40], "sex": ["M", "F", "M", None, None]})
    standing = study.profile.eligibility(study.profile.read(patients))
    assert [each.status for each in standing] == ["excluded", "eligible", "eligible", "uncertain", "eligible"]
    assert standing[0].reasons == ("Age above 50 and sex is M",)


@pytest.mark.parametrize(
    "outcome",
    [{}, {"outcome": "relapse"}, {"outcome": "days", "event": "relapse", "horizon": 300}],
    ids=["score", "yes or no", "time"],
)
def test_every_rule_counts_in_any_order(clinic, tables, outcome):
    rng = np.random.default_rng(0)
    trial, cohort = (
        t.assign(stage=rng.integers(1, 5, len(t)), relapse=rng.integers(0, 2, len(t)), days=rng.gamma(1, 400, len(t)))
        for t in tables
    )
    rules = [["age above 50", "stage is not 2"], ["age below 25"], ["sex is M", "stage above 3"]]

    def answers(rules):
        roles = {"covariates": ["age", "sex", "stage"], "baseline": None, **outcome}
        study = clinic.study(trial, cohort, rules=list(map(" and ".join, rules)), **roles)
        return study.turned_away.sum(), np.array(fit(study).effect_interval(cohort[:50]))

    (count, forwards), (_, backwards) = answers(rules), answers([rule[::-1] for rule in rules[::-1]])
    assert count == len(cohort.query("age > 50 and stage != 2 or age < 25 or sex == 'M' and stage > 3"))
    assert np.array_equal(forwards, backwards)
