"""Writes an MT sounding as SEG EDI."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import numpy as np

from ...geophysics.arrays import Floats
from ...geophysics.soundings.mt import MtSounding
from ..positions import Place

__all__ = ["write_edi"]


_EMPTY = 1e32


def write_edi(
    path: Path, name: str, sounding: MtSounding, place: Place, remarks: Sequence[str]
) -> None:
    """`place` is in longitude and latitude. Masked periods are written as empty."""
    identifier = re.sub(r'["=>\s]', "_", name)
    where = (
        [("LAT", _sexagesimal(place.y)), ("LONG", _sexagesimal(place.x))] if place.is_known else []
    )
    if math.isfinite(place.elevation_masl):
        where.append(("ELEV", f"{place.elevation_masl:.2f}"))
    lines = [
        ">HEAD",
        f'  DATAID="{identifier}"',
        '  FILEBY="Geothermal Explorer"',
        f"  FILEDATE={date.today():%m/%d/%Y}",
        *(f"  {key}={value}" for key, value in where),
        '  STDVERS="SEG 1.0"',
        f"  EMPTY={_EMPTY:.1E}",
        "",
        ">INFO",
        *("  " + re.sub(r"[>\r\n]", " ", remark) for remark in remarks),
        "",
        ">=DEFINEMEAS",
        "  MAXCHAN=5",
        "  UNITS=M",
        "  REFTYPE=CART",
        *(f"  REF{key}={value}" for key, value in where),
        "",
        ">HMEAS ID=1.001 CHTYPE=HX X=0 Y=0 Z=0 AZM=0",
        ">HMEAS ID=2.001 CHTYPE=HY X=0 Y=0 Z=0 AZM=90",
        ">HMEAS ID=3.001 CHTYPE=HZ X=0 Y=0 Z=0 AZM=0",
        ">EMEAS ID=4.001 CHTYPE=EX X=-0.5 Y=0 Z=0 X2=0.5 Y2=0 Z2=0",
        ">EMEAS ID=5.001 CHTYPE=EY X=0 Y=-0.5 Z=0 X2=0 Y2=0.5 Z2=0",
        "",
        ">=MTSECT",
        f'  SECTID="{identifier}"',
        f"  NFREQ={sounding.size}",
        *(f"  {kind}={n}.001" for n, kind in enumerate(("HX", "HY", "HZ", "EX", "EY"), start=1)),
        "",
        *_data(sounding),
        ">END",
    ]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _data(sounding: MtSounding) -> Iterator[str]:
    yield from _block("FREQ", 1 / sounding.period_s)
    yield from _block("ZROT", sounding.rotation_deg)
    impedance = np.where(sounding.masked[:, None], np.nan, sounding.impedance.reshape(-1, 4))
    for component, values, error in zip(
        ("XX", "XY", "YX", "YY"), impedance.T, sounding.impedance_error.reshape(-1, 4).T
    ):
        yield from _block(f"Z{component}R ROT=ZROT", values.real)
        yield from _block(f"Z{component}I ROT=ZROT", values.imag + 0 * values.real)
        yield from _block(f"Z{component}.VAR ROT=ZROT", error**2)
    if np.isfinite(sounding.tipper).any():
        yield from _block("TROT", sounding.tipper_rotation_deg)
        for axis, values, error in zip("XY", sounding.tipper.T, sounding.tipper_error.T):
            yield from _block(f"T{axis}R.EXP ROT=TROT", values.real)
            yield from _block(f"T{axis}I.EXP ROT=TROT", values.imag + 0 * values.real)
            yield from _block(f"T{axis}VAR.EXP ROT=TROT", error**2)


def _block(title: str, values: Floats) -> Iterator[str]:
    yield f">{title} //{values.size}"
    values = np.where(np.isfinite(values), values, _EMPTY)
    for start in range(0, values.size, 5):
        yield " ".join(f"{value:14.6E}" for value in values[start : start + 5])


def _sexagesimal(degrees: float) -> str:
    if -1 < degrees < 0:  # many readers lose the sign of -0:07:28
        return f"{degrees:.7f}"
    minutes, milliseconds = divmod(round(abs(degrees) * 3_600_000), 60_000)
    sign = "-" if degrees < 0 else ""
    return f"{sign}{minutes // 60}:{minutes % 60:02d}:{milliseconds / 1000:06.3f}"
