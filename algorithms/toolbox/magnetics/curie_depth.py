from __future__ import annotations

import numpy as np

from ...figures.page import save_pages
from ...figures.spectrum_plot import spectrum_plot
from ...geophysics.errors import InputError
from ...geophysics.potential.curie import (
    CURIE_C,
    FEWEST_CELLS,
    WIDTHS_A_DEPTH,
    MagneticLayer,
    fit_layer,
    radial_spectrum,
    windows,
)
from ...geophysics.progress import watched
from ...gis import compat
from ...gis.styles.magnetics import style_curie_depths
from ...gis.vectors import Feature, Schema, point
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..grids.ambient_field import sensor_height_m, sensor_height_parameter
from ..job import Job
from ..outputs import file_target, write_layer

_DEPTHS = ("top_m", "centroid_m", "bottom_m", "bottom_least_m", "bottom_most_m")
_WINDOWS = Schema(
    "Point",
    {
        "window": int,
        "window_m": float,
        **dict.fromkeys(_DEPTHS, float),
        "gradient_c_km": float,
        "status": str,
    },
)
_MOST_BLANK, _MOST_WINDOWS = 0.25, 2000
# No geotherm reaches the Curie point above this, over the width of a window.
_SHALLOWEST_CURIE_M = 1000.0


