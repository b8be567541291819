from __future__ import annotations

import math

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ...figures.drift_plot import drift_plot
from ...formats.names import matches
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.gravity import anomalies
from ...geophysics.gravity.reduction import BouguerRules, bouguer_reduction, mass_change_mgal
from ...geophysics.gravity.terrain import terrain_correction
from ...geophysics.wording import listing
from ...gis import compat
from ...gis.frames import Frame
from ...gis.lattices import Lattice
from ...gis.point_columns import PointColumns
from ...gis.styles.magnetics import style_values
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..grids.point_values import columns_of, shared_scale
from ..grids.value_maps import ValueMap, map_parameters, write_maps
from ..importing import filled_from_dem
from ..job import Job
from ..outputs import write_figure, write_layer
from .gravity_stations import DRIFTS, TIDES, GravityStations, gravity_stations

_OFF_THE_DEM_M = 15.0
_MAPS = {
    "bouguer": "Bouguer anomaly",
    "residual": "Residual Bouguer anomaly",
    "change": "Change in gravity",
}


class ReduceGravity(Algorithm):
    """Takes gravity readings to the Bouguer anomaly and its residual, a point a station.

    It adds the earth tide where the meter has not, finds the drift from repeated stations by least
    squares, and ties the survey to its base. It then allows for latitude, height, the rock below
    the station and, with a DEM, the terrain around it. Each term keeps its own column. The log
    suggests a density by Nettleton's method: run again with it if it is sound.

    Given an earlier survey of the same stations, it also gives the change since then, less what
    a change of height explains. That is the change in mass, as from production.
    """

    ID, TITLE, GROUP = "reduce_gravity", "Reduce gravity", groups.OTHER_METHODS

    def declare(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputNumber("SUGGESTED_DENSITY", "Suggested density (kg/m³)"))
        return [
            p.features(
                "INPUT", "Gravity readings", "A layer made by Import gravity.", [compat.POINTS]
            ),
            p.words("BASE", "Base station", "If empty, the one that is visited most."),
            p.number(
                "BASE_GRAVITY",
                "Gravity at the base (mGal)",
                "Such as 982264.8. If empty, results are against the base.",
                None,
                970_000,
                990_000,
            ),
            p.number(
                "DENSITY",
                "Density (kg/m³)",
                "Young volcanic ground is nearer 2300. A value under 10 is read as g/cm³.",
                2670.0,
                0.5,
                5000,
            ),
            p.dem("For the terrain correction, and for stations with no elevation."),
            p.choice(
                "REGIONAL",
                "Regional field",
                "What the residual leaves out.",
                [
                    "A plane",
                    "A surface of the second order",
                    "A surface of the third order",
                    "A level",
                ],
            ),
            p.features(
                "EARLIER",
                "Earlier survey",
                "A layer made by this algorithm. Stations are matched by name.",
                [compat.POINTS],
                True,
            ),
            *p.advanced(
                p.choice(
                    "NORMAL",
                    "Normal gravity",
                    "1967, with that era's slab factor of 0.04191, is only for matching old "
                    "surveys.",
                    ["GRS80", "1967"],
                ),
                p.choice("TIDE", "Earth tide", "It is never applied twice.", TIDES),
                p.choice(
                    "DRIFT",
                    "Drift",
                    "It bends only at returns that are an hour and a half apart.",
                    DRIFTS,
                ),
                p.number(
                    "TERRAIN_RADIUS",
                    "Terrain within (m)",
                    "The earth is taken as flat, which holds to some 30 km.",
                    22_000.0,
                    10,
                    60_000,
                ),
            ),
            p.layer_output("OUTPUT", "Gravity stations", "A point a station.", compat.POINTS),
            p.layer_output(
                "READINGS",
                "Corrected readings",
                "With the tide and drift of each.",
                compat.POINTS,
                True,
            ),
            p.figure_output("Plot of the drift", "A panel a day."),
            *map_parameters("the Bouguer anomaly, its residual and any change"),
        ]

    def compute(self, job: Job) -> Outputs:
        job.require("INPUT", ("station", "reading_mgal"), "Import gravity")
        readings, frame = columns_of(job, "INPUT", None)
        stations = gravity_stations(job, readings)
        points, columns = stations.table.points, dict(stations.table.columns)
        if dem := job.sampler("DEM", frame):
            columns["elevation_m"] = filled_from_dem(job, columns["elevation_m"], dem(points))
        terms, suggested = _anomalies(job, frame, stations, columns["elevation_m"])
        columns.update(terms)
        if job.given("EARLIER"):
            columns["change_mgal"] = _change(job, stations, columns["elevation_m"])
        maps = [
            ValueMap(stem, title, "mGal", points, columns[key])
            for stem, title in _MAPS.items()
            if (key := f"{stem}_mgal") in columns
        ]
        outputs, layers = write_maps(job, frame, maps, "Gravity", 0.6)
        if found := stations.adjustment:
            outputs |= write_figure(
                job, "FIGURE", lambda: drift_plot(found, stations.names, stations.base, job.note)
            )
        shown = "bouguer_mgal" if np.isfinite(columns["bouguer_mgal"]).any() else "gravity_mgal"
        for name, table, field in (
            ("OUTPUT", PointColumns(points, columns), shown),
            ("READINGS", stations.readings, "reading_mgal"),
        ):
            scale = shared_scale(table.points, table.numbers(field), "", "mGal")
            style = style_values(field, scale, 2.1)
            outputs[name] = write_layer(job, name, table.schema, frame.crs, table, style, "Gravity")
        job.results += layers
        return {**outputs, "SUGGESTED_DENSITY": suggested}


