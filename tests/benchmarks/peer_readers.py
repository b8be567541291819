"""Run by the peers' Python: reads the exports of the model in support/models_3d.py."""

import sys
from pathlib import Path

import discretize
import numpy as np
import trimesh
import vtk
from mt_metadata.transfer_functions import TF
from mtpy.modeling import StructuredGrid3D
from mtpy.modeling.modem import Data
from vtk.util.numpy_support import vtk_to_numpy

ORIGIN = np.array([480_000, 7_100_000])


def report(reader, centres, values):
    """Against the invented model's own formula, in the ground."""
    east, north, elevation = np.transpose(centres - [*ORIGIN, 0])
    layered = np.where((elevation < -200) & (elevation > -500), 3.0, 100.0)
    right, is_ground = (
        layered * np.exp(east / 2e4 + north / 5e4),
        elevation < 100 + 100 * (east > 0),
    )
    worst = np.abs(values / right - 1)[is_ground].max()
    print(f"{reader}: {is_ground.sum()} cells, within {worst:.0e}")


def main(folder, edi):
    mesh = discretize.TensorMesh.read_UBC(str(folder / "ubc/mesh.msh"))
    report(
        "UBC, by discretize",
        mesh.cell_centers,
        mesh.read_model_UBC(str(folder / "ubc/resistivity_ohmm.mod")),
    )

    reader, centres = vtk.vtkRectilinearGridReader(), vtk.vtkCellCenters()
    reader.SetFileName(str(folder / "vtk/resistivity_ohmm.vtk"))
    centres.SetInputConnection(reader.GetOutputPort())
    centres.Update()
    arrays = (
        centres.GetOutput().GetPoints().GetData(),
        reader.GetOutput().GetCellData().GetScalars(),
    )
    report("VTK, by VTK", *map(vtk_to_numpy, arrays))

    rows = np.loadtxt(folder / "xyz/resistivity_ohmm.csv", delimiter=",", skiprows=1)
    report("XYZ, by numpy", rows[:, :3], rows[:, 3])

    model = StructuredGrid3D()
    model.from_modem(folder / "modem/model.rho")
    middles = [(e[1:] + e[:-1]) / 2 for e in (model.grid_north, model.grid_east, model.grid_z)]
    north, east, down = (one.ravel() for one in np.meshgrid(*middles, indexing="ij"))
    report("ModEM, by MTpy", np.c_[ORIGIN + np.c_[east, north], -down], model.res_model.ravel())

    table = Data().read_data_file(folder / "modem/data.dat").dataframe
    own, original = table[table.station == "M01"].sort_values("period"), TF(fn=edi)
    original.read()
    right = original.impedance.data[np.argsort(original.period), 0, 1]
    worst = np.abs(own.z_xy.to_numpy() / right - 1).max()
    print(f"ModEM data, by MTpy: {table.station.nunique()} sites; Zxy of one within {worst:.0e}")

    for name in ("base.obj", "base.ply"):
        surface = trimesh.load(folder / name)
        low, high = surface.bounds[:, 2]
        print(f"{name}, by trimesh: {len(surface.faces)} faces from {low:.0f} to {high:.0f} m")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
