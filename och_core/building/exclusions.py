"""Apply a set-up's rules to the trial."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from och_core.building.covariates import Variable, read_covariate
from och_core.building.sources import Source
from och_core.domain.labels import matching_columns
from och_core.domain.rules import Rule
from och_core.setup.issues import Issue, Option, Place, SetupError, ask


def read_rule_columns(trial: Source, rules: Sequence[Rule]) -> list[Variable]:
    """The columns that rules use, though they are not covariates."""
    names = dict.fromkeys(name for rule in rules for name in rule.columns if name not in trial.setup.covariates)
    try:
        return [read_covariate([trial], name) for name in names]
    except SetupError as error:
        issue = error.issue
        raise SetupError(issue.text, replace(issue.place, control="rules"), issue.options, issue.hint) from None


def about_rule_columns(cohort: Source, names: Sequence[str]) -> Iterator[Issue]:
    """Such a rule narrows the trial, but cannot say whom of the cohort it would have turned away."""
    setup = cohort.setup
    for name in names:
        place, text = (
            Place("rules", column=name),
            f"A rule uses '{name}', which is not a covariate, so it narrows the trial but cannot tell which patients "
            "it excludes. The method assumes that entry to the trial depends on the covariates alone (assumption 3).",
        )
        if not matching_columns(cohort.table, setup.name_in("cohort", name)):
            yield Issue("warning", place, f"{text} If the cohort has '{name}' under another name, add it as one.")
            continue
        added = Option(f"Add '{name}' as a covariate", replace(setup, covariates=(*setup.covariates, name)))
        as_is, hint = f"Use '{name}' for the rule alone", "Add it to covariates."
        yield from ask(setup, f"rule: {name}", place, text, added, as_is=as_is, hint=hint)
