import numpy as np
import pytest

from och_core import Study, fit
from och_core.simulation.survival import ROLES, World, people


@pytest.fixture(scope="session")
def tables():
    return World("reverses", "hidden").draw(0, trial=600, cohort=3_000)


@pytest.fixture(scope="session")
def study_of():
    return lambda trial, cohort, **changes: Study(trial, cohort, **ROLES | changes)


@pytest.fixture(scope="session")
def model(tables, study_of):
    return fit(study_of(*tables))


@pytest.fixture
def patients():
    return people(np.random.default_rng(0), 12)
