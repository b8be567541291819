"""What the report's maps are coloured by: each a raster, with its contours and outlines."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

import numpy as np
from qgis.core import QgsMapLayerStyle, QgsRasterLayer

from ...figures.colours import TEMPERATURE_SCALE, anomaly_scale, ground_scale
from ...figures.contours import contours
from ...geophysics.arrays import Floats
from ...geophysics.mapping.defaults import default_levels
from ...geophysics.mapping.grid import Bounds, Grid, bounds_of
from ...gis.layouts.content import MapLayer
from ...gis.rasters import RasterFile
from ...gis.results import Result, stored_record
from ..extents import corners_of_box
from ..map_layers import MapFiles, MapSheet
from ..resistivity.cap_and_core import CapAndCore
from ..resistivity.cap_settings import geological_setting
from ..resistivity.resistivity_maps import ResistivityMaps, footnote_of
from ..resistivity.temperature_input import temperatures_of
from ..resistivity.volume_settings import caveats
from .materials import LEAST_MAP_M, Materials
from .phrases import title_of

_CELLS_ACROSS = 350


@dataclass(frozen=True)
class Colouring:
    """Layers from the top down. `bounds` are None for those of the survey."""

    title: str
    layers: Sequence[MapLayer]
    caption: str = ""
    bounds: Bounds | None = None


def _colourings(results: Sequence[Result], legend: str, caption: str) -> list[Colouring]:
    """From the layers that a step made."""
    return [
        Colouring(title, [_layer(result, legend) for result in own], caption)
        for title, own in groupby(results, lambda result: result.subgroup)
    ]


def _layer(result: Result, legend: str) -> MapLayer:
    if result.name == "Contours":
        return MapLayer(result.source, f"{result.subgroup}, contours", None)
    return MapLayer(result.source, result.name, legend if result.is_raster else "")


def resistivity(materials: Materials) -> list[Colouring]:
    job, volume = materials.job, materials.sources.volume
    if not volume:
        return []
    levels = job.numbers("ELEVATIONS") or default_levels(volume)[::2]
    path = str(materials.folder / "maps" / "resistivity.tif")
    results = ResistivityMaps.step(
        job,
        0.1,
        0.15,
        ELEVATIONS=levels,
        CELL_SIZE=_grid(materials.corners.ravel()).cell_width_m,
        OUTPUT=path,
    )
    maps = _colourings(results, "Resistivity", footnote_of(volume))[: len(levels)]
    maps = [one for one in maps if np.isfinite(RasterFile(one.layers[-1].source).read()).any()]
    warned = f"{footnote_of(volume)} {caveats(volume.models)}"
    return [replace(one, caption=warned) for one in maps[:1]] + maps[1:]


def cap_and_core(materials: Materials) -> list[Colouring]:
    """The base of the cap and the top of the core; or the cap's top, if it has no base."""
    volume, caps, folder = (
        materials.sources.volume,
        materials.sources.caps,
        materials.folder / "maps",
    )
    if not (volume and caps):
        return []
    results = CapAndCore.step(
        materials.job,
        0.15,
        0.2,
        CELL_SIZE=_grid(materials.corners.ravel()).cell_width_m,
        OUTPUT=str(folder / "caps.gpkg"),
        SURFACES=str(folder),
    )
    setting = geological_setting(materials.job)
    maps = _colourings(results, "", caps.rule.described(setting.conductor))
    surfaces = [one for one in maps if one.title.startswith(("Top", "Base"))]
    return surfaces[1:] or surfaces


def temperature(materials: Materials, depth_m: float) -> Colouring:
    """The likeliest. It needs a temperature model."""

    def write() -> Colouring:
        model, grid = (
            temperatures_of(materials.job, materials.frame)[0],
            _grid(materials.corners.ravel()),
        )
        heat = model.below(grid.centres(), depth_m)[1].reshape(grid.shape)
        title = f"The likeliest temperature at {depth_m:,.0f} m of depth"
        lines = contours(grid, heat, TEMPERATURE_SCALE.edges[1::2])
        sheet = MapSheet(f"temperature_{depth_m:.0f}m", title, heat, TEMPERATURE_SCALE, lines)
        return _written(materials, grid, sheet, "Temperature")[0]

    return materials.job.once(("map", materials.folder, depth_m), [], write)


