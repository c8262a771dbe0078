import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from och_core import Setup, suggest

CELLS = [
    [None],
    [0],
    [0, 1],
    [1, None],
    [0, 1, 2, None],
    ["Dead", "alive", " "],
    [True, False],
    [-1, 0, 3.5, 1e300, np.inf],
    list(range(0, 900, 23)),
    [*range(40_000, 41_000, 37), None],
    [f"{day}/0{1 + day % 9}/2015" for day in range(1, 29)] + [None],
    ["2019-03-01", "2020-02-30", "9999-12-31", "0000-00-00", "soon"],
    [*pd.date_range("2015-01-01", periods=20, freq="97D", tz="UTC"), None],
    list(pd.to_timedelta(range(20), "D")),
]
NAMES = ["days", "died", "entry", "date_of_death", "rx_start_day", "person_years"]
ROLES = ("column", "event", "start", "last_contact", "entry", "treatment_start", "exposure")


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.data())
def test_any_columns_in_any_roles_give_a_study_or_a_problem_that_has_a_place(tables, clean, data):
    rng, odd = np.random.default_rng(0), tables[0][:120]
    for name in (*data.draw(st.sets(st.sampled_from(NAMES[:2]), max_size=1)), *NAMES[2:]):
        cells = data.draw(st.sampled_from(CELLS))
        odd = odd.assign(**{name: [cells[at] for at in rng.integers(len(cells), size=len(odd))]})
    roles = data.draw(st.dictionaries(st.sampled_from(ROLES), st.sampled_from(NAMES), max_size=3))
    setup = clean.setup.with_outcome(0, "cohort", **roles).with_outcome(
        0, landmark=data.draw(st.sampled_from([None, 30]))
    )
    review = setup.review(tables[0], odd)
    assert (review.study is None) == any(issue.blocks for issue in review.issues)
    assert review.study is None or np.isfinite(review.study.cohort.after).all()
    assert isinstance(suggest(odd, odd), Setup)
