"""Text dumps of GEM GSM-19 magnetometers, as a rover or as a base."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from ...geophysics.arrays import Floats
from ..errors import FormatError, quoted
from ..positions import checked_coordinates
from ..source import Source
from ..tables.times import date_in_name, hhmmss_seconds, on_day
from .record import ON_GRID, ON_LINE, ON_MAP, ReadingOptions, ReadingSet, stands_still, with_signal

__all__ = ["is_gem", "read_gem"]


_MONTHS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_NAMES = {"latitude": "lat", "longitude": "lon", "long": "lon", "elev": "elevation", "field": "nt"}
_USED = (
    "lat", "lon", "easting", "northing", "x", "y", "line", "station", "elevation", "nt", "nt/m",
    "sq", "cor-nt", "time",
)  # fmt: skip
_KEPT = {"cor-nt": "instrument_corrected_nt", "nt/m": "gradient_nt_m"}
_BASE_ROW = re.compile(r"\d{5,6}(\.\d)? \d{5,6}\.\d+ \d\d")


@dataclass
class _Block:
    """The rows under one heading, and what the banner above it said."""

    columns: list[str]
    day: datetime | None
    utc_offset_h: float
    crs: str
    rows: list[list[float]] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    # The compass letter that the values of a column have, if any.
    letters: dict[str, str] = field(default_factory=dict)


def _words(text: str) -> list[str]:
    """A dump that went through a spreadsheet has commas, or semicolons and decimal commas."""
    text = text.replace('"', "")
    return (
        re.sub("[;\t]", " ", text).replace(",", ".")
        if re.search("[;\t]", text)
        else text.replace(",", " ")
    ).split()


def _heading(text: str) -> list[str]:
    words = [
        _NAMES.get(word, word)
        for word in _words(text.lower().replace("/", "", text.lstrip(' "').startswith("/")))
    ]
    return words if {"nt", "sq"} <= set(words) else []


def is_gem(source: Source) -> bool:
    headings = [text for text in source.head[:400] if "sq" in text.lower() and _heading(text)]
    if not headings:
        return bool(re.search(r"^\W*Gem Systems GSM-19", source.opening, re.M | re.I))
    return headings[0].lstrip(' "')[:1] == "/" or not re.search("[,;\t]", headings[0])


def read_gem(source: Source, options: ReadingOptions) -> list[ReadingSet]:
    blocks: list[_Block] = []
    banner = _Block([], date_in_name(source.path.name) or options.day, math.nan, "")
    line_name, faults = "", []
    for number, text in enumerate(source.lines, start=1):
        words = _words(text)
        if not words:
            continue
        if not blocks and _BASE_ROW.fullmatch(" ".join(words)):
            source.warn(number, "it has no heading, so its columns are read as time, nT and sq")
            blocks.append(_Block(["time", "nt", "sq"], banner.day, banner.utc_offset_h, banner.crs))
        if (
            blocks
            and re.match(r"[+-]?\d", words[0])
            and not re.fullmatch(r"\d\d?[C-X]", text.strip())
        ):
            try:
                blocks[-1].rows.append(_row(source, number, words, blocks[-1]))
                blocks[-1].lines.append(line_name)
            except FormatError as error:
                faults.append(str(error))
        elif columns := _heading(text):
            blocks.append(_Block(columns, banner.day, banner.utc_offset_h, banner.crs))
        elif named := re.fullmatch(r"/?line 0*(\S+)", " ".join(words), re.IGNORECASE):
            line_name = named[1]
        else:
            _read_banner(" ".join(words).lstrip("/"), banner)
    source.faults += faults[:5] + (
        [f"{source.path}: so are {len(faults) - 5} more rows"] if len(faults) > 5 else []
    )
    if not faults and not any(block.rows for block in blocks):
        cause = "heading and no readings" if blocks else "banner, and no heading with nT and sq"
        raise source.error(len(source.lines), f"it has a GSM-19 {cause}")
    return [_reading_set(source, block) for block in blocks if block.rows]


def _read_banner(text: str, banner: _Block) -> None:
    # The first line of the banner has a date too, but that is the firmware's.
    dated = re.fullmatch(r"ID .*?(\d\d?) ?([IVX]+) ?(\d\d|\d{4})", text)
    if dated and dated[2] in _MONTHS:
        year = int(dated[3]) + (len(dated[3]) == 2) * (2000 if int(dated[3]) < 80 else 1900)
        stated = f"{year}{_MONTHS.index(dated[2]) + 1:02}{int(dated[1]):02}"
        banner.day = date_in_name(stated) or banner.day
    elif zone := re.fullmatch(r"UTC ?([+-])(\d\d?)(?::(\d\d))?", text):
        banner.utc_offset_h = int(f"{zone[1]}1") * (int(zone[2]) + int(zone[3] or 0) / 60)
    elif zone := re.fullmatch(r"(\d\d?)([C-X])", text):
        banner.crs = f"EPSG:{(32600 if zone[2] >= 'N' else 32700) + int(zone[1])}"
    elif "datum" in text.lower() and "84" not in text:
        banner.crs = ""


def _row(source: Source, number: int, words: list[str], block: _Block) -> list[float]:
    # The letter of a line or a station may stand apart from its number.
    columns = block.columns
    words = re.sub(r"(?<=\d) ([NSEW])(?= )", r"\1", " ".join(words[:5])).split() + words[5:]
    if "position-type" in columns:  # it is absent when there is no fix
        index = columns.index("position-type")
        if index < len(words) and not words[index].isalpha():
            words = [*words[:index], "", *words[index:]]
    values = []
    for name, word in zip(columns, [*words, *[""] * len(columns)]):
        if name not in _USED:
            continue
        if not word:
            raise source.error(number, f"the row ends before its {name}")
        sign = -1 if word[-1] in "SW" else 1
        if word[-1] in "NSEW":
            block.letters[name] = "N" if word[-1] in "NS" else "E"
        if name == "time":
            word = word.replace(":", "")
        values.append(sign * source.number(number, word.rstrip("NSEW"), f"its {name}"))
        if name == "time" and not (0 <= values[-1] <= 240_000 and values[-1] % 100 <= 60):
            raise source.error(number, f"{quoted(word)} is not a time of day")
    return values


def _reading_set(source: Source, block: _Block) -> ReadingSet:
    columns = dict(zip((name for name in block.columns if name in _USED), np.array(block.rows).T))
    blank = np.full(len(block.rows), np.nan)

    def column(*names: str) -> Floats:
        return next((columns[name] for name in names if name in columns), blank)

    x, y = column("lon", "easting", "x"), column("lat", "northing", "y", "station")
    geographic = "lat" in columns
    has_gps = geographic or "easting" in columns or "sat" in block.columns
    if has_gps and "x" in columns and _are_degrees(x, y):
        source.warn(None, "X and Y are degrees, and are read as latitude and longitude")
        x, y, geographic = y, x, True
    elif (block.letters.get("x"), block.letters.get("y")) == ("N", "E"):
        x, y = y, x
    positions = np.column_stack([x, y, column("elevation")])
    clock, lines = hhmmss_seconds(column("time")), block.lines
    if has_gps:
        positions = checked_coordinates(source, positions, geographic)
        positions[(x == 0) & (y == 0)] = np.nan
        clock[np.isnan(positions[:, 0]) & (clock == 0)] = np.nan  # the clock comes with the fix
    if "line" in columns:
        lines = [f"{number:g}" for number in columns["line"]]
    time = on_day(clock, block.day)
    return ReadingSet(
        source.path.name,
        with_signal(columns["nt"]),
        time,
        positions,
        lines,
        ON_MAP if has_gps else ON_LINE if "station" in columns else ON_GRID,
        geographic,
        block.crs if has_gps and not geographic else "",
        columns["sq"],
        block.utc_offset_h,
        stands_still(positions, time, geographic) and not (has_gps and np.isnan(positions).all()),
        {kept: columns[name] for name, kept in _KEPT.items() if np.any(columns.get(name, 0))},
        block.letters.get("station", ""),
    )


def _are_degrees(latitude: Floats, longitude: Floats) -> bool:
    """A receiver's metres have two decimals at the most."""
    both = np.nan_to_num([latitude, longitude])
    return bool(np.all(np.abs(both.T) <= [90, 360]) and np.any(np.abs(both - both.round(2)) > 1e-9))
