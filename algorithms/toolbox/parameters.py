"""Parameter definitions. Each has a label and help."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)

from ..gis import compat
from .arguments import is_on_disk

Definition = Any  # a QgsProcessingParameterDefinition


def advanced(*definitions: Definition) -> list[Definition]:
    for definition in definitions:
        definition.setFlags(definition.flags() | compat.ADVANCED)
    return list(definitions)


def _helped(definition: Definition, text: str) -> Definition:
    definition.setHelp(text)
    return definition


def number(
    name: str,
    label: str,
    text: str,
    default: float | None = None,
    lowest: float = 0.0,
    highest: float = 1e9,
) -> Definition:
    """Optional if it has no default."""
    made = QgsProcessingParameterNumber(
        name, label, compat.DOUBLE, default, default is None, lowest, highest
    )
    return _helped(made, text)


def count(
    name: str, label: str, text: str, default: int | None, lowest: int, highest: int
) -> Definition:
    made = QgsProcessingParameterNumber(
        name, label, compat.INTEGER, default, default is None, lowest, highest
    )
    return _helped(made, text)


def switch(name: str, label: str, text: str, default: bool) -> Definition:
    return _helped(QgsProcessingParameterBoolean(name, label, default), text)


def choice(
    name: str, label: str, text: str, options: Sequence[str], default: int = 0
) -> Definition:
    """Scripts count options, so new ones go at the end."""
    return _helped(QgsProcessingParameterEnum(name, label, list(options), False, default), text)


def optional(definition: Definition) -> Definition:
    """For one that is added after a release, so that saved models stay valid."""
    definition.setFlags(definition.flags() | compat.OPTIONAL)
    return definition


def words(
    name: str, label: str, text: str, default: str | None = None, optional: bool = True
) -> Definition:
    return _helped(QgsProcessingParameterString(name, label, default, False, optional), text)


def expression(name: str, label: str, text: str, layer: str = "INPUT") -> Definition:
    return _helped(QgsProcessingParameterExpression(name, label, None, layer, True), text)


def field(name: str, label: str, text: str, optional: bool = True) -> Definition:
    """Of INPUT. Text fields are offered too, as a CSV may open with nothing else."""
    return _helped(QgsProcessingParameterField(name, label, None, "INPUT", optional=optional), text)


def angle(name: str, label: str, text: str, limit: float = 360.0) -> Definition:
    return number(name, f"{label} (°)", text, None, -limit, limit)


def system(name: str, label: str, text: str) -> Definition:
    return _helped(QgsProcessingParameterCrs(name, label, None, True), text)


def place(name: str, label: str, text: str, optional: bool = True) -> Definition:
    return _helped(QgsProcessingParameterPoint(name, label, None, optional), text)


def extent(name: str, label: str, text: str) -> Definition:
    return _helped(QgsProcessingParameterExtent(name, label, None, True), text)


def features(
    name: str, label: str, text: str, kinds: Sequence[Any], optional: bool = False
) -> Definition:
    return _helped(
        QgsProcessingParameterFeatureSource(name, label, list(kinds), None, optional), text
    )


def raster(name: str, label: str, text: str, optional: bool = True) -> Definition:
    return _helped(QgsProcessingParameterRasterLayer(name, label, None, optional), text)


def files(name: str, label: str, text: str, optional: bool = False) -> Definition:
    made = QgsProcessingParameterMultipleLayers(name, label, compat.FILES, None, optional)
    return _helped(with_file_list(made), text)


def picture(name: str, label: str, text: str) -> Definition:
    kinds = "Pictures (*.png *.jpg *.jpeg *.tif *.tiff *.bmp)"
    return _helped(QgsProcessingParameterFile(name, label, fileFilter=kinds), text)


def with_file_list(definition: Definition) -> Definition:
    """Dialogs then use the plugin's own widget, which Processing imports by its name."""
    return _with_widget(definition, "file_list.FilesWrapper")


def prefilled(definition: Definition) -> Definition:
    """A dialog then opens with the project's newest fitting layer in it."""
    return _with_widget(definition, "prefilling.PrefilledWrapper")


def _with_widget(definition: Definition, name: str) -> Definition:
    plugin = __name__.partition(".algorithms.")[0]
    definition.setMetadata({"widget_wrapper": {"class": f"{plugin}.ui.{name}"}})
    return definition


def layers(name: str, label: str, text: str, kind: Any) -> Definition:
    return _helped(QgsProcessingParameterMultipleLayers(name, label, kind, None, True), text)


class _TableOrLayer(QgsProcessingParameterVectorLayer):
    """Also takes a file or folder that only this plugin's table reader can open."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return is_on_disk(value) or bool(super().checkValueIsAcceptable(value, context))


def table(name: str, label: str, text: str) -> Definition:
    return _helped(_TableOrLayer(name, label, [compat.TABLES], None, True), text)


def layer_output(name: str, label: str, text: str, kind: Any, optional: bool = False) -> Definition:
    return _helped(QgsProcessingParameterFeatureSink(name, label, kind, None, optional), text)


def raster_output(name: str, label: str, text: str, optional: bool = False) -> Definition:
    return _helped(QgsProcessingParameterRasterDestination(name, label, None, optional), text)


def folder_output(text: str, name: str = "OUTPUT", label: str = "Output folder") -> Definition:
    """Optional unless it is the main output."""
    return _helped(
        QgsProcessingParameterFolderDestination(name, label, None, name != "OUTPUT"), text
    )


def file_output(name: str, label: str, text: str, kinds: str, optional: bool = False) -> Definition:
    return _helped(QgsProcessingParameterFileDestination(name, label, kinds, None, optional), text)


def figure_output(label: str, text: str, name: str = "FIGURE") -> Definition:
    return file_output(name, label, text, "PNG files (*.png);;PDF files (*.pdf)", True)


def note(default: str | None = None) -> Definition:
    text = (
        'A few words, such as "Preliminary", that are printed on every figure and kept with every '
        "layer. If empty, the input layer's note carries over."
    )
    return advanced(words("NOTE", "Note on the results", text, default))[0]


def stations(optional: bool = False, name: str = "INPUT") -> Definition:
    return features(
        name, "Stations", "A layer made by Import soundings.", [compat.POINTS], optional
    )


def models(optional: bool = False) -> Definition:
    text = "A layer made by Invert soundings or Import models."
    return features("INPUT", "Models", text, [compat.POINTS], optional)


def volume(text: str = "") -> Definition:
    usual = "From Import a 3D model, in place of the models. Any models then only mark their sites."
    return raster("VOLUME", "Volume", text or usual)


def own_lines() -> Definition:
    text = "If empty, lines are chosen along and across the strike."
    return features("LINES", "Section lines", text, [compat.LINES], True)


def corridor(what: str, otherwise: str) -> Definition:
    text = f"{what} this near the line, to either side. If empty, {otherwise}."
    return number("CORRIDOR", "Corridor beside the line (m)", text)


def load(text: str) -> Definition:
    return switch("LOAD", "Add the results to the open project", text, True)


def figures(text: str, default: bool = False) -> Definition:
    return switch("FIGURES", "Also draw the maps as PNGs", text, default)


def dem(text: str) -> Definition:
    return raster("DEM", "Elevation model (DEM)", text)
