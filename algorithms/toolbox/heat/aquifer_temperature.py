from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingOutputNumber

from ...figures.aquifer_plot import AquiferSection, aquifer_plot
from ...geophysics.errors import InputError
from ...geophysics.heat.aquifer import Aquifer, Conduction, HolesOnLine
from ...geophysics.mapping.profiles import Profile
from ...gis import compat
from ...gis.profile_layer import read_profiles
from ...gis.styles.areas import style_contours
from ...gis.vectors import Feature, Schema, line, point
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..extents import frame_around
from ..grids.point_values import columns_of
from ..job import Job
from ..outputs import write_figure, write_layer

_ISOTHERMS = Schema("LineString", {"level": float})
_GRADIENTS = Schema(
    "Point", {"name": str, **dict.fromkeys(("distance_m", "computed_c_km", "observed_c_km"), float)}
)


class AquiferTemperature(Algorithm):
    """Computes the temperature around a dipping aquifer, and compares it with your gradient holes.

    Warm water in a fracture or along a dyke heats the rock around it by conduction, and raises the
    gradient above it. The model is a section across a long, thin aquifer, in uniform rock under
    level ground, at a steady state. It is solved by finite elements.

    Give a line across the strike and the layer of Temperature gradients, and each hole is compared
    over its own interval. Change the depth, dip and temperature until they agree; many models will.
    The layers have no coordinate system: x is distance along the line, and y is minus the depth.
    """

    ID, TITLE, GROUP = "aquifer_temperature", "Temperature around an aquifer", groups.OTHER_METHODS

    def declare(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputNumber("RMS", "RMS misfit of the holes (°C/km)"))
        self.addOutput(
            QgsProcessingOutputNumber("TOP_DISTANCE", "Distance of the aquifer's top (m)")
        )
        return [
            p.number(
                "TOP",
                "Depth to the aquifer's top (m)",
                "Below the cover that seals it.",
                100.0,
                0.5,
                10_000,
            ),
            p.number(
                "BOTTOM",
                "Depth to its bottom (m)",
                "Where the water has the temperature of the rock, or nearly.",
                1000.0,
                1,
                20_000,
            ),
            p.number(
                "DIP",
                "Dip (°)",
                "Down from the line's direction: 70 leans towards greater distance, and 110 back.",
                70.0,
                5,
                175,
            ),
            p.number(
                "TOP_TEMPERATURE",
                "Temperature at its top (°C)",
                "Such as that of the springs.",
                60.0,
                -20,
                500,
            ),
            p.number(
                "BOTTOM_TEMPERATURE",
                "Temperature at its bottom (°C)",
                "If empty, the regional one there, or that of its top if this is more.",
                None,
                -20,
                500,
            ),
            p.number(
                "SURFACE_TEMPERATURE",
                "Mean temperature of the surface (°C)",
                "Over the year.",
                10.0,
                -60,
                100,
            ),
            p.number(
                "REGIONAL_GRADIENT",
                "Regional gradient (°C/km)",
                "Far from the aquifer.",
                70.0,
                0,
                1000,
            ),
            p.features(
                "INPUT",
                "Temperature gradients",
                "Points with a field gradient_c_km.",
                [compat.POINTS],
                True,
            ),
            p.features(
                "LINES",
                "Section line",
                "Across the strike. Only the first line is used.",
                [compat.LINES],
                True,
            ),
            p.number(
                "POSITION",
                "Distance of its top along the line (m)",
                "If empty, where it fits the holes best; or else the middle.",
                None,
                -1e6,
                1e6,
            ),
            *p.advanced(
                p.corridor("Holes are compared", "a quarter of its length"),
                p.number(
                    "REFINEMENT",
                    "Refinement of the mesh",
                    "Twice as much gives four times the elements.",
                    2.0,
                    0.5,
                    8,
                ),
            ),
            p.layer_output(
                "OUTPUT",
                "Isotherms",
                "Lines in distance and depth, with their level in °C.",
                compat.LINES,
            ),
            p.layer_output(
                "GRADIENTS",
                "Computed gradients",
                "At each hole, and along the surface.",
                compat.POINTS,
                True,
            ),
            p.figure_output("Section", "The gradients over the isotherms."),
        ]

    def compute(self, job: Job) -> Outputs:
        top, bottom, dip, top_c, surface = map(
            job.number, ("TOP", "BOTTOM", "DIP", "TOP_TEMPERATURE", "SURFACE_TEMPERATURE")
        )
        if bottom <= top:
            raise InputError("BOTTOM must be greater than TOP: both are depths below the ground.")
        gradient = job.number("REGIONAL_GRADIENT") / 1000
        bottom_c = job.chosen["BOTTOM_TEMPERATURE"] = job.number(
            "BOTTOM_TEMPERATURE", max(surface + gradient * bottom, top_c)
        )
        profile, holes = _holes(job)
        job.progress(0.1)
        solution = Conduction(
            Aquifer(top, bottom, dip, top_c, bottom_c, surface, gradient), job.number("REFINEMENT")
        )
        job.progress(0.6)
        position = job.number("POSITION", profile.length_m / 2 if profile else 0.0)
        if profile and holes.names and not job.given("POSITION"):
            tried = np.linspace(0, profile.length_m, 401)
            position = float(min(tried, key=lambda at: holes.misfit(solution, at)))
            job.info(f"The aquifer's top fits best at {position:,.0f} m along the line.")
        job.chosen["POSITION"] = position
        section = AquiferSection(solution, position, profile, holes)
        outputs: Outputs = {
            "TOP_DISTANCE": position,
            "RMS": holes.misfit(solution, position) if holes.names else None,
        }
        if holes.names:
            job.info(f"The RMS misfit of {len(holes.names)} holes is {outputs['RMS']:.3g} °C/km.")
        if len(holes.names) > 2 and outputs["RMS"] > 0.7 * np.std(holes.gradient_c_km) + 1:
            job.warn(
                "This aquifer explains the holes little better than their mean does, so its place "
                "means little. Try another TOP, TOP_TEMPERATURE or REGIONAL_GRADIENT."
            )
        outputs |= write_figure(job, "FIGURE", lambda: aquifer_plot(section, job.note))
        rows = [
            *zip(
                holes.names,
                holes.distance_m,
                holes.computed(solution, position),
                holes.gradient_c_km,
            ),
            *(
                (None, at, value, None)
                for at, value in zip(section.grid.easting_m, section.surface_c_km)
            ),
        ]
        gradients = (Feature(point(row[1], 0), dict(zip(_GRADIENTS.fields, row))) for row in rows)
        isotherms = (Feature(line(one.vertices), {"level": one.level}) for one in section.isotherms)
        plain = QgsCoordinateReferenceSystem()
        outputs["OUTPUT"] = write_layer(
            job, "OUTPUT", _ISOTHERMS, plain, isotherms, style_contours, "Temperature"
        )
        outputs["GRADIENTS"] = write_layer(
            job, "GRADIENTS", _GRADIENTS, plain, gradients, None, "Temperature"
        )
        return outputs


