"""Turn an outcome's words and codes into numbers, and ask where their order is a guess."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from och_core.arrays import Floats
from och_core.building.matching import Column, as_missing, matchings
from och_core.domain.covariates import Covariate
from och_core.domain.labels import as_number, codes_of, distinct_labels, is_number, label_key, labels_of
from och_core.domain.numbers import holds_numbers, read_numbers
from och_core.errors import InputError, quoted
from och_core.setup.issues import Issue, Option, Place, SetupError, ask

_NO_YES = {0.0: "No", 1.0: "Yes"}
_NEGATIONS = ("did not", "not", "non", "no", "never", "without", "un")
_ABSENT_PRESENT = {("absent", "present"), ("negative", "positive"), ("neg", "pos"), ("none", "any")}
_NOT_KNOWN = re.compile(r"u|uk|unk\w*|\?+|missing|lost.*|n/?[adek]|not (known|done|assessed|evalu\w+|recorded)")


@dataclass(frozen=True)
class Levels:
    """How to read an outcome: as numbers, by the `words` for each value, or as yes for some labels and else no."""

    words: dict[float, str] = field(default_factory=dict)
    yes: tuple[str, ...] = ()
    issues: tuple[Issue, ...] = ()
    notes: tuple[str, ...] = ()

    def read(self, column: Column) -> Floats:
        source = column.source
        if self.yes:
            return codes_of(column.values, dict.fromkeys(map(label_key, self.yes), 1.0), other=0.0)
        if not self.words:
            return read_numbers(column.values, source.side)
        positions = Covariate(column.name, column.name, tuple(self.words.values())).read(column.values, source.side)
        if len(between := column.values[positions % 1 > 0]):
            raise InputError(
                f"The {source.side}'s '{column.name}' has {quoted(between.unique())}, which is not among its levels "
                f"{quoted(self.words.values())}. Add it to them, or mark it as missing."
            )
        return np.array([*self.words, np.nan])[np.nan_to_num(positions, nan=-1).astype(int)]


def find_levels(columns: Sequence[Column], place: Place) -> Levels:
    """`columns` are the outcome's in each file, and then the baseline's."""
    outcome = columns[0].source.outcome
    if outcome.yes:
        return _chosen_as_yes(columns, place)
    if outcome.levels:
        return _in_order(columns, _spelled(columns, outcome.levels))
    numeric = [holds_numbers(column.values) for column in columns]
    if all(numeric) or any(n and c.values.nunique() > 2 for n, c in zip(numeric, columns, strict=True)):
        return Levels()
    labels = labels_of(*sorted((column.values for column in columns), key=lambda values: -values.nunique()))
    if labels.keys() <= {"0", "1"}:
        return Levels(_NO_YES)
    orders = _declared_orders(columns)
    order = next((order for order in orders if labels.keys() <= set(map(label_key, order))), None)
    if len(labels) <= 2:
        return _two_words(columns, labels, order, place)
    if order is None:
        raise _order_unknown(columns, labels, place)
    # A level that nobody has needs its name only where it lies between two that occur.
    used = [at for at, label in enumerate(order) if label_key(label) in labels]
    order = order[used[0] : used[-1] + 1] if any(column.codes for column in columns) else order
    return _in_order(columns, order, tuple(_about_orders(columns, orders, order, place)))


def _spelled(columns: Sequence[Column], values: Sequence[str]) -> list[str]:
    labelled = next((column for column in columns if column.codes), columns[0])
    return labelled.source.spelled(labelled.name, values)


def _in_order(columns: Sequence[Column], order: Sequence[str], issues: tuple[Issue, ...] = ()) -> Levels:
    """Levels keep their own codes where those rise in this order. Two levels are 0 and 1, so that means are shares."""
    declared = {label_key(label): code for column in columns[::-1] for label, code in column.codes.items()}
    values = [as_number(label) if is_number(label) else declared.get(label_key(label), np.nan) for label in order]
    if len(order) <= 2 or not all(low < high for low, high in pairwise(values)):
        values = [float(position) for position in range(len(order))]
    name = columns[0].name
    counted = ", ".join(f"'{label}' as {value:g}" for label, value in zip(order, values, strict=True))
    is_plain = all(label_key(label) == label_key(value) for label, value in zip(order, values, strict=True))
    notes = () if is_plain else (f"The outcome '{name}' counts {counted}.",)
    return Levels(dict(zip(values, order, strict=True)), issues=issues, notes=notes)


def _declared_orders(columns: Sequence[Column]) -> list[list[str]]:
    """Each column's own order, and last the one that their codes make together."""
    orders = []
    for column in columns:
        if column.codes:
            orders.append(list(column.codes))
        elif isinstance(column.values.dtype, pd.CategoricalDtype) and column.values.cat.ordered:
            orders.append(list(distinct_labels(column.values.cat.categories).values()))
    pairs = sorted({(code, label) for column in columns for label, code in column.codes.items()})
    if pairs and len(pairs) == len(dict(pairs)) == len({label_key(label) for _, label in pairs}):
        orders.append([label for _, label in pairs])
    return orders