def ground(materials: Materials) -> list[MapLayer]:
    dem = materials.job.sampler("DEM", materials.frame)
    # The frame is wider than the survey, and by how much is settled only on the page.
    west, south, east, north = materials.bounds
    grid = _grid(
        np.add(materials.bounds, 0.6 * max(east - west, north - south) * np.array([-1, -1, 1, 1]))
    )
    heights = dem(grid.centres()).reshape(grid.shape) if dem else np.full(grid.shape, np.nan)
    if np.isnan(heights).all():
        return []
    sheet = MapSheet("ground", "Ground", heights, ground_scale(heights))
    return list(_written(materials, grid, sheet, "Ground")[0].layers)


def _grid(bounds: Floats) -> Grid:
    west, south, east, north = bounds.tolist()
    return Grid.covering(
        (west, south, east, north), max(east - west, north - south) / _CELLS_ACROSS
    )


def _written(materials: Materials, grid: Grid, sheet: MapSheet, legend: str) -> list[Colouring]:
    folder, job = materials.folder, materials.job
    files = MapFiles(job, grid, materials.frame.crs, folder, folder, job.record())
    return _colourings(files.write(sheet, "", raster_name=f"{sheet.stem}.tif"), legend, "")


def favourability(materials: Materials) -> list[Colouring]:
    """And the confidence, which lies beside it."""
    if not materials.job.given("FAVOURABILITY"):
        return []
    path = Path(materials.job.raster("FAVOURABILITY").source())
    maps = (
        (
            path,
            "Favourability",
            "A ranking, not a probability. Where nothing is known it is 0.5; excluded ground is "
            "blank.",
        ),
        (
            path.with_name(f"{path.stem}_confidence.tif"),
            "Confidence",
            "How much evidence there is, whether it is good or bad. A factor with no evidence "
            "counts as none.",
        ),
    )
    return [
        Colouring(title, [MapLayer(str(file), title)], words)
        for file, title, words in maps
        if file.is_file()
    ]


def anomalies(materials: Materials, styles: Mapping[str, str]) -> list[Colouring]:
    """The user's rasters. `styles` are those of the open project's layers, by their ids."""
    maps = []
    for index, layer in enumerate(materials.job.layers("RASTERS")):
        corners = materials.frame.take(corners_of_box(layer.extent()), layer.crs())
        bounds = _framed(corners, materials.bounds)
        if bounds is None:
            materials.job.leave_out(
                f"The map {layer.name()} cannot be placed in {materials.frame.name}."
            )
            continue
        own, style = QgsRasterLayer(layer.source()), styles.get(layer.id(), "")
        if style:
            QgsMapLayerStyle(style).writeToLayer(own)
        described = materials.job.sampler_of(layer, materials.frame).title(layer.name())
        title = layer.name() if style else described
        record = stored_record(own)
        caption = (
            f"Made by {title_of(record)}; its parameters are in the appendix." if record else ""
        )
        if own.renderer().type() == "singlebandgray":
            layers = _coloured(materials, layer, _grid(np.array(bounds)), f"map_{index}", title)
        else:
            layers = [
                *_contours_of(layer, title),
                MapLayer(layer.source(), title, described, style),
            ]
        maps.append(Colouring(title, layers, caption, bounds))
    return maps


def _framed(corners: Floats, survey: Bounds) -> Bounds | None:
    """A raster's own extent; but of a regional one, only the survey's part."""
    if np.isnan(corners).any():
        return None
    own = bounds_of(corners, least_side_m=LEAST_MAP_M)
    low, high = np.maximum(own[:2], survey[:2]), np.minimum(own[2:], survey[2:])
    is_regional = np.ptp(corners, axis=0).min() > 2 * np.subtract(survey[2:], survey[:2]).max()
    return survey if is_regional and np.all(low < high) else own


def _contours_of(layer: QgsRasterLayer, title: str) -> list[MapLayer]:
    path = Path(layer.source())
    packages = (path.with_name(f"{path.stem}{end}.gpkg") for end in ("_contours", ""))
    sources = (f"{package}|layername=contours" for package in packages if package.is_file())
    found = [source for source in sources if Result(source, "", "").open().isValid()]
    return [MapLayer(source, f"{title}, contours", None) for source in found[:1]]


def _coloured(
    materials: Materials, layer: QgsRasterLayer, grid: Grid, stem: str, title: str
) -> Sequence[MapLayer]:
    """For a raster that nobody has styled."""
    raster = materials.job.sampler_of(layer, materials.frame)
    values = raster(grid.centres()).reshape(grid.shape)
    sheet = MapSheet(stem, title, values, anomaly_scale(values, title, raster.unit))
    sheet = replace(sheet, contours=contours(grid, values, sheet.scale.edges[::2]))
    return _written(materials, grid, sheet, title)[0].layers
