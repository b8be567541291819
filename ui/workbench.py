"""The plugin's toolbar and menu, and the docks that they open."""

from __future__ import annotations

import importlib
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QDockWidget, QMenu

from ..algorithms.gis.records import PLUGIN_FOLDER
from ..algorithms.toolbox.parameters import with_file_list
from .manual import Manual
from .no_plotting import MissingDock, plotting_fault

MENU = "&Geothermal Explorer"
# Each dock's title, what it is for, and where it opens.
_DOCKS = {
    "sounding": (
        "Sounding",
        "look at a site, mask its data and adjust its model",
        Qt.DockWidgetArea.RightDockWidgetArea,
    ),
    "section": (
        "Section",
        "draw a line on the map and see the section",
        Qt.DockWidgetArea.BottomDockWidgetArea,
    ),
    "profile": (
        "Profile",
        "model a magnetic or gravity line",
        Qt.DockWidgetArea.BottomDockWidgetArea,
    ),
    "chemistry": (
        "Chemistry",
        "see the diagrams of springs and fumaroles, and select in them",
        Qt.DockWidgetArea.RightDockWidgetArea,
    ),
}
_ALGORITHMS = {
    "demo_project": "Demo project…",
    "interpret_field": "Interpret field…",
    "interpret_survey": "Interpret survey…",
    "import_soundings": "Import soundings…",
    "import_magnetics": "Import magnetics…",
}


class Workbench:
    """A dock is made when it is first opened, so that QGIS starts no slower."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._toolbar = iface.addToolBar(MENU[1:])
        self._toolbar.setObjectName("geothermal_toolbar")
        self._actions: list[QAction] = []
        self._docks: dict[str, QDockWidget] = {}
        self._manual: Manual | None = None
        for name, (title, purpose, _) in _DOCKS.items():
            icon = QIcon(str(PLUGIN_FOLDER / "resources" / f"{name}.svg"))
            action = self._add(f"{name}_dock", f"{title} dock", icon, partial(self._open, name))
            action.setToolTip(f"{title} dock: {purpose}")
            self._toolbar.addAction(action)
        self._toolbar.addSeparator()
        for name, title in _ALGORITHMS.items():
            is_import = name.startswith("import")
            icon = (
                QgsApplication.getThemeIcon("mActionFileOpen.svg")
                if is_import
                else QIcon(str(PLUGIN_FOLDER / "resources" / "icon.svg"))
            )
            action = self._add(name, title, icon, partial(_open_dialog, name))
            if name in ("demo_project", "interpret_field", "import_soundings"):
                self._toolbar.addAction(action)
        icon = QgsApplication.getThemeIcon("processingModel.svg")
        for path in sorted((PLUGIN_FOLDER / "resources" / "models").glob("*.model3")):
            title = f"Example model: {path.stem.replace('_', ' ')}…"
            self._add(f"model_{path.stem}", title, icon, partial(_open_model, path))
        icon = QgsApplication.getThemeIcon("mActionHelpContents.svg")
        self._toolbar.addAction(self._add("manual", "Manual", icon, self._open_manual))

    def remove(self) -> None:
        for name in list(self._docks):
            self._remove_dock(name)
        # QGIS names it by its letters. Another's menu may be half deleted, and crash if asked.
        own = self._iface.mainWindow().findChildren(QMenu, MENU[1:].replace(" ", ""))
        for action in self._actions:
            self._iface.removePluginMenu(MENU, action)  # this hides the empty menu, and keeps it
        # At once, since a reload makes new ones with the same names before Qt would delete these.
        for made in (*self._actions, *own, self._toolbar, self._manual):
            if made is not None and not sip.isdeleted(made):
                sip.delete(made)
        self._actions = []

    def _add(self, name: str, title: str, icon: QIcon, act: Callable[[], None]) -> QAction:
        action = QAction(icon, title, self._iface.mainWindow())
        action.setObjectName(f"geothermal_{name}")
        action.triggered.connect(lambda: act())
        self._iface.addPluginToMenu(MENU, action)
        self._actions.append(action)
        return action

    def _open(self, name: str) -> None:
        title, _, area = _DOCKS[name]
        if isinstance(self._docks.get(name), MissingDock):
            self._remove_dock(name)  # the package may have been installed since
        if name not in self._docks:
            window, fault = self._iface.mainWindow(), plotting_fault()
            if fault:
                dock = MissingDock(title, fault, window)
            else:
                module = importlib.import_module(f".{name}.dock", __package__)
                dock = getattr(module, f"{title}Dock")(self._iface)
            dock.setObjectName(f"Geothermal{title}Dock")
            beside = [d for d in self._docks.values() if window.dockWidgetArea(d) == area]
            self._iface.addDockWidget(area, dock)
            if beside:
                window.tabifyDockWidget(beside[0], dock)
            self._docks[name] = dock
            # Qt would give it the width of its neighbours, which is too narrow to plot in.
            size, room = dock.widget().sizeHint(), 0.5 * window.size()
            if area == Qt.DockWidgetArea.RightDockWidgetArea:
                window.resizeDocks(
                    [dock], [min(size.width(), room.width())], Qt.Orientation.Horizontal
                )
            else:
                window.resizeDocks(
                    [dock], [min(size.height(), room.height())], Qt.Orientation.Vertical
                )
        self._docks[name].show()
        self._docks[name].raise_()

    def _remove_dock(self, name: str) -> None:
        dock = self._docks.pop(name)
        if not sip.isdeleted(dock):
            dock.shut_down()
            self._iface.removeDockWidget(dock)
            sip.delete(dock)

    def _open_manual(self) -> None:
        self._manual = self._manual or Manual(self._iface.mainWindow())
        self._manual.show()
        self._manual.raise_()


def _open_dialog(name: str) -> None:
    import processing

    processing.execAlgorithmDialog(f"geothermal:{name}")


def _open_model(path: Path) -> None:
    """In the designer, as a copy: saving it asks for a place among the user's own models."""
    from processing.modeler.ModelerDialog import ModelerDialog

    model = QgsProcessingModelAlgorithm()
    model.fromFile(str(path))
    if (files := model.parameterDefinition("FILES")) is not None:
        with_file_list(files)
    ModelerDialog.create(model).show()
