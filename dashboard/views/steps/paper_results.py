"""Each outcome's result in the paper's form: the arms' figures, an estimate, and what they mean in words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import streamlit as st

from dashboard import edits
from dashboard.views.common import plain
from dashboard.views.steps.form import Edit, Form
from dashboard.views.steps.paper_cells import Change, arm_cells, arm_headings, arms_of, cell, paper_of, row, unseen
from dashboard.wording.paper import result_in_words
from och_core import Result, Setup
from och_core.limits import MAX_OUTCOMES
from och_core.setup import OutcomeColumns, OutcomeSetup
from och_core.setup.mirroring import result_name
from och_core.setup.published import BLANK, Brackets

Kind = Literal["score", "yes/no", "time", "paper only"]


@dataclass(frozen=True)
class _Way:
    """One way to report a result: a field of `Result`, and the kinds of outcome that take it."""

    label: str
    field: str
    example: str
    kinds: tuple[Kind, ...]
    brackets: Brackets | None = None


_SCORES: tuple[Kind, ...] = ("score", "paper only")
_RISKS: tuple[Kind, ...] = ("yes/no", "time", "paper only")
_OF_ARMS = (
    _Way("Patients who had it", "events", "312 (52%)", _RISKS),
    _Way("Percentage who had it", "percentages", "52%", _RISKS),
    _Way("Percentage free of it", "event_free", "61% (55–67)", ("time",)),
    _Way("Median time (interval)", "medians", "14.2 months (11.0–17.5)", ("time",)),
    _Way("Mean (SD)", "means", "12.9 (6.1)", _SCORES),
    _Way("Mean (standard error)", "means", "12.9 (0.5)", _SCORES, "standard error"),
    _Way("Mean (interval)", "means", "12.9 (11.9 to 13.9)", _SCORES, "interval"),
    _Way("Median (quartiles)", "medians", "12 (8–17)", _SCORES),
    _Way("Median (range)", "medians", "12 (1–34)", _SCORES, "range"),
    _Way("Median (interval)", "medians", "12 (11 to 14)", _SCORES, "interval"),
    _Way("Geometric mean (interval)", "geometric_means", "12.3 (10.1 to 14.9)", _SCORES),
    _Way("Events per time", "rates", "4.2", ("score", "time")),
)
_ESTIMATES = (
    _Way("Hazard ratio", "hazard_ratio", "0.75 (0.64–0.89)", ("time",)),
    _Way("Risk ratio", "risk_ratio", "0.75 (0.64–0.89)", _RISKS),
    _Way("Odds ratio", "odds_ratio", "0.75 (0.64–0.89)", _RISKS),
    _Way("Difference", "difference", "−3.0 (95% CI −4.2 to −1.8)", ("score", *_RISKS)),
    _Way("Ratio of rates or means", "rate_ratio", "0.75 (0.64–0.89)", ("score", "time")),
)
_SCALES = {"cohort": "As the cohort's", "score": "The scores", "change": "Changes from baseline"}


def show(form: Form) -> None:
    study = form.draft.review.study
    profiles = [each.profile for each in (study, *study.others)] if study else []
    for index, outcome in enumerate(form.setup.outcomes):
        if outcome.measure:
            with st.container(border=True, gap="xsmall"):
                _Block(form, index, result_name(form.setup.outcomes, index)).show()
                if profiles and not form.about("paper", outcome=index):
                    st.info(plain(result_in_words(profiles[index])))
    if len(form.setup.outcomes) < MAX_OUTCOMES:
        label, key = "Add a side effect that only the paper reports", f"add-{len(form.setup.outcomes)}"
        with row(label, cells=1)[1][0]:
            cell(form, label, key, "", _with_harm, placeholder="Its name, as Nausea. Then press Enter")


def _with_harm(setup: Setup, name: str) -> Setup:
    harm = OutcomeSetup(OutcomeColumns(name.strip()), trial_only=True, better="lower", kind="harm")
    return replace(setup, outcomes=(*setup.outcomes, harm)) if name.strip() else setup


@dataclass(frozen=True)
class _Block:
    form: Form
    index: int
    name: str

    @property
    def outcome(self) -> OutcomeSetup:
        return self.form.setup.outcomes[self.index]

    @property
    def result(self) -> Result:
        return paper_of(self.form.setup).result(self.name)

    @property
    def title(self) -> str:
        return self.outcome.name or self.name

    def kind(self) -> Kind:
        outcome = self.outcome
        if outcome.trial_only or outcome.is_time_to_event:
            return "paper only" if outcome.trial_only else "time"
        values = self.form.draft.values("cohort", outcome.cohort.column, self.index)
        return "yes/no" if outcome.yes or (values.nunique() == 2 and outcome.type in (None, "binary")) else "score"

    def show(self) -> None:
        form, kind = self.form, self.kind()
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(f"**{plain(self.title)}**", width="stretch")
            self._more(kind)
            if self.outcome.trial_only:
                form.button("Remove", f"paper-remove-{self.name}", partial(edits.removed_outcome, index=self.index))
        arm_headings(form)
        for way, cells in self._rows("arms", _OF_ARMS, kind, self.result.arm_forms, cells=2):
            self._pair(cells, self.title, way.field, way.example)
        for field, label in (("sds", "SD"), ("standard_errors", "Standard error")):
            if any(getattr(self.result, field)):
                self._pair(row(label)[1], f"{self.title}, {label}", field, "")
        form.say("paper", outcome=self.index, column="arms")
        if kind != "paper only" or self.result.estimate_forms:
            for way, cells in self._rows("estimate", _ESTIMATES, kind, self.result.estimate_forms, cells=1):
                self._text(cells[0], way.label.lower(), way.field, f"{self._against()}, as {way.example}")
            form.say("paper", outcome=self.index, column="estimate")
        if kind != "paper only":
            label, example = ("Follow-up", "5 years") if kind == "time" else ("Measured at", "12 weeks")
            self._text(row(label, cells=1)[1][0], label.lower(), "time", f"as {example}")
        form.say("paper", outcome=self.index)

    def _against(self) -> str:
        return " against ".join(arms_of(self.form.setup)[:: 1 if self.result.control_first else -1])

    def _with(self, setup: Setup, **changes: Any) -> Setup:
        return replace(setup, published=paper_of(setup).with_result(self.name, **changes))

    def _setting(self, field: str) -> Edit:
        return lambda setup, value: self._with(setup, **{field: value})

    def _text(self, place: Any, label: str, field: str, example: str) -> None:
        text, key = getattr(self.result, field), f"{self.name}-{field}"
        with place:
            cell(self.form, f"{self.title}: {label}", key, text, self._setting(field), placeholder=example)

    def _pair(self, places: Sequence[Any], label: str, field: str, example: str) -> None:
        def edit(setup: Setup, change: Change) -> Setup:
            return self._with(setup, **{field: change(getattr(paper_of(setup).result(self.name), field))})

        arm_cells(self.form, places, label, f"{self.name}-{field}", getattr(self.result, field), edit, example)

    def _rows(
        self, part: str, ways: Sequence[_Way], kind: Kind, filled: Sequence[str], cells: int
    ) -> list[tuple[_Way, list[Any]]]:
        """A row for each field that is filled, or one to fill. Choosing another way takes the figures along."""
        typed, key = self.form.workspace.editing.typed, f"paper-{self.name}-{part}"
        offered = [way for way in ways if kind in way.kinds]
        shown = [self._way_of(field, offered, ways) for field in filled]
        shown = shown or [next((way for way in offered if way.label == typed.get(key)), offered[0])]

        def choose(old: _Way, setup: Setup, label: str) -> Setup:
            new = next(way for way in ways if way.label == label)
            typed[key], figures = new.label, getattr(paper_of(setup).result(self.name), old.field)
            moved = {old.field: BLANK if part == "arms" else "", new.field: figures}
            return self._with(setup, **moved, **({"brackets": new.brackets} if part == "arms" else {}))

        rows = []
        for number, way in enumerate(shown):
            labels = [w.label for w in ways if w == way or (w in offered and w.field not in {*filled} - {way.field})]
            first, places = row(cells=cells)
            with first:
                label = unseen(f"{self.title}: {'reported as' if part == 'arms' else 'kind of estimate'}")
                binding = self.form.bind(f"{key}-{number}-{labels}", way.label, partial(choose, way))
                st.selectbox(label, labels, label_visibility="collapsed", **binding)
            rows.append((way, places))
        return rows

    def _way_of(self, field: str, offered: Sequence[_Way], ways: Sequence[_Way]) -> _Way:
        own = [way for way in offered if way.field == field] or [way for way in ways if way.field == field]
        return next((way for way in own if way.brackets == self.result.brackets), own[0])

    def _more(self, kind: Kind) -> None:
        form, result, key = self.form, self.result, f"paper-{self.name}"
        hint = "Patients analysed, the interval's level, changes and units"
        # Controls that are made while it is shut would show their defaults, and not their values, once it opens.
        if not (more := st.popover("More", key=f"{key}-more", help=hint, on_change="rerun")).open:
            return
        with more:
            st.caption(plain(f"Patients analysed, if not all: {' and '.join(arms_of(form.setup))}"))
            self._pair(st.columns(2, gap="xsmall"), f"{self.title}, patients analysed", "patients", "142")
            self._number("Level of the intervals, in %", "level", 100 if result.level <= 1 else 1, 0.95)
            self._switch("The estimate is the other way round", "control_first")
            if kind in ("yes/no", "time"):
                self._switch("The paper counts the patients without the outcome", "counts_opposite")
            if kind == "score":
                now = {None: "cohort", False: "score", True: "change"}[result.is_change]

                def edit(setup: Setup, scale: str) -> Setup:
                    return self._with(setup, is_change=None if scale == "cohort" else scale == "change")

                form.radio("The paper's figures are", f"{key}-is_change", _SCALES, now, edit)
                form.text("The paper's unit", f"{key}-unit", result.unit, self._setting("unit"))
                self._number("Multiply them by (−1 for a fall that is printed without its sign)", "factor", 1, 1.0)

    def _number(self, label: str, field: str, shown_times: float, default: float) -> None:
        def edit(setup: Setup, value: float | None) -> Setup:
            return self._with(setup, **{field: default if value is None else value / shown_times})

        value = round(getattr(self.result, field) * shown_times, 12)
        self.form.number(label, f"paper-{self.name}-{field}", value, edit)

    def _switch(self, label: str, field: str) -> None:
        binding = self.form.bind(f"paper-{self.name}-{field}", getattr(self.result, field), self._setting(field))
        st.checkbox(label, **binding)
