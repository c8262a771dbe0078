"""What follows from a choice in the trial: the cohort's like-named column, and the covariates that are safe."""

from och_core import Setup
from och_core.setup import Side
from och_core.suggesting import Suggester, Survey, counterpart


def survey_of(suggester: Suggester, side: Side) -> Survey:
    survey = suggester.trial if side == "trial" else suggester.cohort
    assert survey is not None, "Nothing can be chosen until both files are there."
    return survey


def like_named(suggester: Suggester, column: str | None) -> str | None:
    is_known = column is not None and column in suggester.trial
    return counterpart(column or "", suggester.trial, survey_of(suggester, "cohort")) if is_known else None


def with_safe_covariates(suggester: Suggester, old: Setup, new: Setup) -> Setup:
    """Which covariates are safe depends on the other roles. A list that the user has changed is theirs."""

    def safe(setup: Setup) -> tuple[str, ...]:
        return tuple(offer.column for offer in suggester.covariates(setup) if offer.sure)

    names = safe(new) if old.covariates == safe(old) else [name for name in new.covariates if name != new.treatment]
    return suggester.with_covariates(new, names)
