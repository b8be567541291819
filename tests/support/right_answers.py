"""What each algorithm must make of each mishap: by algorithm, then parameter, then mishap."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from support.data import column
from support.mishaps import FLAT
from support.processing import rows
from support.verdicts import (
    PLACE,
    as_without,
    assert_same,
    follows,
    gives,
    its_own,
    places,
    refused,
    says,
    unchanged,
)

MOVED, UNPLACED = ("one spot", "a line"), ("some unplaced", "all unplaced")
SOME, OTHER_LAYERS = ("some NULLs", "some unplaced"), ("roads", "farms")


def each(cases, *checks):
    return dict.fromkeys(cases, checks)


def lacks(field):
    return refused(f'"made" has no ({field} field|field {field})')


def files(what, *one_row):
    return {
        "FILES": {
            **each(("no heading", "no row"), refused(f"No {what}.* could be read")),
            "one row": one_row,
        }
    }


def one_by_one(key, lost=(), **options):
    """For an algorithm that treats each feature alone. The `lost` columns need a position."""
    return {
        "one feature": its_own(key),
        **each(MOVED, unchanged(but=PLACE, **options), follows(key)),
        **each(UNPLACED, unchanged(but=(*PLACE, *lost), **options), follows(key)),
    }


def first_row(*only):
    """As in the whole file."""
    return lambda case: assert_same(case.found, case.whole.where([True]), only)


def has_no_row(case):
    assert case.found.rows == []


def near_the_input(metres):
    def check(case):
        apart = places(case.found.rows)[:, None] - places(case.after)
        assert np.linalg.norm(apart, axis=2).min(axis=1).max() < metres

    return check


def honours_the_sites(case):
    """A site keeps the values that it had, and those on one spot share their geometric mean."""
    now = places(case.after).round(3)
    for band in range(len(case.whole.rows)):
        own = np.log([case.whole.raster.at(*at, band) for at in places(case.before)[: len(now)]])
        for place in now:
            expected = np.exp(own[(now == place).all(axis=1)].mean())
            assert case.found.raster.at(*place, band) == pytest.approx(expected, rel=0.02)


def is_level(case):
    """The same all along each row of cells."""
    known = np.ma.masked_invalid(case.found["cells"][0])
    assert known.count() > 1000
    assert (known.max(axis=1) / known.min(axis=1)).max() < 1.001


def shows_the_cap(case):
    """Its lowest resistivity lies among those that the models have in their top kilometre."""
    lowest = []
    for row in rows(case.changes.get("INPUT", case.trial.source("INPUT"))):
        model = json.loads(row["model"])
        shallow = np.cumsum([0, *model["thickness_m"]]) < 1000
        lowest.append(np.array(model["resistivity_ohmm"])[shallow].min())
    assert min(lowest) <= np.nanmin(case.found["cells"]) < 1.3 * max(lowest)


def honours_the_points(case):
    good = [row for row in case.after if row["anomaly_nt"] is not None]
    values = column(good, "anomaly_nt")
    gridded = np.array([case.found.raster.at(*place) for place in places(good)])
    # Several readings share a cell, and one value cannot be each of them.
    west, width, _, north, _, height = case.found.raster.transform
    cells = np.floor((places(good) - [west, north]) / [width, height])
    medians = [np.median(values[(cells == cell).all(axis=1)]) for cell in cells]
    assert np.median(np.abs(gridded - medians)) < 0.05 * values.std()


def runs_along_the_points(case):
    ends = places(case.after)[[0, -1]]
    assert places(case.found.rows) == pytest.approx(ends.mean(axis=0)[None], abs=1)
    assert case.found["length_m"] >= np.linalg.norm(np.diff(ends, axis=0))


def writes_edi_of(*names):
    def check(case):
        assert sorted(path.stem for path in case.found.files if path.suffix == ".edi") == [*names]

    return check


def has_pages_of(*ranks):
    def check(case):
        headings = re.findall(r"\d\.\d Target (\d)", " ".join(case.found["text"]))
        assert headings == [*map(str, ranks)]

    return check


def prints(words, page=0):
    def check(case):
        assert words in case.found["text"][page]
        assert words not in case.whole["text"][page]

    return check


def all_but_the_first_as_before(case):
    assert_same(*(one.where(np.arange(len(one.rows)) > 0) for one in (case.found, case.whole)))


def stretch(case):
    """How many times further apart "a line" has put the readings."""
    now, then = (np.linalg.norm(np.diff(places(r[:2]), axis=0)) for r in (case.after, case.before))
    return now / then


def is_stretched(case):
    expected = stretch(case) * case.whole["distance_m"]
    assert case.found["distance_m"] == pytest.approx(expected, abs=1e-3)


def finds_the_dyke_where_its_readings_went(case):
    for line, distance in zip(case.whole["line"], stretch(case) * case.whole["distance_m"]):
        picks = case.found["distance_m"][case.found["line"] == line]
        assert picks[0] == pytest.approx(distance, rel=0.02)


def fits_worse(case):
    assert case.found["residual"].std() > 3 * case.whole["residual"].std()


def has_anomalies_only_where_placed(case):
    placed = {row["station"] for row in case.after if row["x"] is not None}
    has_place = [station in placed for station in case.whole["station"]]
    expected = np.where(has_place, case.whole["bouguer_mgal"], np.nan)
    assert not all(has_place)
    np.testing.assert_allclose(case.found["bouguer_mgal"], expected, atol=1e-3)


def reduces_only_the_placed(case):
    """The base needs no place, so it loses nothing, and the rest keep their anomalies."""
    change = case.found["anomaly_nt"] - case.whole["anomaly_nt"]
    assert np.isnan(change[np.isnan(case.found["x"])]).tolist() == [True] * 427
    assert np.nanmax(np.abs(change)) < 0.5


def lacks_the_slab_down_to_the_dem(case):
    """Ground that lies level below a station takes away 2πGρh."""
    slab = 0.04193 * 2.67 * (case.found["elevation_m"] - FLAT)
    assert case.found["terrain_term_mgal"] == pytest.approx(slab, rel=0.05)


def lies_at_the_conductors_base(case):
    assert np.nanmedian(case.found["cells"]) == pytest.approx(-500, abs=10)


def rises_under_the_first_level(case):
    """Only that is made flat, and it is less than the value."""
    assert 50 < np.nanmedian(case.found["cells"]) < 150


def exports_every_format(case):
    assert {".vtk", ".csv", ".mod", ".rho", ".tif"} <= {
        Path(file).suffix for file in case.found.files
    }


def is_flat(case):
    assert case.found["cells"].shape == case.whole["cells"].shape
    np.testing.assert_allclose(case.found["cells"], FLAT, atol=1e-6)


def is_like_the_whole(share, *names):
    """In the median of each column."""

    def check(case):
        for name in names:
            ours, theirs = (np.nanmedian(one[name]) for one in (case.found, case.whole))
            assert ours == pytest.approx(theirs, rel=share)

    return check


def starts_at(ohmm):
    """The shortest period sees only the volume's first level."""
    return lambda case: np.testing.assert_allclose(case.found["rho_xy"][0], ohmm, 0.03)


