"""From a field's layers to its temperature, conceptual model, capacity, targets and report."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...gis.layouts.publishing import EDITABLE
from ...gis.results import Result
from ..base import Outputs
from ..heat.temperature_model import TemperatureModel
from ..outputs import group_name
from ..report.target_report import TargetReport, keep_edited
from ..resource.conceptual_model import ConceptualModel
from ..resource.resource_capacity import ResourceCapacity
from ..targets.rank_targets import RankTargets
from .field_methods import has_logs
from .field_steps import FieldSteps

ASSESSMENT_FILES = ("*.gpkg", "temperature*.*", "report.pdf", f"report{EDITABLE}")
_GROUP = "Conceptual model"
# The layers that the plugin drafts and the geologist owns, by the parameters that take them.
_DRAFTS = {"UPFLOW": "upflow.gpkg", "OUTFLOW": "outflow.gpkg", "RESERVOIR": "reservoir.gpkg"}


def model_resource(steps: FieldSteps) -> None:
    """Any edit of a draft in an earlier run's folder is followed, and kept."""
    job, last, layers = steps.job, steps.last, steps.layers
    if not ("INPUT" in layers or "VOLUME" in layers or has_logs(layers.get("WELLS"))):
        job.warn(
            "With no resistivity and no well that has a log, there is no temperature model, and so "
            "no conceptual model or capacity."
        )
        return
    own = {role: path for role, name in _DRAFTS.items() if (path := last.edited(name))}
    low, high = (steps.path(f"temperature_{end}.tif") for end in ("low", "high"))
    values: Outputs = {**layers, **own, "LOW": low, "HIGH": high}
    if not steps.run(TemperatureModel, "temperature.tif", "TEMPERATURE", **values):
        return
    values = {**layers, **own, "FIGURE": steps.path("capacity.png")}
    steps.run(
        ResourceCapacity, _DRAFTS["RESERVOIR"], "RESERVOIR", ("Reservoir", _GROUP), True, **values
    )
    outflow, lines = steps.path(_DRAFTS["OUTFLOW"]), steps.path("concept/lines.gpkg")
    values = {
        **own,
        **layers,
        "OUTFLOWS": outflow,
        "SECTIONS": lines,
        "FIGURE_FOLDER": steps.path("concept"),
    }
    if steps.run(ConceptualModel, _DRAFTS["UPFLOW"], "UPFLOW", ("Upflow", _GROUP), True, **values):
        layers["OUTFLOW"] = outflow
        steps.results += [
            Result(outflow, "Outflow", group_name(job, _GROUP)),
            Result(lines, "Lines of its sections", group_name(job, _GROUP), False),
        ]
    for name in _DRAFTS.values():
        last.drafted(name)


def rank(steps: FieldSteps, output: str = "targets.gpkg") -> None:
    favourability = steps.path("targets/favourability.tif")
    values = {**steps.layers, "FAVOURABILITY": favourability, "FIGURES": True}
    if steps.run(RankTargets, output, "TARGETS", ("Targets", "Targets"), True, **values):
        steps.layers["FAVOURABILITY"] = favourability


def _is_for_the_report(figure: Path, stage: Path) -> bool:
    """Maps and sections are drawn anew by every run, and by the report for itself."""
    return figure.relative_to(stage).parts[0] not in ("maps", "sections")


def write_report(steps: FieldSteps, start: float, **values: Any) -> None:
    """It fails the run if it fails itself, as it is what the run is for."""
    job, last, stations = steps.job, steps.last, steps.path("stations.gpkg")
    done = last.step(
        TargetReport,
        start,
        1,
        **steps.layers,
        **values,
        STATIONS=stations if Path(stations).is_file() else None,
        RASTERS=steps.rasters,
        PICTURES=[str(path) for path in job.figures if _is_for_the_report(path, last.stage)],
        OUTPUT=steps.path("report.pdf"),
    )
    if done.has_run:
        keep_edited(job, last.folder / f"report{EDITABLE}", last.stage)
