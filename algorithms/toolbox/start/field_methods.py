"""Runs what a field's files allow of the methods besides soundings."""

from __future__ import annotations

import numpy as np

from ...formats import subjects as s
from ...gis.frames import Frame
from ...gis.results import opened
from ...gis.vectors import centres, read_features
from ..base import Outputs
from ..chemistry.geothermometers import Geothermometers
from ..chemistry.import_chemistry import ImportChemistry
from ..dc_profiles.head_on_crossovers import HeadOnCrossovers
from ..dc_profiles.import_dc_profiles import ImportDcProfiles
from ..dc_profiles.invert_dc_profile import InvertDcProfile
from ..dc_profiles.reading import GROUP_NAME
from ..earthquakes.earthquake_statistics import EarthquakeStatistics
from ..earthquakes.locate_earthquakes import LocateEarthquakes
from ..extents import surroundings_of
from ..geology.import_observations import KINDS, ImportObservations
from ..geology.import_structures import ImportStructures
from ..geology.import_wells import ImportWells
from ..geology.overlays import OVERLAYS
from ..gravity.import_gravity import ImportGravity
from ..gravity.reduce_gravity import ReduceGravity
from ..heat.temperature_gradients import TemperatureGradients
from ..magnetics.magnetic_anomaly_map import MagneticAnomalyMap
from ..refraction.invert_refraction import InvertRefraction
from ..self_potential.reduce_self_potential import ReduceSelfPotential
from .field_files import MAPS, FieldFiles
from .field_steps import FieldSteps


