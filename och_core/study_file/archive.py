"""Write and read the ZIP archive of a study file."""

import hashlib
import io
import json
import math
import os
import tempfile
import warnings
import zipfile
import zlib
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from och_core.errors import InputError, PrivacyWarning
from och_core.limits import MAX_STUDY_FILE_BYTES
from och_core.model import Model
from och_core.paper.model import PaperModel
from och_core.results import Goal
from och_core.study_file.codec import decode, encode
from och_core.study_file.contents import Contents
from och_core.version import __version__

FORMAT = "och-study"
VERSION = 1
PATIENTS_WARNING = (
    "This method needs each patient's covariates, treatment and outcomes, so its study file holds them, "
    "without identifiers. Keep it as safe as the data, or use the recommended method."
)
_MANIFEST = "study.json"
_MOST_MANIFEST_BYTES = 20 * 1024**2
_LIMIT = f"{MAX_STUDY_FILE_BYTES // 1024**2} MB"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, LookupError, TypeError, RuntimeError, OSError)


def holds_patients(model: Model) -> bool:
    """Whether this model's file has a row for each patient."""
    return isinstance(model, PaperModel)


def fingerprint(model: Model) -> str:
    return _short(_digest(*_encoded(model)))


def to_bytes(model: Model) -> bytes:
    """The study file. The same model always gives the same bytes."""
    study, arrays = _encoded(model)
    manifest = {"format": FORMAT, "version": VERSION, "written_by": __version__, "sha256": _digest(study, arrays)}
    members = {_MANIFEST: json.dumps(manifest | {"study": study}, indent=1, allow_nan=False).encode()}
    for number, array in enumerate(arrays):
        stream = io.BytesIO()
        np.save(stream, array, allow_pickle=False)
        members[f"arrays/{number}.npy"] = stream.getvalue()
    if sum(map(len, members.values())) > MAX_STUDY_FILE_BYTES:
        raise InputError(f"The study file would be over {_LIMIT}. Use the recommended method, or fewer covariates.")
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return stream.getvalue()


def save(model: Model, path: str | PathLike[str]) -> None:
    if holds_patients(model):
        warnings.warn(PATIENTS_WARNING, PrivacyWarning, stacklevel=3)
    write_atomically(Path(path), to_bytes(model))


def write_atomically(path: Path, content: bytes) -> None:
    """Leave either the whole new file or the untouched old one."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".och-") as folder:
            draft = Path(folder) / "draft"
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                draft.chmod(path.stat().st_mode)
            draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write '{path}': {error.strerror}. Choose another folder or name.") from None


def load(source: str | PathLike[str] | bytes) -> Model:
    """Open a study file, given its path or its content.

    Raises
    ------
    InputError
        If the file is missing, damaged, oversized or from a newer release.
    """
    name = "The file" if isinstance(source, bytes) else f"'{Path(source).name}'"
    content = source if isinstance(source, bytes) else _read(Path(source))
    try:
        return _open(content, name)
    except _Refusal as refusal:
        raise InputError(str(refusal)) from None
    except _DAMAGE:
        raise InputError(f"{name} is damaged. Get another copy, or fit the study and save it again.") from None


class _Refusal(Exception):
    """A reason to refuse a file other than damage."""


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_STUDY_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot open '{path}': {error.strerror}. Check the name and the folder.") from None


def _open(content: bytes, name: str) -> Model:
    oversized = _Refusal(f"{name} is larger than a study file can be ({_LIMIT}). Check that it is the right file.")
    foreign = _Refusal(f"{name} is not a study file. Choose an .och file that was saved after a fit.")
    if len(content) > MAX_STUDY_FILE_BYTES:
        raise oversized
    if not content.startswith(b"PK"):
        raise foreign
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if _MANIFEST not in archive.namelist():
            raise foreign
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_STUDY_FILE_BYTES or archive.getinfo(_MANIFEST).file_size > _MOST_MANIFEST_BYTES:
            raise oversized
        manifest = json.loads(_member(archive, _MANIFEST))
        if manifest["format"] != FORMAT:
            raise foreign
        if manifest["version"] > VERSION:
            raise _Refusal(
                f"{name} was saved by a newer release (format {manifest['version']}; this one reads up to "
                f"{VERSION}). Upgrade OCH to open it."
            )
        count = sum(member.startswith("arrays/") for member in archive.namelist())
        arrays = [_array(_member(archive, f"arrays/{number}.npy")) for number in range(count)]
    if _digest(manifest["study"], arrays) != manifest["sha256"]:
        raise ValueError("The digest differs.")
    model = decode(manifest["study"], Contents, arrays.__getitem__).model()
    _try_out(model)
    model.fingerprint = _short(manifest["sha256"])
    return model


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as file:
        return file.read(archive.getinfo(name).file_size + 1)  # Never unpacks more than was declared.


def _array(content: bytes) -> np.ndarray:
    """Unlike `np.load`, never allocates more than the bytes that are there."""
    stream = io.BytesIO(content)
    np.lib.format.read_magic(stream)
    shape, by_column, dtype = np.lib.format.read_array_header_1_0(stream)
    if dtype not in ("<f8", "<i8") or math.prod(shape) * 8 != len(content) - stream.tell():
        raise ValueError("Not an array of numbers.")
    flat = np.frombuffer(content, dtype, offset=stream.tell()).copy()
    return flat.reshape(shape, order="F" if by_column else "C")


def _try_out(model: Model) -> None:
    """Parts that do not fit together must fail here, not in a consult."""
    profile = model.profile
    answer = model.answer(profile.typical_patient(), Goal.suggested(profile.scale, None))
    if not (np.isfinite(answer.effect).all() and np.isfinite(answer.chances).all()):
        raise ValueError("The model gives no answer.")


def _encoded(model: Model) -> tuple[Any, list[np.ndarray]]:
    arrays: list[np.ndarray] = []
    return encode(Contents.of(model), Contents, arrays), arrays


def _digest(study: Any, arrays: list[np.ndarray]) -> str:
    digest = hashlib.sha256(json.dumps(study, sort_keys=True).encode())
    for array in arrays:
        digest.update(repr(array.shape).encode() + array.tobytes())
    return digest.hexdigest()


def _short(digest: str) -> str:
    return "-".join(digest[start : start + 4] for start in (0, 4, 8))
