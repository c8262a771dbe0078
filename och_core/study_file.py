"""Study files (.och): a fitted model with its labels, rules and checks, as data only."""

from os import PathLike
from pathlib import Path

import numpy as np

from och_core.domain.results import Goal
from och_core.model import Model
from och_core.storage import archive

_MOST_STEPS = 1e15


def load(source: str | PathLike[str] | bytes) -> Model:
    """Open a study file, given its path or its content.

    Raises
    ------
    InputError
        If the file is missing, damaged, oversized or from a newer release.
    """
    name = "The file" if isinstance(source, bytes) else f"'{Path(source).name}'"
    content = source if isinstance(source, bytes) else archive.read(Path(source))
    with archive.refusing_damage(name):
        model = Model.from_bytes(content)
        for outcome in model.outcomes:
            _try_out(outcome)
    return model


def _try_out(model: Model) -> None:
    """Parts that do not fit together must fail here, not in a consult."""
    profile = model.profile
    if not all(span.step > 0 and 0 <= span.high - span.low < _MOST_STEPS * span.step for span in profile.spans):
        raise ValueError("No slider has such a range.")
    if len(profile.scale.level_names) != len(profile.scale.levels):
        raise ValueError("A level has no name.")
    answer = model.answer(profile.typical_patient(), Goal.suggested(profile.scale, None))
    if not (np.isfinite(answer.effect).all() and np.isfinite(answer.chances).all()):
        raise ValueError("The model gives no answer.")
