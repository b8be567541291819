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
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..formats.tables.cells import parse_date, parse_number
from ..geophysics.arrays import Floats
from ..geophysics.errors import InputError
from ..gis.compat import FILES, is_null
from ..gis.frames import Frame
from ..gis.lattices import Lattice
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
            layers.append(algorithm.parameterAsVectorLayer(parameters, name, context))
        elif kind == "raster":
            layers.append(algorithm.parameterAsRasterLayer(parameters, name, context))
        elif kind == "multilayer" and definition.layerType() != FILES:
            layers += algorithm.parameterAsLayerList(parameters, name, context)
    return [layer for layer in layers if layer is not None]


class Arguments:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context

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
        return self.algorithm.parameterAsVectorLayer(self.parameters, name, self.context)

    def layers(self, name: str) -> list[QgsMapLayer]:
        if not self.given(name):
            return []
        return list(self.algorithm.parameterAsLayerList(self.parameters, name, self.context))

    def paths(self, name: str) -> list[Path]:
        value = self.parameters.get(name)
        listed = [value] if isinstance(value, (str, Path)) else value
        if not (
            isinstance(listed, list) and all(isinstance(entry, (str, Path)) for entry in listed)
        ):
            listed = self.algorithm.parameterAsFileList(self.parameters, name, self.context)
        texts = [str(entry) for entry in listed]
        # Batch mode joins a list with semicolons.
        return [
            Path(part)
            for text in texts
            for part in ([text] if Path(text).exists() else text.split(";"))
            if part
        ]

    def raster(self, name: str) -> QgsRasterLayer:
        layer = self.algorithm.parameterAsRasterLayer(self.parameters, name, self.context)
        if layer is None:
            raise InputError(self.algorithm.invalidRasterError(self.parameters, name))
        return layer

    def lattice(self, name: str) -> Lattice:
        layer = self.raster(name)
        return Lattice.read(layer.source(), layer.crs(), self.context.transformContext())

    def sampler(self, name: str, frame: Frame) -> RasterSampler | None:
        if not self.given(name) or self.algorithm.parameterDefinition(name) is None:
            return None
        layer = self.raster(name)
        return RasterSampler(layer.source(), layer.crs(), frame)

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
        if definition.type() == "multilayer" and definition.layerType() != FILES:
            return [layer.name() for layer in self.layers(definition.name())]
        if definition.type() == "multilayer":
            return [path.name for path in self.paths(definition.name())][:50]
        return (
            self.crs(definition.name()).authid()
            if definition.type() == "crs"
            else self.text(definition.name())
        )


def _is_given(value: Any) -> bool:
    return not is_null(value) and not (isinstance(value, (str, list)) and not value)
