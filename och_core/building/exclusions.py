"""Apply a set-up's rules to the trial."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from och_core.building.covariates import Variable, read_covariate
from och_core.building.sources import Source
from och_core.domain.rules import Rule
from och_core.setup.issues import Issue, Option, Place, SetupError
from och_core.setup.plain import PlainSetup


def read_rule_columns(trial: Source, rules: Sequence[Rule]) -> list[Variable]:
    """The columns that rules use, though they are not covariates."""
    names = dict.fromkeys(name for rule in rules for name in rule.columns if name not in trial.setup.covariates)
    try:
        return [read_covariate([trial], name) for name in names]
    except SetupError as error:
        raise SetupError(str(error), replace(error.issue.place, control="rules")) from None


def about_rule_columns(setup: PlainSetup, names: Sequence[str]) -> Iterator[Issue]:
    for name in names:
        text = (
            f"A rule uses '{name}', which is not a covariate. The method assumes that entry to the trial depends "
            f"on the covariates alone (assumption 3), so add '{name}' as a covariate."
        )
        added = Option(f"Add '{name}' as a covariate", replace(setup, covariates=(*setup.covariates, name)))
        yield Issue("warning", Place("rules", column=name), text, (added,))
