"""What a table's names, labels and values say about its columns. Suggestions and warnings both rest on this."""

from och_core.clues.changes import is_change
from och_core.clues.identifiers import looks_like_identifier
from och_core.clues.misfits import about_baseline, about_censoring, about_covariates
from och_core.clues.survey import Survey
from och_core.reading.identifiers import is_identifier_name

__all__ = [
    "Survey",
    "about_baseline",
    "about_censoring",
    "about_covariates",
    "is_change",
    "is_identifier_name",
    "looks_like_identifier",
]
