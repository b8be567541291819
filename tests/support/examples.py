"""A small run of every algorithm, in an order in which each finds its input."""

from support.data import SURVEY


def examples(folder):
    edi = [str(SURVEY / "edi" / f"M{number}.edi") for number in (24, 25, 26)]
    stations, models = str(folder / "stations.gpkg"), str(folder / "models.gpkg")
    lines = str(folder / "interpret_survey" / "section_lines.gpkg")
    raw = folder / "demo_project" / "raw" / "geology"
    in_demo = {"SOURCE_CRS": "EPSG:32627", "OUTPUT": "TEMPORARY_OUTPUT"}
    readings, reduced, anomaly = (
        str(folder / n) for n in ("read.gpkg", "reduced.gpkg", "anomaly.tif")
    )
    head_on = str(folder / "head_on.gpkg")
    notebook = {
        "FILES": [str(raw.parent / "magnetics")],
        "ORIGIN": "370600,6953600 [EPSG:32627]",
        "LINE_AZIMUTH": 124,
        "LINE_SPACING": 20,
    }
    runs = {
        "demo_project": {"SITES": 6, "LOAD": False},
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
        "import_dc_profiles": {
            "FILES": [str(raw.parent / "head_on")],
            **in_demo,
            "OUTPUT": head_on,
        },
        "head_on_crossovers": {"INPUT": head_on, "OUTPUT": "TEMPORARY_OUTPUT"},
        "invert_dc_profile": {
            "INPUT": f"{head_on}|subset=name='H2'",
            "TARGET_RMS": 20,
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
        "import_magnetics": {**notebook, "OUTPUT": readings},
        "reduce_magnetics": {
            "INPUT": readings,
            "FIGURE": str(folder / "base.png"),
            "OUTPUT": reduced,
        },
        "magnetic_anomaly_map": {**notebook, "OUTPUT": anomaly},
        "grid_points": {"INPUT": reduced, "OUTPUT": str(folder / "grid.tif")},
        "stacked_profiles": {"INPUT": reduced, "OUTPUT": "TEMPORARY_OUTPUT"},
        "fit_dykes": {"INPUT": reduced, "MOST": 1, "OUTPUT": "TEMPORARY_OUTPUT"},
        "filter_grid": {"INPUT": anomaly, "OUTPUT": str(folder / "pole.tif")},
        "source_depths": {"INPUT": anomaly, "OUTPUT": "TEMPORARY_OUTPUT"},
        "curie_depth": {"INPUT": anomaly, "WINDOW": 300, "OUTPUT": "TEMPORARY_OUTPUT"},
        "import_gravity": {
            "FILES": [str(raw.parent / "gravity" / "synthetic_readings.csv")],
            "POSITIONS": str(raw.parent / "gravity" / "synthetic_positions.csv"),
            **in_demo,
            "OUTPUT": str(folder / "gravity.gpkg"),
        },
        "reduce_gravity": {
            "INPUT": str(folder / "gravity.gpkg"),
            "DEM": str(raw.parent / "synthetic_dem.tif"),
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
        "temperature_gradients": {
            "INPUT": str(folder / "demo_project" / "wells.gpkg"),
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
        "aquifer_temperature": {"OUTPUT": "TEMPORARY_OUTPUT"},
        "reduce_self_potential": {"FILES": [str(raw.parent / "self_potential")], **in_demo},
        "earthquake_statistics": {
            "FILES": [str(raw / "synthetic_earthquakes.csv")],
            "WHERE": "magnitude > 0",
            **in_demo,
        },
        "locate_earthquakes": {"FILES": [str(raw.parent / "picks")], **in_demo},
        "rank_targets": {"INPUT": models, "OUTPUT": str(folder / "targets.gpkg")},
        "plan_well": {
            "TARGETS": str(folder / "targets.gpkg"),
            "INPUT": models,
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
        "target_report": {
            "TARGETS": str(folder / "targets.gpkg"),
            "OUTPUT": str(folder / "report.pdf"),
        },
        "model_profile": {
            "BODIES": str(folder / "demo_project" / "magnetics" / "bodies.gpkg"),
            "INPUT": reduced,
            "LINE": "6",
            "SOLVE": 2,
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
    }
    return {name: {"OUTPUT": str(folder / name), **values} for name, values in runs.items()}
