from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...figures.colours import ColourScale, volume_scale
from ...figures.maps import Setting
from ...figures.page import Drawing
from ...figures.refraction_plots import arrivals_page, fit_sentence, velocity_page
from ...figures.section_drawing import SectionContent
from ...formats.file_names import file_stems
from ...formats.refraction import REFRACTION_FILES
from ...geophysics.geology.on_section import Overlays, project_overlays
from ...geophysics.mapping.profiles import Profile
from ...geophysics.refraction.intercepts import Branch, branches_of
from ...geophysics.refraction.spread import Spread
from ...geophysics.refraction.tomography import VelocitySection, invert_spread
from ...geophysics.volumes.quantities import VELOCITY
from ...gis import compat
from ...gis.frames import Frame
from ...gis.styles.dc_profiles import cell_style
from ...gis.vectors import Feature, Schema, polygon
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..dc_profiles.placing import on_the_map, placing_parameters
from ..importing import importer_parameters, read_files
from ..job import Job
from ..outputs import file_target, setting_of, write_layer
from ..resistivity.section_layers import write_section_layers

_PLACE = ("distance_m", "depth_m", "elevation_masl", "easting_m", "northing_m")
_CELLS = Schema(
    "Polygon",
    {
        "profile": str,
        **dict.fromkeys((*_PLACE, "velocity_m_s", "coverage_m", "rms_ms"), float),
        "seen": bool,
    },
)
_LAYERS = Schema(
    "",
    {
        **{"profile": str, "shot_m": float, "side": int, "layer": int},
        **dict.fromkeys(
            ("velocity_m_s", "intercept_ms", "top_m", "top_masl", "from_offset_m"), float
        ),
    },
)
_GROUP, _POOR_RMS = "Refraction", 2.5


@dataclass(frozen=True, eq=False)
class _Solved:
    model: VelocitySection
    branches: list[Branch]
    course: Profile | None


