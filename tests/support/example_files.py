"""The files that the examples start from: a corner of the demo's, all of them synthetic."""

from dataclasses import replace

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext
from shapely.geometry import Point

from geothermal_explorer.algorithms.formats.tables.writing import write_csv
from geothermal_explorer.algorithms.geophysics.resource.spreads import CASES
from geothermal_explorer.algorithms.geophysics.synthetic import low_temperature
from geothermal_explorer.algorithms.geophysics.synthetic.field import CRS, SyntheticField
from geothermal_explorer.algorithms.gis.body_layer import BODIES, body_feature
from geothermal_explorer.algorithms.gis.frames import Frame
from geothermal_explorer.algorithms.gis.vectors import (
    Feature,
    Schema,
    multipolygon,
    point,
    write_geopackage,
)
from geothermal_explorer.algorithms.toolbox.demo import files, other_files
from geothermal_explorer.algorithms.toolbox.demo.chemistry import write_analyses
from geothermal_explorer.algorithms.toolbox.demo.magnetics import write_magnetic_files
from support import models_3d, seismic, series
from support.data import DATA

CENTRE = 481_050, 7_099_000


def write_example_files(folder):
    raw, field, seed = folder / "raw", SyntheticField(), 1
    frame = Frame(QgsCoordinateReferenceSystem(CRS), QgsCoordinateTransformContext())
    files.write_geology(raw / "geology", field, seed)
    files.write_dem(dem := raw / "synthetic_dem.tif", field, frame)
    other_files.write_gravity(raw / "gravity", field, frame, dem, seed)
    _keep(raw / "gravity/synthetic_readings.csv", lambda station: station < "G025")
    other_files.write_self_potential(raw / "self_potential", field, seed)
    other_files.write_picks(raw / "picks", field, seed)
    _keep(raw / "picks/synthetic_picks.csv", lambda event: event in ("E1", "E2", "E3"))
    write_magnetic_files(raw / "magnetics", frame, seed)
    write_analyses(raw / "chemistry", field, seed)
    _write_head_on(raw / "head_on")
    models_3d.write_table(raw / "model")
    bodies = low_temperature.bodies(5 * low_temperature.LINE_SPACING_M)
    drawn = (body_feature(replace(body, remanence_am=0.0), "6") for body in bodies)
    write_geopackage(raw / "bodies.gpkg", "bodies", BODIES, QgsCoordinateReferenceSystem(), drawn)
    _write_concept(raw, frame.crs)
    series.write_table(raw / "series/synthetic_series.csv", series.fields(2000), place=CENTRE)
    seismic.write_arrivals(raw / "refraction/synthetic_arrivals.csv", seismic.over_layers(12, 3))
    seismic.write_scan(raw / "scan.png")


def _write_concept(folder, crs):
    """A geologist's own outlines of 1, 4 and 9 km², and two upflows, among the three MT sites."""
    x, y = CENTRE
    outlines = (
        Feature(multipolygon(Point(x, y).buffer(500 * size, cap_style=3)), {"case": case})
        for size, case in enumerate(CASES, start=1)
    )
    schema = Schema("MultiPolygon", {"case": str})
    write_geopackage(folder / "outlines.gpkg", "outlines", schema, crs, outlines)
    upflows = (Feature(point(x + 600 * n, y), {"chance": 0.9 - 0.2 * n}) for n in (0, 1))
    write_geopackage(
        folder / "upflows.gpkg", "up", Schema("Point", {"chance": float}), crs, upflows
    )


def _keep(path, wanted):
    """The rows whose first cell is wanted."""
    notice, heading, *rows = path.read_text("utf-8").splitlines()
    kept = (row for row in rows if wanted(row.partition(",")[0]))
    path.write_text("\n".join([notice, heading, *kept, ""]), "utf-8")


def _write_head_on(folder):
    """pyGIMLi's readings over a fracture, on three lines side by side."""
    readings = np.loadtxt(DATA / "profiles/fracture_head_on.csv", delimiter=",", skiprows=2)[6:17]
    rows = (
        (f"H{line}", 370_600 + row[0] + 20 * line, 6_953_600 + 100 * line, 220, *row)
        for line in (1, 2, 3)
        for row in readings
    )
    folder.mkdir()
    headings = "line x y elevation centre ab2 mn2 rho_ac rho_bc rho_ab"
    write_csv(folder / "synthetic_head_on.csv", headings.split(), rows, files.NOTICE)
