"""Resistivity at one elevation, shown on the map in place of the stored maps.

The slice is a layer of the canvas and not of the project, so it is never saved with it.
"""

from __future__ import annotations

import shutil
import tempfile
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRasterLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt import sip

from ...algorithms.figures.colours import ColourScale
from ...algorithms.geophysics.arrays import Floats
from ...algorithms.geophysics.mapping.grid import Grid
from ...algorithms.gis.frames import to_wkt
from ...algorithms.gis.rasters import write_raster
from ...algorithms.gis.styles.rasters import resample_smoothly, style_classes
from ..layer_choice import made_by

_is_stored_map = made_by("resistivity_maps")


class MapSlice:
    """Call `rearrange` whenever the canvas's layers change."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas, self._numbers = canvas, count()
        self._folder: Path | None = None
        self.layer: QgsRasterLayer | None = None
        self._wanted: list[str] = []  # the ids of what the legend would have the canvas show
        self._is_arranging = False

    def show(
        self, grid: Grid, values: Floats, crs: QgsCoordinateReferenceSystem, scale: ColourScale
    ) -> None:
        self._folder = self._folder or Path(tempfile.mkdtemp(prefix="geothermal-slice-"))
        path = self._folder / f"{next(self._numbers)}.tif"
        write_raster(path, grid, [("Resistivity", values)], to_wkt(crs), "ohm m", {})
        options = QgsRasterLayer.LayerOptions(loadDefaultStyle=False)
        options.skipCrsValidation = True
        layer = QgsRasterLayer(str(path), "Resistivity slice", "gdal", options)
        style_classes(layer, scale)
        resample_smoothly(layer)
        self._replace(layer)

    def hide(self) -> None:
        if self.layer is not None:
            if not sip.isdeleted(self._canvas):
                self._canvas.stopRendering()
            self._replace(None)
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
            self._folder = None

    def rearrange(self) -> None:
        if (
            self.layer is not None
            and not self._is_arranging
            and self.layer not in self._canvas.layers()
        ):
            self._wanted = [layer.id() for layer in self._canvas.layers()]
            self._arrange()

    def _replace(self, layer: QgsRasterLayer | None) -> None:
        if sip.isdeleted(self._canvas):
            self.layer = None
            return
        if self.layer is None:
            self._wanted = [shown.id() for shown in self._canvas.layers()]
        # The old one lives until the canvas has let go of it.
        old, self.layer = self.layer, layer
        self._arrange()
        del old

    def _arrange(self) -> None:
        """Above every raster, and so below the stations and the geology."""
        found = map(QgsProject.instance().mapLayer, self._wanted)
        layers: list[Any] = [layer for layer in found if layer is not None]
        if self.layer is not None:
            layers = [layer for layer in layers if not _is_stored_map(layer)]
            rasters = (i for i, layer in enumerate(layers) if isinstance(layer, QgsRasterLayer))
            layers.insert(next(rasters, len(layers)), self.layer)
        self._is_arranging = True
        self._canvas.setLayers(layers)
        self._is_arranging = False
        self._canvas.refresh()
