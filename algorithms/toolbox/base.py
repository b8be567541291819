"""What every algorithm shares."""

from __future__ import annotations

import html
import inspect
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt.QtGui import QIcon

from ..geophysics.errors import InputError
from ..gis.layouts.publishing import Publication
from ..gis.main_thread import is_main_thread, on_main_thread, share_project_scope
from ..gis.records import PLUGIN_FOLDER, Record
from ..gis.reloading import layers_by_file, reload_layers, unsaved_files
from ..gis.results import Result, stored_record
from . import groups
from . import parameters as p
from .arguments import input_layers, vector_layer
from .destinations import InputFile, check_destinations, files_of
from .fitting_layers import INPUTS
from .glossary import Glossary
from .job import Job
from .next_steps import what_next
from .process_settings import collecting_rarely, keep_freed_memory

ICON = str(PLUGIN_FOLDER / "resources" / "icon.svg")

Outputs = dict[str, Any]


class Algorithm(QgsProcessingAlgorithm):
    """A subclass declares its parameters and computes. Its docstring is its help."""

    ID: ClassVar[str]
    TITLE: ClassVar[str]
    GROUP: ClassVar[tuple[str, str]]
    # Patterns of the files that it puts in its output folder, where their records name others; or
    # the suffixes of those that go beside its output file.
    WRITES: ClassVar[tuple[str, ...]] = ()

    def __init__(self) -> None:
        super().__init__()
        self._inputs: list[Record] = []
        self._layer_files: list[InputFile] = []
        self._partly_read: set[Path] = set()
        self._shown: dict[Path, list[str]] = {}
        self._unsaved: set[Path] = set()
        self._results: list[Result] = []
        self._publications: list[Publication] = []
        self._loads_layouts = self._is_concluded = False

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
        with job:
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
            # A run that starts from files would be handed the layers of another survey.
            is_layer = definition.type() in ("source", "raster", "multilayer")
            if is_layer and definition.description() in INPUTS and self.GROUP != groups.START:
                p.prefilled(definition)
            self.addParameter(definition)
        if self.parameterDefinition("NOTE") is None:
            self.addParameter(p.note())

    def prepareAlgorithm(
        self, parameters: Outputs, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        # Layers belong to the main thread, and this is the last call on it.
        layers = input_layers(self, parameters, context)
        self._inputs = [record for record in map(stored_record, layers) if record]
        tables = input_layers(self, parameters, context, ("vector",))
        self._layer_files = files_of([*layers, *tables])
        in_part = [
            vector_layer(self, parameters, name, context)
            for name, value in parameters.items()
            if isinstance(value, QgsProcessingFeatureSourceDefinition)
        ]
        in_part += [o for o in (*layers, *tables) if getattr(o, "subsetString", str)()]
        self._partly_read = {file.path for file in files_of([o for o in in_part if o is not None])}
        self._shown = layers_by_file(context.project())
        self._unsaved = unsaved_files(context.project())
        share_project_scope()
        return True

    def processAlgorithm(
        self, parameters: Outputs, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Outputs:
        job = Job(self, parameters, context, feedback or QgsProcessingFeedback(), self._inputs)
        job.partly_read, job.unsaved = self._partly_read, self._unsaved
        keep_freed_memory()
        with _explained(self), closing(job), collecting_rarely():
            check_destinations(job, self._layer_files, self.WRITES)
            with job:
                outputs = self.compute(job)
            self._shown = {file: ids for file, ids in self._shown.items() if file in job.written}
            self._results, self._publications = job.results, job.publications
            self._loads_layouts = bool(job.publications) and job.switch("LOAD")
            # Later, QGIS would log a failure and still call the run a success.
            self._is_concluded = is_main_thread()
            if self._is_concluded:
                self.conclude(context, job.feedback)
            job.finish()
            if closing_words := what_next(self, outputs):
                job.info(closing_words)
        return outputs

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Outputs:
        if self._shown:
            identities = [identity for ids in self._shown.values() for identity in ids]
            on_main_thread(lambda: reload_layers(context, identities, self._results))
        if self.has_conclusion() and not self._is_concluded:
            with _explained(self):
                on_main_thread(lambda: self.conclude(context, feedback or QgsProcessingFeedback()))
        return {}

    def has_conclusion(self) -> bool:
        return bool(self._publications)

    def conclude(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> None:
        """What needs the main thread: projects and layouts."""
        for publication in self._publications:
            if not publication.is_exported:
                feedback.pushInfo("Exporting the report…")
                publication.export(lambda share: feedback.setProgress(100 * share))
            publication.write_project()
            if self._loads_layouts and context.project() is not None:
                name = publication.add_to(context.project()).name()
                feedback.pushInfo(f"To edit it, open Project > Layouts > {name}.")


@contextmanager
def _explained(algorithm: Algorithm) -> Iterator[None]:
    """What the user can mend becomes a message, with no traceback."""
    try:
        yield
    except InputError as error:
        raise QgsProcessingException(Glossary(algorithm).gloss(str(error))) from None
    except OSError as error:
        cause = f"{error.filename or 'A file'} cannot be written or read: {error.strerror or error}"
        raise QgsProcessingException(cause) from None
    except MemoryError:
        cause = "There is too little free memory for this. Split the data, or close other programs."
        raise QgsProcessingException(cause) from None
