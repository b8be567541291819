"""Settles the mesh of a 3D inversion, and says what it will cost before it starts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...geophysics.errors import InputError
from ...geophysics.mapping.volume import Terrain
from ...geophysics.mt3d.cost import memory_bytes, seconds_a_step
from ...geophysics.mt3d.design import (
    Design,
    Relief,
    coarser_cell_m,
    nearest_spacing_m,
    usual_cell_m,
)
from ...geophysics.mt3d.periods import usable_cores
from ...geophysics.mt3d.survey import Survey, places_of
from ...geophysics.soundings.station import Station
from ...geophysics.wording import counted, listing
from ..job import Job
from . import machine

USUAL_ITERATIONS, _STEPS_AN_ITERATION = 60, 60


def planned(job: Job, survey: Survey, terrain: Terrain | None) -> Design:
    """A cell size that is given, and does not fit, is refused."""
    places, threads = survey.sites[:, :2], 0 if job.given("SCHEDULER") else usable_cores()
    asked, limit = job.number("CELL_SIZE", 0), machine.usable_bytes()
    relief = Relief.around(survey.sites, terrain)

    def needed(design: Design) -> float:
        return memory_bytes(design.mesh, [part.mesh for part in design.parts], threads)

    first = design = Design.of(survey.sites, survey.data, asked or usual_cell_m(places), relief)
    while needed(design) > limit:
        if design.cell_m > np.ptp(places, axis=0).max():
            raise MemoryError
        design = Design.of(survey.sites, survey.data, coarser_cell_m(design.cell_m), relief)
    if design is not first:
        cause = (
            f"Cells of {first.cell_m:,g} m need {machine.gigabytes(needed(first))} of memory, and "
            f"there is {machine.gigabytes(limit)} to use."
        )
        if asked:
            raise InputError(f"{cause} Use a cell size of {design.cell_m:g} m or more.")
        job.warn(f"{cause} So they are {design.cell_m:,g} m.")
    job.chosen["CELL_SIZE"] = design.cell_m
    _report(job, survey, design, needed(design), threads)
    return design


def _report(job: Job, survey: Survey, design: Design, memory: float, threads: int) -> None:
    (north, east, down), period, data = design.mesh.shape, design.period_s, design.data
    job.info(
        f"The mesh has {east} by {north} by {down} cells, from {design.cell_m:,g} m wide and "
        f"{design.top_layer_m:g} m thick. It is solved at {counted(period.size, 'period')}, for "
        f"the data of {counted(data.site_count, 'site')} from {period[0]:.3g} to "
        f"{period[-1]:,.4g} s."
    )
    if unused := survey.data.period_s.size - data.period_s.size:
        job.warn(
            f"{unused:,} of {survey.data.period_s.size:,} periods at the sites lie outside "
            f"{period[0]:.3g} to {period[-1]:,.4g} s, and are not used. Shorter ones see what no "
            "cell can hold, and longer ones see beyond the survey, or few sites have them."
        )
    if (idle := np.bincount(data.site, minlength=data.site_count) == 0).any():
        job.leave_out(f"{listing(survey.names, idle)} have no data at those periods.")
    if design.cell_m > 0.7 * nearest_spacing_m(survey.sites[:, :2]):
        job.warn("The cells are nearly as wide as the sites are apart, so the fit may be poor.")
    each = _STEPS_AN_ITERATION * seconds_a_step([part.mesh for part in design.parts])
    each /= min(usable_cores(), period.size)
    usual, most = (
        _duration(each * (count + 1))
        for count in (min(USUAL_ITERATIONS, job.count("ITERATIONS")), 1.5 * job.count("ITERATIONS"))
    )
    where = f"on {counted(min(usable_cores(), period.size), 'core')} like this machine's"
    longer = "" if most == usual else f", and may take {most}"
    job.info(
        f"It will take about {usual} {where}{longer}. It needs "
        f"{machine.gigabytes(memory)} of memory{'' if threads else ' here'}."
    )


def _duration(seconds: float) -> str:
    minutes = max(round(seconds / 60), 1)
    return counted(minutes, "minute") if minutes < 120 else counted(round(minutes / 60), "hour")


def stations_on(job: Job, design: Design, stations: Sequence[Station]) -> list[Station]:
    """Those that lie on the even cells. The others are named."""
    mesh, (rows, columns), places = design.mesh, design.core, places_of(stations)
    low = mesh.east_m[columns.start], mesh.north_m[rows.start]
    is_on = np.all(
        (places > low) & (places < [mesh.east_m[columns.stop], mesh.north_m[rows.stop]]), axis=1
    )
    if not is_on.all():
        job.warn(
            "Outside the MT survey, and so not used: "
            f"{listing([s.name for s in stations], ~is_on)}."
        )
    return [station for station, on in zip(stations, is_on) if on]
