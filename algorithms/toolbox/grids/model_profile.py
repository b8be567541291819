from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingOutputNumber

from ...figures.colours import anomaly_scale
from ...figures.page import Page, plain_number
from ...figures.profile_plots import ProfilePlot, draw_bodies
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.magnetics.directions import AmbientField
from ...geophysics.potential.polygons import Body
from ...geophysics.potential.profile_model import (
    DENSITY,
    REMANENCE,
    SUSCEPTIBILITY,
    VECTOR,
    ProfileSetting,
    fit_profile,
)
from ...gis import compat
from ...gis.body_layer import BODIES, body_feature, read_bodies
from ...gis.point_columns import PointColumns
from ...gis.styles.magnetics import style_bodies, style_values
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..job import Job
from ..outputs import write_figure, write_layer
from .ambient_field import (
    field_parameters,
    needed_field,
    sensor_height_m,
    sensor_height_parameter,
)
from .observed_profile import ObservedProfile, observed_profile, profile_parameters

SOLVED = {
    "Nothing": "",
    "Susceptibility": SUSCEPTIBILITY,
    "Strength of the remanence": REMANENCE,
    "Strength and direction of the remanence": VECTOR,
    "Density": DENSITY,
}


class ModelProfile(Algorithm):
    """Computes the magnetic and gravity anomalies of bodies in a section, beside the observed ones.

    Draw the bodies as polygons whose x is the distance along the profile and whose y is the
    elevation, in metres. Their fields are susceptibility_si, remanence_am, remanence_inc_deg,
    remanence_dec_deg and density_kgm3; each is a contrast with the host rock, and 0 if absent. A
    remanence with no direction lies along the field. Bodies run on without end across the
    profile, and what sticks out of the ground is cut off.

    It can solve for one property of every body, except those whose field fixed is true. Many
    sections fit any profile: a good fit shows only that yours is possible.
    """

    ID, TITLE, GROUP = "model_profile", "Model a magnetic or gravity profile", groups.GRIDS

    def declare(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputNumber("RMS", "RMS misfit"))
        return [
            p.features(
                "BODIES",
                "Bodies",
                "Polygons in distance and elevation. Their coordinate system is ignored.",
                [compat.POLYGONS],
            ),
            *profile_parameters(),
            p.choice(
                "QUANTITY",
                "The observed values are",
                "Gravity is in mGal.",
                ["Gravity if they are named mGal, else magnetic", "Magnetic", "Gravity"],
            ),
            p.choice(
                "SOLVE", "Solve for", "By least squares, with the shapes as drawn.", list(SOLVED)
            ),
            p.choice(
                "REGIONAL",
                "Regional field",
                "It is fitted to what the bodies leave.",
                ["A level", "A slope", "None"],
            ),
            sensor_height_parameter(),
            *field_parameters(),
            *p.advanced(
                p.number("INTENSITY", "Strength of the earth's field (nT)", "If empty, the IGRF's.")
            ),
            p.layer_output(
                "OUTPUT",
                "Modelled profile",
                "A point a reading, with the observed and computed values.",
                compat.POINTS,
            ),
            p.layer_output(
                "FITTED",
                "Fitted bodies",
                "With the properties that were solved for, and their errors.",
                compat.POLYGONS,
                True,
            ),
            p.figure_output("Plot", "The curves above the section."),
        ]

    def compute(self, job: Job) -> Outputs:
        seen, solved = observed_profile(job), list(SOLVED.values())[job.choice("SOLVE")]
        drawn = list(read_bodies(job.source("BODIES"), seen.name, job.leave_out).values())
        if not drawn:
            raise InputError(
                f"BODIES, or its selection, has no polygon for line {seen.name}. Draw one in "
                "distance and elevation."
            )
        is_gravity = _is_gravity(job, seen, drawn, solved)
        sensors = np.column_stack([seen.distance_m, seen.ground_masl + sensor_height_m(job)])
        bodies = _in_the_ground(job, drawn, seen)
        setting = ProfileSetting(sensors, seen.azimuth_deg, _field(job, seen, bodies, solved))
        terms = (1, 2, 0)[job.choice("REGIONAL")]
        fit = fit_profile(setting, bodies, seen.values, is_gravity, terms, solved)
        responses = [setting.response(fit.bodies, kind) for kind in (False, True)]
        computed, unit = responses[is_gravity] + fit.regional, "mGal" if is_gravity else "nT"
        residual: Floats = seen.values - computed
        rms = float(np.sqrt(np.nanmean(residual**2))) if np.isfinite(residual).any() else None
        misfit = f"RMS misfit {rms:.3g} {unit}. " if rms is not None else ""
        captions = [_caption(body, is_gravity) for body in fit.bodies]
        job.info(misfit + " ".join(f"{b.name}: {c}." for b, c in zip(fit.bodies, captions)))

        def draw() -> Page:
            quantity = f"{'Gravity' if is_gravity else 'Magnetic'} anomaly ({unit})"
            plot = ProfilePlot(
                f"Model of line {seen.name}", job.note, quantity, "Elevation (m)", seen.ends
            )
            plot.observed(seen.distance_m, seen.values)
            plot.computed(seen.distance_m, computed, fit.regional)
            draw_bodies(plot.lower, fit.bodies, captions, seen.distance_m, seen.ground_masl)
            return plot.finish(
                f"{misfit}The bodies run on without end across the profile. Other sections fit as "
                "well."
            )

        outputs: Outputs = {"RMS": rms, **write_figure(job, "FIGURE", draw)}
        columns = {
            "line": np.full(len(sensors), seen.name, dtype=object),
            "distance_m": seen.distance_m,
            "elevation_m": seen.ground_masl,
            "observed": seen.values,
            "computed": computed,
            "regional": fit.regional,
            "residual": residual,
            "magnetic_nt": responses[0],
            "gravity_mgal": responses[1],
        }
        table, style = (
            PointColumns(seen.points, columns),
            style_values("computed", anomaly_scale(computed, "Computed", unit)),
        )
        group = "Grids" if is_gravity else "Magnetics"
        outputs["OUTPUT"] = write_layer(
            job, "OUTPUT", table.schema, seen.frame.crs, table, style, group
        )
        fitted = (
            body_feature(replace(body, outline=original.outline), seen.name, error)
            for body, original, error in zip(fit.bodies, drawn, fit.errors)
        )
        outputs["FITTED"] = write_layer(
            job, "FITTED", BODIES, QgsCoordinateReferenceSystem(), fitted, style_bodies, group
        )
        return outputs


