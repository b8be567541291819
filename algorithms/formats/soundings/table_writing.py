"""Writes central-loop TEM and VES soundings as plain tables."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ...geophysics.soundings.station import Station
from ...geophysics.soundings.tem import TemSounding
from ...geophysics.soundings.ves import VesSounding
from ..tables.writing import write_csv

__all__ = ["write_tem_table", "write_ves_table"]


_PLACE = ("station", "x", "y", "elevation")


def _place(station: Station) -> tuple[object, ...]:
    return station.name, station.easting_m, station.northing_m, station.elevation_masl


def write_tem_table(path: Path, stations: Sequence[Station], title: str = "") -> None:
    rows = (
        (
            *_place(station),
            *gate,
            channel.loop.side_x_m,
            wave.ramp_s,
            wave.frequency_hz,
            wave.turn_on_s,
        )
        for station in stations
        if isinstance(station.sounding, TemSounding)
        for channel in station.sounding.channels
        for wave in [channel.waveform]
        for gate in zip(channel.time_s, channel.voltage, channel.error)
    )
    headings = (
        *_PLACE,
        "time_s",
        "voltage",
        "error",
        "loop_side_m",
        "ramp_s",
        "frequency_hz",
        "turn_on_s",
    )
    write_csv(path, headings, rows, title)


def write_ves_table(path: Path, stations: Sequence[Station], title: str = "") -> None:
    rows = (
        (*_place(station), *reading)
        for station in stations
        if isinstance(ves := station.sounding, VesSounding)
        for reading in zip(ves.ab2_m, ves.mn2_m, ves.rho_a_ohmm, ves.error_ohmm)
    )
    write_csv(path, (*_PLACE, "ab2", "mn2", "rho_a", "error"), rows, title)
