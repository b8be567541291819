"""Writes results aside and moves them into place at the end.

So a run that fails or is cancelled leaves earlier results whole.
"""

from __future__ import annotations

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..geophysics.errors import InputError

# What GDAL and SQLite keep beside a file would describe the old one.
_COMPANIONS = (".aux.xml", ".ovr", "-wal", "-shm")


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """An empty folder, whose files replace those of `folder` if the block ends well."""
    # Not mkdtemp: on Windows its files would keep permissions that shut colleagues out.
    stage, is_new = folder / f".unfinished-{uuid.uuid4().hex[:8]}", not folder.exists()
    try:
        stage.mkdir(parents=True)
    except OSError as error:
        raise InputError(
            f"The folder {folder} cannot be written ({error.strerror}). Choose another."
        ) from None
    try:
        yield stage
        _move_into_place(stage, folder)
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        if is_new and not any(folder.iterdir()):
            folder.rmdir()


def _move_into_place(stage: Path, folder: Path) -> None:
    """All of the files or none: old ones are set aside first, and put back on failure."""
    files = [path.relative_to(stage) for path in sorted(stage.rglob("*")) if path.is_file()]
    old = stage / ".replaced"
    old.mkdir()
    replaced = [Path(f"{folder / file}{end}") for file in files for end in ("", *_COMPANIONS)]
    moves = [
        (path, old / str(n)) for n, path in enumerate(dict.fromkeys(replaced)) if path.is_file()
    ]
    done: list[tuple[Path, Path]] = []
    for source, target in [*moves, *((stage / file, folder / file) for file in files)]:
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
        except OSError as error:
            for before, after in reversed(done):
                after.replace(before)
            blocked = target if stage in source.parents else source
            raise InputError(
                f"{blocked} cannot be replaced ({error.strerror}). If it is open, in QGIS or "
                "elsewhere, close it or choose another place."
            ) from None
        done.append((source, target))
