from __future__ import annotations

import numpy as np

from ...figures.anomaly_maps import draw_line_names, draw_lobes, draw_picks
from ...figures.dyke_plots import depth_plot, fit_plot
from ...figures.maps import MapFigure
from ...figures.page import Page, drawing, save_pages
from ...geophysics.dykes.fitting import Fixed
from ...geophysics.dykes.picks import Pick
from ...geophysics.dykes.search import SearchRules
from ...geophysics.dykes.shapes import CONTACT, THICK, THIN
from ...geophysics.dykes.survey import DykeRules, DykeSurvey, locate_dykes
from ...geophysics.errors import InputError
from ...geophysics.mapping.grid import bounds_of
from ...geophysics.mapping.lobes import default_scale, stacked_lobes
from ...geophysics.progress import watched
from ...geophysics.wording import counted, listing
from ...gis import compat
from ...gis.dyke_layers import PICKS, TRACES, Magnetism, pick_features, trace_features
from ...gis.styles.geology import style_structures
from ...gis.styles.magnetics import style_picks
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..grids.ambient_field import (
    ambient_field,
    field_parameters,
    magnetisation_of,
    magnetisation_parameters,
    needed_field,
    sensor_height_m,
    sensor_height_parameter,
)
from ..grids.point_values import PointValues, point_values, raster_values, value_field_parameter
from ..job import Job
from ..outputs import file_target, setting_of, write_layer

MODELS = {
    "Thick dyke": (THICK,),
    "Thin dyke": (THIN,),
    "Contact": (CONTACT,),
    "Thick dykes and contacts": (THICK, CONTACT),
}
# In the order of the fields of `Fixed`.
_FIXED = (
    (
        "FIX_POSITION",
        "position (m)",
        "From the line's western end; it holds for the nearest dyke.",
        -1e9,
    ),
    ("FIX_WIDTH", "width (m)", "Of the top, across the strike.", 1e-3),
    ("FIX_DEPTH", "depth (m)", "Of the top, below the ground.", 0.0),
    ("FIX_AMPLITUDE", "amplitude (nT)", "With its sign; in nT·m for a thin dyke.", -1e9),
    ("FIX_THETA", "θ (°)", "From 0 to 180, with distance running east.", 0.0),
    ("FIX_LEVEL", "regional level (nT)", "At the middle of each line.", -1e9),
)


class FitDykes(Algorithm):
    """Finds dykes and contacts on magnetic profiles, with their position, width and depth.

    It works on every survey line, or along lines that you draw over a raster, and needs no
    starting values. The picks of neighbouring lines are linked into traces, which serve as
    structures on maps and sections. Where a line crosses a trace obliquely, lengths are corrected
    to the true strike. A lone line is taken to cross squarely, unless you give the strike.

    The shape of an anomaly gives one angle, θ, which mixes the dip with the direction of
    magnetisation. So dip is given only if you supply that direction. The errors hold if the model
    is right: a long, straight body with a flat top and no bottom, under level ground. Read the
    status of each pick, and look through the plots.
    """

    ID, TITLE, GROUP = "fit_dykes", "Fit dykes", groups.MAGNETICS

    def declare(self) -> list[p.Definition]:
        return [
            p.features(
                "INPUT",
                "Points",
                "With their line's name in a field called line.",
                [compat.POINTS],
                True,
            ),
            value_field_parameter(),
            p.raster(
                "RASTER",
                "Anomaly raster",
                "In place of points. Gridding smooths, so its depths run deep.",
            ),
            p.features(
                "LINES",
                "Lines over the raster",
                "Across the strike, and well past each anomaly.",
                [compat.LINES],
                True,
            ),
            p.choice(
                "MODEL",
                "Kind of model",
                "A dyke narrower than it is deep shows no width, and may as well be thin.",
                list(MODELS),
            ),
            sensor_height_parameter(),
            p.angle(
                "STRIKE", "Strike", "Of the dykes, from true north. If empty, that of the traces."
            ),
            *field_parameters(),
            *magnetisation_parameters(
                "If it is known, from samples or from the rocks' age, dip is computed."
            ),
            *p.advanced(
                p.count(
                    "MOST",
                    "Most sources on a line",
                    "Dykes and contacts together.",
                    SearchRules().most,
                    1,
                    30,
                ),
                p.number(
                    "LEAST_ANOMALY",
                    "Least anomaly (nT)",
                    "From its low to its peak. If empty, 4% of the line's range.",
                ),
                p.choice(
                    "REGIONAL",
                    "Regional field",
                    "Fitted with the dykes on each line.",
                    ["A level, or a slope if the data need one", "A level", "A slope"],
                ),
                *(
                    p.number(
                        name, f"Fixed {label}", f"{text} If empty, it is fitted.", None, lowest
                    )
                    for name, label, text, lowest in _FIXED
                ),
            ),
            p.layer_output(
                "OUTPUT", "Dyke picks", "A point at the centre of each top.", compat.POINTS
            ),
            p.layer_output(
                "TRACES",
                "Dyke traces",
                "A line through each run of like picks.",
                compat.LINES,
                True,
            ),
            p.folder_output(
                "For dyke_fits.pdf with a page a line, dyke_map.png and dyke_depths.png.",
                "FIGURE_FOLDER",
                "Folder for the figures",
            ),
        ]

    def compute(self, job: Job) -> Outputs:
        if job.given("INPUT") == job.given("RASTER"):
            raise InputError("Give either points, or a raster with lines over it.")
        data = point_values(job, ["line"]) if job.given("INPUT") else raster_values(job)
        direction, north = magnetisation_of(job), data.frame.north_deg(data.points)
        field = (needed_field if direction else ambient_field)(job, data.frame, data.points)
        magnetism = Magnetism(field, direction, north)
        kinds, sloping = (
            list(MODELS.values())[job.choice("MODEL")],
            (None, False, True)[job.choice("REGIONAL")],
        )
        rules = DykeRules(
            SearchRules(kinds, job.count("MOST"), job.number("LEAST_ANOMALY", 0), sloping),
            Fixed(*(job.number(name) for name, *_ in _FIXED)),
            sensor_height_m(job),
            job.number("STRIKE") + north,
        )
        if rules.fixed.amplitude == 0:
            raise InputError("FIX_AMPLITUDE cannot be 0. Leave it empty to fit it.")
        survey = locate_dykes(data.lines(job), data.values, rules, job.stretch(0.1, 0.8))
        if not survey.fits:
            raise InputError("No line can be fitted. " + " ".join(survey.left_out[:5]))
        _report(job, survey, rules, magnetism)
        picks, traces = pick_features(survey, magnetism), trace_features(survey, magnetism)
        outputs = _write_plots(job, data, survey, magnetism) if job.given("FIGURE_FOLDER") else {}
        crs = data.frame.crs
        return {
            "OUTPUT": write_layer(job, "OUTPUT", PICKS, crs, picks, style_picks, "Magnetics"),
            "TRACES": write_layer(
                job, "TRACES", TRACES, crs, traces, style_structures, "Magnetics"
            ),
            **outputs,
        }


