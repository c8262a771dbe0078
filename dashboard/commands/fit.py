"""The options of `och fit`. Its help must answer at once, so the work is imported only when it runs."""

from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Any, get_type_hints

import typer

READING_HELP = "KEY=VALUE: sheet, encoding, delimiter, decimal, header_row, or the answer to a question."
FIT_EXAMPLES = """\b
Examples:
  och fit trial.csv registry.xlsx -o study.och \\
      --treatment arm --control Placebo --treated Drug --covariates age,sex \\
      --outcome week_12 --baseline week_0 --exclude "age above 65" --better lower
  och fit trial.sav visits.csv -o study.och \\
      --treatment arm --control 0 --treated 1 --covariates age --outcome score \\
      --time visit --before 0 --after 12 --patient id --cohort-read age:-99=missing
  och fit trial.csv registry.csv -o study.och --save-setup setup.toml \\
      --treatment arm --control Placebo --treated Drug --covariates age \\
      --outcome days --event died --horizon 1826 --harm nausea --better nausea:lower
  och fit trial.csv next_quarter.csv -o study.och --setup setup.toml
  och fit registry.csv -o study.och --setup from_paper.toml
"""
Texts = list[str] | None


def _help(text: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False)


def fit_study(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="[TRIAL] COHORT",
            help="The randomised trial's file, unless the set-up holds its paper; and the observational cohort's.",
        ),
    ],
    *,
    output: Annotated[
        Path | None, _help("The study file to write. Without it, fits nothing.", "FILE", "--output", "-o")
    ] = None,
    setup: Annotated[Path | None, _help("A saved set-up or a study file. Other options change it.", "FILE")] = None,
    save_setup: Annotated[Path | None, _help("Also write the set-up, as TOML.", "FILE")] = None,
    strict: Annotated[bool, _help("Fit nothing while a question is open.", None, "--strict")] = False,
    treatment: Annotated[str | None, _help("The column that holds the arm.", "COLUMN")] = None,
    control: Annotated[str | None, _help("The control arm.", "LABEL")] = None,
    treated: Annotated[str | None, _help("The treated arm.", "LABEL")] = None,
    also_control: Annotated[Texts, _help("Another arm to pool with the control. [F]", "LABEL")] = None,
    also_treated: Annotated[Texts, _help("Another arm to pool with the treated. [F]", "LABEL")] = None,
    covariates: Annotated[
        Texts, _help("Columns known before treatment, with commas between.", "COLUMNS", "--covariates", "--covariate")
    ] = None,
    adjust_for: Annotated[Texts, _help("The cohort's own columns, known before treatment.", "COLUMNS")] = None,
    without: Annotated[Texts, _help("Covariates, or columns to adjust for, to leave out after all.", "COLUMNS")] = None,
    outcome: Annotated[str | None, _help("The outcome after treatment.", "COLUMN")] = None,
    add_outcome: Annotated[Texts, _help("A further outcome.", "COLUMN")] = None,
    harm: Annotated[Texts, _help("An outcome that is a harm.", "COLUMN")] = None,
    trial_only: Annotated[Texts, _help("An outcome that only the trial recorded.", "COLUMN")] = None,
    baseline: Annotated[Texts, _help("The outcome before treatment. [OF]", "COLUMN")] = None,
    current_score: Annotated[bool | None, _help("Also use each baseline as a covariate.")] = None,
    change: Annotated[Texts, _help("Whether the outcome is a change from baseline. [OF]", "yes|no")] = None,
    outcome_type: Annotated[Texts, _help("continuous, ordinal or binary, if not as detected. [O]", "TYPE")] = None,
    outcome_levels: Annotated[Texts, _help("Its words, lowest first, with commas between. [O]", "LABELS")] = None,
    outcome_yes: Annotated[Texts, _help("Make it yes for these values, and else no. [O]", "LABELS")] = None,
    bounds: Annotated[
        tuple[float, float] | None, _help("The lowest and highest possible first outcome.", "LOW HIGH")
    ] = None,
    event: Annotated[
        Texts, _help("For a time to an event: the column that says if it happened. [OF]", "COLUMN")
    ] = None,
    event_value: Annotated[Texts, _help("Its values that mean the event, with commas between. [OF]", "LABELS")] = None,
    horizon: Annotated[Texts, _help("How far to look, in the trial's unit of time. [O]", "TIME")] = None,
    competing_value: Annotated[Texts, _help("Its values that mean a competing event. [OF]", "LABELS")] = None,
    further_event: Annotated[
        Texts, _help("Another event that counts if it comes first. [OF]", "TIME:EVENT[=LABELS]")
    ] = None,
    competing_event: Annotated[
        Texts, _help("The same, for one that rules the outcome out. [OF]", "TIME:EVENT[=LABELS]")
    ] = None,
    blank_is_no_event: Annotated[Texts, _help("Whether a blank event means none, or unknown. [OF]", "yes|no")] = None,
    start: Annotated[Texts, _help("The date that time counts from, if the outcome is a date. [OF]", "COLUMN")] = None,
    last_contact: Annotated[Texts, _help("When follow-up ended, where the outcome is blank. [OF]", "COLUMN")] = None,
    follow_up_ends: Annotated[Texts, _help("The same, as one time for everyone. [OF]", "TIME")] = None,
    entry: Annotated[Texts, _help("When each row came under observation. [OF]", "COLUMN")] = None,
    treatment_start: Annotated[Texts, _help("When treatment began, if after time zero. [OF]", "COLUMN")] = None,
    landmark: Annotated[Texts, _help("Count only those still at risk then, as treated by then. [O]", "TIME")] = None,
    exposure: Annotated[Texts, _help("The time at risk over which the outcome counts events. [OF]", "COLUMN")] = None,
    time: Annotated[Texts, _help("For one row per visit: the visit column. [F]", "COLUMN")] = None,
    before: Annotated[Texts, _help("Its value before treatment. [F]", "LABEL")] = None,
    after: Annotated[Texts, _help("Its value after treatment. [OF]", "LABEL")] = None,
    patient: Annotated[Texts, _help("A column that identifies patients. [F]", "COLUMN")] = None,
    cluster: Annotated[Texts, _help("Groups whose patients are not independent, as practices. [F]", "COLUMN")] = None,
    weight: Annotated[Texts, _help("How many patients each row stands for. [F]", "COLUMN")] = None,
    exclude: Annotated[Texts, _help("Such as 'age above 65' or 'age above 60 and diabetes is yes'.", "RULE")] = None,
    keep: Annotated[Texts, _help("Use only rows with this value. [OF]", "COLUMN=VALUE")] = None,
    missing: Annotated[Texts, _help("Read this value as missing. [F]", "COLUMN=VALUE")] = None,
    multiply: Annotated[Texts, _help("Convert a column's unit. [F]", "COLUMN=FACTOR")] = None,
    recode: Annotated[Texts, _help("Read a label of the cohort as another. [F]", "COLUMN:OLD=NEW")] = None,
    or_more: Annotated[Texts, _help("This number stands for all above it, as in age=90. [F]", "COLUMN=NUMBER")] = None,
    bands: Annotated[Texts, _help("Cut numbers into the other file's bands. [F]", "COLUMN[=LABELS]")] = None,
    categorical: Annotated[Texts, _help("Covariates whose numbers are codes.", "COLUMNS")] = None,
    cohort_column: Annotated[Texts, _help("The cohort's name for a column.", "TRIAL=COHORT")] = None,
    cohort_control: Annotated[str | None, _help("The cohort's control arm, if its label differs.", "LABEL")] = None,
    cohort_treated: Annotated[str | None, _help("The cohort's treated arm, if its label differs.", "LABEL")] = None,
    better: Annotated[Texts, _help("Lower, higher or neither; or the outcome's better word. [O]", "WAY|WORD")] = None,
    outcome_name: Annotated[Texts, _help("The outcome's, or the event's, name on screen. [O]", "TEXT")] = None,
    unit: Annotated[Texts, _help("The outcome's unit; for a time, days, weeks, months or years. [OF]", "TEXT")] = None,
    time_point: Annotated[Texts, _help("When the outcome is measured, such as '12 weeks'. [O]", "TEXT")] = None,
    event_free: Annotated[Texts, _help("Words for no event, such as 'alive and well'. [O]", "TEXT")] = None,
    competing_name: Annotated[Texts, _help("The competing event's name on screen. [O]", "TEXT")] = None,
    control_name: Annotated[str | None, _help("The control's name on screen.", "TEXT")] = None,
    treated_name: Annotated[str | None, _help("The treatment's name on screen.", "TEXT")] = None,
    label: Annotated[Texts, _help("A covariate's name on screen.", "COLUMN=NAME")] = None,
    code_name: Annotated[Texts, _help("What a code stands for, such as sex:1=Male.", "COLUMN:CODE=NAME")] = None,
    title: Annotated[str | None, _help("The study's title.", "TEXT")] = None,
    trial_source: Annotated[str | None, _help("Where the trial comes from, for the handout.", "TEXT")] = None,
    cohort_source: Annotated[str | None, _help("Where the cohort comes from, for the handout.", "TEXT")] = None,
    method: Annotated[str | None, _help("robust (recommended), or one of the paper's, such as och2.", "NAME")] = None,
    trial_read: Annotated[Texts, _help(f"How to read the trial's file. {READING_HELP}", "KEY=VALUE")] = None,
    cohort_read: Annotated[Texts, _help("The same, for the cohort's file.", "KEY=VALUE")] = None,
    confirm: Annotated[Texts, _help("Answer a question with 'it is right as it is'.", "QUESTION")] = None,
    set: Annotated[
        Texts, _help("Any key of a set-up file, last of all: outcomes.2.bounds=[0,10].", "KEY=VALUE")
    ] = None,
) -> None:
    """Fit a study, check it, and write a study file for the dashboard.

    Give only the two files to see what is needed, with the likely answers.

    Columns go by the trial's names. Most options can be repeated. A value marked [O] may start with one of several
    outcomes, as in --better nausea:lower; otherwise it is about the first. One marked [F] may then name one file,
    as in --multiply cohort:weight=0.454.
    """
    options = SimpleNamespace(**locals())
    from dashboard.commands.running_fit import run

    options.repeatable = {name for name, kind in get_type_hints(fit_study).items() if kind == Texts}
    run(options)
