"""What a 3D inversion writes, and what it says of its fit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...figures.mt3d_plots import SurveyFit, curve_pages, fit_page
from ...figures.page import Drawing, Page, save_pages
from ...formats.stored.sounding_json import encode_sounding
from ...formats.volumes.modem import write_modem_model
from ...formats.volumes.modem_data import DataSite, write_modem_data
from ...geophysics.arrays import Complexes, Floats
from ...geophysics.inversion.model import SiteModel
from ...geophysics.mt3d.inversion import Inversion, Stop
from ...geophysics.mt3d.objective import Objective
from ...geophysics.mt3d.responses import as_soundings
from ...geophysics.mt3d.seen import depths_seen_m, seen_volume
from ...geophysics.mt3d.smoothing import RESISTIVITY_LIMITS_OHMM
from ...geophysics.mt3d.survey import Partners, Survey
from ...geophysics.wording import counted, listing
from ...gis.frames import Frame, to_wkt
from ...gis.records import version
from ...gis.styles.soundings import style_fits
from ...gis.vectors import Feature, Schema, point
from ..base import Outputs
from ..job import Job
from ..outputs import write_layer
from ..volumes.writing import write_volume_output

SITES = Schema(
    "Point",
    {
        "name": str,
        **dict.fromkeys(("elevation_m", "rms", "static_shift"), float),
        "shift_source": str,
        "doi_m": float,
        "status": str,
        "station_id": str,
        "response": str,
    },
    ("response",),
)
_ODD_DISTORTION = 0.8


def write_results(
    job: Job,
    target: tuple[Path, bool],
    frame: Frame,
    survey: Survey,
    objective: Objective,
    partners: Partners,
    inversion: Inversion,
) -> Outputs:
    """`target` is the volume's path, and whether to load it. The other files go beside it."""
    design, trial, floors = objective.design, inversion.trial, inversion.fitted_floors
    misfit, data, (path, load) = objective.misfit(floors), design.data, target
    fit = misfit.compare(trial.response)
    is_fitted = (inversion.state.site_weights > 0) & (fit.counts > 0)
    shown = SurveyFit(survey.names, survey.sites[:, :2], data, data.floored(floors), fit, is_fitted)
    verdict = _report(job, shown, objective, inversion)
    depths = depths_seen_m(design, objective.ground, trial.conductivity) * is_fitted
    volume = seen_volume(design, objective.ground, trial.conductivity, depths)
    marks = [SiteModel(s.name, None, "", s.easting_m, s.northing_m) for s in survey.mt]
    write_volume_output(job, path, volume.with_sites(marks), frame, load)

    stage, history, note = job.stage(path.parent), inversion.state.history, job.note
    figure, aim = path.with_name(f"{path.stem}_fit.png"), job.number("TARGET_RMS")
    if job.switch("FIT_FIGURES"):
        job.draw(
            stage,
            Drawing(figure, lambda: fit_page(shown, history, aim, verdict, note), job.record()),
        )
        save_pages(stage / f"{path.stem}_curves.pdf", _watched(job, shown), job.caption())
        job.info(
            f"The fit is shown in {figure.name} and {path.stem}_curves.pdf, beside the volume."
        )
    responses = {"model": data.observed, "response": fit.predicted}
    _write_modem(
        job,
        stage / f"{path.stem}_modem",
        frame,
        objective,
        shown,
        responses,
        misfit.at_rows(trial.response),
        trial.conductivity,
    )
    sites = _features(survey, shown, partners.shift_sources, depths, frame.north_deg(shown.places))
    return {
        "OUTPUT": str(path),
        "SITES": write_layer(job, "SITES", SITES, frame.crs, sites, style_fits, "Soundings"),
        "RMS": float(np.nanmedian(fit.rms)),
    }


def _watched(job: Job, shown: SurveyFit) -> Iterator[Page]:
    for page in curve_pages(shown, job.note):
        job.progress(0.97)
        yield page


def _report(job: Job, shown: SurveyFit, objective: Objective, inversion: Inversion) -> str:
    """Returns the verdict, for the figure."""
    fit, floors, state = shown.fit, inversion.fitted_floors, inversion.state
    rms, aim, done = (
        fit.overall(fit.typical, shown.is_fitted),
        job.number("TARGET_RMS"),
        len(state.history) - 1,
    )
    job.chosen.update(
        IMPEDANCE_FLOOR=round(100 * floors.impedance, 2), TIPPER_FLOOR=round(floors.tipper, 4)
    )
    job.chosen["MEDIAN_MISFIT"] = round(float(np.nanmedian(fit.rms)), 2)
    verdict = (
        f"After {counted(done, 'iteration')} the RMS is {rms:.2f} with outliers tamed, and the "
        f"median site's own is {np.nanmedian(fit.rms):.2f}, with error floors of "
        f"{floors.impedance:.1%} and {floors.tipper:.2g}."
    )
    if rms <= aim:
        job.info(f"{verdict} That reaches the target of {aim:g}.")
    elif inversion.stop is Stop.SPENT:
        job.warn(
            f"{verdict} The target of {aim:g} is not reached, as ITERATIONS ran out. Allow more."
        )
    else:
        job.warn(
            f"{verdict} The target of {aim:g} is not reached: a rougher model fits hardly "
            f"better. {_cause(shown)}"
        )
    for row in np.flatnonzero(~shown.is_fitted & (fit.counts > 0)):
        job.leave_out(
            f"Site {shown.names[row]} cannot be fitted (RMS {fit.rms[row]:.1f}), and has no part "
            "in the model. Look for noise, a wrong position, or a reversed or turned sensor."
        )
    if (odd := _is_odd(fit.distortion) & shown.is_fitted).any():
        job.warn(
            f"The electric field is so distorted at {listing(shown.names, odd)} that a dipole may "
            "be reversed or turned. That is solved for, but their static shift means little."
        )
    if extreme := int(
        np.sum(
            inversion.trial.conductivity * objective.ground.is_rock
            > 0.7 / RESISTIVITY_LIMITS_OHMM[0]
        )
    ):
        job.warn(
            f"{counted(extreme, 'cell')} lie near the least resistivity that is allowed. Only "
            "their conductance is known, and they may stand for what lies between the sites."
        )
    return verdict


