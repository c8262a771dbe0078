"""Write and read the ZIP archive of a study file."""

import hashlib
import io
import json
import math
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from och_core.errors import InputError
from och_core.limits import MAX_STUDY_FILE_BYTES
from och_core.storage.contents import Contents
from och_core.storage.room import too_large_remedy
from och_core.storage.versions import VERSION, decode, encode
from och_core.version import __version__

FORMAT = "och-study"
_MANIFEST = "study.json"
_MOST_MANIFEST_BYTES = 20 * 1024**2
_PIECE = 1024**2
_LIMIT = f"{MAX_STUDY_FILE_BYTES // 1024**2} MB"


def fingerprint(contents: Contents) -> str:
    return _short(_digest(*encode(contents)))


def pack(contents: Contents) -> bytes:
    """The study file. The same model always gives the same bytes."""
    study, arrays = encode(contents)
    manifest = {"format": FORMAT, "version": VERSION, "written_by": __version__, "sha256": _digest(study, arrays)}
    members = {_MANIFEST: json.dumps(manifest | {"study": study}, indent=1, allow_nan=False).encode()}
    for number, array in enumerate(arrays):
        stream = io.BytesIO()
        np.save(stream, array, allow_pickle=False)
        members[f"arrays/{number}.npy"] = stream.getvalue()
    if sum(map(len, members.values())) > MAX_STUDY_FILE_BYTES:
        raise InputError(f"The study file would be over {_LIMIT}. {too_large_remedy(contents.holds_patients)}")
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return stream.getvalue()


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    """Whatever goes wrong while the file of this name is opened becomes an `InputError`."""
    try:
        yield
    except _Refusal as refusal:
        raise InputError(f"{name} {refusal}") from None
    except MemoryError:
        raise InputError(f"{name} needs more memory than is free. Close other studies or programs first.") from None
    except Exception:  # Damage can surface in any library that reads a part, as any error.
        raise InputError(f"{name} is damaged. Get another copy, or fit the study and save it again.") from None


class _Refusal(Exception):
    """A reason to refuse a file other than damage."""


def read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # In pieces, since one read sets aside all that it is asked for.
            return b"".join(islice(iter(partial(file.read, _PIECE), b""), MAX_STUDY_FILE_BYTES // _PIECE + 1))
    except OSError as error:
        raise InputError(f"Cannot open '{path}': {error.strerror}. Check the name and the folder.") from None


def unpack(content: bytes) -> tuple[Contents, str]:
    """The contents and their fingerprint. Call it within `refusing_damage`."""
    oversized = _Refusal(f"is larger than a study file can be ({_LIMIT}). Check that it is the right file.")
    foreign = _Refusal("is not a study file. Choose an .och file that was saved after a fit.")
    if len(content) > MAX_STUDY_FILE_BYTES:
        raise oversized
    if not content.startswith(b"PK"):
        raise foreign
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # Other kinds of compression are unpacked without any bound.
        kinds = {member.compress_type for member in archive.infolist()}
        if _MANIFEST not in archive.namelist() or kinds - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise foreign
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_STUDY_FILE_BYTES or archive.getinfo(_MANIFEST).file_size > _MOST_MANIFEST_BYTES:
            raise oversized
        manifest = json.loads(_member(archive, _MANIFEST))
        if manifest["format"] != FORMAT:
            raise foreign
        if type(manifest["version"]) is not int or manifest["version"] < 1:
            raise ValueError("Not a version.")
        if manifest["version"] > VERSION:
            raise _Refusal(
                f"was saved by a newer release (format {manifest['version']}; this one reads up to "
                f"{VERSION}). Upgrade OCH to open it."
            )
        count = sum(member.startswith("arrays/") for member in archive.namelist())
        arrays = [_array(_member(archive, f"arrays/{number}.npy")) for number in range(count)]
    if _digest(manifest["study"], arrays) != manifest["sha256"]:
        raise ValueError("The digest differs.")
    return decode(manifest["study"], arrays, manifest["version"]), _short(manifest["sha256"])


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


def _digest(study: Any, arrays: list[np.ndarray]) -> str:
    digest = hashlib.sha256(json.dumps(study, sort_keys=True).encode())
    for array in arrays:
        digest.update(repr(array.shape).encode() + array.tobytes())
    return digest.hexdigest()


def _short(digest: str) -> str:
    return "-".join(digest[start : start + 4] for start in (0, 4, 8))
