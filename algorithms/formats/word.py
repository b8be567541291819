"""Writes a document for word processors, as Office Open XML (.docx).

Headings, captions and lists have real styles, so that the reader's own edits take the same look.
"""

from __future__ import annotations

import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

__all__ = ["WordDocument", "WordStyle", "is_as_written"]

_SCHEMAS = "http://schemas.openxmlformats.org"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_SPACES = (
    f'xmlns:w="{_SCHEMAS}/wordprocessingml/2006/main" xmlns:r="{_RELATIONS}" '
    f'xmlns:wp="{_SCHEMAS}/drawingml/2006/wordprocessingDrawing" '
    f'xmlns:a="{_SCHEMAS}/drawingml/2006/main" xmlns:pic="{_SCHEMAS}/drawingml/2006/picture"'
)
_TYPE = "application/vnd.openxmlformats-"
_TWIPS_A_MM, _EMU_A_MM, _MARGIN_MM = 1440 / 25.4, 36_000, 15.0
# A word processor writes the archive anew, and so drops this.
_MARK = b"As Geothermal Explorer wrote it"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class WordStyle:
    """`name` is Word's own for it, if it has one. A heading has a `level`, from 1."""

    name: str
    size_pt: float
    colour: str
    is_bold: bool = False
    level: int = 0
    is_bullet: bool = False

    @property
    def key(self) -> str:
        return self.name.title().replace(" ", "")

    def xml(self) -> str:
        keep = "<w:keepNext/>" if self.level else ""
        bullet = '<w:numPr><w:numId w:val="1"/></w:numPr>' if self.is_bullet else ""
        before, after = (240, 80) if self.level else (0, 40 if self.is_bullet else 110)
        outline = f'<w:outlineLvl w:val="{self.level - 1}"/>' if self.level else ""
        default = ' w:default="1"' if self.name == "Normal" else ""
        return (
            f'<w:style w:type="paragraph"{default} w:styleId="{self.key}">'
            f'<w:name w:val="{self.name}"/><w:qFormat/><w:pPr>{keep}{bullet}'
            f'<w:spacing w:before="{before}" w:after="{after}"/>{outline}</w:pPr>'
            '<w:rPr><w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial"/>'
            f'{"<w:b/>" if self.is_bold else ""}<w:color w:val="{self.colour.lstrip("#")}"/>'
            f'<w:sz w:val="{round(2 * self.size_pt)}"/></w:rPr></w:style>'
        )