def is_layered(case):
    np.testing.assert_allclose(case.found["rho_xy"], case.found["rho_yx"], 0.01)


STATIONS = {
    "no feature": refused("has no usable station"),
    "some NULLs": (as_without(), says("Station #1: its data field is empty")),
    "all NULLs": refused("no usable station.*Station #1: its data field is empty"),
    "roads": lacks("data"),
    "farms": refused("Station sheep: its data field is empty or damaged"),
}
MODELS = {
    "no feature": refused("has no usable model"),
    "some NULLs": (as_without(), says("Site #1 has no model")),
    "all NULLs": refused("has no usable model"),
    "roads": lacks("model"),
    "farms": refused("Site sheep: its model field is empty or damaged"),
}
MAPPED_MODELS = {
    **MODELS,
    "some unplaced": (as_without(), says("Site M24 has no position")),
    "all unplaced": refused("No model has a position"),
}
PROFILES = {
    "no feature": refused("has no usable profile"),
    **each(("some NULLs", "all NULLs"), refused("Profile 1: its data field is empty")),
    **each(OTHER_LAYERS, lacks("array")),
}
ANOMALIES = {
    **each(("no feature", "all NULLs", "all unplaced"), refused("No point .* number in anomaly")),
    **each(("one feature", "one spot"), refused("The points lie on no lines")),
    # The 4 spikes of 1,281 readings, and the 427 spoiled, of which one is a spike.
    **each(SOME, as_without(), says("430 of 1,281 points are not used")),
    **each(OTHER_LAYERS, lacks("anomaly_nt")),
}
TOO_FEW_CELLS = each(("one cell", "one row", "blank"), refused("too few cells with values"))

