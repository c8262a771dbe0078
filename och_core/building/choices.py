"""The one translator from `Study`'s keywords and the command's options to a set-up.

Both name a column once, by the trial's name. A set-up keeps each file's roles apart.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from och_core.building.naming import Files
from och_core.domain.labels import label_text, name_key
from och_core.domain.numbers import holds_numbers
from och_core.errors import InputError, quoted
from och_core.setup.parts import SIDES, FurtherEvent, OutcomeColumns, OutcomeSetup, Side, texts
from och_core.setup.plain import PlainSetup


class Choice(NamedTuple):
    """A value, with the outcome and the file that it is about. By default those are the first outcome, and both."""

    value: Any
    outcome: int | None = None
    side: Side | None = None

    @property
    def sides(self) -> tuple[Side, ...]:
        return (self.side,) if self.side else SIDES


Choices = Mapping[str, Sequence[Choice]]
_OF_TIMES = (
    "competing_values",
    "further_events",
    "competing_event",
    "last_contact",
    "follow_up_ends",
    "blank_is_no_event",
    "treatment_start",
    "landmark",
)


def filled_in(setup: PlainSetup, choices: Choices, files: Files, spell: Callable[[str], str] = str) -> PlainSetup:
    """`setup` with the `choices`, by the names in `_STEPS`. `spell` gives such a name as the user would write it."""
    assert choices.keys() <= _STEPS.keys()
    filler = _Filler(setup, choices, files, spell)
    for what, step in _STEPS.items():
        for choice in choices.get(what, ()):
            if what in _OF_TIMES and not filler.outcome(choice).is_time_to_event:
                raise InputError(
                    f"{spell(what)} is about a time to an event. Give its column too, with {spell('event')}."
                )
            step(filler, what, choice)
    return filler.setup


class _Filler:
    """Each public step takes what is chosen and the `Choice`, and changes `setup`."""

    def __init__(self, setup: PlainSetup, choices: Choices, files: Files, spell: Callable[[str], str]) -> None:
        self.setup, self.choices, self.files, self.spell = setup, choices, files, spell
        self._kept: dict[tuple[int | None, Side, str], tuple[str, ...]] = {}

    def outcome(self, choice: Choice) -> OutcomeSetup:
        return self.setup.outcomes[choice.outcome or 0]

    def _file(self, side: Side, **changes: Any) -> None:
        self.setup = self.setup.with_file(side, **changes)

    def _outcome(self, choice: Choice, side: Side | None = None, **changes: Any) -> None:
        self.setup = self.setup.with_outcome(choice.outcome or 0, side, **changes)

    def _found(self, choice: Choice) -> Mapping[Side, str | None]:
        """A column that either file may lack. No name takes the role away."""
        return self.files.having(choice.sides, choice.value) if choice.value != "" else dict.fromkeys(choice.sides)

    def of_study(self, what: str, choice: Choice) -> None:
        self.setup = replace(self.setup, **{what: choice.value})

    def of_outcome(self, what: str, choice: Choice) -> None:
        self._outcome(choice, None, **{what: choice.value})

    def of_columns(self, what: str, choice: Choice) -> None:
        for side in choice.sides:
            self._outcome(choice, side, **{what: choice.value})

    def column_of_file(self, what: str, choice: Choice) -> None:
        for side, name in self._found(choice).items():
            self._file(side, **{what: name})

    def column_of_outcome(self, what: str, choice: Choice) -> None:
        for side, name in self._found(choice).items():
            self._outcome(choice, side, **{what: name})

    def treatment(self, what: str, choice: Choice) -> None:
        for side in SIDES:
            self._file(side, treatment=self.files.own(side, choice.value))

    def arm(self, what: str, choice: Choice) -> None:
        """The cohort follows the trial, unless it has labels of its own."""
        has_own = getattr(self.setup.cohort, what) not in ((), getattr(self.setup.trial, what))
        for side in SIDES[:1] if has_own and choice.side is None else choice.sides:
            self._file(side, **{what: choice.value})

    def pooled(self, what: str, choice: Choice) -> None:
        """In the files that have the label; if neither has, in both, so that the error names it."""
        arm, file = what.removeprefix("also_"), self.setup.file
        having = [side for side in choice.sides if self.files.holds(side, file(side).treatment, choice.value)]
        for side in having or choice.sides:
            self._file(side, **{arm: tuple(dict.fromkeys((*getattr(file(side), arm), choice.value)))})

    def only_outcome(self, what: str, choice: Choice) -> None:
        # A study file from before set-ups were saved has an outcome's words, but no column.
        fresh = self._fresh(choice.value)
        same = next((one for one in self.setup.outcomes if one.trial.column in (fresh.trial.column, None)), fresh)
        outcome = same if same.trial.column else replace(same, trial=fresh.trial, cohort=fresh.cohort)
        self.setup = replace(self.setup, outcomes=(outcome,))

    def further_outcome(self, what: str, choice: Choice) -> None:
        chosen = (one for one in self.setup.outcomes if one.trial.column is not None)
        self.setup = replace(self.setup, outcomes=(*chosen, self._fresh(choice.value)))

    def _fresh(self, name: str) -> OutcomeSetup:
        trial, cohort = (OutcomeColumns(self.files.own(side, name)) for side in SIDES)
        return OutcomeSetup(trial, cohort)

    def visit(self, what: str, choice: Choice) -> None:
        """A trial without the column is all "after". A cohort without it must have its baseline in a column."""
        self.column_of_file(what, choice)
        has_baseline = self.choices.get("baseline") or self.setup.outcomes[0].cohort.baseline
        if choice.value and choice.side is None and self.setup.cohort.visit is None and not has_baseline:
            self._file("cohort", visit=self.files.own("cohort", choice.value))

    def step(self, what: str, choice: Choice) -> None:
        for side in (side for side in choice.sides if self.setup.file(side).visit is not None):
            if choice.outcome is None:
                self._file(side, **{what: label_text(choice.value) or None})
            else:
                self._outcome(choice, side, after=choice.value)

    def baseline(self, what: str, choice: Choice) -> None:
        found = self._found(choice)
        sides = [side for side in choice.sides if choice.side or self.setup.file(side).before is None]
        if not sides and not choice.outcome:
            raise InputError(
                "Both a baseline column and a visit before treatment were given. Give the baseline column "
                f"({self.spell('baseline')}) or the visit ({self.spell('before')}), but not both."
            )
        for side in sides or choice.sides:
            # Only a trial may lack it: a cohort that does is told so.
            is_needed = choice.value != "" and side == "cohort" and self.setup.cohort.visit is None
            name = found.get(side, self.files.own(side, choice.value) if is_needed else None)
            self._outcome(choice, side, baseline=name)

    def event(self, what: str, choice: Choice) -> None:
        for side in choice.sides:
            self._outcome(choice, side, event=self.files.own(side, choice.value))

    def further_event(self, what: str, choice: Choice) -> None:
        given: FurtherEvent = replace(choice.value, competes=True) if what == "competing_event" else choice.value
        for side, time in self.files.having(tuple(self.files.having(choice.sides, given.event)), given.column).items():
            added = replace(given, column=time, event=self.files.own(side, given.event))
            known = (one for one in getattr(self.outcome(choice), side).further_events if one.event != added.event)
            self._outcome(choice, side, further_events=(*known, added))

    def unit(self, what: str, choice: Choice) -> None:
        if self.outcome(choice).is_time_to_event:
            self._outcome(choice, choice.side or "trial", time_unit=choice.value)
        elif choice.side is None:
            self._outcome(choice, unit=choice.value)
        else:
            remedy = f"Convert the {choice.side} with {self.spell('multiply')}."
            raise InputError(f"Only a time to an event has a unit for each file. {remedy}")

    def direction(self, what: str, choice: Choice) -> None:
        self._outcome(choice, None, **{"better": None, "better_word": "", what: choice.value})

    def current_score(self, what: str, choice: Choice) -> None:
        """For each outcome that has a baseline. If none has, the first says what it lacks."""
        indices = range(len(self.setup.outcomes))
        for index in (list(filter(self.setup.has_current_score, indices)) or [0]) if choice.value else indices:
            self.setup = self.setup.with_outcome(index, current_score=choice.value)

    def keep(self, what: str, choice: Choice) -> None:
        """Values that are given together add up, and replace those of a saved set-up."""
        column, values = choice.value
        for side, name in self.files.having(choice.sides, column).items():
            is_outcomes_own = choice.outcome is None and name in dict(self.setup.outcomes[0].columns(side).keep)
            key = (0 if is_outcomes_own else choice.outcome, side, name)
            self._kept[key] = (*self._kept.get(key, ()), *texts(values))
            if key[0] is None:
                self._file(side, keep=dict(self.setup.file(side).keep) | {name: self._kept[key]})
            else:
                self._outcome(
                    choice, side, keep=dict(self.outcome(choice).columns(side).keep) | {name: self._kept[key]}
                )

    def recode(self, what: str, choice: Choice) -> None:
        column, value, means = choice.value
        for side, name in self.files.having(choice.sides, column).items():
            self.setup = self.setup.with_recode(side, name, value, means)

    def multiply(self, what: str, choice: Choice) -> None:
        column, factor = choice.value
        for side, name in self.files.having(choice.sides, column).items():
            factors = dict(self.setup.file(side).multiply) | {name: factor}
            self._file(side, multiply=[item for item in factors.items() if item[1] != 1])

    def or_more(self, what: str, choice: Choice) -> None:
        column, number = choice.value
        for side, name in self.files.having(choice.sides, column).items():
            self._file(side, or_more=dict(self.setup.file(side).or_more) | {name: number})

    def bands(self, what: str, choice: Choice) -> None:
        """For the file that holds numbers. Without labels, the bands are those of the other."""
        column, labels = choice.value
        found = self.files.having(choice.sides, column)
        cut = {
            side: name for side, name in found.items() if choice.side or holds_numbers(self.files.column(side, name))
        }
        others = [side for side in SIDES if side not in cut]
        labels = labels or [label for side in others for label in self.files.labels(side, self.files.own(side, column))]
        if not (cut and labels):
            raise InputError(
                f"For {self.spell(what)}, '{column}' must hold numbers in one file and bands in the other."
            )
        for side, name in cut.items():
            self._file(side, bands=dict(self.setup.file(side).bands) | {name: labels})

    def covariates(self, what: str, choice: Choice) -> None:
        for name in (name for name in choice.value if name not in self.setup.covariates):
            theirs = self.files.own("cohort", name)
            self.setup = self.setup.with_column(name, cohort=None if theirs == name else theirs)
        self.of_study(what, choice)

    def adjust_for(self, what: str, choice: Choice) -> None:
        self.setup = replace(self.setup, adjust_for=tuple(self.files.own("cohort", name) for name in choice.value))

    def mark(self, what: str, choice: Choice) -> None:
        """A covariate, or a column to adjust for, is categorical or is left out after all."""
        setup, keys = self.setup, (name_key(choice.value), name_key(self.files.own("cohort", choice.value)))
        names = [name for name in (*setup.covariates, *setup.adjust_for) if name_key(name) in keys]
        if not names:
            marked = f"{quoted([choice.value])} is given with {self.spell(what)}"
            raise InputError(f"{marked} but is not a covariate, nor adjusted for. Add or unmark it.")
        name = choice.value if choice.value in names else names[0]
        if what == "categorical":
            self.setup = setup.with_column(name, categorical=True)
        else:
            kept = [tuple(own for own in listed if own != name) for listed in (setup.covariates, setup.adjust_for)]
            self.setup = replace(setup, covariates=kept[0], adjust_for=kept[1])

    def _spellings(self) -> dict[str, str]:
        outcomes = (name or "" for one in self.setup.outcomes for name in (one.trial.column, one.score_covariate))
        return {name_key(name): name for name in (*self.setup.adjust_for, *self.setup.covariates, *outcomes)}

    def label(self, what: str, choice: Choice) -> None:
        column, label = choice.value
        name = column if column in self.setup.covariates else self._spellings().get(name_key(column), column)
        self.setup = self.setup.with_column(name, label=label)

    def code_name(self, what: str, choice: Choice) -> None:
        column, code, word = choice.value
        if (name := self._spellings().get(name_key(column))) is None:
            remedy = "Check its name."
            raise InputError(f"{self.spell(what)} names '{column}', which is not a covariate or an outcome. {remedy}")
        self.setup = self.setup.with_column(name, names=dict(self.setup.column(name).names) | {code: word})

    def source(self, what: str, choice: Choice) -> None:
        self._file(choice.sides[0], source=choice.value)


_OF_OUTCOME = "type bounds horizon name time_point kind trial_only event_free competing_name score_name levels yes"
# In order: a step may rest on those above it.
_STEPS: dict[str, Callable[[_Filler, str, Choice], None]] = {
    name: step
    for names, step in (
        ("treatment", _Filler.treatment),
        ("control treated", _Filler.arm),
        ("also_control also_treated", _Filler.pooled),
        ("outcome", _Filler.only_outcome),
        ("add_outcome", _Filler.further_outcome),
        ("patient cluster weight", _Filler.column_of_file),
        ("visit", _Filler.visit),
        ("before after", _Filler.step),
        ("event", _Filler.event),
        (f"{_OF_OUTCOME} landmark", _Filler.of_outcome),
        ("better better_word", _Filler.direction),
        ("baseline", _Filler.baseline),
        ("start last_contact entry treatment_start exposure", _Filler.column_of_outcome),
        ("is_change event_values competing_values follow_up_ends blank_is_no_event", _Filler.of_columns),
        ("further_events competing_event", _Filler.further_event),
        ("unit", _Filler.unit),
        ("current_score", _Filler.current_score),
        ("keep", _Filler.keep),
        ("recode", _Filler.recode),
        ("multiply", _Filler.multiply),
        ("or_more", _Filler.or_more),
        ("bands", _Filler.bands),
        ("covariates", _Filler.covariates),
        ("adjust_for", _Filler.adjust_for),
        ("categorical without", _Filler.mark),
        ("label", _Filler.label),
        ("code_name", _Filler.code_name),
        ("source", _Filler.source),
        ("rules method title arm_names confirmed", _Filler.of_study),
    )
    for name in names.split()
}
