"""Steam tables, geothermometers and mixing, against published and analytic answers."""

import numpy as np
import pytest

from geothermal_explorer.algorithms.geophysics import steam
from geothermal_explorer.algorithms.geophysics.chemistry import gas_geothermometers as gas
from geothermal_explorer.algorithms.geophysics.chemistry import mixing
from geothermal_explorer.algorithms.geophysics.chemistry import solute_geothermometers as water
from geothermal_explorer.algorithms.geophysics.chemistry.geothermometers import all_geothermometers
from geothermal_explorer.algorithms.geophysics.chemistry.judgement import judge
from geothermal_explorer.algorithms.geophysics.chemistry.samples import GASES, SOLUTES, Sample
from geothermal_explorer.algorithms.geophysics.chemistry.water_types import charge_balance_percent
from support.data import DATA, column, table

CHEMISTRY = DATA / "chemistry"
COLD = Sample("cold", "spring", 10.0, amounts={"SiO2": 20, "Cl": 10})


def sample_of(row, factor=1.0, **values):
    amounts = {n: factor * float(row[n]) for n in (*SOLUTES, *GASES) if float(row.get(n) or 0)}
    return Sample(row["sample"], "spring", amounts=amounts, **values)


def test_the_steam_tables_are_those_of_iapws_if97():
    rows = table(CHEMISTRY / "steam.csv")
    found = steam.saturation(column(rows, "temperature_c"))
    for name, values in vars(found).items():
        assert values == pytest.approx(column(rows, name), rel=1e-3), name
    assert steam.liquid_temperature_c(column(rows, "liquid_kj_kg")) == pytest.approx(
        column(rows, "temperature_c"), abs=0.2
    )


def test_the_boiling_point_for_depth():
    for row in table(CHEMISTRY / "boiling-curve.csv"):
        depth, surface = float(row["depth_below_water_table_m"]), float(row["surface_pressure_bar"])
        assert steam.boiling_with_depth_c(depth, surface) == pytest.approx(
            float(row["temperature_c"]), abs=0.1
        )


@pytest.mark.parametrize("name", ["water-published", "water-powell-cumming", "gas-published"])
def test_every_published_temperature_is_reproduced(name):
    rows = [row for row in table(CHEMISTRY / f"{name}.csv") if row["agrees"] == "yes"]
    assert len(rows) > 40
    for row in rows:
        own = sample_of(row, is_dry="dry" in row.get("unit", ""))
        found = all_geothermometers(own)
        found["quartz_conductive"] = found.get("quartz")
        found["k_mg_13_95"] = water.k_mg_c(own["K"], own["Mg"], 13.95)
        if row["sample"].startswith("Campo") and row.get("p_co2"):  # all three are published
            gases = map(own.__getitem__, ("CO2", "H2S", "H2", "CH4"))
            found["damore_panichi"] = gas.damore_panichi_c(*gases, float(row["p_co2"]))
        expected = pytest.approx(float(row["published_c"]), abs=float(row["tolerance_c"]))
        assert found[row["geothermometer"]] == expected, row


def test_the_published_charge_balances_are_reproduced():
    for row in table(CHEMISTRY / "charge-balance.csv"):
        found = charge_balance_percent(sample_of(row, ph=float(row["pH"])))
        assert found == pytest.approx(float(row["published_percent"]), abs=0.25), row


def test_full_equilibrium_has_one_maturity_at_every_temperature():
    for kelvin in (370, 470, 570):
        sodium, magnesium = 10 ** (1390 / kelvin - 1.75), 10 ** (4410 / kelvin - 14)
        assert water.maturity_index(sodium, 1, magnesium) == pytest.approx(2.66, abs=0.01)


def test_air_that_leaked_in_changes_no_gas_temperature():
    clean = {"CO2": 90, "H2S": 5, "H2": 2, "CH4": 0.5, "N2": 2.4, "Ar": 0.1}
    air = {"O2": 0.21, "N2": 0.7827, "Ar": 0.009364}

    def temperatures(added):
        amounts = {
            n: (clean.get(n, 0) + added * air.get(n, 0)) / (1 + added / 100) for n in {*clean, *air}
        }
        return all_geothermometers(
            Sample("", "", amounts={n: a for n, a in amounts.items() if a}, is_dry=True)
        )

    assert temperatures(2) == pytest.approx(temperatures(0), abs=0.1)
    # So much that CO2 is under 75% of the sample, and most of the argon is the air's.
    assert temperatures(40)["damore_panichi"] == pytest.approx(temperatures(0)["damore_panichi"])
    assert "h2_ar" not in temperatures(40)


def spring(enthalpy, silica, chloride, measured_c=None):
    heat = measured_c or float(steam.liquid_temperature_c(enthalpy))
    return judge(
        Sample("", "spring", heat, amounts={"SiO2": silica, "Cl": chloride, "Na": 0.6 * chloride})
    )


def test_silica_and_enthalpy_give_back_the_parent_that_was_mixed():
    parent = np.array(
        [steam.liquid_enthalpy_kj_kg(200.0), water.quartz_solubility_mg_kg(200.0), 900]
    )
    cold, shares = np.array([steam.liquid_enthalpy_kj_kg(10.0), 20, 10]), np.array([0.1, 0.2, 0.35])
    found = mixing.silica_enthalpy(
        [spring(*cold + share * (parent - cold)) for share in shares], COLD
    )
    assert found.parent_c == pytest.approx(200, abs=0.5)
    assert found.shares == pytest.approx(shares, abs=0.003)


def test_a_parent_that_boiled_before_it_mixed_is_what_quartz_with_steam_loss_says():
    boiled = np.array([steam.liquid_enthalpy_kj_kg(100.0), 450, 1200])
    cold = np.array([steam.liquid_enthalpy_kj_kg(10.0), 20, 10])
    found = mixing.silica_enthalpy([spring(*cold + s * (boiled - cold)) for s in (0.3, 0.6)], COLD)
    assert found.parent_c == pytest.approx(water.quartz_steam_loss_c(450), abs=6)
    assert found.shares == pytest.approx([0.3, 0.6], abs=0.005)


def test_chloride_and_enthalpy_find_a_parent_that_is_hotter_than_any_spring_shows():
    hot, cold = (
        np.array([steam.liquid_enthalpy_kj_kg(t), cl]) for t, cl in ((280.0, 1000), (10.0, 10))
    )

    def risen(enthalpy, chloride):
        """From equilibrium with quartz, cooled by conduction."""
        kelvin = steam.liquid_temperature_c(enthalpy) + 273.15
        return spring(0, float(10 ** (5.19 - 1309 / kelvin)), float(chloride), 70)

    after = steam.liquid_enthalpy_kj_kg(220.0)
    boiled = risen(after, 1000 * (2676 - after) / (2676 - hot[0]))
    found = mixing.chloride_enthalpy(
        [boiled, *(risen(*cold + s * (hot - cold)) for s in (0.5, 0.7))], COLD
    )
    assert (found.parent_c, found.parent[1]) == pytest.approx((280, 1000), rel=0.003)
    assert found.shares == pytest.approx([1, 0.5, 0.7], abs=0.005)
