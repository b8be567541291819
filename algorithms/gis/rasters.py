"""GeoTIFF in and out, with rasterio or, where that is absent, with GDAL's own bindings."""

from __future__ import annotations

import importlib.util
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Callable

import numpy as np
from scipy.ndimage import map_coordinates

from ..geophysics.arrays import Floats
from ..geophysics.dummies import dummies_among
from ..geophysics.errors import InputError
from ..geophysics.mapping.grid import Grid

NO_DATA = -99999.0
_KEPT_CELLS = 1_000_000

Window = tuple[int, int, int, int]  # first column, first row, columns, rows


@dataclass(frozen=True)
class RasterInfo:
    """`geotransform` is in GDAL's order. The unit and description are the first band's."""

    geotransform: tuple[float, ...]
    rows: int
    columns: int
    unit: str
    description: str = ""
    is_geographic: bool = False

    def points_at(self, cells: Floats) -> Floats:
        """The coordinates of rows and columns (n, 2), which count from the first cell's centre."""
        west, a, b, north, c, d = self.geotransform
        return (cells + 0.5) @ [[b, d], [a, c]] + [west, north]

    def cells_at(self, points: Floats) -> Floats:
        """Rows and columns (n, 2), which here count from the first cell's corner."""
        west, a, b, north, c, d = self.geotransform
        if self.is_geographic:  # its longitudes may run from 0 to 360, or across 180
            middle = west + (a * self.columns + b * self.rows) / 2
            points = points - np.outer(np.round((points[:, 0] - middle) / 360), [360, 0])
        # Not a product of matrices, for which BLAS would wake its threads.
        by_x, by_y = np.linalg.inv([[b, d], [a, c]])
        return (points[:, :1] - west) * by_x + (points[:, 1:] - north) * by_y

    @property
    def looks_like_degrees(self) -> bool:
        """No survey has cells of a few centimetres, all within 90 m of its origin."""
        corners = self.points_at(np.array([[0, 0], [self.rows - 1, self.columns - 1]]))
        cell = max(abs(step) for step in (*self.geotransform[1:3], *self.geotransform[4:]))
        return bool(cell < 0.09 and np.all(np.abs(corners) <= [361, 91]))


def has_rasterio() -> bool:
    try:
        return importlib.util.find_spec("rasterio") is not None
    except (ImportError, ValueError):
        return False


def write_raster(
    path: Path,
    grid: Grid | RasterInfo,
    bands: Sequence[tuple[str, Floats]],
    wkt: str,
    unit: str,
    tags: Mapping[str, str],
    band_tags: Sequence[Mapping[str, str]] = (),
) -> None:
    """Named bands of 32-bit floats. NaN becomes `NO_DATA`."""
    filled = (
        (name, np.where(np.isfinite(values), values, NO_DATA).astype("float32"))
        for name, values in bands
    )
    if has_rasterio():
        import rasterio

        with rasterio.open(
            path, "w", driver="GTiff", width=grid.columns, height=grid.rows, count=len(bands),
            dtype="float32", nodata=NO_DATA, crs=wkt or None, compress="deflate", zlevel=1,
            interleave="band",
            transform=rasterio.Affine.from_gdal(*grid.geotransform),
        ) as dataset:  # fmt: skip
            dataset.update_tags(**tags)
            for number, (name, values) in enumerate(filled, start=1):
                dataset.write(values, number)
                dataset.set_band_description(number, name)
                dataset.set_band_unit(number, unit)
            for number, own in enumerate(band_tags, start=1):
                dataset.update_tags(number, **own)
        return
    from osgeo import gdal

    options = ["COMPRESS=DEFLATE", "ZLEVEL=1", "INTERLEAVE=BAND"]
    driver = gdal.GetDriverByName("GTiff")
    dataset = driver.Create(
        str(path), grid.columns, grid.rows, len(bands), gdal.GDT_Float32, options
    )
    if dataset is None:
        raise InputError(f"{path} cannot be written: {gdal.GetLastErrorMsg()}")
    dataset.SetGeoTransform(grid.geotransform)
    dataset.SetProjection(wkt)
    dataset.SetMetadata(dict(tags))
    for number, (name, values) in enumerate(filled, start=1):
        band = dataset.GetRasterBand(number)
        band.SetNoDataValue(NO_DATA)
        band.SetDescription(name)
        band.SetUnitType(unit)
        band.WriteRaster(0, 0, grid.columns, grid.rows, values.tobytes())
    for number, own in enumerate(band_tags, start=1):
        dataset.GetRasterBand(number).SetMetadata(dict(own))
    dataset.FlushCache()


