"""What the docks share: their frame, their messages, and leaving nothing behind."""

from __future__ import annotations

import traceback
from typing import Any, Callable

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsProject
from qgis.gui import QgsMapTool
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QObject, QSize, Qt, QTimer
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import (
    QAction,
    QDockWidget,
    QFormLayout,
    QHBoxLayout,
    QMenu,
    QProgressBar,
    QSizePolicy,
    QStackedWidget,
    QToolBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
    QWidgetAction,
)

from ..algorithms.geophysics.errors import InputError
from .background import Background
from .labels import SteadyLabel, plain_label
from .plots import Plots


class Dock(QDockWidget):
    """A subclass fills the toolbar and `body`, and gives `refresh` and `redraw`.

    It works only while it shows: changes that come meanwhile wait until it does again.
    """

    def __init__(self, iface: Any, title: str, size: tuple[int, int]) -> None:
        super().__init__(title, iface.mainWindow())
        self.iface, self.canvas = iface, iface.mapCanvas()
        self.is_showing, self._is_stale = False, True
        self._connections: list[Any] = []
        self.on_shut_down: list[Callable[[], None]] = []
        self._tools: list[QgsMapTool] = []
        self._refresh_timer = self.timer(self._refresh_now)
        self.toolbar, self.body, self.plots = QToolBar(), QWidget(), Plots()
        self.toolbar.setIconSize(QSize(18, 18))
        self.toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.advice, self.status = plain_label(), SteadyLabel()
        self.advice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.advice.setMargin(24)
        self._pages, self._busy, self._stop = QStackedWidget(), QProgressBar(), QToolButton()
        self._pages.addWidget(self.advice)
        self._pages.addWidget(self.body)
        self._busy.setRange(0, 0)
        self._busy.setFixedSize(70, 12)
        self._stop.setText("Stop")
        self.setWidget(_Sized(QSize(*size)))
        column, bottom = QVBoxLayout(self.widget()), QHBoxLayout()
        column.setContentsMargins(4, 0, 4, 2)
        column.setSpacing(2)
        for widget, stretch in ((self.status, 1), (self._busy, 0), (self._stop, 0)):
            bottom.addWidget(widget, stretch)
        column.addWidget(self.toolbar)
        column.addWidget(self._pages, 1)
        column.addLayout(bottom)
        self.background = Background(self, self.report, self._show_busy)
        self._stop.clicked.connect(self.guarded(self.stop))
        self._show_busy()
        self.listen(self.visibilityChanged, self._visibility_changed)
        self.listen(QgsProject.instance().cleared, lambda: self.forget())
        self.listen(self.canvas.destinationCrsChanged, lambda: self.mark_map())

    def refresh(self) -> None:
        """Read the layers again."""
        raise NotImplementedError

    def redraw(self) -> None:
        raise NotImplementedError

    def mark_map(self) -> None:
        """Put the dock's marks on the map if it shows, and otherwise take them off."""
        raise NotImplementedError

    def forget(self) -> None:
        """Drop what belonged to the project that has closed."""
        raise NotImplementedError

    def shut_down(self) -> None:
        for connection in self._connections:
            QObject.disconnect(connection)
        for timer in self.findChildren(QTimer):
            timer.stop()
        self.background.shut_down()
        self._visibility_changed(False)
        for release in self.on_shut_down:
            release()
        for tool in self._tools:
            if not sip.isdeleted(tool):
                sip.delete(tool)
        self.plots.close()

    def stop(self) -> None:
        self.background.cancel()
        self.say("Stopped.")

    def advise(self, text: str) -> None:
        """Show what to do next in place of the plots; or, given no text, the plots."""
        self.advice.setText(text)
        self._pages.setCurrentWidget(self.advice if text else self.body)

    def note_unsaved(self, is_changed: bool) -> None:
        """QGIS then asks before it closes the project, while there is still time to go back."""
        if is_changed and not QgsProject.instance().isDirty():
            QgsProject.instance().setDirty(True)

    def say(self, text: str) -> None:
        self.status.setText(text)

    def report(self, error: Exception) -> None:
        if isinstance(error, (InputError, OSError)):
            self.say(f"⚠ {str(error)[:1].upper()}{str(error)[1:]}")
        else:
            details = "".join(traceback.format_exception(type(error), error, error.__traceback__))
            QgsMessageLog.logMessage(details, "Geothermal Explorer", Qgis.MessageLevel.Critical)
            self.say(f"⚠ That failed: {error!r}. The Log Messages panel has the details.")
        if self.advice.text().endswith("…"):  # it was waiting for this
            self.advise(self.status.text()[2:])
            self.say("")

    def guarded(self, act: Callable[[], object]) -> Callable[..., None]:
        """A slot for any signal. What goes wrong in it is said in the dock."""

        def slot(*_: object) -> None:
            self.attempt(act)

        return slot

    def attempt(self, act: Callable[..., object], *arguments: object) -> Any:
        try:
            return act(*arguments)
        except Exception as error:
            self.report(error)
            return None

    def listen(self, signal: Any, slot: Callable[..., None]) -> None:
        """Connect to something that outlives the dock."""
        self._connections.append(signal.connect(slot))

    def timer(self, act: Callable[[], object], milliseconds: int = 0) -> QTimer:
        """Started many times in a row, it acts once."""
        timer = QTimer(self)
        timer.setSingleShot(True)
        timer.setInterval(milliseconds)
        timer.timeout.connect(self.guarded(act))
        return timer

    def undo_and_save(
        self, undo: Callable[[], object], save: Callable[[], object], what: str
    ) -> tuple[QAction, QAction]:
        """The two actions of a dock that edits. `what` says what saving does."""
        self.toolbar.addSeparator()
        tip = "Undo the last change, or else the last save"
        return (
            self.action("undo", "", tip, undo, "mActionUndo.svg", ("Ctrl+Z",)),
            self.action("save", "Save", what, save, "mActionSaveEdits.svg", ("Ctrl+S",)),
        )

    def action(
        self,
        name: str,
        text: str,
        tip: str,
        act: Callable[[], object],
        icon: str = "",
        keys: tuple[str, ...] = (),
    ) -> QAction:
        """On the toolbar. With no text it shows its icon alone."""
        action = (
            QAction(QgsApplication.getThemeIcon(icon), text, self) if icon else QAction(text, self)
        )
        action.setObjectName(name)
        action.setToolTip(f"{tip} ({', '.join(keys)})" if keys else tip)
        action.triggered.connect(self.guarded(lambda: action.isEnabled() and act()))
        self.toolbar.addAction(action)
        if not text:
            self.toolbar.widgetForAction(action).setToolButtonStyle(
                Qt.ToolButtonStyle.ToolButtonIconOnly
            )
        # QGIS has these keys too, so the plots take them as keys and not as shortcuts.
        self.plots.keys.update({QKeySequence(key).toString(): action.trigger for key in keys})
        return action

    def tool_action(self, name: str, text: str, tip: str, tool: QgsMapTool, icon: str) -> QAction:
        def toggle() -> None:
            if self.canvas.mapTool() is tool:
                self.canvas.unsetMapTool(tool)
            else:
                self.canvas.setMapTool(tool)

        action = self.action(name, text, tip, toggle, icon)
        action.setCheckable(True)
        tool.setAction(action)
        self._tools.append(tool)
        return action

    def options(self, title: str, rows: dict[str, QWidget]) -> None:
        """A button at the end of the toolbar that drops down a form."""
        form, button, menu, spring = QWidget(), QToolButton(), QMenu(self), QWidget()
        layout = QFormLayout(form)
        for label, widget in rows.items():
            layout.addRow(label, widget)
        holder = QWidgetAction(menu)
        holder.setDefaultWidget(form)
        menu.addAction(holder)
        button.setText(f"{title}  ")
        button.setMenu(menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        spring.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.toolbar.addWidget(spring)
        self.toolbar.addWidget(button)

    def invalidate(self) -> None:
        """The layers have changed."""
        self._is_stale = True
        if self.is_showing:
            self._refresh_timer.start()

    def closeEvent(self, event: QEvent) -> None:
        if self.background.is_busy:
            self.stop()
            self._is_stale = True
        super().closeEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and getattr(self, "is_showing", False):
            self.plots.follow(self.palette())
            self.attempt(self.redraw)

    def _refresh_now(self) -> None:
        self._is_stale = False
        self.refresh()

    def _show_busy(self) -> None:
        for widget in (self._busy, self._stop):
            widget.setVisible(self.background.is_busy)

    def _visibility_changed(self, is_showing: bool) -> None:
        self.is_showing = is_showing
        if sip.isdeleted(self.canvas):
            return
        self.attempt(self.mark_map)
        if is_showing:
            self.plots.follow(self.palette())
            self.attempt(self.invalidate if self._is_stale else self.redraw)
        for tool in () if is_showing else self._tools:
            self.canvas.unsetMapTool(tool)


class _Sized(QWidget):
    def __init__(self, size: QSize) -> None:
        super().__init__()
        self._size = size

    def sizeHint(self) -> QSize:
        return self._size
