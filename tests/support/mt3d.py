"""Published 3D MT cases and invented 3D surveys, as the toolbox takes them."""

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from geothermal_explorer.algorithms.formats.stored.sounding_json import encode_sounding
from geothermal_explorer.algorithms.geophysics.mapping.grid import Grid
from geothermal_explorer.algorithms.geophysics.mt3d.mesh import middles
from geothermal_explorer.algorithms.geophysics.soundings.mt import MtSounding, layered_tensor
from geothermal_explorer.algorithms.geophysics.volumes.gridded import GriddedVolume
from geothermal_explorer.algorithms.geophysics.volumes.quantities import RESISTIVITY
from geothermal_explorer.algorithms.gis.volume_files import write_volume
from support.data import column, table
from support.processing import memory_layer, run

# On the zone's central meridian, so that grid north is true north.
CRS, CENTRE = "EPSG:32627", np.array([500_000.0, 7_100_000.0])
# For each published case: its model, and the half width, cell and layers' edges of its volume.
CASES = {
    "commemi_3d1a": ("commemi_3d1a", 3000, 125, -125.0 * np.arange(25)),
    "commemi_3d2": ("commemi_3d2", 30_000, 2000, -1000.0 * np.arange(36)),
    "dtm1_centre_integral_equation": ("dtm1", 30_000, 2500, -2500.0 * np.arange(24)),
    "dtm1_profile_finite_element": ("dtm1", 30_000, 2500, -2500.0 * np.arange(24)),
    "two_mountains": ("two_mountains", 21_250, 625, 3000 - 125.0 * np.arange(100)),
}


def volume_file(path, resistivity, half_m, cell_m, edges_masl):
    """`resistivity` is of east, north and elevation from the centre; NaN in the air."""
    count = round(2 * half_m / cell_m)
    grid = Grid(CENTRE[0] - half_m, CENTRE[1] + half_m, cell_m, cell_m, count, count)
    axes = middles(edges_masl), grid.northing_m - CENTRE[1], grid.easting_m - CENTRE[0]
    values = resistivity(*np.meshgrid(*axes, indexing="ij")[::-1]).astype("float32")
    volume = GriddedVolume(RESISTIVITY, grid, axes[0], values)
    write_volume(path, volume, QgsCoordinateReferenceSystem(CRS).toWkt(), {})
    return str(path)


def station_layer(places, soundings, heights=None, names=None, **fields):
    """`places` are from the centre."""
    return memory_layer(
        "Point",
        CRS,
        [
            (
                "Point({} {})".format(*CENTRE + place),
                {
                    "name": (name := names[row] if names else f"S{row}"),
                    "method": sounding.method,
                    "elevation_m": 0.0 if heights is None else float(heights[row]),
                    "station_id": name,
                    "data": encode_sounding(sounding),
                    **{field: values[row] for field, values in fields.items()},
                },
            )
            for row, (place, sounding) in enumerate(zip(places, soundings))
        ],
    )


def planned(period_s, rotation_deg=0.0):
    """A sounding that only says its periods and axes."""
    period = np.array(period_s, float)
    impedance = layered_tensor((1 + 1j) * np.sqrt(250 / period))
    return MtSounding.from_arrays(
        period, impedance, np.nan, rotation_deg, np.nan, np.nan, rotation_deg
    )


def published_model(folder, model):
    def resistivity(east, north, elevation):
        values = np.full(east.shape, np.nan)
        for row in (row for row in table(folder / "models.csv") if row["model"] == model):
            *limits, inside = map(float, list(row.values())[1:])
            spans = zip((north, east, -elevation), limits[::2], limits[1::2])
            values[np.all([(at > low) & (at < high) for at, low, high in spans], axis=0)] = inside
        if model == "two_mountains":
            ground = np.clip(3750 - 0.375 * np.hypot(np.abs(north) - 8660.254, east), 0, 3000)
            values[elevation > ground] = np.nan
        return values

    return resistivity


def published_answers(folder, case):
    """By east, north and period: its values under the names of the table of responses."""
    answers = {}
    for row in table(folder / f"{case}.csv"):
        own = answers.setdefault(
            tuple(float(row[k]) for k in ("east_m", "north_m", "period_s")), {}
        )
        name = row.get("component", "").lower()
        for mode in ("xy", "yx"):
            if not name:
                own[f"rho_{mode}"] = float(row[f"rho_{mode}_ohm_m"])
                own[f"phase_{mode}"] = float(row[f"phase_{mode}_deg"])
            elif name == f"z{mode}":
                own[f"rho_{mode}"], own[f"phase_{mode}"] = (
                    float(row["rho_a_ohm_m"]),
                    float(row["phase_deg"]),
                )
        if name.startswith("t"):
            own[f"t{name[-1]}_real"], own[f"t{name[-1]}_imaginary"] = (
                float(row["real"]),
                float(row["imag"]),
            )
    return answers


