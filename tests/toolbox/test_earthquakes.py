"""Earthquakes: catalogues with a known law, times from rays traced by hand, and Hengill."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy.optimize import minimize

from geothermal_explorer.algorithms.geophysics.seismicity.location import Arrivals, speed_ratio
from geothermal_explorer.algorithms.geophysics.seismicity.rays import first_arrivals
from support.data import FIELD, column, needs_field_data
from support.processing import Raster, memory_layer, rows, run

pytestmark = pytest.mark.usefixtures("qgis")
X, Y, UTM = 500_000, 7_100_000, "EPSG:32627"
HENGILL = FIELD / "earthquakes"
FDSN = """#EventID|Time|Latitude|Longitude|Depth/km|Author|MagType|Magnitude|EventLocationName
a1|2021-02-19T15:32:17.25|64.05|-21.3|4.5|IMO|ML|1.2|Hengill, Iceland
"""
QUAKEML = """<?xml version="1.0"?><q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters><event publicID="smi:x/a1"><preferredOriginID>smi:o2</preferredOriginID>
<origin publicID="smi:o1"><latitude><value>1</value></latitude></origin>
<origin publicID="smi:o2"><time><value>2021-02-19T15:32:17.250000Z</value></time>
<latitude><uncertainty>3</uncertainty><value>64.05</value></latitude><depthType>x</depthType>
<longitude><value>-21.3</value></longitude><depth><value>4500</value></depth></origin>
<magnitude publicID="m"><mag><value>1.2</value></mag></magnitude></event></eventParameters>
</q:quakeml>"""
SERIAL = "time,lat,lon,depth_km,mag\n44246.6474218750,64.05,-21.3,4.5,1.2\n"
TABLE = "Date;Time;Lat;Lon (W);Depth (km);ML\n19.02.2021;15:32:17,25;64,05;21,3;4,5;1,2\n"


@pytest.mark.parametrize(
    "text", [FDSN, QUAKEML, TABLE, SERIAL, "2021 2 19 15 32 17.25 64.05001 -21.30001 4.5 1.2\n"]
)
def test_each_format_gives_the_same_event(tmp_path, text):
    (tmp_path / "events.txt").write_text(text)
    (row,) = run("earthquake_statistics", FILES=[tmp_path / "events.txt"]).rows
    values = [row[name] for name in ("latitude", "longitude", "depth_m", "magnitude")]
    assert (values, row["time"]) == (
        pytest.approx([64.05, -21.3, 4500, 1.2], abs=1e-4),
        "2021-02-19T15:32:17.250",
    )


@pytest.mark.parametrize("decimals", [1, 2])
def test_a_known_law_comes_back_and_the_events_serve_a_section(tmp_path, decimals):
    random = np.random.default_rng(decimals)
    size = random.exponential(1 / (1.3 * np.log(10)), 40_000) - 0.55
    size = size[size > random.normal(0.3, 0.1, size.size)].round(decimals)
    places, depth = (
        random.normal([X, Y], 1000, (size.size, 2)),
        random.uniform(1000, 6000, size.size),
    )
    np.savetxt(
        tmp_path / "c.csv",
        np.column_stack([places, depth, size]),
        "%.2f",
        ",",
        header="x,y,depth_m,mag",
        comments="",
    )
    given = {"FILES": [tmp_path / "c.csv"], "SOURCE_CRS": UTM}
    outputs = run(
        "earthquake_statistics",
        **given,
        DENSITY_MAP=tmp_path / "d.tif",
        DENSITY_SMOOTHING=400,
        FIGURE=tmp_path / "b.png",
    ).outputs
    assert outputs["COMPLETENESS_USED"] == pytest.approx(0.6)
    assert abs(outputs["B_VALUE"] - 1.3) < 2.5 * outputs["B_ERROR"] < 0.12
    assert outputs["DEPTH_90"] == pytest.approx(5500, abs=80)
    assert Raster(tmp_path / "d.tif").at(X, Y) == pytest.approx(
        size.size / (2 * np.pi * 1.16), rel=0.1
    )
    large = run("earthquake_statistics", **given, WHERE="magnitude >= 1.5")
    line = memory_layer(
        "LineString", UTM, [(f"LineString({X - 5000} {Y}, {X + 5000} {Y})", {"name": "A"})]
    )
    run(
        "cross_sections",
        EARTHQUAKES=large.output,
        LINES=line,
        CORRIDOR=9000,
        DEPTH=7000,
        OUTPUT=tmp_path,
    )
    drawn = column(rows(f"{tmp_path}/A.gpkg|layername=points"), "y")
    assert sorted(-drawn) == pytest.approx(sorted(depth[size >= 1.5]), abs=0.01)
    with pytest.raises(QgsProcessingException, match="There is no column score"):
        run("earthquake_statistics", **given, WHERE="score > 1")


@needs_field_data
def test_hengill_has_its_published_b_value():
    where = (
        "column_11 > -5 AND latitude >= 63.98 AND latitude <= 64.08 AND longitude >= -21.5 AND "
        "longitude <= -21.25"
    )
    outputs = run(
        "earthquake_statistics",
        FILES=[HENGILL / "hengill-coseismiq"],
        POSITIVE_WEST=True,
        WHERE=where,
        COMPLETENESS=0.3,
    ).outputs
    assert (outputs["B_VALUE"], outputs["COUNT_COMPLETE"]) == (pytest.approx(0.93, abs=0.02), 3501)


TOPS, SPEEDS = np.array([0, 1000, 3000.0]), np.array([3000, 4500, 6500.0])


def fermat(source, receiver, distance):
    """The least time over where a ray meets each boundary, directly or along a deeper one."""
    times = []
    for floor in (source, *TOPS[source < TOPS]):
        up = [floor, *TOPS[1:][(floor > TOPS[1:])][::-1], receiver]
        depths = np.array([source, *TOPS[(source < TOPS) & (floor >= TOPS)], *up])
        speed = SPEEDS[
            np.maximum(np.searchsorted(TOPS, (depths[1:] + depths[:-1]) / 2, "right") - 1, 0)
        ]

        def time(places, depths=depths, speed=speed):
            return np.sum(
                np.hypot(np.diff([0, *(1000 * places), distance]), np.diff(depths) + 1e-3) / speed
            )

        start = np.linspace(0, distance / 1000, depths.size)[1:-1]
        times.append(
            minimize(time, start, method="Powell", options={"ftol": 1e-12, "xtol": 1e-8}).fun
        )
    return min(times)


@pytest.mark.parametrize("source", [500, 2000, 5000])
def test_first_arrivals_are_fermats(source):
    distance, receiver, speeds = (
        np.array([0, 800, 4000, 9000, 30_000.0]),
        np.full(5, -300.0),
        np.tile(SPEEDS, (5, 1)),
    )
    time, outward, down = first_arrivals(TOPS, speeds, source, receiver, distance)
    assert time == pytest.approx([fermat(source, -300, far) for far in distance], abs=2e-4)
    assert outward == pytest.approx(
        first_arrivals(TOPS, speeds, source, receiver, distance + 0.1)[0] * 10 - time * 10, abs=2e-7
    )
    assert down == pytest.approx(
        first_arrivals(TOPS, speeds, source + 1, receiver, distance)[0] - time, abs=2e-7
    )


def test_events_come_back_within_their_errors_despite_a_wild_pick(tmp_path):
    random = np.random.default_rng(0)
    stations = np.column_stack([random.uniform(-7000, 7000, (14, 2)), random.uniform(-400, 0, 14)])
    events = np.column_stack([random.uniform(-2500, 2500, (60, 2)), random.uniform(1500, 5000, 60)])
    listed = "".join(f"S{n},{X + x},{Y + y},{-z}\n" for n, (x, y, z) in enumerate(stations))
    (tmp_path / "stations.csv").write_text(f"station,x,y,elevation\n{listed}")
    lines = ["event,station,phase,time", "lone,S1,P,2024-01-01 00:00:00"]
    for number, event in enumerate(events):
        for phase, speed, error in (("P", 5000, 0.03), ("S", 5000 / 1.8, 0.045)):
            times = np.linalg.norm(stations - event, axis=1) / speed + random.normal(0, error, 14)
            times[3] += 2.0 * (number == 0 and phase == "P")
            origin = datetime(2024, 1, 1, 23, 59, 58) + timedelta(days=number)
            lines += [
                f"E{number},S{n},{phase},{origin + timedelta(seconds=t)}"
                for n, t in enumerate(times)
            ]
    (tmp_path / "picks.csv").write_text("\n".join(lines))
    outcome = run(
        "locate_earthquakes",
        FILES=[tmp_path],
        SOURCE_CRS=UTM,
        VELOCITIES="5",
        FIGURE=tmp_path / "w.png",
    )
    lone, *found = outcome.rows
    assert (lone["geometry"], lone["status"][:11]) == (None, "not located")
    off = (
        np.column_stack([column(found, name) for name in ("x", "y", "depth_m")])
        - [X, Y, 0]
        - events
    )
    assert np.linalg.norm(off, axis=1).max() < 400
    assert 0.7 < np.std(off[:, 2] / column(found, "depth_error_m")) < 1.3
    assert found[0]["time"].startswith(("2024-01-01T23:59:57.9", "2024-01-01T23:59:58.0"))
    assert [row["status"] for row in found if "far off" in row["status"]] == ["far off: P at S3"]
    weights = 14 / 0.03**2 + 14 / 0.045**2
    assert found[0]["rms_s"] == pytest.approx(2.0 / 0.03 / np.sqrt(weights), rel=0.05)
    outputs = outcome.outputs
    assert abs(outputs["VP_VS_FOUND"] - 1.8) < 3 * outputs["VP_VS_ERROR"] < 0.02
    assert outputs["POISSON"] == pytest.approx(0.277, abs=0.005)


def test_one_wild_pick_among_few_does_not_tilt_vp_vs():
    events = []
    for p_s in ([1.17, 1.2, 1.15, 1.1, 0.62], [1.57, 1.3, 1.35, 1.6, 0.9]):
        times = np.concatenate([p_s, 1.75 * np.array(p_s)])
        times[0] += not events
        station, is_s = np.arange(10) % 5, np.arange(10) > 4
        events.append(Arrivals(station, np.zeros((10, 3)), is_s, times, np.full(10, 0.03)))
    assert speed_ratio(events).ratio == pytest.approx(1.75)


@needs_field_data
def test_hengill_locates_near_its_published_hypocentres():
    found = run("locate_earthquakes", FILES=[HENGILL / "hengill-picks"]).rows
    assert len(found) == 91
    assert np.median(column(found, "moved_m")) < 1000
