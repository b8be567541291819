"""From the bytes of a file to its lines."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Callable

from .errors import FormatError, located

__all__ = [
    "LARGEST_FILE_MB",
    "check_bytes",
    "check_size",
    "count_lines",
    "first_lines",
    "is_binary",
    "line_blocks",
    "read_lines",
]


LARGEST_FILE_MB = 200
_BLOCK_BYTES, _HEAD_BYTES, _HEAD_LINES = 4_000_000, 500_000, 2000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_size(path: Path) -> None:
    check_bytes(path, path.stat().st_size, "it is")


def check_bytes(name: Path, size: int, subject: str) -> None:
    if size / 1e6 > LARGEST_FILE_MB:
        cause = f"{subject} {size / 1e6:,.0f} MB, and the limit is {LARGEST_FILE_MB} MB. Split it."
        raise FormatError(name, None, cause)


def is_binary(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(2048)
    return _marked_encoding(start) is None and start.rstrip(b"\0").count(0) > 2


def read_lines(path: Path, encoding: str, warn: Callable[[str], None]) -> list[str]:
    """The lines of a text file. `encoding` serves where the file is not Unicode."""
    check_size(path)
    return [line for block in line_blocks(path, encoding, warn) for line in block]


def first_lines(path: Path, encoding: str) -> tuple[list[str], bool]:
    """Enough to tell a file by, however large it is; and whether that is all of it."""
    text = next(_texts(path, encoding, lambda _: None, _HEAD_BYTES), "")
    lines, is_whole = _split(text.rstrip("\x1a")), path.stat().st_size <= _HEAD_BYTES
    lines = lines if is_whole else lines[:-1] or lines
    return lines[:_HEAD_LINES], is_whole and len(lines) <= _HEAD_LINES


def count_lines(path: Path) -> int:
    with path.open("rb") as file:
        blocks = iter(lambda: file.read(_BLOCK_BYTES), b"")
        return 1 + sum(max(block.count(b"\n"), block.count(b"\r")) for block in blocks)


def line_blocks(path: Path, encoding: str, warn: Callable[[str], None]) -> Iterator[list[str]]:
    """The lines, some megabytes at a time."""
    begun: list[str] = []
    returns = ""  # they may belong to a line feed in the next block
    for text in _texts(path, encoding, warn, _BLOCK_BYTES):
        text = returns + text
        body = text.rstrip("\r")
        returns = text[len(body) :]
        *whole, rest = _split(body)
        if whole:
            yield ["".join([*begun, whole[0]]), *whole[1:]]
            begun = []
        begun.append(rest)
    yield _split(("".join(begun) + returns).rstrip("\x1a"))


def _split(text: str) -> list[str]:
    return re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n")


def _texts(path: Path, encoding: str, warn: Callable[[str], None], size: int) -> Iterator[str]:
    with path.open("rb") as file:
        marked = _marked_encoding(file.read(2048))
        file.seek(0)
        decoder, lines, is_told = codecs.getincrementaldecoder(marked or "utf-8")(), 0, False
        # To the end of a line, so that no letter of several bytes is cut.
        while data := file.read(size) + file.readline(size):
            try:
                text = decoder.decode(data, final=not file.peek(1))
            except UnicodeDecodeError as error:
                line = lines + data.count(b"\n", 0, error.start) + 1
                if marked:
                    cause = f"the text is not valid {marked.upper()}"
                    raise FormatError(path, line, cause) from None
                decoder.reset()
                text = _not_unicode(path, data, encoding)
                if not encoding and not is_told:
                    cause = "not Unicode, so read as Windows Western. If names look wrong, set"
                    warn(located(path, line, f"{cause} ENCODING."))
                is_told = True
            lines += data.count(b"\n")
            yield text.replace("\ufeff", "").replace("\0", "").replace("\xa0", " ")


def _not_unicode(path: Path, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding, errors="replace") if encoding else _mostly_unicode(data)
    except (LookupError, UnicodeError):
        cause = f'"{encoding}" is not a known ENCODING. Try cp1252, cp1251 or cp932.'
        raise FormatError(path, None, cause) from None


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