class CurieDepth(Algorithm):
    """Estimates how deep the magnetic rocks reach, from the spectrum of an anomaly raster.

    That bottom may be where the rock reaches the Curie point of magnetite, 580 °C, or only where
    a magnetic formation ends. Each window gives the depths of the top, the centroid and the
    bottom, and a 95% range for the bottom.

    A window must be ten times as wide as the bottom is deep: 100 km for a bottom at 10 km. A
    smaller one gives a bottom that is too shallow, and its status says so. So this needs a
    regional airborne survey that has not been filtered. The depths also depend strongly on the
    fractal exponent, so compare places, and do not trust one number.
    """

    ID, TITLE, GROUP = "curie_depth", "Curie depth", groups.MAGNETICS

    def declare(self) -> list[p.Definition]:
        return [
            p.raster(
                "INPUT",
                "Magnetic anomaly raster",
                "Of the total field, or reduced to the pole.",
                False,
            ),
            p.number(
                "WINDOW",
                "Width of a window (m)",
                "If empty, the largest square that the raster holds.",
            ),
            sensor_height_parameter(),
            *p.advanced(
                p.number("OVERLAP", "Overlap of the windows (%)", "Along each side.", 50.0, 0, 90),
                p.number(
                    "FRACTAL",
                    "Fractal exponent",
                    "The magnetisation's power falls as this power of the wavenumber. 0 is the "
                    "classical method; real crust is often near 2, which gives shallower depths.",
                    0.0,
                    0,
                    4,
                ),
                p.number(
                    "SHORTEST",
                    "Shortest wavelength to keep (m)",
                    "If empty, twice the spacing of the gridded data, or where the spectrum nears "
                    "its floor of noise.",
                ),
            ),
            p.layer_output(
                "OUTPUT", "Curie depths", "A point at the centre of each window.", compat.POINTS
            ),
            p.file_output(
                "PLOTS", "Plots of the spectra", "A page a window.", "PDF files (*.pdf)", True
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        lattice, height = job.lattice("INPUT"), sensor_height_m(job)
        steps = lattice.steps_m
        largest = float(np.min(np.hypot(*steps.T) * lattice.values.shape))
        width = job.chosen["WINDOW"] = min(job.number("WINDOW", 0) or largest, largest)
        if width < job.number("WINDOW", 0):
            job.warn(f"The raster holds no window wider than {width:,.0f} m, so that is used.")
        if width < (FEWEST_CELLS - 0.5) * lattice.cell_m:
            raise InputError(
                f"A window needs {FEWEST_CELLS} cells a side, which is "
                f"{FEWEST_CELLS * lattice.cell_m:,.0f} m here, and it has {width:,.0f} m. Use a "
                "wider window, or a wider or finer raster."
            )
        every = list(windows(lattice.values.shape, steps, width, job.number("OVERLAP") / 100))
        usable = [
            w
            for w in every
            if np.isnan(lattice.values[w]).mean() <= _MOST_BLANK
            and np.nanstd(lattice.values[w]) > 0
        ]
        if not 0 < len(usable) <= _MOST_WINDOWS:
            raise InputError(
                f"That makes {len(usable):,} windows. Widen WINDOW, or lessen OVERLAP."
                if usable
                else "Every window is flat, or more than a quarter blank. Make WINDOW smaller."
            )
        if len(usable) < len(every):
            job.leave_out(
                f"{len(every) - len(usable)} of {len(every)} windows are flat, or more than a "
                "quarter blank."
            )
        fractal, shortest = (
            job.number("FRACTAL"),
            job.number("SHORTEST", 2 * (job.inherited("SPACING") or 0)),
        )
        layers = [
            fit_layer(radial_spectrum(lattice.values[w], steps), fractal, shortest)
            for w in watched(usable, job.stretch(0, 0.6))
        ]
        centres = lattice.points_at(
            np.array([[(s.start + s.stop - 1) / 2 for s in w] for w in usable])
        )
        rows = [_values(number, layer, height) for number, layer in enumerate(layers, start=1)]
        _report(job, layers, rows)
        outputs = {}
        if job.given("PLOTS"):
            target = file_target(job, "PLOTS")
            pages = (
                spectrum_plot(layer, f"Radial spectrum of window {number}", height, job.note)
                for number, layer in enumerate(watched(layers, job.stretch(0.6, 1)), start=1)
            )
            stage = job.stage(target.parent)
            save_pages(stage / target.name, pages, job.caption())
            outputs["PLOTS"] = str(target)
        features = (Feature(point(*centre), row) for centre, row in zip(centres, rows))
        return {
            "OUTPUT": write_layer(
                job,
                "OUTPUT",
                _WINDOWS,
                lattice.frame.crs,
                features,
                style_curie_depths,
                "Magnetics",
            ),
            **outputs,
        }


def _values(number: int, layer: MagneticLayer, height_m: float) -> Outputs:
    depths = (
        np.array([layer.top_m, layer.centroid_m, layer.bottom_m, *layer.bottom_range_m]) - height_m
    )
    doubts = {
        "window too small": layer.window_is_too_small,
        "too shallow for the Curie point": depths[2] < _SHALLOWEST_CURIE_M,
        "the layer has no thickness": layer.bottom_m < 1.2 * layer.top_m,
        "top above the ground": depths[0] < -0.05 * depths[3],
    }
    status = "; ".join(doubt for doubt, applies in doubts.items() if applies) or "good"
    return {
        "window": number,
        "window_m": layer.spectrum.width_m,
        **dict(zip(_DEPTHS, depths)),
        "gradient_c_km": 1000 * CURIE_C / depths[2] if status == "good" else None,
        "status": status,
    }


def _report(job: Job, layers: list[MagneticLayer], rows: list[Outputs]) -> None:
    if seen := [row["bottom_m"] for row in rows if np.isfinite(row["bottom_m"])]:
        job.info(
            f"A bottom is seen in {len(seen)} of {len(rows)} windows, at a median depth of "
            f"{np.median(seen):,.0f} m."
        )
    small = [layer for layer in layers if layer.window_is_too_small]
    if small:
        needed = WIDTHS_A_DEPTH * float(
            np.median(
                [
                    layer.bottom_m if np.isfinite(layer.bottom_m) else layer.bottom_range_m[0]
                    for layer in small
                ]
            )
        )
        job.warn(
            f"{len(small)} of {len(layers)} windows are too small for their answer, so the bottom "
            f"may lie far deeper. They are {small[0].spectrum.width_m / 1000:.3g} km wide, and "
            f"should be more than {max(needed, small[0].spectrum.width_m) / 1000:.3g} km."
        )
    if others := sum(row["status"] not in ("good", "window too small") for row in rows):
        job.warn(f"In {others} windows the layer that fits is no Curie layer; the status says why.")
