"""The sites and data of a ModEM data file, and MT stations written as one."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np

from ...geophysics.arrays import Complexes, Floats
from ...geophysics.earth import MU0
from ...geophysics.soundings.mt import MtSounding
from ..errors import FormatError
from .numbers import first_lines

__all__ = [
    "DataSite",
    "DataSites",
    "is_modem_data",
    "read_modem_sites",
    "read_modem_soundings",
    "write_modem_data",
]

_IMPEDANCES = {"ZXX": (0, 0), "ZXY": (0, 1), "ZYX": (1, 0), "ZYY": (1, 1)}
_COMPONENTS = {**_IMPEDANCES, "TX": (2, 0), "TY": (2, 1)}
_UNITS = {"[mv/km]/[nt]": 1.0, "[v/m]/[t]": 1e-3, "[v/m]/[a/m]": 1e-3 / MU0, "ohm": 1e-3 / MU0}


@dataclass(frozen=True, eq=False)
class DataSites:
    """Each site's longitude and latitude, and its metres east and north in the model.

    `origin_deg` is the heading's longitude and latitude of the model's origin; NaN for none.
    """

    path: Path
    names: list[str]
    degrees: Floats
    own_m: Floats
    origin_deg: Floats
    azimuth_deg: float


def is_modem_data(path: Path) -> bool:
    marks = "".join(line.lstrip()[:1] for line in first_lines(path, 8))
    return marks == "##>>>>>>"


def read_modem_sites(path: Path) -> DataSites:
    """A position of 0, 0 is none."""
    sites: dict[str, list[float]] = {}
    heading: list[list[str]] = []
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        for number, line in enumerate(file, start=1):
            cells = line.split()
            if line.lstrip().startswith(">"):
                heading.append(line.lstrip()[1:].split())
            elif (
                cells and not cells[0].startswith("#") and cells[1:2] != [next(reversed(sites), "")]
            ):
                try:
                    latitude, longitude, north, east = map(float, cells[2:6])
                except ValueError:
                    cause = "a row should have a period, a site, a latitude, a longitude, X and Y"
                    raise FormatError(path, number, cause) from None
                sites.setdefault(cells[1], [longitude, latitude, east, north])
    try:
        azimuth, origin = float(heading[3][0]), np.array(heading[4][1::-1], dtype=float).reshape(2)
    except (ValueError, IndexError):
        raise FormatError(
            path, 6, "this line should give an angle, and the next the origin"
        ) from None
    rows = np.reshape(list(sites.values()), (-1, 4))
    rows[~rows[:, :2].any(axis=1), :2] = np.nan
    origin = origin if origin.any() else origin * np.nan
    return DataSites(path, list(sites), rows[:, :2], rows[:, 2:], origin, azimuth)


def read_modem_soundings(path: Path, warn: Callable[[str], None]) -> dict[str, MtSounding]:
    """By site, in the model's axes. Any other kind of datum gives only its period."""
    found: dict[str, dict[float, Complexes]] = {}
    heading: list[str] = []
    unknown: dict[str, None] = {}
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        for number, line in enumerate(file, start=1):
            cells = line.split()
            if line.lstrip().startswith(">"):
                heading.append("".join(cells).lower())
            elif cells and not cells[0].startswith("#"):
                at = _COMPONENTS.get("".join(cells[7:8]).upper())
                try:
                    period, (real, imaginary, error) = (
                        float(cells[0]),
                        map(float, cells[8:11] if at else "000"),
                    )
                    if not 0 < period < math.inf:
                        raise ValueError
                    rows = found.setdefault(cells[1], {})
                except (ValueError, IndexError):
                    cause = "a row should start with a period, and end in two parts and an error"
                    raise FormatError(path, number, cause) from None
                row = rows.setdefault(period, np.full((2, 3, 2), np.nan, complex))
                if at is None:
                    unknown["".join(cells[7:8])] = None
                    continue
                sign, unit = heading[-5:-3]
                scale = 1.0 if at[0] == 2 else _UNITS.get(unit[1:])
                if scale is None:
                    raise FormatError(path, number, f"the unit {unit[1:]} above it is not known")
                value = complex(real, -imaginary if "-" in sign else imaginary)
                # ModEM gives a response an error of 10¹³ or so.
                row[(slice(None), *at)] = scale * value, scale * error if error < 1e12 else np.nan
    if unknown:
        warn(f"{path.name}: of {', '.join(unknown)}, only the periods are read.")
    soundings = {}
    for site, rows in found.items():
        values, errors = np.array(list(rows.values())).swapaxes(0, 1)
        soundings[site] = MtSounding.from_arrays(
            np.array(list(rows)),
            values[:, :2],
            errors[:, :2].real,
            0.0,
            values[:, 2],
            errors[:, 2].real,
        )
    return soundings