def is_as_written(path: Path) -> bool:
    """False if another program has saved it since, or it is not ours."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment == _MARK
    except (OSError, zipfile.BadZipFile):
        return False


def _text(text: str) -> str:
    return escape(_NOT_XML.sub(" ", text))


def _run(text: str, is_bold: bool = False) -> str:
    look = "<w:rPr><w:b/></w:rPr>" if is_bold else ""
    return f'<w:r>{look}<w:t xml:space="preserve">{_text(text)}</w:t></w:r>'


def _paragraph(style: WordStyle, runs: str, keep: bool = False, side: str = "") -> str:
    looks = ("<w:keepNext/>" if keep else "") + (f'<w:jc w:val="{side}"/>' if side else "")
    return f'<w:p><w:pPr><w:pStyle w:val="{style.key}"/>{looks}</w:pPr>{runs}</w:p>'


def _twips(length_mm: float) -> int:
    return round(length_mm * _TWIPS_A_MM)


class WordDocument:
    """`styles` are by kind, and must have "plain", "small" and "cell"."""

    def __init__(self, paper_mm: tuple[float, float], styles: Mapping[str, WordStyle]) -> None:
        self._paper_mm, self._styles = paper_mm, styles
        self._body: list[str] = []
        self._pictures: list[Path] = []
        self._chapters: list[str] = []
        self._contents_at: int | None = None

    @property
    def width_mm(self) -> float:
        return self._paper_mm[0] - 2 * _MARGIN_MM

    def paragraph(self, text: str, kind: str = "plain", keep_with_next: bool = False) -> None:
        style, runs = self._styles[kind], _run(text)
        if style.level == 1:
            self._chapters.append(text)
            mark = len(self._chapters)
            runs = (
                f'<w:bookmarkStart w:id="{mark}" w:name="_Toc{mark}"/>{runs}'
                f'<w:bookmarkEnd w:id="{mark}"/>'
            )
        self._body.append(_paragraph(style, runs, keep_with_next))

    def contents(self) -> None:
        """Links to the chapters. They have no page numbers, which would go stale."""
        self._contents_at = len(self._body)

    def table(
        self, rows: Sequence[Sequence[str]], shares: Sequence[float], is_centred: Sequence[bool]
    ) -> None:
        """The first row is its heading, which is repeated on each page."""
        widths = [_twips(self.width_mm * share / sum(shares)) for share in shares]
        lines = "".join(
            f'<w:{side} w:val="single" w:sz="2" w:color="8A8A8A"/>'
            for side in ("top", "bottom", "insideH")
        )
        margins = "".join(f'<w:{s} w:w="50" w:type="dxa"/>' for s in ("top", "left", "right"))
        parts = [
            f'<w:tbl><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
            f'<w:tblBorders>{lines}</w:tblBorders><w:tblLayout w:type="fixed"/>'
            f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr><w:tblGrid>",
            *(f'<w:gridCol w:w="{width}"/>' for width in widths),
            "</w:tblGrid>",
        ]
        for index, row in enumerate(rows):
            parts.append(
                f"<w:tr><w:trPr><w:cantSplit/>{'' if index else '<w:tblHeader/>'}</w:trPr>"
            )
            for text, width, centred in zip(row, widths, is_centred):
                runs, side = _run(text, not index), "center" if centred else ""
                cell = _paragraph(self._styles["cell"], runs, not index, side)
                parts.append(
                    f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/></w:tcPr>{cell}</w:tc>'
                )
            parts.append("</w:tr>")
        self._body += ["".join(parts), "</w:tbl>", _paragraph(self._styles["cell"], "")]

    def picture(self, png: Path, width_mm: float, height_mm: float, description: str) -> None:
        """The file is read when the document is saved."""
        self._pictures.append(png)
        number, fit = len(self._pictures), min(self.width_mm / width_mm, 1) * _EMU_A_MM
        size = f'cx="{round(fit * width_mm)}" cy="{round(fit * height_mm)}"'
        names = f'id="{number}" name="Picture {number}" descr="{_text(description)}"'
        drawing = (
            f"<w:r><w:drawing><wp:inline><wp:extent {size}/><wp:docPr {names}/><a:graphic>"
            f'<a:graphicData uri="{_SCHEMAS}/drawingml/2006/picture"><pic:pic><pic:nvPicPr>'
            f"<pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr><pic:blipFill>"
            f'<a:blip r:embed="picture{number}"/><a:stretch><a:fillRect/></a:stretch>'
            f'</pic:blipFill><pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
            '<a:prstGeom prst="rect"/></pic:spPr></pic:pic></a:graphicData></a:graphic>'
            "</wp:inline></w:drawing></w:r>"
        )
        self._body.append(_paragraph(self._styles["plain"], drawing, True, "center"))

    def save(self, path: Path, title: str, author: str, footer: str) -> None:
        page = f'<w:fldSimple w:instr="PAGE">{_run("1")}</w:fldSimple>'
        parts = {
            "document": f"<w:body>{self._whole_body()}</w:body>",
            "styles": "".join(style.xml() for style in dict.fromkeys(self._styles.values())),
            "numbering": (
                '<w:abstractNum w:abstractNumId="1"><w:lvl w:ilvl="0"><w:numFmt w:val="bullet"/>'
                '<w:lvlText w:val="•"/><w:pPr><w:ind w:left="280" w:hanging="280"/></w:pPr></w:lvl>'
                '</w:abstractNum><w:num w:numId="1"><w:abstractNumId w:val="1"/></w:num>'
            ),
            "footer": _paragraph(self._styles["small"], _run(f"{footer} · ") + page),
        }
        files = _packaging(list(parts), len(self._pictures), title, author)
        for name, inner in parts.items():
            tag = "ftr" if name == "footer" else name
            files[f"word/{name}.xml"] = f"<w:{tag} {_SPACES}>{inner}</w:{tag}>"
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.comment = _MARK
            for name, xml in files.items():
                archive.writestr(name, f'<?xml version="1.0" encoding="UTF-8"?>\n{xml}')
            for number, png in enumerate(self._pictures, start=1):
                archive.write(png, f"word/media/picture{number}.png", zipfile.ZIP_STORED)

    def _whole_body(self) -> str:
        body, (width, height), margin = list(self._body), self._paper_mm, _twips(_MARGIN_MM)
        if self._contents_at is not None:
            body[self._contents_at : self._contents_at] = (
                _paragraph(
                    self._styles["cell"], f'<w:hyperlink w:anchor="_Toc{n}">{_run(t)}</w:hyperlink>'
                )
                for n, t in enumerate(self._chapters, start=1)
            )
        return "".join(body) + (
            '<w:sectPr><w:footerReference w:type="default" r:id="footer"/>'
            f'<w:pgSz w:w="{_twips(width)}" w:h="{_twips(height)}"/><w:pgMar w:top="{margin}" '
            f'w:right="{margin}" w:bottom="{_twips(20)}" w:left="{margin}" w:header="0" '
            f'w:footer="{_twips(9)}" w:gutter="0"/></w:sectPr>'
        )


def _packaging(parts: Sequence[str], pictures: int, title: str, author: str) -> dict[str, str]:
    """The files that say what the others are. The first of the `parts` is the document."""

    def relations(links: Sequence[tuple[str, str, str]]) -> str:
        entries = (f'<Relationship Id="{i}" Type="{kind}" Target="{to}"/>' for i, kind, to in links)
        space = f"{_SCHEMAS}/package/2006/relationships"
        return f'<Relationships xmlns="{space}">{"".join(entries)}</Relationships>'

    types = {
        f"/word/{name}.xml": f"officedocument.wordprocessingml.{name}{'' if index else '.main'}"
        for index, name in enumerate(parts)
    }
    types["/docProps/core.xml"] = "package.core-properties"
    core = f"{_SCHEMAS}/package/2006/relationships/metadata/core-properties"
    images = (
        (f"picture{n}", f"{_RELATIONS}/image", f"media/picture{n}.png")
        for n in range(1, pictures + 1)
    )
    return {
        "[Content_Types].xml": (
            f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
            f'<Default Extension="rels" ContentType="{_TYPE}package.relationships+xml"/>'
            '<Default Extension="png" ContentType="image/png"/>'
            + "".join(
                f'<Override PartName="{name}" ContentType="{_TYPE}{kind}+xml"/>'
                for name, kind in types.items()
            )
            + "</Types>"
        ),
        "_rels/.rels": relations(
            [
                ("document", f"{_RELATIONS}/officeDocument", "word/document.xml"),
                ("core", core, "docProps/core.xml"),
            ]
        ),
        "word/_rels/document.xml.rels": relations(
            [*((name, f"{_RELATIONS}/{name}", f"{name}.xml") for name in parts[1:]), *images]
        ),
        "docProps/core.xml": (
            f'<cp:coreProperties xmlns:cp="{_SCHEMAS}/package/2006/metadata/core-properties" '
            f'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>{_text(title)}</dc:title>'
            f"<dc:creator>{_text(author)}</dc:creator></cp:coreProperties>"
        ),
    }
