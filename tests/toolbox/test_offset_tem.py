"""TEM from a grounded wire, and outside a loop, against empymod."""

import json

import numpy as np
import pytest

from geothermal_explorer.algorithms.formats.stored.sounding_json import decode_sounding
from geothermal_explorer.algorithms.geophysics.earth import LayeredEarth
from geothermal_explorer.algorithms.geophysics.forward.tem import tem_response
from support.data import DATA
from support.processing import named, run

pytestmark = pytest.mark.usefixtures("qgis")
NAMES = ("broadside", "oblique", "near", "outside")
EARTH = LayeredEarth(np.array([80.0, 8, 200]), np.array([300.0, 600]))


@pytest.fixture(scope="module")
def stations(qgis):
    return run("import_soundings", FILES=[DATA / "offset_tem.csv"]).output


@pytest.mark.parametrize("name", NAMES)
def test_the_response_is_empymods(stations, name):
    (channel,) = decode_sounding(named(stations)[name]["data"]).channels
    assert tem_response(EARTH, [channel]) == pytest.approx(channel.voltage, rel=0.005, abs=0)


def test_late_time_resistivity_of_a_wire_tends_to_the_true_one(stations):
    (channel,) = decode_sounding(named(stations)["near"]["data"]).channels
    voltage = tem_response(LayeredEarth(np.array([50.0]), np.zeros(0)), [channel])
    assert channel.late_time_resistivity(voltage)[-1] == pytest.approx(50, rel=0.01)


def test_each_inverts_to_the_conductor(stations):
    for name, row in named(run("invert_soundings", INPUT=stations).output).items():
        model = json.loads(row["model"])
        layer = np.searchsorted(np.cumsum(model["thickness_m"]), [120, 550])
        assert row["rms"] < 1.1, name
        assert np.log(np.take(model["resistivity_ohmm"], layer) / [80, 8]) == pytest.approx(
            [0, 0], abs=0.45
        ), name


def test_a_wire_gives_the_static_shift_of_mt_beside_it(tmp_path):
    heading, *gates = (DATA / "offset_tem.csv").read_text().splitlines()
    own = [f"{gate},5e5,7e6" for gate in gates if gate.startswith("oblique")]
    (tmp_path / "wire.csv").write_text("\n".join([f"{heading},x,y", *own]))
    periods, lines = np.geomspace(0.003, 100, 20), ["station,x,y,period_s,rho_a,phase_deg"]
    for period in periods:
        roots = np.sqrt(2j * np.pi / period * 4e-7 * np.pi * EARTH.resistivity_ohmm)
        z = roots[-1]
        for own, ohmm, thickness in zip(roots[1::-1], (8, 80), (600, 300)):
            turn = np.tanh(own / ohmm * thickness)
            z = own * (z + own * turn) / (own + z * turn)
        rho = abs(z) ** 2 * period / (8e-7 * np.pi**2)
        lines.append(f"M,5e5,7e6,{period},{0.5 * rho},{np.angle(z, deg=True)}")
    (tmp_path / "mt.csv").write_text("\n".join(lines))
    stations = run("import_soundings", FILES=[tmp_path], SOURCE_CRS="EPSG:32627").output
    (site,) = run("invert_soundings", INPUT=stations).rows
    assert (site["static_shift"], site["shift_source"]) == (pytest.approx(0.5, rel=0.06), "TEM")
