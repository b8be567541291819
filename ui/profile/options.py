"""What the profile dock reads and writes, and the few numbers that it needs."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsMapLayer
from qgis.PyQt.QtWidgets import QComboBox, QDoubleSpinBox, QWidget

from ...algorithms.geophysics.magnetics.directions import AmbientField
from ...algorithms.gis.body_layer import is_body_layer
from ..dock import Dock
from ..drawn_lines import is_profile_layer
from ..layer_choice import (
    LayerChoice,
    field_names,
    has_fields,
    has_geometry,
    is_file_raster,
    made_by,
)

# The best first.
_USUAL = ("anomaly_nt", "residual_mgal", "bouguer_mgal", "total_field_nt")
_NEW = "A new layer"


class Options:
    """`redraw` is called when a number changes, and `reload` when the stored bodies do."""

    def __init__(
        self, dock: Dock, redraw: Callable[[], object], reload: Callable[[], None]
    ) -> None:
        def has_values(layer: QgsMapLayer) -> bool:
            return is_file_raster(layer) or has_geometry("Point")(layer)

        def is_likely(layer: QgsMapLayer) -> bool:
            return any(
                name in _USUAL or name.endswith("_mgal") for name in field_names(layer)
            ) and not made_by("model_profile")(layer)

        self.values = LayerChoice(dock, "values", has_values, is_likely, dock.invalidate)
        self.dem = LayerChoice(dock, "dem", is_file_raster, lambda layer: False, dock.invalidate)
        self.bodies = LayerChoice(
            dock,
            "bodies",
            has_geometry("Polygon"),
            lambda layer: is_body_layer(field_names(layer)),
            reload,
            _NEW,
        )
        self.picks = LayerChoice(
            dock, "picks", has_fields("line", "theta_deg"), lambda layer: False, lambda: None, _NEW
        )
        self.lines = LayerChoice(
            dock, "lines", has_geometry("Line"), is_profile_layer, lambda: None, _NEW
        )
        self.field, self.quantity, self.regional = QComboBox(), QComboBox(), QComboBox()
        self.field.activated.connect(lambda _: dock.invalidate())
        self.quantity.addItems(["Magnetic (nT)", "Gravity (mGal)"])
        self.regional.addItems(["None", "A level", "A slope"])
        self.regional.setCurrentIndex(1)
        self.height, self._inclination, self._declination, self._intensity = boxes = [
            _number(*limits)
            for limits in ((0, 1e4, " m"), (-90, 90, "°"), (-360, 360, "°"), (1e3, 1e5, " nT"))
        ]
        for signal in (
            self.quantity.activated,
            self.regional.activated,
            *(box.valueChanged for box in boxes),
        ):
            signal.connect(dock.guarded(redraw))
        self._listed = ""
        self.rows: dict[str, QWidget] = {
            "Points or raster": self.values,
            "Field": self.field,
            "The values are": self.quantity,
            "Elevation model": self.dem,
            "Height of the sensor": self.height,
            "Regional field": self.regional,
            "Inclination": self._inclination,
            "Declination": self._declination,
            "Strength of the field": self._intensity,
            "Save bodies in": self.bodies,
            "Save dyke picks in": self.picks,
            "Save drawn lines in": self.lines,
        }

    def list_fields(self) -> bool:
        """Those of the chosen layer. Returns whether the layer or the field has changed."""
        layer, chosen = self.values.layer, self.field.currentText()
        names = layer.fields().names() if field_names(layer) else []
        lowered = [name.lower() for name in names]
        likely = [
            *_USUAL,
            *(name for name in lowered if name.endswith(("_mgal", "_nt"))),
            *lowered[-1:],
        ]
        is_same = self._listed.startswith(layer.id()) and chosen in names
        self.field.clear()
        self.field.addItems(names)
        self.field.setCurrentIndex(
            names.index(chosen)
            if is_same
            else next((lowered.index(n) for n in likely if n in lowered), -1)
        )
        before, self._listed = self._listed, layer.id() + self.field.currentText()
        return self._listed != before

    def start_from(self, field: AmbientField | None, unit: str) -> None:
        self.quantity.setCurrentIndex(int(unit == "mGal"))
        values = vars(field or AmbientField(90, 0, 50_000)).values()
        for box, value in zip((self._inclination, self._declination, self._intensity), values):
            box.blockSignals(True)
            box.setValue(value)
            box.blockSignals(False)

    @property
    def is_gravity(self) -> bool:
        return bool(self.quantity.currentIndex())

    @property
    def ambient(self) -> AmbientField:
        return AmbientField(
            self._inclination.value(), self._declination.value(), self._intensity.value()
        )

    def parameters(self) -> dict[str, Any]:
        """As Model a profile takes them."""
        names = ("SENSOR_HEIGHT", "INCLINATION", "DECLINATION", "INTENSITY")
        return dict(zip(names, (self.height.value(), *vars(self.ambient).values())))


def _number(lowest: float, highest: float, unit: str) -> QDoubleSpinBox:
    box = QDoubleSpinBox()
    box.setRange(lowest, highest)
    box.setSuffix(unit)
    box.setKeyboardTracking(False)
    return box
