"""The syntax of the Universal Sounding Format: keys, and a table of gates for each sweep."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

import numpy as np

from ...geophysics.arrays import Floats
from ..errors import quoted
from ..source import Source
from ..tables.cells import is_number, parse_number

__all__ = ["Keys", "Sweep", "read_sweeps"]


Keys = dict[str, tuple[int, str]]
_KEY = re.compile(r"(//?)\s*([A-Za-z_]\w*)\s*:?(.*)")
# After a table, one of these can only belong to a new sounding, if it comes before SWEEP_NUMBER.
_SOUNDING_KEYS = ("ARRAY", "SOUNDING_NAME", "SOUNDING_NUMBER", "LOCATION")


@dataclass
class Sweep:
    """A table of gates, with its own keys and those it inherits."""

    source: Source
    keys: Keys
    line: int
    columns: list[str]
    rows: list[list[float]] = field(default_factory=list)

    def text(self, key: str) -> str:
        return self.keys.get(key, (0, ""))[1].strip('" ')

    def numbers(self, key: str) -> list[float]:
        line, text = self.keys.get(key, (0, ""))
        return [self._number(line, word, key) for word in re.split(r"[,\s]+", text) if word]

    def number(self, key: str, default: float = math.nan) -> float:
        return next((value for value in self.numbers(key)[:1] if math.isfinite(value)), default)

    def column(self, *names: str, default: float = math.nan) -> Floats:
        index = next((self.columns.index(name) for name in names if name in self.columns), None)
        return np.array([default if index is None else row[index] for row in self.rows])

    def add_row(self, line: int, text: str) -> None:
        words = re.split(r"[,\s]+", text.strip(", "))
        if len(words) != len(self.columns):
            cause = f"the row has {len(words)} values under {len(self.columns)} headings"
            raise self.source.error(line, cause)
        self.rows.append([self._number(line, *pair) for pair in zip(words, self.columns)])

    def _number(self, line: int, word: str, what: str) -> float:
        dummy = self.text("DUMMY").lower()
        if word.lower() == dummy:
            return math.nan
        value = self.source.number(line, word, what)
        return (
            math.nan
            if is_number(dummy) and "," not in dummy and value == parse_number(dummy)
            else value
        )


def read_sweeps(source: Source) -> list[list[Sweep]]:
    """The sweeps of each sounding."""
    soundings: list[list[Sweep]] = []
    of_file: Keys = {}
    of_sounding: Keys = {}
    pending: Keys = {}
    sweep = None
    for line, text in enumerate(source.lines, start=1):
        text = text.strip()
        key = _KEY.match(text)
        if key:
            sweep = None
            if key[2].upper() != "END":
                (of_file if key[1] == "//" else pending)[key[2].upper()] = (line, key[3].strip())
        elif not text or text[0] in "!%#" or not (pending or soundings):
            continue
        elif sweep is not None:
            sweep.add_row(line, text)
        elif re.search(r"\bTIME\b", text, re.I):
            first_of_sweep = pending.get("SWEEP_NUMBER", (line, ""))[0]
            leading = {name: entry for name, entry in pending.items() if entry[0] < first_of_sweep}
            renamed = bool(soundings) and any(
                name in pending and pending[name][1] != soundings[-1][-1].keys.get(name, (0, ""))[1]
                for name in _SOUNDING_KEYS[1:3]
            )
            if not soundings or renamed or any(name in leading for name in _SOUNDING_KEYS):
                soundings.append([])
                of_sounding = {
                    **leading,
                    **{n: e for n, e in pending.items() if n in _SOUNDING_KEYS},
                }
            columns = re.split(r"[,\s]+", text.upper().strip(", "))
            sweep = Sweep(source, {**of_file, **of_sounding, **pending}, line, columns)
            soundings[-1].append(sweep)
            pending = {}
        else:
            raise source.error(line, f"{quoted(text)} stands where headings with TIME should")
    if not soundings:
        raise source.error(len(source.lines), "it ends with no table of TEM gates")
    if sweep is not None and len(sweep.rows) < sweep.number("POINTS", 0):
        raise source.error(len(source.lines), "it ends in the middle of a sweep; is it cut short?")
    if len(soundings) < soundings[0][0].number("SOUNDINGS", 0):
        source.warn(None, "it holds fewer soundings than its SOUNDINGS says")
    if pending or sweep is not None:
        source.warn(len(source.lines), "it does not finish with /END, so it may be cut short")
    return soundings
