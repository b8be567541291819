"""The peak of memory in importing each kind of table, at just under its limit."""

import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def _place(n):
    return f"{400_000 + n % 1000 * 5.1:.1f},{7_100_000 + n // 1000 * 5.1:.1f}"


def _time(n):
    return f"2024-05-{1 + n // 86400 % 28:02} {n // 3600 % 24:02}:{n // 60 % 60:02}:{n % 60:02}"


def _event(n):
    place = f"{64 + n % 991 * 1e-4:.4f},{-21 + n % 997 * 1e-4:.4f},{n % 90 / 10}"
    return f"{_time(n)},{place},{(n % 37) * (n % 41) / 500:.1f}"


TABLES = {
    "springs.csv": (
        "import_observations", 499_000, "name,x,y,elevation,type,temperature,flow,ph,note,area",
        lambda n: f"S{n},{_place(n)},{n % 300},hot spring,{n % 90},{n % 7},7.1,remark {n},north",
    ),
    "gravity.csv": (
        "import_gravity", 499_000, "station,x,y,elevation,gravity_mgal",
        lambda n: f"S{n},{_place(n)},{n % 300},{982_200 + n % 50 / 10}",
    ),
    "logs.csv": (
        "import_wells", 1_990_000, "well,x,y,depth,temperature",
        lambda n: f"W{n // 20_000},{_place(n // 20_000)},{n % 20_000 / 10},{n % 20_000 / 100}",
    ),
    "events.csv": ("earthquake_statistics", 1_990_000, "time,latitude,longitude,depth,mag", _event),
    "timed.csv": (
        "import_magnetics", 3_700_000, "line,time,x,y,mag",
        lambda n: f"{n // 1000},{_time(n)},{_place(n)},{52_000 + n % 77}",
    ),
    "geosoft.xyz": (
        "import_magnetics", 5_900_000, "/ X Y MAG",
        lambda n: f"{_place(n)} {52_000 + n % 77}.2" if n % 1000 else f"Line {n // 1000}",
    ),
}  # fmt: skip


def _import(name):
    from support.processing import run, started_qgis

    algorithm, count, heading, row = TABLES[name]
    with started_qgis(), tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, name)).open("w") as file:
            file.write(f"{heading}\n")
            file.writelines(f"{row(n)}\n" for n in range(count))
        system = {"SOURCE_CRS": "EPSG:32627"} if "latitude" not in heading else {}
        start = time.perf_counter()
        run(algorithm, FILES=[path], OUTPUT=Path(folder, "result.gpkg"), **system)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        return (
            f"{name}: {count:,} rows, {path.stat().st_size / 1e6:.0f} MB, "
            f"{time.perf_counter() - start:.0f} s, {peak:.2f} GB"
        )


def largest_tables():
    for name in TABLES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
            print(pool.submit(_import, name).result(), flush=True)
