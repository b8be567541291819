"""The values that a run was given, as numbers, paths, layers and so on."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from ..formats.tables.cells import parse_date, parse_number
from ..geophysics.arrays import Floats
from ..geophysics.errors import InputError
from ..gis.compat import FILES, is_null
from ..gis.frames import Frame
from ..gis.lattices import Lattice
from ..gis.raster_layers import blanks_of, raster_of
from ..gis.rasters import RasterFile
from ..gis.results import file_of_layer
from ..gis.terrain import RasterSampler
from ..gis.vectors import require_fields

_LAYER_PARAMETERS = ("source", "vector", "raster")


def input_layers(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
    kinds: Sequence[str] = ("source", "raster", "multilayer"),
) -> list[QgsMapLayer]:
    """Those of these kinds of parameter. They belong to the main thread."""
    layers = []
    for definition in algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        if kind not in kinds or not _is_given(parameters.get(name)):
            continue
        if kind in ("source", "vector"):
            layers.append(vector_layer(algorithm, parameters, name, context))
        elif kind == "raster":
            layers.append(algorithm.parameterAsRasterLayer(parameters, name, context))
        elif kind == "multilayer" and definition.layerType() != FILES:
            layers += algorithm.parameterAsLayerList(parameters, name, context)
    return [layer for layer in layers if layer is not None]


def vector_layer(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    name: str,
    context: QgsProcessingContext,
) -> QgsVectorLayer | None:
    """QGIS gives none for "selected features only", or any other source with options."""
    value = parameters.get(name)
    if not isinstance(value, QgsProcessingFeatureSourceDefinition):
        return algorithm.parameterAsVectorLayer(parameters, name, context)
    source = value.source.valueAsString(context.expressionContext(), "")[0]
    layer = QgsProcessingUtils.mapLayerFromString(source, context)
    return layer if isinstance(layer, QgsVectorLayer) else None


def is_on_disk(value: object) -> bool:
    """Whether it is the path of something. Any text may come here, however long."""
    try:
        return isinstance(value, (str, Path)) and Path(value).exists()
    except (OSError, ValueError):
        return False


def split_paths(text: str) -> list[str]:
    """Batch mode joins a list with semicolons, which a file's own name may have too."""
    paths: list[str] = []
    parts = [text] if is_on_disk(text) else text.split(";")
    while parts:
        longer = (n for n in range(1, min(len(parts), 4) + 1) if is_on_disk(";".join(parts[:n])))
        count = next(longer, 1)
        paths.append(";".join(parts[:count]))
        del parts[:count]
    return list(filter(None, paths))


