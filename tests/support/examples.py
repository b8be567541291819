"""A small run of every algorithm, in an order in which each finds its input.

They start from the files that `write_example_files` puts in the same folder.
"""

from support.data import SURVEY

# The steps of a whole job take these by their names, though its own dialog has none of them.
COARSE = {"ELEVATIONS": "0", "CELL_SIZE": 400, "FIT_FIGURES": False}


def examples(folder):
    edi = [str(SURVEY / "edi" / f"M{number}.edi") for number in (24, 25, 26)]
    stations, models = str(folder / "stations.gpkg"), str(folder / "models.gpkg")
    lines = str(folder / "section_lines.gpkg")
    raw = folder / "raw" / "geology"
    in_demo = {"SOURCE_CRS": "EPSG:32627", "OUTPUT": "TEMPORARY_OUTPUT"}
    readings, reduced, anomaly = (
        str(folder / n) for n in ("read.gpkg", "reduced.gpkg", "anomaly.tif")
    )
    head_on, wells = str(folder / "head_on.gpkg"), str(folder / "wells.gpkg")
    volume, samples = str(folder / "volume.tif"), str(folder / "samples.gpkg")
    notebook = {
        "FILES": [str(raw.parent / "magnetics")],
        "ORIGIN": "370600,6953600 [EPSG:32627]",
        "LINE_AZIMUTH": 124,
        "LINE_SPACING": 20,
    }
    runs = {
        "demo_project": {
            "SITES": 30,
            "IN_3D": False,
            "LOAD": False,
            "COUNT": 3,
            "ELEVATIONS": "0,-500",
        },
        "interpret_survey": {"FILES": edi, "ELEVATIONS": "0", "LOAD": False},
        "interpret_field": {"FILES": edi, "DIMENSIONS": 1, "LOAD": False, **COARSE},
        "process_mt_series": {"FILES": [str(raw.parent / "series")], **in_demo},
        "import_soundings": {"FILES": edi, "OUTPUT": stations},
        "predict_soundings": {
            "INPUT": stations,
            "RESISTIVITIES": "10",
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
        "invert_soundings": {"INPUT": stations, "OUTPUT": models},
        "sounding_sheets": {
            "INPUT": f"{models}|subset=name!='M26'",
            "OUTPUT": str(folder / "sheets.pdf"),
        },
        "mt_dimensionality": {"INPUT": stations, "OUTPUT": "TEMPORARY_OUTPUT"},
        "invert_mt_3d": {
            "INPUT": stations,
            "CELL_SIZE": 4000,
            "ITERATIONS": 1,
            "FIT_FIGURES": False,
            "OUTPUT": str(folder / "inverted.tif"),
        },
        "export_models": {"INPUT": models, "STATIONS": stations},
        "import_models": {"FILES": [str(folder / "export_models")], "OUTPUT": "TEMPORARY_OUTPUT"},
        "resistivity_maps": {
            "INPUT": models,
            "ELEVATIONS": "0,-500",
            "CELL_SIZE": 25,
            "OUTPUT": str(folder / "maps.tif"),
        },
        "import_volume": {"FILES": [str(raw.parent / "model")], **in_demo, "OUTPUT": volume},
        "iso_surface": {
            "VOLUME": volume,
            "VALUE": 20,
            "CELL_SIZE": 250,
            "OUTPUT": str(folder / "surface.tif"),
        },
        "export_volume": {"VOLUME": volume},
        "predict_mt_3d": {
            "VOLUME": str(folder / "inverted.tif"),
            "INPUT": stations,
            "CELL_SIZE": 8000,
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
        "import_structures": {
            "FILES": [str(raw / "synthetic_structures.csv")],
            "ROSE": str(folder / "rose.png"),
            **in_demo,
        },
        "import_observations": {"FILES": [str(raw / "synthetic_springs.csv")], **in_demo},
        "import_wells": {"FILES": [str(raw / "wells")], **in_demo, "OUTPUT": wells},
        "import_chemistry": {
            "FILES": [str(raw.parent / "chemistry")],
            **in_demo,
            "OUTPUT": samples,
        },
        "geothermometers": {"INPUT": samples, "OUTPUT": "TEMPORARY_OUTPUT"},
        "draw_profiles": {"INPUT": models, "OUTPUT": lines},
        "cap_and_core": {
            "INPUT": models,
            "CELL_SIZE": 25,
            "SURFACES": str(folder / "cap"),
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
        "temperature_from_resistivity": {"INPUT": models, "OUTPUT": "TEMPORARY_OUTPUT"},
        "hang_section": {
            "PICTURE": str(raw.parent / "scan.png"),
            "LINES": lines,
            "TOP": 400,
            "BOTTOM": -1600,
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
        "cross_sections": {"INPUT": models, "LINES": lines, "DEPTH": 2000},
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
        "grid_points": {"CELL_SIZE": 5, "INPUT": reduced, "OUTPUT": str(folder / "grid.tif")},
        "stacked_profiles": {"INPUT": reduced, "OUTPUT": "TEMPORARY_OUTPUT"},
        "fit_dykes": {
            "INPUT": f"{reduced}|subset=line IN ('5', '6', '7')",
            "MOST": 2,
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
        "filter_grid": {"INPUT": anomaly, "DATE": "1982-08-10", "OUTPUT": str(folder / "pole.tif")},
        "source_depths": {"INPUT": anomaly, "OUTPUT": "TEMPORARY_OUTPUT"},
        "curie_depth": {
            "INPUT": anomaly,
            "WINDOW": 300,
            "SHORTEST": 40,
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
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
        "temperature_gradients": {"INPUT": wells, "OUTPUT": "TEMPORARY_OUTPUT"},
        "aquifer_temperature": {"REFINEMENT": 0.5, "OUTPUT": "TEMPORARY_OUTPUT"},
        "reduce_self_potential": {"FILES": [str(raw.parent / "self_potential")], **in_demo},
        "earthquake_statistics": {
            "FILES": [str(raw / "synthetic_earthquakes.csv")],
            "WHERE": "magnitude > 0",
            **in_demo,
        },
        "locate_earthquakes": {"FILES": [str(raw.parent / "picks")], **in_demo},
        "earthquake_tomography": {
            "FILES": [str(raw.parent / "picks")],
            **in_demo,
            "NODE_SPACING": 8000,
            "OUTPUT": str(folder / "vp.tif"),
        },
        "invert_refraction": {"FILES": [str(raw.parent / "refraction")], **in_demo},
        "temperature_model": {
            "INPUT": models,
            "CELL_SIZE": 500,
            "GROUND_TEMPERATURE": 5,
            "FIT_FIGURES": False,
            "OUTPUT": str(folder / "temperature.tif"),
        },
        "resource_capacity": {
            "RESERVOIR": str(raw.parent / "outlines.gpkg"),
            "RESERVOIR_TEMPERATURE": "250",
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
        "conceptual_model": {
            "TEMPERATURE": str(folder / "temperature.tif"),
            "UPFLOW": str(raw.parent / "upflows.gpkg"),
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
        "rank_targets": {
            "INPUT": models,
            "COUNT": 2,
            "CELL_SIZE": 40,
            "OUTPUT": str(folder / "targets.gpkg"),
        },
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
            "BODIES": str(raw.parent / "bodies.gpkg"),
            "INPUT": reduced,
            "LINE": "6",
            "SOLVE": 2,
            "OUTPUT": "TEMPORARY_OUTPUT",
        },
    }
    return {name: {"OUTPUT": str(folder / name), **values} for name, values in runs.items()}
