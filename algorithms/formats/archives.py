"""Unpacks .zip, .tar, .gz, .xz and .bz2 into a scratch folder, within the size limit."""

from __future__ import annotations

import gzip
import importlib
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from . import text
from .errors import FormatError
from .source import is_hidden

__all__ = ["is_archive", "is_other_archive", "unpack"]


_STREAMS = {rb"\x1f\x8b\x08": "gzip", rb"\xfd7zXZ\x00": "lzma", rb"BZh[1-9]1AY": "bz2"}
_OTHER_PACKERS = (b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd")
_DEEPEST, _MOST_MEMBERS = 3, 20_000


@dataclass(frozen=True)
class Member:
    """`name` is the archive's path and then the member's own. `file` holds its bytes."""

    name: Path
    file: Path


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(265)


def _packing(path: Path) -> str:
    """Workbooks, projects and documents are zips too, so a zip must be called one."""
    start = _start(path)
    if start.startswith(b"PK") and path.suffix.lower() == ".zip":
        return "zip"
    streams = (name for mark, name in _STREAMS.items() if re.match(mark, start))
    return "tar" if start[257:262] == b"ustar" else next(streams, "")


def is_archive(path: Path) -> bool:
    return path.is_file() and bool(_packing(path))


def is_other_archive(path: Path) -> bool:
    """One that must be unpacked by another program."""
    return _start(path).startswith(_OTHER_PACKERS)


def unpack(path: Path, folder: Path) -> list[Member]:
    """The files of an archive, and of archives in it. Together they are held to the size limit."""
    return list(_Unpacker(path, folder).members(Member(path, path), 1))


class _Unpacker:
    def __init__(self, path: Path, folder: Path) -> None:
        self._path, self._folder, self._size, self._count = path, folder, 0, 0
        self._places: dict[Path, Path] = {}

    def members(self, archive: Member, depth: int) -> Iterator[Member]:
        try:
            found = [self._copy(*entry) for entry in self._entries(archive)]
        except FormatError:
            raise
        except _failures() as error:
            cause = f"it cannot be unpacked ({str(error)[:60]}). Is it damaged, or protected?"
            raise FormatError(archive.name, None, cause) from None
        for member in found:
            if depth < _DEEPEST and _packing(member.file):
                yield from self.members(member, depth + 1)
            else:
                yield member

    def _entries(self, archive: Member) -> Iterator[tuple[Path, IO[bytes]]]:
        packing = _packing(archive.file)
        if packing == "zip":
            with zipfile.ZipFile(archive.file) as zipped:
                entries = [entry for entry in zipped.infolist() if not entry.is_dir()]
                stated = sum(entry.file_size for entry in entries)
                text.check_bytes(self._path, stated, "unpacked it is")
                for entry in sorted(entries, key=lambda entry: entry.filename):
                    if parts := _parts(entry.filename):
                        yield archive.name.joinpath(*parts), zipped.open(entry)
        elif packing == "tar":
            with tarfile.open(archive.file, "r:") as tar:
                for item in tar:
                    stream = tar.extractfile(item) if item.isfile() else None
                    if stream and (parts := _parts(item.name)):
                        yield archive.name.joinpath(*parts), stream
        else:  # not every Python is built with lzma and bz2
            inner = archive.name.stem if archive.name.suffix.lower()[-1:] in "z2" else ""
            stream = importlib.import_module(packing).open(archive.file)
            yield archive.name / (inner or archive.name.name), stream

    def _copy(self, name: Path, stream: IO[bytes]) -> Member:
        """Files of one folder stay together, as the parts of a shapefile must."""
        self._count += 1
        if self._count > _MOST_MEMBERS:
            cause = f"it holds over {_MOST_MEMBERS:,} files. Unpack those that are needed."
            raise FormatError(self._path, None, cause)
        place = self._places.setdefault(name.parent, self._folder / str(self._count))
        file = place / re.sub(r'[<>:"|?*\0-\x1f]', "_", name.name)[-100:]
        file = self._folder / str(self._count) / file.name if file.exists() else file
        file.parent.mkdir(parents=True, exist_ok=True)
        with stream, file.open("wb") as copy:
            while block := stream.read(1_000_000):
                self._size += len(block)
                if self._size > text.LARGEST_FILE_MB * 1e6:
                    cause = f"unpacked it is over the limit of {text.LARGEST_FILE_MB} MB. Split it."
                    raise FormatError(self._path, None, cause)
                copy.write(block)
        return Member(name, file)


def _parts(name: str) -> list[str]:
    """None for a hidden file. A name cannot lead out of the archive."""
    parts = [part for part in re.split(r"[/\\]|^\w:", name) if part.strip(".")]
    return [] if is_hidden(parts) else parts


def _failures() -> tuple[type[Exception], ...]:
    usual = (OSError, EOFError, ValueError, RuntimeError, ImportError, zlib.error, gzip.BadGzipFile)
    try:
        from lzma import LZMAError
    except ImportError:
        return (*usual, zipfile.BadZipFile, tarfile.TarError)
    return (*usual, zipfile.BadZipFile, tarfile.TarError, LZMAError)
