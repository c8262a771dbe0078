"""How an outcome's words and codes are counted, and which end is better."""

from functools import partial
from typing import Any

import streamlit as st

from dashboard import edits
from dashboard.views.common import plain
from dashboard.views.steps.form import Form
from dashboard.views.steps.tidying import match_labels
from och_core import Setup
from och_core.domain.labels import distinct_labels, is_number, label_key
from och_core.setup import SIDES
from och_core.suggesting import labels_in, unmatched_labels

MOST_GRADES = 7
_UNSAID: dict[str, Any] = {"better": None, "better_word": ""}


def levels(form: Form, index: int) -> dict[str, str]:
    """Show and ask how values are counted. Returns the outcome's words, lowest first, with their names on screen."""
    draft, chosen = form.draft, form.setup.outcomes[index]
    columns = {side: name for side in SIDES if (name := chosen.columns(side).column or "") in draft.table(side)}
    if len(columns) == 2:
        strays, targets = unmatched_labels(*(draft.table(side)[name] for side, name in columns.items()))
        if any(not is_number(stray) for stray in strays):
            match_labels(form, columns["cohort"], strays, targets, f"outcome-{index}")
    labels = outcome_labels(form, index)
    words = draft.outcome_words(index) if labels else []
    with st.container(horizontal=True, gap="medium"):
        if len(labels) == 2 and not chosen.yes:
            words = _counted(form, index, words or labels)
        elif labels and not chosen.yes and not all(map(is_number, labels)):
            _order(form, index, labels, words)
        if chosen.yes or 2 < len(labels) <= MOST_GRADES:
            yes_or_no(form, index, labels)
    form.say("levels", "names")
    names = {} if chosen.yes else _names(form, index, words)
    return {word: names.get(word, word) for word in words}


def _names(form: Form, index: int, codes: list[str]) -> dict[str, str]:
    usual = {"0": "No", "1": "Yes"} if sorted(codes) == ["0", "1"] else {}
    return usual | dict(form.setup.column(form.setup.outcomes[index].trial.column or "").names)


def outcome_labels(form: Form, index: int) -> list[str]:
    """The outcome's values in both files, unless they are too many to choose among."""
    columns = {side: form.setup.outcomes[index].columns(side).column for side in SIDES}
    found = [labels_in(form.draft.values(side, name, index)) for side, name in columns.items() if name]
    return list(distinct_labels(label for own in found for label in own).values()) if all(found) else []


def yes_or_no(form: Form, index: int, labels: list[str]) -> None:
    form.some_of(
        "Optional: to make it yes or no, pick all that count as yes",
        f"yes-{index}",
        {label: label for label in labels},
        form.setup.outcomes[index].yes,
        lambda setup, yes: setup.with_outcome(index, yes=yes, levels=(), type=None, bounds=None, **_UNSAID),
    )


def _counted(form: Form, index: int, pair: list[str]) -> list[str]:
    column = form.setup.outcomes[index].trial.column or ""
    names, are_bare = _names(form, index, pair), all(map(is_number, pair)) and sorted(pair) != ["0", "1"]
    asked = [issue for issue in form.about("levels", outcome=index) if "counted" in issue.text]
    form.pass_over(asked)
    form.radio(
        "Which is counted? Results are the chance of this",
        f"counted-{index}",
        {one: f"{one} ({names[one]})" if one in names else one for one in sorted(pair, key=label_key)},
        None if asked else pair[-1],
        lambda setup, one: edits.counted(setup, index, (next(other for other in pair if other != one), one)),
    )
    for code in sorted(pair) if are_bare else ():
        edit = partial(_name_code, column, code)
        form.text(f"{plain(code)} stands for", f"level-{index}-{code}", names.get(code, ""), edit, width=180)
    return pair


def _name_code(column: str, code: str, setup: Setup, name: str) -> Setup:
    return edits.code_name(setup, column, code, name)


def _order(form: Form, index: int, labels: list[str], words: list[str]) -> None:
    chosen = list(form.setup.outcomes[index].levels)
    st.multiselect(
        "Its words from lowest to highest: pick all, in order",
        list(dict.fromkeys([*labels, *chosen])),
        placeholder=" < ".join(words) or "Pick the lowest first",
        select_all=False,
        **form.bind(f"levels-{index}", chosen, lambda s, new: s.with_outcome(index, levels=new, **_UNSAID)),
    )


def direction(form: Form, index: int, words: dict[str, str]) -> None:
    """Of two words, the better one is kept as a word: it stays so whichever of them is counted."""
    chosen, names = form.setup.outcomes[index], list(words.values())
    options = {"lower": "Lower", "higher": "Higher", "neither": "Neither"}
    pair = dict(zip(("lower", "higher"), words, strict=True)) if len(words) == 2 else {}
    if pair:
        options |= {"lower": names[0], "higher": names[1]}
    elif words:
        options |= {"lower": f"Lower ({names[0]})", "higher": f"Higher ({names[-1]})"}

    def edit(setup: Setup, end: str) -> Setup:
        return setup.with_outcome(index, better=None if end in pair else end, better_word=pair.get(end, ""))

    said = label_key(chosen.better_word)
    better = next(
        (end for end, word in pair.items() if said in (label_key(word), label_key(words[word]))), chosen.better
    )
    form.pass_over(asked := form.about("direction", outcome=index))
    with st.container(key="issue-open-direction" if asked else None, width="content"):
        form.radio("Which is better for the patient?", f"better-{index}", options, None if asked else better, edit)
    # A direction that was given, and is doubted, needs its reason.
    for issue in asked if better else ():
        st.caption(plain(issue.text))
