"""The error for a file that cannot be read."""

from __future__ import annotations

from pathlib import Path

from ..geophysics.errors import InputError

__all__ = ["FormatError", "located", "quoted"]


class FormatError(InputError):
    """Names the file, the line where there is one, and the cause."""

    def __init__(self, source: Path | str, line: int | None, cause: str) -> None:
        super().__init__(located(source, line, cause))


def located(source: Path | str, line: int | None, message: str) -> str:
    """A message with the place that it is about."""
    return f"{source}, line {line}: {message}" if line else f"{source}: {message}"


def quoted(text: str) -> str:
    """A piece of a file, short and printable enough for a message."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:40].strip())
    return f'"{shown}…"' if len(text) > 40 else f'"{shown}"'
