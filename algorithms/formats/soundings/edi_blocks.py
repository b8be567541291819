"""The syntax of SEG EDI: blocks that start with >, their options and their numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from ...geophysics.arrays import Floats
from ..source import Source

__all__ = ["Block", "read_blocks"]


# A value runs to the next key, so it may hold blanks.
_KEY = r"[A-Za-z][\w.]{0,30}"
_OPTION = re.compile(rf'({_KEY})\s*=\s*("[^"]*"|.*?(?=(?<![\w.]){_KEY}\s*=|$))')


@dataclass
class Block:
    name: str
    line: int
    first_line: str
    body: list[tuple[int, str]] = field(default_factory=list)

    def options(self) -> dict[str, tuple[int, str]]:
        """Each KEY=value with its line."""
        found = {}
        for line, text in [(self.line, self.first_line.partition("//")[0]), *self.body]:
            for key, value in _OPTION.findall(text[:2000]):
                found[key.upper()] = (line, value.strip().strip("\"'").strip())
        return found

    def numbers(self, source: Source, expected: int | None = None) -> Floats:
        """The block's values. They must be as many as `expected`, or else as it says itself."""
        stated, *inline = self.first_line.partition("//")[2].partition("!")[0].split() or [""]
        values = [
            source.number(line, word, f"a value of {self.name}")
            for line, text in [(self.line, " ".join(inline)), *self.body]
            for text in [re.sub(r">?!.*?(!|$)|/\*.*?\*/", " ", text)]
            if "=" not in text
            # Fixed-width writers leave no blank before a minus sign.
            for word in re.sub(r"(?<=\d)-", " -", text).replace(",", " ").split()
        ]
        if expected is None and stated.isascii() and stated.isdigit():
            expected = int(stated[:9])
        if expected is not None and len(values) != expected:
            cause = f"{self.name} has {len(values)} values where {expected} are expected"
            raise source.error(
                self.line,
                cause + ("; is the file cut short?" if len(values) < expected else ""),
            )
        return np.array(values)


def read_blocks(source: Source) -> list[Block]:
    blocks: list[Block] = []
    for line, text in enumerate(source.lines, start=1):
        text = text.strip()
        if re.match(r">?\s*!", text):  # a comment, which some writers give no >
            continue
        start = re.match(r">\s*(=?\s*[\w.]+)(.*)", text)
        if start:
            blocks.append(Block(start[1].upper().replace(" ", ""), line, start[2]))
        elif text and blocks:
            blocks[-1].body.append((line, text))
    return blocks
