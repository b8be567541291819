"""What a report knows of the resource: its chemistry, temperatures, concept and capacity."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ...formats.stored.capacity_json import decode_assumptions
from ...geophysics.chemistry.judgement import Judgement
from ...geophysics.errors import InputError
from ...geophysics.resource.capacity import Capacity
from ...geophysics.resource.prospect import Prospect
from ...geophysics.resource.spreads import CASES
from ...gis.frames import Frame
from ...gis.results import stored_record
from ...gis.vectors import Feature, read_features
from ..chemistry.samples import judged_in
from ..job import Job
from ..resistivity.temperature_input import temperatures_of
from ..resource.assumptions import area_from
from ..resource.concept_input import drawn_outlines, prospect_of
from ..resource.resource_capacity import ResourceCapacity


@dataclass(frozen=True, eq=False)
class Findings:
    """`fluids` include samples with no position. `areas_km2` are of the outlines as they
    now are.
    """

    fluids: list[Judgement]
    prospect: Prospect | None
    capacity: Capacity | None
    areas_km2: dict[str, float]

    @classmethod
    def of(cls, job: Job, frame: Frame, folder: Path) -> Findings:
        fluids = judged_in(job, "CHEMISTRY", frame)[0] if job.given("CHEMISTRY") else []
        rows = _estimated(job, folder)
        prospect = None
        if job.given("TEMPERATURE"):
            prospect = prospect_of(job, temperatures_of(job, frame)[0], frame)
        if not rows:
            return cls(fluids, prospect, None, {})
        areas = {case: area.area / 1e6 for case, area in drawn_outlines(job, frame).items()}
        typed = {row.text("case"): row.number("area_km2") for row in rows}
        areas = areas or {case: typed[case] for case in CASES if typed.get(case, 0) > 0}
        if not areas:
            raise InputError(
                "RESERVOIR has neither outlines nor areas. Run Resource capacity again."
            )
        try:
            assumed = decode_assumptions(rows[0].values["data"])
        except InputError as error:
            raise InputError(f"RESERVOIR cannot be used: {error}.") from None
        return cls(fluids, prospect, Capacity(assumed.with_area(area_from(areas)[0])), areas)


def _estimated(job: Job, folder: Path) -> list[Feature]:
    """The rows of RESERVOIR that carry an estimate. If it has none, one is made and
    stands for it.
    """

    def rows() -> list[Feature]:
        features = read_features(job.source("RESERVOIR")) if job.given("RESERVOIR") else []
        return [one for one in features if one.text("data")]

    is_empty = job.given("RESERVOIR") and not read_features(job.source("RESERVOIR"))
    if rows() or is_empty:
        return rows()
    if job.given("TEMPERATURE"):
        ResourceCapacity.step(job, 0.01, 0.02, OUTPUT=(path := str(folder / "reservoir.gpkg")))
        job.parameters = {**job.parameters, "RESERVOIR": (layer := job.held_open(path))}
        job.inputs += filter(None, [stored_record(layer)])
    elif job.given("RESERVOIR"):
        job.warn("RESERVOIR has no estimate of capacity. Run Resource capacity on it first.")
    return rows()
