"""Exclusion criteria."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from och_core.arrays import Floats, Mask
from och_core.errors import InputError, quoted
from och_core.study.covariates import Covariate
from och_core.study.labels import as_number, label_key, label_text

_COMPARISONS = {
    "above": np.greater,
    "at least": np.greater_equal,
    "below": np.less,
    "at most": np.less_equal,
    "is": np.equal,
    "is not": np.not_equal,
}
_SYMBOLS = {">=": "at least", "<=": "at most", "!=": "is not", "==": "is", ">": "above", "<": "below", "=": "is"}
OPERATORS = tuple(_COMPARISONS)
CATEGORY_OPERATORS = ("is", "is not")


@dataclass(frozen=True)
class Rule:
    """Turns away from the trial each patient for whom it holds: ``Rule("age", "above", 65)``."""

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

    @classmethod
    def parse(cls, text: str) -> "Rule":
        """Read a rule such as "age above 65", "age > 65" or "diabetes is yes"."""
        words = "|".join(sorted(OPERATORS, key=len, reverse=True))
        for operators in (rf"\s*({'|'.join(_SYMBOLS)})\s*", rf"\s+(?:is\s+(?=a|b))?({words})\s+"):
            if match := re.fullmatch(rf"(.+?){operators}(.+)", text.strip()):
                column, operator, value = match.groups()
                return cls(column, operator, value if math.isnan(as_number(value)) else float(value))
        raise InputError(f"Cannot read the rule '{text}'. Write it like 'age above 65' or 'diabetes is yes'.")

    def describe(self, label: str | None = None) -> str:
        return f"{label or self.column} {self.operator} {label_text(self.value)}"

    def threshold(self, covariate: Covariate) -> float:
        """The rule's value, in the covariate's encoding."""
        if covariate.is_numeric:
            if not math.isfinite(as_number(self.value)):
                raise InputError(
                    f"The rule '{self.describe()}' compares a numeric column with '{self.value}'. Give a number."
                )
            return float(self.value)
        keys = [label_key(level) for level in covariate.levels]
        if label_key(self.value) in keys and self.operator in CATEGORY_OPERATORS:
            return keys.index(label_key(self.value))
        if keys == ["0", "1"] and math.isfinite(as_number(self.value)):
            return float(self.value)
        raise InputError(
            f"The rule '{self.describe()}' does not fit the column '{self.column}', which holds "
            f"{quoted(covariate.levels, 12)}. Use 'is' or 'is not' with one of those."
        )

    def excludes(self, covariate: Covariate, values: Floats) -> Mask:
        """Which values the rule turns away. An unknown value is not turned away."""
        return _COMPARISONS[self.operator](values, self.threshold(covariate)) & ~np.isnan(values)


def exclusions(rules: Sequence[Rule], covariates: Sequence[Covariate], values: Floats) -> Iterator[Mask]:
    """Whom each rule turns away, for the rules that are about one of these covariates."""
    names = [covariate.name for covariate in covariates]
    for rule in rules:
        if rule.column in names:
            position = names.index(rule.column)
            yield rule.excludes(covariates[position], values[:, position])
