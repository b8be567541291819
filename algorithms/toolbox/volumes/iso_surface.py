from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessingOutputFile

from ...figures.colours import surface_scale
from ...figures.contours import contours
from ...figures.page import plain_number
from ...formats.volumes.surfaces import write_obj, write_ply
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.mapping.defaults import map_grid
from ...geophysics.mapping.grid import Grid
from ...geophysics.mapping.resampling import coarser
from ...geophysics.volumes.iso_surfaces import iso_surface_masl, triangulated
from ...geophysics.volumes.quantities import RESISTIVITY
from ...geophysics.volumes.volume import Volume
from ...gis.frames import to_wkt
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..job import Job
from ..map_layers import MapFiles, MapSheet
from ..outputs import raster_target
from ..resistivity.cap_settings import cap_parameters, cap_surfaces, geological_setting
from ..resistivity.volume_input import volume_in
from ..resistivity.volume_settings import ground_parameter, interpolation_parameters

__all__ = ["IsoSurface"]

_CELLS_ACROSS = 150


class IsoSurface(Algorithm):
    """Finds one surface in a volume or between models: the cap's top or base, or an isotherm.

    Any other value will do too, such as where resistivity rises through 50 Ωm. The surface is the
    highest at which that happens, and is blank where it never does.

    The result is a raster of its elevation or its depth, with contours. Beside it go two meshes of
    triangles: an .obj, which Leapfrog imports, and a .ply, which QGIS opens as a mesh layer for its
    3D view. Give that layer the raster's coordinate system.
    """

    ID, TITLE, GROUP = "iso_surface", "Surface in a volume", groups.RESISTIVITY

    def declare(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputFile("OBJ", "Mesh for Leapfrog"))
        self.addOutput(QgsProcessingOutputFile("MESH", "Mesh for QGIS"))
        options = [
            "Where it rises through the value, going down",
            "Where it falls through the value",
            "The top of the cap",
            "The base of the cap",
        ]
        return [
            p.models(optional=True),
            p.volume(),
            p.choice("SURFACE", "Surface", "The cap needs resistivity, and no value.", options),
            p.number("VALUE", "Value", "In the volume's unit, such as 230 for °C.", None, -1e9),
            p.optional(
                p.switch(
                    "AS_DEPTH",
                    "Map its depth below the ground",
                    "Otherwise its elevation. The meshes always have that.",
                    False,
                )
            ),
            *cap_parameters(),
            *interpolation_parameters(),
            ground_parameter(),
            *p.advanced(p.number("CELL_SIZE", "Cell size (m)", "If empty, some 150 cells across.")),
            p.raster_output("OUTPUT", "Surface", "A GeoTIFF in metres."),
        ]

    def compute(self, job: Job) -> Outputs:
        target, load = raster_target(job)
        volume, frame = volume_in(job)
        grid = map_grid(volume, job.number("CELL_SIZE", 0))
        if not job.given("CELL_SIZE"):
            grid = coarser(grid, max(grid.shape) * grid.cell_width_m / _CELLS_ACROSS)
        title, elevation = _surface(job, volume, grid)
        vertices, triangles = triangulated(grid, elevation)
        if not triangles.size:
            low, high = volume.usual_range()
            raise InputError(
                f"There is no such surface ({title.lower()}). The volume mostly runs from "
                f"{low:.4g} "
                f"to {high:.4g} {volume.quantity.unit}. Check VALUE and SURFACE."
            )
        stage, values, look = job.stage(target.parent), elevation, ("Elevation", "m a.s.l.", False)
        if job.switch("AS_DEPTH"):
            values = volume.under(grid.centres()).ground_masl.reshape(grid.shape) - elevation
            look = "Depth", "m", True
        scale = surface_scale(values, *look)
        sheet = MapSheet(target.stem, title, values, scale, contours(grid, values, scale.edges))
        files = MapFiles(job, grid, frame.crs, stage, target.parent, job.record())
        results = files.write(sheet, "Cap and core", raster_name=target.name)
        obj, mesh = target.with_suffix(".obj"), target.with_suffix(".ply")
        write_obj(
            stage / obj.name, vertices, triangles, f"{title}, in {frame.name}. {job.caption()}"
        )
        write_ply(stage / mesh.name, vertices, triangles, frame.crs.authid() or to_wkt(frame.crs))
        if load:
            job.results += results
        job.info(f"{title}: from {np.nanmin(values):,.0f} to {np.nanmax(values):,.0f} {look[1]}")
        return {"OUTPUT": str(target), "OBJ": str(obj), "MESH": str(mesh)}


def _surface(job: Job, volume: Volume, grid: Grid) -> tuple[str, Floats]:
    kind, quantity, progress = job.choice("SURFACE"), volume.quantity, job.stretch(0.1, 0.8)
    if kind >= 2:
        if quantity != RESISTIVITY:
            raise InputError(f"A cap needs resistivity, and VOLUME holds {quantity.name.lower()}.")
        cap, noun = (
            cap_surfaces(job, volume).on(grid, progress)[0],
            geological_setting(job).conductor,
        )
        name, elevation = ("Top", cap.top_masl) if kind == 2 else ("Base", cap.base_masl)
        return f"{name} of the {noun}", elevation.reshape(grid.shape)
    if not job.given("VALUE"):
        raise InputError("Set VALUE, or choose the top or the base of the cap in SURFACE.")
    value = job.number("VALUE")
    elevation = iso_surface_masl(volume, grid.centres(), value, kind == 0, progress)
    verb = "rises" if kind == 0 else "falls"
    return (
        f"{quantity.name} {verb} through {plain_number(value)} {quantity.unit}",
        elevation.reshape(grid.shape),
    )
