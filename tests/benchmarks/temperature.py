"""The temperature model against hidden wells, a synthetic field and FORGE's published isotherms."""

import itertools
import math
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsProject
from scipy.spatial import cKDTree

from geothermal_explorer.algorithms.geophysics.volumes.iso_surfaces import iso_surface_masl
from geothermal_explorer.algorithms.gis.volume_files import read_volume
from support.data import FIELD, column, table
from support.models_3d import values_at
from support.processing import run, started_qgis

SYNTHETIC, JAPAN, FORGE = (
    FIELD.parent / "synthetic-3d",
    FIELD / "wells/japan",
    FIELD / "fields/forge",
)


def _ranged(outcome, *points):
    return np.array(
        [values_at(outcome.outputs[name], *points) for name in ("LOW", "OUTPUT", "HIGH")]
    )


def _scores(found, right):
    low, best, high = found
    return (
        f"mean miss {np.nanmean(np.abs(best - right)):.1f} °C; the range holds "
        f"{np.mean((low <= right) & (right <= high)):.0%}, "
        f"and is {np.nanmean(high - low):.0f} °C wide; {np.isnan(best).sum()} of {best.size} blank"
    )


def _hidden_third(folder, wells, third):
    """For each hidden reading: what it was, inverse distance's guess, and the model's three."""
    hidden = wells[third::3]
    kept = [well for well in wells if well not in hidden]
    rows = (
        f"{w['name']},{w['x']},{w['y']},{w['z']},{d},{t}" for w in kept for d, t in zip(*w["log"])
    )
    (folder / "wells.csv").write_text(
        "\n".join(["well,x,y,elevation,depth_m,temperature_c", *rows])
    )
    layer = run("import_wells", FILES=[folder / "wells.csv"], SOURCE_CRS=wells[0]["crs"]).output
    outcome = run("temperature_model", WELLS=layer, FIT_FIGURES=False, OUTPUT=folder / "t.tif")
    for well, depth in itertools.product(hidden, (500, 1000)):
        others = [w for w in kept if w["log"][0][-1] >= depth]
        if others and well["log"][0][-1] >= depth:
            weights = [
                1 / (1 + math.hypot(w["x"] - well["x"], w["y"] - well["y"])) ** 2 for w in others
            ]
            guess = np.average([np.interp(depth, *w["log"]) for w in others], weights=weights)
            found = _ranged(outcome, well["x"], well["y"], well["z"] - depth)[:, 0]
            yield np.interp(depth, *well["log"]), guess, *found


def _japan(folder, thirds=(0, 1, 2)):
    readings, areas, found = table(JAPAN / "temperatures.csv"), {}, []
    for row in table(JAPAN / "wells.csv"):
        log = [one for one in readings if one["well"] == row["well"]]
        wells, place = (
            areas.setdefault(row["area"], []),
            (float(row["longitude"]), float(row["latitude"])),
        )
        crs = wells[0]["crs"] if wells else f"EPSG:{32631 + int(place[0] // 6)}"
        systems = map(QgsCoordinateReferenceSystem, ("EPSG:4326", crs))
        x, y = QgsCoordinateTransform(*systems, QgsProject.instance()).transform(*place)
        logged = column(log, "depth_m"), column(log, "temperature_c")
        wells.append(
            {
                "name": row["well"],
                "x": x,
                "y": y,
                "z": float(row["elevation"]),
                "crs": crs,
                "log": logged,
            }
        )
    for wells, third in itertools.product(areas.values(), thirds):
        found += _hidden_third(folder, wells, third) if len(wells) >= 6 else []
    right, by_distance, *ours = np.transpose(found)
    print(f"Japan, {right.size} hidden readings: {_scores(np.array(ours), right)}")
    print(f"Inverse distance: mean miss {np.mean(np.abs(by_distance - right)):.1f} °C", flush=True)


