"""A small run of every algorithm, in an order in which each finds its input."""

from support.data import SURVEY


def examples(folder):
    edi = [str(SURVEY / "edi" / f"M{number}.edi") for number in (24, 25, 26)]
    stations, models = str(folder / "stations.gpkg"), str(folder / "models.gpkg")
    lines = str(folder / "interpret_survey" / "section_lines.gpkg")
    raw = folder / "demo_project" / "raw" / "geology"
    in_demo = {"SOURCE_CRS": "EPSG:32627", "OUTPUT": "TEMPORARY_OUTPUT"}
    runs = {
        "demo_project": {"SITES": 6},
        "interpret_survey": {"FILES": edi, "ELEVATIONS": "0"},
        "import_soundings": {"FILES": edi, "OUTPUT": stations},
        "predict_soundings": {
            "INPUT": stations,
            "RESISTIVITIES": "10",
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
        "invert_soundings": {"INPUT": stations, "OUTPUT": models},
        "sounding_sheets": {"INPUT": models, "OUTPUT": str(folder / "sheets.pdf")},
        "mt_dimensionality": {"INPUT": stations, "OUTPUT": "TEMPORARY_OUTPUT"},
        "export_models": {"INPUT": models, "STATIONS": stations},
        "import_models": {"FILES": [str(folder / "export_models")], "OUTPUT": "TEMPORARY_OUTPUT"},
        "resistivity_maps": {
            "INPUT": models,
            "ELEVATIONS": "0,-500",
            "OUTPUT": str(folder / "maps.tif"),
        },
        "import_structures": {
            "FILES": [str(raw / "synthetic_structures.csv")],
            "ROSE": str(folder / "rose.png"),
            **in_demo,
        },
        "import_observations": {"FILES": [str(raw / "synthetic_springs.csv")], **in_demo},
        "import_wells": {"FILES": [str(raw / "wells")], **in_demo},
        "draw_profiles": {"INPUT": models, "OUTPUT": "TEMPORARY_OUTPUT"},
        "cap_and_core": {
            "INPUT": models,
            "SURFACES": str(folder / "cap"),
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
        "temperature_from_resistivity": {"INPUT": models, "OUTPUT": "TEMPORARY_OUTPUT"},
        "cross_sections": {"INPUT": models, "LINES": lines},
    }
    return {name: {"OUTPUT": str(folder / name), **values} for name, values in runs.items()}
