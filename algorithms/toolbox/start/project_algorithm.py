"""An algorithm whose result is a folder with a QGIS project in it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
)

from ...figures.gallery import write_gallery
from ...geophysics.errors import InputError
from ...gis.legend import write_project
from ...gis.results import Result
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..job import Job
from ..outputs import file_target


class ProjectAlgorithm(Algorithm):
    """A subclass fills a folder and says which layers the project has."""

    PROJECT_FILE: ClassVar[str]
    _unwritten: tuple[Path, str, list[Result]] | None = None

    def fill(self, job: Job, folder: Path) -> list[Result]:
        raise NotImplementedError

    def folder_parameters(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputFile("PROJECT", "QGIS project"))
        self.addOutput(QgsProcessingOutputHtml("FIGURES", "Maps and sections"))
        return [
            p.load("They also get a project of their own."),
            p.folder_output(
                "For the project, its layers and the figures. It may be moved or sent as a whole."
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        folder = file_target(job)
        title = f"{folder.name}: {job.note}" if job.note else folder.name
        stage = job.stage(folder)
        results = self.fill(job, stage)
        log = [line.replace(str(stage), str(folder)) for line in dict.fromkeys(job.log)]
        write_gallery(stage / "figures.html", title, job.figures, log)
        results = [
            replace(result, source=result.source.replace(str(stage), str(folder), 1))
            for result in results
        ]
        job.publications = [one.moved(stage, folder) for one in job.publications]
        if job.switch("LOAD"):
            job.results += results
        self._unwritten = (folder / self.PROJECT_FILE, title, results)
        job.info(
            f"Open {folder / self.PROJECT_FILE} for the layers, and figures.html beside it for "
            "the pictures."
        )
        return {
            "OUTPUT": str(folder),
            "PROJECT": str(folder / self.PROJECT_FILE),
            "FIGURES": str(folder / "figures.html"),
        }

    def has_conclusion(self) -> bool:
        return self._unwritten is not None

    def conclude(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> None:
        if self._unwritten:
            path, title, results = self._unwritten
            if not write_project(path, title, results, [one.add_to for one in self._publications]):
                raise InputError(
                    f"{path} cannot be written. If it is open, close it and run again."
                )
        super().conclude(context, feedback)