def _about_orders(
    columns: Sequence[Column], orders: list[list[str]], order: list[str], place: Place
) -> Iterator[Issue]:
    rank = {label_key(label): position for position, label in enumerate(order)}
    for other in orders:
        ranks = [rank[key] for key in map(label_key, other) if key in rank]
        if ranks != sorted(ranks):
            text = f"The files order '{columns[0].name}' differently. It is read as {quoted(order, 12)}, lowest first."
            options = (_ordering(columns, levels, " < ".join(levels)) for levels in (order, other))
            yield Issue("question", place, text, tuple(options), "Give outcome_levels, lowest first.")
            return


def _two_words(columns: Sequence[Column], labels: dict[str, str], declared: list[str] | None, place: Place) -> Levels:
    """Sure only of a word and its own negation, or of an order that is declared as 0 and 1, or by hand."""
    plain = _absent_then_present(list(labels.values()))
    stated = [label for label in declared or () if label_key(label) in labels]
    order = stated or plain or sorted(labels.values(), key=label_key)
    codes = {code for column in columns for label, code in column.codes.items() if label_key(label) in labels}
    is_sure = list(map(label_key, plain)) == list(map(label_key, order)) or (stated and codes <= {0, 1})
    if is_sure or len(order) < 2:
        return _in_order(columns, order)
    text = (
        f"The outcome '{columns[0].name}' is '{order[0]}' or '{order[1]}'. Which of them is counted? Until that is "
        f"said, the effect is the difference in the chance of '{order[1]}'."
    )
    options = tuple(_ordering(columns, levels, f"Count '{levels[1]}'") for levels in (order, order[::-1]))
    return _in_order(columns, order, (Issue("question", place, text, options, "Give outcome_levels, with it last."),))


def _absent_then_present(labels: list[str]) -> list[str]:
    """Two words in the order of "Not improved" and "Improved", or nothing if they do not say which is which."""
    for order in (labels, labels[::-1]):
        absent, present = order[0].casefold(), order[-1].casefold()
        negated = [absent[len(prefix) :].strip(" _-") for prefix in _NEGATIONS if absent.startswith(prefix)]
        if (absent, present) in _ABSENT_PRESENT or present in negated or absent in ("no", "none"):
            return order
    return []


def _ordering(columns: Sequence[Column], levels: Sequence[str], label: str) -> Option:
    source = columns[0].source
    return Option(f"{label} in '{columns[0].name}'", source.setup.with_outcome(source.index, levels=tuple(levels)))


def _order_unknown(columns: Sequence[Column], labels: dict[str, str], place: Place) -> SetupError:
    doubtful = [label for key, label in labels.items() if _NOT_KNOWN.fullmatch(key)]
    if not doubtful and {"0", "1"} < labels.keys() and len(labels) <= 4:
        doubtful = [label for key, label in labels.items() if key not in ("0", "1")]
    options = [as_missing(columns, doubtful)] if doubtful else []
    if len(columns) == 2:
        options += matchings(*columns)
    return SetupError(
        f"The outcome '{columns[0].name}' holds the words {quoted(labels.values(), 8)}, whose order is not known. "
        "Give their order from lowest to highest, say which count as yes, or mark those that are no answer as "
        "missing. The trial and the cohort must use the same labels.",
        place,
        tuple(options),
        "The keywords are outcome_levels, outcome_yes and missing.",
    )


def _chosen_as_yes(columns: Sequence[Column], place: Place) -> Levels:
    source, name = columns[0].source, columns[0].name
    yes = _spelled(columns, source.outcome.yes)
    keys = set(map(label_key, yes))
    labels = labels_of(*(column.values for column in columns))
    if absent := [label for label in yes if label_key(label) not in labels]:
        raise SetupError(
            f"The outcome '{name}' is never {quoted(absent)}. It holds {quoted(labels.values(), 8)}. Choose among "
            "those which count as yes.",
            place,
        )
    others = {key: label for key, label in labels.items() if key not in keys}
    own = labels_of(*(column.values for column in columns if column.source.side == "trial"))
    doubtful = [text for key, text in others.items() if _NOT_KNOWN.fullmatch(key) or not (key in own or is_number(key))]
    issues: Iterator[Issue] = iter(())
    if doubtful:
        text = f"In '{name}', {quoted(doubtful)} counts as no. Is that right?"
        as_is = f"Count {quoted(doubtful)} in '{name}' as no"
        issues = ask(source.setup, f"no: {name}", place, text, as_missing(columns, doubtful), as_is=as_is)
    note = f"The outcome '{name}' counts {quoted(yes, 12)} as yes, and {quoted(others.values(), 12)} as no."
    return Levels(_NO_YES, tuple(yes), tuple(issues), (note,))
