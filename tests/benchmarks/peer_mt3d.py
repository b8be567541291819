"""SimPEG's side of a 3D MT forward run: peer_mt3d.py CASE.npz writes CASE.out.npz."""

import sys
import time
import warnings

import numpy as np
from discretize import TensorMesh
from simpeg import maps
from simpeg.electromagnetics import natural_source as nsem

warnings.simplefilter("ignore")
case = np.load(sys.argv[1])
north, east, elevation, ground = (case[k] for k in ("north", "east", "elevation", "conductivity"))
air = -np.diff(elevation)[0] * 3.0 ** np.arange(7)
widths = [np.diff(east), np.diff(north), np.append(-np.diff(elevation)[::-1], air)]
mesh = TensorMesh(widths, [east[0], north[0], elevation[-1]])
cells = np.pad(
    ground.transpose(1, 0, 2)[..., ::-1], [(0, 0), (0, 0), (0, air.size)], constant_values=1e-8
)
host = np.broadcast_to(cells[0, 0], cells.shape).ravel("F")
places = np.column_stack([case["places"], np.zeros(len(case["places"]))])
# Its x is east, so its yx is our xy.
receivers = [
    nsem.receivers.Impedance(places, orientation=mode, component="apparent_resistivity")
    for mode in ("yx", "xy")
]
survey = nsem.Survey([nsem.sources.PlanewaveXYPrimary(receivers, 1 / float(case["period"]))])
start = time.perf_counter()
simulation = nsem.Simulation3DPrimarySecondary(
    mesh, survey=survey, sigmaPrimary=host, sigmaMap=maps.IdentityMap(mesh)
)
found = simulation.dpred(cells.ravel("F")).reshape(2, -1)
seconds = time.perf_counter() - start
np.savez(
    sys.argv[1][:-4] + ".out.npz", rho=found, seconds=seconds, solver=simulation.solver.__name__
)