def _anomalies(
    job: Job, frame: Frame, stations: GravityStations, height: Floats
) -> tuple[dict[str, Floats], float | None]:
    """Their columns, and the density that they suggest."""
    points, names = stations.table.points, stations.table.texts("station").tolist()
    latitude = frame.degrees(points)[:, 1]
    if (unplaced := np.isnan(latitude + height)).any():
        job.warn(f"{listing(names, unplaced)} have no position or no elevation, and so no anomaly.")
    rules = BouguerRules(
        job.number("DENSITY") * (1000 if job.number("DENSITY") < 10 else 1),
        (job.choice("REGIONAL") + 1) % 4,
        job.choice("NORMAL") == 1,
        None if stations.is_tied else stations.base,
    )
    terrain, covered = _terrain(job, frame, points, height, names)
    gravity, positions = stations.table.numbers("gravity_mgal"), np.column_stack([points, height])
    terms, estimate = bouguer_reduction(positions, latitude, gravity, terrain, rules)
    columns = list(terms.items())
    columns.insert(list(terms).index("terrain_term_mgal") + 1, ("dem_share", covered))
    return dict(columns), _suggestion(job, estimate, rules.density_kgm3)


def _terrain(
    job: Job, frame: Frame, points: Floats, height: Floats, names: list[str]
) -> tuple[Floats, Floats]:
    """For a density of 1, and the share of each circle that the DEM covers."""
    dem, radius = job.sampler("DEM", frame), job.number("TERRAIN_RADIUS")
    ground = dem(points) if dem else np.nan * height
    if not dem or np.isnan(height + points[:, 0]).all():
        job.warn(
            "Without a DEM no terrain correction is made, so the Bouguer anomaly is the simple one."
        )
        return np.nan * height, np.nan * height
    if np.isnan(ground).all():
        raise InputError("The DEM lies under none of the stations. Check its coordinate system.")
    layer = job.raster("DEM")
    lattice = Lattice.around(
        job.raster_file(layer), layer.crs(), frame, points[np.isfinite(ground)], radius
    )
    cells = np.column_stack([lattice.cells_at(points), height])
    terrain, covered = terrain_correction(
        dem.metres * lattice.values,
        np.hypot(*lattice.steps_m.T),
        cells,
        radius,
        job.stretch(0.1, 0.6),
    )
    if (outside := np.isnan(terrain) & np.isfinite(height + points[:, 0])).any():
        job.warn(
            f"{listing(names, outside)} lie outside the DEM, and have only the simple Bouguer "
            "anomaly."
        )
    if (short := covered < 0.9).any():
        job.warn(
            f"The DEM is too small: at {short.sum()} of {short.size} stations it covers as little "
            f"as {np.nanmin(covered):.0%} of the ground within {radius:,.0f} m, so their terrain "
            "correction is too low. See dem_share, and give a wider DEM."
        )
    if (off := np.abs(ground - height) > _OFF_THE_DEM_M).any():
        job.warn(
            f"{listing(names, off)} lie up to {np.abs(ground - height)[off].max():.0f} m off the "
            "DEM, which swells their terrain correction. Check their heights, and the datum."
        )
    return terrain, covered


def _suggestion(job: Job, estimate: anomalies.DensityEstimate | None, used: float) -> float | None:
    if estimate is None or estimate.error_kgm3 > 300 or not 1200 < estimate.density_kgm3 < 3500:
        job.info("The stations are too few, or the ground too even, to suggest a density.")
        return None
    is_far_off = abs(estimate.density_kgm3 - used) > 200 + 2 * estimate.error_kgm3
    (job.warn if is_far_off else job.info)(
        f"Nettleton's method suggests a density of {estimate.density_kgm3:.0f} ± "
        f"{estimate.error_kgm3:.0f} kg/m³; {used:.0f} was used. It holds only if the hills are of "
        "the same rock as the ground between them."
    )
    return round(estimate.density_kgm3)


def _change(job: Job, stations: GravityStations, height: Floats) -> Floats:
    job.require("EARLIER", ("station", "gravity_mgal"), "Reduce gravity")
    earlier = columns_of(job, "EARLIER", ["station", "gravity_mgal", "elevation_m"])[0]
    rows = {name: row for row, name in enumerate(earlier.texts("station"))}
    names = stations.table.texts("station").tolist()
    found = matches([[name] for name in names], rows, "EARLIER", job.warn)
    row = np.array([-1 if name is None else rows[name] for name in found])
    gravity, before = (
        np.append(earlier.numbers(name), math.nan)[row] for name in ("gravity_mgal", "elevation_m")
    )
    change = mass_change_mgal(stations.table.numbers("gravity_mgal") - gravity, height - before)
    if np.isnan(change).all():
        raise InputError(
            "EARLIER has none of these stations. They are matched by the field station."
        )
    if not (stations.is_tied and anomalies.is_absolute(gravity).any()):
        if stations.base < 0 or np.isnan(change[stations.base]):
            raise InputError(
                "One survey is not tied to absolute gravity, so both must have the station BASE."
            )
        job.warn(f"Gravity at the base, {names[stations.base]}, is taken not to have changed.")
        change -= change[stations.base]
    if np.isnan(change).any():
        job.warn(f"{listing(names, np.isnan(change))} are not in both surveys.")
    return change
