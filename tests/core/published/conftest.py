import warnings

import numpy as np
import pytest

from och_core import InputWarning, PublishedTrial, Result, Study
from tests.conftest import ROLES

OUTCOMES = {
    "week_12": {"higher_is_better": False},
    "change": {"is_change": True},
    "marker": {"baseline": None},
    "relapse": {"baseline": None, "higher_is_better": False},
    "days": {"baseline": None, "event": "died", "event_name": "death", "horizon": 730},
    "nausea": {"baseline": None, "higher_is_better": False},
}


class Registry:
    """A cohort whose eligible patients have a `week_12` of about 27 (SD 2.7) from 30, and a median life of 3 years."""

    def __init__(self, clinic):
        rng = np.random.default_rng(1)
        table = clinic.table(rng, 1_500, 85, (1, 1))
        life, contact = rng.exponential(1_580, len(table)), rng.uniform(700, 3_000, len(table))
        self.table = table.assign(
            change=table["week_12"] - table["week_0"],
            marker=rng.lognormal(2, 0.8, len(table)),
            relapse=(rng.random(len(table)) < 0.2).astype(int),
            days=np.ceil(np.minimum(life, contact)),
            died=(life < contact).astype(int),
        )

    def study(self, outcome="week_12", lines=(), changes=None, **figures):
        """Of a trial of 150 in each arm."""
        paper = PublishedTrial((150, 150), lines, {outcome: Result(**figures)}, "Lee, 2020")
        roles = ROLES | {"outcome": outcome, "rules": ["age above 60"]} | OUTCOMES[outcome] | (changes or {})
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            return Study(paper, self.table, **roles)

    def figures(self, outcome="week_12", **figures):
        """Each measure's value and standard error, of a paper that draws no question."""
        study = self.study(outcome, **figures)
        assert study.issues == ()
        return {figure.measure: (figure.value, figure.standard_error) for figure in study.profile.reported.figures}

    def answered(self, study, label):
        (issue,) = study.issues
        assert (issue.severity, issue.place.control) == ("question", "paper")
        (option,) = [option for option in issue.options if label in option.label]
        review = option.setup.review(None, self.table)
        assert review.study.issues == ()
        return review.study


@pytest.fixture(scope="session")
def registry(clinic):
    return Registry(clinic)
