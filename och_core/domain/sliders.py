"""The one set of controls that all outcomes of a study share."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from och_core.arrays import Floats
from och_core.domain.covariates import Covariate, as_table
from och_core.domain.labels import distinct_labels, distinct_values, matching_columns
from och_core.domain.profile import Profile, Span


@dataclass(frozen=True)
class Sliders:
    """Every covariate of any outcome, the first outcome's first."""

    covariates: tuple[Covariate, ...]
    spans: tuple[Span, ...]

    @classmethod
    def of(cls, profiles: Iterable[Profile]) -> "Sliders":
        by_name: dict[str, tuple[Covariate, Span]] = {}
        for profile in profiles:
            for covariate, span in zip(profile.covariates, profile.spans, strict=True):
                by_name.setdefault(covariate.name, (covariate, span))
        return cls(*zip(*by_name.values(), strict=True))

    def table(self, values: Floats) -> pd.DataFrame:
        """Patients as a table that each outcome's model can read. A category's value is its position."""
        return as_table(self.covariates, values)

    def typical_patient(self) -> pd.DataFrame:
        return self.table(np.array([[span.typical for span in self.spans]]))

    def columns_in_doubt(self, patients: pd.DataFrame) -> list[str]:
        """Those about which the reader's questions matter: the covariates', unless they hold known categories."""
        return [
            column
            for covariate in self.covariates
            for column in matching_columns(patients, covariate.name)
            if covariate.is_numeric
            or not distinct_labels(distinct_values(patients[column])).keys() <= distinct_labels(covariate.levels).keys()
        ]
