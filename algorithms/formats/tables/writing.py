"""Writes CSV that spreadsheets open safely."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

__all__ = ["guarded", "unguarded", "write_csv"]


_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def write_csv(
    path: Path, headings: Sequence[str], rows: Iterable[Sequence[object]], title: str = ""
) -> None:
    """UTF-8 with the mark that Excel needs. NaN is an empty cell."""
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerows([[f"# {title}"], headings] if title else [headings])
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else ""
    return guarded(value) if isinstance(value, str) else value


def guarded(text: str) -> str:
    """With an apostrophe before what a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """Text as it was before `write_csv` guarded it."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
