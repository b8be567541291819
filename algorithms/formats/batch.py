"""Reads many files of one kind, so that a bad one never stops the rest and never vanishes."""

from __future__ import annotations

import filecmp
import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Callable, Generic, TypeVar

from ..geophysics.progress import Progress, part_of, unwatched, watched
from ..geophysics.wording import counted, listed, listing
from .archives import is_archive, is_other_archive, unpack
from .errors import FormatError, located
from .recognition.choosing import Choice, among_others, choose
from .recognition.signs import Verdict, verdicts
from .source import Source, TextOptions, files_under
from .subjects import FileKind
from .text import check_size

__all__ = [
    "Batch",
    "FileKind",
    "Item",
    "read_batch",
    "sources_of",
    "subjects_of_files",
    "unused_columns",
]


Item = TypeVar("Item")

# Folders of field data also hold reports, scripts and this plugin's own results.
_DOCUMENT_SUFFIXES = (".md", ".html", ".pdf", ".py", ".qml", ".qgs", ".svg", ".json", ".prj")


@dataclass
class Batch(Generic[Item]):
    """Each fault is a file, or a part of one, that was left out, with its cause.

    `taken_for` says what some of the `side_files` are. `notes` need no action.
    """

    items: list[Item] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    side_files: list[Path] = field(default_factory=list)
    taken_for: dict[Path, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


@dataclass
class _File:
    source: Source
    is_named: bool
    tables: dict[str, tuple[Choice, Verdict]] = field(default_factory=dict)


def read_batch(
    paths: Sequence[Path],
    kind: FileKind[Item],
    options: TextOptions | None = None,
    progress: Progress = unwatched,
    excluded: Collection[Path] = (),
) -> Batch[Item]:
    """Read files, archives, and folders to any depth; but not the `excluded` files in them."""
    batch: Batch[Item] = Batch()
    found = [pair for pair in files_under(paths) if pair[0].resolve() not in excluded]
    with ExitStack() as cleanup:
        scratch = cache(lambda: Path(cleanup.enter_context(tempfile.TemporaryDirectory())))
        files = list(_files(found, options or TextOptions(), scratch, batch))
        if kind.subject:
            _recognise(files, kind, part_of(progress, 0, 0.1))
        count = len(files)
        for index in range(count):
            file = files.pop(0)  # its text is let go as soon as it is read
            file.source.progress = part_of(
                progress, 0.1 + 0.9 * index / count, 0.1 + 0.9 * (index + 1) / count
            )
            file.source.progress(0)
            _read(file, kind, batch, is_alone=file.is_named and count == 1)
    return batch


def sources_of(
    paths: Sequence[Path], options: TextOptions, scratch: Path, excluded: Collection[Path] = ()
) -> tuple[list[Source], list[str]]:
    """For a format whose files are read together; and the faults of some. Archives are unpacked
    into `scratch`.
    """
    batch = Batch[None]()
    found = [pair for pair in files_under(paths) if pair[0].resolve() not in excluded]
    files = [one for one in _files(found, options, lambda: scratch, batch) if not _is_document(one)]
    lacking = [one.source.path for one in files if not one.source.file.is_file()]
    batch.faults += [located(path, None, "there is no such file") for path in lacking]
    return [one.source for one in files if one.source.path not in lacking], batch.faults


def subjects_of_files(
    paths: Sequence[Path], options: TextOptions, progress: Progress = unwatched
) -> tuple[dict[Path, frozenset[str]], list[str]]:
    """What each file or archive is about, by its first rows; and the faults of some.

    A table of positions also has the subject of the tables that use its names.
    """
    batch, tables = Batch[None](), list[tuple[Path, Verdict]]()
    with tempfile.TemporaryDirectory() as scratch:
        for index, path in enumerate(watched(paths, progress)):
            (folder := Path(scratch, str(index))).mkdir()
            for file in _files([(path, False)], options, partial(Path, folder), batch):
                with _faults_to(batch.faults, file.source.path):
                    found = {} if _is_document(file) else verdicts(file.source)
                    tables += [(path, verdict) for verdict in found.values()]
    subjects: dict[Path, frozenset[str]] = {}
    for (path, alone), verdict in zip(tables, among_others([verdict for _, verdict in tables])):
        subjects[path] = subjects.get(path, frozenset()) | verdict.subjects | alone.subjects
    return subjects, batch.faults


@contextmanager
def _faults_to(faults: list[str], path: Path) -> Iterator[None]:
    try:
        yield
    except FormatError as error:
        faults.append(str(error))
    except OSError as error:
        faults.append(located(path, None, f"it cannot be opened ({error.strerror})"))
    except MemoryError:
        faults.append(located(path, None, "there is too little free memory to read it. Split it."))


def _files(
    found: Sequence[tuple[Path, bool]],
    options: TextOptions,
    scratch: Callable[[], Path],
    batch: Batch[Item],
) -> Iterator[_File]:
    loose: dict[str, list[Path]] = {}
    for path, _ in found:
        loose.setdefault(path.name, []).append(path)
    for number, (path, is_named) in enumerate(found):
        with _faults_to(batch.faults, path):
            if not is_archive(path):
                yield _File(Source(path, options), is_named)
                continue
            members = unpack(path, scratch() / str(number))
            # People keep an archive beside what they unpacked from it.
            new = [
                member
                for member in members
                if not any(
                    filecmp.cmp(member.file, p, False) for p in loose.get(member.name.name, ())
                )
            ]
            again = (
                f", of which {len(members) - len(new):,} also lie unpacked"
                if new != members
                else ""
            )
            batch.notes.append(
                located(path, None, f"it holds {counted(len(members), 'file')}{again}")
            )
            for member in new:
                loose.setdefault(member.name.name, []).append(member.file)
                source = Source(member.name, options, unpacked=member.file)
                yield _File(source, is_named and len(members) == 1)


def _is_document(file: _File) -> bool:
    return not file.is_named and file.source.path.suffix.lower() in _DOCUMENT_SUFFIXES


def _recognise(files: Sequence[_File], kind: FileKind[Item], progress: Progress) -> None:
    tables: list[tuple[_File, str, Verdict]] = []
    for index, file in enumerate(files):
        progress(index / len(files))
        source = file.source
        with _faults_to([], source.path):  # reading it meets the same fault, and tells of it
            if not _is_document(file):
                found = verdicts(source if source.is_workbook else replace(source))
                tables += [(file, sheet, verdict) for sheet, verdict in found.items()]
    for (file, sheet, _), chosen in zip(tables, choose([table[2] for table in tables], kind)):
        file.tables[sheet] = chosen


def _read(file: _File, kind: FileKind[Item], batch: Batch[Item], is_alone: bool) -> None:
    source, items = file.source, list[Item]()
    passed = {n: c for n, c in file.tables.items() if c[0] in (Choice.LEAVE, Choice.UNCLEAR)}
    others = listed(sorted({one for _, verdict in passed.values() for one in verdict.subjects}))
    with _faults_to(source.faults, source.path):
        batch.warnings += _doubts(file, kind)
        source.passed_sheets = set(passed)
        if not _is_document(file) and (len(passed) < len(file.tables) or not passed):
            items = kind.read(source)
        is_meant = is_alone or (source.path.suffix.lower() in kind.suffixes and not passed)
        if not items and not source.faults and is_meant:
            source.faults.append(_why_unknown(source, kind, others))
    if not items and not source.faults:
        batch.side_files.append(source.path)
        batch.taken_for |= {source.path: others} if others else {}
        return
    batch.items += items
    batch.faults += source.faults
    if items:
        telling, rest = unused_columns(source)
        batch.warnings += source.warnings + telling
        batch.notes += rest
        if passed:
            cause = f"passed over, as they hold no {kind.subject}: {listing(list(passed))}"
            batch.notes.append(located(source.path, None, cause))


def _doubts(file: _File, kind: FileKind[Item]) -> Iterator[str]:
    """Of tables that are read though they look like another's, or could be read and are not."""
    for sheet, (choice, verdict) in file.tables.items():
        where = f"{file.source.path} (sheet {sheet})" if sheet else file.source.path
        if choice is Choice.TAKE_ANYWAY:
            cause = f"it looks like {listed(sorted(verdict.subjects))}, and is read as it was given"
            yield located(where, None, cause)
        elif choice is Choice.UNCLEAR:
            start, items = file.source.beginning(), list[Item]()
            start.passed_sheets = set(file.tables) - {sheet}
            with _faults_to([], start.path):
                items = kind.read(start)
            if items:
                yield located(
                    where,
                    None,
                    f"nothing in it says that it holds {kind.subject}, and the files are mixed, so "
                    "it is passed over. If it does, say so in its name, or give it alone in FILES",
                )


def unused_columns(source: Source) -> tuple[list[str], list[str]]:
    """Remarks on the unused columns: on those that look as if they should be, and on the rest."""
    found = [headings() for headings in source.unused]
    telling, rest = (
        [located(source.path, None, f"{said}: {listing(titles)}")] if titles else []
        for part, said in enumerate(("these columns are not used", "other columns are passed over"))
        for titles in [[title for pair in found for title in pair[part]]]
    )
    return telling, rest


def _why_unknown(source: Source, kind: FileKind[Item], others: str) -> str:
    if not source.file.stat().st_size:
        return located(source.path, 1, "the file is empty")
    if is_other_archive(source.file):
        return located(
            source.path, None, "it is packed in a way that is not read. Unpack it first."
        )
    if others:
        cause = f"it looks like {others}, not {kind.subject}. {kind.expected}"
        if not kind.is_strict:
            cause += " If it has those, say what it holds in its name."
        return located(source.path, None, cause)
    check_size(source.file)
    if source.unused:
        cause = f"its headings are known, but no row under them can be used. {kind.expected}"
        return located(source.path, None, cause)
    if not source.head and not source.is_workbook:
        return located(
            source.path, None, "it is a binary file. Export it from its program as text."
        )
    return located(source.path, 1, f"it starts like no known format. {kind.expected}")
