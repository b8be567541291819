"""Analyses as text, and what the toolbox makes of them."""

from support.processing import named, run

# Invented, each of a plain kind.
FLUIDS = """\
name,kind,x,y,T,pH,SiO2,Na,K,Ca,Mg,Cl,SO4,HCO3,CO2 (mmol/kg),H2S (mmol/kg),H2 (mmol/kg)
outflow,spring,476000,7100000,97,8.0,280,900,130,12,0.2,1480,40,60,,,
diluted,spring,476300,7100400,45,6.6,120,210,45,60,31,260,70,450,,,
acid,spring,480100,7100100,90,2.3,300,18,14,40,12,4,480,,,,
steam-heated,spring,480300,7099800,92,6.3,190,25,11,38,10,3,120,85,,,
sea,spring,470000,7100000,8,8.0,3,10700,390,410,1290,19300,2700,140,,,
brine,spring,484000,7100000,21,7.1,25,2600,190,310,60,4700,200,300,,,
rain,spring,480000,7104000,7,7.2,15,8,1.6,7,3,6,4,45,,,
vent,fumarole,480000,7100000,98,,,,,,,,,,150,27,25
"""


def imported(folder, text, name="analyses.csv", **values):
    (folder / name).write_text(text, "utf-8")
    return run("import_chemistry", FILES=[folder / name], SOURCE_CRS="EPSG:32627", **values)


def judged(folder, text, **values):
    return named(run("geothermometers", INPUT=imported(folder, text).output, **values).output)
