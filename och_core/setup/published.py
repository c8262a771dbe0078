"""A trial as its paper reports it. Pairs are (control, treated), and names are the cohort's columns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """What a paper reports of one outcome."""


@dataclass(frozen=True)
class PublishedTrial:
    """It takes the place of the trial's table."""

    patients: tuple[int, int] = (0, 0)
    citation: str = ""