def _synthetic(folder, volume=None):
    for name in ("dem.asc", "dem.prj"):  # QGIS writes beside a raster
        shutil.copy(SYNTHETIC / name, folder)

    def imported(what, *names):
        return run(
            f"import_{what}", FILES=[SYNTHETIC / name for name in names], SOURCE_CRS="EPSG:32627"
        ).output

    stations, dem = imported("soundings", "edi", "tem.csv"), folder / "dem.asc"
    given = {
        "WELLS": imported("wells", "wells.csv", "temperatures.csv"),
        "CHEMISTRY": run("geothermometers", INPUT=imported("chemistry", "springs.csv")).output,
        "OBSERVATIONS": imported("observations", "springs.csv"),
    }
    sources = {
        "VOLUME": volume
        or run("invert_mt_3d", INPUT=stations, DEM=dem, OUTPUT=folder / "v.tif").output,
        "INPUT": run("invert_soundings", INPUT=stations).output,
    }
    *points, _, right = np.loadtxt(SYNTHETIC / "truth/points.csv", delimiter=",", skiprows=1).T
    for name, source in sources.items():
        start = time.perf_counter()
        outcome = run(
            "temperature_model", **given, **{name: source}, DEM=dem, OUTPUT=folder / f"{name}.tif"
        )
        seconds, found = time.perf_counter() - start, _ranged(outcome, *points)
        is_hot, is_graben = (
            found[1] > 230,
            points[0] - 483_640 > 0.5 * (points[1] - 7_097_372) - 800,
        )
        print(f"Synthetic, from {name}: {_scores(found, right)}; {seconds:.0f} s")
        print(
            f"  Of {is_hot.sum()} points over 230 °C, {np.mean(right[is_hot] < 150):.1%} are "
            "under 150 °C"
        )
        print(
            "  The graben above 1,100 m b.s.l.: at most "
            f"{found[1][is_graben & (points[2] >= -1100)].max():.0f} °C",
            flush=True,
        )
    return outcome


def forge_wells(folder):
    """Its three logs. Their files name no well, and those of the paths have no headings."""
    folder.mkdir()
    # The folder gives no height for two of them. These are the ground's, to some 10 m.
    rows = ["well,x,y,elevation,md"]
    for name, height in (("58_32", 1685), ("16A_32", 1650)):
        path = np.loadtxt(next(FORGE.glob(f"directional_{name}*")))
        rows += [f"{name},{x},{y},{height - down},{md}" for x, y, down, md in path]
    rows += ["9_1,336841.97,4260929.03,1576.6,0", "9_1,336841.97,4260929.03,-523.4,2100"]
    (folder / "paths.csv").write_text("\n".join(rows))
    shutil.copy(FORGE / "temp_9_1.csv", folder / "9_1.csv")
    shutil.copy(FORGE / "16_A_78_32_temp_mud.csv", folder / "16A_32 mud.csv")
    shutil.copy(FORGE / "58-32_PT.las", folder)
    return run("import_wells", FILES=[folder], SOURCE_CRS="EPSG:26912")


def _forge(folder):
    outcome = run(
        "temperature_model", WELLS=forge_wells(folder / "forge").output, OUTPUT=folder / "f.tif"
    )
    wells = np.vstack(
        [
            np.loadtxt(path)[:, :2]
            for path in FORGE.glob("directional_*32_X*")
            if "16B" not in path.name
        ]
    )
    for heat, reach in itertools.product((175, 225), (1000, 1e5)):
        points = np.loadtxt(FORGE / f"{heat}C_vertices.csv", delimiter=",", skiprows=1)
        points = points[cKDTree(wells).query(points[:, :2])[0] < reach]
        points = points[np.isfinite(_ranged(outcome, *points.T)[1])]
        ours = iso_surface_masl(read_volume(outcome.output, print), points[:, :2], heat, True)
        off = ours - points[:, 2]
        print(
            f"FORGE, {heat} °C, within {reach / 1000:g} km of its two wells: "
            f"{np.nanmean(off):+.0f} m "
            f"above the published surface on average, and {np.nanmean(np.abs(off)):.0f} m from "
            "it. On it: "
            f"{_scores(_ranged(outcome, *points.T), heat)}"
        )
    return outcome


def accuracy():
    with started_qgis(), tempfile.TemporaryDirectory() as name:
        for part in (_japan, _synthetic, _forge):
            part(Path(name))
