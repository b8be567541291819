"""One run of an algorithm: its parameters, its messages and its progress."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..formats.tables.cells import parse_date, parse_number
from ..geophysics.arrays import Floats
from ..geophysics.errors import InputError
from ..geophysics.progress import Progress, part_of
from ..gis.compat import FILES, is_null
from ..gis.frames import Frame
from ..gis.lattices import Lattice
from ..gis.layouts.publishing import Publication
from ..gis.records import Record, record_of, version
from ..gis.results import Result, load_on_completion, release
from ..gis.staging import staged
from ..gis.terrain import RasterSampler
from ..gis.vectors import require_fields
from .glossary import Glossary

LEFT_OUT = "Left out: "
_LAYER_PARAMETERS = ("source", "vector", "raster")
_MOST_RECORDED_WARNINGS = 200


def input_layers(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> list[QgsMapLayer]:
    """They belong to the main thread."""
    layers = []
    for definition in algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        if not _is_given(parameters.get(name)):
            continue
        if kind == "source":
            layers.append(algorithm.parameterAsVectorLayer(parameters, name, context))
        elif kind == "raster":
            layers.append(algorithm.parameterAsRasterLayer(parameters, name, context))
        elif kind == "multilayer" and definition.layerType() != FILES:
            layers += algorithm.parameterAsLayerList(parameters, name, context)
    return [layer for layer in layers if layer is not None]


class Job:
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
        self.algorithm, self.parameters = algorithm, parameters
        self.context, self.feedback = context, feedback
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
        # Now, whatever still refers to the job.
        for layer in self._opened:
            release(layer)
        self._opened = []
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

    def given(self, name: str) -> bool:
        return _is_given(self.parameters.get(name))

    def number(self, name: str, otherwise: float = math.nan) -> float:
        if not self.given(name) and is_null(
            self.algorithm.parameterDefinition(name).defaultValue()
        ):
            return otherwise
        if isinstance(value := self.parameters.get(name), np.number):
            return float(value)  # QGIS reads it as 0
        return float(self.algorithm.parameterAsDouble(self.parameters, name, self.context))

    def count(self, name: str) -> int:
        return round(self.number(name, 0))

    def switch(self, name: str) -> bool:
        return bool(self.algorithm.parameterAsBoolean(self.parameters, name, self.context))

    def choice(self, name: str) -> int:
        return int(self.algorithm.parameterAsEnum(self.parameters, name, self.context))

    def text(self, name: str) -> str:
        value = self.parameters.get(name)
        if isinstance(value, (list, tuple)):
            return ",".join(map(str, value))
        return str(self.algorithm.parameterAsString(self.parameters, name, self.context)).strip()

    def numbers(self, name: str) -> list[float]:
        """A list with commas, semicolons or blanks. With semicolons, 1,5 is a decimal."""
        text = self.text(name)
        entries = text.split(";") if ";" in text else re.split(r"[,\s]+", text)
        return [self.parse(name, entry) for entry in entries if entry.strip()]

    def parse(self, name: str, entry: str) -> float:
        try:
            value = parse_number(entry.replace(",", "."))
        except ValueError:
            value = math.nan
        if math.isnan(value):
            raise InputError(
                f'"{entry.strip()}" in {name} is not a number. Write a list such as 100, 10, 50.'
            )
        return value

    def crs(self, name: str) -> QgsCoordinateReferenceSystem:
        if not self.given(name):
            return QgsCoordinateReferenceSystem()
        crs = self.algorithm.parameterAsCrs(self.parameters, name, self.context)
        if not crs.isValid() and isinstance(self.parameters[name], str):
            raise InputError(f"{self.parameters[name]} in {name} is not a known coordinate system.")
        return crs

    def place(self, name: str) -> tuple[Floats, QgsCoordinateReferenceSystem]:
        """A point (1, 2), and its system."""
        found = self.algorithm.parameterAsPoint(self.parameters, name, self.context)
        crs = self.algorithm.parameterAsPointCrs(self.parameters, name, self.context)
        return np.array([[found.x(), found.y()]]), crs

    def source(self, name: str) -> QgsProcessingFeatureSource:
        source = self.algorithm.parameterAsSource(self.parameters, name, self.context)
        if source is None:
            raise InputError(self.algorithm.invalidSourceError(self.parameters, name))
        return source

    def require(self, name: str, fields: Sequence[str], made_by: str) -> None:
        require_fields(self.source(name), fields, made_by)

    def layer(self, name: str) -> QgsVectorLayer | None:
        """The layer behind a source, if there is one."""
        return self.algorithm.parameterAsVectorLayer(self.parameters, name, self.context)

    def layers(self, name: str) -> list[QgsMapLayer]:
        layers = self.algorithm.parameterAsLayerList(self.parameters, name, self.context)
        return list(layers) if self.given(name) else []

    def paths(self, name: str) -> list[Path]:
        value = self.parameters.get(name)
        listed = [value] if isinstance(value, (str, Path)) else value
        if not (
            isinstance(listed, list) and all(isinstance(entry, (str, Path)) for entry in listed)
        ):
            listed = self.algorithm.parameterAsFileList(self.parameters, name, self.context)
        texts = [str(entry) for entry in listed]
        # Batch mode joins a list with semicolons.
        return [
            Path(part)
            for text in texts
            for part in ([text] if Path(text).exists() else text.split(";"))
            if part
        ]

    def raster(self, name: str) -> QgsRasterLayer:
        layer = self.algorithm.parameterAsRasterLayer(self.parameters, name, self.context)
        if layer is None:
            raise InputError(self.algorithm.invalidRasterError(self.parameters, name))
        return layer

    def lattice(self, name: str) -> Lattice:
        layer = self.raster(name)
        return Lattice.read(layer.source(), layer.crs(), self.context.transformContext())

    def sampler(self, name: str, frame: Frame) -> RasterSampler | None:
        if not self.given(name) or self.algorithm.parameterDefinition(name) is None:
            return None
        layer = self.raster(name)
        return RasterSampler(layer.source(), layer.crs(), frame)

    def day(self, name: str) -> datetime | None:
        try:
            return parse_date(self.text(name))
        except ValueError:
            raise InputError(
                f'"{self.text(name)}" in {name} is not a clear date. Write it as 2024-01-31.'
            ) from None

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
            definition.name(): self._recorded(definition)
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

    def _recorded(self, definition: Any) -> Any:
        value = (
            self.parameters[definition.name()]
            if self.given(definition.name())
            else definition.defaultValue()
        )
        if is_null(value) or isinstance(value, (bool, int, float)):
            return None if is_null(value) else value
        # A layer is recorded by name only: its source may hold a password.
        if isinstance(value, QgsMapLayer):
            return value.name()
        if definition.type() in _LAYER_PARAMETERS:
            return (
                Path(value.partition("|")[0]).name
                if isinstance(value, str) and "=" not in value.partition("|")[0]
                else "a layer"
            )
        if definition.type() == "multilayer" and definition.layerType() != FILES:
            return [layer.name() for layer in self.layers(definition.name())]
        if definition.type() == "multilayer":
            return [path.name for path in self.paths(definition.name())][:50]
        return (
            self.crs(definition.name()).authid()
            if definition.type() == "crs"
            else self.text(definition.name())
        )


def _is_given(value: Any) -> bool:
    return not is_null(value) and not (isinstance(value, (str, list)) and not value)


def _opened(value: Any, made: list[QgsMapLayer]) -> Any:
    if isinstance(value, list):
        return [_opened(entry, made) for entry in value]
    if isinstance(value, str) and value.endswith((".gpkg", ".tif")) and Path(value).is_file():
        made.append(Result(value, Path(value).stem, "").open())
        return made[-1]
    return value
