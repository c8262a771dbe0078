"""Under names that say nothing, the values alone must raise the question."""

import re

import numpy as np
import pytest

from och_core import Setup, fit
from tests import faults

COLUMNS = ("treatment", "outcome", "baseline", "event")
ARMS = {"control": "Placebo", "treated": "Drug", "higher_is_better": True}


class Opaque:
    """Two tables whose columns are renamed v1, v2, ... Roles and answers are given in the tables' own names."""

    def __init__(self, tables, outcome, covariates=("age",), **roles):
        self.names = {name: f"v{at + 1}" for at, name in enumerate(dict.fromkeys([*tables[0], *tables[1]]))}
        self.tables = [table.rename(columns=self.names) for table in tables]
        roles |= {"treatment": "arm", "outcome": outcome}
        roles = {role: self.names[given] if role in COLUMNS else given for role, given in roles.items()}
        self.setup = Setup.from_keywords(*self.tables, covariates=[*map(self.names.get, covariates)], **ARMS | roles)

    def options(self):
        """The set-up after each answer on offer."""
        own, issues = {opaque: name for name, opaque in self.names.items()}, self.setup.review(*self.tables).issues
        return {
            re.sub(r"\bv\d+\b", lambda match: own[match[0]], option.label): option.setup
            for issue in issues
            for option in issue.options
        }

    def fitted(self, *answers):
        for answer in answers:
            options = self.options()
            self.setup = next((setup for label, setup in options.items() if answer in label), None)
            assert self.setup, f"{answer!r} is not among {list(options)}"
        review = self.setup.review(*self.tables)
        assert not [issue.text for issue in review.issues if issue.severity != "warning"]
        return fit(review.study)


def offered(tables, outcome, **roles):
    return " | ".join(Opaque(tables, outcome, **roles).options())


def pair(name, cohort=None):
    return faults.table(f"{name}_trial"), faults.table(f"{cohort or name}_cohort")


TIMES, SCORE = {"horizon": 730, "unit": "days"}, {"outcome": "score"}
DIED = TIMES | {"outcome": "days", "event": "died"}
JOINED, FOLLOWED = ["Join the trial's", "Join the cohort's"], ["were all followed"] * 2
FAULTS = [
    ("periods_anonymous", None, DIED, JOINED),
    ("periods_subject", None, DIED, JOINED),
    ("two_events_long", None, DIED | {"event": "status"}, ["'2' in 'etype'"]),
    ("freq", None, {"outcome": "response"}, ["trial's patients", "cohort's patients"]),
    ("cluster", None, SCORE, ["Allow for"]),
    ("imputed_spss", "score", SCORE, ["Restore the original"]),
    ("imputed_mice", "score", SCORE, ["Restore the original"]),
    ("overlap_clean", "overlap_same", SCORE, []),
    ("even_blank_time", None, DIED, FOLLOWED),
    ("rare_blank_time", None, DIED, FOLLOWED),
    ("rare_blank_event", None, DIED, ["means no event"]),
    ("dropout_censorship", None, DIED | {"event": "censorship"}, ["in both files"]),
    ("adtte", None, TIMES | {"outcome": "AVAL", "event": "CNSR", "event_value": 0}, ["Keep only 'OS'", "only ends"]),
    ("dates_iso", None, DIED | {"outcome": "end_date"}, ["Count from 'start_date'"]),
    ("dates_early", None, DIED | {"outcome": "end_date"}, ["Count from 'start_date'"]),
    ("competing", None, DIED | {"event": "status"}, ["The event is '1'", "is a competing", "is death from"]),
    ("entry", None, DIED, ["at risk only from"]),
    ("late_baseline", None, {"outcome": "y3_score", "baseline": "y1_score"}, ["Do not use"]),
    ("exposure", None, {"outcome": "exacerbations"}, ["as a rate"]),
    ("age", "age300_decimal", SCORE, ["It is 90 or more"]),
    ("age", "age90plus", SCORE, ["It is 90 or more"]),
    ("cost", None, {"outcome": "cost"}, []),
    ("words", None, {"outcome": "y", "higher_is_better": False}, ["'improved' is better"]),
]


@pytest.mark.parametrize(("name", "cohort", "roles", "answers"), FAULTS, ids=[row[1] or row[0] for row in FAULTS])
def test_the_answers_lead_to_the_right_result(name, cohort, roles, answers):
    faults.assert_right(name, Opaque(pair(name, cohort), covariates=("age", "sex"), **roles).fitted(*answers))


def test_the_first_of_two_events_and_numbers_cut_into_bands():
    files = Opaque(pair("composite_bands"), covariates=("age", "sex", "size"), **DIED | {"event": "event"})
    files.setup = files.setup.with_outcome(0, "cohort", column=files.names["rtime"], event=files.names["recur"])
    faults.assert_right("composite_bands", files.fitted("Cut the trial's", "Count the first of"))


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
