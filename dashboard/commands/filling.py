"""The options of `och fit` as choices. What they do not mention stays as it was."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial, reduce
from types import SimpleNamespace as Options
from typing import Any, get_args

import pandas as pd

from dashboard.commands.values import further_event, listed, number, one_of, outcome_names, pair, pairs, scoped, triple
from och_core import InputError, Setup
from och_core.building.choices import Choice, Choices, filled_in
from och_core.building.naming import Files, cohort_names, with_cohort_names
from och_core.domain.labels import is_number, label_key, name_key
from och_core.domain.scale import OUTCOME_TYPES
from och_core.reading import declared
from och_core.setup import SIDES, Side
from och_core.setup.amendments import amended
from och_core.setup.parts import SCORE_IN_VISITS, Better
from och_core.setup.plain import PlainSetup

_OPTIONS = {
    **{"visit": "time", "is_change": "change", "name": "outcome_name", "further_events": "further_event"},
    **{name: f"outcome_{name}" for name in ("type", "levels", "yes")},
    **{f"{name}s": name for name in ("event_value", "competing_value")},
}
"""The option of each choice that it does not share its name with."""

Reader = Callable[[str, str], Any]


def _text(option: str, text: str) -> str:
    return text


def _bands(option: str, text: str) -> tuple[str, list[str]]:
    column, _, labels = text.partition("=")
    return column, listed([labels])


def _numbered(option: str, text: str) -> tuple[str, float]:
    return pair(option, text)[0], number(option, pair(option, text)[1])


# What a value may start with, an [O]utcome or a [F]ile; how the rest is read; and the choices that are given so.
_SCOPED: tuple[tuple[str, Reader, str], ...] = (
    ("F", _text, "also_control also_treated patient cluster weight visit before"),
    ("O", _text, "name time_point event_free competing_name"),
    ("OF", _text, "after baseline event unit start last_contact entry treatment_start exposure"),
    ("O", number, "horizon landmark"),
    ("OF", number, "follow_up_ends"),
    ("O", partial(one_of, choices=OUTCOME_TYPES), "type"),
    ("OF", lambda option, text: one_of(option, text, ("yes", "no")) == "yes", "is_change blank_is_no_event"),
    ("OF", further_event, "further_events competing_event"),
    ("OF", pair, "keep"),
    ("F", _numbered, "multiply or_more"),
    ("F", _bands, "bands"),
    ("", pair, "label"),
    ("", partial(triple, example="sex:1=Male"), "code_name"),
)


def flag(what: str) -> str:
    """The option that makes a choice."""
    return "--" + _OPTIONS.get(what, what).replace("_", "-")


def outcome_columns(setup: PlainSetup) -> list[str]:
    """The names by which options address the outcomes."""
    return [outcome.trial.column or "" for outcome in setup.outcomes]


def with_options(saved: Setup, options: Options, tables: Mapping[Side, pd.DataFrame]) -> Setup:
    """In stages, since a value can be read only once the outcomes that it may name, or their columns, are known."""
    renamed = {name_key(ours): theirs for ours, theirs in pairs("--cohort-column", options.cohort_column).items()}
    files, setup = Files(tables, cohort_names(saved) | renamed), with_cohort_names(saved, renamed)
    for stage in (_outcomes, _marks, _columns, _labels):
        setup = filled_in(setup, stage(setup, options, files), files, flag)
    return reduce(_amended, options.set or (), Setup.of(setup))


def _amended(setup: Setup, line: str) -> Setup:
    try:
        return amended(setup, line)
    except InputError as error:
        raise InputError(f"""Cannot use --set '{line}', which takes a line such as title="Pain". {error}""") from None


def _given(value: Any, side: Side | None = None) -> list[Choice]:
    return [] if value is None else [Choice(value, side=side)]


def _scoped(setup: PlainSetup, options: Options, what: str, scope: str) -> Iterator[Choice]:
    outcomes = outcome_columns(setup) if "O" in scope else ()
    return scoped(getattr(options, _OPTIONS.get(what, what)), outcomes, by_file="F" in scope)


def _outcomes(setup: PlainSetup, options: Options, files: Files) -> Choices:
    """That of --outcome, in place of the set-up's; those of --add-outcome; and any other that is marked."""
    known = [options.outcome] if options.outcome else [name for name in outcome_columns(setup) if name]
    added = list(options.add_outcome or ())
    for name in (*(options.harm or ()), *(options.trial_only or ())):
        if (known + added).count(name) > 1:
            raise InputError(f"Several outcomes are in '{name}'. Name the one that is meant by its number, as 2.")
        added += [name] * (name not in outcome_names(known + added or [""]))
    return {"outcome": _given(options.outcome or None), "add_outcome": list(map(Choice, added))}


