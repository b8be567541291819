"""Millions of numbers from text, however its lines are broken."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...geophysics.arrays import Floats
from ..errors import FormatError, quoted

__all__ = ["first_lines", "read_numbers"]

_BYTES_AT_ONCE = 4_000_000
_SEPARATORS = bytes.maketrans(b",;Dd", b"  ee")
_FILLED = re.compile(rb"(?m)^[ \t]*\S")
_COMMENT = re.compile(rb"(?m)^[ \t]*[#/!%].*$")


def first_lines(path: Path, count: int = 60) -> list[str]:
    """Each cut short. None for a binary file."""
    with path.open("rb") as file:
        start = file.read(400_000)
    if b"\0" in start:
        return []
    return [line[:20_000] for line in start.decode("utf-8-sig", "replace").splitlines()[:count]]


def read_numbers(path: Path, skipped_lines: int = 0, width: int = 0) -> Floats:
    """All that follow some lines. Comments are passed over, and 40*500 is forty times 500.

    With a `width`, each line must have that many.
    """
    parts = [np.zeros(0)]
    for line, text in _blocks(path, skipped_lines):
        plain = _COMMENT.sub(b"", text).translate(_SEPARATORS)
        words = plain.split()
        if width and len(words) != width * len(_FILLED.findall(plain)):
            counts = enumerate((len(row.split()) for row in plain.split(b"\n")), start=line)
            odd = next(number for number, count in counts if count not in (0, width))
            raise FormatError(path, odd, f"each row should have {width} numbers")
        try:
            parts.append(np.array(words, dtype=float))
        except ValueError:
            parts.append(_word_by_word(path, line, text))
    return np.concatenate(parts)


def _blocks(path: Path, skipped_lines: int) -> Iterator[tuple[int, bytes]]:
    line = skipped_lines + 1
    with path.open("rb") as file:
        if file.read(3) != b"\xef\xbb\xbf":
            file.seek(0)
        for _ in range(skipped_lines):
            file.readline()
        while text := file.read(_BYTES_AT_ONCE) + file.readline():
            yield line, text
            line += text.count(b"\n")


def _word_by_word(path: Path, first_line: int, text: bytes) -> Floats:
    values: list[float] = []
    for line, row in enumerate(_COMMENT.sub(b"", text).split(b"\n"), start=first_line):
        for word in re.split(rb"[\s,;]+", row.partition(b"!")[0].strip()):
            times, star, number = word.rpartition(b"*")
            try:
                count = int(times) if star and word != b"*" else 1
                if not 0 < count < 10**8:
                    raise ValueError
                if word:  # Geosoft writes a star for no value
                    values += [float(number.translate(_SEPARATORS) or b"nan")] * count
            except ValueError:
                cause = f"{quoted(word.decode(errors='replace'))} is not a number"
                raise FormatError(path, line, cause) from None
    return np.array(values)
