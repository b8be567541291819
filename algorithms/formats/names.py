"""Which names mean the same station, well or line. Different ones are never joined in silence."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import Callable

from ..geophysics.wording import listing
from .tables.cells import MONTHS, parse_chainage

__all__ = [
    "NameIndex",
    "before_a_spreadsheet",
    "in_natural_order",
    "in_one_spelling",
    "match",
    "matches",
    "plain_name",
]


Warn = Callable[[str], None]

# A minus is a sign at the start or after a separator. Between two parts it is a hyphen.
_TOKEN = re.compile(r"(?:(?<![^\W_])-)?\d+(?:[.,]\d+)?|[^\W\d_]+|[^\w\s.,:/#()-]")
# N, S, E and W say on which side of the origin a station lies.
_REPEAT = re.compile(r"(.*\d)[ _-]?(?![nsew])[a-z]", re.IGNORECASE)


def plain_name(text: str) -> str:
    """A number that serves as a name, without the zeros that a meter or a spreadsheet adds."""
    return re.sub(r"^(-?\d+)\.0*$|^(-?\d+\.\d*[1-9])0{3,}$", r"\1\2", text)


def before_a_spreadsheet(name: str) -> list[str]:
    """What a name such as 1-Sep or Dec-35 may have been, before it was taken for a date."""
    found = re.fullmatch(r"(\d{1,2})-([a-z]{3})|([a-z]{3})-(\d{2})", name.casefold())
    if not found or (word := found[2] or found[3]) not in MONTHS:
        return []
    month, number = MONTHS.index(word) + 1, int(found[1] or found[4])
    return [f"{month}-{number}", *([f"{number}-{month}"] if found[1] else [])]


def _folded(name: str) -> str:
    plain = unicodedata.normalize("NFKC", name).replace("−", "-").replace("–", "-")
    return " ".join(plain_name(plain).casefold().split())


def _loose(name: str) -> str:
    """Without separators and leading zeros. Signs, decimals, letters and primes all count."""
    folded = _folded(name)
    if re.fullmatch(r"-?\d+\+\d\d\d?", folded):
        folded = f"{parse_chainage(folded)[0]:.0f}"
    return " ".join(
        re.sub(r"^(-?)0+(?=\d)|[.,]0+$", r"\1", token).replace(",", ".")
        for token in _TOKEN.findall(folded.removeprefix("+"))
    )


class NameIndex:
    """Finds a name as it is spelt; or else in any letter case; or else without its separators."""

    def __init__(self, listed: Collection[str]) -> None:
        self._keyed: list[tuple[Callable[[str], str], dict[str, list[str]]]] = []
        for key in (str, _folded, _loose):
            found: dict[str, list[str]] = {}
            for name in dict.fromkeys(listed):
                found.setdefault(key(name), []).append(name)
            self._keyed.append((key, found))

    def find(self, wanted: Sequence[str]) -> tuple[str, str] | None:
        """The first of `wanted` that fits one listed name alone, and that name."""
        for key, found in self._keyed:
            for name in wanted:
                if key(name) and len(fitting := found.get(key(name), [])) == 1:
                    return name, fitting[0]
        return None


def matches(
    wanted: Sequence[Sequence[str]],
    listed: Collection[str],
    where: str,
    warn: Warn,
    repeats: bool = False,
) -> list[str | None]:
    """For each thing, given by the names that it may go by, its listed name or None.

    `where` is what lists them. With `repeats`, A5B may stand in for a second visit to A5. A name
    that is one thing's own is not also given to another that merely resembles it.
    """
    index = NameIndex(listed)
    found = {names: index.find(names) for names in dict.fromkeys(map(tuple, wanted))}
    owned = {pair[1] for pair in found.values() if pair and _folded(pair[0]) == _folded(pair[1])}
    chosen: dict[tuple[str, ...], str] = {}
    respelt = []
    for names, pair in found.items():
        if pair and pair[1] in owned and _folded(pair[0]) != _folded(pair[1]):
            warn(f"{pair[0]} is not in {where}. It resembles {pair[1]}, which is another's name.")
        elif pair:
            chosen[names] = pair[1]
            if plain_name(pair[0]) != plain_name(pair[1]):
                respelt.append(f"{pair[0]} is {pair[1]}")
        elif (
            repeats and (again := _REPEAT.fullmatch(names[0])) and (pair := index.find([again[1]]))
        ):
            chosen[names] = pair[1]
            warn(f"{names[0]} is not in {where}, and takes the position of {pair[1]}.")
    if respelt:
        warn(f"Names that are spelt otherwise in {where} are taken as one: {listing(respelt)}.")
    return [chosen.get(tuple(names)) for names in wanted]


def match(name: str, listed: Collection[str], where: str, warn: Warn) -> str | None:
    return matches([[name]], listed, where, warn)[0]


def in_one_spelling(
    names: Sequence[str], warn: Warn, are_apart: Callable[[str, str], bool] = lambda *_: False
) -> list[str]:
    """Names of one table that differ in letter case or blanks alone take the first spelling."""
    first: dict[str, str] = {}
    spelling = {}
    for name in dict.fromkeys(names):
        usual = first.setdefault(_folded(name).replace(" ", ""), name)
        spelling[name] = name if usual == name or are_apart(usual, name) else usual
    if respelt := [f"{name} is {usual}" for name, usual in spelling.items() if name != usual]:
        warn(f"names that differ in letter case or blanks are taken as one: {listing(respelt)}")
    return [spelling[name] for name in names]


def in_natural_order(name: str) -> list[tuple[float, str]]:
    """A key that sorts S2 before S10, and -20 before -10."""
    return [
        (float(token.replace(",", ".")), "") if token[-1].isdecimal() else (0.0, token)
        for token in _TOKEN.findall(_folded(name))
    ]
