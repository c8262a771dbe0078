"""Events that were counted over each patient's time at risk, as a rate."""

from collections.abc import Iterator, Sequence

import numpy as np

from och_core.arrays import Floats
from och_core.building.follow_up.clock import Clock, in_each_file
from och_core.building.sources import Source
from och_core.errors import counted
from och_core.setup.issues import Issue, Option, SetupError, ask
from och_core.setup.parts import Side


def read_exposures(sources: Sequence[Source], counts: dict[Side, Floats]) -> dict[Side, Floats]:
    """Each row's time at risk, all in the first file's unit, or NaN where there was none. Empty if it is no rate.

    In a file that has no such column, each count is over one unit of time.
    """
    clocks: dict[Side, Clock] = {}
    for source in (source for source in sources if source.columns.exposure):
        clocks[source.side] = Clock(source, source.columns.exposure or "", next(iter(clocks.values()), None))
    exposures = {}
    for source in sources if clocks else ():
        if count := int(np.sum(counts[source.side] < 0)):
            raise SetupError(
                f"A rate needs a count of events, but '{source.columns.column}' is negative in "
                f"{counted(count, 'row')} of the {source.side}. Choose another outcome, or no time at risk.",
                source.place("exposure"),
                (_as_counts(sources),),
            )
        clock = clocks.get(source.side)
        lengths = np.ones(len(source.table)) if clock is None else clock.lengths(clock.measured, "exposure")
        exposures[source.side] = np.where(lengths > 0, lengths, np.nan)
    return exposures


def about_exposure(sources: Sequence[Source], counts: dict[Side, Floats]) -> Iterator[Issue]:
    """A count with a time at risk beside it, and a rate in one file that would be held against counts in the other."""
    rated = next((source for source in sources if source.columns.exposure), None)
    for source in (source for source in sources if source.columns.exposure is None):
        name, clock = source.columns.column or "", Clock(source, source.columns.column or "")
        found = () if np.any(counts[source.side] % 1 > 0) else clock.likely.exposure[:3]
        options = [
            Option(f"Compare '{name}' as a rate over '{own}'", in_each_file(source, own, exposure=own)) for own in found
        ]
        if rated is not None:
            text = (
                f"The {rated.side}'s outcome is a rate over '{rated.columns.exposure}', but the {source.side} has no "
                f"time at risk. Each of its counts in '{name}' is taken to be over one unit of it. Is that right?"
            )
            key, as_is = f"no exposure: {name}", f"Each '{name}' is over one unit of '{rated.columns.exposure}'"
            hint = f"If not, add that column to the {source.side}."
            options.append(_as_counts(sources))
        elif found:
            text = (
                f"In the {source.side}, '{name}' looks like a count of events over the time in '{found[0]}'. Whoever "
                "was followed for longer has more, so comparing the counts can mislead. Compare the rates?"
            )
            key, as_is = f"exposure: {name}", f"Compare '{name}' as it is"
            hint = f"If so, give exposure={found[0]!r}."
        else:
            continue
        yield from ask(source.setup, key, source.place("exposure"), text, *options, as_is=as_is, hint=hint)
        return


def _as_counts(sources: Sequence[Source]) -> Option:
    setup = sources[0].setup
    for source in sources:
        setup = setup.with_outcome(source.index, source.side, exposure=None)
    return Option(f"Compare '{sources[0].columns.column}' with no time at risk", setup)
