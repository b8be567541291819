"""A volume on disk: one GeoTIFF, with a band a level. And the arrays of a netCDF file."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
from osgeo import gdal

from ..figures.page import level_label
from ..formats.errors import FormatError
from ..formats.stored.ensemble_json import EnsembleNote, decode_ensemble
from ..formats.stored.volume_json import decode_sites, decode_volume, encode_volume
from ..formats.volumes.headings import meaning_of, temperature_unit_of
from ..formats.volumes.netcdf import Variable
from ..formats.volumes.values import in_own_unit
from ..geophysics.arrays import Floats
from ..geophysics.errors import InputError
from ..geophysics.mapping.grid import Grid
from ..geophysics.volumes.gridded import GriddedVolume
from ..geophysics.volumes.quantities import RESISTIVITY, TEMPERATURE
from .rasters import write_raster

__all__ = [
    "ENSEMBLE_TAG",
    "ensemble_of",
    "is_volume_file",
    "netcdf_variables",
    "read_volume",
    "system_of",
    "write_volume",
]

_LEVEL, _ABOUT = "ELEVATION_MASL", "GEOTHERMAL_VOLUME"
ENSEMBLE_TAG = "GEOTHERMAL_ENSEMBLE"
_MOST_VALUES = 200_000_000


def write_volume(path: Path, volume: GriddedVolume, wkt: str, tags: Mapping[str, str]) -> None:
    levels = volume.levels_masl.tolist()
    write_raster(
        path,
        volume.grid,
        [(level_label(level, False), values) for level, values in zip(levels, volume.values)],
        wkt,
        volume.quantity.unit.replace("Ωm", "ohm m"),
        {**tags, _ABOUT: encode_volume(volume)},
        [{_LEVEL: f"{level:.10g}"} for level in levels],
    )


def _opened(path: Path | str, flags: int = gdal.OF_RASTER) -> Any:
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        return gdal.OpenEx(str(path), flags)
    except RuntimeError:
        return None
    finally:
        gdal.PopErrorHandler()


def is_volume_file(path: Path | str) -> bool:
    dataset = _opened(path) if str(path).lower().endswith((".tif", ".tiff")) else None
    return bool(
        dataset and dataset.RasterCount and dataset.GetRasterBand(1).GetMetadataItem(_LEVEL)
    )


def ensemble_of(path: Path | str) -> EnsembleNote | None:
    """None unless it is a volume of a temperature model."""
    dataset = _opened(path)
    stored = dataset.GetMetadataItem(ENSEMBLE_TAG) if dataset else None
    return decode_ensemble(stored) if stored else None


def system_of(path: Path) -> str:
    """A raster's, as WKT."""
    return str(_opened(path).GetProjection())


def read_volume(path: Path | str, warn: Callable[[str], None]) -> GriddedVolume:
    """Another program's file will do, if each band has its ELEVATION_MASL."""
    dataset = _opened(path)
    bands = [dataset.GetRasterBand(n + 1) for n in range(dataset.RasterCount)] if dataset else []
    try:
        levels = np.array([float(band.GetMetadataItem(_LEVEL)) for band in bands])
    except (TypeError, ValueError):
        levels = np.zeros(0)
    if not (levels.size and np.isfinite(levels).all() and np.unique(levels).size == levels.size):
        cause = f"it is no volume: each band must have its own {_LEVEL}. Run Import a 3D model"
        raise FormatError(path, None, cause)
    west, width, shear, north, lean, height = dataset.GetGeoTransform()
    grid = Grid(west, north, width, -height, dataset.RasterYSize, dataset.RasterXSize)
    if shear or lean or width <= 0 or height >= 0:
        raise FormatError(path, None, "its rows should run from north to south. Warp it")
    if levels.size * grid.rows * grid.columns > _MOST_VALUES:
        raise FormatError(path, None, f"it has over {_MOST_VALUES:,} values. Clip or resample it")
    order = np.argsort(-levels)
    values = np.empty((levels.size, *grid.shape), dtype="float32")
    for layer, band in zip(values, (bands[index] for index in order)):
        if (stored := band.ReadRaster(buf_type=gdal.GDT_Float32)) is None:
            raise FormatError(path, None, "it is cut short or damaged")
        layer[:] = np.frombuffer(stored, "float32").reshape(grid.shape)
        if band.GetNoDataValue() is not None:
            layer[layer == np.float32(band.GetNoDataValue())] = np.nan
        layer *= band.GetScale() or 1
        layer += band.GetOffset() or 0
    try:
        if about := dataset.GetMetadataItem(_ABOUT):
            quantity, ground = decode_volume(about, grid)
        else:
            unit, ground = bands[0].GetUnitType(), None
            named = " ".join([dataset.GetMetadataItem("QUANTITY") or "", unit])
            stated = TEMPERATURE if temperature_unit_of(unit) else meaning_of(named)[0]
            quantity = stated or meaning_of(Path(path).stem)[0] or RESISTIVITY
            if not stated:
                warn(f"{path} names no quantity, and is taken as {quantity.name.lower()}.")
            form = meaning_of(named)[1] or "plain"
            values = in_own_unit(values, quantity, named, form, lambda s: warn(f"{path}: {s}"))
        volume = GriddedVolume(quantity, grid, levels[order], values, ground)
        return volume.with_sites(decode_sites(about)) if about else volume
    except InputError as error:
        raise FormatError(path, None, str(error)) from None


def netcdf_variables(path: Path) -> list[Variable]:
    if not (dataset := _opened(path, gdal.OF_MULTIDIM_RASTER)):
        raise FormatError(path, None, "it cannot be opened as netCDF")
    root, found = dataset.GetRootGroup(), []
    for array in map(root.OpenMDArray, root.GetMDArrayNames() or ()):
        attributes = {one.GetName(): str(one.Read()) for one in array.GetAttributes()}
        if array.GetUnit():
            attributes["units"] = array.GetUnit()
        system = array.GetSpatialRef()
        names = tuple(one.GetName() for one in array.GetDimensions())
        read = partial(_values, dataset, array, attributes.get("missing_value", "nan"))
        found.append(
            Variable(
                array.GetName(), names, attributes, read, system.ExportToWkt() if system else ""
            )
        )
    return found


def _values(_dataset: Any, array: Any, missing: str) -> Floats:
    """An array lives only as long as its dataset."""
    stored = array.Read(buffer_datatype=gdal.ExtendedDataType.Create(gdal.GDT_Float64))
    values = np.frombuffer(stored).reshape([one.GetSize() for one in array.GetDimensions()]).copy()
    for blank in (array.GetNoDataValueAsDouble(), missing.strip("(),")):
        if blank is not None:
            values[np.isclose(values, float(blank), 1e-6, 0)] = np.nan
    return values * (array.GetScale() or 1) + (array.GetOffset() or 0)