def _holes(job: Job) -> tuple[Profile | None, HolesOnLine]:
    none = HolesOnLine([], *np.zeros((5, 0)))
    if not job.given("LINES"):
        if job.given("INPUT"):
            raise InputError(
                "The holes need a line to be compared along. Draw one across the strike, in LINES."
            )
        return None, none
    frame = frame_around(job, "LINES")
    profiles = read_profiles(job.source("LINES"), frame, job.leave_out)
    if not profiles:
        raise InputError(
            "The layer of section lines, or its selection, has no line. "
            "Draw one, or run Draw profiles."
        )
    if not job.given("INPUT"):
        return profiles[0], none
    fields = ["gradient_c_km", "gradient_error_c_km", "top_m", "bottom_m"]
    job.require("INPUT", fields[:1], "Temperature gradients")
    table, own = columns_of(job, "INPUT", ["name", *fields])
    along, offset = profiles[0].project(frame.take(table.points, own.crs))
    corridor, values = (
        job.number("CORRIDOR", 0) or profiles[0].length_m / 4,
        np.array([table.numbers(f) for f in fields]),
    )
    is_past = ((along <= 0) | (along >= profiles[0].length_m)) & (offset > 1)
    near = (offset <= corridor) & ~is_past & np.isfinite(values[0])
    if not near.any():
        raise InputError(
            f"No hole with a gradient lies within {corridor:,.0f} m of the line. "
            "Move the line, or widen CORRIDOR."
        )
    return profiles[0], HolesOnLine(
        table.texts("name")[near].tolist(), along[near], *values[:, near]
    )