@dataclass(frozen=True, eq=False)
class DataSite:
    """`sounding` is in the model's axes. `own_m` is east, north and elevation there."""

    name: str
    sounding: MtSounding
    degrees: Floats
    own_m: Floats


def write_modem_data(path: Path, sites: Sequence[DataSite], origin_deg: Floats, title: str) -> None:
    """The full impedance and any tipper, with their errors, and without what is masked.

    A datum with no error gets 5% of √|Zxy Zyx|, or 0.03 for the tipper.
    """
    codes = _codes([site.name for site in sites])
    with path.open("w", encoding="ascii", errors="replace") as file:
        for kind, unit in (("Full_Impedance", "[mV/km]/[nT]"), ("Full_Vertical_Components", "[]")):
            rows = [
                (code, site, *datum)
                for code, site in zip(codes, sites)
                for datum in _data(site.sounding, unit == "[]")
            ]
            if not rows and unit == "[]":
                continue
            periods, count = {f"{row[2]:.6E}" for row in rows}, len({row[0] for row in rows})
            file.write(
                f"# {' '.join(title.split())[:150]}\n"
                "# Period(s) Code GG_Lat GG_Lon X(m) Y(m) Z(m) Component Real Imag Error\n"
                f"> {kind}\n> exp(+i\\omega t)\n> {unit}\n> 0.00\n"
                f"> {origin_deg[1]:.7f} {origin_deg[0]:.7f}\n> {len(periods)} {count}\n"
            )
            for code, site, period, component, value, error in rows:
                (longitude, latitude), (east, north, height) = site.degrees, site.own_m
                file.write(
                    f"{period:.6E} {code} {latitude:.6f} {longitude:.6f} {north:.3f} {east:.3f} "
                    f"{0 - height:.3f} {component} {value.real:.6E} {value.imag:.6E} {error:.6E}\n"
                )


def _data(sounding: MtSounding, of_tipper: bool) -> Iterator[tuple[float, str, complex, float]]:
    for row in np.flatnonzero(~sounding.masked):
        if of_tipper:
            names, usual = ["TX", "TY"], 0.03
            values, errors = sounding.tipper[row].ravel(), sounding.tipper_error[row].ravel()
        else:
            values, errors = sounding.impedance[row].ravel(), sounding.impedance_error[row].ravel()
            names, usual = list(_IMPEDANCES), 0.05 * math.sqrt(abs(values[1] * values[2]))
        for name, value, error in zip(names, values.tolist(), errors.tolist()):
            error = error if error > 0 else usual
            if math.isfinite(abs(value) + error):
                yield float(sounding.period_s[row]), name, value, error


def _codes(names: Sequence[str]) -> list[str]:
    """ModEM tells sites apart by up to twelve characters, with no blank among them."""
    codes: list[str] = []
    for number, name in enumerate(names, start=1):
        code = re.sub(r"[^A-Za-z0-9_.+-]", "_", name)[:12] or "site"
        codes.append(f"{code[:6]}_{number}" if code in codes else code)
    return codes
