"""Under names that say nothing, the values alone must raise the question."""

import numpy as np
import pytest

from och_core import Setup
from tests import faults

ARMS = {"control": "Placebo", "treated": "Drug", "higher_is_better": True}


def renamed(*tables):
    """With columns v1, v2, ..., and the new name of each."""
    names = {name: f"v{at + 1}" for at, name in enumerate(tables[0])}
    return [table.rename(columns=names) for table in tables], names


def offered(tables, outcome, covariates=("age",), **roles):
    """The answers on offer, in the tables' own names."""
    tables, names = renamed(*tables)
    roles = {role: names[name] for role, name in (roles | {"treatment": "arm", "outcome": outcome}).items()}
    setup = Setup.from_keywords(*tables, covariates=[names[name] for name in covariates], **roles, **ARMS)
    review = setup.review(*tables)
    assert review.study is not None
    labels = " | ".join(option.label for issue in review.issues for option in issue.options)
    for name, opaque in names.items():
        labels = labels.replace(f"'{opaque}'", f"'{name}'")
    return labels


def pair(name):
    return faults.table(f"{name}_trial"), faults.table(f"{name}_cohort")


@pytest.mark.parametrize(
    ("name", "time", "event"),
    [
        ("tte", "days", "died"),
        ("adtte", "AVAL", "CNSR"),
        ("competing", "days", "status"),
        ("dropout", "days", "died"),
        ("rare_blank_event", "days", "died"),
        ("even_blank_time", "days", "died"),
        ("dates_iso", "end_date", "died"),
        ("dates_early", "end_date", "died"),
    ],
)
def test_a_censored_time(name, time, event):
    assert f"'{event}' says who had the event" in offered(pair(name), time)


def test_all_are_followed_until_one_last_day(tables):
    ended = [own.assign(died=own["died"] * (own["days"] < 365), days=own["days"].clip(upper=365)) for own in tables]
    assert "'died' says who had the event" in offered(ended, "days")


def test_a_date_with_no_column_of_events():
    assert "'end_date' is an ordinary number" in offered(
        [t.drop(columns="died") for t in pair("dates_iso")], "end_date"
    )


def test_a_time_at_risk():
    assert "as a rate over 'person_years'" in offered(pair("exposure"), "exacerbations")


def test_a_column_with_another_role_is_no_event(tables):
    assert "says who had" not in offered(tables, "days", covariates=("age", "died"))


def test_what_has_a_baseline_is_a_score(tables):
    scored = [own.assign(before=own["days"].sample(frac=1, random_state=0).to_numpy()) for own in tables]
    assert "says who had" in offered(scored, "days")
    assert "says who had" not in offered(scored, "days", baseline="before")


@pytest.mark.parametrize(
    "measure",
    [
        lambda rng, marked: rng.normal(50 + 15 * marked, 10),
        lambda rng, marked: rng.lognormal(5 + 1.5 * marked, 1),
        lambda rng, marked: rng.uniform(0, 50, len(marked)) + 50 * marked,
        lambda rng, marked: np.where(marked, rng.normal(120, 15, len(marked)), np.nan),
    ],
    ids=["a score", "a cost", "a score that was cut in two", "a measure of those who came"],
)
def test_a_measure_that_goes_with_a_yes_or_no_draws_no_question(tables, measure):
    rng = np.random.default_rng(0)
    assert not offered([own.assign(days=measure(rng, own["died"].to_numpy()).round()) for own in tables], "days")
