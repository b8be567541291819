"""Reads the events of QuakeML, each at its preferred origin and magnitude."""

from __future__ import annotations

import math

import numpy as np

from ...geophysics.clock import seconds_at
from ..errors import FormatError, quoted
from ..source import Source
from ..tables.cells import parse_date
from ..xml_text import Element, document_of
from .record import Catalogue


def is_quakeml(source: Source) -> bool:
    return source.opening.lstrip().startswith("<") and "quakeml" in source.opening.lower()


def _preferred(event: Element, name: str) -> Element:
    wanted = event.first(f"preferred{name}ID").text
    return next(
        (one for one in event.all(name) if one.attribute("publicID") == wanted), event.first(name)
    )


def _row(event: Element) -> tuple[float, ...]:
    origin = _preferred(event, "origin")
    time = origin.first("time").first("value")
    try:
        moment = parse_date(time.text)
    except ValueError as error:
        raise event.source.error(time.line, f"{quoted(time.text)} {error}") from None
    values = (
        origin.first(name).first("value").number() for name in ("longitude", "latitude", "depth")
    )
    size = _preferred(event, "magnitude").first("mag").first("value").number()
    return (seconds_at(moment) if moment else math.nan, *values, size)


def read_quakeml(source: Source) -> list[Catalogue]:
    names, rows = [], []
    for event in document_of(source).all("event"):
        try:
            rows.append(_row(event))
        except FormatError as error:
            source.faults.append(str(error))
            continue
        names.append(event.attribute("publicID").rpartition("/")[2].rpartition("=")[2])
    if not rows and not source.faults:
        raise source.error(None, "the QuakeML holds no event")
    values = np.reshape(rows, (-1, 5))
    return (
        [Catalogue(names, values[:, 0], values[:, 1:3], values[:, 3], values[:, 4])] if rows else []
    )
