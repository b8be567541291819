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
from ...figures.page import Drawing
from ...geophysics.errors import InputError
from ...geophysics.wording import counted, listing
from ...gis.legend import write_project
from ...gis.main_thread import Posted, is_main_thread, on_main_thread
from ...gis.reloading import load_now
from ...gis.results import Result
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..job import Job
from ..outputs import file_target
from ..process_settings import on_one_blas_thread
from ..unchanged import EarlierResults

_BEFORE_FIGURES = 0.65  # of the time


class ProjectAlgorithm(Algorithm):
    """A subclass fills a folder and says which layers the project has."""

    PROJECT_FILE: ClassVar[str]
    # Whether it builds on an earlier run in its folder.
    KEEPS_EDITS: ClassVar[bool] = False
    # Whether its project has a report's layout too, which has a project of its own in any case.
    HAS_LAYOUT: ClassVar[bool] = True
    _unwritten: tuple[Path, str, list[Result]] | None = None
    _early_loading: Posted | None = None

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
        stage, project = job.stage(folder), job.context.project()
        if self.KEEPS_EDITS:
            job.earlier = EarlierResults(folder, stage)
        # Only a run in the background has a map that can show anything before it ends.
        is_watched = job.switch("LOAD") and project is not None and not is_main_thread()
        undrawn: list[Drawing] = []
        whole = job.progress
        if is_watched:
            job.undrawn, job.progress = undrawn, job.stretch(0, _BEFORE_FIGURES)
        with on_one_blas_thread():
            results = self.fill(job, stage)
        _report_earlier_figures(job)
        log = [line.replace(str(stage), str(folder)) for line in dict.fromkeys(job.log)]
        results = [
            replace(result, source=result.source.replace(str(stage), str(folder), 1))
            for result in results
        ]
        job.publications = [one.moved(stage, folder) for one in job.publications]
        if job.switch("LOAD"):
            job.results += results
        self._unwritten = (folder / self.PROJECT_FILE, title, results)
        figures, last = [path.relative_to(stage) for path in job.figures], stage
        if is_watched:
            job.let_go()
            job.commit()
            replaced = [i for file in job.written for i in self._shown.get(file, ())]
            self._early_loading = Posted(lambda: load_now(project, replaced, results))
            job.progress, last = whole, job.stage(folder)
        if _draw(job, undrawn, stage, last):
            write_gallery(last / "figures.html", title, [last / path for path in figures], log)
        job.info(
            f"Open {folder / self.PROJECT_FILE} for the layers, and figures.html beside it for "
            "the pictures."
        )
        return {
            "OUTPUT": str(folder),
            "PROJECT": str(folder / self.PROJECT_FILE),
            "FIGURES": str(folder / "figures.html"),
        }

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Outputs:
        def settle() -> None:
            if self._early_loading and self._early_loading.withdraw():
                waiting, self._shown = context.layersToLoadOnCompletion(), {}
                for result in self._results:
                    waiting.pop(result.source, None)
                context.setLayersToLoadOnCompletion(waiting)

        if self._early_loading:
            on_main_thread(settle)
        return super().postProcessAlgorithm(context, feedback)

    def has_conclusion(self) -> bool:
        return self._unwritten is not None

    def conclude(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> None:
        if self._unwritten:
            path, title, results = self._unwritten
            layouts = [one.add_to for one in self._publications if self.HAS_LAYOUT]
            if not write_project(path, title, results, layouts):
                raise InputError(
                    f"{path} cannot be written. If it is open, close it and run again."
                )
        super().conclude(context, feedback)


def _draw(job: Job, drawings: list[Drawing], first: Path, stage: Path) -> bool:
    """Into `stage`, in place of the stage `first`: all of them, or if cancelled none."""
    if drawings:
        job.info(f"The layers are ready. Drawing {counted(len(drawings), 'figure')}…")
    for index, drawing in enumerate(drawings):
        if job.feedback.isCanceled():
            for path in [path for path in stage.rglob("*") if path.is_file()]:
                path.unlink()
            job.warn("Cancelled. The layers are new, and any figures are those of an earlier run.")
            return False
        job.progress(_BEFORE_FIGURES + (1 - _BEFORE_FIGURES) * index / len(drawings))
        (folder := stage / drawing.path.parent.relative_to(first)).mkdir(
            parents=True, exist_ok=True
        )
        drawing.into(folder)
    return True


def _report_earlier_figures(job: Job) -> None:
    if not job.earlier:
        return
    folder, stage = job.earlier.folder, job.earlier.stage
    if kept := sum(path.suffix == ".png" for path in job.earlier.kept):
        job.info(f"Kept {counted(kept, 'figure')} of the earlier run, in which nothing changed.")
    made = {folder / path.relative_to(stage) for path in job.figures}
    beside = {path for own in {one.parent for one in made} - {folder} for path in own.glob("*.png")}
    if stale := sorted(path.relative_to(folder).as_posix() for path in beside - made):
        job.warn(f"Not made by this run, and so perhaps out of date: {listing(stale)}.")
