"""A job that runs outside Processing, so that a dock reads its layers as the algorithm would."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProcessingFeedback, QgsProject

from ..gis.snapshots import Snapshot
from .base import Algorithm
from .job import LEFT_OUT, Job


class DetachedJob(Job):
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
        super().__init__(algorithm, {**values, **names}, context, QgsProcessingFeedback(), records)

    def source(self, name: str) -> Snapshot:
        return self._snapshots[name]

    raster = source

    def layer(self, name: str) -> None:
        return None

    def info(self, message: str) -> None:
        """A dock shows what matters in its own words."""

    def warn(self, message: str) -> None:
        self.log += [message] * (message not in self.log)

    def leave_out(self, message: str) -> None:
        self.warn(LEFT_OUT + message)