class Arguments:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self._rasters: dict[str, RasterFile] = {}

    def given(self, name: str) -> bool:
        return _is_given(self.parameters.get(name))

    def number(self, name: str, otherwise: float = math.nan) -> float:
        if not self.given(name) and is_null(
            self.algorithm.parameterDefinition(name).defaultValue()
        ):
            return otherwise
        if isinstance(value := self.parameters.get(name), np.number):
            return float(value)  # QGIS reads it as 0
        return float(self.algorithm.parameterAsDouble(self.parameters, name, self.context))

    def count(self, name: str) -> int:
        return round(self.number(name, 0))

    def switch(self, name: str) -> bool:
        return bool(self.algorithm.parameterAsBoolean(self.parameters, name, self.context))

    def choice(self, name: str) -> int:
        return int(self.algorithm.parameterAsEnum(self.parameters, name, self.context))

    def text(self, name: str) -> str:
        value = self.parameters.get(name)
        if isinstance(value, (list, tuple)):
            return ",".join(map(str, value))
        return str(self.algorithm.parameterAsString(self.parameters, name, self.context)).strip()

    def numbers(self, name: str) -> list[float]:
        """A list with commas, semicolons or blanks. With semicolons, 1,5 is a decimal."""
        text = self.text(name)
        entries = text.split(";") if ";" in text else re.split(r"[,\s]+", text)
        return [self.parse(name, entry) for entry in entries if entry.strip()]

    def parse(self, name: str, entry: str) -> float:
        try:
            value = parse_number(entry.replace(",", "."))
        except ValueError:
            value = math.nan
        if math.isnan(value):
            raise InputError(
                f'"{entry.strip()}" in {name} is not a number. Write a list such as 100, 10, 50.'
            )
        return value

    def crs(self, name: str) -> QgsCoordinateReferenceSystem:
        if not self.given(name):
            return QgsCoordinateReferenceSystem()
        crs = self.algorithm.parameterAsCrs(self.parameters, name, self.context)
        if not crs.isValid() and isinstance(self.parameters[name], str):
            raise InputError(f"{self.parameters[name]} in {name} is not a known coordinate system.")
        return crs

    def place(self, name: str) -> tuple[Floats, QgsCoordinateReferenceSystem]:
        """A point (1, 2), and its system."""
        found = self.algorithm.parameterAsPoint(self.parameters, name, self.context)
        crs = self.algorithm.parameterAsPointCrs(self.parameters, name, self.context)
        return np.array([[found.x(), found.y()]]), crs

    def source(self, name: str) -> QgsProcessingFeatureSource:
        source = self.algorithm.parameterAsSource(self.parameters, name, self.context)
        if source is None:
            raise InputError(self.algorithm.invalidSourceError(self.parameters, name))
        return source

    def require(self, name: str, fields: Sequence[str], made_by: str) -> None:
        require_fields(self.source(name), fields, made_by)

    def layer(self, name: str) -> QgsVectorLayer | None:
        """The layer behind a source, if there is one."""
        return vector_layer(self.algorithm, self.parameters, name, self.context)

    def layers(self, name: str) -> list[QgsMapLayer]:
        if not self.given(name):
            return []
        return list(self.algorithm.parameterAsLayerList(self.parameters, name, self.context))

    def paths(self, name: str) -> list[Path]:
        value = self.parameters.get(name)
        listed = [value] if isinstance(value, (str, Path)) else value
        if isinstance(listed, list):  # a model may hand on a layer, or its id
            listed = [_file_behind(entry, self.context) for entry in listed]
        if not (
            isinstance(listed, list) and all(isinstance(entry, (str, Path)) for entry in listed)
        ):
            listed = self.algorithm.parameterAsFileList(self.parameters, name, self.context)
        return [Path(part) for entry in listed for part in split_paths(str(entry))]

    def raster(self, name: str) -> QgsRasterLayer:
        layer = self.algorithm.parameterAsRasterLayer(self.parameters, name, self.context)
        if layer is None:
            raise InputError(self.algorithm.invalidRasterError(self.parameters, name))
        return layer

    def warn(self, message: str) -> None:
        raise NotImplementedError

    def blanks(self, layer: QgsRasterLayer) -> list[tuple[float, float]]:
        return blanks_of(layer)

    def raster_file(self, layer: QgsRasterLayer) -> RasterFile:
        """One for the whole run, so that what is amiss in it is said once."""
        key = f"{layer.source()} {self.blanks(layer)}"
        if key not in self._rasters:
            self._rasters[key] = raster_of(layer, self.blanks(layer), self.warn)
        return self._rasters[key]

    def lattice(self, name: str) -> Lattice:
        layer = self.raster(name)
        return Lattice.read(self.raster_file(layer), layer.crs(), self.context.transformContext())

    def sampler(self, name: str, frame: Frame) -> RasterSampler | None:
        if not self.given(name) or self.algorithm.parameterDefinition(name) is None:
            return None
        return self.sampler_of(self.raster(name), frame)

    def sampler_of(self, layer: QgsRasterLayer, frame: Frame) -> RasterSampler:
        return RasterSampler(self.raster_file(layer), layer.crs(), frame)

    def day(self, name: str) -> datetime | None:
        try:
            return parse_date(self.text(name))
        except ValueError:
            raise InputError(
                f'"{self.text(name)}" in {name} is not a clear date. Write it as 2024-01-31.'
            ) from None

    def recorded(self, definition: Any) -> Any:
        """A parameter's value as JSON can hold it; None if it has none."""
        value = (
            self.parameters[definition.name()]
            if self.given(definition.name())
            else definition.defaultValue()
        )
        if is_null(value) or isinstance(value, (bool, int, float)):
            return None if is_null(value) else value
        # A layer is recorded by name only: its source may hold a password.
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source.staticValue()
        if isinstance(value, str) and definition.type() in _LAYER_PARAMETERS:
            known = self.context.getMapLayer(value)  # a dialog gives a layer by its id
            value = value if known is None else known
        if isinstance(value, QgsMapLayer):
            return value.name()
        if definition.type() in _LAYER_PARAMETERS:
            return (
                Path(value.partition("|")[0]).name
                if isinstance(value, str) and "=" not in value.partition("|")[0]
                else "a layer"
            )
        if isinstance(value, QgsReferencedRectangle):
            limits = value.xMinimum(), value.xMaximum(), value.yMinimum(), value.yMaximum()
            return f"{','.join(f'{limit:.10g}' for limit in limits)} [{value.crs().authid()}]"
        if definition.type() == "multilayer" and definition.layerType() != FILES:
            return [layer.name() for layer in self.layers(definition.name())]
        if definition.type() == "multilayer":
            return [path.name for path in self.paths(definition.name())][:50]
        return (
            self.crs(definition.name()).authid()
            if definition.type() == "crs"
            else self.text(definition.name())
        )


def _file_behind(entry: Any, context: QgsProcessingContext) -> Any:
    layer = (
        context.getMapLayer(entry) if isinstance(entry, str) and not is_on_disk(entry) else entry
    )
    return (file_of_layer(layer) or entry) if isinstance(layer, QgsMapLayer) else entry


def _is_given(value: Any) -> bool:
    return not is_null(value) and not (isinstance(value, (str, list)) and not value)