def _is_odd(distortion: Floats) -> Floats:
    unit = distortion / np.sqrt(np.abs(np.linalg.det(distortion)) + 1e-12)[:, None, None]
    return np.abs(unit - np.eye(2)).max(axis=(1, 2)) > _ODD_DISTORTION


def _cause(shown: SurveyFit) -> str:
    """By where the rest of the misfit lies."""
    data, counted_rows = shown.data, shown.is_fitted[shown.data.site]
    square = np.minimum(np.abs(shown.fit.residual[counted_rows]) ** 2 / 2, 25)
    logarithm = np.log(data.period_s[counted_rows])
    third = np.minimum(3 * (logarithm - logarithm.min()) / (np.ptp(logarithm) + 1e-9), 2).astype(
        int
    )
    means = {
        (name, band): float(np.nanmean(part))
        for name, rows in (("impedance", slice(2)), ("tipper", slice(2, 3)))
        for band in range(3)
        if np.isfinite(part := square[third == band, rows]).any()
    }
    name, band = max(means, key=means.__getitem__)
    periods, advice = (
        ("short", "They see what is smaller than a cell: try a smaller CELL_SIZE"),
        ("middle", "Look for noise in the dead band, and mask it"),
        ("long", "They may be noisy, or see a sea or a basin that the DEM and the sites do not"),
    )[band]
    return f"The {name} at {periods} periods fits worst. {advice}; or raise the floors."


def _features(
    survey: Survey, shown: SurveyFit, sources: Sequence[str], depths_m: Floats, north_deg: float
) -> list[Feature]:
    data, fit, features = shown.data, shown.fit, []
    responses = as_soundings(
        data, fit.predicted, np.nan * shown.error, data.azimuth_deg - north_deg
    )
    for row, (station, response) in enumerate(zip(survey.mt, responses)):
        is_fitted, has_data = bool(shown.is_fitted[row]), bool(response.size)
        values = (
            station.name,
            survey.sites[row, 2],
            fit.rms[row],
            fit.static_shift[row] if is_fitted else None,
            sources[row] if is_fitted else None,
            depths_m[row] if is_fitted else None,
            "Fitted"
            if is_fitted
            else "Cannot be fitted"
            if has_data
            else "No data at these periods",
            station.station_id,
            encode_sounding(response) if has_data else None,
        )
        features.append(Feature(point(*survey.sites[row, :2]), dict(zip(SITES.fields, values))))
    for station in survey.unused:
        known = {"name": station.name, "status": "Not used", "station_id": station.station_id}
        features.append(Feature(point(station.easting_m, station.northing_m), known))
    return features


def _write_modem(
    job: Job,
    folder: Path,
    frame: Frame,
    objective: Objective,
    shown: SurveyFit,
    in_own_axes: dict[str, Complexes],
    undistorted: Complexes,
    conductivity: Floats,
) -> None:
    """All in the mesh's axes, with each site on top of its own column."""
    mesh, data, origin = objective.design.mesh, shown.data, shown.places.mean(axis=0).round()
    rows, columns, weights = mesh.columns_around(shown.places)
    own = np.arange(len(rows)), weights.argmax(axis=1)
    heights = mesh.elevation_m[objective.ground.is_rock[rows[own], columns[own]].argmax(axis=-1)]
    positions, degrees = (
        np.column_stack([shown.places - origin, heights]),
        np.nan_to_num(frame.degrees(shown.places)),
    )
    title = (
        f"Geothermal Explorer {version()}; origin {origin[0]:.2f} {origin[1]:.2f} "
        f"{frame.crs.authid()}"
    )
    folder.mkdir()
    files = {name: (values, data.azimuth_deg) for name, values in in_own_axes.items()}
    files["response_undistorted"] = undistorted, 0 * data.azimuth_deg
    for name, (values, azimuth) in files.items():
        soundings = as_soundings(data, values, shown.error, azimuth)
        sites = [
            DataSite(label, sounding.rotated_to(0), *place)
            for label, sounding, *place in zip(shown.names, soundings, degrees, positions)
        ]
        write_modem_data(
            folder / f"{name}.dat", sites, np.nan_to_num(frame.degrees(origin[None])[0]), title
        )
    local = replace(mesh, east_m=mesh.east_m - origin[0], north_m=mesh.north_m - origin[1])
    write_modem_model(folder / "model.rho", local.model(conductivity), f"{title}. {job.note}")
    (folder / "model.prj").write_text(to_wkt(frame.crs), encoding="utf-8")
