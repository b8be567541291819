"""Which heading means which quantity, and in what unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

__all__ = [
    "DEGREES",
    "HERTZ",
    "METRES",
    "OHM_METRES",
    "PERCENT",
    "SECONDS",
    "Column",
    "Heading",
    "compact",
    "recognise",
    "words_of",
]


_SYMBOLS = str.maketrans(
    {"ρ": "rho", "ω": "ohm", "δ": "d", "∆": "d", "μ": "u", "φ": "phi", "ϕ": "phi", "σ": "sigma"}
    | {"%": "percent", "°": "deg", "ð": "d", "þ": "th", "æ": "ae", "½": "2"}
)
_BRACKETS = re.compile(r"(.*?)[(\[{](.*)[)\]}]\s*")


# What may stand in brackets beside a unit and leaves its meaning alone, as in "(UTM m E)".
_QUALIFIERS = re.compile(
    r"(utm|[ne]|east|north|wgs84|nad\d\d|zone\d*[a-z]?|a?m?sl|above(mean)?sealevel|bg[ls]|r?kb|gl|md"
    r"|tvd|below(ground|surface|collar)(level|surface)?|navd88|ngvd29|in)*"
)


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

    A heading that only `resembles` the column serves where no other is its own. `called` are more
    words for it in a title. The cells of a `is_chainage` column may be such as 10W and 0+50.
    """

    label: str
    spellings: str
    units: Mapping[str, float] = field(default_factory=dict)
    is_text: bool = False
    pattern: str = ""
    may_be_blank: bool = False
    resembles: str = ""
    called: str = ""
    is_chainage: bool = False


@dataclass(frozen=True)
class Heading:
    """`unit` is as `compact` gives it, and empty where the heading names none."""

    column: Column
    unit: str
    is_guess: bool = False


def compact(text: str) -> str:
    """Lower-case letters and digits only, with accents dropped and symbols spelled out."""
    plain = unicodedata.normalize("NFKD", text.replace("½", "/2")).casefold().translate(_SYMBOLS)
    return "".join(filter(str.isalnum, plain))


def words_of(text: str) -> list[str]:
    """Each as `compact` gives it. WaterTemp and water_temp both have two."""
    parts = re.split(r"[\s_,;:=()\[\]{}.-]+|(?<=[a-z]{2})(?=[A-Z])", text)
    return [word for word in map(compact, parts) if word]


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
    name = name or _by_pattern(bracketed[1] if bracketed else text, columns)
    if name is None or not unit or not bracketed:
        return name
    if not name.column.units or (unit in headings and headings[unit].column is name.column):
        return name
    return Heading(name.column, _unit_in(bracketed[2], name.column) or name.unit, name.is_guess)


def _by_pattern(text: str, columns: tuple[Column, ...]) -> Heading | None:
    """The last word or two may be the unit."""
    words = words_of(text)
    whole = compact(text)
    cuts = [("".join(words[:-n]), "".join(words[-n:])) for n in (2, 1) if len(words) > n]
    for is_guess in (False, True):
        for column in columns:
            pattern = column.resembles if is_guess else column.pattern
            if not pattern:
                continue
            for name, unit in (*(cut for cut in cuts if cut[1] in column.units), (whole, "")):
                if re.fullmatch(pattern, name):
                    return Heading(column, unit, is_guess)
    return None


def _unit_in(bracketed: str, column: Column) -> str:
    """What is not understood comes back whole, to be refused as a unit."""
    whole, words = compact(bracketed), words_of(bracketed)
    if whole in column.units:
        return whole
    for index, word in enumerate(words):
        rest = "".join(words[:index] + words[index + 1 :])
        if word in column.units and _QUALIFIERS.fullmatch(rest):
            return word
    return "" if _QUALIFIERS.fullmatch(whole) and whole != "in" else whole


@lru_cache(maxsize=32)
def _headings(columns: tuple[Column, ...]) -> dict[str, Heading]:
    headings: dict[str, Heading] = {}
    for with_unit in (True, False):  # the later ones win
        for column in reversed(columns):
            headings.update(_spellings(column, with_unit))
    return headings


@lru_cache(maxsize=1024)
def _spellings(column: Column, with_unit: bool) -> dict[str, Heading]:
    units = [Heading(column, unit) for unit in column.units] if with_unit else [Heading(column, "")]
    joints = ("", "in") if with_unit else ("",)
    pairs = [
        (spelling + joint + heading.unit, heading)
        for spelling in column.spellings.split()
        for heading in units
        for joint in joints
    ]
    return dict(reversed(pairs))
