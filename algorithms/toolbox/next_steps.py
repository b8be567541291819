"""The words with which a run ends: what it made, and what usually comes next."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import QgsApplication, QgsProcessingAlgorithm

from ..geophysics.wording import listed

# The ids of some algorithms, and those of the ones that usually follow them.
_FOLLOWING = {
    "demo_project": "interpret_field",
    "interpret_survey cap_and_core temperature_from_resistivity": "temperature_model",
    "geothermometers temperature_gradients": "temperature_model",
    "process_mt_series import_soundings": "invert_soundings",
    "invert_soundings": "sounding_sheets resistivity_maps",
    "mt_dimensionality": "invert_mt_3d",
    "sounding_sheets invert_mt_3d import_models import_volume": "resistivity_maps",
    "earthquake_tomography": "resistivity_maps",
    "resistivity_maps": "draw_profiles cap_and_core",
    "draw_profiles hang_section import_structures import_observations": "cross_sections",
    "locate_earthquakes earthquake_statistics": "cross_sections",
    "cross_sections": "cap_and_core",
    "import_wells": "temperature_gradients",
    "import_chemistry": "geothermometers",
    "import_dc_profiles": "head_on_crossovers invert_dc_profile",
    "head_on_crossovers": "invert_dc_profile",
    "import_magnetics": "reduce_magnetics",
    "reduce_magnetics": "grid_points fit_dykes",
    "magnetic_anomaly_map": "filter_grid fit_dykes",
    "stacked_profiles": "fit_dykes",
    "fit_dykes": "model_profile",
    "import_gravity": "reduce_gravity",
    "reduce_gravity reduce_self_potential conceptual_model": "rank_targets",
    "temperature_model": "resource_capacity",
    "resource_capacity": "conceptual_model",
    "rank_targets": "plan_well target_report",
    "plan_well invert_dc_profile invert_refraction": "target_report",
}
NEXT = {one: after.split() for ids, after in _FOLLOWING.items() for one in ids.split()}


def what_next(algorithm: QgsProcessingAlgorithm, outputs: Mapping[str, object]) -> str:
    made = [
        f"“{definition.description()}”"
        for definition in algorithm.destinationParameterDefinitions()
        if outputs.get(definition.name())
    ]
    registry = QgsApplication.processingRegistry()
    later = (registry.algorithmById(f"geothermal:{one}") for one in NEXT.get(algorithm.name(), ()))
    titles = ", or ".join(one.displayName() for one in later if one)
    said = [
        f"Its results are in {listed(made)}." if made else "",
        titles and f"Next, usually: {titles}.",
    ]
    return " ".join(filter(None, said))
