"""Reads SEG EDI files that hold impedances, spectra, or resistivity and phase."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from ...geophysics.arrays import Complexes, Floats
from ...geophysics.soundings.mt import MtSounding, impedance_of
from ..errors import quoted
from ..positions import Place, stated_place
from ..source import Source
from ..tables.cells import parse_angle
from .edi_blocks import Block, read_blocks
from .edi_spectra import sounding_from_spectra
from .mt_checks import FIELD_UNITS_PER_OHM, checked, in_first_quadrant
from .record import Record, TemDefaults

__all__ = ["Options", "is_edi", "read_edi"]


_COMPONENTS = ("XX", "XY", "YX", "YY")
Options = dict[str, tuple[int, str]]


def is_edi(source: Source) -> bool:
    return bool(re.search(r"^\s*>\s*(HEAD|=MTSECT|=DEFINEMEAS)\b", source.opening, re.M | re.I))


def read_edi(source: Source, _: TemDefaults) -> list[Record]:
    blocks = read_blocks(source)
    head, layout, section = (
        next((block.options() for block in blocks if block.name in names), {})
        for names in (("HEAD",), ("=DEFINEMEAS",), ("=MTSECT", "=SPECTRASECT"))
    )
    empty = abs(source.number(*head["EMPTY"], "EMPTY")) if head.get("EMPTY", (0, ""))[1] else 1e32
    names = [block.name for block in blocks]
    last_line = blocks[-1].body[-1][0] if blocks[-1].body else blocks[-1].line
    if names.count("FREQ") > 1:
        second = [block.line for block in blocks if block.name == "FREQ"][1]
        raise source.error(second, "a second station starts here. Save one station to a file.")
    if "SPECTRA" in names and "ZXYR" not in names:
        sounding = sounding_from_spectra(source, blocks, max(empty, 1e30))
    elif "FREQ" in names:
        sounding = _Section(source, blocks, empty, last_line).sounding()
    else:
        raise source.error(last_line, "it ends with no FREQ or SPECTRA block; is it cut short?")
    if "END" not in names:
        source.warn(last_line, "it has no >END, so it may be cut short")
    if head.get("UNITS", (0, ""))[1].lower() in ("ohm", "ohms"):
        sounding = replace(
            sounding,
            impedance=sounding.impedance * FIELD_UNITS_PER_OHM,
            impedance_error=sounding.impedance_error * FIELD_UNITS_PER_OHM,
        )
    name = head.get("DATAID", (0, ""))[1] or section.get("SECTID", (0, ""))[1] or source.path.stem
    return [Record(name, checked(sounding, source), source.path, _place(source, head, layout))]


class _Section:
    """The blocks of an MT section, each with a value a frequency."""

    def __init__(self, source: Source, blocks: list[Block], empty: float, last_line: int) -> None:
        self._source, self._empty, self._last_line = source, empty, last_line
        self._blocks = {block.name.removesuffix(".EXP"): block for block in blocks}
        frequency = self._blocks["FREQ"].numbers(source)
        if not frequency.size or not np.all((frequency > 1e-12) & (frequency < 1e12)):
            raise source.error(self._blocks["FREQ"].line, "every frequency must be above zero")
        self._period = 1 / frequency

    def sounding(self) -> MtSounding:
        tipper = np.column_stack([self._complex(f"T{axis}") for axis in "XY"])
        tipper_error = np.column_stack([self._error(f"T{a}VAR", f"T{a}.VAR") for a in "XY"])
        if any(f"Z{component}R" in self._blocks for component in _COMPONENTS):
            self._check_complete()
            impedance = [self._complex(f"Z{component}") for component in _COMPONENTS]
            error = [self._error(f"Z{component}.VAR") for component in _COMPONENTS]
            rotation = self._rotation(("ZXYR", "ZYXR"), "ZROT", 0.0)
        elif "RHOXY" in self._blocks or "RHOYX" in self._blocks:
            impedance, error = map(list, zip(*map(self._from_resistivity, _COMPONENTS)))
            rotation = self._rotation(("RHOXY", "RHOYX"), "RHOROT", 0.0)
        elif "TXR" in self._blocks:
            impedance = error = [np.full(self._period.size, np.nan)] * 4
            rotation = np.zeros(self._period.size)
        else:
            cause = "it ends with no impedance, resistivity or tipper; is it cut short?"
            raise self._source.error(self._last_line, cause)
        return MtSounding.from_arrays(
            self._period,
            np.column_stack(impedance).reshape(-1, 2, 2),
            np.column_stack(error).reshape(-1, 2, 2),
            rotation,
            tipper,
            tipper_error,
            self._rotation(("TXR",), "TROT", rotation),
        )

    def _check_complete(self) -> None:
        missing = [f"Z{c}R" for c in _COMPONENTS if f"Z{c}R" not in self._blocks]
        if missing and "END" not in self._blocks:
            cause = f"it ends before {missing[0]}; is it cut short?"
            raise self._source.error(self._last_line, cause)

    def _values(self, *names: str) -> Floats:
        for name in names:
            if name in self._blocks:
                values = self._blocks[name].numbers(self._source, self._period.size)
                missing = (np.abs(values) >= 1e30) | np.isclose(np.abs(values), self._empty, atol=0)
                return np.where(missing & (values != 0), np.nan, values)
        return np.full(self._period.size, np.nan)

    def _pair(self, first: str, second: str) -> tuple[Floats, Floats]:
        for present, absent in ((first, second), (second, first)):
            if present in self._blocks and absent not in self._blocks:
                raise self._source.error(self._blocks[present].line, f"{present} has no {absent}")
        return self._values(first), self._values(second)

    def _complex(self, stem: str) -> Complexes:
        real, imaginary = self._pair(f"{stem}R", f"{stem}I")
        return real + 1j * imaginary

    def _error(self, *names: str) -> Floats:
        variance = self._values(*names)
        return np.sqrt(np.where(variance > 0, variance, np.nan))

    def _from_resistivity(self, component: str) -> tuple[Complexes, Floats]:
        """The error comes from the phase, because writers disagree on the unit of RHO.ERR."""
        resistivity, phase = self._pair(f"RHO{component}", f"PHS{component}")
        impedance = impedance_of(self._period, resistivity, phase)
        if component == "YX":
            impedance = -in_first_quadrant(impedance)
        return impedance, np.abs(impedance * np.radians(self._values(f"PHS{component}.ERR")))

    def _rotation(self, users: tuple[str, ...], usual: str, otherwise: Floats | float) -> Floats:
        """A block's ROT option names another block, or is itself the angle."""
        block = next((self._blocks[name] for name in users if name in self._blocks), None)
        line, named = block.options().get("ROT", (0, usual)) if block else (0, usual)
        angle = self._values(named.upper().removesuffix(".EXP"), usual)
        if re.fullmatch(r"[+-]?[\d.]+", named) and not np.any(np.nan_to_num(angle)):
            angle[:] = self._source.number(line, named, "ROT")
        known = np.isfinite(angle)
        return np.where(known, angle, np.median(angle[known]) if known.any() else otherwise)


