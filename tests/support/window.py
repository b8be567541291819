"""A window with a real map canvas and legend, and the mouse and keys of a user."""

import time

import numpy as np
from qgis.core import QgsPointXY, QgsProject
from qgis.gui import QgsLayerTreeMapCanvasBridge, QgsMapCanvas
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication, QDockWidget, QMainWindow, QPushButton

LEFT, RIGHT, NO_BUTTON = (
    Qt.MouseButton.LeftButton,
    Qt.MouseButton.RightButton,
    Qt.MouseButton.NoButton,
)
PLAIN = Qt.KeyboardModifier.NoModifier


class Window(QMainWindow):
    """The part of QGIS's interface that the plugin uses. test_desktop.py has the real one."""

    def __init__(self):
        super().__init__()
        self._canvas, self.menu = QgsMapCanvas(), self.menuBar().addMenu("Plugins")
        self._bridge = QgsLayerTreeMapCanvasBridge(
            QgsProject.instance().layerTreeRoot(), self._canvas
        )
        self._bridge.setAutoSetupOnFirstLayer(False)
        self.setCentralWidget(self._canvas)
        self.resize(1500, 1000)
        self.show()

    def mainWindow(self):
        return self

    def mapCanvas(self):
        return self._canvas

    def addPluginToMenu(self, title, action):
        submenu = self._submenu(title) or self.menu.addMenu(title)
        submenu.setObjectName("".join(filter(str.isalpha, title)))  # as QGIS does
        submenu.addAction(action)

    def removePluginMenu(self, title, action):
        submenu = self._submenu(title)
        submenu.removeAction(action)
        if not submenu.actions():
            self.menu.removeAction(submenu.menuAction())

    def _submenu(self, title):
        return next((each.menu() for each in self.menu.actions() if each.text() == title), None)


class User:
    def __init__(self, iface):
        self.window, self.canvas = iface.mainWindow(), iface.mapCanvas()

    def open(self, name):
        self.window.findChild(QAction, f"geothermal_{name}_dock").trigger()
        dock = self.window.findChild(QDockWidget, f"Geothermal{name.capitalize()}Dock")
        self.settle(dock)
        return dock

    def settle(self, dock):
        QTest.qWait(30)
        self.wait_for(lambda: not (hasattr(dock, "background") and dock.background.is_busy))
        QTest.qWait(30)

    def wait_for(self, condition):
        deadline = time.monotonic() + 180
        while not condition():
            assert time.monotonic() < deadline
            QTest.qWait(20)

    def look_at(self, layer):
        extent = layer.extent()
        extent.scale(1.15)
        self.canvas.setDestinationCrs(layer.crs())
        self.canvas.setExtent(extent)
        self.canvas.refresh()

    def on_map(self, x, y):
        pixel = self.canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
        return self.canvas.viewport(), np.array([pixel.x(), pixel.y()])

    def on_plot(self, dock, panel, x, y):
        QTest.qWait(5)  # for any change of layout
        return dock.plots.viewport(), panel.to_pixels(np.array([x, y], dtype=float))

    def send(self, kind, place, button=NO_BUTTON, held=NO_BUTTON, keys=PLAIN):
        """Qt 5's own QTest.mouseMove holds no button, so it cannot drag."""
        widget, pixel = place
        point = QPoint(*np.rint(pixel).astype(int).tolist())
        at, on_screen = QPointF(point), QPointF(widget.mapToGlobal(point))
        QApplication.sendEvent(widget, QMouseEvent(kind, at, at, on_screen, button, held, keys))
        QApplication.processEvents()

    def move(self, place, held=NO_BUTTON, keys=PLAIN):
        QTest.qWait(12)  # pyqtgraph drops moves that come faster than a mouse's
        self.send(QEvent.Type.MouseMove, place, held=held, keys=keys)

    def click(self, place, button=LEFT, twice=False):
        self.move(place)
        for kind in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)[: 1 + twice]:
            self.send(kind, place, button, button)
            self.send(QEvent.Type.MouseButtonRelease, place, button)

    def drag(self, start, end, keys=PLAIN, midway=lambda: None):
        self.move(start)
        self.send(QEvent.Type.MouseButtonPress, start, LEFT, LEFT, keys)
        for pixel in np.linspace(start[1], end[1], 5)[1:]:
            self.move((start[0], pixel), LEFT, keys)
        midway()
        self.send(QEvent.Type.MouseButtonRelease, end, LEFT, keys=keys)

    def press(self, dock, name):
        """A toolbar button by its action's name, or any other by its text."""
        action = dock.findChild(QAction, name)
        buttons = (button for button in dock.findChildren(QPushButton) if button.text() == name)
        QTest.mouseClick(dock.toolbar.widgetForAction(action) if action else next(buttons), LEFT)
        self.settle(dock)

    def type_in(self, table, row, column, text):
        table.setCurrentCell(row, column)
        QTest.keyClick(table, Qt.Key.Key_F2)
        editor = table.indexWidget(table.currentIndex())
        editor.selectAll()
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Qt.Key.Key_Return)
        QTest.qWait(20)
