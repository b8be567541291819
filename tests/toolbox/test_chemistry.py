"""Import chemistry and Geothermometers, on tables as people lay them out; and the ranking."""

import math
import zipfile

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import QgsProcessingException, QgsRenderContext

from geothermal_explorer.algorithms.figures.colours import RESERVOIR_SCALE
from support.chemistry import FLUIDS, imported, judged
from support.data import FIELD, column, needs_field_data
from support.edits import edited
from support.pdf import pages_of
from support.processing import Raster, named, opened, rows, run

pytestmark = pytest.mark.usefixtures("qgis")
WATER = {"na_mg_kg": 1150, "ca_mg_kg": 20.04, "sio2_mg_kg": 300.4, "hco3_mg_kg": 122.0}
LAYOUTS = {
    "plain": "Sample,Na+ (ppm),Ca2+ (mg/l),SiO₂ [mg L-1],HCO3- mg/kg\nA,1150,20.04,300.4,122",
    "moles": "Sample,Na (mmol/l),Ca (meq/l),Si (mmol/kg),Alkalinity (meq/L)\nA,50.02,1,5,2",
    "reckoned": "Sample,Sodium (g/l),Calcium (µg/L),Silica (mg/l as Si),Alk. as CaCO3 (mg/l)\n"
    "A,1.15,20040,140.4,100.1",
    "silicic": "Sample,Na,Ca (mg/l as CaCO3),H2SiO3,HCO3\nA,1150,50.04,390.5,122",
    "row of units": (
    "Hot springs, 1998\nNo;Na;Ca;SiO2;HCO3\n;mg/l;meq/l;mg/l;mmol/l\nA;1150;1,00;300,4;2,0"
),
    "merged unit": "Sample,T,Na,Ca,HCO3,SiO2\n,°C,meq/l,,,mg/l\nA,90,50.02,1,2,300.4",
    "unit above": ",,mmol/kg,,,\nSample,pH,Na,Ca,HCO3,SiO2\nA,7,50.02,0.5,2,5",
    "unit in a title": "Table 2. Analyses in mmol/l\nSample,Na,Ca,HCO3,SiO2\nA,50.02,0.5,2,5",
    "column of units": "Sample,unit,Na,Ca,HCO3,SiO2\nB,mg/l,1,1,1,1\nA,mmol/l,50.02,0.5,2,5",
    "in columns": "Report 12\nParameter,Unit,LOD,B 1,A\nNa,mg/l,0.1,5,1150\nCa,meq/l,0.1,1,1\n"
    "Cations,,,,\nSi,mg/l,0.1,9,140.4\nHCO3,mg/l,1,30,122 ± 4",
    "in bare columns": (
    "\tB\tA\nNa (mg/l)\t5\t1150\nCa (mg/l)\t1\t20.04\nSiO2\t9\t300.4\nHCO3\t3\t122"
),
    "a row a result": "Sample ID,Analyte,Result,Units\nA,Sodium,1150,mg/L\nB,Sodium,3,mg/L\n"
    "A,Calcium,20040,ug/L\nA,Silicon,140.4,mg/L\nA,Alkalinity,100.1,mg/L as CaCO3",
    "names in full": "Sample,Natrium,Calcium,Silica,Bicarbonate\nA,1150,20.04,300.4,122",
    "names beside units": "Parameter,Unit,A\nSodium,mg/l,1150\nCalcium,mg/l,20.04\n"
    "Reactive silica,mg/l,300.4\nBicarbonate alkalinity,mg CaCO3/l,100.1",
    "as itself": 'Sample,"Sodium, dissolved (mg/L as Na)","Calcium, water, filtered, mg/L",'
    "Silica (mg/L Si),Alkalinity (mg/L HCO3)\nA,1150,20.04,140.4,122",
    "two rows of heading": "Sample,Cations (mmol/l),,Anions (meq/l),SiO2\n,Na,Ca,HCO3,(mg/l)\n"
    "A,50.02,0.5,2,300.4",
    "silica has no equivalents": "Sample,Na,Ca,HCO3,SiO2\n,meq/l,,,\nA,50.02,1,2,300.4",
    "a title with an exception": "In mmol/l except SiO2 and Ca in mg/l\nSample,Na,Ca,HCO3,SiO2\n"
    "A,50.02,20.04,2,300.4",
    "groups down the side": "Sample,B,A\nType,spring,well\nIons (meq/l),,\nNa,1,50.02\nCa,1,1\n"
    "HCO3,1,2\nOthers (mg/l),,\nSiO2,9,300.4",
    "methods and limits": "Sample,Na,Ca,HCO3,SiO2\nMethod,ICP,ICP,titration,ICP\n"
    "Units,mg/l,ug/l,mg/l,mg/l\nLOD,0.1,5,1,0.5\nA,1150,20040,122,300.4",
    "a layer of wells": "Well,Na,Ca (%),Ca,Alk (meq/l),Si\nA,1150,2,20.04,2,140.4",
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_and_unit_gives_the_same_analysis(tmp_path, layout):
    found = named(imported(tmp_path, LAYOUTS[layout]).output)
    assert {name: found["A"][name] for name in WATER} == pytest.approx(WATER, rel=1e-3)
    assert "LOD" not in found


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("CO2 (mmol/100 mol steam),H2S (mmol/100 mol steam)\n100,10", {"co2_mmol_kg": 55.51}),
        ("CO2 (mg/kg),H2S (mg/kg),H2 (mg/kg)\n4401,341,2", {"co2_mmol_kg": 100, "h2s_mmol_kg": 10}),
        (
            "CO2 (mmol/mol),H2S (mmol/mol),He (ppmv)\n900,50,20",
            {"co2_mol_pct": 90, "he_mol_pct": 0.002},
        ),
        ("CO2,H2S,N2\n900,50,50", {"co2_mol_pct": 90, "co2_mmol_kg": None}),
        ("H2O (µmol/mol),CO2 (µmol/mol),H2S (µmol/mol)\n990000,9000,1000", {"co2_mmol_kg": 504.6}),
        ("Xg (mmol/mol),CO2 (mmol/mol),H2S (mmol/mol)\n10,900,100", {"co2_mmol_kg": 504.6}),
        ("H2O (%),CO2 (%),H2S (%)\n99,90,10", {"co2_mmol_kg": 504.6}),
        ("NCG (wt%),CO2 (mol%),H2S (mol%)\n1,90,10", {"co2_mmol_kg": 211.3}),
        ("CO2 (ppm),H2S (ppm),H2 (ppm)\n900000,90000,10000", {"h2_mol_pct": 1}),
        ("pH/°C,Na,SiO2,CO2\n8.3/22,60,90,44", {"ph": 8.3, "hco3_mg_kg": 59.8}),
        ("pH,Na,SiO2,CO2,H2S\n8.3,60,90,44,1", {"co2_mmol_kg": None, "hco3_mg_kg": 59.8}),
    ],
)
def test_gas_is_of_the_steam_or_dry_or_dissolved(tmp_path, text, expected):
    (row,) = imported(tmp_path, text).rows
    assert [row[name] or np.nan for name in expected] == pytest.approx(
        [value or np.nan for value in expected.values()], 2e-3, nan_ok=True
    )


