"""What every algorithm shares."""

from __future__ import annotations

import html
import inspect
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt.QtGui import QIcon

from ..geophysics.errors import InputError
from ..gis.records import PLUGIN_FOLDER, Record
from ..gis.results import Result
from . import parameters as p
from .job import Job, input_records

ICON = str(PLUGIN_FOLDER / "resources" / "icon.svg")

Outputs = dict[str, Any]


class Algorithm(QgsProcessingAlgorithm):
    """A subclass declares its parameters and computes. Its docstring is its help."""

    ID: ClassVar[str]
    TITLE: ClassVar[str]
    GROUP: ClassVar[tuple[str, str]]

    def __init__(self) -> None:
        super().__init__()
        self._inputs: list[Record] = []

    def declare(self) -> list[QgsProcessingParameterDefinition]:
        raise NotImplementedError

    def compute(self, job: Job) -> Outputs:
        """Runs in the background. It raises InputError for what the user can mend."""
        raise NotImplementedError

    @classmethod
    def step(cls, parent: Job, start: float, end: float, **values: Any) -> list[Result]:
        """Run as one step of a larger job, from whose parameters it takes those that it shares."""
        algorithm = cls()
        job = algorithm.job_within(parent, start, end, values)
        job.info(f"{cls.TITLE}…")
        algorithm.compute(job)
        return job.results

    def job_within(self, parent: Job, start: float, end: float, values: Outputs) -> Job:
        self.initAlgorithm()
        names = {d.name() for d in self.parameterDefinitions() if not d.isDestination()}
        shared = {name: value for name, value in parent.parameters.items() if name in names}
        own = {name: value for name, value in values.items() if self.parameterDefinition(name)}
        return parent.child(self, {**shared, **own}, start, end)

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def groupId(self) -> str:
        return self.GROUP[0]

    def group(self) -> str:
        return self.GROUP[1]

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def paragraphs(self) -> list[str]:
        return [
            " ".join(part.split()) for part in inspect.cleandoc(self.__doc__ or "").split("\n\n")
        ]

    def shortDescription(self) -> str:
        return self.paragraphs()[0]

    def shortHelpString(self) -> str:
        return "\n".join(html.escape(paragraph, quote=False) for paragraph in self.paragraphs())

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for definition in self.declare():
            self.addParameter(definition)
        if self.parameterDefinition("NOTE") is None:
            self.addParameter(p.note())

    def prepareAlgorithm(
        self, parameters: Outputs, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        # Layers belong to the main thread, and this is the last call on it.
        self._inputs = input_records(self, parameters, context)
        return True

    def processAlgorithm(
        self, parameters: Outputs, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Outputs:
        job = Job(self, parameters, context, feedback or QgsProcessingFeedback(), self._inputs)
        try:
            outputs = self.compute(job)
        except InputError as error:
            raise QgsProcessingException(str(error)) from None
        except OSError as error:
            cause = (
                f"{error.filename or 'A file'} cannot be written or read: {error.strerror or error}"
            )
            raise QgsProcessingException(cause) from None
        job.finish()
        return outputs
