"""A section as layers in distance and elevation, for a print layout."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...figures.section_drawing import SectionContent
from ...geophysics.arrays import Floats
from ...gis.records import Record
from ...gis.styles.rasters import style_classes
from ...gis.styles.sections import style_curves, style_section_lines, style_section_points
from ...gis.vectors import Feature, Schema, line, point
from ..outputs import write_raster_file, write_table_file

_PANELS = ("", "_shallow")  # the endings of their files, from the deepest up
_LINES = Schema("LineString", {"kind": str, "name": str, "value": float})
_POINTS = Schema("Point", {"kind": str, "name": str, "offset_m": float})


def section_files(stem: Path, content: SectionContent) -> list[Path]:
    """Those that `write_section_layers` makes."""
    endings = _PANELS[: len(content.section.panels)] if content.scale else ()
    rasters = (f"{ending}.{kind}" for ending in endings for kind in ("tif", "qml"))
    return [Path(f"{stem}{end}") for end in (".gpkg", *rasters)]


def write_section_layers(stem: Path, content: SectionContent, record: Record) -> None:
    """They have no coordinate system: x is distance and y is elevation, in metres."""
    plain, section, scale = QgsCoordinateReferenceSystem(), content.section, content.scale
    if scale:
        for panel, ending in zip(section.panels[::-1], _PANELS):
            write_raster_file(
                Path(f"{stem}{ending}.tif"),
                panel.grid,
                plain,
                [(scale.quantity, section.known(panel))],
                scale.unit.replace("Ωm", "ohm m"),
                lambda layer: style_classes(layer, scale),
                record,
            )
    package = Path(f"{stem}.gpkg")
    write_table_file(package, "lines", _LINES, plain, _lines(content), style_section_lines, record)
    write_table_file(
        package, "points", _POINTS, plain, _points(content), style_section_points, record
    )
    if content.curves:
        curves = (
            feature
            for curve in content.curves
            for feature in _stretches(
                np.column_stack([section.distance_m, curve.values]), "Curve", curve.title
            )
        )
        write_table_file(package, "curves", _LINES, plain, curves, style_curves, record)


def _lines(content: SectionContent) -> Iterator[Feature]:
    """`value` is a contour's resistivity, or a structure's apparent dip."""
    section, overlays = content.section, content.overlays
    kinds = ("Ground", "Depth of investigation", "Top of cap", "Base of cap")
    for kind, elevation in zip(
        kinds, (section.ground_masl, section.floor_masl, *content.cap_lines)
    ):
        yield from _stretches(np.column_stack([section.distance_m, elevation]), kind)
    for contour in content.contours(section.panels[-1]):
        yield from _stretches(contour.vertices, "Contour", f"{contour.level:g}", contour.level)
    for cut in overlays.cuts:
        yield from _stretches(
            cut.ends, cut.structure.kind.capitalize(), cut.structure.name, cut.apparent_dip_deg
        )
    for swarm, *ends in overlays.swarms:
        yield from _stretches(
            np.column_stack([ends, [section.panels[0].grid.north_m] * 2]),
            "Fissure swarm",
            swarm.name,
        )
    for projected in overlays.wells:
        yield from _stretches(projected.path, "Well", projected.well.name)
        for interval in projected.well.intervals:
            if interval.bottom_md_m > interval.top_md_m:
                yield from _stretches(
                    projected.stretch(interval.top_md_m, interval.bottom_md_m),
                    "Interval",
                    interval.label,
                )


def _stretches(
    vertices: Floats, kind: str, name: str | None = None, value: float | None = None
) -> Iterator[Feature]:
    """A line for each run of known vertices."""
    for stretch in np.ma.clump_unmasked(np.ma.masked_invalid(vertices.sum(axis=1))):
        if len(vertices[stretch]) > 1:
            yield Feature(line(vertices[stretch]), {"kind": kind, "name": name, "value": value})


def _points(content: SectionContent) -> Iterator[Feature]:
    overlays = content.overlays
    rows = [
        ("Site", s.model.name, s.offset_m, s.distance_m, s.ground_masl)
        for s in content.section.sites
    ]
    for kind, points in (("Spring", overlays.springs), ("Earthquake", overlays.earthquakes)):
        rows += [
            (kind, o.observation.label, o.offset_m, o.distance_m, o.elevation_masl) for o in points
        ]
    for projected in overlays.wells:
        marks = [
            ("Temperature", f"{value:.0f} °C", md)
            for md, value in projected.well.temperature_marks()
        ]
        marks += [
            ("Marker", i.label, i.top_md_m)
            for i in projected.well.intervals
            if i.top_md_m == i.bottom_md_m
        ]
        for kind, name, md in marks:
            distance, elevation = projected.at(np.array([md]))[0]
            if np.isfinite(distance):
                rows.append((kind, name, projected.offset_m, distance, elevation))
    for kind, name, offset, distance, elevation in rows:
        yield Feature(point(distance, elevation), {"kind": kind, "name": name, "offset_m": offset})
