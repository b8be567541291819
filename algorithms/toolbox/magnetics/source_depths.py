from __future__ import annotations

import numpy as np

from ...figures.colours import linear_scale
from ...geophysics.potential.euler import euler_solutions
from ...geophysics.potential.spectrum import Spectrum
from ...gis import compat
from ...gis.point_columns import PointColumns
from ...gis.styles.magnetics import style_values
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..grids.ambient_field import sensor_height_m, sensor_height_parameter
from ..job import Job
from ..outputs import write_layer


class SourceDepths(Algorithm):
    """Estimates where the sources of an anomaly raster lie, and how deep, by Euler deconvolution.

    It needs no direction of magnetisation, but you must say what shape the sources have, by their
    structural index. Depth grows with the index, so a wrong one gives wrong depths: a wide dyke
    taken as thin comes out too deep. Trust solutions that gather tightly along a line or on a
    spot, and ignore the strays.

    Windows are centred on the crests of the analytic signal. A solution is kept if it lies within
    its window and below the ground, and its depth is well determined.
    """

    ID, TITLE, GROUP = "source_depths", "Source depths (Euler)", groups.MAGNETICS

    def declare(self) -> list[p.Definition]:
        return [
            p.raster("INPUT", "Anomaly raster", "Magnetic or gravity.", False),
            p.number(
                "INDEX",
                "Structural index",
                "For magnetics: 0 a contact, 1 a thin dyke or sill, 2 a pipe, 3 a compact body. "
                "For gravity, one less.",
                1.0,
                0,
                3,
            ),
            sensor_height_parameter(),
            *p.advanced(
                p.count(
                    "WINDOW_CELLS",
                    "Window (cells)",
                    "About as wide as one anomaly. An even number gains a cell.",
                    11,
                    3,
                    41,
                ),
                p.number(
                    "LIFT",
                    "Continue upward first by (m)",
                    "Against noise; depths allow for it. If empty, one cell.",
                ),
                p.number(
                    "MOST_ERROR",
                    "Greatest error of depth (%)",
                    "Solutions that scatter more are dropped.",
                    15.0,
                    0,
                    100,
                ),
            ),
            p.layer_output("OUTPUT", "Source depths", "A point a solution.", compat.POINTS),
        ]

    def compute(self, job: Job) -> Outputs:
        lattice, height = job.lattice("INPUT"), sensor_height_m(job)
        spectrum = Spectrum(lattice.values, lattice.steps_m, job.stretch(0, 0.7))
        lift, index = job.number("LIFT", lattice.cell_m), job.number("INDEX")
        job.chosen["LIFT"] = round(lift, 2)
        found = euler_solutions(
            spectrum, index, job.count("WINDOW_CELLS") | 1, lift, job.number("MOST_ERROR") / 100
        )
        depth = found.depth_m - height
        columns = {
            "depth_m": depth,
            "depth_error_m": found.depth_error_m,
            "strike_deg": found.strike_deg,
            "structural_index": 0 * depth + index,
        }
        kept = depth >= 0
        table = PointColumns(
            lattice.points_at(found.cells[kept]), {n: v[kept] for n, v in columns.items()}
        )
        if kept.any():
            job.info(
                f"{kept.sum():,} of {found.windows:,} windows give a solution. For a structural "
                f"index of {index:g}, their median depth is {np.median(depth[kept]):.3g} m."
            )
        else:
            job.warn(
                "No window gives a solution. Try another INDEX or WINDOW_CELLS, or a greater LIFT."
            )
        if np.sum(~kept) > 0.25 * kept.size:
            job.warn(
                f"{np.sum(~kept):,} solutions lie above the ground. INDEX is too low, or "
                "SENSOR_HEIGHT too high."
            )
        style = style_values("depth_m", linear_scale(depth[kept], "Depth", "m", "viridis_r"), 2.1)
        return {
            "OUTPUT": write_layer(
                job, "OUTPUT", table.schema, lattice.frame.crs, table, style, "Magnetics"
            )
        }
