"""The object that QGIS starts and stops."""

from __future__ import annotations

import sys
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog

from .dependencies import obstacle

NAME = "Geothermal Explorer"


class GeothermalExplorer:
    """`iface` is None under qgis_process, which calls `initProcessing` only."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Any = None
        self._workbench: Any = None

    def initProcessing(self) -> None:
        if cause := obstacle():
            QgsMessageLog.logMessage(cause, NAME, Qgis.MessageLevel.Critical)
            if self._iface:
                self._iface.messageBar().pushCritical(NAME, cause)
            elif sys.stderr is not None:  # qgis_process shows no log
                sys.stderr.write(f"{cause}\n")
        elif self._provider is None:
            from .provider import GeothermalProvider

            self._provider = GeothermalProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self._provider is not None and self._workbench is None:
            from ..ui.workbench import Workbench

            self._workbench = Workbench(self._iface)

    def unload(self) -> None:
        if self._workbench is not None:
            self._workbench.remove()
            self._workbench = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("geothermal")
            self._provider = None
