"""Where profiles run: the vertices of lines, or a table of points along them."""

from __future__ import annotations

from ...geophysics.arrays import members
from ..positions import (
    LINE,
    PLACE_COLUMNS,
    Place,
    has_coordinates,
    lines_in,
    names_in,
    places_in,
)
from ..source import Source
from ..tables.columns import Column
from ..tables.finding import read_tables

__all__ = ["read_tracks"]


_PART = Column("geometry_part", "geometrypart", is_text=True)


def read_tracks(source: Source) -> dict[str, list[Place]]:
    """By the name of each line. Points that name no line are one track, called "" if in a table."""
    tracks: dict[str, list[Place]] = {}
    for table in read_tables(source, (*PLACE_COLUMNS, LINE, _PART), has_coordinates):
        places, parts = places_in(table), table.texts(_PART)
        # A vertex's name is its line's. A point's name is its own, unless it comes again.
        own = names_in(table)
        names = lines_in(table) if LINE in table or len(set(own)) > len(own) / 2 else own
        is_of_lines = _PART in table and len(set(parts)) < len(parts)
        for key, rows in members(parts if is_of_lines else names).items():
            name = names[rows[0]] or (f"line {key}" if is_of_lines else "")
            tracks.setdefault(name, []).extend(places[row] for row in rows)
    if not tracks:
        raise source.error(
            None, "it has no lines, and no points with x and y or longitude and latitude"
        )
    return tracks
