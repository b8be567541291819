"""The demo's gravity, temperatures, self-potential and earthquakes, from raw files to maps."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ...geophysics.mapping.profiles import Profile
from ...geophysics.synthetic import other_methods as invented
from ...geophysics.synthetic.field import CRS, SyntheticField
from ...gis.frames import Frame
from ...gis.profile_layer import PROFILES, profile_feature
from ...gis.results import Result
from ...gis.styles.soundings import style_profiles
from ..base import Algorithm
from ..earthquakes.earthquake_statistics import EarthquakeStatistics
from ..earthquakes.locate_earthquakes import LocateEarthquakes
from ..geology.import_observations import KINDS, ImportObservations
from ..geology.import_wells import ImportWells
from ..gravity.import_gravity import ImportGravity
from ..gravity.reduce_gravity import ReduceGravity
from ..heat.aquifer_temperature import AquiferTemperature
from ..heat.temperature_gradients import TemperatureGradients
from ..job import Job
from ..outputs import group_name, write_table_file
from ..self_potential.reduce_self_potential import ReduceSelfPotential
from . import other_files as files

_STEPS = 9


class _Steps:
    """Runs each in its share of the progress, with every layer that it makes switched off."""

    def __init__(self, job: Job, folder: Path, start: float, end: float) -> None:
        self._job, self._folder, self._at, self._share = job, folder, start, (end - start) / _STEPS
        self.results: list[Result] = []

    def run(
        self, algorithm: type[Algorithm], output: str, name: str, group: str, **values: object
    ) -> str:
        """Other outputs are given as paths. A layer with no name is kept off the map."""
        path = self._folder / f"{output}.gpkg"
        path.parent.mkdir(exist_ok=True)
        texts = {key: str(v) if isinstance(v, Path) else v for key, v in values.items()}
        made = algorithm.step(
            self._job, self._at, self._at + self._share, SOURCE_CRS=CRS, OUTPUT=str(path), **texts
        )
        self._at += self._share
        if name:
            self.results.append(Result(str(path), name, group_name(self._job, group), False))
        self.results += [replace(result, visible=False) for result in made]
        return str(path)


def interpret_other_methods(
    job: Job, folder: Path, frame: Frame, dem: Path, start: float, end: float
) -> list[Result]:
    field, raw, seed, steps = (
        SyntheticField(),
        folder / "raw",
        job.count("SEED"),
        _Steps(job, folder, start, end),
    )
    geology = {
        "STRUCTURES": folder / "structures.gpkg",
        "OBSERVATIONS": folder / "observations.gpkg",
    }

    base = files.write_gravity(raw / "gravity", field, frame, dem, seed)
    readings = steps.run(
        ImportGravity,
        "gravity/readings",
        "",
        "",
        FILES=[str(raw / "gravity/synthetic_readings.csv")],
        POSITIONS=raw / "gravity/synthetic_positions.csv",
        UTC_OFFSET=0,
    )
    steps.run(
        ReduceGravity, "gravity/stations", "Gravity stations", "Gravity", INPUT=readings, DEM=dem,
        BASE_GRAVITY=base, DENSITY=invented.DENSITY_KGM3, TERRAIN_RADIUS=files.TERRAIN_RADIUS_M,
        MAPS=folder / "gravity", FIGURE=folder / "gravity/drift.png", **geology,
    )  # fmt: skip

    files.write_self_potential(raw / "self_potential", field, seed)
    steps.run(
        ReduceSelfPotential, "self_potential/stations", "Self-potential stations", "Self-potential",
        FILES=[str(raw / "self_potential")], DEM=dem, MAPS=folder / "self_potential", **geology,
    )  # fmt: skip

    files.write_picks(raw / "picks", field, seed)
    steps.run(
        LocateEarthquakes, "seismicity/located", "Located earthquakes", "Earthquakes",
        FILES=[str(raw / "picks")], FIGURE=folder / "seismicity/wadati.png",
    )  # fmt: skip
    steps.run(
        EarthquakeStatistics, "seismicity/epicentres", "Epicentres", "Earthquakes",
        FILES=[str(raw / "geology/synthetic_earthquakes.csv")],
        DENSITY_MAP=folder / "seismicity/density.tif", FIGURE=folder / "seismicity/b_value.png",
    )  # fmt: skip

    files.write_temperatures(raw / "temperature", field, seed)
    _temperatures(
        job, steps, raw / "temperature", folder / "temperature", frame, geology["OBSERVATIONS"]
    )
    return steps.results


def _temperatures(
    job: Job, steps: _Steps, raw: Path, folder: Path, frame: Frame, springs: Path
) -> None:
    holes = steps.run(ImportWells, "temperature/holes", "", "", FILES=[str(raw / "holes")])
    soil = steps.run(
        ImportObservations,
        "temperature/soil",
        "",
        "",
        FILES=[str(raw / "synthetic_soil.csv")],
        KIND=KINDS.index("point"),
        DEM=raw.parent / "synthetic_dem.tif",
    )
    gradients = steps.run(
        TemperatureGradients, "temperature/gradients", "Gradient holes", "Temperature", INPUT=holes,
        SOIL=soil, CONDUCTIVITY=1.8, OBSERVATIONS=springs, MAPS=folder, PLOTS=folder / "logs.pdf",
    )  # fmt: skip
    line, across, aquifer = (
        folder / "line.gpkg",
        Profile("across the fault", invented.aquifer_line()),
        invented.AQUIFER,
    )
    write_table_file(
        line, "line", PROFILES, frame.crs, [profile_feature(across)], style_profiles, job.record()
    )
    steps.run(
        AquiferTemperature,
        "temperature/isotherms",
        "",
        "",
        INPUT=gradients,
        LINES=line,
        TOP=aquifer.top_m,
        BOTTOM=aquifer.bottom_m,
        DIP=aquifer.dip_deg,
        TOP_TEMPERATURE=aquifer.top_c,
        SURFACE_TEMPERATURE=aquifer.surface_c,
        REGIONAL_GRADIENT=1000 * aquifer.gradient_c_m,
        FIGURE=folder / "aquifer.png",
    )
