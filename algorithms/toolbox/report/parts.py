"""A chapter as it is written: numbered, with each figure and table captioned and referred to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...gis.layouts.content import Block, Chapter, Map, Picture, Table, Text


class Part:
    """`number` is such as "3", or "A" for an appendix."""

    def __init__(self, number: str, title: str) -> None:
        self.number, self.title = number, title
        self.blocks: list[Block] = []
        self._counts: Counter[str] = Counter()
        self._heading = ""

    @property
    def chapter(self) -> Chapter:
        start = self.number if self.number.isdecimal() else f"Appendix {self.number}:"
        return Chapter(f"{start} {self.title}", self.blocks)

    def heading(self, title: str) -> None:
        """It is set only if something follows it."""
        self._heading = title

    def add(self, block: Block) -> None:
        if self._heading:
            title, self._heading = self._heading, ""
            self.blocks.append(Text(f"{self._next('heading')} {title}", "heading"))
        self.blocks.append(block)

    def say(self, *sentences: str, kind: str = "plain") -> None:
        """A paragraph, of those that are not empty."""
        if text := " ".join(filter(None, sentences)):
            self.add(Text(text, kind))

    def bullets(self, items: Sequence[str]) -> None:
        for item in items:
            self.say(item, kind="bullet")

    def show(self, lead: str, *shown: Map | Picture | Table, then: str = "") -> None:
        """Figures, or else tables, after a paragraph whose `lead` ends by referring to them."""
        if shown:
            numbered = [self.numbered(one) for one in shown]
            noun, labels = _noun(shown[0]), [label for label, _ in numbered]
            joint = " and " if len(labels) == 2 else " to "
            plural = "s" if len(labels) > 1 else ""
            named = labels[0] if len(labels) == 1 else f"{labels[0]}{joint}{labels[-1]}"
            self.say(f"{lead.rstrip('.')} ({noun}{plural} {named}).", then, kind="lead")
            self.blocks += [block for _, block in numbered]

    def numbered(self, one: Map | Picture | Table) -> tuple[str, Block]:
        """Its number, and itself with that in its caption; for whoever refers to it elsewhere."""
        label = self._next(_noun(one))
        return label, replace(one, caption=f"{_noun(one)} {label}. {one.caption}".strip())

    def _next(self, kind: str) -> str:
        self._counts[kind] += 1
        return f"{self.number}.{self._counts[kind]}"


def _noun(one: Map | Picture | Table) -> str:
    return "Table" if isinstance(one, Table) else "Figure"