RIGHT_ANSWERS = {
    "interpret_survey": files("soundings", first_row(), says("no section")),
    "interpret_field": {
        "FILES": {
            **each(("no heading", "no row"), refused("Nothing in FILES could be used")),
            "one row": first_row(),
        }
    },
    "process_mt_series": files("series", refused("a row a sample, with times that rise")),
    "import_soundings": files("soundings", first_row("name", "x", "y", "data")),
    "predict_soundings": {
        "INPUT": {
            **STATIONS,
            "one feature": its_own("station"),
            **each((*MOVED, *UNPLACED), unchanged()),
        }
    },
    "invert_soundings": {"INPUT": {**STATIONS, **one_by_one("name")}},
    "sounding_sheets": {
        "INPUT": {
            **MODELS,
            "one feature": first_row(),
            **each((*MOVED, *UNPLACED), unchanged()),
            "some NULLs": (all_but_the_first_as_before, says("no model to draw for #1")),
        }
    },
    "mt_dimensionality": {
        "INPUT": {
            **STATIONS,
            "one feature": its_own("name", but=PLACE),
            **each(MOVED, unchanged(but=PLACE), follows("name", 10)),
            "some unplaced": (as_without(), says("M24 has no position")),
            "all unplaced": refused("no MT station with a position"),
        }
    },
    "invert_mt_3d": {
        "INPUT": {
            **STATIONS,
            **each(("one feature", "one spot"), refused("at 3 places or more, and there are 1")),
            **each(SOME, refused("at 3 places or more, and there are 2")),
            "all unplaced": refused("at 3 places or more, and there are 0"),
            "a line": is_like_the_whole(0.1, "cells"),
        }
    },
    "predict_mt_3d": {
        "INPUT": {
            **STATIONS,
            "one feature": its_own("station", only=("rho_xy", "phase_yx"), rtol=0.01),
            **each(MOVED, unchanged(only=("rho_xy", "phase_yx"), rtol=0.03)),
            "some unplaced": (as_without(), says("Station M24 has no position")),
            "all unplaced": refused("no MT station with a position"),
        },
        "VOLUME": {
            "one cell": is_layered,
            **each(("one row", "blank"), is_like_the_whole(0.2, "rho_xy", "rho_yx")),
            "flat": starts_at(FLAT),
        },
    },
    "export_models": {
        "INPUT": {
            **MODELS,
            "one feature": (its_own("station"), writes_edi_of("M24"), says("M25 has no model")),
            **each(MOVED, unchanged(but=PLACE), follows("station")),
            **each(
                UNPLACED,
                unchanged(but=PLACE),
                follows("station"),
                says("M24 has no position"),
            ),
        },
        "STATIONS": {
            **STATIONS,
            "one feature": (unchanged(), writes_edi_of("M24")),
            **each((*MOVED, *UNPLACED), unchanged(), writes_edi_of("M24", "M25", "M26")),
            "some NULLs": (*STATIONS["some NULLs"], writes_edi_of("M25", "M26")),
        },
    },
    "import_models": files("models", first_row("name", "x", "y", "elevation_m")),
    "resistivity_maps": {
        "INPUT": {
            **MAPPED_MODELS,
            **each(("one feature", "one spot"), honours_the_sites, is_level),
            "a line": honours_the_sites,
        }
    },
    "import_volume": {
        "FILES": {
            "no heading": refused("No 3D model could be read"),
            "no row": refused("it needs rows under the headings"),
            "one row": refused("lie on one level"),
        }
    },
    "iso_surface": {
        "VOLUME": {
            **each(("one cell", "one row", "blank"), lies_at_the_conductors_base),
            "flat": rises_under_the_first_level,
        }
    },
    "export_volume": {
        "VOLUME": each(("one cell", "one row", "blank", "flat"), exports_every_format)
    },
    "import_structures": files("structures", refused("vert")),
    "import_observations": files("points", first_row()),
    "import_wells": files("wells", first_row("name", "elevation_m")),
    "import_chemistry": files("analyses", first_row("name", "x", "y", "co2_mmol_kg")),
    "geothermometers": {
        "INPUT": {
            **each(("no feature", "all NULLs"), refused("has no usable sample")),
            **one_by_one("name", only=("water_type", "reservoir_c", "reason")),
            "one feature": its_own("name"),
            "some NULLs": as_without("reservoir_c", only=("name", "reservoir_c", "reason")),
            **each(OTHER_LAYERS, lacks("na_mg_kg")),
        }
    },
    "draw_profiles": {
        "INPUT": {
            **each(
                ("no feature", "one feature", "one spot", "all unplaced", "roads"),
                refused("needs stations at two places"),
            ),
            "a line": runs_along_the_points,
            **each(("some NULLs", "all NULLs"), unchanged()),
            "some unplaced": (as_without(), says("No position for M24")),
            "farms": near_the_input(110),  # any points will do
        }
    },
    "cap_and_core": {
        "INPUT": {
            **MODELS,
            **one_by_one("name", lost=("trust", "unlike_neighbours")),
            "some NULLs": (as_without("cap_top_m"), says("no model for #1")),
        }
    },
    "temperature_from_resistivity": {"INPUT": {**MODELS, **one_by_one("name")}},
    "cross_sections": {
        "INPUT": {
            **MAPPED_MODELS,
            **each(("one feature", "one spot"), shows_the_cap, is_level),
            "a line": shows_the_cap,
        },
        # There is one line, so "some" are all, and lining it up leaves it where it is.
        "LINES": {
            **each(("no feature", *UNPLACED, "farms"), refused("section lines.* has no line")),
            **each(("one feature", *MOVED, "some NULLs", "all NULLs"), unchanged()),
            "roads": shows_the_cap,  # any line will do
        },
    },
    "hang_section": {
        "LINES": {
            **each(("no feature", *UNPLACED), refused("LINES.* (has no|0 lines)")),
            "farms": refused("LINES has 0 lines"),
            **each(("one feature", *MOVED, "some NULLs", "all NULLs"), unchanged()),
            "roads": unchanged(but=PLACE),  # any line will do
        }
    },
    "import_dc_profiles": files("resistivity profiles", gives(name=["H1"], n_data=[3])),
    "head_on_crossovers": {
        "INPUT": {
            **PROFILES,
            "one feature": its_own("profile", but=("trace",)),
            **each((*MOVED, *UNPLACED), unchanged(but=(*PLACE, "trace")), follows("profile")),
            "some NULLs": (as_without(), says("Profile 1: its data field is empty")),
        }
    },
    # Of one profile, as with the sections.
    "invert_dc_profile": {
        "INPUT": {
            **PROFILES,
            **each(("one feature", *MOVED), unchanged()),
            **each(UNPLACED, unchanged(but=("easting_m", "northing_m"))),
        }
    },
    "import_magnetics": files("magnetic readings", gives(total_field_nt=[52_149.9, 51_812])),
    "reduce_magnetics": {
        "INPUT": {
            # The first feature is a reading of the base.
            **each(
                ("no feature", "one feature", "all NULLs", "all unplaced"),
                refused("No rover reading has both a position and a signal"),
            ),
            **each(MOVED, unchanged(only=("time", "total_field_nt", "diurnal_nt"))),
            "some NULLs": (as_without("anomaly_nt"), says("Reduced 851 of")),
            "some unplaced": (reduces_only_the_placed, says("Reduced 851 of 1,281")),
            **each(OTHER_LAYERS, lacks("total_field_nt")),
        }
    },
    "magnetic_anomaly_map": files("magnetic readings", refused("base has fewer than two")),
    "grid_points": {
        "INPUT": {
            **ANOMALIES,
            **each(("one feature", "one spot"), refused("all lie on one spot")),
            "a line": honours_the_points,
        }
    },
    "stacked_profiles": {"INPUT": {**ANOMALIES, "a line": unchanged(only=("line", "peak"))}},
    "fit_dykes": {
        "INPUT": {
            **ANOMALIES,
            **each(SOME, as_without(), says("62 of 183 points are not used")),
            "a line": finds_the_dyke_where_its_readings_went,
        }
    },
    "filter_grid": {
        "INPUT": {**TOO_FEW_CELLS, "blank": refused("blank all over"), "flat": is_flat}
    },
    "source_depths": {
        "INPUT": {**TOO_FEW_CELLS, "flat": (has_no_row, says("No window gives a solution"))}
    },
    "curie_depth": {
        "INPUT": {
            **each(("one cell", "one row"), refused("A window needs 32 cells a side")),
            **each(("blank", "flat"), refused("Every window is flat, or more than a quarter")),
        }
    },
    "import_gravity": files(
        "gravity readings", first_row("station", "time", "x", "y", "reading_mgal", "tide_mgal")
    ),
    "reduce_gravity": {
        "INPUT": {
            **each(("no feature", "all NULLs"), refused("No reading has a value, a time and a")),
            "one feature": first_row("station", "gravity_mgal", "terrain_term_mgal"),
            **each(MOVED, unchanged(only=("station", "gravity_mgal", "slab_term_mgal"))),
            "some NULLs": (as_without(), says("15 readings have no value, time or station")),
            **each(
                UNPLACED,
                unchanged(only=("station", "gravity_mgal")),
                has_anomalies_only_where_placed,
                says("G006, .* have no position"),
            ),
            **each(OTHER_LAYERS, lacks("station")),
        },
        "DEM": {
            **each(("one cell", "one row", "blank"), refused("DEM lies under none of the stat")),
            "flat": (
                unchanged(only=("simple_bouguer_mgal",)),
                lacks_the_slab_down_to_the_dem,
                says("m off the DEM"),
            ),
        },
    },
    "temperature_gradients": {
        "INPUT": {
            **one_by_one("name"),
            "no feature": refused("No well has a usable temperature log"),
            "some NULLs": (as_without(), says("Well #1: its data field is empty")),
            "all NULLs": refused("No well has a usable.*Well #1: its data field is empty"),
            "roads": refused("Well 1: it has no temperatures"),
            "farms": refused('"sheep" under "elevation_m" is not a number'),
        }
    },
    "reduce_self_potential": files("self-potential readings", refused("No row gives a difference")),
    "earthquake_statistics": files("earthquakes", first_row()),
    "locate_earthquakes": files("picks", refused("picks")),
    "earthquake_tomography": files("picks", refused("picks")),
    "invert_refraction": files("first arrivals", refused("needs arrivals at four geophones")),
    "temperature_model": {
        "INPUT": {
            **MAPPED_MODELS,
            **each(
                ("one feature", *MOVED),
                is_like_the_whole(0.1, "cells"),
            ),
        }
    },
    "resource_capacity": {
        # The outlines are of 1, 4 and 9 km², and the first is among those that "some" spoils.
        "RESERVOIR": {
            **each(("no feature", "all unplaced", *OTHER_LAYERS), refused("has no polygon")),
            "one feature": (gives(area_km2=[1, 2.5, 6.25]), says("Only P90 is given")),
            **each(MOVED, unchanged(only=("area_km2", "capacity_mwe"))),
            "some NULLs": refused('has "" in its field case'),
            "all NULLs": (unchanged(), says("By their size they are taken as P90, P50, P10")),
            "some unplaced": (gives(area_km2=[16 / 9, 4, 9]), says("P90, of RESERVOIR, is no")),
        }
    },
    "conceptual_model": {
        "UPFLOW": {
            **each(("no feature", "all unplaced"), has_no_row, says("Nothing marks an upflow")),
            "one feature": first_row(),
            **each(MOVED, near_the_input(0.01)),
            "some NULLs": gives(chance=[0.95, 0.7]),
            "all NULLs": gives(chance=[0.95, 0.95]),
            "some unplaced": (gives(chance=[0.7]), says("has no position")),
            **each(OTHER_LAYERS, near_the_input(0.01)),  # anything will do that has a place
        },
        "TEMPERATURE": each(("one cell", "one row", "blank", "flat"), unchanged()),
    },
    "rank_targets": {
        "INPUT": {
            **MAPPED_MODELS,
            "one feature": (near_the_input(700), says("Target 1: The cap rests on a single")),
            **each(MOVED, near_the_input(700)),
        }
    },
    "plan_well": {
        # The first target stays where it is, and is among those that "some" spoils.
        "TARGETS": {
            **each(("no feature", "some NULLs", "all NULLs"), refused("no target of rank 1")),
            **each(("one feature", *MOVED), unchanged()),
            **each(UNPLACED, refused("Target 1 has no position")),
            "roads": refused("Set DEPTH"),  # one feature of any layer may be the target
            "farms": lacks("rank"),
        },
        "INPUT": {
            **MAPPED_MODELS,
            **each(
                ("one feature", *MOVED),
                unchanged(only=(*PLACE, "md_m", "tvd_m")),
                says("The soundings say nothing along 100%"),
            ),
        },
    },
    "target_report": {
        "TARGETS": {
            **each(("no feature", "all unplaced"), refused("nothing to report on")),
            "one feature": has_pages_of(1),
            **each(MOVED, has_pages_of(1, 2), says("Target 2: It was moved")),
            **each(
                SOME,
                has_pages_of(2),
                prints("it leaves out rank 1"),
                says("1, of the targets, has no position or no rank"),
            ),
            "all NULLs": refused("no usable target.*#1, of the targets, has no position or no"),
            **each(OTHER_LAYERS, lacks("rank")),
        }
    },
    "model_profile": {
        "BODIES": {
            **each(("no feature", "all unplaced", *OTHER_LAYERS), refused("BODIES.* no polygon")),
            **each(("one feature", *MOVED), unchanged(only=("observed",)), fits_worse),
            # Their magnetisation is solved for, so only their names are lost.
            **each(("some NULLs", "all NULLs"), unchanged(rtol=1e-3), says("Body 1: ")),
            "some unplaced": (as_without(), says("Dyke is not a polygon")),
        },
        "INPUT": {
            **ANOMALIES,
            "a line": (unchanged(only=("observed",)), is_stretched, fits_worse),
        },
    },
}
