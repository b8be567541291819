"""A map with its grid, legend, scale bar and north arrow, from a template."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from textwrap import fill

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayerTreeLayer,
    QgsLayout,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsRasterLayer,
    QgsRectangle,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import QRectF

from ...geophysics.mapping.round_numbers import round_down, round_up
from ..compat import VERSION
from ..styles.basics import without_ligatures
from .content import Map, MapLayer
from .templates import add_template, box_of, place

_SCALES = (1, 1.1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9)
# For the numbers of the grid, and around what the map shows.
_GRID_ROOM_MM, _MARGIN_MM = 5.0, 3.0
_TITLE_LETTERS = 13  # that fit over the column of colours


class MapItems:
    """A template's items, which are to fill a `box`. A large map has its legend below it."""

    def __init__(
        self, layout: QgsLayout, content: Map, is_large: bool, box: QRectF, body_on_a4: QRectF
    ) -> None:
        self._items, self._content = (
            add_template(layout, "map" if is_large else "close_up"),
            content,
        )
        self._drawn = drawn = box_of(self._items["map"])
        below = max(box_of(self._items["legend"]).bottom() - drawn.bottom(), _GRID_ROOM_MM)
        self._frame = QRectF(
            box.left() + drawn.left() - body_on_a4.left(),
            box.top() + 1,  # for the ticks
            drawn.width() + box.width() - body_on_a4.width(),
            box.height() - 1 - below,
        )

    def place(
        self, page: int, crs: QgsCoordinateReferenceSystem, layers: Mapping[MapLayer, QgsMapLayer]
    ) -> float:
        """Returns the scale."""
        (west, south, east, north), frame = self._content.bounds, self._frame
        metres_a_mm = max(
            (east - west) / (frame.width() - 2 * _MARGIN_MM),
            (north - south) / (frame.height() - 2 * _MARGIN_MM),
        )
        scale = round_up(1000 * metres_a_mm, _SCALES)
        item = self._items["map"]
        for other in self._items.values():
            place(other, page, frame if other is item else self._beside(box_of(other), frame))
        item.setCrs(crs)
        item.setLayers([layers[layer] for layer in self._content.layers])
        item.setKeepLayerSet(True)
        across, up = frame.width() * scale / 2000, frame.height() * scale / 2000
        x, y = (west + east) / 2, (south + north) / 2
        item.setExtent(QgsRectangle(x - across, y - up, x + across, y + up))
        for grid in item.grids().asList():
            grid.setIntervalX(round_up(28 * scale / 1000 / 1.5))
            grid.setIntervalY(grid.intervalX())
        item.updateBoundingRect()
        self._items["north"].setLinkedMap(item)
        for name in ("north", "scale"):
            item.addLabelBlockingItem(self._items[name])
        _fill_scale_bar(self._items["scale"], item, scale)
        for name, other in self._items.items():
            other.setId(f"{name}, page {page + 1}")
        listed = [entry for entry in self._content.layers if entry.legend is not None]
        for name, is_raster in (("colours", True), ("legend", False)):
            own = {
                e: layers[e] for e in listed if isinstance(layers[e], QgsRasterLayer) == is_raster
            }
            _fill_legend(self._items[name], item, own)
        return scale

    def _beside(self, box: QRectF, frame: QRectF) -> QRectF:
        """An item keeps its place beside the corner of the map that is nearest to it."""
        drawn = self._drawn
        is_right, is_low = box.left() > drawn.center().x(), box.top() > drawn.center().y()
        return box.translated(
            frame.right() - drawn.right() if is_right else frame.left() - drawn.left(),
            frame.bottom() - drawn.bottom() if is_low else frame.top() - drawn.top(),
        )


def _fill_scale_bar(bar: QgsLayoutItemScaleBar, item: QgsLayoutItemMap, scale: float) -> None:
    segment_m = round_down(18 * scale / 1000)
    bar.setLinkedMap(item)
    bar.setUnitsPerSegment(segment_m)
    bar.setMapUnitsPerScaleBarUnit(1000 if segment_m >= 1000 else 1)
    bar.setUnitLabel("km" if segment_m >= 1000 else "m")
    bar.attemptResize(bar.minimumSize())


def _fill_legend(
    legend: QgsLayoutItemLegend, item: QgsLayoutItemMap, layers: Mapping[MapLayer, QgsMapLayer]
) -> None:
    """It lists only the symbols that the map shows."""
    if not layers:
        legend.layout().removeLayoutItem(legend)
        return
    legend.setLinkedMap(item)
    model, styles = legend.model(), QgsLegendStyle.Style
    model.rootGroup().clear()
    for part in (styles.Subgroup, styles.SymbolLabel):
        if VERSION >= 33000:
            lettering = QgsTextFormat(legend.rstyle(part).textFormat())
            lettering.setFont(without_ligatures(lettering.font()))
            legend.rstyle(part).setTextFormat(lettering)
        else:
            legend.setStyleFont(part, without_ligatures(legend.styleFont(part)))
    for entry, layer in layers.items():
        node = model.rootGroup().addLayer(layer)
        title, is_raster = entry.legend or entry.name, isinstance(layer, QgsRasterLayer)
        title = fill(title, _TITLE_LETTERS, break_long_words=False) if is_raster else title
        node.setCustomProperty("legend/title-label", title)
        QgsLegendRenderer.setNodeLegendStyle(node, styles.Subgroup if is_raster else styles.Hidden)
        if is_raster and layer.renderer().type() == "singlebandpseudocolor":
            # High values go on top, and the first entry, which names the band, is left out.
            labels = [one.data(0) for one in model.layerOriginalLegendNodes(node)]
            count = len(labels)
            _move_unit_to_title(node, title, labels)
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(count - 1, 0, -1)))
        model.refreshLayerLegend(node)
    legend.updateFilterByMap()


def _move_unit_to_title(node: QgsLayerTreeLayer, title: str, labels: Sequence[str]) -> None:
    """The column of colours is narrow. The first label is not that of a class."""
    parts = [re.fullmatch(r"(.*\d) ([^\d]+)", label or "") for label in labels[1:]]
    units = {part[2] if part else "" for part in parts}
    if len(units) == 1 and (unit := units.pop()):
        node.setCustomProperty("legend/title-label", f"{title}\n({unit})")
        for index, part in enumerate(filter(None, parts), start=1):
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, index, part[1].replace("-", "−"))
