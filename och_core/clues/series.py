"""Read a table's names together: "FUBMI" is a later BMI only because there is a "BMI"."""

import re
from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import replace

from och_core.clues.timing import Meaning, When, glued_visit, meaning, numbers_in, possible_meanings

# Their numbers count things other than visits.
_NOT_A_MEASURE = re.compile(
    r".?|pc|.*(item|question|attempt|dose|drug|trt|treat|group|arm|site|cent(er|re)|code|diag|dx|reading|column|var|"
    r"variable|feature|gene|cov|covariate|predictor|lab|analyte|apgar|outcome|event|status|time)"
)
_MOST_VISITS = 40
_MOST_COUNTED_VISITS = 5
_PAST_NINE = frozenset(range(7, 12))


def read_names(labels: Mapping[Hashable, str]) -> dict[Hashable, Meaning]:
    """Each column's meaning, from {name: label}. A label speaks where the name is silent about time."""
    meanings = {name: meaning(name) for name in labels}
    meanings |= _hinted(meanings)
    meanings |= _counted(meanings)
    for name, label in labels.items():
        if label and (told := meaning(label)).when and _yields(meanings[name], told):
            meanings[name] = replace(meanings[name], when=told.when, visit=told.visit, plain=True)
    return meanings


def _yields(named: Meaning, labelled: Meaning) -> bool:
    return named.when in (None, "first") or not named.plain or labelled.when == "change"


def _hinted(meanings: Mapping[Hashable, Meaning]) -> dict[Hashable, Meaning]:
    """The possible meanings that another column bears out, by naming the same measure at another time."""
    possible = {name: list(possible_meanings(name)) for name, known in meanings.items() if known.when is None}
    times: dict[str, set[tuple[When | None, float]]] = defaultdict(set)
    for one in (*meanings.values(), *(one for ones in possible.values() for one in ones)):
        times[one.measure].add((one.when, one.visit))

    def is_borne_out(one: Meaning) -> bool:
        others = len(times[one.measure]) - ((one.when, one.visit) in times[one.measure])
        # A run of V1, V2, ... that is long, or is the whole table, is a program's names for columns that had none.
        return others > 0 and (one.measure != "" or others <= min(_MOST_COUNTED_VISITS, len(meanings) - 2))

    borne_out = {name: next(filter(is_borne_out, (*ones, *glued_visit(name))), None) for name, ones in possible.items()}
    return {name: one for name, one in borne_out.items() if one}


def _counted(meanings: Mapping[Hashable, Meaning]) -> dict[Hashable, Meaning]:
    """Names that differ in a bare number, where it starts from 0 or 1, or where a baseline stands beside them."""
    readings = {name: list(numbers_in(name)) for name, known in meanings.items() if known.when is None}
    numbers: dict[str, set[int]] = defaultdict(set)
    for measure, number in (reading for ones in readings.values() for reading in ones):
        numbers[measure].add(number)
    # In a list that counts on from "x9" to "x10" and "x11", those are not visits 0 and 1 of "x1".
    lists = {measure for measure, counted in numbers.items() if counted >= _PAST_NINE}
    readings = {name: ones[:1] if ones and ones[0][0] in lists else ones for name, ones in readings.items()}
    times: dict[str, set[When | None]] = defaultdict(set)
    for known in meanings.values():
        times[known.measure].add(known.when)

    starts = {measure: _start(measure, counted, times[measure]) for measure, counted in numbers.items()}
    found = {}
    for name, ones in readings.items():
        usable = [(measure, number) for measure, number in ones if starts[measure] is not None]
        if usable:
            measure, number = min(usable, key=lambda reading: starts[reading[0]] or 0)
            when: When = "before" if number == 0 else "first" if number == starts[measure] else "after"
            found[name] = Meaning(measure, when, number, plain=False)
    return found


def _start(measure: str, numbers: set[int], other_times: set[When | None]) -> int | None:
    """The number at which a series starts, 0 also for an unnumbered start. None if it is no series of visits."""
    if not measure or len(numbers) > _MOST_VISITS or (_NOT_A_MEASURE.fullmatch(measure) and measure != "y"):
        return None
    if (0 in numbers and (len(numbers) > 1 or other_times)) or "before" in other_times:
        return 0
    if numbers == set(range(1, len(numbers) + 1)) and (len(numbers) > 1 or other_times - {None}):
        return 1 if len(numbers) <= _MOST_COUNTED_VISITS else None
    return 0 if None in other_times and 1 not in numbers else None
