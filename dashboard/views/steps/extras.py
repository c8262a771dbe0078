"""Controls that few files need. Each is in view if it is set or the file calls for it, and otherwise under More."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import streamlit as st


@dataclass(frozen=True)
class Extra:
    is_called_for: bool
    draw: Callable[[], None]


def in_view(extras: Iterable[Extra], across: int) -> None:
    _grid([extra for extra in extras if extra.is_called_for], across)


def under_more(extras: Iterable[Extra], across: int = 1) -> None:
    _grid([extra for extra in extras if not extra.is_called_for], across)


def _grid(extras: list[Extra], across: int) -> None:
    for start in range(0, len(extras), across):
        for cell, extra in zip(st.columns(across, gap="xsmall"), extras[start:], strict=False):
            with cell:
                extra.draw()
