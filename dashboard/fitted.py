"""A study's fits, put in the words of its set-up."""

from dataclasses import dataclass, replace

from dashboard.draft import FitKey
from och_core import Model, Setup, combine
from och_core.once import once


@dataclass(frozen=True)
class Fitted:
    """A model of every outcome, in the words of `setup`."""

    model: Model
    setup: Setup
    keys: tuple[FitKey, ...]

    @once
    def file(self) -> bytes:
        return self.model.to_bytes()


def words_of(model: Model) -> Setup:
    """For a study that was saved without its set-up."""
    first, *others = (Setup.from_profile(outcome.profile) for outcome in model.outcomes)
    columns = {column.name: column for setup in (*others, first) for column in setup.columns}
    return replace(first, outcomes=tuple(s.outcomes[0] for s in (first, *others)), columns=tuple(columns.values()))


def in_words(models: list[Model], setup: Setup) -> Model:
    """Each may have been fitted under other words, and only those that agree can be combined."""
    alike = [model.reworded(replace(setup, outcomes=(own,))) for model, own in zip(models, setup.outcomes, strict=True)]
    # A study from the first file format has words, but no roles from which it could be made again.
    return combine(alike, setup if setup.treatment else None).reworded(setup)
