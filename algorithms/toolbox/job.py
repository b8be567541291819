"""One run of an algorithm: its messages, its progress, its files and its record."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)

from ..geophysics.errors import InputError
from ..geophysics.progress import Progress, part_of
from ..gis.layouts.publishing import Publication
from ..gis.legend import load_on_completion
from ..gis.records import Record, record_of, version
from ..gis.results import Result, release
from ..gis.staging import staged
from .arguments import Arguments
from .glossary import Glossary

LEFT_OUT = "Left out: "
_MOST_RECORDED_WARNINGS = 200


class Job(Arguments):
    """`results` are the layers to load at the end.

    `log`, which is every warning and fault, `figures` and `publications` are shared with the job's
    steps. `chosen` are values that the run settled for itself, and go into its record.
    """

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        inputs: Sequence[Record],
    ) -> None:
        super().__init__(algorithm, parameters, context)
        self.feedback = feedback
        self.results: list[Result] = []
        self.log: list[str] = []
        self.figures: list[Path] = []
        self.publications: list[Publication] = []
        self._opened: list[QgsMapLayer] = []
        self._own_log: list[str] = []
        self.chosen: dict[str, Any] = {}
        self.is_step = self._is_committed = False
        self._stages = ExitStack()
        self.inputs = list(inputs)
        self.progress: Progress = self._report
        self.glossary = Glossary(algorithm)

    def child(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        start: float,
        end: float,
    ) -> Job:
        # Layers that earlier steps wrote are opened here for the step alone. Left to Processing,
        # they would stay open until the end, and Windows could not move them into place.
        made: list[QgsMapLayer] = []
        layers = {
            name: _opened(value, made) for name, value in parameters.items() if name != "FILES"
        }
        listed = (one for v in layers.values() for one in (v if isinstance(v, list) else [v]))
        inputs = [r for one in listed if isinstance(one, QgsMapLayer) and (r := record_of(one))]
        values = {**parameters, **layers, "NOTE": self.note}
        job = Job(algorithm, values, self.context, self.feedback, inputs)
        job.progress, job.is_step, job._opened = self.stretch(start, end), True, made
        job.log, job.figures, job.publications = self.log, self.figures, self.publications
        job.glossary = self.glossary
        return job

    def __enter__(self) -> Job:
        return self

    def __exit__(self, *failure: Any) -> None:
        """The staged files go into place, or after a failure are thrown away."""
        # A step lets go of its layers now, whatever still refers to it: Windows locks their files.
        for layer in self._opened:
            release(layer)
        if self.is_step:
            self.parameters, self._opened = {}, []
        if failure[0] is None:
            self.commit()
        self._stages.__exit__(*failure)

    def stage(self, folder: Path) -> Path:
        """An empty folder, whose files go into `folder` at the next `commit`."""
        return self._stages.enter_context(staged(folder))

    def commit(self) -> None:
        """The last chance to cancel. After it, stopping would leave a mixture of old and new."""
        with self._stages:
            self.progress(1.0)
            self._stop_if_cancelled()
        self._is_committed = True

    def _stop_if_cancelled(self) -> None:
        if self.feedback.isCanceled() and not self._is_committed:
            raise QgsProcessingException("Cancelled. Earlier results are as they were.")

    def _report(self, share: float) -> None:
        self._stop_if_cancelled()
        self.feedback.setProgress(100 * share)

    def stretch(self, start: float, end: float) -> Progress:
        return part_of(self.progress, start, end)

    def info(self, message: str) -> None:
        self.feedback.pushInfo(message)

    def warn(self, message: str) -> None:
        self._keep(message)
        self.feedback.pushWarning(self.glossary.gloss(message))

    def leave_out(self, message: str) -> None:
        """Report something that the job goes on without."""
        self._keep(LEFT_OUT + message)
        self.feedback.reportError(self.glossary.gloss(message), False)

    def nothing_usable(self, what: str, made_by: str) -> InputError:
        """The error for a layer that gave nothing, with the first causes."""
        causes = [line for line in dict.fromkeys(self._own_log) if line.startswith(LEFT_OUT)][:3]
        advice = f"Clear the selection, or choose a layer made by {made_by}."
        return InputError(
            " ".join([f"The layer, or its selection, has no usable {what}.", *(causes or [advice])])
        )

    def _keep(self, line: str) -> None:
        self.log.append(line)
        self._own_log.append(line)

    def finish(self) -> None:
        if left_out := sum(line.startswith(LEFT_OUT) for line in set(self.log)):
            self.warn(f"{left_out} left out in all; each is named above with its cause.")
        if self.context.project() is not None:
            load_on_completion(self.context, self.results)
        self.feedback.setProgress(100)

    @property
    def note(self) -> str:
        inherited = (str(record.get("note", "")) for record in self.inputs)
        return self.text("NOTE") or next(filter(None, inherited), "")

    def inherited(self, name: str) -> Any:
        """The value of a parameter in the nearest run that led to the inputs; None if in none."""
        records = list(self.inputs)
        for record in records:
            if (value := record.get("parameters", {}).get(name)) is not None:
                return value
            records += record.get("inputs", [])
        return None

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
            "parameters": {
                name: value
                for name, value in {**values, **self.chosen, **chosen}.items()
                if value is not None
            },
            "note": self.note,
            "warnings": list(dict.fromkeys(self._own_log))[:_MOST_RECORDED_WARNINGS],
            "inputs": self.inputs,
        }


def _opened(value: Any, made: list[QgsMapLayer]) -> Any:
    if isinstance(value, list):
        return [_opened(entry, made) for entry in value]
    if isinstance(value, str) and value.endswith((".gpkg", ".tif")) and Path(value).is_file():
        made.append(Result(value, Path(value).stem, "").open())
        return made[-1]
    return value
