"""Optimum in Convex Hulls: tables in, numbers out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from och_core.errors import InputError, InputWarning, PrivacyWarning
from och_core.memory import spare_address_space
from och_core.version import __version__

if TYPE_CHECKING:
    from och_core.domain.results import Goal
    from och_core.domain.rules import Rule
    from och_core.fitting import METHODS, fit, fit_each
    from och_core.model import Model, combine
    from och_core.reading import read_table
    from och_core.setup.published import PublishedTrial, Result
    from och_core.study import Setup, Study
    from och_core.study_file import load
    from och_core.suggesting import suggest

spare_address_space()

# Each is imported on first use, so that `och --help` need not wait for the numerical libraries.
_HOMES = {
    "METHODS": "fitting",
    "Goal": "domain.results",
    "Model": "model",
    "PublishedTrial": "setup.published",
    "Result": "setup.published",
    "Rule": "domain.rules",
    "Setup": "study",
    "Study": "study",
    "combine": "model",
    "fit": "fitting",
    "fit_each": "fitting",
    "load": "study_file",
    "read_table": "reading",
    "suggest": "suggesting",
}

__all__ = [
    "METHODS",
    "Goal",
    "InputError",
    "InputWarning",
    "Model",
    "PrivacyWarning",
    "PublishedTrial",
    "Result",
    "Rule",
    "Setup",
    "Study",
    "__version__",
    "combine",
    "fit",
    "fit_each",
    "load",
    "read_table",
    "suggest",
]


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        globals()[name] = getattr(import_module(f"och_core.{_HOMES[name]}"), name)
        return globals()[name]
    try:
        return import_module(f"och_core.{name}")
    except ModuleNotFoundError as error:
        if error.name != f"och_core.{name}":
            raise
        raise AttributeError(f"module 'och_core' has no attribute '{name}'") from None


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
