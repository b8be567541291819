from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from qgis.core import QgsProcessingOutputRasterLayer
from scipy.spatial.distance import cdist

from ...figures.page import Drawing, level_label
from ...figures.tomography_plots import checkerboard_page
from ...formats.tables.writing import write_csv
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.mapping.grid import Grid
from ...geophysics.seismicity.joint import Joint
from ...geophysics.seismicity.location import Hypocentre
from ...geophysics.seismicity.minimum_model import layered_times, minimum_model
from ...geophysics.seismicity.rays import VelocityModel
from ...geophysics.seismicity.tomography import (
    FEWEST_RAYS,
    Tomography,
    lattice_for,
    tomography,
    usual_spacing_m,
)
from ...geophysics.volumes.gridded import GriddedVolume
from ...geophysics.volumes.quantities import VELOCITY, VP_VS
from ...geophysics.wording import listing
from ...gis import compat
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..job import Job
from ..outputs import raster_target
from ..volumes.writing import write_volume_output
from .picked import Picked, pick_parameters, write_hypocentres

_FEWEST_EVENTS, _FEWEST_PICKS, _WIDEST_GAP_DEG, _MOST_NODES, _MOST_PICKS = (
    3,
    6,
    240,
    60_000,
    150_000,
)
_RESOLVED = 0.4  # of the checkerboard's size


