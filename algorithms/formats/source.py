"""A file that is being read, with the user's settings and a place for remarks."""

from __future__ import annotations

import math
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Callable

from ..geophysics.progress import Progress, unwatched
from .errors import FormatError, located, quoted
from .text import (
    check_bytes,
    check_size,
    count_lines,
    first_lines,
    is_binary,
    line_blocks,
)

__all__ = [
    "LAYER_SUFFIXES",
    "WORKBOOK_SUFFIXES",
    "Source",
    "SystemFacts",
    "TextOptions",
    "Workbook",
    "files_under",
    "is_hidden",
]


WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
LAYER_SUFFIXES = (".gpkg", ".shp", ".geojson", ".kml", ".kmz", ".gml", ".fgb", ".tab", ".gpx")

# The sheets of a workbook by name, each as rows of text by row number.
Workbook = dict[str, dict[int, list[str]]]


_MOST_NAMED_ROWS = 10
# Of an instrument's file, whose reader holds every line.
MOST_LINES = 2_000_000


@dataclass(frozen=True)
class SystemFacts:
    """A coordinate system's units, in metres, and its UTM zone. NaN and 0 are not known."""

    unit_m: float = math.nan
    height_unit_m: float = math.nan
    zone: int = 0
    is_south: bool = False


@dataclass(frozen=True)
class TextOptions:
    """What settles an ambiguous file. Empty means that the file must show it."""

    encoding: str = ""
    decimal_mark: str = ""
    date_order: str = ""  # "dmy" or "mdy"
    # GDAL opens workbooks and layers. It is passed in, so that this package imports without it.
    open_workbook: Callable[[Path], Workbook] | None = None
    open_layers: Callable[[Path], Workbook] | None = None
    # The first features of each layer, a row a vertex.
    peek_layers: Callable[[Path], Workbook] | None = None
    # Of a system such as EPSG:2227; or, given no name, of the one that the user chose.
    system: Callable[[str], SystemFacts] = field(default=lambda _: SystemFacts())


@dataclass
class Source:
    path: Path
    options: TextOptions = field(default_factory=TextOptions)
    warnings: list[str] = field(default_factory=list)
    # Stations of this file that could not be read, while others could.
    faults: list[str] = field(default_factory=list)
    is_open_layer: bool = False
    # Where the bytes are, if `path` only names a member of an archive.
    unpacked: Path | None = None
    progress: Progress = unwatched
    # Sheets or layers that are of another subject.
    passed_sheets: set[str] = field(default_factory=set)
    # Each gives the headings of one table that were not used: the telling ones, and the rest.
    unused: list[Callable[[], tuple[list[str], list[str]]]] = field(default_factory=list)
    _skipped: set[int] = field(default_factory=set)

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

    @property
    def file(self) -> Path:
        return self.unpacked or self.path

    @cached_property
    def is_workbook(self) -> bool:
        if self.is_layer:
            return True
        with self.file.open("rb") as file:
            container = file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
        return container and self.path.suffix.lower() in WORKBOOK_SUFFIXES

    @cached_property
    def _start(self) -> tuple[list[str], bool]:
        if self.is_workbook or is_binary(self.file):
            return [], True
        with self._by_own_name():
            return first_lines(self.file, self.options.encoding)

    @property
    def head(self) -> list[str]:
        """The first lines of the text. They cost little, however large the file is."""
        return self._start[0]

    @property
    def is_short(self) -> bool:
        """Whether the head is all of it."""
        return self._start[1]

    def beginning(self) -> Source:
        """A file that ends with this one's head, and whose remarks are its own."""
        short = replace(self, warnings=[], faults=[], unused=[], _skipped=set())
        vars(short).update(_start=(self.head, True), lines=self.head, line_count=len(self.head))
        if self.is_layer and self.options.peek_layers:
            with self._by_own_name():
                vars(short)["workbook"] = self.options.peek_layers(self.file)
        elif self.is_workbook:
            vars(short)["workbook"] = {
                name: dict(islice(rows.items(), 2000)) for name, rows in self.workbook.items()
            }
        return short

    @cached_property
    def lines(self) -> list[str]:
        """The text; none for a binary file."""
        if not self.is_short and self.line_count > MOST_LINES + 1000:
            cause = f"it has {self.line_count:,} lines, and the limit is {MOST_LINES:,}. Split it."
            raise self.error(None, cause)
        return [line for block in self.line_blocks() for line in block] if self.head else []

    @cached_property
    def line_count(self) -> int:
        """Without holding the lines."""
        with self._by_own_name():
            check_size(self.file)
        return count_lines(self.file)

    def line_blocks(self) -> Iterator[list[str]]:
        """The text a part at a time, for a file that is too long to hold."""
        if "lines" in vars(self):
            yield self.lines
            return

        def warn(message: str) -> None:
            message = message.replace(str(self.file), str(self.path), 1)
            if message not in self.warnings:
                self.warnings.append(message)

        with self._by_own_name():
            check_size(self.file)
            yield from line_blocks(self.file, self.options.encoding, warn)

    @cached_property
    def workbook(self) -> Workbook:
        with self._by_own_name():
            if not self.is_open_layer:
                check_size(self.file)
                _check_unpacked_size(self.file)
            if self.is_layer and self.options.open_layers:
                return self.options.open_layers(self.file)
            if self.options.open_workbook is None:
                cause = "workbooks are read inside QGIS only. Save the sheet as CSV."
                raise self.error(None, cause)
            return self.options.open_workbook(self.file)

    @cached_property
    def opening(self) -> str:
        """The first lines, by which a format is told."""
        return "\n".join(line[:300] for line in self.head[:400])

    @contextmanager
    def _by_own_name(self) -> Iterator[None]:
        try:
            yield
        except FormatError as error:
            error.args = (str(error).replace(str(self.file), str(self.path), 1),)
            raise

    def skip(self, line: int, fault: FormatError | str) -> None:
        """A row, or a value of it, that the rest can do without. The first few are named."""
        if line in self._skipped:
            return
        self._skipped.add(line)
        more = len(self._skipped) - _MOST_NAMED_ROWS
        before, now = (
            located(self.path, None, f"more rows are at fault: {count:,} in all")
            for count in (len(self._skipped) - 1, len(self._skipped))
        )
        if more > 1 and before in self.faults:
            self.faults[self.faults.index(before)] = now
        else:
            self.faults.append(now if more > 0 else str(fault))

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


def _check_unpacked_size(path: Path) -> None:
    """Most workbooks are zips, and GDAL holds a whole sheet."""
    try:
        with zipfile.ZipFile(path) as zipped:
            check_bytes(path, sum(e.file_size for e in zipped.infolist()), "unpacked it is")
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError):
        return


def is_hidden(parts: Iterable[str]) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) for part in parts)


def files_under(paths: Iterable[Path]) -> list[tuple[Path, bool]]:
    """Each file once, folders searched to any depth, and whether it was named by itself."""
    found: dict[Path, tuple[Path, bool]] = {}
    for path in paths:
        if not path.is_dir():
            found[path.resolve()] = (path, True)
            continue
        for file in sorted(path.rglob("*")):
            if file.is_file() and not is_hidden(file.relative_to(path).parts):
                found.setdefault(file.resolve(), (file, False))
    return list(found.values())
