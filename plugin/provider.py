"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..algorithms.gis.frames import keep_threads_alive
from ..algorithms.gis.records import version
from ..algorithms.toolbox.base import ICON
from ..algorithms.toolbox.registry import ALGORITHMS


class GeothermalProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "geothermal"

    def name(self) -> str:
        return "Geothermal Explorer"

    def versionInfo(self) -> str:
        return version()

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def loadAlgorithms(self) -> None:
        keep_threads_alive()
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