class EarthquakeTomography(Algorithm):
    """Finds Vp and Vp/Vs in three dimensions from the picks of local earthquakes.

    Give it what Locate earthquakes takes. It first finds the layered model that fits best, with a
    term for each station. From that it solves for the two volumes, and relocates the events in
    them. They are blank where rays are few. Low Vp may be hot or fractured rock; steam lowers
    Vp/Vs, and water or melt raises it.

    Read the checkerboard test first: it shows where these rays can find a body, and how much of its
    strength they lose. It lies beside the volume of Vp, with that of Vp/Vs, the layered model and
    the stations' terms. Draw the volumes with Resistivity maps and Cross-sections.
    """

    ID, TITLE, GROUP = "earthquake_tomography", "Earthquake tomography", groups.OTHER_METHODS

    def declare(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputRasterLayer("RATIO", "Volume of Vp/Vs"))
        spacing = "They are twice as close downwards. If empty, it follows the number of picks."
        return [
            *pick_parameters(),
            *p.advanced(
                p.number("NODE_SPACING", "Spacing of the nodes (m)", spacing, None, 10, 1e5)
            ),
            p.raster_output("OUTPUT", "Volume of Vp", "The other files go beside it."),
            p.layer_output(
                "HYPOCENTRES", "Relocated events", "A point an event.", compat.POINTS, True
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        (path, load), picked = raster_target(job, "OUTPUT"), Picked.of(job)
        located = picked.located(job, job.stretch(0.05, 0.25))
        used = _usable(job, picked, located)
        joint = Joint.of(
            [picked.arrivals[i] for i in used], list(used.values()), max(picked.names) + 1
        )
        spacing = job.chosen["NODE_SPACING"] = job.number("NODE_SPACING", 0) or usual_spacing_m(
            joint
        )
        if lattice_for(joint, spacing).size > _MOST_NODES:
            raise InputError(f"That makes over {_MOST_NODES:,} nodes. Make NODE_SPACING greater.")
        first = joint.residual_s(layered_times(joint, picked.model)[0])
        joint, layers = minimum_model(joint, picked.model, job.stretch(0.25, 0.4))
        second = joint.residual_s(layered_times(joint, layers)[0])
        found = tomography(joint, layers, lattice_for(joint, spacing), job.stretch(0.4, 0.9))
        job.info(
            "The RMS of {:,} picks is {:.3f} s in the given model, {:.3f} s in the best layered "
            "one, and "
            "{:.3f} s in 3D.".format(
                first.size, *map(joint.rms_s, (first, second, found.residual_s))
            )
        )
        _report(job, found)
        outputs = _write_volumes(job, found, picked, path, load)
        _write_beside(job, found, (layers, joint.terms_s), picked, path)
        for number, (index, before) in enumerate(used.items()):
            source, off = found.joint.sources[number], found.residual_s[found.joint.event == number]
            weights = picked.arrivals[index].error_s ** -2.0
            rms = float(np.sqrt(weights @ off**2 / weights.sum()))
            located[index] = replace(
                before, place=source[:3], time_s=before.time_s + source[3], rms_s=rms
            )
        features = picked.features(located)
        return {
            **outputs,
            "HYPOCENTRES": write_hypocentres(job, "HYPOCENTRES", picked.frame, features),
        }


def _usable(job: Job, picked: Picked, located: Sequence[Hypocentre | str]) -> dict[int, Hypocentre]:
    found = {index: one for index, one in enumerate(located) if isinstance(one, Hypocentre)}
    used = {
        index: one
        for index, one in found.items()
        if one.gap_deg <= _WIDEST_GAP_DEG and picked.arrivals[index].time_s.size >= _FEWEST_PICKS
    }
    if others := [picked.events[index].name for index in found if index not in used]:
        job.warn(
            "Far outside the network or with few picks, and so neither used nor relocated: "
            f"{listing(others)}."
        )
    if len(used) < _FEWEST_EVENTS:
        raise InputError(
            "Tomography needs the picks of many events within the network, and there are "
            f"{len(used)}."
        )
    if sum(picked.arrivals[index].time_s.size for index in used) > _MOST_PICKS:
        raise InputError(f"There are over {_MOST_PICKS:,} picks. Give only the best events.")
    return used


def _report(job: Job, found: Tomography) -> None:
    if not found.is_seen.any():
        raise InputError(
            f"No node has {FEWEST_RAYS} rays. Give more picks, or make NODE_SPACING greater."
        )
    depths, width = found.lattice.nodes[:, 2], 2 * np.diff(found.lattice.axes[0])[0]
    for kind, name in enumerate(("Vp", "Vp/Vs")):
        levels = [
            z for z in found.lattice.axes[2] if found.recovery(depths == z)[kind] >= _RESOLVED
        ]
        said = (
            f"The test finds {found.recovery()[kind]:.0%} of checkers {width:,.0f} m wide in {name}"
        )
        if levels:
            top, bottom = (level_label(round(-z), False) for z in (levels[0], levels[-1]))
            job.info(f"{said}, and over {_RESOLVED:.0%} from {top} to {bottom}")
        elif found.is_seen[kind].any():
            job.warn(
                f"{said}, and at no level {_RESOLVED:.0%}. These picks resolve only larger bodies."
            )


def _write_volumes(job: Job, found: Tomography, picked: Picked, path: Path, load: bool) -> Outputs:
    east, north, depths = found.lattice.axes
    grid = Grid.covering((east[0], north[0], east[-1], north[-1]), (east[1] - east[0]) / 4)
    depths = np.linspace(depths[0], depths[-1], 4 * depths.size - 3)
    values = [
        found.at(np.column_stack([grid.centres(), np.full(grid.rows * grid.columns, z)]))
        for z in depths
    ]
    ground = _ground_masl(job, found, picked, grid)
    in_the_air = -depths[:, None] > ground
    outputs: Outputs = {"RATIO": None}
    targets = {
        "OUTPUT": (path, VELOCITY),
        "RATIO": (path.with_name(f"{path.stem}_vp_vs.tif"), VP_VS),
    }
    for (name, (target, quantity)), own in zip(targets.items(), np.swapaxes(values, 0, 1)):
        own = np.where(in_the_air, np.nan, own).reshape(-1, *grid.shape)
        if (used := np.isfinite(own).any(axis=(1, 2))).any():
            volume = GriddedVolume(
                quantity, grid, -depths[used], own[used], ground.reshape(grid.shape)
            )
            write_volume_output(job, target, volume, picked.frame, load)
            outputs[name] = str(target)
        else:
            job.warn(f"Too few rays cross anywhere to give a volume of {quantity.name}.")
    return outputs


def _ground_masl(job: Job, found: Tomography, picked: Picked, grid: Grid) -> Floats:
    """That of the DEM; and where there is none, between the stations."""
    places, points = found.joint.picks.places, grid.centres()
    stations = places[np.unique(places[:, :2], axis=0, return_index=True)[1]]
    weights = (cdist(points, stations[:, :2]) + grid.cell_width_m) ** -4.0
    between, terrain = (
        weights @ -stations[:, 2] / weights.sum(axis=1),
        job.sampler("DEM", picked.frame),
    )
    return np.where(np.isnan(own := terrain(points)), between, own) if terrain else between


def _write_beside(
    job: Job, found: Tomography, layered: tuple[VelocityModel, Floats], picked: Picked, path: Path
) -> None:
    stage, stem, (layers, terms_s) = job.stage(path.parent), path.stem, layered
    rows = np.column_stack([layers.top_m, layers.vp_m_s, layers.vs_m_s]).round().tolist()
    write_csv(stage / f"{stem}_layers.csv", ("top_m", "vp (m/s)", "vs (m/s)"), rows, job.caption())
    terms = [(name, *terms_s[number].round(3)) for number, name in picked.names.items()]
    write_csv(
        stage / f"{stem}_terms.csv", ("station", "p_term_s", "s_term_s"), terms, job.caption()
    )
    page = partial(checkerboard_page, found, job.note)
    job.draw(stage, Drawing(path.with_name(f"{stem}_checkerboard.png"), page, job.record()))
    job.info(
        f"Beside the volume, see {stem}_checkerboard.png, {stem}_layers.csv and {stem}_terms.csv."
    )