def _marks(setup: PlainSetup, options: Options, files: Files) -> Choices:
    """With the covariates, a new one of which is shown under the label that its file declares."""
    at, names = outcome_names(outcome_columns(setup)), listed(options.covariates, files.tables["trial"].columns)
    labels = {**declared(files.tables["cohort"]).variable_labels, **declared(files.tables["trial"]).variable_labels}
    unlabelled = [name for name in names if name not in setup.covariates and not setup.column(name).label]
    return {
        "kind": [Choice("harm", at[name]) for name in options.harm or ()],
        "trial_only": [Choice(True, at[name]) for name in options.trial_only or ()],
        "covariates": _given(tuple(dict.fromkeys(names)) or None),
        "label": [Choice((name, labels[name])) for name in unlabelled if name in labels],
    }


def _columns(setup: PlainSetup, options: Options, files: Files) -> Choices:
    choices = {
        what: [one._replace(value=read(flag(what), one.value)) for one in _scoped(setup, options, what, scope)]
        for scope, read, names in _SCOPED
        for what in names.split()
    }
    for what in ("treatment", "bounds", "current_score", "title"):
        choices[what] = _given(getattr(options, what))
    for arm in ("control", "treated"):
        choices[arm] = [*_given(getattr(options, arm)), *_given(getattr(options, f"cohort_{arm}"), "cohort")]
    columns = [name for table in files.tables.values() for name in table.columns]
    for what in ("categorical", "without"):
        choices[what] = list(map(Choice, dict.fromkeys(listed(getattr(options, what), columns))))
    choices["recode"] = [
        Choice(triple("--recode", one.value, "sex:woman=F"), side=one.side or "cohort")
        for one in _scoped(setup, options, "recode", "F")
    ] + [one._replace(value=(*pair("--missing", one.value), None)) for one in _scoped(setup, options, "missing", "F")]
    names = zip(setup.arm_names, (options.control_name, options.treated_name), strict=True)
    return choices | {
        "adjust_for": _given(options.adjust_for and tuple(dict.fromkeys(listed(options.adjust_for, columns)))),
        "rules": _given(options.exclude and tuple(filter(None, options.exclude))),
        "method": _given(options.method or None),
        "confirmed": [Choice(tuple(dict.fromkeys((*setup.confirmed, *(options.confirm or ())))))],
        "source": [one for side in SIDES for one in _given(getattr(options, f"{side}_source"), side)],
        "arm_names": [Choice(tuple(known if given is None else given for known, given in names))],
    }


def _labels(setup: PlainSetup, options: Options, files: Files) -> Choices:
    """Lists of a column's labels. One that has a comma in it is not taken for a list."""
    choices: dict[str, list[Choice]] = defaultdict(list)
    for what, role in (
        ("levels", "column"),
        ("yes", "column"),
        ("event_values", "event"),
        ("competing_values", "event"),
    ):
        given: dict[tuple[int, Side | None], list[str]] = defaultdict(list)
        for one in _scoped(setup, options, what, "OF" if role == "event" else "O"):
            given[one.outcome or 0, one.side] += listed([one.value], _held(setup, files, one, role))
        for (index, side), labels in sorted(given.items(), key=lambda item: item[0][1] is not None):
            if labels and role == "event" and not setup.outcomes[index].is_time_to_event:
                raise InputError(f"{flag(what)} is about a time to an event. Give its column too, with --event.")
            choices[what] += [Choice(labels, index, side)] * bool(labels or role == "column")

    directions = {one.outcome or 0: _direction(setup, files, one) for one in _scoped(setup, options, "better", "O")}
    for index, (what, value) in directions.items():
        choices[what].append(Choice(value, index))
    first, *others = setup.outcomes
    if options.current_score and not (others or first.trial.baseline or first.cohort.baseline or first.score_name):
        choices["score_name"].append(Choice(SCORE_IN_VISITS))
    return choices


def _held(setup: PlainSetup, files: Files, choice: Choice, role: str) -> list[str]:
    outcome = setup.outcomes[choice.outcome or 0]
    return [label for side in SIDES for label in files.labels(side, getattr(outcome.columns(side), role))]


def _direction(setup: PlainSetup, files: Files, choice: Choice) -> tuple[str, str]:
    """A direction, or else one of the outcome's own words."""
    outcome, word = setup.outcomes[choice.outcome or 0], choice.value
    held = [*_held(setup, files, choice, "column"), *dict(setup.column(outcome.measure).names).values()]
    held += [recode.means for side in SIDES for recode in setup.file(side).recode if recode.means]
    if word.strip().casefold() not in get_args(Better) and label_key(word) in map(label_key, (*held, "yes", "no")):
        return "better_word", word
    words = dict.fromkeys(label for label in held if not is_number(label))
    return "better", one_of("--better", word, (*get_args(Better), *list(words)[:6]))
