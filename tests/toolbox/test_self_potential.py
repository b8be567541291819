"""Self-potential surveys over a known field, and a real line with its published sums."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from geothermal_explorer.algorithms.gis.workbooks import open_workbook
from support.data import FIELD, column, needs_field_data
from support.processing import Raster, run

pytestmark = pytest.mark.usefixtures("qgis")
X, Y = 500_000, 7_100_000


def reduced(folder, text, **given):
    (folder / "sp.csv").write_text(text, encoding="utf-8")
    outcome = run(
        "reduce_self_potential", FILES=[folder / "sp.csv"], SOURCE_CRS="EPSG:32627", **given
    )
    return outcome, {row["station"]: row for row in outcome.rows}


def test_a_fixed_base_drifts_in_time_and_may_move(tmp_path):
    text = """station,base,time,sp_mv
    B,B,09:00,2
    A,B,09:10,13
    C,B,09:50,-23
    B,B,10:00,8
    C,C,10:30,1
    D,C,11:00,52
    check,C,11:30,3
    """
    _, found = reduced(tmp_path, text)
    assert {name: row["sp_mv"] for name, row in found.items()} == pytest.approx(
        {"B": 0, "A": 10, "C": -30, "D": 20}
    )
    assert (found["D"]["summed_mv"], found["D"]["drift_mv"]) == pytest.approx((29, 9))


def test_a_loop_shares_its_misclosure_and_a_line_that_is_not_tied_is_named(tmp_path):
    text = (
        "line,station,step_mv\n1,A,\n1,B,11\n1,C,21\n1,D,-4\n1,A,-24\n2,C,0\n2,E,5\n3,P,0\n3,Q,7\n"
    )
    outcome, found = reduced(tmp_path, text)
    assert [found[name]["sp_mv"] for name in "ABCDE"] == pytest.approx([0, 10, 30, 25, 35])
    assert found["D"]["closure_mv"] == pytest.approx(-3)
    assert "misclosure of 4.0 mV" in outcome.log
    assert "No reading joins P, Q to A" in outcome.log
    assert reduced(tmp_path, text, BASE="c")[1]["A"]["sp_mv"] == pytest.approx(-30)
    with pytest.raises(QgsProcessingException, match='line 3: "x" under "step_mv"'):
        reduced(tmp_path, "station,x,step_mv\nA,1,\nB,2,x\n")


def test_the_trend_with_elevation_is_taken_out_and_the_rest_is_mapped(tmp_path):
    line, station = np.mgrid[0:9, 0:21].reshape(2, -1)
    height, spring = 5.0 * station, 80 * np.exp(-((station - 10) ** 2) / 6 - (line - 4) ** 2 / 2)
    table = zip(line, station, X + 20 * station, Y + 40 * line, height, spring - 2 * height)
    text = "line,station,x,y,z,SP (mV)\n" + "".join(",".join(map(str, row)) + "\n" for row in table)
    outcome, found = reduced(tmp_path, text, ELEVATION_TREND=True, MAPS=tmp_path)
    assert "changes by -2 mV" in outcome.log
    assert found["4-10"]["anomaly_mv"] - found["0-20"]["anomaly_mv"] == pytest.approx(80, abs=0.01)
    raster = Raster(tmp_path / "self_potential.tif")
    assert raster.at(X + 200, Y + 160) - raster.at(X + 20, Y + 20) == pytest.approx(80, abs=4)


@needs_field_data
@pytest.mark.parametrize("book", ["raw", "corrected"])
def test_s100_reproduces_its_summed_potential(book):
    folder = FIELD / "sp/gradient-china"
    published = list(open_workbook(folder / "S100_corrected.xlsx")["Sheet1"].values())[1:]
    found = run(
        "reduce_self_potential", FILES=[folder / f"S100_{book}.xlsx"], SOURCE_CRS="EPSG:4496"
    ).rows
    assert [row["station"] for row in found] == [row[0] for row in published]
    assert column(found, "sp_mv") == pytest.approx([float(row[7]) for row in published], abs=0.01)
