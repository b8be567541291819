"""Writes chemistry/steam.csv with the iapws package."""

from pathlib import Path

from iapws import IAPWS97

lines = [
    "temperature_c,pressure_bar,liquid_kg_m3,liquid_kj_kg,steam_kj_kg,liquid_entropy,steam_entropy"
]
for celsius in range(20, 351, 15):
    water, steam = (IAPWS97(T=celsius + 273.15, x=share) for share in (0, 1))
    values = celsius, 10 * water.P, water.rho, water.h, steam.h, water.s, steam.s
    lines.append(",".join(f"{value:.6g}" for value in values))
Path(__file__).with_name("chemistry").joinpath("steam.csv").write_text("\n".join([*lines, ""]))
