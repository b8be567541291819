"""The demo's head-on lines, from the field table to the fracture's trace."""

from __future__ import annotations

from pathlib import Path

from ...formats.tables.writing import write_csv
from ...geophysics.synthetic.field import CRS
from ...geophysics.synthetic.head_on import AB2_M, CENTRES_M, MN2_M, head_on_lines
from ...gis.results import Result
from ..dc_profiles.head_on_crossovers import HeadOnCrossovers
from ..dc_profiles.import_dc_profiles import ImportDcProfiles
from ..dc_profiles.invert_dc_profile import InvertDcProfile
from ..dc_profiles.reading import GROUP_NAME
from ..job import Job
from ..outputs import group_name
from .files import NOTICE

_HEADINGS = ["line", "centre_m", "x", "y", "elevation", "ab2", "mn2", "rho_ac", "rho_bc", "rho_ab"]


def interpret_head_on(job: Job, demo: Path, start: float, end: float) -> list[Result]:
    at = [start + (end - start) * share for share in (0, 0.2, 0.25, 0.3, 1)]
    raw, folder = demo / "raw" / "head_on", demo / "head_on"
    profiles, crossovers, traces, cells = (
        str(folder / f"{name}.gpkg") for name in ("profiles", "crossovers", "traces", "cells")
    )
    for made in (raw, folder):
        made.mkdir()
    rows = [
        (line.name, centre, *place.round(1), AB2_M, MN2_M, *values.round(1))
        for line in head_on_lines(job.count("SEED"), job.stretch(at[0], at[1]))
        for centre, place, values in zip(CENTRES_M, line.positions, line.rho_a_ohmm)
    ]
    write_csv(raw / "synthetic_head_on.csv", _HEADINGS, rows, NOTICE)
    ImportDcProfiles.step(job, at[1], at[2], FILES=[str(raw)], SOURCE_CRS=CRS, OUTPUT=profiles)
    shared = {"INPUT": profiles, "FIGURE_FOLDER": str(folder)}
    HeadOnCrossovers.step(job, at[2], at[3], **shared, OUTPUT=crossovers, TRACES=traces)
    InvertDcProfile.step(
        job,
        at[3],
        at[4],
        **shared,
        OBSERVATIONS=str(demo / "observations.gpkg"),
        DYKES=str(demo / "magnetics" / "dyke_traces.gpkg"),
        FRACTURES=traces,
        OUTPUT=cells,
    )
    names = {crossovers: "Crossovers", traces: "Fracture traces", profiles: "Head-on lines"}
    return [Result(path, name, group_name(job, GROUP_NAME), False) for path, name in names.items()]
