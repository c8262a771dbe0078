"""Optimum in Convex Hulls: tables in, numbers out."""

from och_core.errors import InputError, PrivacyWarning
from och_core.fitting import METHODS, fit, fit_each
from och_core.model import Model
from och_core.reading import read_table
from och_core.results import Goal
from och_core.study.rules import Rule
from och_core.study.study import Study
from och_core.study_file import load
from och_core.version import __version__

__all__ = [
    "METHODS",
    "Goal",
    "InputError",
    "Model",
    "PrivacyWarning",
    "Rule",
    "Study",
    "__version__",
    "fit",
    "fit_each",
    "load",
    "read_table",
]
