"""A set-up and its files at one moment, with all that follows from them."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import pandas as pd

from dashboard.uploads import Upload
from och_core import InputError, Setup
from och_core.errors import quoted
from och_core.once import once
from och_core.setup import SIDES, Issue, Option, Place, Side

if TYPE_CHECKING:
    from och_core import Study
    from och_core.study import Review
    from och_core.suggesting import Offer, Suggester

FitKey = tuple[str, ...]
MOVED_NAMES = Place("words", "trial")


@dataclass(frozen=True, eq=False)
class Draft:
    """It never changes, so slow work on one cannot mix in the choices that were made meanwhile.

    With a paper, the cohort's file is the `trial` too.
    """

    setup: Setup
    trial: Upload | None
    cohort: Upload | None
    have_names_moved: bool = False

    @property
    def has_files(self) -> bool:
        return bool(self.trial and self.cohort)

    @property
    def has_paper(self) -> bool:
        return self.setup.published is not None

    def upload(self, side: Side) -> Upload:
        if (upload := self.trial if side == "trial" else self.cohort) is None:
            raise InputError(f"Upload the {side}'s file.")
        return upload

    def table(self, side: Side) -> pd.DataFrame:
        return self.upload(side).reading.table

    @once
    def fit_keys(self) -> tuple[FitKey, ...]:
        """For each outcome, all that its fit depends on. An opened study stays as it is until both files are there."""
        files = [self.upload(side).digest for side in SIDES if self.has_files]
        return tuple((*files, self.setup.fit_key(index)) for index in range(len(self.setup.outcomes)))

    @once
    def review(self) -> "Review":
        return self.setup.review(self.table("trial"), self.table("cohort"))

    @once
    def issues(self) -> tuple[Issue, ...]:
        """With a paper, what is said of both files is about one."""
        found = self.review.issues if self.has_files else ()
        cohorts = {replace(i.place, side="trial") for i in found if self.has_paper and i.place.side == "cohort"}
        moved = [_about_moved_names(self.setup)] if self.have_names_moved else []
        return (*moved, *(issue for issue in found if issue.place not in cohorts))

    @property
    def unsettled(self) -> list[Issue]:
        """Python goes ahead with a question open, but the page does not."""
        return [issue for issue in self.issues if issue.severity != "warning"]

    def study(self) -> "Study":
        """Raises InputError with the first thing that is still needed."""
        if self.review.study is None or self.unsettled:
            raise InputError(self.unsettled[0].text)
        return self.review.study

    @once
    def suggester(self) -> "Suggester":
        from och_core.suggesting import Suggester

        return Suggester(self.upload("trial").survey, self.upload("cohort").survey, randomised=not self.has_paper)

    @once
    def covariate_offers(self) -> list["Offer"]:
        return self.suggester.covariates(self.setup)

    def outcome_offers(self, side: Side) -> list["Offer"]:
        """A difference between the arms hints at an outcome, unless doctors chose the arms."""
        return self.upload(side).likely_outcomes(None if self.has_paper else self.setup.file(side).treatment)

    @once
    def adjuster_offers(self) -> list["Offer"]:
        return self.upload("cohort").likely_adjusters(self.setup, self.upload("trial"))

    def values(self, side: Side, column: str | None, outcome: int | None = None) -> pd.Series:
        """A column, in the rows that are kept and recoded. Empty if that fails: the review then says why."""
        from och_core.building.sources import Source

        try:
            return Source.open(self.setup, {side: self.table(side)}, side, outcome).column(column or "")
        except InputError:
            return pd.Series([], dtype=object)

    def outcome_words(self, outcome: int) -> list[str]:
        """An outcome's words from lowest to highest, if it has words and their order is known."""
        from och_core.building.measures import read_outcome
        from och_core.building.sources import Source

        tables = {side: self.table(side) for side in SIDES}
        recorded = [side for side in SIDES if self.setup.outcomes[outcome].columns(side).column]
        try:
            sources = [Source.open(self.setup, tables, side, outcome) for side in recorded]
            return list(read_outcome(sources).levels.words.values()) if sources else []
        except InputError:
            return []


def _about_moved_names(setup: Setup) -> Issue:
    """The arms may have been swapped because the names were on the wrong values, and then they still are."""
    control, treated = (quoted(values) for values in (setup.trial.control, setup.trial.treated))
    first, second = (f"“{name}”" if name else "unnamed" for name in setup.arm_names)
    text = f"Each name has stayed with its value, so the control is now {first}. Are the names on the right values?"
    swap = Option(
        f"Swap them: {control} is {second}, {treated} is {first}", replace(setup, arm_names=setup.arm_names[::-1])
    )
    keep = Option(f"Keep them: {control} is {first}, {treated} is {second}", setup)
    return Issue("question", MOVED_NAMES, text, (swap, keep))
