"""A small synthetic field: a domed cap with fumaroles, and east of it a cold saline basin."""

import numpy as np

from support.models_3d import values_at
from support.processing import model_layer, point_layer, run

DOME, BASIN, GROUND_MASL = (500_000, 7_000_000), (507_000, 7_000_000), 200


def models(has_dome=True):
    sites = []
    for x in range(496_000, 509_001, 1000):
        for y in range(6_997_000, 7_003_001, 1000):
            off = np.hypot(x - DOME[0], y - DOME[1])
            layers = [100], []
            if off < 2600 and has_dome:
                layers = [200, 4, 60], [150 + off / 10, 300 + (off / 100) ** 2]
            elif x >= 506_000:
                layers = [200, 3, 150], [200, 600]
            sites.append((x, y, GROUND_MASL, *layers, 4000))
    return model_layer(sites)


def fumaroles():
    points = np.add(DOME, [(150, 100), (-200, -50)])
    return point_layer(points, name=["F1", "F2"], kind="fumarole", temperature_c=98.0)


def wells(folder, **logs):
    """Each is a place, depths and temperatures; and perhaps the name of each reading's run."""
    lines = ["well,x,y,elevation,depth_m,temperature_c,run"]
    for name, ((x, y), depths, heats, *runs) in logs.items():
        readings = zip(depths, heats, runs[0] if runs else ["log"] * len(depths))
        lines += [f"{name},{x},{y},{GROUND_MASL},{d},{t},{own}" for d, t, own in readings]
    (folder / "wells.csv").write_text("\n".join(lines))
    return run("import_wells", FILES=[folder / "wells.csv"], SOURCE_CRS="EPSG:32627").output


def modelled(folder, **given):
    values = {"CELL_SIZE": 400, "FIT_FIGURES": False, "SETTING": 1, **given}
    return run("temperature_model", **values, OUTPUT=folder / "heat.tif")


def ranged(outcome, place, depth_m):
    """Low, likeliest and high (3, depths)."""
    levels = GROUND_MASL - np.atleast_1d(depth_m)
    x, y = (np.full(levels.size, one) for one in place)
    return np.array(
        [values_at(outcome.outputs[n], x, y, levels) for n in ("LOW", "OUTPUT", "HIGH")]
    )
