import numpy as np
import pytest

from och_core import Setup


@pytest.fixture(scope="session")
def same_rows():
    def compare(first, second):
        return all(
            np.allclose(getattr(getattr(first, side), part), getattr(getattr(second, side), part), equal_nan=True)
            for side in ("trial", "cohort")
            for part in ("x", "arm", "before", "after")
        )

    return compare


@pytest.fixture(scope="session")
def tables(clinic):
    """Shared, so never changed in place."""
    return clinic.tables()


@pytest.fixture(scope="session")
def clean(clinic):
    return clinic.study(higher_is_better=False)


@pytest.fixture(scope="session")
def setup(clean) -> Setup:
    """The clinic's set-up, before it has seen any file."""
    return clean.setup.with_file("trial", seen=()).with_file("cohort", seen=())


@pytest.fixture(scope="session")
def answering():
    def answer(setup, tables, about, label):
        """The set-up once the first issue that mentions `about` has been given the answer that mentions `label`."""
        issue = next(issue for issue in setup.review(*tables).issues if about in issue.text)
        return next(option.setup for option in issue.options if label in option.label)

    return answer
