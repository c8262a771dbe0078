"""Read the cohort's own columns, which the recommended methods adjust for."""

import numpy as np

from och_core.arrays import Floats
from och_core.building.sources import Source
from och_core.domain.covariates import Covariate, describe_covariate
from och_core.setup.issues import at


def read_adjusters(cohort: Source) -> tuple[tuple[Covariate, ...], Floats | None]:
    """The columns, and their values row by row. Single precision halves the memory of a long registry."""
    setup = cohort.setup
    if not setup.adjust_for or cohort.outcome.trial_only:
        return (), None
    adjusters, values = [], np.empty((len(cohort.table), len(setup.adjust_for)), dtype=np.float32)
    for j, name in enumerate(setup.adjust_for):
        with at("adjust", "cohort", column=name):
            column = cohort.column(name)
            adjusters.append(describe_covariate(name, {"cohort": column}, setup.column(name).categorical))
            values[:, j] = adjusters[-1].read(column, "cohort")
    return tuple(adjusters), values
