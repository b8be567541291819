"""Reads .xlsx, .xls and .ods with OGR, every cell as text."""

from __future__ import annotations

import re
import tempfile
import zipfile
import zlib
from pathlib import Path

from osgeo import gdal

from ..formats.errors import FormatError
from ..formats.source import Workbook

_OPTIONS = {
    f"OGR_{driver}_{option}": value
    for driver in ("XLSX", "XLS", "ODS")
    for option, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}


_TYPES, _WORKSHEET = "[Content_Types].xml", re.compile(rb"<Override[^>]*\.worksheet\+xml[^>]*/>")


def open_workbook(path: Path) -> Workbook:
    try:
        return _read(path)
    except FormatError as refusal:
        with tempfile.TemporaryDirectory() as folder:
            try:
                return _read(_with_sheets_first(path, Path(folder, "workbook.xlsx")))
            except (
                FormatError,
                zipfile.BadZipFile,
                zlib.error,
                EOFError,
                KeyError,
                NotImplementedError,
                RuntimeError,
            ):
                raise refusal from None


def _with_sheets_first(path: Path, copy: Path) -> Path:
    """GDAL seeks a worksheet only at the start of the list of parts, which charts may fill."""
    with zipfile.ZipFile(path) as packed, zipfile.ZipFile(copy, "w") as mended:
        mended.writestr(
            _TYPES, b"<Types>%b</Types>" % b"".join(_WORKSHEET.findall(packed.read(_TYPES)))
        )
        for name in {*packed.namelist()} - {_TYPES}:
            mended.writestr(name, packed.read(name))
    return copy


def _read(path: Path) -> Workbook:
    for option, value in _OPTIONS.items():
        gdal.SetThreadLocalConfigOption(option, value)
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        # The XLSX driver wants a file that ends in .xlsx or .xlsm; the others look inside.
        dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR, ["XLSX", "XLS", "ODS"])
        layers = [dataset.GetLayer(index) for index in range(dataset.GetLayerCount())]
        return {
            layer.GetName(): {
                row.GetFID(): [
                    row.GetFieldAsString(column) for column in range(row.GetFieldCount())
                ]
                for row in layer
            }
            for layer in layers
        }
    except (RuntimeError, AttributeError, UnicodeError):
        cause = "the workbook cannot be opened. Is it damaged, or protected by a password?"
        raise FormatError(path, None, cause) from None
    finally:
        gdal.PopErrorHandler()
        for option in _OPTIONS:
            gdal.SetThreadLocalConfigOption(option, None)