def predicted_case(folder, case, scratch, wanted=lambda east, north, period: True, **options):
    """Each published column, and the same from Predict MT in 3D."""
    answers = {key: row for key, row in published_answers(folder, case).items() if wanted(*key)}
    places = sorted({key[:2] for key in answers})
    periods = [sorted(key[2] for key in answers if key[:2] == place) for place in places]
    model, *cells = CASES[case]
    volume = volume_file(scratch / f"{case}.tif", published_model(folder, model), *cells)
    stations = station_layer(places, list(map(planned, periods)))
    found = run("predict_mt_3d", VOLUME=volume, INPUT=stations, **options).rows
    right = [answers[(*place, period)] for place, own in zip(places, periods) for period in own]
    return {name: (column(right, name), column(found, name)) for name in right[0]}


def resistivity_errors(columns):
    """A published value that is rounded to zero says nothing."""
    right, found = np.hstack([columns["rho_xy"], columns["rho_yx"]])
    return np.abs(found[right > 0] / right[right > 0] - 1)


def measured(rows, generator, noise=0.02, shifts=None):
    """Soundings from a table of responses: each with a static shift, a twist, a shear and noise."""
    soundings = []
    for site, name in enumerate(dict.fromkeys(row["station"] for row in rows)):
        own = [row for row in rows if row["station"] == name]
        period, azimuth = column(own, "period_s"), column(own, "azimuth_deg")
        parts = [
            np.sqrt(5 * column(own, f"rho_{mode}") / period)
            * np.exp(1j * np.radians(column(own, f"phase_{mode}")))
            for mode in ("xx", "xy", "yx", "yy")
        ]
        distortion = np.eye(2) + generator.normal(0, 0.08, (2, 2))
        distortion *= np.sqrt((1 if shifts is None else shifts[site]) / np.linalg.det(distortion))
        impedance = distortion @ np.transpose(parts).reshape(-1, 2, 2)
        tipper = np.transpose(
            [column(own, f"{t}_real") + 1j * column(own, f"{t}_imaginary") for t in ("tx", "ty")]
        )
        error = noise * np.sqrt(np.abs(impedance[:, 0, 1] * impedance[:, 1, 0]))[:, None, None]
        impedance += error * (generator.normal(size=(*impedance.shape, 2)) @ [1, 1j])
        tipper += noise / 2 * (generator.normal(size=(*tipper.shape, 2)) @ [1, 1j])
        soundings.append(
            MtSounding.from_arrays(period, impedance, error, azimuth, tipper, noise / 2, azimuth)
        )
    return soundings


def block_ohmm(east, north, elevation):
    """5 Ωm from 300 to 900 m b.s.l., off the middle of 100 Ωm, so that no mirror image fits."""
    inside = (np.abs(east - 500) < 1000) & (np.abs(north) < 1500) & (np.abs(elevation + 600) < 300)
    return np.where(inside, 5.0, 100.0)


class BlockSurvey:
    """Sixteen sites over `block_ohmm`, each in axes of its own, and with a static shift."""

    def __init__(self, folder):
        generator, axis = np.random.default_rng(0), np.linspace(-1800, 1800, 4)
        self.places = np.reshape(np.meshgrid(axis, axis), (2, -1)).T
        self.shifts = np.exp(generator.normal(0, 0.4, 16))
        self.truth = volume_file(
            folder / "truth.tif", block_ohmm, 3000, 250, -100.0 * np.arange(16)
        )
        plans = [planned(np.geomspace(0.001, 3, 8), turn) for turn in generator.uniform(0, 180, 16)]
        stations = station_layer(self.places, plans)
        self.rows = run("predict_mt_3d", VOLUME=self.truth, INPUT=stations, CELL_SIZE=250).rows
        self.soundings = measured(self.rows, generator, 0.02, self.shifts)

    def stations(self, changed=None, **options):
        """`changed` are other soundings, by row."""
        soundings = [(changed or {}).get(row, own) for row, own in enumerate(self.soundings)]
        return station_layer(self.places, soundings, **options)
