"""The state of the set-up's steps that is no part of a set-up."""

from dataclasses import dataclass, field

from och_core.domain.rules import Condition, Rule


@dataclass
class Editing:
    """The outcome on screen, rules that are off, and whatever is half entered.

    `moved_names` are the arms' names after a swap that is still in doubt. `preselected` are the columns that are
    adjusted for unasked, or None once that list is the user's; they are never among those that were `dropped`.
    """

    outcome: int = 0
    conditions: tuple[Condition, ...] = ()
    rules: tuple[Rule, ...] = ()
    bounds: dict[int, tuple[float | None, float | None]] = field(default_factory=dict)
    typed: dict[str, str] = field(default_factory=dict)
    is_rewording: bool = False
    moved_names: tuple[str, str] | None = None
    preselected: tuple[str, ...] | None = ()
    dropped: frozenset[str] = frozenset()
