"""The demo's targets, a well to the first, and its report."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ...geophysics.synthetic.field import CRS
from ...gis.results import Result, opened
from ...gis.vectors import read_features
from ..job import Job
from ..outputs import group_name
from ..report.target_report import TargetReport
from ..targets.plan_well import PlanWell
from ..targets.rank_targets import RankTargets

# Metres east and north of the first target.
_PAD = (-500, 300)


def choose_targets(job: Job, folder: Path, dem: Path, start: float) -> list[Result]:
    """From the layers in the demo's folder. The steps fill the job's progress from `start` on."""
    names = ("structures", "observations", "wells", "earthquakes")
    layers = {name.upper(): str(folder / f"{name}.gpkg") for name in names}
    layers.update(INPUT=str(folder / "models.gpkg"), DEM=str(dem))
    targets, well, prognosis = (
        str(folder / "targets" / f"{name}.gpkg")
        for name in ("targets", "planned_well", "prognosis")
    )
    gravity, potential = (
        str(folder / name) for name in ("gravity/residual.tif", "self_potential/self_potential.tif")
    )
    maps = RankTargets.step(
        job,
        start,
        start + 0.01,
        **layers,
        GRADIENTS=str(folder / "temperature" / "gradients.gpkg"),
        CHEMISTRY=str(folder / "chemistry" / "geothermometers.gpkg"),
        GRAVITY=gravity,
        SELF_POTENTIAL=potential,
        FIGURES=True,
        OUTPUT=targets,
        FAVOURABILITY=(favourability := str(folder / "targets" / "favourability.tif")),
    )
    with opened(targets) as layer:
        group, ranked = group_name(job, "Targets"), read_features(layer)
    results = [Result(targets, "Targets", group)]
    if ranked:
        pad = ",".join(str(at + off) for at, off in zip(ranked[0].centre, _PAD))
        PlanWell.step(
            job,
            start + 0.01,
            start + 0.02,
            **layers,
            TARGETS=targets,
            PAD=f"{pad} [{CRS}]",
            OUTPUT=well,
            PROGNOSIS=prognosis,
        )
        results += [
            Result(well, "Planned well", group),
            Result(prognosis, "Prognosis", group, False),
        ]
    TargetReport.step(
        job,
        start + 0.02,
        1,
        **layers,
        TITLE="Drilling targets in the demo's field",
        TARGETS=targets,
        FAVOURABILITY=favourability,
        PLANNED=[well] if ranked else [],
        STATIONS=str(folder / "stations.gpkg"),
        LINES=str(folder / "section_lines.gpkg"),
        FRACTURES=str(folder / "head_on" / "traces.gpkg"),
        DYKES=str(folder / "magnetics" / "dyke_traces.gpkg"),
        RASTERS=[
            gravity,
            potential,
            str(folder / "magnetics" / "anomaly.tif"),
            str(folder / "temperature" / "gradient.tif"),
        ],
        OUTPUT=str(folder / "report.pdf"),
    )
    return results + [replace(result, visible=False) for result in maps]
