"""A data file in memory, with how it was read."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass, field

from och_core import InputError
from och_core.reading import Question, Reading, ReadOptions, read_file


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes = field(repr=False)
    digest: str
    options: ReadOptions


@dataclass
class Slot:
    """The file in use and, if the latest attempt failed, that one with its error. A failure loses nothing."""

    upload: Upload | None = None
    reading: Reading | None = None
    rejected: tuple[Upload, str] | None = None

    def take(self, name: str, content: bytes) -> bool:
        return self.read(Upload(name, content, hashlib.sha256(content).hexdigest(), ReadOptions()))

    def read(self, upload: Upload) -> bool:
        try:
            self.reading = read_file(upload.content, name=upload.name, options=upload.options)
        except InputError as error:
            self.rejected = upload, str(error)
            return False
        self.upload, self.rejected = upload, None
        return True

    def questions(self, columns: Collection[str]) -> list[Question]:
        return questions_about(self.reading, columns) if self.reading else []


def questions_about(reading: Reading, columns: Collection[str]) -> list[Question]:
    """Those about the whole file or about these columns. Others need no answer."""
    return [question for question in reading.questions if question.column is None or question.column in columns]
