"""What befalls the layers and files that users give: each makes a changed copy of an input."""

import shutil
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsGeometry,
    QgsRasterLayer,
    QgsRectangle,
)

from geothermal_explorer.algorithms.gis.records import PROPERTY
from support.processing import memory_layer, opened

DEGREES = QgsCoordinateReferenceSystem("EPSG:4326")
FEET = QgsCoordinateReferenceSystem.fromProj("+proj=utm +zone=27 +datum=WGS84 +units=us-ft")
# Every third feature is spoiled, from the first on. A flat raster has this value.
SOME, FLAT = 3, 7


def copy(source, change=list, crs=None):
    """A layer in memory, with the features that `change` makes of the source's."""
    layer = opened(source)
    made = layer.materialize(QgsFeatureRequest().setFilterFids([]))
    made.setCrs(crs or layer.crs())
    made.setCustomProperty(PROPERTY, layer.customProperty(PROPERTY))
    features = change(list(layer.getFeatures()))
    assert made.dataProvider().addFeatures(features)[0]
    made.updateExtents()
    return made


def _with_geometry(features, change):
    for index, feature in enumerate(features):
        if not feature.geometry().isEmpty():
            geometry = feature.geometry()
            change(index, geometry)
            feature.setGeometry(geometry)
    return features


def lined_up(step_m):
    def change(features):
        placed = next(one for one in features if not one.geometry().isEmpty())
        first = placed.geometry().centroid().asPoint()

        def move(index, geometry):
            own, far = geometry.centroid().asPoint(), step_m * index / len(features)
            geometry.translate(first.x() + far - own.x(), first.y() + far - own.y())

        return _with_geometry(features, move)

    return change


def with_nulls(every):
    def change(features):
        for feature in features[::every]:
            feature.setAttributes([None] * len(feature.attributes()))
        return features

    return change


def without(every):
    """What is left sound by `with_nulls` and `without_geometry`."""
    return lambda features: [one for index, one in enumerate(features) if index % every]


def without_geometry(every):
    def change(features):
        for feature in features[::every]:
            feature.setGeometry(QgsGeometry())
        return features

    return change


def is_mapped(layer):
    """Tables are not, and nor are layers in distance and elevation."""
    return layer is not None and layer.isSpatial() and layer.crs().authid() == "EPSG:32627"


def reprojected(source, target, read_as=None):
    layer = opened(source)
    if not is_mapped(layer):
        return source
    way = QgsCoordinateTransform(read_as or layer.crs(), target, QgsCoordinateTransformContext())
    return copy(source, lambda all_: _with_geometry(all_, lambda _, g: g.transform(way)), target)


def astride(centre):
    """A system in which that point lies on the equator, at the edge of UTM zones 36 and 37."""
    x, y = centre
    return QgsCoordinateReferenceSystem.fromProj(
        f"+proj=tmerc +lon_0=36 +lat_0=0 +x_0={x:.0f} +y_0={y:.0f} +datum=WGS84 +units=m"
    )


def roads(source):
    """Another layer altogether, in the same place."""
    box = opened(source).extent()
    wkt = f"LineString({box.xMinimum()} {box.yMinimum()}, {box.xMaximum()} {box.yMaximum() + 9})"
    return memory_layer("LineString", "EPSG:32627", [(wkt, {"road": "F261", "lanes": 1})])


def farms(source):
    """Another layer of points, whose fields are named like the plugin's."""
    x, y = opened(source).extent().center()
    values = dict.fromkeys(("name", "data", "model", "line", "time", "elevation_m"), "sheep")
    return memory_layer(
        "Point", "EPSG:32627", [(f"Point({x + d} {y + d**2})", values) for d in (0, 10, 20)]
    )


def raster_copy(source, folder, crs=None, warp=False, window=None, fill=None):
    folder.mkdir(exist_ok=True)
    path = str(folder / Path(source).name)
    if warp:
        # GDAL's own choice is square in degrees, which here would halve the detail northwards.
        layer = QgsRasterLayer(source)
        way = QgsCoordinateTransform(layer.crs(), crs, QgsCoordinateTransformContext())
        x, y = layer.extent().center()
        step = layer.rasterUnitsPerPixelX()
        cell = way.transformBoundingBox(QgsRectangle(x, y, x + step, y + step))
        size = {"xRes": cell.width(), "yRes": cell.height()}
        gdal.Warp(path, source, dstSRS=crs.toWkt(), resampleAlg="cubic", **size)
    else:
        gdal.Translate(path, source, srcWin=window, outputSRS=crs and crs.toWkt())
    if fill is not None:
        dataset = gdal.Open(path, gdal.GA_Update)
        dataset.GetRasterBand(1).SetNoDataValue(-9999)
        dataset.GetRasterBand(1).Fill(-9999 if np.isnan(fill) else fill)
        dataset.FlushCache()
    return path


def middle(source, columns, rows):
    """A window for `raster_copy`; a size of None is the whole."""
    layer = QgsRasterLayer(source)
    width, height = columns or layer.width(), rows or layer.height()
    return [(layer.width() - width) // 2, (layer.height() - height) // 2, width, height]


def cut_files(paths, folder, rows):
    """Tables keep their notes, their heading and that many rows; with -1, not even the heading.

    Of other files, as many are kept.
    """
    folder.mkdir(exist_ok=True)
    files = [f for path in map(Path, paths) for f in (path, *path.rglob("*")) if f.is_file()]
    for index, file in enumerate(files):
        if file.suffix == ".csv":
            lines = file.read_text("utf-8-sig").splitlines()
            notes = sum(line.startswith("#") for line in lines)
            (folder / file.name).write_text("\n".join(lines[: notes + 1 + rows]), "utf-8-sig")
        elif index < rows:
            shutil.copy(file, folder)
    return [str(folder)]


# Every mishap by the type of the parameter that it befalls. Each takes the input and a new folder.
MISHAPS = {
    "source": {
        "no feature": lambda source, _: copy(source, lambda features: []),
        "one feature": lambda source, _: copy(source, lambda features: features[:1]),
        "one spot": lambda source, _: copy(source, lined_up(0)),
        "a line": lambda source, _: copy(source, lined_up(2000)),
        "some NULLs": lambda source, _: copy(source, with_nulls(SOME)),
        "all NULLs": lambda source, _: copy(source, with_nulls(1)),
        "some unplaced": lambda source, _: copy(source, without_geometry(SOME)),
        "all unplaced": lambda source, _: copy(source, without_geometry(1)),
        "roads": lambda source, _: roads(source),
        "farms": lambda source, _: farms(source),
    },
    "raster": {
        "one cell": lambda source, to: raster_copy(source, to, window=middle(source, 1, 1)),
        "one row": lambda source, to: raster_copy(source, to, window=middle(source, None, 1)),
        "blank": lambda source, to: raster_copy(source, to, fill=np.nan),
        "flat": lambda source, to: raster_copy(source, to, fill=FLAT),
    },
    "multilayer": {
        "no heading": lambda paths, to: cut_files(paths, to, -1),
        "no row": lambda paths, to: cut_files(paths, to, 0),
        "one row": lambda paths, to: cut_files(paths, to, 1),
    },
}
