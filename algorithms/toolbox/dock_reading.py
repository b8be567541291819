"""Snapshots of a dock's layers, which it reads just as the algorithm would."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProject

from ..gis.snapshots import Snapshot
from .base import Algorithm
from .reading import LEFT_OUT, Reading


class DockReading(Reading):
    """Made on the main thread, and then safe on any other. Its messages go to `log` alone."""

    def __init__(
        self,
        kind: type[Algorithm],
        layers: Mapping[str, QgsMapLayer | None],
        values: Mapping[str, Any],
    ) -> None:
        algorithm, context = kind(), QgsProcessingContext()
        algorithm.initAlgorithm()
        context.setTransformContext(QgsProject.instance().transformContext())
        self._snapshots = {
            name: Snapshot(layer) for name, layer in layers.items() if layer is not None
        }
        names = {name: snapshot.name() or name for name, snapshot in self._snapshots.items()}
        records = [snapshot.record for snapshot in self._snapshots.values() if snapshot.record]
        super().__init__(algorithm, {**values, **names}, context, records)

    def source(self, name: str) -> Snapshot:
        return self._snapshots[name]

    raster = source

    def blanks(self, layer: Snapshot) -> list[tuple[float, float]]:
        return layer.blanks

    def layer(self, name: str) -> None:
        return None

    def info(self, message: str) -> None:
        """A dock shows what matters in its own words."""

    def warn(self, message: str) -> None:
        if message not in self.log:
            self.log.append(message)

    def leave_out(self, message: str) -> None:
        self.warn(LEFT_OUT + message)
