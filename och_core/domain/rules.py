"""Exclusion criteria."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from och_core.arrays import Floats, Mask
from och_core.domain.covariates import Covariate
from och_core.domain.labels import as_number, label_key, label_text
from och_core.errors import InputError, quoted

_COMPARISONS = {
    "above": np.greater,
    "at least": np.greater_equal,
    "below": np.less,
    "at most": np.less_equal,
    "is": np.equal,
    "is not": np.not_equal,
}
_SYMBOLS = {
    **{">=": "at least", "≥": "at least", "<=": "at most", "≤": "at most", "!=": "is not", "==": "is"},
    **{">": "above", "<": "below", "=": "is"},
}
OPERATORS = tuple(_COMPARISONS)
CATEGORY_OPERATORS = ("is", "is not")
_SYMBOL = re.compile("|".join(_SYMBOLS))
_WORD = re.compile(rf"\s(?:is\s+(?=a|b))?({'|'.join(sorted(OPERATORS, key=len, reverse=True))})\s")
_AND = re.compile(r"(\s(?:and|AND|&)\s)")
_LONGEST_RULE = 2_000


@dataclass(frozen=True)
class Condition:
    """One comparison of a column with a value."""

    column: str
    operator: str
    value: float | str

    def __post_init__(self) -> None:
        object.__setattr__(self, "operator", _SYMBOLS.get(self.operator, self.operator))
        if self.operator not in OPERATORS:
            raise InputError(f"A rule cannot say '{self.operator}'. Use one of {quoted(OPERATORS, 6)}.")
        if not isinstance(self.value, str):
            value: Any = self.value
            object.__setattr__(self, "value", float(value))

    def describe(self, label: str | None = None) -> str:
        return f"{label or self.column} {self.operator} {label_text(self.value)}"

    def threshold(self, covariate: Covariate) -> float:
        """The value, in the covariate's encoding."""
        if covariate.is_numeric:
            if not math.isfinite(as_number(self.value)):
                raise InputError(
                    f"The rule '{self.describe()}' compares a numeric column with '{self.value}'. Give a number."
                )
            return float(self.value)
        if self.operator in CATEGORY_OPERATORS and (position := covariate.position(self.value)) is not None:
            return position
        raise InputError(
            f"The rule '{self.describe()}' does not fit the column '{self.column}', which holds "
            f"{quoted(covariate.levels, 12)}. Use 'is' or 'is not' with one of those."
        )

    def excludes(self, covariate: Covariate, values: Floats) -> Mask:
        """For which values this one comparison holds. It does not hold for an unknown value."""
        compare, known = _COMPARISONS[self.operator], ~np.isnan(values)
        if (sizes := self._sizes(covariate)) is not None:
            return compare(np.interp(values, np.arange(len(sizes)), sizes), float(self.value)) & known
        return compare(values, self.threshold(covariate)) & known

    def _sizes(self, covariate: Covariate) -> Floats | None:
        """The numbers that a category's levels stand for, if this compares with those: "dose above 10"."""
        if covariate.is_numeric or not math.isfinite(as_number(self.value)):
            return None
        is_label = covariate.position(self.value) is not None or len(covariate.levels) > 2
        if self.operator in CATEGORY_OPERATORS and is_label:
            return None
        numbered = {at: as_number(code) for code, at in covariate.aliases if math.isfinite(as_number(code))}
        own = enumerate(covariate.codes or covariate.levels)
        sizes = np.array([numbered.get(at, as_number(label_key(code))) for at, code in own])
        return sizes if np.isfinite(sizes).all() else None

    def _in_words(self, covariates: Sequence[Covariate]) -> str:
        covariate = next((c for c in covariates if c.name == self.column), Covariate(self.column, self.column))
        position = covariate.position(self.value) if self.operator in CATEGORY_OPERATORS else None
        is_renamed = position is not None and (covariate.codes or covariate.aliases)
        value = covariate.show(position or 0) if is_renamed else label_text(self.value)
        return f"{covariate.label} {self.operator} {value}"


