"""Tells the formats of resistivity profiles apart by their content."""

from __future__ import annotations

from ..source import Source
from ..subjects import PROFILES, FileKind
from .bert import is_bert, read_bert
from .head_on_table import read_head_on
from .record import DcRecord
from .res2dinv import is_res2dinv, read_res2dinv

__all__ = ["DC_FILES"]


def _read(source: Source) -> list[DcRecord]:
    for fits, read in ((is_res2dinv, read_res2dinv), (is_bert, read_bert)):
        if fits(source):
            return read(source)
    return read_head_on(source)


DC_FILES = FileKind(
    _read,
    "Res2DInv and BERT files are read, and head-on tables with the headings centre, ab2, mn2, "
    "rho_ac, rho_bc and rho_ab (or v_ac and i_ac, and so on).",
    (".ohm",),
    PROFILES,
    is_strict=True,
)
