"""The units that a title, a footnote or the label of a group gives to several species at once."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...geophysics.chemistry.samples import GASES
from ..source import Source
from ..tables.sheets import Row
from .headings import species_of, unit_in

__all__ = ["can_take", "unit_of_notes", "units_stated"]

_UNIT = re.compile(
    r"(?i)(?<![\w/])(?:[mµμun]?(?:g|mol(?:es?)?|eq)\s*(?:/|per)\s*(?:100\s*)?"
    r"(?:kg|l|litre|liter|mol(?:es?)?)|ppmv?|ppb|(?:mol|vol)\.?\s*%)(?!\w)"
)
_BETWEEN_CLAUSES = re.compile(r"(?i);|\.\s|\b(?:except|but)\b")
_UNCHARGED = {"SiO2", "Si", "H2SiO3", "H4SiO4", "B", "HBO2", "H3BO3", *GASES}


def units_stated(text: str) -> list[str]:
    return _UNIT.findall(text)


def can_take(species: str, unit: str) -> bool:
    """A unit that is meant for its neighbours. What has no charge has no equivalents."""
    known = unit_in(unit)
    return not (known and known[0].startswith("meq") and species in _UNCHARGED)


def unit_of_notes(notes: Sequence[Row], species: str, source: Source) -> str:
    """Their one unit; or by their clauses, as in "mmol/l, except SiO2 in mg/l"; or else empty."""
    clauses = [
        (row.line, unit, _named(clause) if len(units) == 1 else set())
        for row in notes
        for clause in _BETWEEN_CLAUSES.split(" ".join(row.cells))
        for units in [units_stated(clause)]
        for unit in units
    ]
    own = [clause for clause in clauses if species in clause[2]]
    if len({unit_in(unit) for _, unit, _ in clauses}) == 1:
        own = clauses
    fitting = own or [clause for clause in clauses if not clause[2]]
    if not fitting:
        return ""
    line, unit, _ = fitting[0]
    if len({unit_in(unit) for _, unit, _ in fitting}) > 1:
        source.warn(line, "several units are stated, and none is used. Put each in its heading")
        return ""
    if not can_take(species, unit):
        return ""
    what = f"{species} is" if own and own is not clauses else "amounts are"
    source.warn(line, f"{what} read in {unit}, as this line says")
    return unit


def _named(clause: str) -> set[str]:
    words = re.findall(r"\w+", _UNIT.sub(" ", clause))
    gases = GASES if re.search(r"(?i)\bgas(es)?\b", clause) else ()
    return {*map(species_of, words), *gases} - {""}
