"""och fit"""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from dashboard.commands.inputs import READING_HELP, DataFile, check_output, listed, pairs, say
from dashboard.wording.checks import NOT_PROOF, VERDICT_NAMES, findings
from dashboard.wording.methods import weights_in_words
from och_core import METHODS, InputError, Rule, Study, fit
from och_core.fitting import RECOMMENDED
from och_core.study.outcome import OutcomeType
from och_core.study_file import PATIENTS_WARNING, holds_patients, to_bytes, write_atomically

FIT_EXAMPLES = """\b
Examples:
  och fit trial.csv registry.xlsx -o study.och \\
      --treatment arm --control Placebo --treated Drug --covariates age,sex \\
      --outcome week_12 --baseline week_0 --exclude "age above 65" --better lower
  och fit trial.sav visits.csv -o study.och \\
      --treatment arm --control 0 --treated 1 --covariates age --outcome score \\
      --time visit --before 0 --after 12 --patient id --cohort-read age:-99=missing
"""
Texts = list[str] | None


def _help(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, show_default=False)


def fit_study(
    trial: Annotated[Path, typer.Argument(help="The randomised trial's file.")],
    cohort: Annotated[Path, typer.Argument(help="The observational cohort's file.")],
    *,
    output: Annotated[Path, _help("The study file to write.", "--output", "-o")],
    treatment: Annotated[str, _help("The column that holds the arm.")],
    control: Annotated[str, _help("The control arm's label.")],
    treated: Annotated[str, _help("The treated arm's label.")],
    covariates: Annotated[
        list[str], _help("Columns known before treatment, with commas between.", "--covariates", "--covariate")
    ],
    outcome: Annotated[str, _help("The column of the outcome after treatment.")],
    baseline: Annotated[str | None, _help("The column of the outcome before treatment.")] = None,
    time: Annotated[str | None, _help("For one row per visit: the visit column.")] = None,
    before: Annotated[str | None, _help("Its value before treatment.")] = None,
    after: Annotated[str | None, _help("Its value after treatment.")] = None,
    patient: Annotated[str | None, _help("A column that identifies patients.")] = None,
    exclude: Annotated[Texts, _help("A rule such as 'age above 65' or 'diabetes is yes'. Repeatable.")] = None,
    current_score: Annotated[bool, _help("Also use the baseline as a covariate.", "--current-score")] = False,
    categorical: Annotated[Texts, _help("Covariates whose numbers are codes.")] = None,
    cohort_column: Annotated[Texts, _help("TRIAL=COHORT, where a column's names differ. Repeatable.")] = None,
    cohort_control: Annotated[str | None, _help("The cohort's label for control, if it differs.")] = None,
    cohort_treated: Annotated[str | None, _help("The cohort's label for treated, if it differs.")] = None,
    recode: Annotated[Texts, _help("COLUMN:COHORT=TRIAL, where a category's labels differ. Repeatable.")] = None,
    outcome_type: Annotated[OutcomeType | None, _help("Overrides the detected type.")] = None,
    outcome_levels: Annotated[Texts, _help("An outcome's words, lowest first, with commas between.")] = None,
    bounds: Annotated[tuple[float, float] | None, _help("The lowest and highest possible outcome.")] = None,
    better: Annotated[Literal["lower", "higher"] | None, _help("Which direction is better.")] = None,
    outcome_name: Annotated[str | None, _help("The outcome's name on screen.")] = None,
    unit: Annotated[str, _help("The outcome's unit.")] = "",
    time_point: Annotated[str, _help("When the outcome is measured, such as '12 weeks'.")] = "",
    control_name: Annotated[str, _help("The control's name on screen.")] = "",
    treated_name: Annotated[str, _help("The treatment's name on screen.")] = "",
    label: Annotated[Texts, _help("COLUMN=NAME: a covariate's name on screen. Repeatable.")] = None,
    title: Annotated[str, _help("The study's title.")] = "",
    trial_source: Annotated[str, _help("Where the trial comes from, for the handout.")] = "",
    cohort_source: Annotated[str, _help("Where the cohort comes from, for the handout.")] = "",
    method: Annotated[str, _help(f"One of {', '.join(METHODS)}. The first is recommended.")] = RECOMMENDED,
    trial_read: Annotated[Texts, _help(READING_HELP)] = None,
    cohort_read: Annotated[Texts, _help("The same, for the cohort's file.")] = None,
) -> None:
    """Fit a study, check it, and write a study file for the dashboard."""
    check_output(output, trial, cohort)
    rules, renamed = [Rule.parse(text) for text in exclude or ()], pairs("--cohort-column", cohort_column)
    files = DataFile(trial, "--trial-read", trial_read), DataFile(cohort, "--cohort-read", cohort_read)
    covariates = listed(covariates, files[0].columns)
    used = [*filter(None, (treatment, outcome, baseline, time, patient)), *covariates]
    study = Study(
        files[0].table([*used, *(rule.column for rule in rules)]),
        files[1].table(renamed.get(name, name) for name in used),
        treatment=treatment,
        control=control,
        treated=treated,
        covariates=covariates,
        outcome=outcome,
        baseline=baseline,
        time=time,
        before=before,
        after=after,
        patient=patient,
        rules=rules,
        current_score=current_score,
        categorical=listed(categorical, covariates),
        cohort_columns=renamed,
        cohort_arms=(cohort_control or control, cohort_treated or treated),
        recode=_recodings(recode),
        outcome_type=outcome_type,
        outcome_levels=listed(outcome_levels) or None,
        bounds=bounds,
        outcome_name=outcome_name,
        unit=unit,
        time_point=time_point,
        higher_is_better=None if better is None else better == "higher",
        arm_names=(control_name, treated_name),
        labels=files[1].labels | files[0].labels | pairs("--label", label),
        title=title,
        trial_source=trial_source,
        cohort_source=cohort_source,
    )
    for note in study.notes:
        say(note)
    model = fit(study, method, progress=lambda done, step: say(f"[{done:4.0%}] {step}"))

    for name, flow in (("Trial", study.profile.trial_flow), ("Cohort", study.profile.cohort_flow)):
        typer.echo(f"{name}: {sum(flow.analysed):,} of {flow.in_file:,} patients analysed.")
    typer.echo("\n".join(weights_in_words(model)))
    for finding in findings(model):
        advice = "" if finding.tone == "passed" else f" {finding.advice}"
        say(f"{VERDICT_NAMES[finding.tone]}: {finding.question} {finding.verdict}{advice}", is_result=True)
    typer.echo(NOT_PROOF)
    for warning in [*model.warnings, *[PATIENTS_WARNING] * holds_patients(model)]:
        say(f"Warning: {warning}")
    write_atomically(output, to_bytes(model))
    typer.echo(f"Wrote {output} (fingerprint {model.fingerprint}). Open it with: och dashboard {output}")


def _recodings(texts: Texts) -> dict[str, dict[str, str]]:
    recodings: dict[str, dict[str, str]] = {}
    for key, new in pairs("--recode", texts).items():
        column, colon, old = key.partition(":")
        if not colon:
            raise InputError(f"--recode takes COLUMN:COHORT=TRIAL, such as sex:woman=F, not '{key}={new}'.")
        recodings.setdefault(column, {})[old] = new
    return recodings
