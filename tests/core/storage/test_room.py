"""A study that cannot be saved is refused before it is fitted, and no other is."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from och_core import InputError, Study, fit
from och_core.storage import room

pytestmark = pytest.mark.filterwarnings("ignore::och_core.errors.InputWarning")


def wide_study(**outcome):
    rng = np.random.default_rng(0)
    numbers = {f"x{j}": rng.uniform(size=900) for j in range(8)}
    table = pd.DataFrame(numbers).assign(site=rng.choice(list("abcdef"), 900), arm=np.arange(900) % 2)
    table = table.assign(y=rng.exponential(1 + table["x0"]), status=rng.choice(3, 900))
    roles = {"covariates": [*numbers, "site"], "rules": [f"{name} above 0.95" for name in numbers]}
    return Study(table[:300], table[300:], treatment="arm", control=0, treated=1, outcome="y", **roles, **outcome)


@pytest.mark.parametrize("outcome", [{}, {"event": "status", "event_value": 1, "competing_value": 2, "horizon": 2}])
def test_the_forecast_is_a_little_above_the_files_size(outcome, monkeypatch):
    study = wide_study(**outcome)
    size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(fit(study).to_bytes())).infolist())
    monkeypatch.setattr("och_core.limits.MAX_STUDY_FILE_BYTES", 1.1 * size + 1.3e6)
    room.require_room([study], with_rows=False)
    monkeypatch.setattr("och_core.limits.MAX_STUDY_FILE_BYTES", size - 1)
    with pytest.raises(
        InputError, match=r"not saved.*separate studies, or use fewer covariates, categories or rules\.$"
    ):
        room.require_room([study], with_rows=False)


def test_eight_ordinary_outcomes_pass_without_any_work(clinic, monkeypatch):
    monkeypatch.setattr(room, "_features", lambda _: pytest.fail("The features were counted."))
    room.require_room([clinic.study()] * 8, with_rows=True)
