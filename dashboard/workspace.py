"""One study on its way from two files to a consult."""

from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING

from dashboard.draft import MOVED_NAMES, Draft, FitKey
from dashboard.editing import Editing
from dashboard.fitted import Fitted, in_words, words_of
from dashboard.mirroring import mirrored
from dashboard.uploads import Slot
from och_core import InputError, Model, Setup, combine
from och_core.model import Progress
from och_core.setup import SIDES, Issue, ReadSetup, Side
from och_core.setup.published import PublishedTrial

if TYPE_CHECKING:
    from dashboard.consult.state import Consult

__all__ = ["SIDES", "Fitted", "Workspace"]

_SHARE_FOR_FITTING = 0.8


@dataclass
class Workspace:
    """One that was opened from a study file has a model and a set-up, but no files."""

    setup: Setup = field(default_factory=Setup)
    slots: dict[Side, Slot] = field(default_factory=lambda: {side: Slot() for side in SIDES})
    editing: Editing = field(default_factory=Editing)
    consult: "Consult | None" = None
    _fits: dict[FitKey, Model] = field(default_factory=dict)
    _draft: Draft | None = None
    _fitted: Fitted | None = None
    _guessed: Setup = field(default_factory=Setup)
    _other_way: tuple[Setup, Setup, Editing] | None = None
    _saved: tuple[Setup, tuple[FitKey, ...] | None] = field(default_factory=lambda: (Setup(), None))

    @classmethod
    def opened(cls, model: Model, slots: dict[Side, Slot] | None = None) -> "Workspace":
        """`slots` hold the files that the model was fitted from, if they are at hand."""
        workspace = cls(model.setup or words_of(model), slots or {side: Slot() for side in SIDES})
        workspace.editing.preselected = None
        keys = workspace.draft.fit_keys
        workspace._fits = dict(zip(keys, model.outcomes, strict=True))
        workspace._fitted = Fitted(model, workspace.setup, keys)
        workspace.mark_saved(workspace.setup, keys)
        return workspace

    @property
    def name(self) -> str:
        """What the pages call this study."""
        files = " with ".join(upload.name for side in self.sides if (upload := self.slots[side].upload))
        return self.setup.title.strip() or files or self.title

    @property
    def title(self) -> str:
        """What a patient may see of it: a data file's name may name another patient."""
        return self.setup.title.strip() or "Your study"

    @property
    def sides(self) -> tuple[Side, ...]:
        """The files that the study is made from."""
        return SIDES if self.setup.published is None else ("cohort",)

    @property
    def lacking(self) -> list[Side]:
        return [side for side in self.sides if not self.slots[side].upload]

    @property
    def draft(self) -> Draft:
        draft, setup = self._draft, self.setup
        trial, cohort = self.slots[self.sides[0]].upload, self.slots["cohort"].upload
        now = Draft(setup, trial, cohort, setup.arm_names == self.editing.moved_names)
        if draft and all(getattr(draft, part.name) is getattr(now, part.name) for part in fields(Draft)):
            return draft
        self._draft = now
        return now

    @property
    def has_files(self) -> bool:
        return self.draft.has_files

    def use_paper(self, has_paper: bool) -> None:
        """Take the trial from its paper, or from its file. Each way keeps its own choices, so nothing is lost."""
        if has_paper != self.draft.has_paper:
            fresh = Setup(published=PublishedTrial() if has_paper else None), Setup(), Editing()
            self._other_way, taken_up = (self.setup, self._guessed, self.editing), self._other_way or fresh
            self.setup, self._guessed, self.editing = taken_up
            self.files_changed()

    def take_file(self, side: Side, name: str, content: bytes) -> None:
        setup = self.setup
        if self.slots[side].take(name, content, setup.file(side).reading.options, setup.used_columns(side)):
            self.files_changed()

    def files_changed(self) -> None:
        """Keep each choice that still fits. As long as nothing has been chosen by hand, guess afresh.

        A trial without the treatment column may be the wrong file, so it changes nothing.
        """
        while True:
            draft = self.draft
            setup, is_untouched = draft.setup, _unread(draft.setup) == self._guessed
            if draft.has_files and is_untouched:
                setup = replace(draft.suggester.setup(), adjust_for=setup.adjust_for)
            elif draft.has_files and (setup.treatment is None or setup.treatment in draft.table("trial")):
                from och_core.suggesting.adapting import adapted

                setup = adapted(draft.suggester, setup)
            setup = replace(setup, published=draft.setup.published)
            for side, upload in zip(SIDES, (draft.trial, draft.cohort), strict=True):
                setup = setup.with_file(side, reading=ReadSetup.of(upload.options)) if upload else setup
            setup = mirrored(Setup() if is_untouched else draft.setup, setup)
            # Guessing takes time, in which the user may have chosen something.
            if self.draft is draft:
                self.setup, self._guessed = setup, _unread(setup) if is_untouched else self._guessed
                break
        self._preselect()

    def _preselect(self) -> None:
        """Adjust for the columns that surely came before treatment, which depends on the other choices."""
        draft, editing = self.draft, self.editing
        if draft.setup.adjust_for != editing.preselected:
            editing.preselected = None
        elif draft.has_files:
            sure = tuple(o.column for o in draft.adjuster_offers if o.sure and o.column not in editing.dropped)
            if self.draft is draft and sure != editing.preselected:
                self.setup, editing.preselected = replace(draft.setup, adjust_for=sure), sure

    def change(self, setup: Setup) -> None:
        """Take a changed set-up, and read a file again if that says to read it differently."""
        old, self.setup, is_reread = self.setup, mirrored(self.setup, setup), False
        if old.trial.control != self.setup.trial.control and old.arm_names[::-1] == setup.arm_names != ("", ""):
            # Swapping back undoes the doubt.
            self.editing.moved_names = None if old.arm_names == self.editing.moved_names else setup.arm_names
        for side in self.sides:
            slot, options = self.slots[side], self.setup.file(side).reading.options
            if slot.upload and slot.upload.options != options:
                slot.read(replace(slot.upload, options=options))
                is_reread = True
        self.editing.dropped |= {*old.used_columns("cohort")} - {*self.setup.used_columns("cohort")}
        self.files_changed() if is_reread else self._preselect()

    def open_setup(self, setup: Setup) -> None:
        self.use_paper(setup.published is not None)
        self.setup, self.editing = Setup(), Editing(preselected=None)
        self.change(setup)
        self.files_changed()
        self.mark_saved(self.setup)

    def start_afresh(self) -> None:
        self.setup, self._guessed, self.editing = Setup(published=self.setup.published), Setup(), Editing()
        self.files_changed()

    def answer(self, issue: Issue, label: str) -> None:
        """An option holds a whole set-up, so it is looked up anew: the one on screen would undo later changes."""
        draft = self.draft
        asked = [now for now in draft.issues if (now.place, now.text) == (issue.place, issue.text)]
        chosen = next((option.setup for now in asked for option in now.options if option.label == label), None)
        if chosen is not None and self.draft is draft:
            if issue.place == MOVED_NAMES:
                self.editing.moved_names = None
            before = replace(Setup.of(chosen), covariates=draft.setup.covariates)
            self.change(draft.suggester.with_covariates(before, chosen.covariates))

    @property
    def was_fitted(self) -> bool:
        return bool(self._fits)

    @property
    def current(self) -> Fitted | None:
        """The fit in today's words, unless more than words has changed."""
        try:
            return self._reworded()
        except InputError:
            return None

    def words_problem(self) -> str | None:
        """Why the fit cannot be put in today's words, such as two arms of one name."""
        try:
            self._reworded()
        except InputError as error:
            return str(error)
        return None

    def _reworded(self) -> Fitted | None:
        draft, fitted, fits = self.draft, self._fitted, self._fits
        if fitted and (fitted.setup, fitted.keys) == (draft.setup, draft.fit_keys):
            return fitted
        if not all(key in fits for key in draft.fit_keys):
            return None
        model = in_words([fits[key] for key in draft.fit_keys], draft.setup)
        self._fitted = fitted = Fitted(model, draft.setup, draft.fit_keys)
        return fitted

    def fit(self, progress: Progress = lambda *_: None) -> None:
        """Fit the outcomes that have no fit yet."""
        from och_core import Study, fit
        from och_core.fitting import RECOMMENDED, checked
        from och_core.storage.room import require_room

        draft = self.draft
        study, self.editing.preselected = draft.study(), None
        # Each outcome is fitted apart, but they are saved together.
        require_room((study, *study.others), with_rows=draft.setup.method != RECOMMENDED)
        due = [(key, index) for index, key in enumerate(draft.fit_keys) if key not in self._fits]
        for number, (key, index) in enumerate(due):

            def report(done: float, step: str, number: int = number) -> None:
                progress((number + _SHARE_FOR_FITTING * done) / len(due), step)

            alone = Study.of(draft.setup, draft.table("trial"), draft.table("cohort"), index) if study.others else study
            model = fit(alone, draft.setup.method, progress=report)
            report(1.0, "Running the checks")
            model = checked(model)
            _ = model.checks and model.evidence  # Now, rather than in front of a patient.
            wanted = {*draft.fit_keys, *self.draft.fit_keys}
            self._fits = {old: kept for old, kept in self._fits.items() if old in wanted} | {key: combine([model])}
        if self.draft is draft:
            self.setup = study.setup  # It also has the categories seen, so that the next export's new ones are noticed.

    def mark_saved(self, setup: Setup, keys: tuple[FitKey, ...] | None = None) -> None:
        """A set-up has been saved: alone, or in a study file with these fits."""
        self._saved = setup, keys or self._saved[1]

    @property
    def is_unsaved(self) -> bool:
        """Whether closing the page would lose choices or a fit."""
        setup, keys = self._saved
        fitted = self.current
        is_changed = self.setup not in (setup, Setup(published=PublishedTrial()))
        return is_changed or (fitted is not None and fitted.keys != keys)


def _unread(setup: Setup) -> Setup:
    """Without what a fresh guess keeps: how to read the files, the paper's figures, and what to adjust for."""
    unread = setup.with_file("trial", reading=ReadSetup()).with_file("cohort", reading=ReadSetup())
    return replace(unread, published=None, adjust_for=())
