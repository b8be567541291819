"""Work on another thread, so that the window never waits."""

from __future__ import annotations

import threading
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, QTimer

from ..algorithms.geophysics.progress import Progress

Work = Callable[[Progress], Any]


class _Cancelled(Exception):
    pass


class _Run(threading.Thread):
    """Python's own thread: pyproj crashes in Qt's."""

    def __init__(self, work: Work, done: Callable[[Any], None]) -> None:
        super().__init__(name="geothermal-dock", daemon=True)
        self._work, self.done, self.is_cancelled = work, done, False
        self.result: Any = None
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            self.result = self._work(self._progress)
        except Exception as error:
            self.error = error

    def _progress(self, share: float) -> None:
        if self.is_cancelled:
            raise _Cancelled


class Background(QObject):
    """One piece of work at a time. Its result or its error arrives on the main thread.

    The threads are polled and send no signal, so nothing can reach a dock that has gone.
    """

    def __init__(
        self, parent: QObject, failed: Callable[[Exception], None], changed: Callable[[], None]
    ) -> None:
        super().__init__(parent)
        self._failed, self._changed = failed, changed
        self._runs: list[_Run] = []
        self._timer = QTimer(self)
        self._timer.setInterval(15)
        self._timer.timeout.connect(self._collect)

    @property
    def is_busy(self) -> bool:
        return any(not run.is_cancelled for run in self._runs)

    def start(self, work: Work, done: Callable[[Any], None]) -> None:
        """Whatever was running is cancelled. The work calls its argument now and then."""
        self.cancel()
        self._runs.append(_Run(work, done))
        self._runs[-1].start()
        self._timer.start()
        self._changed()

    def cancel(self) -> None:
        for run in self._runs:
            run.is_cancelled = True
        self._changed()

    def shut_down(self) -> None:
        self.cancel()
        self._timer.stop()
        for run in self._runs:
            run.join(10)
        self._runs.clear()

    def _collect(self) -> None:
        ended = [run for run in self._runs if not run.is_alive()]
        self._runs = [run for run in self._runs if run not in ended]
        if not self._runs:
            self._timer.stop()
        for run in ended:
            if not run.is_cancelled:
                self._changed()
                try:
                    if run.error:
                        raise run.error
                    run.done(run.result)
                except Exception as error:
                    self._failed(error)