class RasterFile:
    """The first band of a raster that GDAL can open.

    `blanks` are ranges of values that count as no data. `warn` hears of dummies that it does not
    declare; without it they are taken as values.
    """

    def __init__(
        self,
        path: str,
        blanks: Sequence[tuple[float, float]] = (),
        warn: Callable[[str], None] | None = None,
    ) -> None:
        self.path, self._blanks, self._warn = path, blanks, warn
        self._dummies: set[float] = set()
        try:
            self.info = self._open()
        except (OSError, RuntimeError, AttributeError):
            raise InputError(
                f"{path} cannot be read as a raster file. Export it as GeoTIFF."
            ) from None

    def _open(self) -> RasterInfo:
        if has_rasterio():
            import rasterio

            with rasterio.open(self.path) as dataset:
                return RasterInfo(
                    dataset.transform.to_gdal(),
                    dataset.height,
                    dataset.width,
                    dataset.units[0] or "",
                    dataset.descriptions[0] or "",
                )
        from osgeo import gdal

        dataset = gdal.Open(self.path)
        band, size = dataset.GetRasterBand(1), (dataset.RasterYSize, dataset.RasterXSize)
        return RasterInfo(
            dataset.GetGeoTransform(), *size, band.GetUnitType(), band.GetDescription()
        )

    def read(self, window: Window | None = None) -> Floats:
        """Values with their scale and offset applied; NaN for no data."""
        values, scale, offset = self._cut(window or (0, 0, self.info.columns, self.info.rows))
        for low, high in self._blanks:
            # The band may be of single precision.
            values[(values >= low - 1e-7 * abs(low)) & (values <= high + 1e-7 * abs(high))] = np.nan
        if self._warn:
            for dummy in set(dummies_among(values.ravel())) - self._dummies:
                self._dummies.add(dummy)
                self._warn(f"{dummy:.8g} is not declared as its no-data, and is taken as that")
            values[np.isin(values, list(self._dummies))] = np.nan
        return values * scale + offset

    def _cut(self, window: Window) -> tuple[Floats, float, float]:
        """A small raster is read once, since opening it takes longer than that."""
        if self.info.rows * self.info.columns > _KEPT_CELLS:
            return self._stored(window)
        (values, scale, offset), (left, top, columns, rows) = self._whole, window
        return values[top : top + rows, left : left + columns].copy(), scale, offset

    @cached_property
    def _whole(self) -> tuple[Floats, float, float]:
        return self._stored((0, 0, self.info.columns, self.info.rows))

    def _stored(self, window: Window) -> tuple[Floats, float, float]:
        if has_rasterio():
            import rasterio

            with rasterio.open(self.path) as dataset:
                values = dataset.read(1, window=rasterio.windows.Window(*window), masked=True)
                return values.astype(float).filled(np.nan), dataset.scales[0], dataset.offsets[0]
        from osgeo import gdal

        dataset = gdal.Open(self.path)
        band = dataset.GetRasterBand(1)
        values = np.frombuffer(band.ReadRaster(*window, buf_type=gdal.GDT_Float64))
        valid = np.frombuffer(band.GetMaskBand().ReadRaster(*window), dtype=np.uint8) > 0
        values = np.where(valid, values, np.nan).reshape(window[3], window[2])
        return values, band.GetScale() or 1, band.GetOffset() or 0

    def sample(self, points: Floats) -> Floats:
        """Bilinear values at points (n, 2) of the raster's own system; NaN outside it."""
        position = self.info.cells_at(points)[:, ::-1]
        size = np.array([self.info.columns, self.info.rows])
        inside = np.flatnonzero(np.all((position >= 0) & (position <= size), axis=1))
        position = np.clip(position[inside] - 0.5, 0, size - 1)
        result = np.full(len(points), np.nan)
        # Tile by tile, so that a national DEM is never read whole.
        tile_of = (position.astype(int) // 1024) @ [1, 1 << 24]
        for tile in np.unique(tile_of):
            chosen = tile_of == tile
            first = position[chosen].min(axis=0).astype(int)
            last = np.minimum(position[chosen].max(axis=0).astype(int) + 1, size - 1)
            values = self.read((*first.tolist(), *(last - first + 1).tolist()))
            result[inside[chosen]] = _bilinear(values, position[chosen] - first)
        return result


def _bilinear(values: Floats, position: Floats) -> Floats:
    """Next to a blank cell, the cells that have values share its weight."""
    total, weight = (
        map_coordinates(layer, position.T[::-1], order=1, mode="nearest")
        for layer in (np.nan_to_num(values), np.isfinite(values).astype(float))
    )
    return np.where(weight >= 0.5, total / np.maximum(weight, 0.5), np.nan)