def test_below_detection_and_not_analysed_stay_apart_and_neither_is_zero(tmp_path):
    cells = ["<0.05", "-0.05", "b.d.l.", "TR", "", "n/a", "0", "-9999", "NA"]
    text = "Sample,Na,K,Mg,SiO2\n" + "".join(
        f"S{n},900,130,{cell},280\n" for n, cell in enumerate(cells)
    )
    found = imported(tmp_path, text).rows
    assert [row["mg_mg_kg"] for row in found] == [None] * 9
    assert [row["below_detection"] for row in found] == ["Mg < 0.05"] * 2 + ["Mg"] * 2 + [None] * 5
    results = judged(tmp_path, text)
    assert results["S0"]["maturity_index"] > 2.5
    assert (results["S0"]["k_mg_c"], results["S4"]["maturity_index"]) == (None, None)
    assert results["S0"]["reservoir_c"] > results["S4"]["reservoir_c"] + 30


def test_a_bad_cell_or_unit_is_named(tmp_path):
    outcome = imported(tmp_path, "Sample,Na,K,Cl\nA,900,130,12-15\nB,5,1,9\nC,5,1,9")
    assert 'analyses.csv, line 2: "12-15" under "Cl" is not a number' in outcome.log
    assert named(outcome.output)["A"]["na_mg_kg"] == 900
    with pytest.raises(
        QgsProcessingException, match=r'line 1: the unit of "Na \(gr/gal\)" is not known'
    ):
        imported(tmp_path, "Sample,Na (gr/gal),K\nA,9,1")
    with pytest.raises(QgsProcessingException, match=r'the unit of "Li \(ng/l\)" is not known'):
        imported(tmp_path, "Sample,Li (ng/l),K\nA,9,1")


def test_columns_that_are_not_understood_are_named(tmp_path):
    log = imported(tmp_path, "Sample,Wärme,Na+K,Cl,SiO2\nA,90,1030,1400,300").log
    assert "kept as they are, and not used: Wärme, Na+K" in log
    assert "No temperature is given for A" in log


