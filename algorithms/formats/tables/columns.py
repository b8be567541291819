"""Which heading means which quantity, and in what unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

_SYMBOLS = str.maketrans(
    {"ρ": "rho", "ω": "ohm", "δ": "d", "∆": "d", "μ": "u", "φ": "phi", "ϕ": "phi", "σ": "sigma"}
    | {"%": "percent", "°": "deg", "ð": "d", "þ": "th", "æ": "ae", "½": "2"}
)
_BRACKETS = re.compile(r"(.*?)[(\[{](.*)[)\]}]\s*")


def _spelled(scale: float, spellings: str) -> dict[str, float]:
    return dict.fromkeys(spellings.split(), scale)


METRES = (
    _spelled(1, "m metre metres meter meters masl amsl mamsl mys msnm")
    | _spelled(1e3, "km")
    | _spelled(0.01, "cm")
    | _spelled(0.3048, "ft feet foot")
)
SECONDS = (
    _spelled(1, "s sec secs second seconds")
    | _spelled(1e-3, "ms msec millisecond milliseconds")
    | _spelled(1e-6, "us usec microsecond microseconds")
)
HERTZ = _spelled(1, "hz") | _spelled(1e3, "khz")
OHM_METRES = (
    _spelled(1, "ohmm ohmsm om wm ohmxm ohmmeter ohmmeters ohmmetre ohmmetres")
    | _spelled(1e3, "kohmm")
    | _spelled(0.3048, "ohmft ohmfeet")
    | _spelled(0.01, "ohmcm")
)
DEGREES = _spelled(1, "deg degree degrees dd") | _spelled(57.29577951308232, "rad radians")
PERCENT = _spelled(0.01, "percent pct perc pc")


@dataclass(frozen=True, eq=False)
class Column:
    """A quantity that a table may hold.

    `spellings` are separated by spaces and written as `compact` gives them. `units` give the
    factor to the unit used inside; without any, whatever is in brackets is ignored. A heading
    that is no column's spelling may still match a column's `pattern`. A row that leaves only a
    column that `may_be_blank` empty is data, even with no number in it.
    """

    label: str
    spellings: str
    units: Mapping[str, float] = field(default_factory=dict)
    is_text: bool = False
    pattern: str = ""
    may_be_blank: bool = False


@dataclass(frozen=True)
class Heading:
    """`unit` is as `compact` gives it, and empty where the heading names none."""

    column: Column
    unit: str


def compact(text: str) -> str:
    """Lower-case letters and digits only, with accents dropped and symbols spelled out."""
    plain = unicodedata.normalize("NFKD", text.replace("½", "/2")).casefold().translate(_SYMBOLS)
    return "".join(filter(str.isalnum, plain))


def recognise(text: str, columns: Sequence[Column]) -> Heading | None:
    """The column that a heading names, if any. The first that fits wins."""
    return _recognised(text, tuple(columns)) if len(text) <= 80 else None


@lru_cache(maxsize=4096)
def _recognised(text: str, columns: tuple[Column, ...]) -> Heading | None:
    headings = _headings(columns)
    bracketed = _BRACKETS.fullmatch(text.strip().rstrip(":"))
    whole = headings.get(compact(text))
    if whole:
        return whole
    outside, unit = map(compact, bracketed.groups() if bracketed else (text, ""))
    name = headings.get(outside)
    if name is None and len(unit) > 2 and unit in headings:  # "Half spacing (AB/2)"
        return headings[unit]
    patterned = (Heading(c, "") for c in columns if c.pattern and re.fullmatch(c.pattern, outside))
    name = name or next(patterned, None)
    if name is None or not unit:
        return name
    repeats = unit in headings and headings[unit].column is name.column
    return Heading(name.column, unit) if name.column.units and not repeats else name


@lru_cache(maxsize=32)
def _headings(columns: tuple[Column, ...]) -> dict[str, Heading]:
    headings: dict[str, Heading] = {}
    for column in columns:
        for spelling in column.spellings.split():
            headings.setdefault(spelling, Heading(column, ""))
    for column in columns:
        for spelling in column.spellings.split():
            for unit in column.units:
                headings.setdefault(spelling + unit, Heading(column, unit))
                headings.setdefault(f"{spelling}in{unit}", Heading(column, unit))
    return headings
