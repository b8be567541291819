"""A file that is being read, with the user's settings and a place for remarks."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Callable

from .errors import FormatError, located, quoted
from .text import check_size, is_binary, read_lines

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
LAYER_SUFFIXES = (".gpkg", ".shp", ".geojson", ".kml", ".kmz", ".gml", ".fgb", ".tab", ".gpx")

# The sheets of a workbook by name, each as rows of text by row number.
Workbook = dict[str, dict[int, list[str]]]


@dataclass(frozen=True)
class TextOptions:
    """What settles an ambiguous file. Empty means that the file must show it."""

    encoding: str = ""
    decimal_mark: str = ""
    date_order: str = ""  # "dmy" or "mdy"
    # GDAL opens workbooks and layers. It is passed in, so that this package imports without it.
    open_workbook: Callable[[Path], Workbook] | None = None
    open_layers: Callable[[Path], Workbook] | None = None


@dataclass
class Source:
    path: Path
    options: TextOptions = field(default_factory=TextOptions)
    warnings: list[str] = field(default_factory=list)
    # Stations of this file that could not be read, while others could.
    faults: list[str] = field(default_factory=list)
    is_open_layer: bool = False

    @classmethod
    def of_layer(cls, name: str, sheets: Workbook) -> Source:
        """A layer that is already open. Its rows stand for lines."""
        return cls(
            Path(name or "layer"), TextOptions(open_layers=lambda _: sheets), is_open_layer=True
        )

    @property
    def is_layer(self) -> bool:
        is_layer_file = (
            self.path.suffix.lower() in LAYER_SUFFIXES and self.options.open_layers is not None
        )
        return self.is_open_layer or is_layer_file

    @cached_property
    def is_workbook(self) -> bool:
        if self.is_layer:
            return True
        with self.path.open("rb") as file:
            container = file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
        return container and self.path.suffix.lower() in WORKBOOK_SUFFIXES

    @cached_property
    def lines(self) -> list[str]:
        """The text; none for a binary file."""
        if self.is_workbook or is_binary(self.path):
            return []
        return read_lines(self.path, self.options.encoding, self.warnings.append)

    @cached_property
    def workbook(self) -> Workbook:
        if not self.is_open_layer:
            check_size(self.path)
        if self.is_layer and self.options.open_layers:
            return self.options.open_layers(self.path)
        if self.options.open_workbook is None:
            raise self.error(None, "workbooks are read inside QGIS only. Save the sheet as CSV.")
        return self.options.open_workbook(self.path)

    @cached_property
    def opening(self) -> str:
        """The first lines, by which a format is told."""
        return "\n".join(line[:300] for line in self.lines[:400])

    def error(self, line: int | None, cause: str) -> FormatError:
        return FormatError(self.path, line, cause)

    def warn(self, line: int | None, message: str) -> None:
        remark = located(self.path, line, message)
        if remark not in self.warnings:
            self.warnings.append(remark)

    def number(self, line: int, text: str, what: str = "a value") -> float:
        """A number as an instrument writes it. `NaN` and stars are missing values."""
        try:
            value = float(text.replace("D", "e").replace("d", "e") if "_" not in text else "")
        except ValueError:
            if text and not text.strip("*"):
                return math.nan
            raise self.error(line, f"{what} should be a number, not {quoted(text)}") from None
        return value if abs(value) < 1e100 else math.nan

    def positive(self, line: int, text: str, what: str) -> float:
        """A number that must be present and of a physical size."""
        value = self.number(line, text, what)
        if not 1e-20 < value < 1e20:
            raise self.error(line, f"{what} should be a number above zero, not {quoted(text)}")
        return value


def files_under(paths: Iterable[Path]) -> list[tuple[Path, bool]]:
    """Each file once, folders searched to any depth, and whether it was named by itself."""
    found: dict[Path, tuple[Path, bool]] = {}
    for path in paths:
        if not path.is_dir():
            found[path.resolve()] = (path, True)
            continue
        for file in sorted(path.rglob("*")):
            hidden = any(
                part.startswith((".", "~$", "__MACOSX")) for part in file.relative_to(path).parts
            )
            if file.is_file() and not hidden:
                found.setdefault(file.resolve(), (file, False))
    return list(found.values())
