"""Writes a volume as an algorithm's output, styled on one level."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from qgis.core import QgsRasterLayer

from ...figures.colours import ColourScale
from ...figures.page import level_label
from ...geophysics.volumes.gridded import GriddedVolume
from ...gis.frames import Frame, to_wkt
from ...gis.records import raster_tags
from ...gis.results import Result, save_style
from ...gis.styles.rasters import follow_elevation_slider, style_classes
from ...gis.volume_files import write_volume
from ..job import Job
from ..outputs import group_name
from ..resistivity.volume_settings import scale_of

__all__ = ["write_volume_file", "write_volume_output"]

_SHOWN_DEPTH_M = 750.0


def write_volume_output(
    job: Job, target: Path, volume: GriddedVolume, frame: Frame, load: bool
) -> None:
    level = write_volume_file(job, job.stage(target.parent) / target.name, volume, frame)
    if load:
        name = f"{volume.quantity.name} volume, at {level_label(round(level), False)}"
        job.results.append(Result(str(target), name, group_name(job, "Volumes")))


def write_volume_file(
    job: Job,
    path: Path,
    volume: GriddedVolume,
    frame: Frame,
    tags: Mapping[str, str] | None = None,
    colours: ColourScale | None = None,
) -> float:
    """It opens on a level that wells reach, which is returned, and follows the elevation slider."""
    heights, reaches = volume.depths()
    wanted = np.median(heights) - min(_SHOWN_DEPTH_M, float(np.median(reaches)) / 2)
    shown = int(np.argmin(np.abs(volume.levels_masl - wanted)))
    scale = colours or scale_of(job, volume)

    def style(layer: QgsRasterLayer) -> None:
        style_classes(layer, scale, shown + 1)
        follow_elevation_slider(layer, volume.levels_masl.tolist())

    write_volume(path, volume, to_wkt(frame.crs), {**raster_tags(job.record()), **(tags or {})})
    save_style(str(path), style, job.record())
    return float(volume.levels_masl[shown])
