from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable, cast

import numpy as np

from ...formats.errors import FormatError
from ...formats.volumes.modem import read_modem_model
from ...formats.volumes.modem_data import read_modem_sites, read_modem_soundings
from ...formats.volumes.registry import find_model
from ...geophysics.arrays import Complexes, Floats
from ...geophysics.errors import InputError
from ...geophysics.mapping.footprint import contains
from ...geophysics.mt3d.cost import memory_bytes
from ...geophysics.mt3d.data import Floors, SurveyData, spline_weights
from ...geophysics.mt3d.mesh import Mesh
from ...geophysics.mt3d.misfit import Comparison, Gains, Misfit
from ...geophysics.mt3d.periods import usable_cores
from ...geophysics.mt3d.prediction import Earth, periods_to_solve
from ...geophysics.mt3d.survey import places_of
from ...geophysics.soundings.mt import MtSounding, apparent_resistivity
from ...geophysics.volumes.meshes import TensorModel
from ...geophysics.volumes.quantities import RESISTIVITY
from ...geophysics.wording import counted, listing
from ...gis import compat
from ...gis.frames import Frame
from ...gis.styles.magnetics import style_values
from ...gis.styles.soundings import style_fits
from ...gis.vectors import Feature, Schema, point
from .. import groups
from .. import parameters as p
from ..base import Algorithm, Outputs
from ..extents import polygons_of
from ..grids.point_values import shared_scale
from ..importing import importer_parameters
from ..inputs import stations_of
from ..job import Job
from ..outputs import write_layer
from ..process_settings import on_one_blas_thread
from ..resistivity.volume_input import require_quantity, stored_volume
from ..volumes.placing import placed_columns
from . import machine

__all__ = ["PredictMt3d"]

_MODES = {"xy": (0, 1), "yx": (1, 0), "xx": (0, 0), "yy": (1, 1)}
_RESPONSES = Schema(
    "",
    {
        "station": str,
        "period_s": float,
        **{f"{kind}_{mode}": float for mode in _MODES for kind in ("rho", "phase")},
        **{f"{name}_{part}": float for name in ("tx", "ty") for part in ("real", "imaginary")},
        "azimuth_deg": float,
    },
)
_CHANGES = Schema(
    "Point", {"name": str, **dict.fromkeys(("rms", "rms_replaced", "rms_change"), float)}
)
_NOTICEABLE = 0.2


@dataclass(frozen=True, eq=False)
class _Case:
    """`north_deg` is the azimuth, on the mesh, from which the soundings' rotations count.

    `placed` gives the map's frame, and some of the mesh's points in it.
    """

    earth: Earth
    names: list[str]
    soundings: list[MtSounding]
    north_deg: float
    placed: Callable[[Floats], tuple[Frame, Floats]]


class PredictMt3d(Algorithm):
    """Computes the MT response of a 3D model, and tests whether the data need a body in it.

    Give a volume and stations; or a ModEM model with its data file, which is solved on its own
    mesh. The table has a row for each station and period, in the station's own axes and without
    distortion. Over layered ground the phase of xy is near 45°, and that of yx near −135°.

    With a polygon, two levels and a resistivity, it first replaces that body, and gives each site's
    misfit before and after. If the misfit hardly rises, the data do not need what was there. For a
    model of Invert MT in 3D, give the ModEM folder beside its volume: that has the whole mesh.
    """

    ID, TITLE, GROUP = "predict_mt_3d", "Predict MT in 3D", groups.SOUNDINGS

    def declare(self) -> list[p.Definition]:
        what = "A ModEM model and its data file, in place of the volume and the stations."
        return [
            p.volume("Of resistivity. Where it is blank, the nearest value goes on."),
            p.stations(optional=True),
            *importer_parameters(what, optional=True)[:2],
            p.features("BODY", "Body to replace", "Its outline.", [compat.POLYGONS], True),
            p.number("BODY_TOP", "Top of the body (m a.s.l.)", "If empty, the ground.", None, -1e7),
            p.number(
                "BODY_BOTTOM",
                "Bottom of the body (m a.s.l.)",
                "If empty, that of the model.",
                None,
                -1e7,
            ),
            p.number(
                "BODY_RESISTIVITY",
                "Resistivity to put there (Ωm)",
                "Such as that of the ground around it.",
                None,
                0.01,
                1e6,
            ),
            *p.advanced(
                p.number(
                    "CELL_SIZE",
                    "Cell size (m)",
                    "For a volume. If empty, some 70 cells across.",
                    None,
                    1,
                )
            ),
            p.layer_output("OUTPUT", "Responses", "A row a station and period.", compat.TABLES),
            p.layer_output("SITES", "Fit of the sites", "Before and after.", compat.POINTS, True),
        ]

    def compute(self, job: Job) -> Outputs:
        if job.given("BODY") != job.given("BODY_RESISTIVITY"):
            raise InputError("Give both BODY and BODY_RESISTIVITY, or neither.")
        if job.number("BODY_TOP") <= job.number("BODY_BOTTOM"):
            raise InputError("BODY_TOP must lie above BODY_BOTTOM: both are elevations.")
        case = _of_files(job) if job.given("FILES") else _of_volume(job)
        earths = [case.earth, *([_replaced(job, case)] if job.given("BODY") else [])]
        period = periods_to_solve(np.concatenate([one.period_s for one in case.soundings]))
        north, east, down = case.earth.mesh.shape
        job.info(f"Solving {counted(period.size, 'period')} on {east} by {north} by {down} cells.")
        with on_one_blas_thread():
            responses = [
                earth.response(
                    period, job.stretch(0.95 * row / len(earths), 0.95 * (row + 1) / len(earths))
                )
                for row, earth in enumerate(earths)
            ]
        data, outputs = SurveyData.of(case.soundings, case.north_deg), {}
        rms = np.full((2, len(case.names)), np.nan)
        if data.site.size:
            unknown = np.full(data.site_count, np.nan)
            misfit = Misfit(data, period, Gains.of(unknown, unknown), Floors())
            fits = [misfit.compare(response) for response in responses]
            rms[: len(fits)] = [fit.rms for fit in fits]
            _report(job, case.names, fits)
        rows = _rows(case, period, responses[-1])
        if job.given("SITES"):
            outputs["SITES"] = _write_sites(job, case, rms)
        table = write_layer(
            job, "OUTPUT", _RESPONSES, job.crs("SOURCE_CRS"), rows, None, "Soundings"
        )
        return {**outputs, "OUTPUT": table}


