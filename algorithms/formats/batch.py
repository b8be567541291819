"""Reads many files of one kind, so that a bad one never stops the rest and never vanishes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Generic, TypeVar

from ..geophysics.progress import Progress, unwatched
from .errors import FormatError, located
from .source import Source, TextOptions, files_under

Item = TypeVar("Item")

# Folders of field data also hold reports, scripts and this plugin's own results.
_DOCUMENT_SUFFIXES = (".md", ".html", ".pdf", ".py", ".qml", ".qgs", ".svg", ".json", ".prj")


@dataclass(frozen=True)
class FileKind(Generic[Item]):
    """`read` gives nothing for a file of another kind. `expected` tells the user what would do.

    A file with one of the `suffixes` is meant as this kind, and is never passed over quietly.
    """

    read: Callable[[Source], list[Item]]
    expected: str
    suffixes: tuple[str, ...] = ()


@dataclass
class Batch(Generic[Item]):
    """Each fault is a file, or a part of one, that was left out, with its cause."""

    items: list[Item] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    side_files: list[Path] = field(default_factory=list)


def read_batch(
    paths: Sequence[Path],
    kind: FileKind[Item],
    options: TextOptions | None = None,
    progress: Progress = unwatched,
) -> Batch[Item]:
    """Read files, and folders to any depth."""
    batch: Batch[Item] = Batch()
    files = files_under(paths)
    for index, (path, named) in enumerate(files):
        progress(index / len(files))
        source, items = Source(path, options or TextOptions()), []
        try:
            if named or path.suffix.lower() not in _DOCUMENT_SUFFIXES:
                items = kind.read(source)
        except FormatError as error:
            source.faults.append(str(error))
        except OSError as error:
            source.faults.append(located(path, None, f"it cannot be opened ({error.strerror})"))
        if not items and not source.faults:
            if path.suffix.lower() not in kind.suffixes and (not named or len(files) > 1):
                batch.side_files.append(path)
                continue
            source.faults.append(_why_unknown(source, kind.expected))
        batch.items += items
        batch.faults += source.faults
        batch.warnings += source.warnings if items else []
    return batch


def _why_unknown(source: Source, expected: str) -> str:
    if not source.path.stat().st_size:
        return located(source.path, 1, "the file is empty")
    if not source.lines and not source.is_workbook:
        return located(
            source.path, None, "it is a binary file. Export it from its program as text."
        )
    return located(source.path, 1, f"it starts like no known format. {expected}")
