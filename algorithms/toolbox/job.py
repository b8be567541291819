"""One run of an algorithm: its messages, its progress, its steps and its files."""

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

from ..figures.page import Drawing
from ..gis.layouts.publishing import Publication
from ..gis.legend import load_on_completion
from ..gis.records import Record, record_of
from ..gis.results import Result, release, without_spatialite
from ..gis.staging import staged
from .arguments import is_on_disk
from .glossary import Glossary
from .reading import LEFT_OUT, Reading
from .unchanged import EarlierResults


class Job(Reading):
    """`results` are the layers to load at the end.

    `log`, `figures` and `publications` are shared with the job's steps.
    """

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        inputs: Sequence[Record],
    ) -> None:
        super().__init__(algorithm, parameters, context, inputs)
        self.feedback = feedback
        self.results: list[Result] = []
        self.figures: list[Path] = []
        self.publications: list[Publication] = []
        self._opened: list[QgsMapLayer] = []
        self.is_step = self._is_committed = False
        self._stages = ExitStack()
        # Files of which it reads only a part, and so must not replace; and those that it wrote.
        self.partly_read: set[Path] = set()
        self.written: set[Path] = set()
        self._steps: list[Job] = []
        self.progress = self._report
        self.glossary = Glossary(algorithm)
        # If it is a list, figures wait in it until the layers are in place.
        self.undrawn: list[Drawing] | None = None
        self.earlier: EarlierResults | None = None
        self.unsaved: set[Path] = set()  # files of layers that have edits in the open project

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
        job.glossary, job.undrawn, job._made = self.glossary, self.undrawn, self._made
        job.earlier, job.unsaved = self.earlier, self.unsaved
        self._steps.append(job)
        return job

    def __enter__(self) -> Job:
        return self

    def __exit__(self, *failure: Any) -> None:
        """The staged files go into place, or after a failure are thrown away."""
        self.let_go()
        if failure[0] is None:
            self.commit()
        self._stages.__exit__(*failure)

    def held_open(self, value: Any) -> Any:
        """A layer that it wrote, opened once for several steps."""
        return _opened(value, self._opened)

    def let_go(self) -> None:
        """Of its layers now, whatever still refers to it: Windows locks their files."""
        for step in self._steps:
            step.let_go()
        for layer in self._opened:
            release(layer)
        self._opened = []
        if self.is_step:
            self.parameters, self._rasters = {}, {}
        self._scratch.close()

    def close(self) -> None:
        """After this it holds nothing.

        Callbacks tie a job into cycles. The garbage collector would then delete its layers and its
        context on whichever thread it next ran, which can crash QGIS.
        """
        for step in self._steps:
            step.close()
        vars(self).clear()

    def stage(self, folder: Path) -> Path:
        """An empty folder, whose files go into `folder` at the next `commit`."""
        return self._stages.enter_context(staged(folder, self.partly_read, self.written))

    def draw(self, stage: Path, drawing: Drawing) -> None:
        """Into `stage`, on its way to its own folder; or later, if the job draws last."""
        self.figures.append(drawing.path)
        if self.keeps(drawing.paths, drawing.record, stage):
            return
        if self.undrawn is None:
            drawing.into(stage)
        else:
            self.undrawn.append(drawing)

    def keeps(self, paths: Sequence[Path], record: Record, stage: Path) -> bool:
        """Whether an earlier run made just these files. If so, they are copied into `stage`."""
        return self.earlier is not None and self.earlier.keep(paths, record, stage)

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

    def info(self, message: str) -> None:
        self.feedback.pushInfo(message)

    def warn(self, message: str) -> None:
        """What an earlier step has said is recorded, and not said again."""
        if message not in self.log:
            self.feedback.pushWarning(self.glossary.gloss(message))
        self._keep(message)

    def leave_out(self, message: str) -> None:
        self._keep(LEFT_OUT + message)
        self.feedback.reportError(self.glossary.gloss(message), False)

    def repeat(self, line: str) -> None:
        """A line of an earlier run's log."""
        if line.startswith(LEFT_OUT):
            self.leave_out(line[len(LEFT_OUT) :])
        else:
            self.warn(line)

    def finish(self) -> None:
        if left_out := sum(line.startswith(LEFT_OUT) for line in set(self.log)):
            self.warn(f"{left_out} left out in all; each is named above with its cause.")
        if self.context.project() is not None:
            load_on_completion(self.context, self.results)
        self.feedback.setProgress(100)


def _opened(value: Any, made: list[QgsMapLayer]) -> Any:
    if isinstance(value, list):
        return [_opened(entry, made) for entry in value]
    if isinstance(value, str) and value.endswith((".gpkg", ".tif")) and is_on_disk(value):
        with without_spatialite():
            made.append(Result(value, Path(value).stem, "").open())
        return made[-1]
    return value
