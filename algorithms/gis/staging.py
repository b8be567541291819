"""Writes results aside and moves them into place at the end.

So a run that fails or is cancelled leaves earlier results whole.
"""

from __future__ import annotations

import re
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..geophysics.errors import InputError

# What GDAL and SQLite keep beside a file would describe the old one.
_COMPANIONS = (".aux.xml", ".ovr", "-wal", "-shm")


_STAGE = re.compile(r"\.~[0-9a-f]{5}")


def is_locked(path: Path) -> bool:
    """Windows will not move a file that is open anywhere, even on to its own name."""
    try:
        path.replace(path)
    except PermissionError:
        return True
    except OSError:
        return False
    return False


@contextmanager
def staged(
    folder: Path, kept: Collection[Path] = (), written: set[Path] | None = None
) -> Iterator[Path]:
    """An empty folder, whose files replace those of `folder` if the block ends well.

    None of the `kept` files is replaced. `written` gains those that were put in place.
    """
    # Windows limits a path to 260 characters. So the name is short, and the stage of a step lies
    # beside the stage of its job, not within it.
    outer = [path.parent for path in (folder, *folder.parents) if _STAGE.fullmatch(path.name)]
    # Not mkdtemp: on Windows its files would keep permissions that shut colleagues out.
    stage, is_new = [folder, *outer][-1] / f".~{uuid.uuid4().hex[:5]}", not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stage.mkdir()
    except OSError as error:
        raise InputError(
            f"The folder {folder} cannot be written ({error.strerror}). Choose another."
        ) from None
    try:
        yield stage
        files = [path.relative_to(stage) for path in sorted(stage.rglob("*")) if path.is_file()]
        targets = [(folder / file).resolve() for file in files]
        for target in set(targets).intersection(kept):
            raise InputError(
                f"{target} is an input of this run, of which only a part is used, and the results "
                "would replace it. Choose another folder."
            )
        _move_into_place(stage, folder, files)
        if written is not None:
            written.update(targets)
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        if is_new and not any(folder.iterdir()):
            folder.rmdir()


def _move_into_place(stage: Path, folder: Path, files: list[Path]) -> None:
    """All of the files or none: old ones are set aside first, and put back on failure."""
    old = stage / ".old"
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