def _of_volume(job: Job) -> _Case:
    if not (job.given("VOLUME") and job.given("INPUT")):
        raise InputError(
            "Give a VOLUME and stations in INPUT; or a ModEM model and its data in FILES."
        )
    volume, frame = stored_volume(job, "VOLUME")
    require_quantity(volume, RESISTIVITY, "VOLUME")
    stations, _, own = stations_of(job)
    mt = [station for station in stations if station.method == "MT"]
    places = frame.take(places_of(mt), own.crs) if mt else np.zeros((0, 2))
    (west, south, east, north), is_placed = volume.grid.bounds, np.isfinite(places[:, 0])
    beyond = np.maximum([west, south] - places, places - [east, north]).max(axis=1)
    is_near = beyond <= max(east - west, north - south, 5000) / 2
    for station, near, placed in zip(mt, is_near, is_placed):
        if not near:
            job.leave_out(
                f"Station {station.name} "
                f"{'lies far from the volume' if placed else 'has no position'}."
            )
    if not is_near.any():
        raise InputError("INPUT has no MT station with a position on the volume, or near it.")
    names, places = [s.name for s, near in zip(mt, is_near) if near], places[is_near]
    soundings = [cast(MtSounding, s.sounding) for s, near in zip(mt, is_near) if near]
    if (outside := ~volume.under(places).inside).any():
        job.warn(
            f"The volume is blank under {listing(names, outside)}, so its nearest values serve."
        )
    longest = max(float(one.period_s.max()) for one in soundings)
    earth = Earth.of_volume(volume, places, longest, job.number("CELL_SIZE", 0), job, _check_size)
    return _Case(earth, names, soundings, frame.north_deg(places), lambda points: (frame, points))


def _check_size(mesh: Mesh) -> None:
    needed, limit = (
        memory_bytes(mesh, [mesh] * 2 * usable_cores(), usable_cores()),
        machine.usable_bytes(),
    )
    if needed > limit:
        raise InputError(
            f"A mesh of {mesh.size:,} cells needs {machine.gigabytes(needed)} of memory, and "
            f"there is {machine.gigabytes(limit)} to use. Give it as a volume, with a larger "
            "CELL_SIZE."
        )


