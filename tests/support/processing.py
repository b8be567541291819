"""Runs the algorithms through real QGIS, and reads what they wrote."""

import gc
import json
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

from geothermal_explorer.algorithms.gis.compat import is_null, make_field


@contextmanager
def started_qgis():
    with tempfile.TemporaryDirectory() as profile:
        application = QgsApplication([], True, profile)
        application.initQgis()
        # A third of the time to open a GeoPackage. The desktop's tests keep it.
        gdal.SetConfigOption("SPATIALITE_LOAD", "NO")
        sys.path.append(str(Path(application.pkgDataPath()) / "python" / "plugins"))
        from processing.core.Processing import Processing

        Processing.initialize()
        plugin = sys.modules["geothermal_explorer"].classFactory(None)
        plugin.initProcessing()
        # QGIS does not survive being torn down by the garbage collector.
        sys.modules["geothermal_explorer"].kept_for_tests = (application, plugin)
        gc.freeze()
        yield application


class Log(QgsProcessingFeedback):
    """Keeps every message, and cancels once the progress passes `cancel_at` percent."""

    def __init__(self, cancel_at=None):
        super().__init__()
        self.lines, self.cancel_at = [], cancel_at
        self.progressChanged.connect(self._progressed)

    def _progressed(self, percent):
        if self.cancel_at is not None and percent >= self.cancel_at:
            self.cancel()

    def pushInfo(self, text):
        self.lines.append(text)

    pushWarning = pushInfo

    def reportError(self, text, fatal=False):
        self.lines.append(text)


@dataclass
class Outcome:
    outputs: dict
    log: str

    @property
    def output(self):
        return self.outputs["OUTPUT"]

    @property
    def rows(self):
        return rows(self.output)


def run(name, feedback=None, **parameters):
    import processing

    feedback = feedback or Log()
    values = {"OUTPUT": "TEMPORARY_OUTPUT", **parameters}
    values = {
        key: str(value) if hasattr(value, "is_dir") else value for key, value in values.items()
    }
    if "FILES" in values:
        values["FILES"] = [str(path) for path in values["FILES"]]
    outputs = processing.run(f"geothermal:{name}", values, feedback=feedback)
    return Outcome(outputs, "\n".join(feedback.lines))


def opened(layer):
    return layer if isinstance(layer, QgsVectorLayer) else QgsVectorLayer(str(layer), "layer")


def rows(layer):
    """Each feature's fields, with its `geometry` and, for a point, `x` and `y`."""
    if not isinstance(layer, QgsVectorLayer):
        unstyled = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
        layer = QgsVectorLayer(str(layer), "layer", "ogr", unstyled)
    # QGIS opens a missing file or table as a layer with no rows.
    assert layer.isValid(), f"{layer.source()} cannot be opened"
    names, found = layer.fields().names(), []
    for feature in layer.getFeatures():
        row = {n: None if is_null(v) else v for n, v in zip(names, feature.attributes())}
        # A GeoPackage hands back an empty geometry where it was given none.
        row["geometry"] = None if feature.geometry().isEmpty() else feature.geometry()
        middle = feature.geometry().centroid()
        centre = None if middle.isEmpty() else middle.asPoint()
        found.append({"x": centre and centre.x(), "y": centre and centre.y(), **row})
    return found


def named(layer):
    return {row["name"]: row for row in rows(layer)}


def memory_layer(kind, crs, features):
    """From pairs of WKT and a dict of values."""
    layer = QgsVectorLayer(f"{kind}?crs={crs}", "made", "memory")
    kinds = {
        name: type(value)
        for _, values in features
        for name, value in values.items()
        if value is not None
    }
    layer.dataProvider().addAttributes([make_field(name, kind) for name, kind in kinds.items()])
    layer.updateFields()
    for wkt, values in features:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes([values.get(name) for name in kinds])
        assert layer.dataProvider().addFeature(feature)
    return layer


def point_layer(points, crs="EPSG:32627", **fields):
    """Each field has a value a point, or one for all."""
    columns = {
        name: np.broadcast_to(values, len(points)).tolist() for name, values in fields.items()
    }
    return memory_layer(
        "Point",
        crs,
        [
            (f"Point({x} {y})", {n: v[i] for n, v in columns.items()})
            for i, (x, y) in enumerate(points)
        ],
    )


def raster_file(path, values, transform, epsg=32627):
    """Written with GDAL, in whatever layout the transform says. NaN is blank."""
    rows, columns = values.shape
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, 1, gdal.GDT_Float64)
    dataset.SetGeoTransform(transform)
    dataset.SetProjection(QgsCoordinateReferenceSystem(f"EPSG:{epsg}").toWkt())
    dataset.GetRasterBand(1).SetNoDataValue(-9999)
    dataset.GetRasterBand(1).WriteRaster(
        0, 0, columns, rows, np.nan_to_num(values, nan=-9999).tobytes()
    )
    dataset.FlushCache()
    return str(path)


def model_layer(sites, crs="EPSG:32627"):
    """From tuples of x, y, elevation, resistivities, thicknesses and depth of investigation."""
    return memory_layer(
        "Point",
        crs,
        [
            (
                f"Point({x} {y})",
                {
                    "name": f"S{number}",
                    "elevation_m": None if elevation is None else float(elevation),
                    "doi_m": float(doi),
                    "model": json.dumps(
                        {"resistivity_ohmm": resistivity, "thickness_m": thickness}
                    ),
                },
            )
            for number, (x, y, elevation, resistivity, thickness, doi) in enumerate(sites)
        ],
    )


class Raster:
    """Read with GDAL, whatever wrote it."""

    def __init__(self, path):
        dataset = gdal.Open(str(path))
        self.transform, self.tags = dataset.GetGeoTransform(), dataset.GetMetadata()
        bands = [dataset.GetRasterBand(n + 1) for n in range(dataset.RasterCount)]
        self.names = [band.GetDescription() for band in bands]
        values = np.array([np.frombuffer(b.ReadRaster(buf_type=gdal.GDT_Float64)) for b in bands])
        values[values == bands[0].GetNoDataValue()] = np.nan
        self.bands = values.reshape(len(bands), dataset.RasterYSize, dataset.RasterXSize)

    def at(self, x, y, band=0):
        west, width, _, north, _, height = self.transform
        row, column = int(np.floor((y - north) / height)), int(np.floor((x - west) / width))
        inside = 0 <= row < self.bands.shape[1] and 0 <= column < self.bands.shape[2]
        return self.bands[band, row, column] if inside else np.nan
