from __future__ import annotations

from pathlib import Path

import numpy as np
from qgis.core import QgsProcessingOutputRasterLayer, QgsProcessingOutputString

from ...figures.colours import CONFIDENCE_SCALE, FAVOURABILITY_SCALE
from ...figures.map_overlays import draw_overlays, draw_targets
from ...figures.maps import MapFigure
from ...figures.page import drawing
from ...geophysics.arrays import Flags, Floats
from ...geophysics.errors import InputError
from ...geophysics.mapping.footprint import contains
from ...geophysics.mapping.grid import Grid
from ...geophysics.mapping.round_numbers import round_up
from ...geophysics.resource.hot_ground import NO_SIGN
from ...geophysics.targets.aims import Aims
from ...geophysics.targets.appraisal import Target, appraise, missing_factors
from ...geophysics.targets.fluids import clear_of_acid, fluid_warnings
from ...geophysics.targets.ranking import Assessment, best_places
from ...geophysics.targets.rules import FACTORS, KINDS
from ...geophysics.volumes.ground import ground_from
from ...geophysics.wording import counted
from ...gis import compat
from ...gis.styles.targets import style_targets
from ...gis.vectors import Feature, Schema, point
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..extents import polygons_of
from ..job import Job
from ..map_layers import MapFiles, MapSheet
from ..outputs import raster_target, setting_of, write_layer
from ..resistivity.cap_settings import cap_parameters
from ..resistivity.volume_settings import interpolation_parameters
from .evidence_inputs import Knowledge
from .evidence_settings import evidence_parameters, rule_parameters

TARGETS = Schema(
    "Point",
    {
        "name": str,
        "rank": int,
        **dict.fromkeys(("favourability", "confidence", *FACTORS, "elevation_m", "depth_m"), float),
        **dict.fromkeys(("depth_basis", "evidence", "warnings"), str),
        "rank_best": int,
        "rank_worst": int,
        **dict.fromkeys(("rank_kept", "longitude", "latitude"), float),
        **{kind.field: float for key, kind in KINDS.items() if key != "model"},
        "purpose": str,
        **dict.fromkeys(("temperature_c", "temperature_low_c", "temperature_high_c"), float),
    },
)
_CELLS_ACROSS, _MOST_CELLS = 250, 1_000_000


def exclusion_parameters() -> list[p.Definition]:
    excluded, steep = (
        "Such as lakes and protected land.",
        "No target lies on steeper ground. It needs a DEM.",
    )
    return [
        p.features("EXCLUSIONS", "Where no target may lie", excluded, [compat.POLYGONS], True),
        p.number("MOST_SLOPE", "Steepest ground (°)", steep, 20.0, 0, 90),
    ]


