"""Gives a PDF that Qt wrote a title and bookmarks, by an incremental update (ISO 32000, 7.5.6)."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from .errors import FormatError

__all__ = ["Bookmark", "add_outline"]


@dataclass(frozen=True)
class Bookmark:
    """`page` counts from 0, and `height_pt` from its foot."""

    title: str
    page: int
    height_pt: float
    is_chapter: bool


def _string(text: str) -> str:
    return f"<FEFF{text.encode('utf-16-be', 'replace').hex()}>"


def add_outline(path: Path, about: Mapping[str, str], bookmarks: Sequence[Bookmark]) -> None:
    """`about` has such keys as Title and Author. The first bookmark must be a chapter's."""
    data = path.read_bytes()

    def last(pattern: str, within: bytes = data) -> bytes:
        if not (found := re.findall(pattern.encode(), within, re.S)):
            raise FormatError(path, None, "it was not written whole, or not as Qt writes a PDF")
        return bytes(found[-1])

    def body(number: int) -> bytes:
        start = data.rfind(b"\n%d 0 obj" % number)
        return last(r"^\s*\d+ 0 obj\s*<<(.*?)>>\s*endobj", data[start : start + 1_000_000])

    trailer = data[data.rfind(b"trailer") :]
    root, size, previous = (
        int(last(rf"{key}\s+(\d+)", trailer)) for key in ("/Root", "/Size", "startxref")
    )
    catalogue = body(root)
    kids = last(r"/Kids\s*\[(.*?)\]", body(int(last(r"/Pages\s+(\d+)", catalogue))))
    pages = [int(number) for number in re.findall(rb"(\d+) 0 R", kids)]
    info, outline = size, size + 1
    # Its XMP metadata, which newer versions of Qt write, would outrank the title.
    kept = re.sub(r"/Metadata\s+\d+ 0 R", "", catalogue.decode("latin-1"))
    objects = {
        root: f"{kept} /Outlines {outline} 0 R /PageMode /UseOutlines "
        "/ViewerPreferences << /DisplayDocTitle true >>",
        info: " ".join(f"/{key} {_string(text)}" for key, text in about.items() if text),
        **_tree(outline, bookmarks, pages),
    }
    added, table = b"\n", "xref\n"
    for number, inner in sorted(objects.items()):
        table += f"{number} 1\n{len(data) + len(added):010d} 00000 n \n"
        added += f"{number} 0 obj\n<< {inner} >>\nendobj\n".encode("latin-1")
    table += (
        f"trailer\n<< /Size {max(objects) + 1} /Root {root} 0 R /Info {info} 0 R /Prev {previous} "
        f">>\nstartxref\n{len(data) + len(added)}\n%%EOF\n"
    )
    with path.open("ab") as file:
        file.write(added + table.encode())


def _tree(top: int, bookmarks: Sequence[Bookmark], pages: Sequence[int]) -> dict[int, str]:
    """The objects of the outline, which are numbered from `top`. The chapters start closed."""
    objects, children, chapter = {top: "/Type /Outlines"}, {top: list[int]()}, top
    for number, mark in enumerate(bookmarks, start=top + 1):
        parent, chapter = (top, number) if mark.is_chapter else (chapter, chapter)
        children.setdefault(parent, []).append(number)
        objects[number] = (
            f"/Title {_string(mark.title)} /Parent {parent} 0 R "
            f"/Dest [{pages[mark.page]} 0 R /XYZ 0 {mark.height_pt:.0f} null]"
        )
    for parent, own in children.items():
        count = len(own) if parent == top else -len(own)
        objects[parent] += f" /First {own[0]} 0 R /Last {own[-1]} 0 R /Count {count}"
        for before, after in zip(own, own[1:]):
            objects[before] += f" /Next {after} 0 R"
            objects[after] += f" /Prev {before} 0 R"
    return objects
