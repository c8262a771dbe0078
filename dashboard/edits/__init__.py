"""A choice on the page, together with what must change because of it. Each edit returns a new set-up."""

from dashboard.edits.arms import ARMS, Arm, arm, arm_name, treatment
from dashboard.edits.outcome_choices import (
    added_outcome,
    baseline,
    counted,
    event,
    event_values,
    in_both,
    outcome,
    removed_outcome,
    visit_after,
    visit_before,
)
from dashboard.edits.time_choices import further_event, further_time, timing, with_further
from dashboard.edits.values import bands, code_name, keep, missing, missing_in, multiplied, rows_kept

__all__ = [
    "ARMS",
    "Arm",
    "added_outcome",
    "arm",
    "arm_name",
    "bands",
    "baseline",
    "code_name",
    "counted",
    "event",
    "event_values",
    "further_event",
    "further_time",
    "in_both",
    "keep",
    "missing",
    "missing_in",
    "multiplied",
    "outcome",
    "removed_outcome",
    "rows_kept",
    "timing",
    "treatment",
    "visit_after",
    "visit_before",
    "with_further",
]
