"""From the bytes of a file to its lines."""

from __future__ import annotations

import codecs
import re
from pathlib import Path
from typing import Callable

from .errors import FormatError, located

LARGEST_FILE_MB = 200

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_size(path: Path) -> None:
    size_mb = path.stat().st_size / 1e6
    if size_mb > LARGEST_FILE_MB:
        cause = f"it is {size_mb:,.0f} MB, and the limit is {LARGEST_FILE_MB} MB. Split it."
        raise FormatError(path, None, cause)


def is_binary(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(2048)
    return _marked_encoding(start) is None and start.rstrip(b"\0").count(0) > 2


def read_lines(path: Path, encoding: str, warn: Callable[[str], None]) -> list[str]:
    """The lines of a text file. `encoding` serves where the file is not Unicode."""
    check_size(path)
    data = path.read_bytes()
    marked = _marked_encoding(data[:2048])
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if marked:
            raise FormatError(path, line, f"the text is not valid {marked.upper()}") from None
        try:
            text = data.decode(encoding, errors="replace") if encoding else _mostly_unicode(data)
        except (LookupError, UnicodeError):
            cause = f'"{encoding}" is not a known ENCODING. Try cp1252, cp1251 or cp932.'
            raise FormatError(path, None, cause) from None
        if not encoding:
            cause = "not Unicode, so read as Windows Western. If names look wrong, set ENCODING."
            warn(located(path, line, cause))
    text = text.replace("\ufeff", "").replace("\0", "").replace("\xa0", " ")
    return re.split(r"\r*\n|\r", text.rstrip("\x1a"))


def _mostly_unicode(data: bytes) -> str:
    """One stray byte in a UTF-8 file must not spoil every other accent."""
    escaped = data.decode("utf-8", errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if len(re.findall("[\x80-\ud7ff]", escaped)) <= len(stray.findall(escaped)):
        return data.decode("cp1252", errors="replace")
    return stray.sub(
        lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), escaped
    )


def _marked_encoding(start: bytes) -> str | None:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    # UTF-16 without a mark shows itself by a zero beside each plain letter.
    for name, zeros, letters in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if zeros.count(0) > 0.7 * len(zeros) > 0 and 0 not in letters:
            return name
    return None
