"""Writes the synthetic field as the raw files that a field crew would bring home."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ...formats.positions import Place
from ...formats.soundings.edi_writing import write_edi
from ...formats.soundings.table_writing import write_tem_table, write_ves_table
from ...formats.tables.writing import write_csv
from ...geophysics.mapping.grid import Grid
from ...geophysics.soundings.mt import MtSounding
from ...geophysics.soundings.station import Station
from ...geophysics.synthetic import geology
from ...geophysics.synthetic.field import CENTRE, LENGTH_M, SyntheticField
from ...gis.frames import Frame, to_wkt, wgs84
from ...gis.rasters import write_raster

NOTICE = "Synthetic data from the Geothermal Explorer demo. Nothing here was measured."


def write_soundings(folder: Path, stations: Sequence[Station], frame: Frame) -> None:
    (folder / "mt").mkdir(parents=True)
    write_tem_table(folder / "synthetic_tem.csv", stations, NOTICE)
    write_ves_table(folder / "synthetic_ves.csv", stations, NOTICE)
    for station in stations:
        if isinstance(station.sounding, MtSounding):
            x, y = frame.give(np.array([[station.easting_m, station.northing_m]]), wgs84())[
                0
            ].tolist()
            place = Place(x, y, station.elevation_masl, geographic=True)
            write_edi(
                folder / "mt" / f"synthetic_{station.name}.edi",
                station.name,
                station.sounding,
                place,
                [NOTICE],
            )


def write_dem(path: Path, field: SyntheticField, frame: Frame) -> None:
    (west, south), (east, north) = CENTRE - 0.8 * LENGTH_M, CENTRE + 0.8 * LENGTH_M
    grid = Grid.covering((west, south, east, north), 50.0)
    ground = field.ground_masl(grid.centres()).reshape(grid.shape)
    write_raster(
        path, grid, [("Synthetic elevation", ground)], to_wkt(frame.crs), "m", {"NOTE": NOTICE}
    )


def write_geology(folder: Path, field: SyntheticField, seed: int) -> dict[str, str]:
    """The overlays as tables. Returns their paths, by the parameters that take them."""
    generator, drilled = np.random.default_rng(seed), geology.wells(field)
    tables: dict[str, tuple[str, Iterable[Sequence[object]]]] = {
        "structures": (
            "name kind dip dip_direction downthrow x y",
            (
                (
                    s.name,
                    s.kind,
                    float(s.dip_deg),
                    float(s.dip_azimuth_deg),
                    float(s.downthrow_azimuth_deg),
                    *vertex,
                )
                for s in geology.structures(generator)
                for vertex in s.vertices.round(1)
            ),
        ),
        "springs": (
            "name kind temperature_c x y elevation",
            (
                (
                    s.name,
                    s.kind,
                    s.temperature_c,
                    *np.round([s.easting_m, s.northing_m, s.elevation_masl]),
                )
                for s in geology.springs(field)
            ),
        ),
        "earthquakes": ("x y depth_m magnitude", geology.earthquakes(field, generator).tolist()),
        "wells/collars": (
            "well x y elevation",
            ((well.name, *well.collar.round(1)) for well, _ in drilled),
        ),
        "wells/surveys": (
            "well md inclination azimuth_grid",
            ((well.name, *row) for well, survey in drilled for row in survey.round(2)),
        ),
        "wells/temperatures": (
            "well depth_m temperature_c",
            (
                (w.name, *row)
                for w, _ in drilled
                for row in np.round([w.md_m, w.logs[0].temperature_c], 1).T
            ),
        ),
        "wells/intervals": (
            "well kind label top_m bottom_m",
            (
                (w.name, i.kind, i.label, round(i.top_md_m), round(i.bottom_md_m))
                for w, _ in drilled
                for i in w.intervals
            ),
        ),
    }
    (folder / "wells").mkdir(parents=True)
    paths = {name: (folder / name).with_name(f"synthetic_{Path(name).name}.csv") for name in tables}
    for name, (headings, rows) in tables.items():
        write_csv(paths[name], headings.split(), rows, NOTICE)
    names = {"STRUCTURES": "structures", "OBSERVATIONS": "springs", "EARTHQUAKES": "earthquakes"}
    return {
        "WELLS": str(folder / "wells"),
        **{key: str(paths[name]) for key, name in names.items()},
    }
