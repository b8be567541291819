"""The layers that the section is cut from, and the reading of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import QgsMapLayer

from ...algorithms.geophysics.mapping.defaults import default_levels
from ...algorithms.geophysics.mapping.grid import Grid
from ...algorithms.geophysics.mapping.round_numbers import round_up
from ...algorithms.geophysics.progress import Progress
from ...algorithms.geophysics.volumes.volume import Columns
from ...algorithms.gis.frames import Frame
from ...algorithms.gis.records import record_of
from ...algorithms.gis.volume_files import is_volume_file
from ...algorithms.toolbox.dock_reading import DockReading
from ...algorithms.toolbox.fitting_layers import fitting_layers, holds_earthquakes
from ...algorithms.toolbox.resistivity.cross_sections import CrossSections
from ...algorithms.toolbox.resistivity.inherited_settings import settings_of
from ...algorithms.toolbox.resistivity.section_sources import SectionSources
from ..dock import Dock
from ..layer_choice import (
    LayerChoice,
    has_fields,
    has_geometry,
    is_file_raster,
    made_by,
    project_layers,
)

_SLICE_CELLS = 140


@dataclass(frozen=True, eq=False)
class Slicer:
    """The volume under a coarse grid, with the elevations that are worth a look."""

    grid: Grid
    probe: Columns
    levels_masl: list[float]


def _is_volume(layer: QgsMapLayer) -> bool:
    return is_file_raster(layer) and layer.bandCount() > 1 and is_volume_file(layer.source())


def layer_choices(dock: Dock) -> dict[str, tuple[str, LayerChoice]]:
    """By the parameter of Cross-sections that each fills, with its label."""
    points, observed = has_geometry("Point"), has_fields("kind", "temperature_c", "grade")

    def is_drawn(layer: QgsMapLayer) -> bool:
        return has_geometry("Line")(layer) or has_geometry("Polygon")(layer)

    kinds: dict[str, tuple[str, Any, Any]] = {
        "INPUT": ("Models", has_fields("model"), None),
        "VOLUME": (
            "Volume",
            _is_volume,
            lambda layer: layer in fitting_layers("Volume", project_layers()),
        ),
        "CONTOUR_VOLUME": (
            "Contours from",
            _is_volume,
            lambda layer: layer in fitting_layers("Temperature model", project_layers()),
        ),
        "STRUCTURES": ("Structures", is_drawn, has_fields("kind", "dip_deg", "dip_side")),
        "OBSERVATIONS": (
            "Springs",
            points,
            lambda layer: observed(layer) and not holds_earthquakes(layer),
        ),
        "WELLS": (
            "Wells",
            lambda layer: points(layer) or is_drawn(layer),
            has_fields("md_m", "tvd_m", "data"),
        ),
        "EARTHQUAKES": ("Earthquakes", points, holds_earthquakes),
        "DEM": ("Elevation model", is_file_raster, lambda layer: False),
    }
    return {
        name: (label, LayerChoice(dock, name.lower(), accepts, prefers, dock.invalidate))
        for name, (label, accepts, prefers) in kinds.items()
    }


def section_job(layers: dict[str, QgsMapLayer | None]) -> DockReading:
    """What the stored maps were made with holds for the section too, so that the two agree."""
    maps = record_of(next(filter(made_by("resistivity_maps"), project_layers()), None))
    shared = settings_of([maps] if maps else [], ("COLOUR_RANGE", "VERTICAL", "SETTING"))
    return DockReading(CrossSections, layers, shared)


def read_sources(
    job: DockReading, frame: Frame | None, progress: Progress
) -> tuple[SectionSources, Slicer | None]:
    """`frame` serves where there are no models. All that is slow the first time is done here."""
    sources = SectionSources.of(job, frame)
    progress(0.5)
    volume = sources.volume
    if volume is None:
        return sources, None
    if sources.caps:
        sources.caps.at(sources.caps.sites.places)
    west, south, east, north = bounds = volume.footprint.bounds
    grid = Grid.covering(
        bounds, round_up(max(east - west, north - south) / _SLICE_CELLS, range(1, 10))
    )
    progress(0.8)
    probe = volume.under(grid.centres())
    probe.values(0.0)
    return sources, Slicer(grid, probe, default_levels(volume))
