"""Read the column that says who had the event, and ask where its values may mean something else."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from och_core.arrays import Floats
from och_core.building.follow_up.clock import in_each_file
from och_core.building.sources import Source
from och_core.domain.follow_up import further_values, names_censoring, reads_as_no_event, suggest_event_values
from och_core.domain.labels import codes_of, label_key, labels_of
from och_core.domain.records import COMPETING
from och_core.errors import counted, quoted
from och_core.once import once
from och_core.setup.issues import Issue, Option, SetupError, ask
from och_core.setup.parts import FurtherEvent

_MOST_KINDS = 6
_MANY_BLANKS = 0.1
_SAY_WHICH = "The keyword is event_value."


@dataclass(frozen=True)
class Events:
    """One file's event column: the outcome's own, or that of a `further` event."""

    source: Source
    further: FurtherEvent | None = None

    @property
    def name(self) -> str:
        return self.further.event if self.further else self.source.columns.event or ""

    @property
    def column(self) -> pd.Series:
        return self.source.column(self.name)

    @once
    def labels(self) -> dict[str, str]:
        return labels_of(self.column)

    @once
    def chosen(self) -> dict[str, str]:
        """The labels that mean the event, by key."""
        source, given = self.source, (self.further or self.source.columns).event_values
        labels, place = self.labels, f"The column '{self.name}' of the {source.side}"
        values = source.spelled(self.name, given) or suggest_event_values(self.column)
        keys = set(map(label_key, values))
        if found := {key: label for key, label in labels.items() if key in keys}:
            return found
        holds = quoted(labels.values(), 8) or "nothing"
        doubt = " Its name suggests that it marks those without the event." * names_censoring(self.name)
        text = f"{place} holds {holds}, and it is not plain which means that the event happened.{doubt}"
        text = f"{place} has no events: it holds {holds}, and never {quoted(values)}." if values else text
        is_few = len(labels) <= _MOST_KINDS and self.further is None
        options = tuple(self._meaning((label,)) for label in labels.values() if is_few)
        raise SetupError(f"{text} Say which value is the event.", source.place("event"), options, _SAY_WHICH)

    @once
    def competing(self) -> dict[str, str]:
        given = () if self.further else self.source.spelled(self.name, self.source.columns.competing_values)
        found = {key: label for key, label in self.labels.items() if key in map(label_key, given)}
        if both := [label for key, label in found.items() if key in self.chosen]:
            text = f"{quoted(both)} in '{self.name}' is both the event and a competing event. Choose one of the two."
            raise SetupError(text, self.source.place("event"))
        return found

    @property
    def others(self) -> dict[str, str]:
        """The labels that only end follow-up."""
        return {key: label for key, label in self.labels.items() if key not in self.chosen | self.competing}

    @property
    def blank_is_no_event(self) -> bool:
        """Unless that was said, it is so where no value is left to mean no event."""
        told = None if self.further else self.source.columns.blank_is_no_event
        return not self.others if told is None else told

    @property
    def reads_backwards(self) -> bool:
        is_marked = names_censoring(self.name)
        return any(key == "1" if is_marked else key != "0" and reads_as_no_event(key) for key in self.chosen)

    def read(self) -> Floats:
        """1 for the event, `COMPETING`, 0 for neither, and NaN for unknown."""
        meanings = dict.fromkeys(self.chosen, 1.0) | dict.fromkeys(self.competing, float(COMPETING))
        happened = codes_of(self.column, meanings, other=0.0)
        return np.nan_to_num(happened) if self.blank_is_no_event else happened

    def questions(self) -> Iterator[Issue]:
        if self.reads_backwards:
            yield from self.ask_if_backwards(
                f"In the {self.source.side}, {quoted(self.chosen.values())} in '{self.name}' is taken as the event, "
                "but reads as its absence, so it may be coded backwards."
            )
        yield from self._about_blanks()
        yield from self._about_further_values()

    def ask_if_backwards(self, text: str) -> Iterator[Issue]:
        """Offers the other values as the event: in this file and, if the other has the same columns, in both."""
        source, values, options = self.source, tuple(self.others.values()), []
        if values:
            alone = source.setup.with_outcome(source.index, source.side, event_values=values)
            both = self._meaning(values)
            options += [Option(f"{both.label}, in both files", both.setup)] * (both.setup != alone)
            options.append(Option(f"{both.label}, in the {source.side} only", alone))
        key, as_is = f"backwards: {self.name}", self._meaning(tuple(self.chosen.values())).label
        text, hint = f"{text} Which value is the event?", _SAY_WHICH
        return ask(source.setup, key, source.place("event"), text, *options, as_is=as_is, hint=hint)

    def _meaning(self, values: tuple[str, ...]) -> Option:
        return Option(f"The event is {quoted(values)} in '{self.name}'", in_each_file(self.source, event_values=values))

    def _about_blanks(self) -> Iterator[Issue]:
        source, blanks = self.source, int(self.column.isna().sum())
        if source.columns.blank_is_no_event is not None or not blanks:
            return
        if self.others and (blanks < _MANY_BLANKS * len(self.column) or any(map(reads_as_no_event, self.labels))):
            return
        taken = "no event" if self.blank_is_no_event else "unknown, so those patients are left out"
        text = (
            f"In the {source.side}, '{self.name}' holds {quoted(self.labels.values())} and is blank in "
            f"{counted(blanks, 'row')}. A blank is taken as {taken}. What does it mean?"
        )
        options = tuple(
            Option(f"A blank in '{self.name}' means {means}", in_each_file(source, blank_is_no_event=is_none))
            for is_none, means in ((True, "no event"), (False, "unknown: leave those patients out"))
        )
        yield Issue("question", source.place("event"), text, options, "Write 0 for no event.")

    def _about_further_values(self) -> Iterator[Issue]:
        source, name, taken = self.source, self.name, (self.chosen | self.competing).values()
        if not (unclear := further_values(self.column, taken, self.blank_is_no_event)):
            return
        text = (
            f"In the {source.side}, {quoted(unclear)} in '{name}' counts as follow-up that merely ended. If it is a "
            "death or another event that rules this one out, the risks shown are too high. Is it a competing event?"
        )
        options = []
        for label in unclear[:_MOST_KINDS]:
            competes = in_each_file(source, competing_values=(*source.columns.competing_values, label))
            counts = in_each_file(source, event_values=(*self.chosen.values(), label))
            options.append(Option(f"'{label}' in '{name}' is a competing event", competes))
            options.append(Option(f"Count '{label}' in '{name}' as the event too", counts))
        as_is, hint = f"{quoted(unclear)} in '{name}' only ends follow-up", "If so, give it as competing_value."
        yield from ask(
            source.setup, f"competing: {name}", source.place("event"), text, *options, as_is=as_is, hint=hint
        )
