from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...figures.head_on_plots import head_on_page
from ...figures.page import drawing
from ...formats.file_names import file_stems
from ...geophysics.dc.head_on import CONDUCTIVE, HeadOnCurves, head_on_curves, relief_factors
from ...geophysics.dc.traces import MappedCrossover, link_crossovers
from ...geophysics.errors import InputError
from ...geophysics.geology.structures import Structure
from ...geophysics.wording import listing
from ...gis import compat
from ...gis.dc_layers import MappedLine
from ...gis.overlay_layers import STRUCTURES, structure_feature
from ...gis.styles.dc_profiles import style_crossovers
from ...gis.styles.geology import style_structures
from ...gis.vectors import Feature, Schema, point
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..job import Job
from ..outputs import file_target, write_layer
from .reading import GROUP_NAME, dc_lines_of, profiles_parameter

_CROSSOVERS = Schema(
    "Point",
    {
        "profile": str,
        "kind": str,
        "status": str,
        "trace": str,
        **dict.fromkeys(("distance_m", "error_m", "ab2_m", "swing_percent"), float),
    },
)
_CURVES = Schema(
    "Point",
    {
        "profile": str,
        **dict.fromkeys(("distance_m", "ab2_m", "ab_ohmm", "ac_ab_ohmm", "bc_ab_ohmm"), float),
        "misclosure_percent": float,
        "used": bool,
    },
)
_DOUBT = "may be only the ground between its two neighbours"

Curves = Sequence[tuple[MappedLine, Sequence[HeadOnCurves]]]