def _of_files(job: Job) -> _Case:
    files = find_model(job.paths("FILES"), lambda _: False)
    if files.kind != "ModEM" or not files.companion:
        raise InputError(
            f"{files.model.name} is no ModEM model with its data file. For any other, run Import a "
            "3D model, and give its VOLUME with stations."
        )
    if job.given("VOLUME") or job.given("INPUT"):
        job.warn("FILES are given, so VOLUME and INPUT are not used.")
    job.info(
        f"The model is {files.model.name}, with the sites and periods of {files.companion.name}."
    )
    record, sites = read_modem_model(files.model), read_modem_sites(files.companion)
    model = cast(TensorModel, record.model)
    stored = model.values.astype(float)
    values = stored if record.form == "plain" else (np.e if record.form == "ln" else 10) ** stored
    if not np.all(values > 0):
        raise FormatError(files.model, None, "some of its cells have no resistivity above zero")
    mesh, conductivity = Mesh.of(replace(model, values=values))
    if min(mesh.shape) < 3 or not conductivity[..., -1].all():
        raise FormatError(
            files.model, None, "it needs three cells each way, and ground in every column"
        )
    _check_size(mesh)
    soundings = read_modem_soundings(files.companion, job.warn)
    corners = np.array([mesh.east_m[[0, -1]], mesh.north_m[[0, -1]]]).T
    if not soundings or not np.all((sites.own_m > corners[0]) & (sites.own_m < corners[1])):
        raise FormatError(
            files.companion, None, f"it has no sites, or some lie outside {files.model.name}"
        )
    rows, columns, weights = mesh.columns_around(sites.own_m)
    own = conductivity[rows, columns][np.arange(len(rows)), weights.argmax(axis=1)]
    if (at_sea := np.abs(own[np.arange(len(own)), (own > 0).argmax(axis=1)] - 3.3) < 0.1).any():
        job.warn(f"{listing(sites.names, at_sea)} seem to lie at sea, and are read at its surface.")
    core = model.without_padding(sites.own_m).columns().places
    return _Case(
        Earth(mesh, conductivity, sites.own_m),
        sites.names,
        [soundings[name] for name in sites.names],
        0.0,
        lambda points: placed_columns(job, record, points, sites, core),
    )


def _replaced(job: Job, case: _Case) -> Earth:
    earth = case.earth
    frame, plan = case.placed(earth.mesh.plan.reshape(-1, 2))
    columns = contains(polygons_of(job, "BODY", frame), np.nan_to_num(plan)).reshape(
        earth.mesh.shape[:2]
    )
    levels = job.number("BODY_TOP", np.inf), job.number("BODY_BOTTOM", -np.inf)
    changed = earth.replaced(columns, *levels, job.number("BODY_RESISTIVITY"))
    if not (cells := changed.conductivity != earth.conductivity).any():
        raise InputError(
            "BODY changes no cell of the model. Check its outline, and its two levels."
        )
    job.info(
        f"The body is {counted(int(cells.sum()), 'cell')}, whose median was "
        f"{1 / np.median(earth.conductivity[cells]):.3g} Ωm."
    )
    return changed


def _rows(case: _Case, solved_s: Floats, response: Complexes) -> list[Feature]:
    rows = []
    for site, (name, own) in enumerate(zip(case.names, case.soundings)):
        values = np.sum(spline_weights(solved_s, own.period_s) * response[:, site], axis=1)
        turns = np.column_stack([own.rotation_deg, own.tipper_rotation_deg])
        turns = np.nan_to_num(turns) + case.north_deg
        on_mesh = MtSounding.from_arrays(
            own.period_s, values[:, :2], 0, -turns[:, 0], values[:, 2], 0, -turns[:, 1]
        )
        found = on_mesh.rotated_to(0)
        columns = [own.period_s]
        for row, column in _MODES.values():
            impedance = found.impedance[:, row, column]
            columns += [
                apparent_resistivity(own.period_s, impedance),
                np.angle(impedance, deg=True),
            ]
        columns += [part for tipper in found.tipper.T for part in (tipper.real, tipper.imag)]
        table = np.column_stack([*columns, own.rotation_deg]).tolist()
        rows += [Feature(None, dict(zip(_RESPONSES.fields, (name, *row)))) for row in table]
    return rows


def _report(job: Job, names: list[str], fits: list[Comparison]) -> None:
    before, after = (fit.overall(fit.rms) for fit in (fits[0], fits[-1]))
    job.info(
        f"The model fits the data with an RMS of {before:.2f}, and {np.nanmedian(fits[0].rms):.2f} "
        "at the median site, with floors of 5% and 0.03 and each site's distortion at its best."
    )
    if len(fits) == 1:
        return
    change = np.nan_to_num(fits[1].rms - fits[0].rms)
    job.info(f"With the body replaced, the RMS is {after:.2f}.")
    for row in np.argsort(-change):
        job.info(f"{names[row]}: from {fits[0].rms[row]:.2f} to {fits[1].rms[row]:.2f}")
    if worse := int(np.sum(change > _NOTICEABLE * np.maximum(np.nan_to_num(fits[0].rms), 1))):
        job.info(
            f"The fit is clearly worse at {counted(worse, 'site')}, so the data need what was "
            "there, or something like it nearby."
        )
    else:
        job.info("No site fits clearly worse, so the data do not need what was there.")


def _write_sites(job: Job, case: _Case, rms: Floats) -> str | None:
    try:
        frame, places = case.placed(case.earth.places)
    except FormatError as error:
        job.warn(f"There is no layer of sites. {error}")
        return None
    change = rms[1] - rms[0]
    features = [
        Feature(point(*place), dict(zip(_CHANGES.fields, values)))
        for place, *values in zip(places, case.names, *rms, change)
    ]
    style = (
        style_values("rms_change", shared_scale(places, change, "Change of RMS", ""), 2.6)
        if np.isfinite(change).any()
        else style_fits
    )
    return write_layer(job, "SITES", _CHANGES, frame.crs, features, style, "Soundings")
