from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np

from ...formats.volumes.modem import write_modem_model
from ...formats.volumes.modem_data import DataSite, write_modem_data
from ...formats.volumes.ubc import write_ubc
from ...formats.volumes.vtk import write_vtk_grid
from ...formats.volumes.xyz import write_xyz
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.soundings.mt import MtSounding
from ...geophysics.soundings.station import Station
from ...geophysics.volumes.gridded import GriddedVolume
from ...geophysics.volumes.meshes import tensor_of
from ...geophysics.volumes.quantities import RESISTIVITY
from ...geophysics.volumes.sampling import gridded, without_blanks
from ...geophysics.wording import counted
from ...gis.frames import Frame, to_wkt
from ...gis.records import version
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..inputs import stations_of
from ..job import Job
from ..outputs import file_target, write_record
from ..resistivity.volume_input import has_volume, volume_in
from ..resistivity.volume_settings import ground_parameter, interpolation_parameters
from .writing import write_volume_file

__all__ = ["ExportVolume"]


class ExportVolume(Algorithm):
    """Writes a volume, or the interpolated models, for other 3D programs; and MT data for ModEM.

    The folder gets a subfolder for each format: a VTK grid for ParaView, XYZ points for Leapfrog, a
    UBC mesh and model, the plugin's own GeoTIFF, and for resistivity a ModEM model. Each has its
    coordinate system beside it, and Import a 3D model reads each back.

    ModEM needs a value in every cell, so there the blanks take the nearest value, or air. Its mesh
    has no padding; add that before solving on it. Stations become its data file, with their masks
    honoured and their axes turned to the grid's north.
    """

    ID, TITLE, GROUP = "export_volume", "Export a volume", groups.RESISTIVITY
    WRITES = ("*/*",)

    def declare(self) -> list[p.Definition]:
        return [
            p.models(optional=True),
            p.volume(),
            p.stations(True, "STATIONS"),
            *interpolation_parameters(),
            ground_parameter(),
            *p.advanced(
                p.number(
                    "CELL_SIZE",
                    "Cell size (m)",
                    "If empty, the volume's own, or a quarter of the spacing of the sites.",
                )
            ),
            p.folder_output("For the files."),
        ]

    def compute(self, job: Job) -> Outputs:
        if not (has_volume(job) or job.given("STATIONS")):
            raise InputError("Give models, a volume or stations.")
        folder = file_target(job)
        stage, volume = job.stage(folder), None
        if has_volume(job):
            source, frame = volume_in(job)
            volume = gridded(source, job.number("CELL_SIZE", 0), job.stretch(0, 0.3))
            origin = np.reshape(volume.grid.bounds, (2, 2)).mean(axis=0)
            _write_grids(job, stage, volume, frame)
            if source.by_depth:
                job.warn("The sites have no elevations, so the ground is at 0 in these files.")
        sites = []
        if job.given("STATIONS"):
            stations, _, own = stations_of(job, "STATIONS")
            frame = frame if volume else own
            places = frame.take(np.array([(s.easting_m, s.northing_m) for s in stations]), own.crs)
            placed = [
                replace(s, easting_m=x, northing_m=y)
                for s, (x, y) in zip(stations, places.tolist())
            ]
            chosen = [s for s in placed if s.method == "MT" and s.is_placed]
            if not chosen:
                raise InputError("STATIONS has no MT station with a position.")
            for station in (s for s in placed if s.method == "MT" and not s.is_placed):
                job.leave_out(f"Station {station.name} has no position.")
            origin = (
                origin if volume else np.mean([(s.easting_m, s.northing_m) for s in chosen], axis=0)
            )
            sites = [_data_site(job, station, frame, origin) for station in chosen]
        if sites or (volume and volume.quantity == RESISTIVITY):
            _write_modem(job, stage / "modem", volume, sites, frame, origin)
        write_record(stage / "record.json", job.record())
        return {"OUTPUT": str(folder)}


def _write_grids(job: Job, stage: Path, volume: GriddedVolume, frame: Frame) -> None:
    name, boxes = volume.quantity.key, tensor_of(volume)
    paths = {
        kind: stage / kind / f"{name}.{end}"
        for kind, end in (("vtk", "vtk"), ("xyz", "csv"), ("ubc", "mod"))
    }
    for path in paths.values():
        path.parent.mkdir()
        path.with_suffix(".prj").write_text(to_wkt(frame.crs), encoding="utf-8")
    write_vtk_grid(paths["vtk"], boxes, name, job.caption())
    job.progress(0.4)
    write_xyz(paths["xyz"], volume)
    job.progress(0.6)
    write_ubc(paths["ubc"].with_name("mesh.msh"), paths["ubc"], boxes)
    job.progress(0.8)
    (stage / "geotiff").mkdir()
    write_volume_file(job, stage / "geotiff" / f"{name}.tif", volume, frame)
    job.info(f"Wrote {counted(volume.values.size, 'cell')} in {frame.name}.")


def _data_site(job: Job, station: Station, frame: Frame, origin: Floats) -> DataSite:
    place = np.array([[station.easting_m, station.northing_m]])
    if np.isnan(height := station.elevation_masl):
        job.warn("Stations with no elevation are written at Z = 0.")
    sounding = cast(MtSounding, station.sounding).rotated_to(-frame.north_deg(origin))
    own = np.append(place[0] - origin, np.nan_to_num(height))
    return DataSite(station.name, sounding, np.nan_to_num(frame.degrees(place)[0]), own)


def _write_modem(
    job: Job,
    folder: Path,
    volume: GriddedVolume | None,
    sites: list[DataSite],
    frame: Frame,
    origin: Floats,
) -> None:
    """With no site, the data file still gives the model's position."""
    folder.mkdir()
    # MTpy takes words such as "of" in a title for its own, so the note goes only in the model's.
    title = (
        f"Geothermal Explorer {version()}; origin {origin[0]:.2f} {origin[1]:.2f} "
        f"{frame.crs.authid()}"
    )
    write_modem_data(
        folder / "data.dat", sites, np.nan_to_num(frame.degrees(origin[None])[0]), title
    )
    if volume and volume.quantity == RESISTIVITY:
        boxes = without_blanks(volume)
        local = replace(boxes, east_m=boxes.east_m - origin[0], north_m=boxes.north_m - origin[1])
        write_modem_model(folder / "model.rho", local, f"{title}. {job.note}")
        (folder / "model.prj").write_text(to_wkt(frame.crs), encoding="utf-8")
