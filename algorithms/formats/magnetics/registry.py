"""Tells magnetometer files by their content."""

from __future__ import annotations

from ..source import Source
from ..subjects import MAGNETICS, FileKind
from .gem import is_gem, read_gem
from .geometrics import is_stn, read_stn
from .geosoft import is_geosoft, read_geosoft
from .iaga import is_iaga, read_iaga
from .record import ReadingOptions, ReadingSet
from .table import read_magnetic_table

__all__ = ["magnetic_files"]


# Each format's test and reader. A file that passes no test is tried as a plain table.
_FORMATS = (
    (is_iaga, read_iaga),
    (is_gem, read_gem),
    (is_stn, read_stn),
    (is_geosoft, read_geosoft),
)


def magnetic_files(options: ReadingOptions | None = None) -> FileKind[ReadingSet]:
    """For `read_batch`."""

    def read(source: Source) -> list[ReadingSet]:
        reader = next((reader for fits, reader in _FORMATS if fits(source)), read_magnetic_table)
        return reader(source, options or ReadingOptions())

    return FileKind(
        read,
        "A table needs the heading total_field_nt, or the one named in HEADING, and beside it x "
        "and y, longitude and latitude, line and distance, or time.",
        (".stn", ".xyz", ".min", ".sec"),
        MAGNETICS,
        is_strict=bool(options and options.column),
    )
