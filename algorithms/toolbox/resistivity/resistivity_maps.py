from __future__ import annotations

import numpy as np
from qgis.core import QgsRasterLayer
from scipy.spatial import cKDTree

from ...figures.annotations import HATCH_LABEL
from ...figures.colours import linear_scale
from ...figures.contours import outlines, resistivity_contours
from ...figures.page import level_label
from ...formats.file_names import file_stems
from ...geophysics.arrays import Floats
from ...geophysics.mapping.defaults import default_levels, map_grid
from ...geophysics.mapping.footprint import contains
from ...geophysics.mapping.grid import Grid
from ...geophysics.volumes.quantities import RESISTIVITY
from ...geophysics.volumes.volume import Volume
from ...gis.styles.rasters import follow_elevation_slider, style_classes
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..job import Job
from ..map_layers import MapSheet
from ..outputs import raster_target, write_raster_file
from .cap_settings import cap_parameters, cap_rule, cap_surfaces
from .map_sheets import SheetWriter, figure_parameters
from .volume_input import second_volume, volume_in
from .volume_settings import (
    contour_parameter,
    ground_parameter,
    scale_of,
    volume_parameters,
)

_DRILLED_M = 2500.0


def footnote_of(volume: Volume, contoured: Volume | None = None) -> str:
    what = f"of {contoured.quantity.name.lower()}, " if contoured else ""
    unit = (contoured or volume).quantity.unit
    return f"{volume.source}; blank where nothing is known. Contours {what}in {unit}."


def level_parameter() -> p.Definition:
    return p.words(
        "ELEVATIONS",
        "Levels (m)",
        "Elevations such as 100, 0, -500, or depths if the vertical scale is depth. If empty, "
        "even steps through the depths that wells reach.",
    )


class ResistivityMaps(Algorithm):
    """Makes iso-resistivity maps: the resistivity at chosen elevations or depths.

    The logarithm of resistivity is interpolated between the sites by natural neighbours, which
    honours every site and cannot overshoot. A map is blank above the ground, below the depth of
    investigation, and far from any site. It has labelled contours, and hatching where high
    resistivity lies below low, as in the core under a cap.

    The result is one GeoTIFF in Ωm with a band for each level. Beside it goes a styled file for
    each level, and those are what is loaded: tick one at a time in the legend. A last raster
    gives the distance to the nearest site, to show where the maps are guesses.

    A volume may stand in for the models, and may hold temperature, density or velocity too. A
    second volume gives the contours, such as isotherms over resistivity.
    """

    ID, TITLE, GROUP = "resistivity_maps", "Resistivity maps", groups.RESISTIVITY

    def declare(self) -> list[p.Definition]:
        return [
            p.models(optional=True),
            p.volume(),
            contour_parameter(),
            level_parameter(),
            *volume_parameters(),
            *cap_parameters(),
            ground_parameter(),
            *figure_parameters(),
            p.raster_output("OUTPUT", "Resistivity maps", "A GeoTIFF with a band a level."),
        ]

    def compute(self, job: Job) -> Outputs:
        target, load = raster_target(job)
        volume, frame = volume_in(job)
        scale, rule, quantity = scale_of(job, volume), cap_rule(job), volume.quantity
        second = second_volume(job, frame, volume.by_depth)
        levels = [-abs(level) if volume.by_depth else level for level in job.numbers("ELEVATIONS")]
        levels = levels or default_levels(volume)
        grid = map_grid(volume, job.number("CELL_SIZE", 0))
        maps = volume.slices(grid, levels, job.stretch(0, 0.25))
        contoured = (
            (second.slices(grid, levels), scale_of(job, second, False)) if second else (maps, scale)
        )
        cores: list[list[list[Floats]]] = [[]] * len(levels)
        if quantity == RESISTIVITY:
            cap, deep_top = cap_surfaces(job, volume).on(grid, job.stretch(0.25, 0.4))
            cores = [
                outlines(
                    grid, cap.over_core(level, own.ravel(), rule, deep_top).reshape(grid.shape)
                )
                for level, own in zip(levels, maps)
            ]
        labels = [level_label(level, volume.by_depth) for level in levels]
        if blank := [label for label, values in zip(labels, maps) if np.isnan(values).all()]:
            job.warn(
                f"Nothing is known at {', '.join(blank)}: it is above the ground or below the "
                "data's reach."
            )
        record = job.record(
            ELEVATIONS=levels,
            COLOUR_RANGE=[scale.edges[0], scale.edges[-1]],
            CELL_SIZE=grid.cell_width_m,
        )

        def style(layer: QgsRasterLayer) -> None:
            style_classes(layer, scale)
            if not volume.by_depth:
                follow_elevation_slider(layer, levels)

        results, shown = (
            [],
            _most_telling(
                maps, np.median(volume.depths()[0]) - np.array(levels), quantity.is_logarithmic
            ),
        )
        group = (
            "Resistivity maps" if quantity == RESISTIVITY else f"Maps of {quantity.name.lower()}"
        )
        stage = job.stage(target.parent)
        write_raster_file(
            stage / target.name,
            grid,
            frame.crs,
            list(zip(labels, maps)),
            quantity.unit.replace("Ωm", "ohm m"),
            style,
            record,
        )
        writer = SheetWriter(job, volume, frame, grid, stage, target.parent, record)
        for index, (stem, values) in enumerate(zip(file_stems(map(_compact, labels)), maps)):
            job.progress(0.45 + 0.55 * index / len(maps))
            sheet = MapSheet(
                f"{target.stem}_{stem}",
                f"{quantity.name} at {labels[index]}",
                values,
                scale,
                resistivity_contours(grid, contoured[0][index], contoured[1]),
                cores[index],
                HATCH_LABEL,
                True,
                footnote_of(volume, second),
            )
            results += writer.write(sheet, group, index == shown)
        if volume.models:
            results += writer.write(_distance_sheet(target.stem, volume, grid), group, False, False)
        if load:
            job.results += results
        return {"OUTPUT": str(target)}


def _compact(label: str) -> str:
    return (
        label.replace(" m", "m").replace("a.s.l.", "asl").replace("b.s.l.", "bsl").replace(".", "p")
    )


def _most_telling(maps: Floats, depths_m: Floats, is_logarithmic: bool) -> int:
    """The level to show first: much contrast over much ground, and best within a drill's reach."""
    known = [values[np.isfinite(values)] for values in (np.log(maps) if is_logarithmic else maps)]
    telling = np.array([values.std() * values.size if values.size else -1 for values in known])
    return int(np.argmax(np.where(depths_m > _DRILLED_M, 1e-3, 1) * telling))


def _distance_sheet(stem: str, volume: Volume, grid: Grid) -> MapSheet:
    centres = grid.centres()
    distance = np.where(
        contains(volume.footprint, centres), cKDTree(volume.places).query(centres)[0], np.nan
    )
    scale = linear_scale(distance, "Distance", "m", "Greys")
    return MapSheet(
        f"{stem}_distance_to_data",
        "Distance to the nearest site",
        distance.reshape(grid.shape),
        scale,
    )