def _is_gravity(job: Job, seen: ObservedProfile, bodies: list[Body], solved: str) -> bool:
    is_observed = np.isfinite(seen.values).any()
    if solved and not is_observed:
        raise InputError(
            "There is nothing to solve against. Give points or a raster of observed values."
        )
    is_magnetic = any(body.susceptibility_si or body.remanence_am for body in bodies)
    guessed = seen.unit == "mGal" or solved == DENSITY or not (is_observed or is_magnetic)
    is_gravity = (guessed, False, True)[job.choice("QUANTITY")]
    if solved and is_gravity != (solved == DENSITY):
        raise InputError(
            "Gravity can be solved for density alone, and magnetics for the others. Check SOLVE "
            "and QUANTITY."
        )
    if not solved and not (
        any(body.density_kgm3 for body in bodies) if is_gravity else is_magnetic
    ):
        job.warn(
            "No body has "
            f"{'a density_kgm3' if is_gravity else 'a susceptibility_si or a remanence_am'}, so "
            "none makes an anomaly."
        )
    if any(0 < abs(body.density_kgm3) < 5 for body in bodies):
        job.warn("A density below 5 looks like g/cm³. It is read as kg/m³, so 0.3 g/cm³ is 300.")
    return bool(is_gravity)


def _in_the_ground(job: Job, drawn: list[Body], seen: ObservedProfile) -> list[Body]:
    bodies = [body.below(seen.distance_m, seen.ground_masl) for body in drawn]
    ground = (
        f"The ground is at {seen.ground_masl.min():.0f} to {seen.ground_masl.max():.0f} m, and y "
        "is elevation."
    )
    if not any(body.outline.area for body in bodies):
        raise InputError(f"No body of line {seen.name} lies below the ground. {ground}")
    for body, whole in zip(bodies, drawn):
        if body.outline.area < 0.9 * whole.outline.area:
            job.warn(f"Much of {body.name} lies above the ground, and is cut off. {ground}")
    return bodies


def _field(job: Job, seen: ObservedProfile, bodies: list[Body], solved: str) -> AmbientField:
    is_induced = solved == SUSCEPTIBILITY or any(body.susceptibility_si for body in bodies)
    if not (
        is_induced or solved in (REMANENCE, VECTOR) or any(body.remanence_am for body in bodies)
    ):
        return AmbientField(90, 0)  # nothing is magnetised, so any field serves
    field = needed_field(job, seen.frame, seen.points, is_induced)
    if is_induced and math.isnan(field.intensity_nt):
        raise InputError("A susceptibility needs the strength of the earth's field. Set INTENSITY.")
    return field


def _caption(body: Body, is_gravity: bool) -> str:
    def number(value: float) -> str:
        return plain_number(float(f"{value:.3g}"))

    if is_gravity:
        return f"{number(body.density_kgm3)} kg/m³"
    parts = [f"{number(body.susceptibility_si)} SI"] if body.susceptibility_si else []
    inclination = f" at {number(round(body.remanence.inclination_deg))}°" if body.remanence else ""
    if body.remanence_am:
        parts.append(f"{number(body.remanence_am)} A/m{inclination}")
    return ", ".join(parts) or "not magnetic"
