"""The periods of a 3D run on the workers of a Dask cluster."""

from __future__ import annotations

import importlib.util
import time
import uuid
import warnings
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ...geophysics.arrays import Complexes, Floats
from ...geophysics.errors import InputError
from ...geophysics.mt3d import worker
from ...geophysics.mt3d.period import PeriodTask
from ...geophysics.mt3d.periods import Periods
from ...geophysics.wording import counted
from ...gis.records import PLUGIN_FOLDER
from ..job import Job

_CONNECTING_S, _WAITING_S, _POLL_S = 5, 60, 0.05
_PACKAGE = __name__.partition(".")[0]


class ClusterPeriods(Periods):
    """Each period stays on one worker. If that is lost, it starts afresh on another.

    Workers need numpy, scipy and shapely. One that lacks the plugin is sent its science.
    """

    def __init__(
        self, job: Job, tasks: Sequence[PeriodTask], interrupt: Callable[[], None]
    ) -> None:
        self._job, self._tasks, self._interrupt = job, tasks, interrupt
        self._run, self._address = uuid.uuid4().hex, job.text("SCHEDULER")
        self._homes: dict[int, str] = {}
        self._has_science: set[str] = set()
        self._model: tuple[Floats, float] = np.zeros(0), 0.0
        try:
            import distributed
        except ImportError:
            raise InputError(
                "SCHEDULER needs Dask, which QGIS does not have. Install the package distributed "
                "in its Python, or leave SCHEDULER empty to use this machine."
            ) from None
        try:
            self._client = distributed.Client(
                self._address, timeout=_CONNECTING_S, set_as_default=False
            )
        except (OSError, ValueError, TypeError, RuntimeError):
            raise InputError(
                f"No Dask scheduler answers at {self._address}. Give an address such as "
                "tcp://host:8786, or leave SCHEDULER empty to use this machine."
            ) from None
        job.info(f"The scheduler has {counted(len(self._client.nthreads()), 'worker')}.")

    def _workers(self) -> dict[str, int]:
        """Each with its threads. It waits a minute for one to come."""
        deadline = time.monotonic() + _WAITING_S
        while self._client.status == "running" and time.monotonic() < deadline:
            if threads := dict(self._client.nthreads()):
                if not self._has_science.issuperset(threads):
                    self._send_science(list(threads))
                return threads
            self._interrupt()
            time.sleep(10 * _POLL_S)
        raise InputError(
            f"The cluster at {self._address} has no worker. Start some, and run again."
        )

    def _send_science(self, workers: list[str]) -> None:
        found = self._client.run(
            importlib.util.find_spec, _PACKAGE, workers=workers, on_error="ignore"
        )
        if any(spec is None for spec in found.values()):
            path = self._job.scratch() / f"{_PACKAGE}.zip"
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
                for name in ("__init__.py", "algorithms/__init__.py"):
                    archive.writestr(f"{_PACKAGE}/{name}", "")
                for file in (PLUGIN_FOLDER / "algorithms" / "geophysics").rglob("*.py"):
                    archive.write(file, Path(_PACKAGE, file.relative_to(PLUGIN_FOLDER)).as_posix())
            self._client.upload_file(str(path))
        self._has_science.update(workers)

    def _submit(self, function: Callable[..., Any], row: int, *arguments: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*[Ll]arge (graph|object)")
            work = partial(function, (self._run, row), *arguments)
            # By a name of its own, or Dask would hash the arrays and look through the arguments.
            name = f"{function.__name__}-{uuid.uuid4().hex}"
            return self._client.submit(work, key=name, workers=[self._homes[row]])

    def _house(self, row: int, workers: dict[str, int]) -> None:
        """On the worker that has least to do."""
        self._homes.pop(row, None)
        load = dict.fromkeys(workers, float(self._tasks[row].part.mesh.size))
        for other, home in self._homes.items():
            if home in load:
                load[home] += self._tasks[other].part.mesh.size
        self._homes[row] = min(load, key=lambda home: load[home] / workers[home])

    def _each(self, ask: Callable[[int], Any]) -> list[Any]:
        """`ask` submits a period's task. A worker that has lost its fields finds them first."""
        waiting: dict[int, Any] = {}
        rebuilding: set[int] = set()
        results: dict[int, Any] = {}
        order = sorted(range(len(self._tasks)), key=lambda row: -self._tasks[row].part.mesh.size)
        try:
            while len(results) < len(order):
                self._interrupt()
                workers = self._workers()
                for row in (row for row in order if row not in results):
                    found, is_homeless = None, self._homes.get(row) not in workers
                    if is_homeless:
                        if row in self._homes:
                            self._job.warn(
                                f"The worker {self._homes[row]} is lost; others take its periods."
                            )
                        self._house(row, workers)
                    elif row not in waiting:
                        waiting[row] = ask(row)
                        continue
                    elif not waiting[row].done():
                        continue
                    else:
                        found = _result(waiting[row])
                    if row in waiting:
                        waiting.pop(row).cancel()
                    if found is None:
                        waiting[row] = self._submit(
                            worker.forward, row, self._tasks[row], *self._model
                        )
                        rebuilding.add(row)
                    elif row in rebuilding:
                        rebuilding.remove(row)
                    else:
                        results[row] = found
                time.sleep(_POLL_S)
        except OSError:
            raise InputError(
                f"The scheduler at {self._address} is lost. Run again to go on."
            ) from None
        return [results[row] for row in range(len(order))]

    def forward(self, conductivity: Floats, tolerance: float) -> Complexes:
        self._model = conductivity, tolerance
        return np.array(
            self._each(lambda row: self._submit(worker.forward, row, None, *self._model))
        )

    def gradient(self, weights: Complexes, tolerance: float) -> Floats:
        slopes = self._each(lambda row: self._submit(worker.gradient, row, weights[row], tolerance))
        return sum(slopes[1:], slopes[0])

    def close(self) -> None:
        with suppress(Exception):  # the cluster may be gone
            self._client.run(worker.forget, self._run, on_error="ignore")
        self._client.close(_CONNECTING_S)


def _result(future: Any) -> Any:
    """None if it went with its worker."""
    try:
        return future.result(_CONNECTING_S)
    except TimeoutError:
        return None
    except ImportError as error:
        raise InputError(
            f"A worker cannot run this: {error}. Each needs numpy, scipy and shapely."
        ) from None
