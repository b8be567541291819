"""Copies of results that QGIS may have open."""

from __future__ import annotations

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

__all__ = ["copy_result"]


def copy_result(source: Path, target: Path) -> None:
    """The latest edits to an open GeoPackage are still in its log, so that is folded in."""
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
    log = Path(f"{source}-wal")
    if log.is_file() and log.stat().st_size:
        shutil.copyfile(log, f"{target}-wal")
        try:
            with closing(sqlite3.connect(target)) as database:
                database.execute("PRAGMA journal_mode = DELETE")
        except sqlite3.Error as error:
            raise OSError(0, str(error), str(source)) from None
