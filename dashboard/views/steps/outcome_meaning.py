"""What one outcome's values mean, and how to speak of it."""

from functools import partial
from typing import Any

import streamlit as st

from dashboard import edits
from dashboard.views.common import plain
from dashboard.views.steps.form import Form
from dashboard.views.steps.tidying import any_column, convert_unit, keep_rows, match_labels, missing_values
from och_core import Setup
from och_core.domain.follow_up import NOT_MODELLED
from och_core.domain.labels import distinct_labels, is_number, label_key
from och_core.domain.profile import Profile
from och_core.domain.scale import OUTCOME_TYPES
from och_core.setup import SIDES, Side
from och_core.suggesting import labels_in, unmatched_labels

_MOST_GRADES = 7
_KINDS = {"benefit": "A benefit", "harm": "A harm (side effect)"}
_EVENTS = {"higher": "Unwanted: later is better", "lower": "Wanted: sooner is better"}
_SCORES = {False: "The score itself", True: "A change from baseline"}


def show(form: Form, index: int) -> None:
    chosen = form.setup.outcomes[index]

    def word(label: str, name: str, example: str) -> None:
        form.text(label, f"{name}-{index}", getattr(chosen, name), _setter(index, name), placeholder=example)

    ends = (
        [] if chosen.is_time_to_event else _levels(form, index) if form.draft.has_files else _fitted_ends(form, index)
    )
    first, second, third = st.columns([3, 3, 2], gap="xsmall")
    with first:
        if chosen.is_time_to_event:
            word("The event, in words", "name", "such as recurrence or death")
        else:
            word("Outcome's name, as patients will read it", "name", chosen.measure or "such as pain score")
    with second:
        if chosen.is_time_to_event:
            word("Without it, people are…", "event_free", "such as alive and free of recurrence")
        else:
            word("Time point", "time_point", "such as 12 weeks")
    with third:
        if chosen.is_time_to_event:
            _horizon(form, index)
        elif not ends:
            word("Unit", "unit", "such as mmHg")
    form.say("horizon")
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        if chosen.is_time_to_event:
            form.pass_over(asked := form.about("direction"))
            better = chosen.better or (None if asked else "higher")
            form.radio("The event is", f"better-{index}", _EVENTS, better, _setter(index, "better"))
        else:
            _direction(form, index, ends)
        form.radio("This outcome is", f"kind-{index}", _KINDS, chosen.kind, _setter(index, "kind"))
        if form.draft.has_files:
            with st.popover("More", key=f"more-{index}", help="Missing values, its own rows, units, type and range"):
                _more(form, index)
    if chosen.is_time_to_event:
        st.caption(NOT_MODELLED)


def _setter(index: int, name: str) -> Any:
    return lambda setup, value: setup.with_outcome(index, **{name: value})


def _profile(form: Form, index: int) -> Profile | None:
    if form.draft.has_files:
        study = form.draft.review.study
        return (study, *study.others)[index].profile if study else None
    return fitted.model.outcomes[index].profile if (fitted := form.workspace.current) else None


def _fitted_ends(form: Form, index: int) -> list[str]:
    profile = _profile(form, index)
    names = list(profile.scale.level_names) if profile else []
    return [] if all(map(is_number, names)) else names


def _levels(form: Form, index: int) -> list[str]:
    """Show and ask how words and codes are counted. Returns the outcome's words, lowest first, if it has any."""
    draft, chosen = form.draft, form.setup.outcomes[index]
    columns = {side: name for side in SIDES if (name := chosen.columns(side).column or "") in draft.table(side)}
    if len(columns) == 2:
        strays, targets = unmatched_labels(*(draft.table(side)[name] for side, name in columns.items()))
        if any(not is_number(stray) for stray in strays):
            match_labels(form, columns["cohort"], strays, targets, f"outcome-{index}")
    labels = _labels(form, index)
    words = draft.outcome_words(index) if labels else []
    with st.container(horizontal=True, gap="medium"):
        if len(labels) == 2 and not chosen.yes:
            words = _counted(form, index, words or labels)
        elif labels and not chosen.yes and not all(map(is_number, labels)):
            _order(form, index, labels, words)
        if chosen.yes or 2 < len(labels) <= _MOST_GRADES:
            _yes(form, index, labels)
    form.say("levels", "names")
    return words


def _labels(form: Form, index: int) -> list[str]:
    """The outcome's values in both files, unless they are too many to choose among."""
    columns = {side: form.setup.outcomes[index].columns(side).column for side in SIDES}
    found = [labels_in(form.draft.values(side, name, index)) for side, name in columns.items() if name]
    return list(distinct_labels(label for own in found for label in own).values()) if all(found) else []


def _yes(form: Form, index: int, labels: list[str]) -> None:
    form.some_of(
        "Optional: to make it yes or no, pick all that count as yes",
        f"yes-{index}",
        {label: label for label in labels},
        form.setup.outcomes[index].yes,
        lambda setup, yes: setup.with_outcome(index, yes=yes, levels=(), type=None, bounds=None, better=None),
    )


