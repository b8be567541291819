"""Tells sounding files by their content."""

from __future__ import annotations

from ..source import Source
from ..subjects import SOUNDINGS, FileKind
from .edi import is_edi, read_edi
from .emtf_xml import is_emtf_xml, read_emtf_xml
from .ipi2win import is_ipi2win, read_ipi2win
from .jones import is_jones, read_jones
from .plain_tables import read_plain_tables
from .record import Record, TemDefaults
from .temfast import is_temfast, read_temfast
from .usf import is_usf, read_usf
from .zmm import is_zmm, read_zmm
from .zonge import is_zonge, read_zonge

__all__ = ["is_instrument_file", "sounding_files"]


# Each format's test and reader. A file that passes no test is tried as a plain table.
_FORMATS = (
    (is_edi, read_edi),
    (is_emtf_xml, read_emtf_xml),
    (is_zmm, read_zmm),
    (is_jones, read_jones),
    (is_usf, read_usf),
    (is_temfast, read_temfast),
    (is_zonge, read_zonge),
    (is_ipi2win, read_ipi2win),
)


def is_instrument_file(source: Source) -> bool:
    return any(fits(source) for fits, _ in _FORMATS)


def sounding_files(defaults: TemDefaults | None = None) -> FileKind[Record]:
    """For `read_batch`."""

    def read(source: Source) -> list[Record]:
        reader = next((reader for fits, reader in _FORMATS if fits(source)), read_plain_tables)
        return reader(source, defaults or TemDefaults())

    return FileKind(
        read,
        "A table needs the headings time_s and voltage (TEM), ab2 and rho_a (VES), "
        "or period_s, rho_a and phase_deg (MT).",
        (".edi", ".zmm", ".zrr", ".zss", ".j", ".usf", ".tem", ".avg"),
        SOUNDINGS,
        is_strict=True,
    )
