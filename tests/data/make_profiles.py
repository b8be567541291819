"""Writes tests/data/profiles: synthetic resistivity profiles, computed by pyGIMLi.

Run it with the peers' Python, from the root of the repository.
"""

import json
from pathlib import Path

import numpy as np
import pygimli as pg
import pygimli.meshtools as mt
from pygimli.physics import ert

FOLDER = Path("tests/data/profiles")


def resistances(x, z, quadruples, outline, inside, outside):
    """On quadratic triangles that follow the body. Electrodes count from 0, and -1 is remote."""
    length, step = np.ptp(x), np.diff(x).min()
    fine = np.unique(np.concatenate([x, x[1:] - 0.1 * step, x[:-1] + 0.1 * step]))
    left, right, bottom = x[0] - 30 * length, x[-1] + 30 * length, -30 * length
    ground = [(left, z[0]), *zip(fine, np.interp(fine, x, z)), (right, z[-1])]
    world = mt.createPolygon([*ground, (right, bottom), (left, bottom)], isClosed=True)
    for boundary in world.boundaries():
        centre = boundary.center()
        is_far = centre.x() in (left, right) or centre.y() == bottom
        boundary.setMarker(pg.core.MARKER_BOUND_MIXED if is_far else -1)
    body = mt.createPolygon(outline, isClosed=True, marker=2, area=step**2 / 4, boundaryMarker=0)
    mesh = mt.createMesh(world + body, quality=33.5).createH2().createP2()
    data = pg.DataContainerERT()
    for place in zip(x, z):
        data.createSensor(place)
    data.resize(len(quadruples))
    for name, numbers in zip("abmn", np.transpose(quadruples)):
        data[name] = numbers
    data["valid"] = data["k"] = np.ones(data.size())
    model = np.where(np.array(mesh.cellMarkers()) == 2, inside, outside)
    found = ert.simulate(mesh, data, model, sr=False, calcOnly=True, verbose=False)
    return np.array(found["u"])


def write_bert(name, x, z, quadruples, ohms):
    lines = [
        "# Synthetic data, computed by pyGIMLi " + pg.__version__,
        str(x.size),
        "# x z",
        *(f"{a:g} {b:.3f}" for a, b in zip(x, z)),
        str(len(ohms)),
        "# a b m n r",
        *(" ".join(str(e + 1) for e in row) + f" {r:.5g}" for row, r in zip(quadruples, ohms)),
    ]
    (FOLDER / name).write_text("\n".join(lines) + "\n")


def main():
    FOLDER.mkdir(exist_ok=True)
    x = np.arange(0, 301, 10.0)
    dipoles = [(i + 1, i, i + n + 1, i + n + 2) for n in range(1, 7) for i in range(x.size - n - 2)]
    wenner = [(i, i + 3 * a, i + a, i + 2 * a) for a in (1, 3, 6) for i in range(x.size - 3 * a)]
    z = (100 + 25 * np.exp(-(((x - 90) / 40) ** 2)) - 18 * np.exp(-(((x - 210) / 30) ** 2))).round(
        3
    )
    sheet = [(150, 85), (158, 85), (218, -30), (210, -30)]
    both = dipoles + wenner
    write_bert("hill_and_valley.ohm", x, z, both, resistances(x, z, both, sheet, 10.0, 100.0))

    fracture = [(163, -12), (173, -12), (173, -400), (163, -400)]
    ohms = resistances(x, 0 * x, dipoles, fracture, 5.0, 100.0)
    write_bert("fracture_dipoles.ohm", x, 0 * x, dipoles, ohms)

    x, centres, arm = np.arange(-200, 701, 25.0), np.arange(8, 29), 8
    circuits = [
        row
        for c in centres
        for row in (
            (c - arm, -1, c - 1, c + 1),
            (c + arm, -1, c + 1, c - 1),
            (c - arm, c + arm, c - 1, c + 1),
        )
    ]
    buried = [(278, -30), (288, -30), (288, -1500), (278, -1500)]
    ohms = resistances(x, 0 * x, circuits, buried, 5.0, 100.0).reshape(-1, 3)
    rho = ohms * np.pi * (200**2 - 25**2) / 25 * [1, 1, 0.5]
    rows = (f"{x[c]:g},200,25," + ",".join(f"{v:.2f}" for v in own) for c, own in zip(centres, rho))
    (FOLDER / "fracture_head_on.csv").write_text(
        f"# Synthetic data, computed by pyGIMLi {pg.__version__}\n"
        "centre,ab2,mn2,rho_ac,rho_bc,rho_ab\n" + "\n".join(rows) + "\n"
    )
    bodies = {"hill_and_valley": sheet, "fracture_dipoles": fracture, "fracture_head_on": buried}
    (FOLDER / "bodies.json").write_text(json.dumps(bodies) + "\n")


if __name__ == "__main__":
    main()
