import numpy as np
import pandas as pd
import pytest

from och_core import Setup

ROLES = {"treatment": "arm", "control": "Placebo", "treated": "Drug", "covariates": ["age"], "higher_is_better": True}
TIMES = {"outcome": "days", "event": "died", "horizon": 730, "unit": "days"}


def patients(seed, count):
    """`happens` and `leaves` are the true times to the event and to the end of follow-up. The drug does nothing."""
    rng = np.random.default_rng(seed)
    age = rng.integers(40, 85, count)
    happens = np.ceil(rng.exponential(1400 * np.exp((60 - age) / 25)))
    leaves = rng.integers(800, 1500, count)
    table = pd.DataFrame({"age": age, "arm": rng.choice(["Placebo", "Drug"], count)})
    return table.assign(days=np.minimum(happens, leaves), died=1 * (happens <= leaves))


class Files:
    """A trial and a cohort with a set-up, which are reviewed as the page does."""

    def __init__(self, trial, cohort, setup=None, **keywords):
        self.tables = (trial, cohort)
        self.setup = setup or Setup.from_keywords(trial, cohort, **ROLES | TIMES | keywords)
        review = self.setup.review(trial, cohort)
        self.study, self.issues = review.study, review.issues
        self.asked = [issue for issue in review.issues if issue.severity != "warning"]

    def choosing(self, label):
        """After the first answer whose label has this text."""
        options = [option for issue in self.asked for option in issue.options]
        chosen = next((option for option in options if label in option.label), None)
        assert chosen, [option.label for option in options] or self.issues
        return Files(*self.tables, chosen.setup)

    def changed(self, *side, **changes):
        return Files(*self.tables, self.setup.with_outcome(0, *side, **changes))

    def is_like(self, other):
        """Whether nothing is left to ask, and both studies have the same patients up to the horizon."""
        assert not self.asked, [issue.text for issue in self.asked]
        return all(np.allclose(ours, theirs) for ours, theirs in zip(self._rows(), other._rows(), strict=True))

    def _rows(self):
        for sample in (self.study.trial, self.study.cohort):
            event = sample.event * (sample.after <= 730)
            rows = np.column_stack([sample.values, sample.arm, np.minimum(sample.after, 730).round(6), event])
            yield rows[np.lexsort(rows.T)]


@pytest.fixture(scope="session")
def files():
    return Files


@pytest.fixture(scope="session")
def draw():
    return patients


@pytest.fixture(scope="session")
def tables():
    """Shared, so never changed in place."""
    return patients(0, 400), patients(1, 900)


@pytest.fixture(scope="session")
def clean(tables):
    return Files(*tables)