def test_a_workbook_of_many_charts_with_water_and_gas_on_two_sheets_and_positions(tmp_path):
    book = ogr.GetDriverByName("XLSX").CreateDataSource(str(tmp_path / "plain.xlsx"))
    for sheet, values in (("Water", {"Na": 900, "K": 130}), ("Gas", {"CO2 %": 90, "H2 %": 2})):
        layer = book.CreateLayer(sheet, geom_type=ogr.wkbNone)
        for title in ("Sample", *values):
            layer.CreateField(ogr.FieldDefn(title))
        for name in ("=A", sheet):
            feature = ogr.Feature(layer.GetLayerDefn())
            for index, value in enumerate((name, *values.values())):
                feature.SetField(index, str(value))
            layer.CreateFeature(feature)
    del book, layer
    charts = b"".join(
        b'<Override PartName="/xl/charts/chart%d.xml" ContentType="chart"/>' % n for n in range(60)
    )
    with (
        zipfile.ZipFile(tmp_path / "plain.xlsx") as old,
        zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<Override", charts + b"<Override", 1))
    (tmp_path / "places.csv").write_text("name,longitude,latitude\n=A,-21,64\nGas,-21.1,64")
    outcome = run(
        "import_chemistry", FILES=[tmp_path / "a.xlsx"], POSITIONS=tmp_path / "places.csv"
    )
    found = named(outcome.output)
    assert (found["=A"]["na_mg_kg"], found["=A"]["co2_mol_pct"], found["=A"]["x"]) == (
        900,
        90,
        pytest.approx(500_000),
    )
    assert (len(found), found["Water"]["x"]) == (3, None)
    assert "No position for Water" in outcome.log


def test_each_kind_of_fluid_is_judged_as_what_it_is(tmp_path):
    found = judged(tmp_path, FLUIDS)
    assert [row["water_type"] for row in found.values()] == [
        "chloride", "bicarbonate", "acid sulphate", "steam-heated", "seawater", "cold brine",
        "cold groundwater", "gas",
    ]  # fmt: skip
    for name in ("acid", "steam-heated", "sea", "brine", "rain"):
        assert found[name]["na_k_giggenbach_c"] > 160
        assert (found[name]["reservoir_c"], found[name]["reservoir_high_c"]) == (None, None)
    outflow, diluted, vent = (found[name] for name in ("outflow", "diluted", "vent"))
    assert outflow["equations"] == "na_k_fournier, na_k_giggenbach"
    assert outflow["quartz_c"] < outflow["reservoir_low_c"] < 250 < outflow["reservoir_c"] < 270
    assert "immature" in diluted["reason"]
    assert "na_k" not in diluted["equations"]
    assert diluted["reservoir_high_c"] < 200 < diluted["na_k_giggenbach_c"]
    assert vent["reservoir_c"] == pytest.approx(266, abs=3)
    assert judged(tmp_path, FLUIDS, SETTING=2)["vent"]["reservoir_c"] > 300
    assert "silica scale" in outflow["risks"]
    assert 0 < diluted["silica_share"] < outflow["silica_share"] <= 1


def test_fluids_that_are_analysed_in_part_or_lie_in_the_tropics_do_not_mislead(tmp_path):
    rows = """\
salt,spring,484000,7100000,35,7,,26000,1900,3100,60,47000,200,300,,,
glassy,spring,484000,7100000,18,7,70,2600,190,310,60,4700,200,300,,,
tropical,spring,480000,7104000,25,6.8,75,10,3,15,6,5,4,90,,,
no pH,spring,480100,7100100,90,,300,18,14,40,,4,480,,,,
no Mg,spring,480300,7099800,92,6.3,190,25,11,38,,3,120,85,,,
condensate,fumarole,480000,7100000,98,6.2,12,5,0.4,2,0.05,3,8,20,150,27,25
"""
    found = judged(tmp_path, FLUIDS + rows)
    names = ("salt", "glassy", "tropical", "no pH", "no Mg")
    assert [found[name]["reservoir_c"] for name in names] == [None] * 5
    assert [found[name]["water_type"] for name in names[1:]] == [
        "cold brine", "cold groundwater", "acid sulphate", "steam-heated",
    ]  # fmt: skip
    assert found["condensate"]["reservoir_c"] == found["vent"]["reservoir_c"]


def test_the_user_overrules_one_sample_or_all(tmp_path):
    path = imported(tmp_path, FLUIDS, OUTPUT=tmp_path / "samples.gpkg").output
    for name, use in {"outflow": "Quartz, k_mg_c", "vent": "none", "acid": "240"}.items():
        with edited(path, name) as sample:
            sample["use"] = use
    found = named(run("geothermometers", INPUT=path, GEOTHERMOMETER=4).output)
    own = found["outflow"]
    assert own["reservoir_c"] == pytest.approx((own["quartz_c"] + own["k_mg_c"]) / 2)
    assert [found[name]["reservoir_c"] for name in ("vent", "acid", "sea")] == [None, 240, None]
    assert found["diluted"]["reservoir_c"] == found["diluted"]["chalcedony_c"]
    with edited(path, "rain") as sample:
        sample["use"] = "quarz"
    with pytest.raises(QgsProcessingException, match='use of rain: "quarz" is no geothermometer'):
        run("geothermometers", INPUT=path)


def test_the_diagrams_and_the_map_show_the_samples(tmp_path):
    samples = imported(tmp_path, FLUIDS.replace("outflow", "$out_{flow$")).output
    outcome = run(
        "geothermometers",
        INPUT=samples,
        DIAGRAMS=tmp_path / "d",
        OUTPUT=tmp_path / "g.gpkg",
        NOTE="Synthetic",
    )
    stems = {
        "geothermometers",
        "anions",
        "giggenbach",
        "piper",
        "silica_enthalpy",
        "chloride_enthalpy",
    }
    assert {path.stem for path in (tmp_path / "d").glob("*.png")} == stems
    assert "Cl-Li-B (Cl, Li and B)" in outcome.log
    (page,) = pages_of(tmp_path / "d" / "silica_enthalpy.pdf")
    assert f"Parent, {outcome.outputs['SILICA_PARENT_C']:.0f} °C" in page
    assert "Synthetic" in page
    assert "$out_{flow$" in pages_of(tmp_path / "d" / "geothermometers.pdf")[0]
    layer, context = opened(outcome.output), QgsRenderContext()
    context.expressionContext().setFields(layer.fields())
    renderer, symbols = layer.renderer(), {}
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        (symbol,) = renderer.originalSymbolsForFeature(feature, context)
        symbols[feature["name"]] = symbol.symbolLayer(0).properties()["name"], symbol.color().name()
    renderer.stopRender(context)
    assert symbols["vent"] == ("star", RESERVOIR_SCALE.colours[-1])
    assert symbols["brine"] == ("square", "#ffffff")


@pytest.mark.parametrize("parameter", ["CHEMISTRY", "OBSERVATIONS"])
def test_the_ranking_goes_to_the_steam_and_not_down_the_outflow_and_names_the_risks(
    tmp_path, parameter
):
    outcome = run("rank_targets", **{parameter: imported(tmp_path, FLUIDS).output}, COUNT=1)
    (target,), favourability = outcome.rows, Raster(outcome.outputs["FAVOURABILITY"])
    assert math.dist((target["x"], target["y"]), (480_100, 7_100_000)) < 700
    assert target["chemistry_c"] > 230
    assert "shallow acid water" in target["warnings"]
    assert "silica scale" in target["warnings"]
    at = [favourability.at(x, 7_100_000) for x in (480_000, 476_000, 484_000)]
    assert at[0] > at[1] + 0.2 > at[2] + 0.2


@needs_field_data
@pytest.mark.parametrize(
    ("pattern", "count", "name", "expected"),
    [
        ("Contoh*", 21, "Zunil, well", {"kind": "well", "sio2_mg_kg": 890, "f_mg_kg": None}),
        ("Kimia*", 10, "Pangaloan, Spring", {"below_detection": "Mg < 0.16", "temperature_c": 97}),
        ("hak*", 83, "Gönen", {"b_mg_kg": 7.1, "temperature_c": None, "kind": "spring"}),
        ("mariner*", 4, "23-5", {"co2_mol_pct": 97.7, "o2_mol_pct": None, "na_mg_kg": None}),
        ("sorey*", 9, "CPI 21-5", {"temperature_c": 216, "TDH_C": 221, "ph": 8.99}),
        ("thermal*", 958, "All' Alba", {"d2h": -83.1, "cl_mg_kg": 2680}),
    ],
)
def test_real_tables(pattern, count, name, expected):
    samples = run("import_chemistry", FILES=list((FIELD / "chemistry").glob(pattern))).output
    found = rows(run("geothermometers", INPUT=samples).output)
    own = next(row for row in found if row["name"] == name)
    assert (len(found), {key: own[key] for key in expected}) == (count, pytest.approx(expected))
    if pattern == "thermal*":  # the Alps have no hot reservoir
        assert np.nanpercentile(column(found, "reservoir_c"), 98) < 180