@dataclass(frozen=True)
class Rule(Condition):
    """Turns away from the trial each patient for whom it holds: ``Rule("age", "above", 65)``.

    With conditions in `also`, it turns away only those for whom they all hold too.
    """

    also: tuple[Condition, ...] = ()

    @classmethod
    def all_of(cls, conditions: Sequence[Condition]) -> "Rule":
        """One rule of conditions, or of other rules, joined by "and"."""
        first, *rest = (c for part in conditions for c in (part.conditions if isinstance(part, Rule) else [part]))
        return cls(first.column, first.operator, first.value, tuple(rest))

    @classmethod
    def parse(cls, text: str) -> "Rule":
        """Read a rule such as "age above 65", "age > 65", or "age above 65 and diabetes is yes"."""
        if len(text) > _LONGEST_RULE:
            raise InputError(f"The rule {quoted([text])} is longer than {_LONGEST_RULE:,} characters. Shorten it.")
        # A name or a value may hold an "and" of its own, so one joins only where both sides are conditions.
        first, *rest = _AND.split(text.strip())
        parts = [first]
        for joint, piece in zip(rest[::2], rest[1::2], strict=True):
            last = _condition(parts[-1])
            if last and (_condition(piece) or not isinstance(last.value, str)):
                parts.append(piece)
            else:
                parts[-1] += joint + piece
        conditions = [condition for part in parts if (condition := _condition(part))]
        if len(conditions) < len(parts):
            raise InputError(
                f"Cannot read the rule {quoted([text])}. Write it like 'age above 65', 'diabetes is yes' or "
                "'age above 65 and diabetes is yes'."
            )
        return cls.all_of(conditions)

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return (Condition(self.column, self.operator, self.value), *self.also)

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(condition.column for condition in self.conditions))

    def describe(self, label: str | None = None) -> str:
        return " and ".join([super().describe(label), *(condition.describe() for condition in self.also)])

    def in_words(self, covariates: Sequence[Covariate]) -> str:
        """With the covariates' labels, and the names of their codes."""
        return " and ".join(condition._in_words(covariates) for condition in self.conditions)

    def turns_away(self, covariates: Sequence[Covariate], values: Floats) -> Mask:
        """The patients who are known to meet every condition."""
        return np.all([holds for holds, _ in self._verdicts(covariates, values)], axis=0)

    def may_turn_away(self, covariates: Sequence[Covariate], values: Floats) -> Mask:
        """The patients who are not known to escape any condition."""
        return np.all([holds | unknown for holds, unknown in self._verdicts(covariates, values)], axis=0)

    def _verdicts(self, covariates: Sequence[Covariate], values: Floats) -> Iterator[tuple[Mask, Mask]]:
        """For each condition, for whom it holds and for whom that is unknown."""
        positions = {covariate.name: j for j, covariate in enumerate(covariates)}
        for condition in self.conditions:
            if (j := positions.get(condition.column)) is None:
                yield np.zeros(len(values), dtype=bool), np.ones(len(values), dtype=bool)
            else:
                yield condition.excludes(covariates[j], values[:, j]), np.isnan(values[:, j])


def _condition(text: str) -> Condition | None:
    text = text.strip()
    word, symbol = _WORD.search(text), _SYMBOL.search(text, 1)
    # In "age group is >65", the symbol belongs to the value.
    if word and (not symbol or symbol.start() == word.end()):
        match, operator = word, word[1]
    elif symbol:
        match, operator = symbol, symbol[0]
    else:
        return None
    column, value = text[: match.start()].strip(), text[match.end() :].strip()
    return Condition(column, operator, float(value) if math.isfinite(as_number(value)) else value) if value else None


def exclusions(rules: Sequence[Rule], covariates: Sequence[Covariate], values: Floats) -> Iterator[Mask]:
    """Whom each rule turns away, for the rules that are about these covariates alone."""
    names = {covariate.name for covariate in covariates}
    return (rule.turns_away(covariates, values) for rule in rules if names.issuperset(rule.columns))
