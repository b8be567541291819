"""The size of a resource, against Cumming's workbook, gppeval and IAPWS-IF97."""

import numpy as np
import pytest
from scipy import stats

from geothermal_explorer.algorithms.formats.known_fields import known_fields
from geothermal_explorer.algorithms.geophysics.resource.capacity import Assumptions, Capacity
from geothermal_explorer.algorithms.geophysics.resource.power_density import (
    like_fields,
    power_density_capacity,
    usual_power_density,
)
from geothermal_explorer.algorithms.geophysics.resource.spreads import Spread
from geothermal_explorer.algorithms.geophysics.temperature.sizes import is_anomalous
from support.data import DATA, table

RIGHT = {
    (row["method"], row["statistic"]): pytest.approx(
        float(row["mwe"]), abs=float(row["tolerance_mwe"])
    )
    for row in table(DATA / "resource.csv")
}


def by_heat(method, reference_c, **numbers):
    spreads = {key: Spread.of(*np.atleast_1d(value)) for key, value in numbers.items()}
    return Capacity(Assumptions(spreads, method, reference_c)).by_heat


def test_power_density_is_that_of_cummings_workbook():
    found = power_density_capacity(Spread.of(1, 10), Spread.of(10, 24))
    for statistic in ("P99", "P90", "P50", "P10", "P01"):
        assert found.exceeded(int(statistic[1:]) / 100) == RIGHT["power density", statistic]
    assert found.mean == RIGHT["power density", "mean"]


def test_heat_in_place_is_that_of_gppevals_example():
    """Its porosity and its rock's heat make one heat capacity here."""
    capacity = 0.94 * 2.5 * np.array([0.85, 0.85, 0.9]) + 0.06 * 0.76445 * 5.18
    inputs = {
        "area": (5, 6, 7),
        "thickness": (450, 500, 600),
        "temperature": (130, 160, 163),
        "heat_capacity": capacity,
        "efficiency": (0.1, 0.12, 0.2),
        "load_factor": (0.9, 0.95, 1),
    }
    name = "volumetric, fixed efficiency"
    likeliest = by_heat(2, 80, recovery=0.23, **{key: one[1] for key, one in inputs.items()})
    assert likeliest.mean == RIGHT[name, "most likely inputs"]
    found = by_heat(2, 80, recovery=0.23, **inputs)
    assert [*found.cases, found.mean] == [RIGHT[name, s] for s in ("P90", "P50", "P10", "mean")]
    assert list(found.swings)[:2] == ["efficiency", "temperature"]


@pytest.mark.parametrize(
    ("name", "method", "reference_c", "efficiency"),
    [("USGS", 0, 15, 0.4), ("Garg and Combs single flash", 1, 151.83, 0.75)],
)
def test_a_cubic_kilometre_at_250_degrees(name, method, reference_c, efficiency):
    found = by_heat(
        method, reference_c, area=1, thickness=1000, temperature=250, heat_capacity=2.7,
        recovery=0.15, efficiency=efficiency, load_factor=1,
    )  # fmt: skip
    assert found.mean == RIGHT[f"volumetric, {name}", "value"]


@pytest.mark.parametrize(
    ("temperature_c", "count", "p90", "p10"),
    [(120, 14, 0.5, 7.9), (150, 12, 4.3, 14.8), (249, 29, 3, 19.9), (275, 36, 6.6, 25.5),
     (320, 17, 4.5, 29.2)],
)  # fmt: skip
def test_the_known_fields_are_those_of_wilmarth_and_stimac(temperature_c, count, p90, p10):
    assert len(like_fields(known_fields(), temperature_c)) == count
    found = usual_power_density(known_fields(), temperature_c)
    assert found.numbers == pytest.approx((p90, p10), abs=0.11)


def test_a_triangular_spread_is_scipys():
    chances = np.linspace(0.01, 0.99, 25)
    right = stats.triang(c=0.25, loc=2, scale=8)
    assert Spread.of(2, 4, 10).exceeded(chances) == pytest.approx(right.isf(chances))
    assert Spread.of(2, 4, 10).mean == pytest.approx(right.mean())


def test_a_steep_regional_gradient_is_no_anomaly():
    heat = 5 + 0.11 * np.arange(0, 3000, 100.0)[:, None] * np.linspace(0.95, 1.05, 20)
    heat[3:, 7] = np.maximum(heat[3:, 7], 240)
    assert np.flatnonzero(is_anomalous(heat)).tolist() == [7]
