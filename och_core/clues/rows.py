"""What one row of a file is: a patient, a part of one, a copy of one, several, or one of a group."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from och_core.arrays import Floats, Ints, subsample
from och_core.clues import periods, weights
from och_core.clues.identifiers import looks_like_identifier
from och_core.clues.likeness import ALIKE, Likeness, occurrence, on_average, pairs_within, row_digests
from och_core.clues.words import phrase
from och_core.once import once
from och_core.reading.identifiers import is_identifier_name

RowKind = Literal["periods", "imputations", "measures", "repeats", "counts", "weights", "clusters"]

_MEASURE = re.compile(r"(?i)param(cd|eter)?|(\w\w)?test(cd)?|measure(ment)?|variable|instrument|e(vent_?)?type")
_IMPUTATION = re.compile(r"imp|(mi |multiple )?imputation( (no|nr|num|number|id))?|imp ?(no|nr|num)|mi m|mj")
_CLUSTER = re.compile(r"\b(clus\w*|site|cent(er|re)|practice|clinic|hosp\w*|ward|school|village|household|gp|unit)\b")
_SAMPLE = 2_000
_FEW_LEVELS = 101
_MOST_TRIED = 8


class Finding(NamedTuple):
    """`column` shows it, and `identifier` is a column that seems to name patients. `patient` links periods."""

    kind: RowKind
    column: Any = None
    identifier: Any = None
    patient: Ints | None = None


@dataclass(frozen=True, eq=False)
class RowSurvey:
    """The `rows` of a `table` that give an outcome, and its `free` columns, which have no role yet.

    The arrays are of those rows: the covariates; the arm; the outcome; a time's `event` and `start`; and the
    `patient`, if an identifier was named. Rows that `are_counted` have been repeated on purpose.
    """

    table: pd.DataFrame
    rows: Ints
    free: Sequence[Any]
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
            yield from (Finding("weights", n) for n in self.free if weights.are_weights(self._sample[n]))
        if (name := self._clusters()) is not None:
            yield Finding("clusters", name)

    def _parts_or_counts(self) -> Iterator[Finding]:
        few = [name for name, count in self._levels.items() if 1 < count <= _FEW_LEVELS]
        yield from (Finding("imputations", name) for name in few if names_imputations(name))
        if self.patient is not None:
            yield from self._parts(self.patient, few)
            return
        yield from (Finding("measures", n) for n in few if names_a_measure(n) and not self._is_numeric(n))
        if (name := self._counts()) is not None:
            yield Finding("counts", name)
        if self._identifier is not None:
            yield from self._parts(self._codes(self._identifier), few)
        for name in few:
            if (patient := self._place_in_block(name)) is not None:
                yield Finding(self._kind_of_part(name, patient), name)

    def _parts(self, patient: Ints, few: Sequence[Any]) -> Iterator[Finding]:
        """What tells one patient's rows apart, if it has the same few values for all patients."""
        sizes = np.bincount(patient[patient >= 0])
        if self.patient is not None:
            # A named patient counts once whatever the rows are, so only outcomes that differ are in doubt.
            sizes = pd.Series(self.outcome).groupby(patient).nunique().to_numpy() if sizes.max() > 1 else sizes
        if np.mean(sizes > 1) > 0.1:
            rows = np.flatnonzero(np.isin(patient, np.unique(patient[patient >= 0])[:300]))
            repeats = len(rows) - len(np.unique(patient[rows]))
            for name in sorted(few, key=lambda name: not names_a_measure(name)):
                codes = pd.factorize(self.table[name].iloc[self.rows[rows]])[0]
                left = len(rows) - len(np.unique(row_digests((patient[rows], codes))))
                if 0 < codes.max() < len(rows) / 10 and left <= 0.1 * repeats:
                    yield Finding(self._kind_of_part(name, patient), name, self._identifier)
        if np.mean(sizes > 1) > (0 if self.patient is None else 0.1):
            yield Finding("repeats", None, self._identifier)

    def _kind_of_part(self, name: Any, patient: Ints) -> RowKind:
        """Imputed copies are numbered, and most patients' measurements are the very same in all."""
        ours, theirs = (self.outcome[rows] for rows in pairs_within(patient))
        is_copied = self.event is None and len(np.unique(ours)) > 12 and np.mean(ours == theirs) > 0.4
        return "imputations" if is_copied and self._is_numeric(name) and self._levels[name] > 2 else "measures"

    def _periods(self) -> Finding | None:
        if self.event is None:
            return None
        patient = self.patient if self._identifier is None or self.are_counted else self._codes(self._identifier)
        for name, start in self._starts():
            if patient is None:
                linked = periods.chain(start, self.outcome, self.event, self.traits, self.arm)
            else:
                linked = np.where(patient < 0, patient.max() + 1 + np.arange(len(patient)), patient)
                linked = linked if periods.are_periods(start, self.outcome, linked, adjoining=bool(name)) else None
            if linked is not None:
                return Finding("periods", name, None if self.are_counted else self._identifier, linked)
        return None

    def _starts(self) -> Iterator[tuple[Any, Floats]]:
        if self.start is not None:
            yield None, self.start
            return
        stop = self.outcome[self._sampled]
        for name in (name for name, count in self._levels.items() if count > 1 and self._is_numeric(name)):
            start = self._sample[name].to_numpy(dtype=float, na_value=np.nan)
            if np.mean((start >= 0) & ~(start > stop)) > 0.98:
                yield name, self.table[name].to_numpy(dtype=float, na_value=np.nan)[self.rows]

    @once
    def _identifier(self) -> Any:
        """A column whose values repeat, in rows that agree. Under another name, the arm must agree too."""
        if self.patient is not None:
            return None
        many = (n for n, count in self._levels.items() if count > 0.1 * len(self._sample) and self._is_discrete(n))
        named = [name for name, count in self._levels.items() if count > 1 and is_identifier_name(name)]
        for name in islice(dict.fromkeys([*named, *many]), _MOST_TRIED):
            if len((pairs := pairs_within(self._codes(name)))[0]):
                traits, arm = self._agreement(*pairs)
                is_common = len(pairs[0]) >= max(10, 0.1 * len(self._sample))
                if name in named and on_average(traits, float(self._levels[name] > 0.1 * len(self._sample))) >= ALIKE:
                    return name
                if is_common and on_average(traits, 0) >= ALIKE and arm >= 0.5:
                    return name
        return None

    def _place_in_block(self, name: Any) -> Ints | None:
        """If the column cuts the file into blocks that list the same patients, each row's place in its block."""
        if len(self.rows) % self._levels[name] or np.ptp(np.bincount((codes := self._codes(name)) + 1)[1:]):
            return None
        # Stratified arms and sites agree in a few categories by design.
        if len(np.unique(row_digests(self.traits[self._sampled].T))) < 12:
            return None
        traits, arm = self._agreement(*pairs_within(place := occurrence(codes)))
        if place.max() >= 20 and on_average(traits, 0) >= ALIKE and arm >= ALIKE:
            return place
        order = np.lexsort((self.outcome, digests := row_digests((*self.traits.T, self.arm)), codes))
        blocks = [digests[order][codes[order] == code] for code in (0, 1)]
        return occurrence(codes[order])[np.argsort(order)] if np.array_equal(*blocks) else None

    def _counts(self) -> Any:
        numbers = [name for name in self.free if weights.may_be_counts(self._sample[name])]
        if not numbers:
            return None
        known = [*self.traits.T, self.arm, self.outcome, *(() if self.event is None else (self.event,))]
        has_identifier = any(looks_like_identifier(self._sample[name]) for name in self.free)
        few = [name for name, count in self._levels.items() if 1 < count <= 12][:_MOST_TRIED]
        for name in sorted(numbers, key=lambda name: not weights.hints_at_counts(name))[:_MOST_TRIED]:
            is_named = weights.names_counts(name) and not has_identifier
            others = (self._codes(other) for other in few if other != name)
            if len(self.rows) <= weights.LONGEST_TABLE and weights.are_patterns(known, others, is_named):
                return name
        return None

    def _clusters(self) -> Any:
        """Groups of different patients who all have one treatment. A drug's name or dose makes only a few."""
        found = []
        arm, in_arms = self.arm[self._sampled], np.isin(self.arm[self._sampled], (0, 1))
        for name in (n for n, count in self._levels.items() if count >= 4 and n != self._identifier):
            codes = np.where(in_arms, pd.factorize(self._sample[name])[0], -1)
            if self.patient is not None:
                codes[occurrence(self.patient[self._sampled]) > 0] = -1
            ours, theirs = pairs_within(codes)
            if len(ours) < max(20, 0.3 * np.sum(codes >= 0)) or np.mean(arm[ours] == arm[theirs]) < 0.95:
                continue
            traits, same_arm = self._agreement(self._sampled[ours], self._sampled[theirs])
            is_named = bool(_CLUSTER.search(phrase(name)))
            fewest = min(len(np.unique(codes[ours][arm[ours] == each])) for each in (0, 1))
            is_many = fewest >= (2 if is_named else 3 if self.is_trial else 8)
            if is_many and same_arm >= 0.9 and self._is_discrete(name) and (is_named or on_average(traits, 0) < ALIKE):
                found.append((is_named, self._levels[name], name))
        return max(found, key=lambda each: each[:2])[2] if found else None

    def _agreement(self, ours: Ints, theirs: Ints) -> tuple[Floats, float]:
        """Of these pairs of rows, in each covariate and in the arm."""
        kappas = self._likeness.of(*(np.column_stack([self.traits[rows], self.arm[rows]]) for rows in (ours, theirs)))
        return kappas[:-1], float(kappas[-1])

    @once
    def _likeness(self) -> Likeness:
        return Likeness(np.column_stack([self.traits[self._sampled], self.arm[self._sampled]]))

    @once
    def _sampled(self) -> Ints:
        """Every column is screened on these, and only the few that pass are read whole."""
        return subsample(len(self.rows), _SAMPLE)

    @once
    def _sample(self) -> pd.DataFrame:
        return self.table.iloc[self.rows[self._sampled]]

    @once
    def _levels(self) -> dict[Any, int]:
        return {name: self._sample[name].nunique() for name in self.free}

    def _codes(self, name: Any) -> Ints:
        return pd.factorize(self.table[name])[0][self.rows]

    def _is_numeric(self, name: Any) -> bool:
        return self._sample[name].dtype.kind in "iuf"

    def _is_discrete(self, name: Any) -> bool:
        return not self._is_numeric(name) or not (self._sample[name].dropna() % 1).any()


def names_a_measure(name: object) -> bool:
    return bool(_MEASURE.fullmatch(str(name)))


def names_imputations(name: object) -> bool:
    return bool(_IMPUTATION.fullmatch(phrase(name)))
