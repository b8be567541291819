from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ...figures.colours import anomaly_scale
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.potential import filters
from ...geophysics.potential.spectrum import Spectrum
from ...gis.lattices import Lattice
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..job import Job
from ..map_layers import MapFiles, MapSheet
from ..outputs import raster_target
from .ambient_field import (
    field_parameters,
    magnetisation_of,
    magnetisation_parameters,
    needed_field,
)


@dataclass(frozen=True, eq=False)
class _Run:
    """Each filter reads its own parameters before it asks for the spectrum, which takes long."""

    job: Job
    lattice: Lattice

    @property
    def spectrum(self) -> Spectrum:
        return Spectrum(self.lattice.values, self.lattice.steps_m, self.job.stretch(0.05, 0.8))

    def length_m(self, name: str, cells: float) -> float:
        if not self.job.given(name):
            self.job.chosen[name] = float(f"{cells * self.lattice.cell_m:.3g}")
            self.job.info(f"{name} is not given, and is taken as {self.job.chosen[name]:g} m.")
        return self.job.number(name, self.job.chosen.get(name, 0))

    def to_pole(self) -> Floats:
        field = needed_field(self.job, self.lattice.frame, self.lattice.centre)
        magnetisation, most = magnetisation_of(self.job) or field, self.job.number("MOST_GAIN")
        if filters.pole_gain(field, magnetisation) > most:
            self.job.warn(
                "This near the magnetic equator, bodies that strike north hardly show in the data. "
                "They come out too weak, and others may be drawn out east and west. Compare the "
                "analytic signal."
            )
        return filters.reduce_to_pole(self.spectrum, field, magnetisation, most)

    def upward(self) -> Floats:
        return filters.continue_upward(self.spectrum, self.length_m("HEIGHT", 4))

    def downward(self) -> Floats:
        depth, most = self.length_m("HEIGHT", 1), self.job.number("MOST_GAIN")
        self.job.info(
            f"Wavelengths under about {2 * np.pi * depth / np.log(most):.3g} m are damped, against "
            "noise. The result holds only above the shallowest source."
        )
        return filters.continue_downward(self.spectrum, depth, most)

    def band(self, has_shortest: bool, has_longest: bool) -> Floats:
        shortest = self.length_m("SHORTEST", 8) if has_shortest else 0.0
        longest = (
            self.length_m("LONGEST", max(min(self.lattice.values.shape) / 3, 16))
            if has_longest
            else np.inf
        )
        if shortest >= longest:
            raise InputError(
                f"The longest wavelength to keep, {longest:g} m, must exceed the shortest."
            )
        return filters.band_pass(self.spectrum, shortest, longest)

    def regional(self) -> Floats:
        return filters.polynomial_regional(self.lattice.values, self.job.count("ORDER"))


# The title, the unit that the input's becomes, and the filter. Scripts count them: append only.
FILTERS: tuple[tuple[str, str, Callable[[_Run], Floats]], ...] = (
    ("Reduction to the pole", "{}", _Run.to_pole),
    ("Upward continuation", "{}", _Run.upward),
    ("Downward continuation", "{}", _Run.downward),
    ("First vertical derivative", "{}/m", lambda run: filters.vertical_derivative(run.spectrum)),
    (
        "Second vertical derivative",
        "{}/m²",
        lambda run: filters.vertical_derivative(run.spectrum, 2),
    ),
    ("Horizontal gradient", "{}/m", lambda run: filters.horizontal_gradient(run.spectrum)),
    ("Analytic signal", "{}/m", lambda run: filters.analytic_signal(run.spectrum)),
    ("Tilt angle", "°", lambda run: filters.tilt_deg(run.spectrum)),
    ("Low pass", "{}", lambda run: run.band(True, False)),
    ("High pass", "{}", lambda run: run.band(False, True)),
    ("Band pass", "{}", lambda run: run.band(True, True)),
    ("Regional", "{}", _Run.regional),
    ("Residual", "{}", lambda run: run.lattice.values - run.regional()),
)


class FilterGrid(Algorithm):
    """Filters a magnetic or gravity raster. The result has the same cells, and the same blanks.

    Reduction to the pole centres anomalies over their sources. It takes all rocks to be magnetised
    one way, along the field unless you give a direction, and misleads where they are not. The
    analytic signal peaks over sources however they are magnetised, and the tilt angle is zero
    over their edges. Upward continuation and the low pass bring out deep sources. Derivatives,
    downward continuation and the high pass bring out shallow ones, and noise. The regional field
    is a polynomial, and the residual is what it leaves.

    Vertical derivatives are positive downwards, so they have the anomaly's sign. Distrust the
    cells that lie within a few source depths of an edge or a blank.
    """

    ID, TITLE, GROUP = "filter_grid", "Filter grid", groups.GRIDS

    def declare(self) -> list[p.Definition]:
        return [
            p.raster("INPUT", "Raster", "Its first band, in any coordinate system.", False),
            p.choice(
                "FILTER",
                "Filter",
                "Each reads only its own parameters below.",
                [title for title, _, _ in FILTERS],
            ),
            p.number(
                "HEIGHT",
                "Distance to continue up or down (m)",
                "If empty, four cells up or one down.",
            ),
            p.number(
                "SHORTEST",
                "Shortest wavelength to keep (m)",
                "For the low and band pass. If empty, eight cells.",
            ),
            p.number(
                "LONGEST",
                "Longest wavelength to keep (m)",
                "For the high and band pass. If empty, a third of the raster.",
            ),
            p.count(
                "ORDER",
                "Order of the regional field",
                "0 is a level, 1 a plane, 2 a bowl or saddle.",
                1,
                0,
                5,
            ),
            *field_parameters(),
            *p.advanced(
                *magnetisation_parameters(
                    "For reduction to the pole, where remanence dominates. If empty, the field's."
                ),
                p.number(
                    "MOST_GAIN",
                    "Greatest amplification",
                    "Steadies downward continuation and reduction to the pole. Lower it for noisy "
                    "data.",
                    filters.MOST_GAIN,
                    1.5,
                    1e4,
                ),
            ),
            p.raster_output("OUTPUT", "Filtered grid", "A GeoTIFF that lines up with the input."),
        ]

    def compute(self, job: Job) -> Outputs:
        target, load = raster_target(job)
        lattice, (title, unit, apply) = job.lattice("INPUT"), FILTERS[job.choice("FILTER")]
        if np.isnan(lattice.values).all():
            raise InputError("The raster is blank all over. Choose another.")
        values = np.where(np.isnan(lattice.values), np.nan, apply(_Run(job, lattice)))
        job.progress(0.9)
        unit = unit.format(lattice.info.unit).replace("/", "per ", not lattice.info.unit)
        sheet = MapSheet(target.stem, title, values, anomaly_scale(values, title, unit))
        stage = job.stage(target.parent)
        files = MapFiles(job, lattice.info, lattice.crs, stage, target.parent, job.record())
        results = files.write(
            sheet,
            "Magnetics" if lattice.info.unit == "nT" else "Grids",
            raster_name=target.name,
        )
        if load:
            job.results += results
        return {"OUTPUT": str(target)}
