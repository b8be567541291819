"""Projects and layouts may be touched only on the main thread."""

from __future__ import annotations

import threading
from typing import Callable

from qgis.core import QgsExpressionContextUtils, QgsProject
from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThread, pyqtSignal, pyqtSlot


class _Errand(QObject):
    sent = pyqtSignal()

    def __init__(self, work: Callable[[], None]) -> None:
        super().__init__()
        self._work = work
        self.error: Exception | None = None

    @pyqtSlot()
    def run(self) -> None:
        try:
            self._work()
        except Exception as error:  # it is raised again on the thread that waits
            self.error = error


def is_main_thread() -> bool:
    return bool(QThread.currentThread() == QCoreApplication.instance().thread())


def share_project_scope() -> None:
    """QGIS builds the project's variables anew at their first use after a change, with no lock.

    A task uses them to open a styled layer, and the legend to draw one. If both are first, QGIS
    crashes; so they are built before the task starts.
    """
    if is_main_thread():
        QgsExpressionContextUtils.projectScope(QgsProject.instance())


def on_main_thread(work: Callable[[], None]) -> None:
    """An algorithm ends on the main thread, unless it is a step of a model in an older QGIS."""
    if is_main_thread():
        work()
        return
    errand = _Errand(work)
    errand.moveToThread(QCoreApplication.instance().thread())
    errand.sent.connect(errand.run, Qt.ConnectionType.BlockingQueuedConnection)
    errand.sent.emit()
    if errand.error:
        raise errand.error


def on_main_thread_if_free(work: Callable[[], None], patience_s: float = 20.0) -> bool:
    """False, with the work undone, if that thread does not answer: it may be waiting for this."""
    if is_main_thread():
        work()
        return True
    claim, done = threading.Lock(), threading.Event()
    failures: list[Exception] = []

    def run() -> None:
        if claim.acquire(blocking=False):
            try:
                work()
            except Exception as error:
                failures.append(error)
            done.set()

    posted = Posted(run)
    if not done.wait(patience_s) and claim.acquire(blocking=False):
        posted.withdraw()
        return False
    done.wait()
    if failures:
        raise failures[0]
    return True


class Posted:
    """Work for the main thread that is not waited for, since that thread may be waiting too."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._work: Callable[[], None] | None = work
        self._is_done = False
        self._errand = _Errand(self._run)
        self._errand.moveToThread(QCoreApplication.instance().thread())
        self._errand.sent.connect(self._errand.run, Qt.ConnectionType.QueuedConnection)
        self._errand.sent.emit()

    def _run(self) -> None:
        work, self._work = self._work, None
        if work:
            work()
            self._is_done = True

    def withdraw(self) -> bool:
        """On the main thread. True if it was done; and otherwise it never will be."""
        self._work = None
        if self._errand.error:
            raise self._errand.error
        return self._is_done
