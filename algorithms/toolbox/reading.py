"""All that a reader of layers may ask of whoever runs it: an algorithm's job, or a dock."""

from __future__ import annotations

import tempfile
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from contextlib import ExitStack
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, Callable, TypeVar

from qgis.core import QgsMapLayer, QgsProcessingAlgorithm, QgsProcessingContext

from ..geophysics.errors import InputError
from ..geophysics.progress import Progress, part_of, unwatched
from ..gis.records import Record, inherited_from, version
from ..gis.results import file_of_layer
from .arguments import Arguments

LEFT_OUT = "Left out: "
_MOST_RECORDED_WARNINGS = 200
Made = TypeVar("Made")


class Reading(Arguments, ABC):
    """An algorithm's values, a log and a record. It writes no output and runs no step.

    `inputs` are the records of its layers, and `log` is every warning and fault. `chosen` are
    values that the run settled for itself, and go into its record.
    """

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        inputs: Sequence[Record],
    ) -> None:
        super().__init__(algorithm, parameters, context)
        self.inputs = list(inputs)
        self.log: list[str] = []
        self.chosen: dict[str, Any] = {}
        self.progress: Progress = unwatched
        self._own_log: list[str] = []
        self._made: dict[Hashable, tuple[Any, list[str]]] = {}
        self._scratch = ExitStack()
        self._started = datetime.now(timezone.utc).isoformat(timespec="milliseconds")

    @abstractmethod
    def info(self, message: str) -> None:
        """Say what was found or done."""

    @abstractmethod
    def warn(self, message: str) -> None:
        """Say what was assumed, or is in doubt."""

    @abstractmethod
    def leave_out(self, message: str) -> None:
        """Report something that the work goes on without."""

    def stretch(self, start: float, end: float) -> Progress:
        return part_of(self.progress, start, end)

    @property
    def said(self) -> list[str]:
        """Its own lines of the log."""
        return list(dict.fromkeys(self._own_log))

    def nothing_usable(self, what: str, made_by: str) -> InputError:
        """The error for a layer that gave nothing, with the first causes."""
        causes = [line for line in self.said if line.startswith(LEFT_OUT)][:3]
        advice = f"Clear the selection, or choose a layer made by {made_by}."
        return InputError(
            " ".join([f"The layer, or its selection, has no usable {what}.", *(causes or [advice])])
        )

    def _keep(self, line: str) -> None:
        self.log.append(line)
        self._own_log.append(line)

    def once(self, key: Hashable, names: Sequence[str], make: Callable[[], Made]) -> Made:
        """What an earlier step made from the same values of these parameters; or else anew.

        It must hold no layer and no job. What was said in making it is recorded again.
        """
        key = (key, *(self._identity(name) for name in names))
        if key in self._made:
            self._own_log += self._made[key][1]
        else:
            start = len(self._own_log)
            self._made[key] = make(), self._own_log[start:]
        made: Made = self._made[key][0]
        return made

    def _identity(self, name: str) -> Hashable:
        if not self.given(name):
            return None
        value = self.parameters[name]
        if isinstance(value, QgsMapLayer):
            return value.source() if value.isValid() and file_of_layer(value) else value.id()
        return value if isinstance(value, (str, int, float)) else id(value)

    def scratch(self) -> Path:
        """An empty folder that goes when the job ends."""
        return Path(self._scratch.enter_context(tempfile.TemporaryDirectory()))

    @property
    def note(self) -> str:
        inherited = (str(record.get("note", "")) for record in self.inputs)
        return self.text("NOTE") or next(filter(None, inherited), "")

    def inherited(self, name: str, unless: Any = None) -> Any:
        """The value of a parameter in the nearest run that led to the inputs; None if in none."""
        return inherited_from(self.inputs, name, unless)

    def caption(self) -> str:
        """One line on what made a file that has no room for the whole record."""
        made = f"Made by geothermal:{self.algorithm.name()} of Geothermal Explorer {version()}."
        return f"{self.note}. {made}" if self.note else made

    def record(self, **chosen: Any) -> Record:
        """How an output was made. `chosen` are values that were settled for this one alone."""
        values = {
            definition.name(): self.recorded(definition)
            for definition in self.algorithm.parameterDefinitions()
            if not definition.isDestination()
        }
        return {
            "algorithm": f"geothermal:{self.algorithm.name()}",
            "version": version(),
            "time": self._started,
            "parameters": {
                name: value
                for name, value in {**values, **self.chosen, **chosen}.items()
                if value is not None
            },
            "note": self.note,
            "warnings": self.said[:_MOST_RECORDED_WARNINGS],
            "inputs": self.inputs,
        }