class FieldMethods:
    """`around` keeps an overlay to the field's system and surroundings. The first survey
    sets it.
    """

    def __init__(self, steps: FieldSteps, files: FieldFiles, around: Outputs) -> None:
        self._steps, self._files, self.around = steps, files, around

    def _from(self, subject: str) -> Outputs:
        """The values that import it; empty if there are no such files."""
        values = self._files.to_import(subject, self._steps.job.parameters.get("POSITIONS"))
        return {**values, **self.around} if values else {}

    def _settle_on(self, path: str | None) -> None:
        if path and not self.around:
            with opened(path) as layer:
                frame = Frame(layer.crs(), self._steps.job.context.transformContext())
                self.around = surroundings_of(centres(read_features(layer)), frame)

    def wells(self) -> None:
        if values := self._from(s.WELLS):
            shown = OVERLAYS["WELLS"][0], "Geology"
            self._settle_on(
                self._steps.run(ImportWells, "wells.gpkg", "WELLS", shown, True, **values)
            )

    def surveys(self) -> None:
        for survey in (self._gravity, self._magnetics, self._self_potential):
            survey()
        for role, kind in MAPS.items():
            for path in self._files.of_subject(kind):
                self._steps.add_map(path, "" if role in self._steps.layers else role)

    def _gravity(self) -> None:
        steps, values = self._steps, self._from(s.GRAVITY)
        if values and (readings := steps.run(ImportGravity, "gravity/readings.gpkg", **values)):
            self._settle_on(readings)
            steps.run(
                ReduceGravity, "gravity/stations.gpkg", "", ("Gravity stations", "Gravity"),
                INPUT=readings, MAPS=steps.path("gravity"), FIGURE=steps.path("gravity/drift.png"),
            )  # fmt: skip
            steps.add_map(steps.path("gravity/residual.tif"), "GRAVITY")

    def _magnetics(self) -> None:
        steps, values = self._steps, self._from(s.MAGNETICS)
        if values and (anomaly := steps.run(MagneticAnomalyMap, "magnetics/anomaly.tif", **values)):
            self._settle_on(steps.path("magnetics/anomaly_readings.gpkg"))
            steps.add_map(anomaly, "MAGNETICS")

    def _self_potential(self) -> None:
        steps, shown = self._steps, ("Self-potential stations", "Self-potential")
        if values := self._from(s.SELF_POTENTIAL):
            values["MAPS"] = steps.path("self_potential")
            self._settle_on(
                steps.run(ReduceSelfPotential, "self_potential/stations.gpkg", "", shown, **values)
            )
            steps.add_map(steps.path("self_potential/self_potential.tif"), "SELF_POTENTIAL")

    def overlays(self) -> None:
        steps = self._steps
        for role, importer, subject, own in (
            (
                "STRUCTURES",
                ImportStructures,
                s.STRUCTURES,
                {"ROSE": steps.path("rose_diagram.png")},
            ),
            ("OBSERVATIONS", ImportObservations, s.SPRINGS, {}),
            ("EARTHQUAKES", ImportObservations, s.EARTHQUAKES, {"KIND": KINDS.index("earthquake")}),
        ):
            if values := self._from(subject):
                shown, output = (OVERLAYS[role][0], "Geology"), f"{role.lower()}.gpkg"
                path = steps.run(
                    importer, output, role, shown, role != "EARTHQUAKES", **values, **own
                )
                self._settle_on(path)

    def chemistry(self) -> None:
        steps, values = self._steps, self._from(s.CHEMISTRY)
        if values and (samples := steps.run(ImportChemistry, "chemistry/samples.gpkg", **values)):
            steps.run(
                Geothermometers, "chemistry/geothermometers.gpkg", "CHEMISTRY",
                ("Geothermometers", "Geology"), INPUT=samples, DIAGRAMS=steps.path("chemistry"),
            )  # fmt: skip

    def gradients(self) -> None:
        steps = self._steps
        if has_logs(steps.layers.get("WELLS")):
            steps.run(
                TemperatureGradients, "gradients/gradients.gpkg", "GRADIENTS",
                ("Gradient holes", "Temperature"), INPUT=steps.layers["WELLS"],
                PLOTS=steps.path("gradients/logs.pdf"),
            )  # fmt: skip

    def earthquakes(self) -> None:
        steps = self._steps
        if values := self._from(s.PICKS):
            role = "" if "EARTHQUAKES" in steps.layers else "EARTHQUAKES"
            steps.run(
                LocateEarthquakes,
                "seismicity/located.gpkg",
                role,
                ("Located earthquakes", "Earthquakes"),
                FIGURE=steps.path("seismicity/wadati.png"),
                **values,
            )
        if "EARTHQUAKES" in steps.layers and self._files.of_subject(s.EARTHQUAKES):
            steps.run(
                EarthquakeStatistics,
                "seismicity/epicentres.gpkg",
                shown=("Epicentres", "Earthquakes"),
                INPUT=steps.layers["EARTHQUAKES"],
                FILES=None,
                FIGURE=steps.path("seismicity/b_value.png"),
            )

    def refraction(self) -> None:
        if values := self._from(s.REFRACTION):
            folder = self._steps.path("refraction")
            self._steps.run(
                InvertRefraction, "refraction/cells.gpkg", FIGURE_FOLDER=folder, **values
            )

    def profiles(self) -> None:
        steps, values = self._steps, self._from(s.PROFILES)
        shown = "Resistivity profiles", GROUP_NAME
        if not (
            values
            and (
                lines := steps.run(ImportDcProfiles, "profiles/profiles.gpkg", "", shown, **values)
            )
        ):
            return
        shared: Outputs = {"INPUT": lines, "FIGURE_FOLDER": steps.path("profiles")}
        with opened(lines) as layer:
            is_head_on = any("head" in one.text("array").lower() for one in read_features(layer))
        traces = steps.path("profiles/traces.gpkg")
        if is_head_on and steps.run(
            HeadOnCrossovers,
            "profiles/crossovers.gpkg",
            "",
            ("Crossovers", GROUP_NAME),
            TRACES=traces,
            **shared,
        ):
            steps.layers["FRACTURES"] = traces
        geology: Outputs = {name: steps.layers.get(name) for name in (*OVERLAYS, "FRACTURES")}
        steps.run(InvertDcProfile, "profiles/cells.gpkg", **shared, **geology)


def has_logs(wells: str | None) -> bool:
    if not wells:
        return False
    with opened(wells) as layer:
        return any(
            np.isfinite(one.number("max_temperature_c") + one.centre[0])
            for one in read_features(layer)
        )