def _report(job: Job, survey: DykeSurvey, rules: DykeRules, magnetism: Magnetism) -> None:
    for cause in survey.left_out:
        job.leave_out(cause)
    doubtful = sum(bool(pick.doubts) for pick in survey.picks)
    job.info(
        f"Found {counted(len(survey.picks), 'pick')} on {counted(len(survey.fits), 'line')}, "
        f"{doubtful} of them doubtful, and {counted(len(survey.traces), 'trace')}."
    )
    names, search = [fit.line.name for fit in survey.fits], rules.search
    remarks = {
        "Nothing is located on lines {}.": [not fit.picked for fit in survey.fits],
        "Steps on lines {} are treated as regional field. To map them as contacts, choose that "
        "model.": [any(s.kind not in search.kinds for s in fit.fit.sources) for fit in survey.fits],
        "Lines {} have as many sources as MOST allows, and more is left. Raise it.": [
            len(fit.fit.sources) == search.most and fit.fit.rms_nt > 2 * fit.curve.scale_nt
            for fit in survey.fits
        ],
    }
    for remark, chosen in remarks.items():
        if any(chosen):
            job.warn(remark.format(listing(names, np.array(chosen))))
    if unlinked := int(np.isnan(survey.strikes).sum()):
        job.warn(
            f"{unlinked} picks are on no trace, so their lines are taken to cross squarely. If "
            "they cross obliquely, widths and depths are too large and dips are wrong. For "
            "dykes of one strike, set STRIKE."
        )
    if magnetism.magnetisation is None:
        job.info("No dip is given, since the direction of magnetisation is not known.")


def _write_plots(job: Job, data: PointValues, survey: DykeSurvey, magnetism: Magnetism) -> Outputs:
    folder = file_target(job, "FIGURE_FOLDER")
    pages = (
        fit_plot(
            fit,
            [magnetism.dip_and_strength(Pick(fit, i))[0] for i in fit.picked],
            magnetism.north_deg,
            job.note,
        )
        for fit in watched(survey.fits, job.stretch(0.8, 0.98))
    )
    stage = job.stage(folder)
    with drawing():
        save_pages(stage / "dyke_fits.pdf", pages, job.caption())
        figures = {"dyke_map.png": _map(job, data, survey)}
        figures.update({"dyke_depths.png": depth_plot(survey, job.note)} if survey.traces else {})
        for name, page in figures.items():
            page.save(stage / name, record=job.record())
    job.figures += [folder / name for name in figures]
    return {"FIGURE_FOLDER": str(folder)}


def _map(job: Job, data: PointValues, survey: DykeSurvey) -> Page:
    lines, values = [fit.line for fit in survey.fits], data.values - np.median(data.values)
    scale = default_scale(lines, values)
    lobes = stacked_lobes(lines, values, scale)
    bounds = bounds_of(np.concatenate([data.points, *(lobe.ring for lobe in lobes)]))
    figure = MapFigure(
        bounds, "Dykes located from magnetics", setting_of(job, data.frame, data.points)
    )
    draw_lobes(figure, lobes, scale, "nT", faint=True)
    draw_picks(figure, survey)
    draw_line_names(figure, lines)
    return figure.finish(
        "Picks are the centres of the tops, fitted line by line. A dipping dyke lies elsewhere at "
        "depth."
    )
