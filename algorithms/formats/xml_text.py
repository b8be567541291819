"""The few elements of an XML file that a reader needs, found by pattern.

That expands no entities, and also reads the many archived files whose free text is not well formed.
"""

from __future__ import annotations

import bisect
import html
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from .source import Source


@dataclass(frozen=True)
class Element:
    source: Source
    document: str
    line_ends: list[int]
    start: int
    end: int
    tag: str = ""

    @property
    def line(self) -> int:
        return bisect.bisect_right(self.line_ends, self.start) + 1

    @property
    def text(self) -> str:
        return html.unescape(self.document[self.start : self.end]).strip()

    def attribute(self, name: str, default: str = "") -> str:
        match = re.search(rf"""\b{name}\s*=\s*["']([^"']*)""", self.tag, re.I)
        return match[1].strip() if match else default

    def all(self, name: str) -> Iterator[Element]:
        opening = re.compile(rf"<(?:\w+:)?{re.escape(name)}(\s[^<>]{{0,2000}})?(?<!/)>", re.I)
        closing = re.compile(rf"</(?:\w+:)?{re.escape(name)}\s*>", re.I)
        position = self.start
        while start := opening.search(self.document, position, self.end):
            end = closing.search(self.document, start.end(), self.end)
            position = end.start() if end else self.end
            found = Element(
                self.source, self.document, self.line_ends, start.end(), position, start[0]
            )
            if not end:
                raise self.source.error(found.line, f"<{name}> is never closed; is it cut short?")
            yield found

    def first(self, name: str) -> Element:
        """The first such element, or an empty one."""
        absent = Element(self.source, self.document, self.line_ends, self.start, self.start)
        return next(self.all(name), absent)

    def number(self) -> float:
        return self.source.number(self.line, self.text) if self.text else math.nan


def document_of(source: Source) -> Element:
    document = "\n".join(source.lines)
    ends = list(accumulate(len(line) + 1 for line in source.lines))
    return Element(source, document, ends, 0, len(document))
