"""What every figure shares: its sheet of paper, its lettering and how it is saved."""

from __future__ import annotations

import gc
import json
import textwrap
import threading
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter

from .colours import INK, QUIET, WARNING, ColourScale
from .png import write_png

DPI, FONT = 200, "DejaVu Sans"
HALO = [withStroke(linewidth=2, foreground="white")]
_STYLE = {
    "font.family": FONT,
    "font.size": 8,
    "axes.linewidth": 0.7,
    "axes.edgecolor": INK,
    "axes.labelsize": 8.5,
    "axes.titley": 1.0,  # or every panel is measured for a title, whether it has one or not
    "hatch.linewidth": 0.5,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # real, searchable text
    "text.usetex": False,
}
# matplotlib's settings are global, and Processing may run two algorithms at once.
_LOCK = threading.RLock()


@contextmanager
def drawing() -> Iterator[None]:
    """Figures are made and saved inside this."""
    with _LOCK, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class Page:
    """A figure laid out in inches from its top left corner."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.figure = Figure((width, height), dpi=DPI, facecolor="white")
        FigureCanvasAgg(self.figure)

    def axes(self, left: float, top: float, width: float, height: float, **options: Any) -> Axes:
        box = (
            left / self.width,
            1 - (top + height) / self.height,
            width / self.width,
            height / self.height,
        )
        return self.figure.add_axes(box, **options)

    def lengthen(self, inches: float) -> None:
        """At its foot. Its axes and texts stay where they are."""
        share, self.height = self.height / (self.height + inches), self.height + inches
        self.figure.set_size_inches(self.width, self.height)
        for axes in self.figure.axes:
            left, bottom, width, height = axes.get_position(original=True).bounds
            axes.set_position((left, 1 - (1 - bottom) * share, width, height * share))
        for text in self.figure.texts:
            text.set_y(1 - (1 - text.get_position()[1]) * share)

    def text(self, left: float, top: float, text: str, **style: Any) -> None:
        style = {"va": "top", "color": INK, **style}
        self.figure.text(left / self.width, 1 - top / self.height, literal(text), **style)

    def heading(self, left: float, title: str, note: str) -> None:
        """The title, and at the right the user's note, such as that the data are synthetic."""
        self.text(left, 0.16, shortened(title, 70), size=12, weight="bold")
        if note:
            self.corner_note(self.width - 0.3, 0.34, note)

    def corner_note(self, right: float, bottom: float, note: str) -> None:
        self.text(right, bottom, shortened(note, 50), ha="right", va="bottom", color=WARNING)

    def footnote(self, left: float, text: str, width: float = 0.0) -> None:
        wrapped = textwrap.fill(text, int(20 * (width or self.width - left - 0.3)))
        self.text(
            left, self.height - 0.1, wrapped, va="bottom", size=6.5, color=QUIET, linespacing=1.4
        )

    def legend(
        self, panels: Sequence[Axes], left: float, top: float, columns: int, size: float = 7.5
    ) -> None:
        """One entry for each label on the panels."""
        entries = {
            label: handle
            for axes in panels
            for handle, label in zip(*axes.get_legend_handles_labels())
        }
        entries = {
            label: entries[label]
            for label in sorted(entries, key=lambda label: "site" not in label)
        }
        if entries:
            legend = self.figure.legend(
                entries.values(), entries.keys(), loc="upper left", ncol=columns, borderpad=0,
                borderaxespad=0, bbox_to_anchor=(left / self.width, 1 - top / self.height),
                labelspacing=0.35, columnspacing=1.5, fontsize=size,
            )  # fmt: skip
            for mark in legend.get_lines():  # no taller than its row
                mark.set_markersize(min(mark.get_markersize(), size - (mark.get_marker() == "D")))

    def colour_bar(
        self, scale: ColourScale, left: float, top: float, width: float, height: float
    ) -> None:
        bar = self.figure.colorbar(
            ScalarMappable(scale.norm, scale.colormap),
            cax=self.axes(left, top, width, height),
            orientation="vertical" if height > width else "horizontal",
            extend="both",
            extendfrac=0.04,
            ticks=scale.edges[:: 1 if max(width, height) / len(scale.edges) > 0.14 else 2],
            format=FuncFormatter(lambda value, _: plain_number(value)),
        )
        bar.set_label(literal(scale.title))
        bar.ax.tick_params(labelsize=7, length=2)
        bar.ax.minorticks_off()

    def save(self, *paths: Path, record: object = None) -> None:
        """The record of how the figure was made goes into each file's own metadata."""
        for path in paths:
            if path.suffix.lower() == ".png":
                self.figure.canvas.draw()
                write_png(path, self.figure.canvas.get_renderer(), json.dumps(record))
            else:
                key = "Subject" if path.suffix.lower() == ".pdf" else "Description"
                self.figure.savefig(path, dpi=DPI, metadata={key: json.dumps(record)})


@dataclass(frozen=True)
class Drawing:
    """A PNG that is yet to be drawn. `page` must need no layer and no job.

    `also` are the suffixes of its other forms.
    """

    path: Path
    page: Callable[[], Page]
    record: dict[str, Any]
    also: tuple[str, ...] = ()

    @property
    def paths(self) -> list[Path]:
        return [self.path, *map(self.path.with_suffix, self.also)]

    def into(self, folder: Path) -> None:
        with drawing():
            self.page().save(*(folder / path.name for path in self.paths), record=self.record)
        gc.collect(0)  # a figure is a cycle, and holds tens of megabytes


def save_pages(path: Path, pages: Iterable[Page], caption: str) -> None:
    """As one PDF. The pages are drawn as they are asked for."""
    with drawing(), PdfPages(path, metadata={"Subject": caption}) as pdf:
        for page in pages:
            pdf.savefig(page.figure)
            gc.collect(0)


def font_files() -> list[Path]:
    return sorted(Path(matplotlib.get_data_path(), "fonts", "ttf").glob("DejaVuSans*.ttf"))


def literal(text: str) -> str:
    """Users' text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def shortened(text: str, length: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= length else text[: length - 1] + "…"


def plain_number(value: float) -> str:
    return f"{round(value, 9) + 0.0:,.10g}".replace("-", "−")


def level_label(elevation_masl: float, by_depth: bool) -> str:
    if by_depth:
        return f"{abs(elevation_masl):g} m depth"
    if elevation_masl == 0:
        return "sea level"
    return f"{abs(elevation_masl):g} m {'a' if elevation_masl > 0 else 'b'}.s.l."
