"""A data file in memory, with how it was read."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from och_core import InputError, Setup
from och_core.once import once
from och_core.reading import Question, Reading, ReadOptions, open_questions
from och_core.setup.published import PublishedTrial

if TYPE_CHECKING:
    from och_core.suggesting import Offer, Survey


@dataclass(frozen=True)
class Upload:
    """It is read when first needed, so that a fitted example opens without that."""

    name: str
    content: bytes = field(repr=False, compare=False)
    digest: str
    options: ReadOptions
    _outcomes: dict[str | None, list["Offer"]] = field(default_factory=dict, init=False, repr=False, compare=False)

    _adjusters: dict[object, list["Offer"]] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def of(cls, name: str, content: bytes, options: ReadOptions | None = None) -> "Upload":
        return cls(name, content, hashlib.sha256(content).hexdigest(), options or ReadOptions())

    @once
    def reading(self) -> Reading:
        from och_core.reading import read_file

        return read_file(self.content, name=self.name, options=self.options)

    @once
    def survey(self) -> "Survey":
        from och_core.suggesting import Survey

        return Survey(self.reading.table)

    @once
    def column_lines(self) -> dict[str, str]:
        """Each column as the pickers list it."""
        from dashboard.wording.setup import about_column

        return {column.name: f"{column.name} · {about_column(column)}" for column in self.survey}

    def likely_outcomes(self, treatment: str | None) -> list["Offer"]:
        """Kept, since ranking a wide file's columns takes too long to do on every click."""
        from och_core.suggesting import offer_outcomes

        if treatment not in self._outcomes:
            self._outcomes[treatment] = offer_outcomes(self.survey, treatment)
        return self._outcomes[treatment]

    def likely_adjusters(self, setup: Setup, trial: "Upload") -> list["Offer"]:
        """Kept too, under all that the ranking depends on."""
        from och_core.suggesting import offer_adjusters

        roles = replace(setup, adjust_for=(), rules=(), confirmed=(), published=setup.published and PublishedTrial())
        key = trial.digest, *map(roles.fit_key, range(len(setup.outcomes)))
        if key not in self._adjusters:
            self._adjusters[key] = offer_adjusters(setup, self.survey, trial.survey)
        return self._adjusters[key]

    def has(self, columns: Collection[str]) -> bool:
        """Whether it can be read, and then has these columns."""
        try:
            return set(columns) <= set(self.reading.table.columns)
        except InputError:
            return False


@dataclass
class Slot:
    """The file in use and, if the latest attempt failed, that one with its error. A failure loses nothing."""

    upload: Upload | None = None
    rejected: tuple[Upload, str] | None = None
    _awaited: Upload | None = None

    @property
    def reading(self) -> Reading | None:
        return upload.reading if (upload := self.upload) else None

    def take(self, name: str, content: bytes, options: ReadOptions | None = None, used: Collection[str] = ()) -> bool:
        """Read a new file: with the `options` of an earlier export, if it then has the columns that are `used`."""
        self._awaited = upload = Upload.of(name, content, options)
        if upload.options != ReadOptions() and not (used and upload.has(used)):
            return self._awaited is upload and self.read(replace(upload, options=ReadOptions()))
        return self._settle(upload)

    def read(self, upload: Upload) -> bool:
        """Whether it is now the file in use. A slow file never replaces one that was given after it."""
        self._awaited = upload
        return self._settle(upload)

    def _settle(self, upload: Upload) -> bool:
        try:
            _ = upload.reading
        except InputError as error:
            if self._awaited is upload:
                self.rejected = upload, str(error)
            return False
        if self._awaited is upload:
            self.upload, self.rejected = upload, None
        return self.upload is upload


def questions_about(reading: Reading, columns: Collection[str]) -> list[Question]:
    """Those about the whole file or about these columns. Others need no answer."""
    matters = any(question.key == "encoding" for question in open_questions(reading.table, columns))
    return [
        question
        for question in reading.questions
        if question.column is None or question.column in columns
        if question.key != "encoding" or matters or question.answer is not None
    ]
