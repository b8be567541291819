"""Parses XML into a tree of elements.

The plugin site refuses the standard library's parsers, and they refuse the many archived files
whose free text has a bare & or <. This one expands no entity that a file defines.
"""

from __future__ import annotations

import bisect
import html
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path

from .errors import FormatError
from .source import Source

__all__ = ["Element", "document_of", "elements_of", "has_element", "refuse_entities"]


_NAME = r"[^\W\d][\w.:-]{0,200}"
_ATTRIBUTE = re.compile(rf"""({_NAME})\s*=\s*(?:"([^"<]*)"|'([^'<]*)')""")
_MARKUP = re.compile(
    rf"""<(?:(/?)({_NAME})((?:\s+{_NAME}\s*=\s*(?:"[^"<]*"|'[^'<]*'))*)\s*(/?)>"""
    r"|(!--|!\[CDATA\[|\?|!ENTITY|!DOCTYPE))"
)
_ENDINGS = {"!--": "-->", "![CDATA[": "]]>", "?": "?>"}
_REFERENCE = re.compile(r"&#?\w{1,10};")
_ENTITIES = "it defines entities, which are not expanded. Save it as plain XML."
_DEEPEST, _MOST_ELEMENTS = 100, 2_000_000


@dataclass(frozen=True, eq=False)
class Element:
    """`tag` is its opening tag, and its content lies from `start` to `end` of the document.

    Names are without their prefix, and match in any letter case.
    """

    source: Source
    document: str = field(repr=False)
    line_ends: list[int] = field(repr=False)
    start: int
    end: int
    tag: str = ""
    name: str = ""
    children: list[Element] = field(default_factory=list)
    content: str = ""

    @property
    def line(self) -> int:
        return bisect.bisect_right(self.line_ends, self.start) + 1

    @property
    def text(self) -> str:
        """Its own, without that of its children."""
        return self.content.strip()

    def attribute(self, name: str, default: str = "") -> str:
        own = (a or b for key, a, b in _ATTRIBUTE.findall(self.tag) if key.lower() == name.lower())
        return _unescaped(next(own, default)).strip()

    def each(self, name: str) -> list[Element]:
        """Its own children of that name."""
        return [child for child in self.children if child.name == name.lower()]

    def child(self, *path: str) -> Element:
        """The first child of the first name, and so on down; or an empty element."""
        found = next(iter(self.each(path[0])), None) or self._absent()
        return found.child(*path[1:]) if path[1:] else found

    def all(self, name: str) -> Iterator[Element]:
        """The outermost such elements within it, at any depth."""
        for child in self.children:
            yield from [child] if child.name == name.lower() else child.all(name)

    def first(self, name: str) -> Element:
        """The first of `all`, or an empty element."""
        return next(self.all(name), None) or self._absent()

    def number(self) -> float:
        return self.source.number(self.line, self.text) if self.text else math.nan

    def _absent(self) -> Element:
        return Element(self.source, self.document, self.line_ends, self.start, self.start)


def has_element(source: Source, name: str) -> bool:
    """Whether the head of a file is XML that opens such an element."""
    head = "\n".join(source.head).lstrip()
    if not head.startswith("<"):
        return False
    plain = re.sub(r"<!--.*?(?:-->|\Z)", "", head, flags=re.S)
    return bool(re.search(rf"<(?:[\w.-]+:)?{name}[\s>/]", plain, re.I))


def document_of(source: Source) -> Element:
    """An element with no name, whose child is the root."""
    (document,) = elements_of(source, "")
    return document


@dataclass
class _Open:
    written: str
    tag: str
    start: int
    prefixes: Mapping[str, str]
    namespace: str
    is_foreign: bool
    children: list[Element] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)


