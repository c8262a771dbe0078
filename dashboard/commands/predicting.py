"""The work of `och predict`."""

import warnings
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Literal

import typer

from dashboard.commands.filling import outcome_columns
from dashboard.commands.inputs import ambiguity, check_output, read, reading_setup
from dashboard.commands.terminal import progress_bar, say
from dashboard.commands.values import number, scoped
from dashboard.wording.quantities import Terms
from och_core import Goal, InputError, Model, combine, load
from och_core.checks.reliance import checks_warning
from och_core.domain.labels import label_key
from och_core.model import OUTDATED
from och_core.patient_list import column_prefixes, goals_for, results_table, to_csv
from och_core.reading import open_questions
from och_core.writing import write_atomically

GoalTexts = Mapping[Literal["at most", "at least"], list[str]]
_LONG_LIST = 1_000


def run(
    study: Path,
    patients: Path,
    output: Path | None,
    goal_texts: GoalTexts,
    time: float | None,
    settings: list[str] | None,
) -> None:
    if output:
        check_output(output, study, patients)
    model = load(study)
    goals = goals_for(model, _goals(model, goal_texts))
    model = model if time is None else _at_time(model, time)
    table = read(patients, reading_setup("--read", settings)).table
    if doubts := ambiguity(patients, "--read", open_questions(table, model.sliders.columns_in_doubt(table))):
        raise InputError("\n".join(doubts))

    bar = progress_bar(f"{len(table):,} patients") if len(table) >= _LONG_LIST else nullcontext()
    with bar as progress, warnings.catch_warnings(record=True) as caught:
        content = to_csv(results_table(model, table, goals, progress=progress))
    if output:
        write_atomically(output, content)
    else:
        typer.echo(content.decode("utf-8-sig").encode(), nl=False)

    say(f"Effect: {model.profile.arms[1]} minus {model.profile.arms[0]}.")
    for prefix, outcome, goal in zip(column_prefixes(model), model.outcomes, goals, strict=True):
        warning = checks_warning(outcome)
        say(f"{prefix}Goal: {Terms(outcome.profile).goal(goal)}. {warning[1] if warning else ''}".rstrip())
    for text in dict.fromkeys([*(str(warning.message) for warning in caught), *[OUTDATED] * model.is_outdated]):
        say(f"Warning: {text}")


def _at_time(model: Model, time: float) -> Model:
    if not any(outcome.profile.follow_up for outcome in model.outcomes):
        raise InputError("--at-time is for a time to an event, and this study has none. Leave it out.")
    return combine([outcome.at_time(time) if outcome.profile.follow_up else outcome for outcome in model.outcomes])


def _goals(model: Model, texts: GoalTexts) -> list[Goal | None]:
    goals: list[Goal | None] = [None] * len(model.outcomes)
    names = [outcome.profile.outcome.name for outcome in model.outcomes]
    for direction, values in texts.items():
        for value in scoped(values, names):
            if value.outcome is None and model.setup is not None:
                (value,) = scoped([value.value], outcome_columns(model.setup))
            index = value.outcome or 0
            if (known := goals[index]) is not None and known.direction != direction:
                raise InputError("Give one goal for an outcome: either --at-most or --at-least.")
            goals[index] = Goal(
                direction, _value(model.outcomes[index], f"--{direction.replace(' ', '-')}", value.value)
            )
    return goals


def _value(model: Model, option: str, text: str) -> float:
    """A number, or the word for one of the outcome's levels."""
    scale = model.profile.scale
    worded = {label_key(name): level for name, level in zip(scale.level_names, scale.levels, strict=False)}
    return worded[label_key(text)] if text[:1].isalpha() and label_key(text) in worded else number(option, text)