class InvertRefraction(Algorithm):
    """Finds layers and a section of P velocity from the first arrivals of seismic refraction.

    It reads .sgt files, and tables with the headings shot_m, geophone_m and time_ms, where the
    first two are distances along the line. Add elevation, error and line if you have them. Shots
    are taken to be at the surface.

    The section is by tomography, with the topography, and fades below the deepest rays. The layers
    are by intercept times, on each side of each shot. They are sharper, but hold only for level
    layers: where the two directions disagree, the layers dip. Neither method sees a slow layer
    under a fast one, and both then put what lies below it too deep.
    """

    ID, TITLE, GROUP = "invert_refraction", "Invert seismic refraction", groups.OTHER_METHODS

    def declare(self) -> list[p.Definition]:
        return [
            *importer_parameters("First arrivals, as .sgt files or tables."),
            *placing_parameters(),
            *p.advanced(
                p.number(
                    "TIME_ERROR",
                    "Error of the arrivals (ms)",
                    "If empty, the file's; or else 2% of each, and 1% of the latest at least.",
                    None,
                    0.001,
                    1000,
                )
            ),
            p.layer_output(
                "OUTPUT",
                "Cells of velocity",
                "With x as distance and y as elevation.",
                compat.POLYGONS,
            ),
            p.layer_output(
                "INTERCEPTS",
                "Layers by intercept times",
                "For each shot and side.",
                compat.TABLES,
                True,
            ),
            p.folder_output(
                "For each line its section, as PNG, PDF and layers; and its fit and rays.",
                "FIGURE_FOLDER",
                "Folder for the figures",
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        frame, lines = on_the_map(job, read_files(job, REFRACTION_FILES, "first arrivals").items)
        solved = []
        for index, (line, course) in enumerate(lines):
            spread, share = _with_errors(job, line), 0.8 / len(lines)
            model = invert_spread(
                spread, job.stretch(0.1 + share * index, 0.1 + share * (index + 1))
            )
            solved.append(_Solved(model, branches_of(spread), course))
            _report(job, solved[-1])
        seen = np.concatenate([one.model.velocity_m_s[one.model.is_seen] for one in solved])
        scale, outputs = volume_scale(VELOCITY, *np.percentile(seen, [1, 99])), Outputs()
        if job.given("FIGURE_FOLDER"):
            outputs["FIGURE_FOLDER"] = _draw(job, solved, frame, scale)
        style = cell_style(scale, [line.name for line, _ in lines], "velocity_m_s")
        cells, layers = ([f for one in solved for f in make(one)] for make in (_cells, _layers))
        plain = QgsCoordinateReferenceSystem()
        outputs["OUTPUT"] = write_layer(job, "OUTPUT", _CELLS, plain, cells, style, _GROUP)
        outputs["INTERCEPTS"] = write_layer(job, "INTERCEPTS", _LAYERS, plain, layers, None, _GROUP)
        return outputs


def _with_errors(job: Job, spread: Spread) -> Spread:
    if job.given("TIME_ERROR"):
        return replace(spread, error_s=np.full(spread.time_s.size, job.number("TIME_ERROR") / 1000))
    usual = np.maximum(0.02 * spread.time_s, 0.01 * np.percentile(spread.time_s, 98))
    if not np.all(spread.error_s > 0):
        job.warn(
            f"{spread.name}: unstated errors are taken as 2%, and {1000 * usual.min():.2g} ms at "
            "least."
        )
    return replace(spread, error_s=np.where(spread.error_s > 0, spread.error_s, usual))


def _report(job: Job, solved: _Solved) -> None:
    model, name = solved.model, solved.model.spread.name
    job.info(f"{name}: {fit_sentence(model)}")
    if model.rms > _POOR_RMS:
        job.warn(f"{name}: the fit is poor. Look for wrong picks, or set TIME_ERROR.")
    if np.unique(model.spread.shot_m).size < 2:
        job.warn(f"{name} has one shot, which cannot tell a dip from a change of velocity.")
    if not solved.branches:
        job.warn(f"{name}: no shot has four arrivals that start near it, so there are no layers.")


def _cells(solved: _Solved) -> Iterator[Feature]:
    """One round each node."""
    model, spread = solved.model, solved.model.spread
    (along, depths), is_seen = model.lattice.nodes.T, model.is_seen
    sides, floors = (np.r_[a[0], (a[1:] + a[:-1]) / 2, a[-1]] for a in model.lattice.axes)
    course = solved.course and solved.course.between(*spread.spread_m)
    places = course.points_at(along) if course else np.full((along.size, 2), np.nan)
    levels = spread.ground_at(along) - depths if len(spread.ground) else np.nan * depths
    for node, (column, row) in enumerate(np.ndindex(*model.lattice.shape)):
        x, down = sides[column + np.array([0, 1, 1, 0])], floors[row + np.array([0, 0, 1, 1])]
        values = {
            **dict(zip(_PLACE, (along[node], depths[node], levels[node], *places[node]))),
            "profile": spread.name,
            "velocity_m_s": model.velocity_m_s[node],
            "coverage_m": model.coverage_m[node],
            "rms_ms": 1000 * model.rms_s,
            "seen": is_seen[node],
        }
        yield Feature(polygon([np.column_stack([x, spread.ground_at(x) - down])]), values)


def _layers(solved: _Solved) -> Iterator[Feature]:
    spread = solved.model.spread
    for one in solved.branches:
        ground = spread.ground_at(np.array(one.shot_m)) if len(spread.ground) else np.nan
        columns = (
            one.velocity_m_s,
            1000 * one.intercept_s,
            one.top_m,
            ground - one.top_m,
            one.from_m,
        )
        for layer, row in enumerate(zip(*columns), start=1):
            values = spread.name, one.shot_m, one.side, layer, *row
            yield Feature(None, dict(zip(_LAYERS.fields, values)))


def _draw(job: Job, solved: Sequence[_Solved], frame: Frame, scale: ColourScale) -> str:
    folder, record = file_target(job, "FIGURE_FOLDER"), job.record()
    stage = job.stage(folder)
    for one, stem in zip(solved, file_stems(one.model.spread.name for one in solved)):
        job.progress(0.95)
        spread = one.model.spread
        course = one.course or Profile(spread.name, np.array([[0.0, 0.0], [1.0, 0.0]]))
        section = one.model.section(course.between(*spread.spread_m))
        content = SectionContent(section, project_overlays(Overlays(), section, 0), scale)
        setting = (
            setting_of(job, frame, course.vertices) if one.course else Setting("", 0.0, job.note)
        )
        page = partial(velocity_page, one.model, content, one.branches, setting)
        job.draw(stage, Drawing(folder / f"{stem}.png", page, record, (".pdf",)))
        page = partial(arrivals_page, one.model, job.note)
        job.draw(stage, Drawing(folder / f"{stem}_arrivals.png", page, record))
        write_section_layers(stage / stem, content, record)
    return str(folder)
