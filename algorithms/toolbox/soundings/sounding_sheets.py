from __future__ import annotations

from ...figures.sounding_sheet import write_sounding_sheets
from ...geophysics.wording import listing
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..inputs import models_of
from ..job import Job
from ..outputs import file_target


class SoundingSheets(Algorithm):
    """Draws a PDF with a page for each site, as the appendix of a report.

    A page shows the data with their error bars, the masked points, the model's response and the
    residuals, beside the model with its range and depth of investigation. The heading gives the
    misfit, the static shift and the status. Look through it before you trust a map.
    """

    ID, TITLE, GROUP = "sounding_sheets", "Sounding sheets", groups.SOUNDINGS

    def declare(self) -> list[p.Definition]:
        return [
            p.models(),
            p.file_output("OUTPUT", "Sounding sheets", "A page a site.", "PDF files (*.pdf)"),
        ]

    def compute(self, job: Job) -> Outputs:
        models, _ = models_of(job, keep_unsolved=True)
        if not any(model.earth or model.status for model in models):
            raise job.nothing_usable("model", "Invert soundings")
        if unsolved := [model.name for model in models if not model.earth]:
            job.warn(f"There is no model to draw for {listing(unsolved)}.")
        target = file_target(job)
        stage = job.stage(target.parent)
        write_sounding_sheets(stage / target.name, models, job.note, job.caption(), job.progress)
        return {"OUTPUT": str(target)}
