"""The layers that the section is cut from, and the reading of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import QgsFeatureRequest, QgsMapLayer

from ...algorithms.geophysics.mapping.defaults import default_levels
from ...algorithms.geophysics.mapping.grid import Grid
from ...algorithms.geophysics.mapping.round_numbers import round_up
from ...algorithms.geophysics.mapping.volume import Probe
from ...algorithms.geophysics.progress import Progress
from ...algorithms.gis.frames import Frame
from ...algorithms.gis.records import record_of
from ...algorithms.toolbox.detached_job import DetachedJob
from ...algorithms.toolbox.resistivity.cross_sections import CrossSections
from ...algorithms.toolbox.resistivity.section_sources import SectionSources
from ..dock import Dock
from ..layer_choice import (
    LayerChoice,
    field_names,
    has_fields,
    has_geometry,
    is_file_raster,
    made_by,
    project_layers,
)

# What the stored maps were made with holds for the section too, so that the two agree.
_SHARED = ("COLOUR_RANGE", "BLANKING_DISTANCE", "VERTICAL", "CAP_THRESHOLD", "DEEPEST_CAP")
_SLICE_CELLS = 140


@dataclass(frozen=True, eq=False)
class Slicer:
    """The volume under a coarse grid, with the elevations that are worth a look."""

    grid: Grid
    probe: Probe
    levels_masl: list[float]


def _holds_earthquakes(layer: QgsMapLayer) -> bool:
    first = (
        next(layer.getFeatures(QgsFeatureRequest().setLimit(1)), None)
        if "kind" in field_names(layer)
        else None
    )
    return first is not None and first["kind"] == "earthquake"


def layer_choices(dock: Dock) -> dict[str, tuple[str, LayerChoice]]:
    """By the parameter of Cross-sections that each fills, with its label."""
    points, observed = has_geometry("Point"), has_fields("kind", "temperature_c", "grade")

    def is_drawn(layer: QgsMapLayer) -> bool:
        return has_geometry("Line")(layer) or has_geometry("Polygon")(layer)

    kinds: dict[str, tuple[str, Any, Any]] = {
        "INPUT": ("Models", has_fields("model"), None),
        "STRUCTURES": ("Structures", is_drawn, has_fields("kind", "dip_deg", "dip_side")),
        "OBSERVATIONS": (
            "Springs",
            points,
            lambda layer: observed(layer) and not _holds_earthquakes(layer),
        ),
        "WELLS": (
            "Wells",
            lambda layer: points(layer) or is_drawn(layer),
            has_fields("md_m", "tvd_m", "data"),
        ),
        "EARTHQUAKES": ("Earthquakes", points, _holds_earthquakes),
        "DEM": ("Elevation model", is_file_raster, lambda layer: False),
    }
    return {
        name: (label, LayerChoice(dock, name.lower(), accepts, prefers, dock.invalidate))
        for name, (label, accepts, prefers) in kinds.items()
    }


def section_job(layers: dict[str, QgsMapLayer | None]) -> DetachedJob:
    maps = next(filter(made_by("resistivity_maps"), project_layers()), None)
    stored = (record_of(maps) or {}).get("parameters", {})
    return DetachedJob(
        CrossSections, layers, {name: stored[name] for name in _SHARED if name in stored}
    )


def read_sources(
    job: DetachedJob, frame: Frame | None, progress: Progress
) -> tuple[SectionSources, Slicer | None]:
    """`frame` serves where there are no models. All that is slow the first time is done here."""
    sources = SectionSources.of(job, frame)
    progress(0.5)
    volume = sources.volume
    if volume is None or sources.caps is None:
        return sources, None
    sources.caps.at(volume.places)
    west, south, east, north = bounds = volume.footprint.bounds
    grid = Grid.covering(
        bounds, round_up(max(east - west, north - south) / _SLICE_CELLS, range(1, 10))
    )
    progress(0.8)
    probe = volume.under(grid.centres())
    probe.resistivity(0.0)
    return sources, Slicer(grid, probe, default_levels(volume))
