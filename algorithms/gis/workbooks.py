"""Reads .xlsx, .xls and .ods with OGR, every cell as text."""

from __future__ import annotations

from pathlib import Path

from osgeo import gdal

from ..formats.errors import FormatError
from ..formats.source import Workbook

_OPTIONS = {
    f"OGR_{driver}_{option}": value
    for driver in ("XLSX", "XLS", "ODS")
    for option, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}


def open_workbook(path: Path) -> Workbook:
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
