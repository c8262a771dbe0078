"""How much confounding that is special to excluded patients would undo a verdict. See docs/method.md."""

from collections.abc import Sequence

import numpy as np

from och_core.arrays import Floats
from och_core.checks.reliance import Checked, is_unreliable
from och_core.domain.profile import Eligibility
from och_core.domain.results import Estimate


def tipping_points(model: Checked, effect: Estimate, standings: Sequence[Eligibility]) -> Floats:
    """Formula 20: how much more the cohort must flatter the favoured treatment before the verdict is lost.

    The data are as they are, so each unit of such bias is a unit less of true effect, whatever the method
    and the kind of outcome. The verdict is lost when the interval reaches zero.

    The result is positive and in the effect's units. It is NaN for a patient who is not excluded, or has no
    clear verdict, and where there is no cohort. In a study without rules, the trial's own range says who is excluded.
    """
    if model.profile.trial_only:
        return np.full(len(standings), np.nan)
    excluded = "excluded" if model.profile.rules else "beyond trial"
    applies = {
        standing: standing.status == excluded and not is_unreliable(model, standing) for standing in {*standings}
    }
    margin = np.maximum(effect.low, -effect.high)
    return np.where(np.array([applies[standing] for standing in standings], dtype=bool) & (margin > 0), margin, np.nan)
