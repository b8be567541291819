"""Reads the text dumps of the Scintrex CG-5 and CG-6."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ...geophysics.clock import DAY_S, seconds_at
from ..errors import FormatError, quoted
from ..positions import Place, plain_name, stated_place
from ..source import Source
from ..tables.cells import is_empty, parse_angle, parse_date
from ..tables.columns import compact
from ..tables.times import clock_seconds
from .record import GravityReading

__all__ = ["is_scintrex", "read_scintrex"]


def is_scintrex(source: Source) -> bool:
    return bool(
        re.search(r"^/.*(CG-[56] SURVEY|-GRAV\.?-|\bCorrGrav\b)", source.opening, re.I | re.M)
    )


@dataclass
class _Dump:
    """The header so far. A dump may hold several surveys, each with a header of its own."""

    source: Source
    settings: dict[str, str] = field(default_factory=dict)
    headings: list[str] = field(default_factory=list)
    first_day: float = math.nan
    line: int = 0
    row: dict[str, str] = field(default_factory=dict)

    def take_header(self, text: str) -> None:
        if re.search(r"-GRAV\.?-|\bCorrGrav\b", text):
            titles = re.split(r"-+", text) if "-GRAV" in text else re.split(r"[\s,;]+", text)
            self.headings = [compact(title) for title in titles if compact(title)]
            if switches := re.search(r"\[(.*)\]", text):
                self.settings["switches"], self.headings[-1] = switches[1].lower(), "corrections"
            return
        label, _, value = text.partition(":")
        self.settings[compact(label)] = value.strip()
        self.first_day = math.nan if compact(label) == "date" else self.first_day

    def number(self, name: str) -> float:
        text = self.row.get(name, "")
        return math.nan if is_empty(text) else self.source.number(self.line, text, name.upper())

    def place(self, longitude: str, latitude: str, height: str) -> Place:
        x, y, z = map(self.number, (longitude, latitude, height))
        return stated_place(self.source, self.line, x, y, z or math.nan, True)

    def moment(self, date: str) -> float:
        try:
            day = parse_date(date.replace(" ", ""), "dmy")
            return (seconds_at(day) if day else 0) + clock_seconds(self.row.get("time", ""))
        except ValueError as error:
            cause = f"{quoted(date + ' ' + self.row.get('time', ''))} {error}"
            raise self.source.error(self.line, cause) from None


def read_scintrex(source: Source) -> list[GravityReading]:
    readings = list(_readings(_Dump(source)))
    if not readings and not source.faults:
        raise source.error(None, "the dump has a header and no readings")
    return readings


def _readings(dump: _Dump) -> Iterator[GravityReading]:
    source = dump.source
    for dump.line, text in enumerate((line.strip() for line in source.lines), start=1):
        if text.startswith("/"):
            dump.take_header(text[1:])
        elif text.startswith("#"):
            source.warn(None, "rows that are switched off with # are not read")
        elif text.strip(",;") and not re.match(r"Line\s+[\d.]+\s*[NSEW]?$", text):
            cells = re.split(r"\s*[\t,;]\s*", text) if "corrgrav" in dump.headings else []
            cells = cells if len(cells) > 3 else re.sub(r"/ +", "/", text).replace(",", " ").split()
            dump.row = dict(zip(dump.headings, cells))
            try:
                if len(cells) != len(dump.headings):
                    cause = f"the row has {len(cells)} values under {len(dump.headings)} headings"
                    raise source.error(dump.line, cause)
                yield _cg6(dump) if "corrgrav" in dump.headings else _cg5(dump)
            except FormatError as error:
                source.faults.append(str(error))


def _cg5(dump: _Dump) -> GravityReading:
    source, settings, row = dump.source, dump.settings, dump.row
    time_s = dump.moment(row.get("date") or settings.get("date", ""))
    if "date" not in row:  # its count of days has no known start
        source.warn(None, "its rows have no date, so the first is taken to be on the header's")
        day = round(dump.number("dectimedate") - time_s % DAY_S / DAY_S, 0)
        dump.first_day = day if math.isnan(dump.first_day) else dump.first_day
        time_s += DAY_S * (day - dump.first_day) if math.isfinite(day) else 0
    switch = settings.get("tidecorrection", "").upper()
    if not switch:
        source.warn(
            None,
            "it does not say whether the tide was applied; it is taken to be, where TIDE is not 0",
        )
    try:
        told = [parse_angle(settings.get(name, "")) for name in ("long", "lat")]
        behind_h = float(settings.get("gmtdiff") or "nan")
    except ValueError:
        raise source.error(
            dump.line, "LONG, LAT or GMT DIFF. in the header above is no number"
        ) from None
    tide = dump.number("tide")
    return GravityReading(
        str(source.path),
        plain_name(row.get("station") or "".join(settings.get("note", "").split()[:1])),
        source.positive(dump.line, row.get("grav", ""), "GRAV"),
        time_s,
        plain_name(row.get("line", "")),
        settings.get("instrumentsn", ""),
        dump.place("long", "lat", "alt"),
        stated_place(source, dump.line, told[0], told[1], math.nan, True),
        0 - behind_h,
        tide,
        switch.startswith("Y") if switch else abs(tide) > 0,
        dump.number("sd") or math.nan,
    )


def _cg6(dump: _Dump) -> GravityReading:
    """Its clock keeps UTC. Its own receiver places it well, but gives a poor height."""
    source, row = dump.source, dump.row
    told, received = (
        dump.place("lonuser", "latuser", "elevuser"),
        dump.place("longps", "latgps", "elevgps"),
    )
    names = dump.settings.get("switches", "").split("-")
    switches = dict(zip(names, row.get("corrections", "").zfill(len(names))))
    if received.is_known:
        source.warn(
            None, "heights from the meter's own GPS are poor: 1 m is 0.2 mGal. Give POSITIONS"
        )
    return GravityReading(
        str(source.path),
        row.get("station", ""),
        source.positive(dump.line, row["corrgrav"], "CorrGrav"),
        dump.moment(row.get("date", "")),
        row.get("line", ""),
        dump.settings.get("instrumentserialnumber", "").lstrip("0"),
        received if received.is_known else told,
        replace(told, elevation_masl=math.nan),
        0.0,
        dump.number("tidecorr"),
        switches.get("tide", "1") == "1",
        dump.number("stddev"),
        dump.number("instrheight"),
    )
