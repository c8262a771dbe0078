"""Undo what text editors and word processors do to a file of TOML."""

import re

from och_core.errors import InputError
from och_core.reading.encoding import decode
from och_core.reading.notes import Notes

# What is in straight quotes or in a comment stays as it is. Outside those, TOML allows none of the rest.
_PIECES = re.compile(
    r'''(?P<kept>"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|\#[^\n]*)
    |[“”„"](?P<double>[^“”"\n]*)[“”"]
    |[‘’‚'](?P<single>[^‘’'\n]*)[‘’']
    |[^\S\n]|[\u200b\u2060]''',
    re.VERBOSE | re.DOTALL,
)
_FENCED = re.compile(r"```\w*\n(.*)```", re.DOTALL)  # As copied from a manual.


def as_toml(content: str | bytes) -> str:
    """In any encoding and with any line ends; with no-break spaces and curly quotes made plain."""
    text = content.removeprefix("\ufeff") if isinstance(content, str) else _decoded(content)
    text = re.sub(r"\r\n?", "\n", text)
    fenced = _FENCED.fullmatch(text.strip())
    return _PIECES.sub(_plain, f"\n{fenced[1]}" if fenced else text)


def _decoded(content: bytes) -> str:
    """The likeliest code page will do: a name or a label that it misspells matches none in the files."""
    try:
        if content.startswith(b"PK\x03\x04"):
            raise InputError
        text = decode(content, None, notes := Notes({}))
    except InputError:
        raise InputError("A set-up is text in UTF-8, and this is not. Choose the .toml file, or save it so.") from None
    if "encoding" in notes.questions and b"\n" not in content:
        # With a Macintosh's line ends it may be in its code page too. The right one spells more small letters.
        return max(text, content.decode("mac_roman"), key=lambda reading: sum(map(str.islower, reading)))
    return text


def _plain(piece: re.Match[str]) -> str:
    if piece["double"] is not None:
        return f'"{piece["double"]}"'
    return f"'{piece['single']}'" if piece["single"] is not None else piece["kept"] or " "