def _place(source: Source, head: Options, layout: Options) -> Place:
    def angle(options: Options, *keys: str) -> float:
        line, text = next((options[key] for key in keys if key in options), (0, ""))
        try:
            return parse_angle(text)
        except ValueError as error:
            raise source.error(line, f"{keys[0]} {quoted(text)} {error}") from None

    own = (angle(head, "LONG", "LON", "LONGITUDE"), angle(head, "LAT", "LATITUDE"))
    reference = (angle(layout, "REFLONG", "REFLON"), angle(layout, "REFLAT"))
    line = head.get("LAT", layout.get("REFLAT", (None, "")))[0]
    stated = [pair for pair in (own, reference) if math.isfinite(sum(pair)) and any(pair)]
    # Writers fill both with one value, such as 1:01:01, where they know neither.
    if unreal := [pair for pair in stated if pair[0] == pair[1]]:
        cause = f"longitude and latitude are both {unreal[0][0]:.4f}, which is taken as no position"
        source.warn(line, cause)
        stated = [pair for pair in stated if pair not in unreal]
        own = own if stated else (math.nan, math.nan)
        reference = reference if stated else own
    if stated == [reference] and own == (0, 0):
        source.warn(line, "LAT and LONG are 0, so REFLAT and REFLONG are used. Check its position")
    if len(stated) == 2 and math.dist(own, reference) % 360 > 0.01:
        source.warn(
            line,
            f"LONG and LAT ({own[0]:.4f}, {own[1]:.4f}) disagree with REFLONG and REFLAT "
            f"({reference[0]:.4f}, {reference[1]:.4f}); the first pair is used",
        )
    # Writers put 0 where they do not know the elevation.
    heights = [
        source.number(*options[key], key) * (0.3048 if units.upper() in ("FT", "FEET") else 1.0)
        for options, key in ((head, "ELEV"), (layout, "REFELEV"))
        if options.get(key, (0, ""))[1].lower() not in ("", "none")
        for units in [options.get("UNITS", (0, ""))[1]]
    ]
    elevation = next((height for height in heights if height), math.nan)
    if elevation < -430:
        source.warn(line, f"its elevation of {elevation:g} m is below any dry land; check its sign")
    x, y = stated[0] if stated else reference if math.isnan(own[0]) else own
    return stated_place(source, line, x, y, elevation, geographic=True)