class RankTargets(Algorithm):
    """Ranks places to drill by whatever evidence you have. Every layer is optional.

    Each kind of evidence becomes a score from 0 to 1, by a rule that you can change. The scores
    make three factors: heat, permeability and a cap. A place is favourable only where all three
    are, so plenty of one does not make up for the lack of another. Where nothing is known a factor
    is neutral, and a second raster, of confidence, is low.

    With a temperature model, that stands for all the evidence of heat which it has taken in. The
    first target then proves the upflow, the next lie where even the small case is hot, and the last
    tests the margin. Each has its temperature, with a range. None lies beside an acid vent, and
    there are fewer targets rather than a cold one.

    Each target has its evidence in numbers and in words, a suggested depth, the range of its rank
    when the weights vary, and warnings. Read those first. The result is a ranking, and never a
    probability: the first target may still be a poor one.
    """

    ID, TITLE, GROUP = "rank_targets", "Rank targets", groups.TARGETS

    def declare(self) -> list[p.Definition]:
        self.addOutput(QgsProcessingOutputRasterLayer("CONFIDENCE", "Confidence"))
        self.addOutput(QgsProcessingOutputString("MISSING", "Factors with no evidence"))
        return [
            p.choice(
                "PRESET",
                "Kind of field",
                "A low-temperature field needs no cap, and its targets are single fractures.",
                ["High-temperature", "Low-temperature", "As the geological setting implies"],
                default=2,
            ),
            *evidence_parameters(),
            p.features(
                "AREA",
                "Area",
                "The ground to rank. If empty, that of the models, or else of the other evidence.",
                [compat.POLYGONS],
                True,
            ),
            *exclusion_parameters(),
            p.dem("For the limit on slope, and the targets' elevations."),
            p.count("COUNT", "Number of targets", "There may be fewer.", 5, 1, 50),
            p.number(
                "SPACING",
                "Least distance between targets (m)",
                "If empty, 1500 in a high-temperature field and 150 in a low-temperature one, or "
                "the spacing of the soundings if that is more.",
            ),
            p.figures("With the targets and the geology on them."),
            *p.advanced(
                *rule_parameters(),
                *cap_parameters(),
                *interpolation_parameters(),
                p.number("CELL_SIZE", "Cell size (m)", "If empty, some 250 cells across the area."),
            ),
            p.layer_output("OUTPUT", "Targets", "A point a target, the best first.", compat.POINTS),
            p.raster_output(
                "FAVOURABILITY",
                "Favourability",
                "From 0 to 1. The raster of confidence goes beside it.",
                True,
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        if not job.given("FAVOURABILITY"):
            job.parameters = {**job.parameters, "FAVOURABILITY": "TEMPORARY_OUTPUT"}
        path, load = raster_target(job, "FAVOURABILITY")
        known = Knowledge.of(job)
        west, south, east, north = known.area.bounds
        cell = job.number("CELL_SIZE", 0) or round_up(
            max(east - west, north - south) / _CELLS_ACROSS, (1, 2, 2.5, 5)
        )
        grid = Grid.covering(known.area.bounds, cell, _MOST_CELLS)
        inside = contains(known.area, grid.centres())
        if not inside.any():
            raise InputError("The area is smaller than a cell. Make CELL_SIZE smaller.")
        points = grid.centres()[inside]
        job.progress(0.2)
        aims = known.aims(points)
        assessment, allowed = known.assess(points, aims), _allowed(job, known, points, cell)
        if not allowed.any():
            raise InputError(
                "All of the area is in EXCLUSIONS, or steeper than MOST_SLOPE. "
                "Exclude less, or allow steeper ground."
            )
        spacing = job.number("SPACING", 0) or known.usual_spacing_m
        job.chosen.update(CELL_SIZE=cell, SPACING=spacing, MISSING=assessment.missing)
        count, turns = job.count("COUNT"), np.zeros(())
        if aims:
            is_safe = clear_of_acid(known.fluids, known.overlays.springs, points)
            rows, turns = aims.choose(assessment, allowed & is_safe, count, spacing)
        else:
            rows = best_places(assessment, points, allowed, count, spacing)
        wells = known.overlays.wells, known.heats
        targets = appraise(assessment, points, rows, *wells, known.volume, known.caps, turns)
        targets = list(map(aims.applied, targets, rows, turns)) if aims else targets
        for target in targets:
            target.warnings.extend(fluid_warnings(known.fluids, target.place))
        _report(job, assessment, targets, aims)
        maps = np.full((2, inside.size), np.nan)
        maps[:, inside] = (
            np.where(allowed, assessment.favourability(), np.nan),
            assessment.confidence(),
        )
        lead = missing_factors(assessment)
        sheets = (
            MapSheet(
                path.stem,
                "Favourability",
                maps[0].reshape(grid.shape),
                FAVOURABILITY_SCALE,
                footnote=(
                    f"{lead} A ranking, not a probability. Where nothing is known it is 0.5; "
                    "excluded ground is blank."
                ),
            ),
            MapSheet(
                f"{path.stem}_confidence",
                "Confidence",
                maps[1].reshape(grid.shape),
                CONFIDENCE_SCALE,
                footnote=f"{lead} How much evidence there is, whether it is good or bad.",
            ),
        )
        stage = job.stage(path.parent)
        files = MapFiles(job, grid, known.frame.crs, stage, path.parent, job.record())
        results = [
            *files.write(sheets[0], "Favourability", True, path.name),
            *files.write(sheets[1], "Favourability", False),
        ]
        for sheet in sheets if job.switch("FIGURES") else ():
            _draw(job, known, grid, sheet, targets, stage / f"{sheet.stem}.png")
            job.figures.append(path.with_name(f"{sheet.stem}.png"))
        output = write_layer(
            job,
            "OUTPUT",
            TARGETS,
            known.frame.crs,
            _features(job, known, targets),
            style_targets,
            "Targets",
        )
        if load:
            job.results += results
        return {
            "OUTPUT": output,
            "FAVOURABILITY": str(path),
            "CONFIDENCE": results[-1].source,
            "MISSING": ",".join(assessment.missing),
        }


def _allowed(job: Job, known: Knowledge, points: Floats, cell_m: float) -> Flags:
    """Ground whose slope is unknown is allowed."""
    allowed = np.ones(len(points), dtype=bool)
    if (
        job.given("EXCLUSIONS")
        and not (excluded := polygons_of(job, "EXCLUSIONS", known.frame)).is_empty
    ):
        allowed &= ~contains(excluded, points)
    if terrain := job.sampler("DEM", known.frame):
        step = min(cell_m, 100.0)  # about the width of a pad
        rises = (terrain(points + arm) - terrain(points - arm) for arm in step / 2 * np.eye(2))
        allowed &= ~(np.degrees(np.arctan(np.hypot(*rises) / step)) > job.number("MOST_SLOPE"))
    return allowed


def _report(job: Job, assessment: Assessment, targets: list[Target], aims: Aims | None) -> None:
    if lead := missing_factors(assessment):
        job.warn(lead)
    if aims and not aims.prospect.cutoff:
        job.warn(f"{NO_SIGN} So there is no target.")
    elif aims and not targets:
        job.warn("No allowed place is surely hot enough, so there is no target.")
    elif aims and len(targets) < job.count("COUNT"):
        job.warn(
            f"There is room for {counted(len(targets), 'target')}: no other allowed place is "
            "surely hot enough."
        )
    elif not targets:
        job.warn("No allowed place has any evidence in its favour, so there is no target.")
    for target in targets:
        if aims:
            job.info(
                f"Target {target.rank}: {target.purpose}, with {target.temperature_c:.0f} °C at "
                f"{target.depth_m:,.0f} m."
            )
        job.info(
            f"Target {target.rank}, favourability {target.favourability:.2f}, confidence "
            f"{target.confidence:.2f}. {target.evidence}"
        )
        for warning in target.warnings:
            job.warn(f"Target {target.rank}: {warning}")


def _features(job: Job, known: Knowledge, targets: list[Target]) -> list[Feature]:
    places = np.reshape([target.place for target in targets], (-1, 2))
    ground = ground_from(job.sampler("DEM", known.frame), known.volume)(places)
    return [
        Feature(
            point(*target.place),
            {
                **vars(target),
                **target.scores,
                **{KINDS[key].field: value for key, value in target.values.items()},
                "name": f"Target {target.rank}",
                "elevation_m": height,
                **dict(zip(("longitude", "latitude"), known.frame.degrees(target.place[None])[0])),
                "purpose": target.purpose or None,
                "warnings": " ".join(target.warnings) or None,
                "rank_best": target.rank_range[0],
                "rank_worst": target.rank_range[1],
            },
        )
        for target, height in zip(targets, ground)
    ]


def _draw(
    job: Job, known: Knowledge, grid: Grid, sheet: MapSheet, targets: list[Target], path: Path
) -> None:
    with drawing():
        figure = MapFigure(
            grid.bounds,
            sheet.title,
            setting_of(job, known.frame, np.reshape(grid.bounds, (2, 2))),
            6,
        )
        figure.raster(grid, sheet.values, sheet.scale)
        draw_targets(figure, targets)
        draw_overlays(figure, known.overlays)
        figure.finish(sheet.footnote.strip()).save(path, record=job.record())