def elements_of(source: Source, name: str, family: str = "") -> Iterator[Element]:
    """Each such element as soon as it is whole, so that a long file is never held as one tree.

    An element of another namespace than its parent's is an extension, and is left out with all
    that it holds; unless its namespace starts with `family`.
    """
    document, ends = _joined(source)
    stack, held = [_Open("", "", 0, {}, "", False)], 0

    def line_at(position: int) -> int:
        return bisect.bisect_right(ends, position) + 1

    def close(end: int) -> Element:
        own = stack.pop()
        local = own.written.rpartition(":")[2].lower()
        content = "".join(own.texts)
        return Element(
            source, document, ends, own.start, end, own.tag, local, own.children, content
        )

    def never_closed(own: _Open) -> Exception:
        cause = f"<{own.written}> is never closed; is it cut short?"
        return source.error(line_at(own.start), cause)

    for tag, text in _tokens(source, document, ends):
        if text and (stack[-1].texts or not text.isspace()):
            stack[-1].texts.append(text)
        if tag is None:
            continue
        is_end, written, _, is_empty, _ = tag.groups()
        if not is_end:
            stack.append(_opened(tag, stack[-1], family))
            held += 1
            if len(stack) > _DEEPEST or held > _MOST_ELEMENTS:
                raise source.error(line_at(tag.start()), "its elements are too many or too deep")
            if not is_empty:
                continue
        if not any(own.written.lower() == written.lower() for own in stack):
            continue
        while stack[-1].written.lower() != written.lower():  # such as <br> in free text
            if stack[-1].children:
                raise never_closed(stack[-1])
            stray = stack.pop()
            stack[-1].texts += [stray.tag, *stray.texts]
        is_foreign, element = stack[-1].is_foreign, close(tag.start())
        if not is_foreign and element.name == name.lower():
            held = 0
            yield element
        elif not is_foreign:
            stack[-1].children.append(element)
    if len(stack) > 1:
        raise never_closed(stack[-1])
    if not name:
        yield close(len(document))


def _joined(source: Source) -> tuple[str, list[int]]:
    """The text, and where each line ends."""
    parts, ends = [], [0]
    for lines in source.line_blocks():
        parts.append("\n".join(lines))
        ends += accumulate((len(line) + 1 for line in lines), initial=ends.pop())
    return "\n".join(parts), ends[1:]


def _opened(tag: re.Match[str], parent: _Open, family: str) -> _Open:
    prefixes = parent.prefixes
    if "xmlns" in tag[3]:
        stated = (found for found in _ATTRIBUTE.findall(tag[3]) if found[0].startswith("xmlns"))
        prefixes = {**prefixes, **{key[6:]: a or b for key, a, b in stated}}
    prefix = tag[2].rpartition(":")[0]
    namespace = prefixes.get(prefix, prefix)
    is_own = not parent.written or namespace in ("", parent.namespace)
    is_foreign = not (family and family in namespace) and (parent.is_foreign or not is_own)
    return _Open(tag[2], tag[0], tag.end(), prefixes, namespace or parent.namespace, is_foreign)


def _tokens(
    source: Source, document: str, ends: list[int]
) -> Iterator[tuple[re.Match[str] | None, str]]:
    """Each tag with the text before it. Comments, and CDATA as text, come with no tag."""
    position = 0
    while markup := _MARKUP.search(document, position):
        text, position = _unescaped(document[position : markup.start()]), markup.end()
        special = markup[5]
        if special == "!ENTITY":
            raise source.error(bisect.bisect_right(ends, position) + 1, _ENTITIES)
        if special in _ENDINGS:
            end = document.find(_ENDINGS[special], position)
            if end < 0:
                cause = f"<{special} is never closed; is it cut short?"
                raise source.error(bisect.bisect_right(ends, position) + 1, cause)
            text += document[position:end] if special == "![CDATA[" else ""
            position = end + len(_ENDINGS[special])
        yield None if special else markup, text


def _unescaped(text: str) -> str:
    return _REFERENCE.sub(lambda found: html.unescape(found[0]), text) if "&" in text else text


def refuse_entities(path: Path) -> None:
    """For KML, GPX and GML, which GDAL reads and would expand."""
    with path.open("rb") as file:
        start = file.read(1_000_000).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    at = start.find(b"<!ENTITY", start.find(b"<!DOCTYPE")) if b"<!DOCTYPE" in start else -1
    if at >= 0 and start.lstrip().startswith(b"<"):
        raise FormatError(path, start.count(b"\n", 0, at) + 1, _ENTITIES)
