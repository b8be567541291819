from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem
from shapely.geometry import box

from ...figures.dc_plots import misfit_sentence
from ...geophysics.dc.blocks import Block, block_response
from ...geophysics.dc.inversion import DcSettings, invert_line
from ...geophysics.dc.readings import DcLine
from ...geophysics.errors import InputError
from ...geophysics.mapping.defaults import round_range
from ...geophysics.progress import Progress
from ...gis import compat
from ...gis.dc_layers import CELLS, FIT, MappedLine, cell_features, fit_features, read_blocks
from ...gis.frames import Frame
from ...gis.styles.dc_profiles import cell_style
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..geology.overlays import overlay_parameters, trace_parameters
from ..job import Job
from ..outputs import write_layer
from ..resistivity.volume_settings import colour_parameters, stated_scale
from .figures import Solved, caveat_of, write_figures
from .placing import with_terrain
from .reading import GROUP_NAME, dc_lines_of, profiles_parameter, ves_stations, with_soundings


class InvertDcProfile(Algorithm):
    """Finds the 2D resistivity under each profile, with its topography, and draws the section.

    It takes multi-electrode and head-on profiles, together with any Schlumberger soundings along
    them. Soundings alone serve too, along any drawn line. The ground is assumed not to change to
    either side of the line, so lay lines across the strike. The section fades where the data say
    little. A thin fracture comes out wider and less conductive than it is: the data give its
    place and its conductance.

    To test an idea, draw polygons over the model cells, with x as distance and y as elevation,
    give each a resistivity_ohmm, and choose them as the blocks. Their response is then computed
    and compared with the readings, and nothing is inverted.
    """

    ID, TITLE, GROUP = "invert_dc_profile", "Invert resistivity profiles", groups.DC_PROFILES

    def declare(self) -> list[p.Definition]:
        return [
            profiles_parameter("For soundings alone, any line layer."),
            p.features(
                "STATIONS",
                "Soundings to invert with them",
                "A layer made by Import soundings. Schlumberger soundings near a line are used.",
                [compat.POINTS],
                True,
            ),
            *overlay_parameters(),
            *trace_parameters(),
            p.dem("Gives the ground where the profile has none, as under long soundings."),
            *colour_parameters(),
            *p.advanced(
                p.switch(
                    "BLOCKY",
                    "Prefer sharp boundaries",
                    "Blocky in place of smooth. It takes longer.",
                    False,
                ),
                p.features(
                    "BLOCKS",
                    "Blocks to compute, instead of inverting",
                    "Polygons in distance and elevation, with a field resistivity_ohmm. A small "
                    "one lies over a large one. A field called profile ties it to one profile.",
                    [compat.POLYGONS],
                    True,
                ),
                p.number(
                    "ERROR_FLOOR",
                    "Error floor (%)",
                    "Also the error of readings that state none.",
                    3.0,
                    0.1,
                    100,
                ),
                p.number(
                    "TARGET_RMS",
                    "Target misfit (RMS)",
                    "1 fits the data to their errors. Cleaner data are fitted more closely.",
                    1.0,
                    0.01,
                    100,
                ),
                p.switch(
                    "ROBUST",
                    "Give outliers little weight",
                    "Those beyond five times the usual misfit.",
                    True,
                ),
                p.number(
                    "UPRIGHT",
                    "Preference for upright bodies",
                    "Below 1 favours layers. If empty, 2 for head-on profiles, 1 for other "
                    "arrays, 0.3 for either with soundings, and 0.03 for soundings alone.",
                    None,
                    0.01,
                    100,
                ),
                p.number(
                    "BACKGROUND",
                    "Resistivity outside the blocks (Ωm)",
                    "If empty, the median of the readings.",
                    None,
                    0.01,
                    1e7,
                ),
                p.corridor(
                    "Soundings are used, and geology is shown,", "a twentieth of its length"
                ),
                p.number(
                    "EXAGGERATION",
                    "Vertical exaggeration",
                    "If empty, only for a long, thin section.",
                    None,
                    0.01,
                    1000,
                ),
            ),
            p.layer_output(
                "OUTPUT",
                "Model cells",
                "A polygon a cell, with x as distance and y as elevation.",
                compat.POLYGONS,
            ),
            p.folder_output(
                "For each profile the section, as PNG, PDF and layers, and figures of the fit.",
                "FIGURE_FOLDER",
                "Folder for the figures",
            ),
            p.layer_output(
                "FIT", "Observed and computed readings", "A row a reading.", compat.TABLES, True
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        lines, frame = dc_lines_of(job, may_be_bare=job.given("STATIONS"))
        stated_scale(job, (1, 10))  # a mistake in it should not wait for the end
        solved = _solve_each(job, lines, frame)
        seen = np.concatenate(
            [s.model.resistivity_ohmm[s.model.cells.is_inner & s.model.is_seen()] for s in solved]
        )
        every = seen if seen.size else solved[0].model.resistivity_ohmm
        share = 0 if job.given("BLOCKS") else 0.5
        scale = stated_scale(job, round_range(*np.percentile(every, [share, 100 - share])))
        outputs = write_figures(job, solved, frame, scale)
        cells = (
            feature
            for one in solved
            for feature in cell_features(one.model, one.mapped.course and one.course)
        )
        style, plain = (
            cell_style(scale, [s.model.line.name for s in solved]),
            QgsCoordinateReferenceSystem(),
        )
        fits = (feature for one in solved for feature in fit_features(one.model))
        outputs["OUTPUT"] = write_layer(job, "OUTPUT", CELLS, plain, cells, style, GROUP_NAME)
        outputs["FIT"] = write_layer(job, "FIT", FIT, plain, fits, None, GROUP_NAME)
        return outputs


def _solve_each(job: Job, lines: Sequence[MappedLine], frame: Frame) -> list[Solved]:
    stations, terrain, solved = ves_stations(job, frame), job.sampler("DEM", frame), []
    for index, bare in enumerate(lines):
        progress = job.stretch(0.9 * index / len(lines), 0.9 * (index + 1) / len(lines))
        mapped = with_soundings(job, bare, stations)
        try:
            if not mapped.line.readings.size:
                raise InputError("no Schlumberger sounding is near it. Widen CORRIDOR")
            line = with_terrain(job, mapped.line, mapped.course, terrain)
            solved.append(_solve(job, replace(mapped, line=line), progress))
        except InputError as error:
            job.leave_out(f"Profile {bare.line.name}: {error}.")
            continue
        model = solved[-1].model
        job.info(f"{line.name}: {misfit_sentence(model)}")
        if unused := int((~model.used).sum()):
            job.warn(f"{line.name}: {unused} readings have the wrong sign, and are not used.")
        if caveat := caveat_of(model):
            job.warn(f"{line.name}: {caveat}")
    if not solved:
        raise InputError("No profile could be modelled. " + " ".join(job.log[-3:]))
    return solved


def _solve(job: Job, mapped: MappedLine, progress: Progress) -> Solved:
    line, floor = mapped.line, job.number("ERROR_FLOOR") / 100
    if job.given("BLOCKS"):
        blocks = _blocks(job, line)
        background = job.number("BACKGROUND", float(np.median(np.abs(line.readings.rho_a_ohmm))))
        job.info(f"{line.name}: the ground outside the blocks has {background:.4g} Ωm.")
        return Solved(mapped, block_response(line, blocks, background, floor, progress), blocks)
    settings = DcSettings(
        job.switch("BLOCKY"),
        job.switch("ROBUST"),
        floor,
        job.number("TARGET_RMS"),
        job.number("UPRIGHT", 0),
    )
    return Solved(mapped, invert_line(line, settings, progress))


def _blocks(job: Job, line: DcLine) -> list[Block]:
    blocks = read_blocks(job.source("BLOCKS"), line.name, job.leave_out)
    start, end = line.spread_m
    ground = line.ground_at(np.linspace(start, end, 50))
    near = box(2 * start - end, ground.min() - 2 * (end - start), 2 * end - start, ground.max())
    if not any(block.outline.intersects(near) for block in blocks):
        raise InputError(
            f"no block lies under it. Draw them with x as distance, {start:,.0f} to {end:,.0f}, "
            f"and y as elevation, below {ground.max():,.0f}"
        )
    return blocks
