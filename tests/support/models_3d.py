"""One invented 3D model, written out in each format straight from that format's description."""

import numpy as np
from osgeo import gdal, osr

from geothermal_explorer.algorithms.gis.volume_files import read_volume

ORIGIN = np.array([480_000.0, 7_100_000.0])  # in EPSG:32627
EAST = np.cumsum([-5500, 2000, 1000, *[500] * 10, 1000, 2000])
NORTH = np.cumsum([-5000, 2000, 1000, *[500] * 8, 1000, 2000])
ELEVATION = 200 - np.cumsum([0, *[100] * 12, 200, 400])


def middles(edges):
    return (edges[1:] + edges[:-1]) / 2


def resistivity(east, north, elevation):
    """Air over a step in the ground, and a conductor from -200 to -500 m. No two columns agree."""
    ground = 100 + 100 * (east > 0)
    layered = np.where((elevation < -200) & (elevation > -500), 3.0, 100.0)
    return np.where(elevation > ground, 1e12, layered * np.exp(east / 2e4 + north / 5e4))


def cells():
    """East, north and elevation of every cell's middle, each (layers, north, east)."""
    z, y, x = np.meshgrid(middles(ELEVATION), middles(NORTH), middles(EAST), indexing="ij")
    return x, y, z


def on_map(east, north, azimuth_deg=0):
    turned = (east + 1j * north) * np.exp(-1j * np.radians(azimuth_deg))
    return ORIGIN[0] + turned.real, ORIGIN[1] + turned.imag


def degrees(x, y):
    systems = [osr.SpatialReference(), osr.SpatialReference()]
    for system, code in zip(systems, (32627, 4326)):
        system.ImportFromEPSG(code)
        system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return osr.CoordinateTransformation(*systems).TransformPoint(x, y)[:2]


def words(values):
    return " ".join(f"{value:.7g}" for value in values)


def write_modem(folder, azimuth_deg=0, stated_deg=None, origin_off_m=0, has_origin=True):
    """Without its origin it is WSINV3DMT's: plain values, and a top at 0."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = ["# synthetic", f"{NORTH.size - 1} {EAST.size - 1} {ELEVATION.size - 1} 0"]
    lines[1] += " LOGE" if has_origin else ""
    lines += [words(np.diff(edges)) for edges in (NORTH, EAST, -ELEVATION)]
    for z in middles(ELEVATION):
        for east in middles(EAST):
            values = resistivity(east, middles(NORTH)[::-1], z)
            lines.append(words(np.log(values) if has_origin else values))
    if has_origin:
        angle = -azimuth_deg if stated_deg is None else stated_deg
        lines += [words([NORTH[0], EAST[0], -ELEVATION[0]]), f"{angle}"]
    (folder / "model.rho").write_text("\n".join(lines))
    longitude, latitude = degrees(ORIGIN[0] + origin_off_m, ORIGIN[1])
    rows = ["# synthetic", "# headings", "> Full_Impedance", "> exp(+i\\omega t)", "> [mV/km]/[nT]"]
    rows += ["> 0", f"> {latitude:.6f} {longitude:.6f}", "> 1 6"]
    for number, (east, north) in enumerate(
        (e, n) for e in (-2200, 100, 2100) for n in (-1700, 1600)
    ):
        longitude, latitude = degrees(*on_map(east, north, azimuth_deg))
        rows.append(f"1.0 S{number} {latitude:.3f} {longitude:.3f} {north} {east} 0 ZXY 1 1 0.1")
    (folder / "data.dat").write_text("\n".join(rows))
    return folder


def write_ubc(folder):
    folder.mkdir(parents=True, exist_ok=True)
    corner = [ORIGIN[0] + EAST[0], ORIGIN[1] + NORTH[0], ELEVATION[0]]
    widths = "2000 1000 10*500 1000 2000\n2000 1000 8*500 1000 2000\n12*100 200 400"
    (folder / "mesh.txt").write_text(f"14 12 14\n{words(corner)}\n{widths}\n")
    values = (
        1 / min(resistivity(east, north, z), 1e8)
        for north in middles(NORTH)
        for east in middles(EAST)
        for z in middles(ELEVATION)
    )
    (folder / "model.con").write_text("".join(f"{value:.6e}\n" for value in values))
    return folder


def write_table(folder, heading="x,y,z,resistivity", azimuth_deg=0, change=lambda z, v: (z, v)):
    """Of the cells that are no padding. `change` gives the last two columns."""
    folder.mkdir(parents=True, exist_ok=True)
    x, y, z = (axis[:-2, 2:-2, 2:-2].ravel() for axis in cells())
    rows = np.column_stack([*on_map(x, y, azimuth_deg), *change(z, resistivity(x, y, z))])
    np.savetxt(folder / "synthetic.csv", rows, "%.10g", ",", header=heading, comments="")
    return folder


def write_netcdf(path):
    """As EarthScope's: log10 conductivity, by longitude, depth in km and falling latitude."""
    dataset = gdal.GetDriverByName("netCDF").CreateMultiDimensional(str(path))
    root, real = dataset.GetRootGroup(), gdal.ExtendedDataType.Create(gdal.GDT_Float64)
    axes = {
        "longitude": (np.linspace(-22, -21, 21), "degrees_east"),
        "depth": (np.array([0.5, 1, 2, 3, 5.0]), "km"),
        "latitude": (np.linspace(64.3, 63.8, 26), "degrees_north"),
    }
    dimensions = [root.CreateDimension(name, None, None, len(v)) for name, (v, _) in axes.items()]
    longitude, depth, latitude = np.meshgrid(*(v for v, _ in axes.values()), indexing="ij")
    values = np.where(depth > 4, 999.0, -(depth / 2 + (longitude + 22) + (latitude - 63.8)))
    arrays = [(name, [one], *axes[name]) for name, one in zip(axes, dimensions)]
    for name, along, numbers, unit in (*arrays, ("log10_sigma", dimensions, values, "S/m")):
        array = root.CreateMDArray(name, along, real)
        if len(along) > 1:
            array.SetNoDataValueDouble(999.0)
        array.SetUnit(unit)
        array.Write(numbers.tobytes())
    return path


def values_at(path, x, y, z):
    points = np.column_stack([np.ravel(one) for one in np.broadcast_arrays(x, y, z)])
    return read_volume(path, print).at(points.astype(float))
