"""The layers of a field, gathered step by step. A step that fails costs only its own layers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...geophysics.errors import InputError
from ...gis.results import Result
from ..base import Algorithm, Outputs
from ..job import Job
from ..outputs import group_name
from .last_run import LastRun


class FieldSteps:
    """`layers` are by the names of the parameters that take them, and `results` are for the map.

    `rasters` are the maps of other methods.
    """

    def __init__(self, job: Job, last: LastRun) -> None:
        self.job, self.last = job, last
        self.layers: Outputs = {}
        self.results: list[Result] = []
        self.rasters: list[str] = []
        self._share = (0.0, 0.0)

    def during(self, start: float, end: float) -> None:
        """The stretch of the job's progress that the next steps take."""
        self._share = start, end

    def path(self, name: str) -> str:
        return str(self.last.stage / name)

    def run(
        self,
        kind: type[Algorithm],
        output: str,
        role: str = "",
        shown: Sequence[str] = (),
        is_visible: bool = False,
        **values: Any,
    ) -> str | None:
        """Returns the path of its `output`, which joins the layers if it has a `role`.

        `shown` are its name and its group on the map.
        """
        path = self.path(output)
        start, end = self._share
        self._share = start + 0.4 * (end - start), end
        try:
            done = self.last.step(kind, start, self._share[0], **values, OUTPUT=path)
        except InputError as error:
            self.job.leave_out(f"{kind.TITLE}: {error}")
            return None
        if role:
            self.layers[role] = path
        if shown:
            self.results.append(Result(path, shown[0], group_name(self.job, shown[1]), is_visible))
        self.results += [replace(result, visible=False) for result in done.results]
        return path

    def add_map(self, path: str, role: str = "") -> None:
        """If it was made."""
        if Path(path).is_file():
            self.rasters.append(path)
            self.layers.update({role: path} if role else {})
