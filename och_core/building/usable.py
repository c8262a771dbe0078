"""Refuse patients who are too few, or too alike, to analyse."""

from collections.abc import Sequence

import numpy as np

from och_core.building.gathering import visit_before
from och_core.building.sources import Source
from och_core.domain.covariates import Covariate
from och_core.domain.labels import label_text
from och_core.domain.profile import Flow
from och_core.domain.records import Records
from och_core.errors import quoted
from och_core.limits import SMALLEST_ARM
from och_core.setup.issues import Option, Place, SetupError


def check_outcomes(source: Source, records: Records, flow: Flow, *, may_be_constant: bool) -> None:
    side, file, name = source.side, source.file, source.columns.column
    for arm, labels in enumerate((file.control, file.treated)):
        if flow.analysed[arm] < SMALLEST_ARM:
            removed = sum(counts[arm] for counts in flow.removed_by_rule)
            remedy = f"The rules remove {removed:,}: loosen them" if removed else "Check the column, or add patients"
            raise SetupError(
                f"The arm {quoted(labels)} in the column '{file.treatment}' of the {side} is too small: "
                f"{flow.analysed[arm]} patients have the outcome '{name}', and at least {SMALLEST_ARM} are needed. "
                f"{remedy}.",
                Place("rules") if removed else source.place("outcome"),
            )
    outcomes = records.after[records.has_after()]
    if np.ptp(outcomes) == 0 and not may_be_constant:
        alone = Option(f"Show '{name}' from the trial alone", source.setup.with_outcome(source.index, trial_only=True))
        raise SetupError(
            f"The outcome '{name}' is constant in the {side}: every patient has {label_text(outcomes[0])}. "
            "Choose a column that varies between patients.",
            source.place("outcome"),
            (alone,) if not (outcomes[0] or source.outcome.trial_only or source.setup.published) else (),
        )
    count = int(records.has_before.sum())
    # A further outcome in a file of visits, such as a side effect, may not have been recorded before treatment.
    is_expected = source.columns.baseline or (visit_before(source) is not None and (count or source.index == 0))
    if side == "cohort" and is_expected and count < SMALLEST_ARM:
        raise SetupError(
            f"Only {count} patients of the cohort have both a treatment and an outcome before it "
            f"(column '{source.columns.baseline or file.visit}'). Fill these in, or give no baseline.",
            source.place("baseline"),
        )


def check_covariates(source: Source, records: Records, covariates: Sequence[Covariate]) -> None:
    for covariate, column in zip(covariates, records.values.T, strict=True):
        if np.isnan(column).all():
            raise SetupError(
                f"The column '{covariate.name}' of the {source.side} is empty for all of the patients analysed. Fill "
                "it in, or do not use it.",
                Place("covariates", source.side, column=covariate.name),
            )
