"""Reads the earthquakes of QuakeML, each at its preferred origin and magnitude."""

from __future__ import annotations

import math
import re
from collections import Counter

import numpy as np

from ...geophysics.clock import seconds_at
from ...geophysics.dummies import without_dummies
from ..errors import FormatError, quoted
from ..positions import checked_coordinates
from ..source import Source
from ..tables.cells import parse_date
from ..xml_text import Element, elements_of, has_element
from .depths import possible_depths, possible_magnitudes
from .event_types import earthquakes_among
from .record import Catalogue

__all__ = ["is_quakeml", "read_quakeml"]


def is_quakeml(source: Source) -> bool:
    is_described = has_element(source, "event") and "quakeml.org" in source.opening
    return has_element(source, "quakeml") or is_described


def _preferred(event: Element, name: str) -> Element:
    """Where none is preferred, the first that was not rejected."""
    wanted = event.child(f"preferred{name}ID").text
    return min(
        event.each(name) or [event.child(name)],
        key=lambda one: (
            not wanted or one.attribute("publicID") != wanted,
            one.child("evaluationStatus").text == "rejected",
        ),
    )


def _row(event: Element) -> tuple[float, ...]:
    origin = _preferred(event, "origin")
    time = origin.child("time", "value")
    try:
        moment = parse_date(time.text)
    except ValueError as error:
        raise event.source.error(time.line, f"{quoted(time.text)} {error}") from None
    values = (origin.child(name, "value").number() for name in ("longitude", "latitude", "depth"))
    size = _preferred(event, "magnitude").child("mag", "value").number()
    return (seconds_at(moment) if moment else math.nan, *values, size)


def _type(event: Element) -> str:
    is_rejected = _preferred(event, "origin").child("evaluationStatus").text == "rejected"
    return "rejected" if is_rejected else event.child("type").text


def _names(identities: list[str]) -> list[str]:
    """The last part of each publicID that has a digit; or all of it, where that is not its own."""

    def short(identity: str) -> str:
        if stated := re.search(r"(?:eventid|evid)=([^&#]+)", identity, re.I):
            return stated[1]
        parts = re.split(r"[/=]", identity.rstrip("/"))
        numbered = [part for part in parts[1:] if any(map(str.isdecimal, part))]
        return re.sub(r"\.(quakeml|xml)$", "", (numbered or parts)[-1])

    owners = Counter(map(short, set(identities)))
    return [short(one) if owners[short(one)] == 1 else one for one in identities]


def read_quakeml(source: Source) -> list[Catalogue]:
    identities, types, rows = [], [], []
    try:
        for event in elements_of(source, "event", "quakeml.org/xmlns/"):
            source.progress(event.start / len(event.document))
            try:
                rows.append(_row(event))
            except FormatError as error:
                source.faults.append(str(error))
                continue
            identities.append(event.attribute("publicID"))
            types.append(_type(event))
    except FormatError as error:  # the events before it are whole
        source.faults.append(str(error))
    names = _names(identities)
    kept = earthquakes_among(source, names, types)
    if not kept.any():
        if not source.faults:
            raise source.error(None, f"the QuakeML holds no {'earthquake' if rows else 'event'}")
        return []
    values = np.array(rows)[kept]
    depth, dummies = without_dummies(values[:, 3])
    for dummy in dummies:
        source.warn(None, f"a depth of {dummy:g} is taken as no value")
    return [
        Catalogue(
            [name for name, is_kept in zip(names, kept) if is_kept],
            values[:, 0],
            checked_coordinates(source, values[:, [1, 2, 4]], True)[:, :2],
            possible_depths(source, depth),
            possible_magnitudes(source, values[:, 4]),
        )
    ]