class HeadOnCrossovers(Algorithm):
    """Finds where the curves of head-on profiles cross, and links the crossovers into traces.

    The curves AC − AB and BC − AB cross above a steep sheet: one way above a conductor, such as a
    fracture with hot water, and the other way above a resistor, such as a dyke. Crossings that
    are no larger than the noise are left out. So are centres at which AB is not the mean of AC
    and BC, as it must be. The effect of the relief is taken out first, since a valley mimics a
    conductor.

    Like crossovers on neighbouring lines are linked. The traces are a layer of structures, for
    sections and for Rank targets: fissures where conductive, and dykes where resistive. With
    several AB/2, a crossover that moves as AB/2 grows hints at a dip; traces follow the shortest.
    """

    ID, TITLE, GROUP = "head_on_crossovers", "Head-on crossovers", groups.DC_PROFILES

    def declare(self) -> list[p.Definition]:
        return [
            profiles_parameter(),
            p.angle(
                "STRIKE",
                "Strike",
                "Of the fractures, from true north. If empty, the crossovers decide.",
            ),
            *p.advanced(
                p.number(
                    "NOISE",
                    "Error of a reading (%)",
                    "If empty, it comes from how well AB matches AC and BC, and from the scatter "
                    "of the curves, and is at least 1%.",
                    None,
                    0.01,
                    100,
                ),
                p.number("LINK_DISTANCE", "Link crossovers within (m)", "If empty, twice AB/2."),
                p.switch("RELIEF", "Correct for the relief", "As if it were 2D.", True),
            ),
            p.layer_output("OUTPUT", "Crossovers", "A point for each AB/2.", compat.POINTS),
            p.layer_output("TRACES", "Fracture traces", "As structures.", compat.LINES, True),
            p.layer_output("CURVES", "Curves", "A point for each centre.", compat.POINTS, True),
            p.folder_output(
                "A figure of the curves for each line.", "FIGURE_FOLDER", "Folder for the figures"
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        lines, frame = dc_lines_of(job)
        curves = _curves(job, lines)
        found = [(mapped, one) for mapped, sets in curves for own in sets for one in own.crossovers]
        placed = {
            index: MappedCrossover(one, mapped.course)
            for index, (mapped, one) in enumerate(found)
            if mapped.course
        }
        points = np.reshape([one.place for one in placed.values()], (-1, 2))
        north = frame.north_deg(points)
        surveyed = [m.between(*m.line.stations_m[[0, -1]]) for m, _ in curves if m.course]
        traces = link_crossovers(
            list(placed.values()),
            surveyed,
            job.number("LINK_DISTANCE", 0),
            job.number("STRIKE") + north,
        )
        order, structures, names = list(placed), [], {}
        for number, trace in enumerate(traces, start=1):
            is_fracture = placed[order[trace[0]]].crossover.kind == CONDUCTIVE
            name = f"Head-on {'conductor' if is_fracture else 'resistor'} {number}"
            structures.append(Structure(name, "fissure" if is_fracture else "dyke", points[trace]))
            names.update({order[index]: name for index in trace})
        conductive = sum(one.kind == CONDUCTIVE for _, one in found)
        job.info(
            f"Crossovers: {conductive} conductive and {len(found) - conductive} resistive. "
            f"Traces: {len(traces)}."
        )
        features = [
            Feature(
                point(*placed[index].place) if index in placed else None,
                {
                    **vars(one),
                    "profile": mapped.line.name,
                    "status": _DOUBT if one.is_doubtful else "good",
                    "trace": names.get(index),
                    "swing_percent": 100 * one.swing,
                },
            )
            for index, (mapped, one) in enumerate(found)
        ]
        outputs: Outputs = _write_figures(job, curves)
        for name, schema, rows, style in (
            ("OUTPUT", _CROSSOVERS, features, style_crossovers),
            (
                "TRACES",
                STRUCTURES,
                [structure_feature(s, north) for s in structures],
                style_structures,
            ),
            ("CURVES", _CURVES, _curve_features(curves), None),
        ):
            outputs[name] = write_layer(job, name, schema, frame.crs, rows, style, GROUP_NAME)
        return outputs


def _curves(job: Job, lines: Sequence[MappedLine]) -> Curves:
    if others := [mapped.line.name for mapped in lines if not mapped.line.is_head_on]:
        if len(others) == len(lines):
            raise InputError(
                "No profile is head-on. For other arrays, use Invert resistivity profiles."
            )
        job.info(f"Passed over, as they are not head-on: {listing(others)}.")
    found = []
    for index, mapped in enumerate(lines):
        line, progress = mapped.line, job.stretch(index / len(lines), (index + 1) / len(lines))
        progress(0)
        if not line.is_head_on:
            continue
        relief = (
            relief_factors(line, progress) if job.switch("RELIEF") else np.ones(line.readings.size)
        )
        found.append((mapped, head_on_curves(line, relief, job.number("NOISE") / 100)))
        for curves in found[-1][1]:
            _report_check(job, f"{line.name}, AB/2 {curves.ab2_m:g} m", curves)
    return found


def _report_check(job: Job, name: str, curves: HeadOnCurves) -> None:
    if np.isnan(curves.misclosure).all():
        job.warn(f"{name}: without all of AC, BC and AB, the readings cannot be checked.")
    elif (fails := curves.fails_check).any():
        at = listing([f"{centre:g}" for centre in curves.centre_m[fails]])
        job.warn(
            f"{name}: AB is not the mean of AC and BC at {at} m, by up to "
            f"{np.abs(curves.misclosure[fails]).max():.0%}. Those centres are not used; check "
            "their readings, and that C was far enough away."
        )
    job.info(f"{name}: the error of a reading is taken as {curves.noise:.1%}.")


def _curve_features(curves: Curves) -> list[Feature]:
    features = []
    for mapped, own in ((mapped, own) for mapped, sets in curves for own in sets):
        places = mapped.between(*mapped.line.spread_m).points_at(own.centre_m)
        columns = {
            "distance_m": own.centre_m,
            "ab_ohmm": own.ab_ohmm,
            "ac_ab_ohmm": own.ac_ohmm - own.ab_ohmm,
            "bc_ab_ohmm": own.bc_ohmm - own.ab_ohmm,
            "misclosure_percent": 100 * own.misclosure,
            "used": ~own.fails_check,
        }
        for place, *values in zip(places, *columns.values()):
            row = {"profile": mapped.line.name, "ab2_m": own.ab2_m, **dict(zip(columns, values))}
            features.append(Feature(mapped.course and point(*place), row))
    return features


def _write_figures(job: Job, curves: Curves) -> Outputs:
    if not job.given("FIGURE_FOLDER"):
        return {}
    folder, stems = file_target(job, "FIGURE_FOLDER"), file_stems(m.line.name for m, _ in curves)
    stage = job.stage(folder)
    with drawing():
        for (mapped, sets), stem in zip(curves, stems):
            job.progress(1.0)
            line = mapped.line
            footnote = (
                f"A is towards the {'lower' if sets[0].a_is_behind else 'greater'} distance."
                + (
                    " The effect of the relief is taken out."
                    if line.has_relief and job.switch("RELIEF")
                    else ""
                )
            )
            page = head_on_page(f"Head-on profile {line.name}", sets, (), job.note, footnote)
            page.save(stage / f"{stem}_curves.png", record=job.record())
            job.figures.append(folder / f"{stem}_curves.png")
    return {"FIGURE_FOLDER": str(folder)}
