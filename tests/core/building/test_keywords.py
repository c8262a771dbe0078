"""`Study`'s keywords, as the set-up that they make."""

import inspect

import pandas as pd
import pytest

from och_core import InputError, PublishedTrial, Result, Setup, Study
from och_core.setup import FurtherEvent

TRIAL = pd.DataFrame({"size": [12, 28, 61], "age": 50, "site": 1, "days": 9, "status": 1, "from": 0})
COHORT = TRIAL.drop(columns="site").assign(size=["<=20", "20-50", ">50"], n=2, dtime=9, death=1, seen=9, entry=0, rx=0)
TIMES = {"outcome": "days", "event": "status"}


def test_an_optional_column_is_used_in_each_table_that_has_it():
    setup = Setup.from_keywords(
        TRIAL,
        COHORT,
        **TIMES,
        **{
            "cluster": "site",
            "weight": "n",
            "bands": "size",
            "or_more": {"age": 90},
            "start": "from",
            "entry": "entry",
        },
        **{"competing_value": 2, "cohort_competing_value": [2, 3], "further_events": [("dtime", "death", 1)]},
        **{"last_contact": "seen", "follow_up_ends": 730, "treatment_start": "rx", "landmark": 90},
    )
    trial, cohort, (outcome,) = setup.trial, setup.cohort, setup.outcomes
    assert (trial.cluster, cohort.cluster, trial.weight, cohort.weight) == ("site", None, None, "n")
    assert (set(dict(trial.bands)["size"]), cohort.bands) == ({"<=20", "20-50", ">50"}, ())
    assert trial.or_more == cohort.or_more == (("age", 90),)
    assert (outcome.trial.start, outcome.trial.entry, outcome.trial.further_events) == ("from", None, ())
    assert (outcome.cohort.entry, outcome.cohort.last_contact, outcome.cohort.treatment_start) == (
        "entry",
        "seen",
        "rx",
    )
    assert (outcome.trial.competing_values, outcome.cohort.competing_values) == (("2",), ("2", "3"))
    assert outcome.cohort.further_events == (FurtherEvent("dtime", "death", ("1",)),)
    assert (outcome.trial.follow_up_ends, outcome.landmark) == (730, 90)


@pytest.mark.parametrize(
    "keyword", ["cluster", "weight", "start", "entry", "exposure", "last_contact", "treatment_start", "bands"]
)
def test_a_column_that_neither_table_has_is_refused(keyword):
    with pytest.raises(InputError, match="The cohort has no column 'typo', nor has the trial"):
        Setup.from_keywords(TRIAL, COHORT, **TIMES, **{keyword: "typo"})


def test_what_needs_an_event_is_not_silently_ignored():
    with pytest.raises(InputError, match="competing_value is about a time to an event"):
        Setup.from_keywords(TRIAL, COHORT, outcome="days", competing_value=2)


def test_help_describes_every_keyword():
    headings = " ".join(line for line in inspect.getdoc(Study).splitlines() if not line.startswith(" "))
    assert set(inspect.signature(Study).parameters) <= set(headings.replace(",", "").split())


def test_a_set_up_with_a_paper_needs_only_the_cohort(clinic, tables):
    paper = PublishedTrial((120, 120), {"age": (41, 11)}, {"week_12": Result(difference=(-1.5, -2.3, -0.7))})
    study = clinic.study(paper, tables[1], rules=["age above 60"], higher_is_better=False)
    saved = Setup.from_toml(study.setup.to_toml())
    assert (saved.published, saved.needs()) == (paper, ())
    for again in (saved.study(tables[1]), saved.study(cohort=tables[1]), saved.review(None, tables[1]).study):
        assert again.profile.reported == study.profile.reported is not None
