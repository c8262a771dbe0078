"""Everything that is chosen about a study."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from och_core.domain.labels import label_text, name_key
from och_core.domain.profile import Profile
from och_core.domain.rules import Condition, Rule
from och_core.setup.parts import SCORE_IN_VISITS, ColumnSetup, FileSetup, OutcomeSetup, Side, several, tidy
from och_core.setup.published import PublishedTrial


@dataclass(frozen=True)
class PlainSetup:
    """How to make a study of a trial and a cohort. It holds no patient's row, and may be incomplete.

    Attributes
    ----------
    trial, cohort
        Each file's roles.
    outcomes
        One to eight outcomes.
    covariates
        The trial's columns that were known before treatment.
    columns
        Labels, names for codes and the cohort's names, for the columns that have any.
    rules
        Exclusion criteria. They narrow the trial only.
    method
        The method that the page and the command fit.
    title, arm_names, about
        Words: the study's name, those of control and treated, and a description.
    confirmed
        The answers that are no other choice, as "topic: column". Most say that it is right as it is.
    adjust_for
        The cohort's own columns that were known before treatment. The trial need not have them.
    published
        What the trial's paper reports, if there is no file of the trial.
    """

    trial: FileSetup = field(default_factory=FileSetup)
    cohort: FileSetup = field(default_factory=FileSetup)
    outcomes: tuple[OutcomeSetup, ...] = (OutcomeSetup(),)
    covariates: tuple[str, ...] = ()
    columns: tuple[ColumnSetup, ...] = ()
    rules: tuple[Rule, ...] = ()
    method: str = "robust"
    title: str = ""
    arm_names: tuple[str, str] = ("", "")
    about: str = ""
    confirmed: tuple[str, ...] = ()
    adjust_for: tuple[str, ...] = ()
    published: PublishedTrial | None = None

    def __post_init__(self) -> None:
        tidy(self, outcomes=several, columns=several, arm_names=tuple, confirmed=several)
        tidy(self, **dict.fromkeys(("covariates", "adjust_for"), lambda names: tuple(map(str, several(names)))))
        tidy(self, rules=lambda rules: tuple(Rule.parse(r) if isinstance(r, str) else r for r in several(rules)))

    @property
    def treatment(self) -> str | None:
        """The trial's treatment column."""
        return self.trial.treatment

    @property
    def outcome(self) -> str | None:
        """The trial's column of the first outcome."""
        return self.outcomes[0].trial.column

    @property
    def baseline(self) -> str | None:
        """The trial's column of the first outcome's baseline."""
        return self.outcomes[0].trial.baseline

    def used_columns(self, side: Side, outcome: int | None = None) -> list[str]:
        """The columns that one file must have, for all outcomes or for one."""
        file = self.file(side)
        names = [file.treatment, file.patient, file.visit, file.cluster, file.weight, *dict(file.keep)]
        for chosen in self.outcomes if outcome is None else [self.outcomes[outcome]]:
            columns = chosen.columns(side)
            names += [columns.column, columns.baseline, columns.event, *dict(columns.keep)]
            names += [columns.start, columns.last_contact, columns.entry, columns.treatment_start, columns.exposure]
            names += [name for further in columns.further_events for name in (further.column, further.event)]
        names += [self.name_in(side, name) for name in self.covariates]
        names += [name for rule in self.rules for name in rule.columns if side == "trial"]
        names += self.adjust_for if side == "cohort" else ()
        return [name for name in dict.fromkeys(names) if name is not None]

    @classmethod
    def from_profile(cls, profile: Profile) -> Self:
        """The covariates, rules and words of a study that was saved without its set-up. Its roles are not known."""
        labels, follow_up = profile.outcome, profile.follow_up
        has_score = profile.position(SCORE_IN_VISITS) is not None
        outcome = OutcomeSetup(
            current_score=has_score,
            score_name=SCORE_IN_VISITS if has_score else None,
            trial_only=profile.trial_only,
            horizon=follow_up.horizon if follow_up else None,
            name=follow_up.event if follow_up else labels.name,
            unit=labels.unit,
            time_point=labels.time_point,
            better=None if labels.higher_is_better is None else "higher" if labels.higher_is_better else "lower",
            kind=labels.kind,
            event_free=follow_up.event_free if follow_up else "",
        )
        return cls(
            trial=FileSetup(source=profile.trial_source),
            cohort=FileSetup(source=profile.cohort_source),
            outcomes=(outcome,),
            covariates=tuple(covariate.name for covariate in profile.covariates if covariate.name != SCORE_IN_VISITS),
            columns=tuple(
                ColumnSetup(
                    c.name, None, c.unordered or len(c.levels) > 2, c.label, tuple(zip(c.codes, c.levels, strict=False))
                )
                for c in profile.covariates
            ),
            rules=profile.rules,
            title=profile.title,
            arm_names=profile.arms,
        )

    @property
    def plain_rules(self) -> tuple[Rule, ...]:
        """The rules, with columns spelled as the covariates are, and codes in place of names that may be changed."""
        spelling = {name_key(name): name for name in self.covariates}

        def plain(condition: Condition) -> Condition:
            name = condition.column
            name = name if name in self.covariates else spelling.get(name_key(name), name)
            codes = {text.casefold(): code for code, text in self.column(name).names}
            value = codes.get(label_text(condition.value).casefold()) if isinstance(condition.value, str) else None
            return replace(condition, column=name, value=condition.value if value is None else value)

        return tuple(Rule.all_of([plain(condition) for condition in rule.conditions]) for rule in self.rules)

    def has_current_score(self, index: int) -> bool:
        """Whether both files pair this outcome with each patient's own before treatment, which can be a covariate."""
        chosen = self.outcomes[index]
        files = ((chosen.trial, self.trial), (chosen.cohort, self.cohort))
        is_paired = all(columns.baseline or (file.before and file.patient) for columns, file in files)
        return is_paired and not (chosen.is_time_to_event or chosen.trial_only)

    def file(self, side: Side) -> FileSetup:
        return self.trial if side == "trial" else self.cohort

    def column(self, name: str) -> ColumnSetup:
        return next((column for column in self.columns if column.name == name), ColumnSetup(name))

    def name_in(self, side: Side, covariate: str) -> str:
        """What one file calls a covariate."""
        return covariate if side == "trial" and self.published is None else self.column(covariate).cohort or covariate

    def with_file(self, side: Side, **changes: Any) -> Self:
        """A copy with changes to one `FileSetup`."""
        changed = replace(self.file(side), **changes)
        return replace(self, trial=changed) if side == "trial" else replace(self, cohort=changed)

    def with_outcome(self, index: int, side: Side | None = None, **changes: Any) -> Self:
        """A copy with changes to one `OutcomeSetup` or, given a side, to its `OutcomeColumns` there."""
        outcomes = list(self.outcomes)
        if side is not None:
            changes = {side: replace(getattr(outcomes[index], side), **changes)}
        outcomes[index] = replace(outcomes[index], **changes)
        return replace(self, outcomes=tuple(outcomes))

    def with_column(self, name: str, **changes: Any) -> Self:
        """A copy with changes to one `ColumnSetup`."""
        columns = {column.name: column for column in self.columns} | {name: replace(self.column(name), **changes)}
        return replace(self, columns=tuple(c for c in columns.values() if c != ColumnSetup(c.name)))

    def confirming(self, key: str) -> Self:
        """A copy with one more answer among the `confirmed`."""
        return replace(self, confirmed=tuple(dict.fromkeys((*self.confirmed, key))))

    def with_recode(self, side: Side, column: str, value: str, means: str | None) -> Self:
        """A copy in which a value of one file means another, is missing (None), or is itself again."""
        return self.with_file(side, recode=self.file(side).recoding(column, value, means).recode)
