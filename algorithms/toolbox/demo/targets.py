"""The demo's well to its first target."""

from __future__ import annotations

from pathlib import Path

from ...geophysics.synthetic.field import CRS
from ...gis.results import Result, opened
from ...gis.vectors import read_features
from ..base import Outputs
from ..job import Job
from ..outputs import group_name
from ..targets.plan_well import PlanWell

# Metres east and north of the first target.
_PAD = (-500, 300)


def plan_first_well(job: Job, folder: Path, layers: Outputs, done: float) -> list[Result]:
    """The well and its prognosis; or nothing, if there is no target among the `layers`."""
    with opened(layers["TARGETS"]) as layer:
        group, ranked = group_name(job, "Targets"), read_features(layer)
    if not ranked:
        return []
    well, prognosis = (str(folder / "targets" / f"{n}.gpkg") for n in ("planned_well", "prognosis"))
    pad = ",".join(str(at + off) for at, off in zip(ranked[0].centre, _PAD))
    PlanWell.step(job, done, done, **layers, PAD=f"{pad} [{CRS}]", OUTPUT=well, PROGNOSIS=prognosis)
    return [Result(well, "Planned well", group), Result(prognosis, "Prognosis", group, False)]