def _counted(form: Form, index: int, pair: list[str]) -> list[str]:
    column = form.setup.outcomes[index].trial.column or ""
    is_coded = all(map(is_number, pair))
    usual = {"0": "No", "1": "Yes"} if is_coded and sorted(pair) == ["0", "1"] else {}
    names = usual | dict(form.setup.column(column).names)
    asked = [issue for issue in form.about("levels", outcome=index) if "counted" in issue.text]
    form.pass_over(asked)
    form.radio(
        "Which is counted? Results are the chance of this",
        f"counted-{index}",
        {one: f"{one} ({names[one]})" if one in names else one for one in sorted(pair, key=label_key)},
        None if asked else pair[-1],
        lambda setup, one: edits.counted(setup, index, (next(other for other in pair if other != one), one)),
    )
    for code in sorted(pair) if is_coded and not usual else ():
        edit = partial(_name_code, column, code)
        form.text(f"{plain(code)} stands for", f"level-{index}-{code}", names.get(code, ""), edit, width=180)
    return [names.get(one, one) for one in pair]


def _name_code(column: str, code: str, setup: Setup, name: str) -> Setup:
    return edits.code_name(setup, column, code, name)


def _order(form: Form, index: int, labels: list[str], words: list[str]) -> None:
    chosen = list(form.setup.outcomes[index].levels)
    st.multiselect(
        "Its words from lowest to highest: pick all, in order",
        list(dict.fromkeys([*labels, *chosen])),
        placeholder=" < ".join(words) or "Pick the lowest first",
        select_all=False,
        **form.bind(f"levels-{index}", chosen, lambda s, new: s.with_outcome(index, levels=tuple(new), better=None)),
    )


def _direction(form: Form, index: int, words: list[str]) -> None:
    options = {"lower": "Lower", "higher": "Higher", "neither": "Neither"}
    if len(words) == 2:
        options |= {"lower": words[0], "higher": words[1]}
    elif words:
        options |= {"lower": f"Lower ({words[0]})", "higher": f"Higher ({words[-1]})"}
    is_open = bool(asked := form.about("direction"))
    form.pass_over(asked)
    with st.container(key="issue-open-direction" if is_open else None, width="content"):
        better = form.setup.outcomes[index].better
        form.radio("Which is better for the patient?", f"better-{index}", options, better, _setter(index, "better"))


def _horizon(form: Form, index: int) -> None:
    chosen, profile = form.setup.outcomes[index], _profile(form, index)
    follow_up = profile.follow_up if profile else None
    unit = chosen.trial.time_unit or (follow_up.unit if follow_up else "")
    form.number(
        f"How far to look{f', in {unit}' if unit else ''}",
        f"horizon-{index}",
        chosen.horizon,
        _setter(index, "horizon"),
        placeholder=f"{follow_up.horizon:g} ({follow_up.say(follow_up.horizon)})" if follow_up else "Suggested for you",
        help="The horizon. Left blank, it is a round time that both files' follow-up supports.",
        disabled=not form.draft.has_files,
    )


def _more(form: Form, index: int) -> None:
    chosen = form.setup.outcomes[index]
    sides = [side for side in form.workspace.sides if chosen.columns(side).column in form.draft.table(side)]
    for cell, side in zip(st.columns(2), sides, strict=False):
        with cell:
            _more_of_file(form, index, side)
    if chosen.is_time_to_event:
        return
    if not chosen.yes and len(labels := _labels(form, index)) > _MOST_GRADES:
        _yes(form, index, labels)
    kind, *cells = st.columns(3)
    with kind:
        types = {name: name for name in OUTCOME_TYPES}
        form.one_of(
            "Outcome type", f"type-{index}", types, chosen.type, _setter(index, "type"), placeholder="Detect it"
        )
    ends = form.workspace.editing.bounds.get(index) or chosen.bounds or (None, None)

    def bound(end: int, setup: Setup, value: float | None) -> Setup:
        low, high = (value if at == end else old for at, old in enumerate(ends))
        is_half = (low is None) != (high is None)
        form.workspace.editing.bounds = {index: (low, high)} if is_half else {}
        return setup.with_outcome(index, bounds=None if low is None or high is None else (low, high))

    for end, (cell, label) in enumerate(zip(cells, ("Lowest possible", "Highest possible"), strict=True)):
        with cell:
            form.number(label, f"bound-{index}-{end}", ends[end], partial(bound, end))
    if ends.count(None) == 1:
        st.caption("Give the other end too. Until then, neither is used.")


def _more_of_file(form: Form, index: int, side: Side) -> None:
    chosen = form.setup.outcomes[index]
    columns, key = chosen.columns(side), f"outcome-{index}"
    missing_values(form, side, columns.column or "", key)
    if not chosen.is_time_to_event:
        convert_unit(form, side, columns.column or "", key)
        form.one_of(
            f"The {side}'s column holds",
            f"{side}-change-{index}",
            _SCORES,
            columns.is_change,
            lambda setup, is_change: edits.in_both(setup, index, side, is_change=is_change),
            placeholder="Judge by its values",
        )
    label, first = f"{side.capitalize()}: column that picks this outcome's rows", next(iter(dict(columns.keep)), None)
    if column := any_column(form, side, label, f"{side}-rows-{index}", first):
        keep_rows(form, side, column, index)
