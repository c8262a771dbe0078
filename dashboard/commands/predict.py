"""och predict"""

from pathlib import Path
from typing import Annotated

import typer

from dashboard.commands.inputs import READING_HELP, DataFile, check_output, say
from dashboard.wording.quantities import Terms
from och_core import Goal, InputError, load
from och_core.checks.reliance import checks_warning
from och_core.patient_list import results_table, to_csv
from och_core.study_file import write_atomically

PREDICT_EXAMPLES = """\b
Examples:
  och predict study.och patients.csv
  och predict study.och clinic.xlsx --at-most 5 -o results.csv
"""


def predict(
    study: Annotated[Path, typer.Argument(help="A study file.")],
    patients: Annotated[Path, typer.Argument(help="A table with a column for each covariate.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A CSV file. Without it, prints.")] = None,
    at_most: Annotated[float | None, typer.Option(help="The goal is an outcome of this or less.")] = None,
    at_least: Annotated[float | None, typer.Option(help="The goal is an outcome of this or more.")] = None,
    read: Annotated[list[str] | None, typer.Option(help=READING_HELP)] = None,
) -> None:
    """Give each patient's effect, interval, chance of a goal and eligibility."""
    if at_most is not None and at_least is not None:
        raise InputError("Give one goal: either --at-most or --at-least.")
    if output:
        check_output(output, study, patients)
    model = load(study)
    profile = model.profile
    goal = Goal.suggested(profile.scale, profile.outcome.higher_is_better)
    if at_most is not None:
        goal = Goal("at most", at_most)
    if at_least is not None:
        goal = Goal("at least", at_least)
    table = DataFile(patients, "--read", read).table(covariate.name for covariate in profile.covariates)
    content = to_csv(results_table(model, table, goal))
    say(f"Effect: {profile.arms[1]} minus {profile.arms[0]}. Goal: {Terms(profile).goal(goal)}.")
    if warning := checks_warning(model):
        say(warning[1])
    if output:
        write_atomically(output, content)
    else:
        typer.echo(content.decode("utf-8-sig").encode(), nl=False)
