"""What one row of a file is: a patient, a part of one, a copy of one, several, or one of a group."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from och_core.arrays import Floats, Ints
from och_core.clues import periods, weights
from och_core.clues.free_columns import FreeColumns
from och_core.clues.identifiers import looks_like_identifier
from och_core.clues.likeness import ALIKE, Likeness, occurrence, on_average, pairs_within, row_digests
from och_core.clues.words import phrase
from och_core.once import once
from och_core.reading.identifiers import is_identifier_name

RowKind = Literal["periods", "imputations", "measures", "repeats", "counts", "weights", "clusters"]

_MEASURE = re.compile(r"(?i)param(cd|eter)?|(\w\w)?test(cd)?|measure(ment)?|variable|instrument|e(vent_?)?type")
_IMPUTATION = re.compile(r"imp|(mi |multiple )?imputation( (no|nr|num|number|id))?|imp ?(no|nr|num)|mi m|mj")
_CLUSTER = re.compile(r"\b(clus\w*|site|cent(er|re)|practice|clinic|hosp\w*|ward|school|village|household|gp|unit)\b")
_FEW_LEVELS = 101
_MOST_TRIED = 8
# A measurement that a patient's rows share is shared by a few strangers too, and so falls short of this.
_THE_SAME = 0.98


class Finding(NamedTuple):
    """`column` shows it, and `identifier` is a column that seems to name patients.

    `patient` numbers the patient of each period or imputed copy, where that is known.
    """

    kind: RowKind
    column: Any = None
    identifier: Any = None
    patient: Ints | None = None


@dataclass(frozen=True, eq=False)
class RowSurvey:
    """The rows of a file that give an outcome, and its `free` columns.

    The arrays are of those rows: the covariates; the arm; the outcome; a time's `event` and `start`; and the
    `patient`, if an identifier was named. Rows that `are_counted` have been repeated on purpose.
    """

    free: FreeColumns
    traits: Floats
    arm: Floats
    outcome: Floats
    event: Floats | None = None
    start: Floats | None = None
    patient: Ints | None = None
    is_trial: bool = False
    are_counted: bool = False

    def findings(self) -> Iterator[Finding]:
        """The one that matters most comes first."""
        if found := self._periods():
            yield found
        elif not self.are_counted:
            yield from islice(self._parts_or_counts(), 1)
        if not self.are_counted:
            yield from (Finding("weights", n) for n in self.free.names if weights.are_weights(self.free.sample[n]))
        if (name := self._clusters()) is not None:
            yield Finding("clusters", name)

    def _parts_or_counts(self) -> Iterator[Finding]:
        few = [name for name, count in self.free.levels.items() if 1 < count <= _FEW_LEVELS]
        for name in (name for name in few if names_imputations(name) and self.free.is_numeric(name)):
            found, copies = self._imputations(name), self.free.sample[name][self.free.sample[name] > 0].nunique()
            # A trial's "IMP" is its drug, and a column of 0 and 1 only marks what was filled in.
            if copies > 1 and (found.patient is not None or phrase(name) != "imp"):
                yield found
        if self.patient is not None:
            yield from self._parts(self.patient, few)
            return
        yield from (Finding("measures", n) for n in few if names_a_measure(n) and not self.free.is_numeric(n))
        if (name := self._counts()) is not None:
            yield Finding("counts", name)
        if self._identifier is not None:
            yield from self._parts(self.free.numbered(self._identifier), few)
        for name in few:
            patient = self._place_in_block(name)
            if (patient := self._place_when_sorted(name) if patient is None else patient) is not None:
                yield self._part(name, patient)

    def _parts(self, patient: Ints, few: Sequence[Any]) -> Iterator[Finding]:
        """What tells one patient's rows apart, if it has the same few values for all patients."""
        sizes = np.bincount(patient)
        if self.patient is not None:
            # A named patient counts once whatever the rows are, so only outcomes that differ are in doubt.
            sizes = pd.Series(self.outcome).groupby(patient).nunique().to_numpy() if sizes.max() > 1 else sizes
        if np.mean(sizes > 1) > 0.1:
            rows = np.flatnonzero(np.isin(patient, np.unique(patient)[:300]))
            repeats = len(rows) - len(np.unique(patient[rows]))
            for name in sorted(few, key=lambda name: not names_a_measure(name)):
                codes = pd.factorize(self.free.table[name].iloc[self.free.rows[rows]])[0]
                left = len(rows) - len(np.unique(row_digests((patient[rows], codes))))
                if 0 < codes.max() < len(rows) / 10 and left <= 0.1 * repeats:
                    yield self._part(name, patient)
        if np.mean(sizes > 1) > (0 if self.patient is None else 0.1):
            yield Finding("repeats", None, self._identifier)

    def _part(self, name: Any, patient: Ints) -> Finding:
        """Imputed copies are numbered, and most patients' measurements are the very same in all."""
        ours, theirs = (self.outcome[rows] for rows in pairs_within(patient))
        is_copied = self.event is None and len(np.unique(ours)) > 12 and np.mean(ours == theirs) > 0.4
        if is_copied and self.free.is_numeric(name) and self.free.levels[name] > 2:
            return self._imputations(name)
        return Finding("measures", name, self._identifier)

    def _imputations(self, name: Any) -> Finding:
        patient = self.patient if self._identifier is None else self.free.numbered(self._identifier)
        if self.patient is None and (place := self._place_in_block(name)) is not None:
            patient = place
        return Finding("imputations", name, self._identifier, patient)

    def _periods(self) -> Finding | None:
        if self.event is None:
            return None
        patient = self.patient if self._identifier is None or self.are_counted else self.free.numbered(self._identifier)
        for name, start in self._starts():
            if patient is None:
                linked = periods.chain(start, self.outcome, self.event, self.traits, self.arm)
            else:
                are_periods = periods.are_periods(start, self.outcome, patient, adjoining=name is not None)
                linked = patient if are_periods else None
            if linked is not None:
                return Finding("periods", name, None if self.are_counted else self._identifier, linked)
        return None

    def _starts(self) -> Iterator[tuple[Any, Floats]]:
        if self.start is not None:
            yield None, self.start
            return
        stop = self.outcome[self.free.sampled]
        for name in (name for name, count in self.free.levels.items() if count > 1 and self.free.is_numeric(name)):
            start = self.free.sample[name].to_numpy(dtype=float, na_value=np.nan)
            if np.mean((start >= 0) & ~(start > stop)) > 0.98:
                yield name, self.free.numbers(name)

    @once
    def _identifier(self) -> Any:
        """A column whose values repeat, in rows that agree. Under another name, the arm must agree too."""
        if self.patient is not None:
            return None
        levels, size = self.free.levels, len(self.free.sample)
        many = (name for name, count in levels.items() if count > 0.1 * size and self.free.is_discrete(name))
        named = [name for name, count in levels.items() if count > 1 and is_identifier_name(name)]
        for name in islice(dict.fromkeys([*named, *sorted(many, key=lambda name: -levels[name])]), _MOST_TRIED):
            if len((pairs := pairs_within(self.free.codes(name)))[0]):
                traits, arm = self._agreement(*pairs)
                # Later rows may leave every covariate blank, and then the name must do.
                if name in named and on_average(traits, default=float(levels[name] > 0.1 * size)) >= ALIKE:
                    return name
                if len(pairs[0]) >= max(10, 0.1 * size) and on_average(traits, 0) >= _THE_SAME and arm >= 0.5:
                    return name
        return None

    def _place_in_block(self, name: Any) -> Ints | None:
        """If the column cuts the file into blocks that list the same patients, each row's place in its block."""
        if (codes := self._blocks(name)) is None:
            return None
        traits, arm = self._agreement(*pairs_within(place := occurrence(codes)))
        return place if on_average(traits, 0) >= ALIKE and arm >= ALIKE else None

    def _place_when_sorted(self, name: Any) -> Ints | None:
        """The same for blocks in any order. Patients with equal covariates may be mistaken for each other."""
        if (codes := self._blocks(name)) is None:
            return None
        order = np.lexsort((self.outcome, digests := row_digests((*self.traits.T, self.arm)), codes))
        is_same = np.array_equal(*(digests[order][codes[order] == code] for code in (0, 1)))
        return occurrence(codes[order])[np.argsort(order)] if is_same else None

    def _blocks(self, name: Any) -> Ints | None:
        """Each row's block, if they are of one size. Sites and strata may agree in a few categories by design."""
        if len(self.arm) % self.free.levels[name]:
            return None
        codes = self.free.codes(name)
        if np.ptp(sizes := np.bincount(codes + 1)[1:]):
            return None
        return codes if sizes[0] >= 20 and len(np.unique(row_digests(self.traits[self.free.sampled].T))) >= 12 else None

    def _counts(self) -> Any:
        numbers = [name for name in self.free.names if weights.may_be_counts(self.free.sample[name])]
        if not numbers:
            return None
        known = [*self.traits.T, self.arm, self.outcome, *(() if self.event is None else (self.event,))]
        has_identifier = any(looks_like_identifier(self.free.sample[name]) for name in self.free.names)
        few = [name for name, count in self.free.levels.items() if 1 < count <= 12][:_MOST_TRIED]
        for name in sorted(numbers, key=lambda name: not weights.hints_at_counts(name))[:_MOST_TRIED]:
            is_named = weights.names_counts(name) and not has_identifier
            others = (self.free.codes(other) for other in few if other != name)
            if len(self.arm) <= weights.LONGEST_TABLE and weights.are_patterns(known, others, is_named):
                return name
        return None

    def _clusters(self) -> Any:
        """Groups of different patients who all have one treatment. A drug's name or dose makes only a few."""
        found = []
        arm, in_arms = self.arm[self.free.sampled], np.isin(self.arm[self.free.sampled], (0, 1))
        for name in (n for n, count in self.free.levels.items() if count >= 4 and n != self._identifier):
            codes = np.where(in_arms, pd.factorize(self.free.sample[name])[0], -1)
            if self.patient is not None:
                codes[occurrence(self.patient[self.free.sampled]) > 0] = -1
            ours, theirs = pairs_within(codes)
            if len(ours) < max(20, 0.3 * np.sum(codes >= 0)) or np.mean(arm[ours] == arm[theirs]) < 0.95:
                continue
            traits, same_arm = self._agreement(self.free.sampled[ours], self.free.sampled[theirs])
            is_named = bool(_CLUSTER.search(phrase(name)))
            fewest = min(len(np.unique(codes[ours][arm[ours] == each])) for each in (0, 1))
            is_many = fewest >= (2 if is_named else 3 if self.is_trial else 8)
            are_strangers = is_named or on_average(traits, 0) < ALIKE
            if is_many and are_strangers and same_arm >= 0.9 and self.free.is_discrete(name):
                found.append((is_named, self.free.levels[name], name))
        return max(found, key=lambda each: each[:2])[2] if found else None

    def _agreement(self, ours: Ints, theirs: Ints) -> tuple[Floats, float]:
        """Of these pairs of rows, in each covariate and in the arm."""
        kappas = self._likeness.of(*(np.column_stack([self.traits[rows], self.arm[rows]]) for rows in (ours, theirs)))
        return kappas[:-1], float(kappas[-1])

    @once
    def _likeness(self) -> Likeness:
        return Likeness(np.column_stack([self.traits[self.free.sampled], self.arm[self.free.sampled]]))


def names_a_measure(name: object) -> bool:
    return bool(_MEASURE.fullmatch(str(name)))


def names_imputations(name: object) -> bool:
    return bool(_IMPUTATION.fullmatch(phrase(name)))
