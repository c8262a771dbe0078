"""Answer the command's questions with what it prints."""

import numpy as np


def answer(result, meaning):
    """The options that the command printed beside this meaning."""
    line = next(line for line in result.err.splitlines() if line.startswith("    --") and meaning in line)
    return line.strip().split("    ")[0]


def assert_same_patients(study, expected):
    for side in ("trial", "cohort"):
        for field in ("values", "arm", "before", "after"):
            np.testing.assert_allclose(*(getattr(getattr(each, side), field) for each in (study, expected)))
