"""Which of a project's layers an input asks for, told by their records. Only dialogs ask."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timezone
from itertools import takewhile
from pathlib import Path
from typing import Callable

from qgis.core import QgsFeatureRequest, QgsMapLayer, QgsRasterLayer, QgsVectorLayer

from ..gis.records import Record, lineage, record_of
from ..gis.results import file_of_layer
from ..gis.volume_files import ensemble_of

__all__ = ["INPUTS", "fitting_layers", "holds_earthquakes"]

Test = Callable[[QgsMapLayer], bool]
_DEM = "Elevation model (DEM)"


def _maker(record: Record | None) -> str:
    return str((record or {}).get("algorithm", "")).partition(":")[2]


def _table(makers: str, *fields: str) -> Test:
    """Its fields tell it from the other outputs of the same algorithms."""
    return lambda layer: (
        isinstance(layer, QgsVectorLayer)
        and _maker(record_of(layer)) in makers.split()
        and all(layer.fields().lookupField(field) >= 0 for field in fields)
    )


def _map(makers: str, ending: str = "") -> Test:
    """A raster that one of them made, or that was gridded from the points that it made."""

    def fits(layer: QgsMapLayer) -> bool:
        record, stem = record_of(layer) or {}, Path(layer.source()).stem
        sources = record.get("inputs", []) if _maker(record) == "grid_points" else [record]
        return (
            isinstance(layer, QgsRasterLayer)
            and any(_maker(source) in makers.split() for source in sources)
            and not stem.endswith(("_shading", "_confidence", "change"))
            and stem.endswith(ending)
        )

    return fits


def holds_earthquakes(layer: QgsMapLayer) -> bool:
    if not isinstance(layer, QgsVectorLayer) or layer.fields().lookupField("kind") < 0:
        return False
    first = next(layer.getFeatures(QgsFeatureRequest().setLimit(1)), None)
    return first is not None and first["kind"] == "earthquake"


def _springs(layer: QgsMapLayer) -> bool:
    if not _table("import_observations import_chemistry", "kind")(layer):
        return False
    return bool({"spring", "fumarole"} & layer.uniqueValues(layer.fields().lookupField("kind"), 20))


def _earthquakes(layer: QgsMapLayer) -> bool:
    makers = "import_observations earthquake_statistics locate_earthquakes earthquake_tomography"
    return _table(makers, "depth_m")(layer) and holds_earthquakes(layer)


def _likeliest(layer: QgsMapLayer) -> bool:
    note = ensemble_of(layer.source()) if _map("temperature_model")(layer) else None
    return bool(note and Path(note.files[1]).name == Path(layer.source()).name)


_MODELS = _table("invert_soundings import_models", "model")
_VOLUME = _map("import_volume invert_mt_3d")
_STATIONS = _table("import_soundings process_mt_series", "data")
_MAGNETICS = _map("magnetic_anomaly_map reduce_magnetics")
_GRAVITY, _POTENTIAL = _map("reduce_gravity"), _map("reduce_self_potential")
_REDUCED = _table("magnetic_anomaly_map reduce_magnetics", "anomaly_nt")

# By the label of the input. One that takes several layers gets the newest of each kind.
INPUTS: dict[str, tuple[Test, ...]] = {
    "Models": (_MODELS,),
    "Volume": (_VOLUME,),
    "Temperature model": (_likeliest,),
    "Stations": (_STATIONS,),
    "Stations, models or wells": (_MODELS, _STATIONS),
    "Structures": (_table("import_structures", "kind"),),
    "Springs and fumaroles": (_springs,),
    "Samples": (_table("import_chemistry", "use"),),
    "Chemistry": (_table("import_chemistry geothermometers", "use"),),
    "Wells": (_table("import_wells", "data"),),
    "Earthquakes": (_earthquakes,),
    "Dyke traces": (_table("fit_dykes", "strike_deg", "length_m"),),
    "Fracture traces": (_table("head_on_crossovers", "strike_deg", "length_m"),),
    "Section lines": (_table("draw_profiles interpret_survey", "length_m"),),
    "Hung sections": (_table("hang_section", "data"),),
    "Resistivity profiles": (_table("import_dc_profiles", "data"),),
    "Magnetic readings": (_table("import_magnetics", "total_field_nt"),),
    "Gravity readings": (_table("import_gravity"),),
    "Points": (_REDUCED,),
    "Temperature gradients": (_table("temperature_gradients", "gradient_c_km"),),
    "Magnetic anomaly": (_MAGNETICS,),
    "Magnetic anomaly raster": (_MAGNETICS,),
    "Gravity": (_GRAVITY,),
    "Self-potential": (_POTENTIAL,),
    "Outlines of the reservoir": (_table("resource_capacity", "case"),),
    "Upflow": (_table("conceptual_model", "basis"),),
    "Outflow": (_table("conceptual_model", "source"),),
    "Targets": (_table("rank_targets", "rank", "depth_m"),),
    "Favourability": (_map("rank_targets"),),
    "Planned wells": (_table("plan_well", "data"),),
    "Magnetic and other maps": (
        _MAGNETICS,
        _GRAVITY,
        _POTENTIAL,
        _map("temperature_gradients", "gradient"),
    ),
    _DEM: (),
}


def fitting_layers(label: str, layers: Sequence[QgsMapLayer]) -> list[QgsMapLayer]:
    """The newest of each kind that the input with this label takes."""
    newest_first = sorted(layers, key=_made_at, reverse=True)
    if label == _DEM:
        return _used_as_dem(newest_first)[:1]
    if label == "Volume":  # it outranks the models, so it must be newer than they are
        newest_first = list(takewhile(lambda layer: not _MODELS(layer), newest_first))
    found = (next(filter(fits, newest_first), None) for fits in INPUTS.get(label, ()))
    return [layer for layer in found if layer is not None]


def _used_as_dem(layers: Sequence[QgsMapLayer]) -> list[QgsMapLayer]:
    """It is the user's own, so it is known by the records that name it."""
    runs = (run for record in filter(None, map(record_of, layers)) for run in lineage([record]))
    names = dict.fromkeys(str(run.get("parameters", {}).get("DEM", "")) for run in runs)
    rasters = [layer for layer in layers if isinstance(layer, QgsRasterLayer)]
    return [
        layer
        for name in filter(None, names)
        for layer in rasters
        if name in (layer.name(), Path(layer.source()).name, Path(layer.source()).stem)
    ]


def _made_at(layer: QgsMapLayer) -> str:
    """A record of release 1.0 has no time, so that of its file serves."""
    if time := (record_of(layer) or {}).get("time"):
        return str(time)
    path = file_of_layer(layer)
    seconds = path.stat().st_mtime if path and path.is_file() else 0
    return datetime.fromtimestamp(seconds, timezone.utc).isoformat(timespec="milliseconds")
