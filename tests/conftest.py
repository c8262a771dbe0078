import numpy as np
import pandas as pd
import pytest

from och_core import Study, fit

ROLES = {
    "treatment": "arm",
    "control": "Placebo",
    "treated": "Drug",
    "covariates": ["age", "sex"],
    "outcome": "week_12",
    "baseline": "week_0",
}


class Clinic:
    """A plain study with a known truth: 30% respond on placebo and 80% on the drug."""

    @staticmethod
    def effect(patients):
        return 0.8 * (-4 - 0.15 * (np.asarray(patients["age"]) - 50)) - 0.3 * -3

    @staticmethod
    def table(rng, count, oldest, responding):
        age, sex = rng.integers(20, oldest + 1, count), rng.choice(["F", "M"], count)
        treated = rng.random(count) < 0.5
        usual = 30 + 0.1 * (age - 50) + 2 * (sex == "M") + rng.normal(0, 2, count)
        responds = rng.random(count) < np.where(treated, responding[1], responding[0])
        change = responds * np.where(treated, -4 - 0.15 * (age - 50), -3)
        return pd.DataFrame(
            {
                "age": age,
                "sex": sex,
                "arm": np.where(treated, "Drug", "Placebo"),
                "week_0": (usual + rng.normal(0, 1, count)).round(2),
                "week_12": (usual + change + rng.normal(0, 1, count)).round(2),
            }
        )

    def tables(self, seed=0, trial_size=240, cohort_size=700):
        rng = np.random.default_rng(seed)
        return self.table(rng, trial_size, 60, (0.3, 0.8)), self.table(rng, cohort_size, 85, (1, 1))

    def study(self, trial=None, cohort=None, **changes):
        usual = self.tables()
        return Study(usual[0] if trial is None else trial, usual[1] if cohort is None else cohort, **ROLES | changes)


@pytest.fixture(scope="session")
def clinic():
    return Clinic()


@pytest.fixture(scope="session")
def model(clinic):
    words = {"outcome_name": "Pain score", "unit": "points", "time_point": "12 weeks", "higher_is_better": False}
    return fit(clinic.study(rules=["age above 60"], **words))


@pytest.fixture
def patients():
    return pd.DataFrame({"age": [25, 45, 58, 70, 82], "sex": ["F", "M", "F", "M", "F"]})
