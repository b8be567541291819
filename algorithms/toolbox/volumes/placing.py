"""Puts a 3D model's columns on the map, and says how that was done."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...formats.errors import FormatError
from ...formats.volumes.modem_data import DataSites
from ...formats.volumes.record import ModelRecord
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.mapping.footprint import usual_spacing
from ...geophysics.volumes.placement import Placement, best_placement, turned
from ...geophysics.wording import counted
from ...gis.frames import Frame, is_metric, transform, wgs84
from ...gis.systems import facts_of
from ..job import Job

__all__ = ["placed_columns"]


def placed_columns(
    job: Job, record: ModelRecord, places: Floats, sites: DataSites | None, columns: Floats
) -> tuple[Frame, Floats]:
    """The frame, and `places` (n, 2) in it. They and the model's `columns` are in its own axes."""
    if job.given("MODEL_ORIGIN"):
        origin, crs = job.place("MODEL_ORIGIN")
        if "[" not in str(job.parameters["MODEL_ORIGIN"]) and job.given("SOURCE_CRS"):
            crs = job.crs("SOURCE_CRS")
        if not crs.isValid():
            raise InputError(
                "MODEL_ORIGIN names no coordinate system. Write it as x,y [EPSG:32627]."
            )
        frame = _frame(job, origin, crs)
        azimuth = job.number("MODEL_AZIMUTH", record.azimuth_deg)
        job.info(f"It is placed at MODEL_ORIGIN, with its north along {azimuth:g}° of the grid.")
        return frame, turned(frame.take(origin, crs)[0], azimuth, "").to_map(places)
    if record.from_origin:
        return _by_sites(job, record, places, sites, columns)
    crs = _system(job, record, places)
    places = _in_units_of(job, record, places, crs)
    frame = _frame(job, places, crs)
    if np.isnan(on_map := frame.take(places, crs)).any():
        raise FormatError(
            record.path, None, f"it cannot be placed in {frame.name}. Check SOURCE_CRS"
        )
    return frame, on_map


def _in_units_of(
    job: Job, record: ModelRecord, places: Floats, crs: QgsCoordinateReferenceSystem
) -> Floats:
    """A system may count feet, where the file's own unit has already been taken to metres."""
    facts = facts_of(crs)
    is_in_feet = any(0 < abs(unit) < 0.5 for unit in (facts.unit_m, facts.height_unit_m))
    if is_in_feet and "height" not in record.in_metres:
        job.warn(
            f"The heights of {record.path.name} name no unit, so metres are assumed; but its "
            'coordinate system is in feet. If they are too, give a table with "elevation (ft)".'
        )
    return places / facts.unit_m if "plan" in record.in_metres and facts.unit_m > 0 else places


def _frame(job: Job, points: Floats, crs: QgsCoordinateReferenceSystem) -> Frame:
    context, target = job.context.transformContext(), job.crs("TARGET_CRS")
    if not target.isValid():
        return Frame.around(points, crs, context)
    if not is_metric(target, transform(points[:1], crs, target, context)):
        raise InputError(
            f"TARGET_CRS must be a projected system in true metres here, and {target.authid()} "
            "is not."
        )
    return Frame(target, context)


def _stated_system(record: ModelRecord) -> QgsCoordinateReferenceSystem:
    """In its file, or in a .prj beside that."""
    beside = record.path.with_suffix(".prj")
    wkt = record.crs or (beside.read_text("utf-8", "replace") if beside.is_file() else "")
    return QgsCoordinateReferenceSystem.fromWkt(wkt)


def _system(job: Job, record: ModelRecord, places: Floats) -> QgsCoordinateReferenceSystem:
    chosen = job.crs("SOURCE_CRS")
    if (stated := _stated_system(record)).isValid():
        return stated
    if record.is_geographic:
        return chosen if chosen.isGeographic() else wgs84()
    is_local = bool(np.all((places.min(axis=0) <= 0) & (places.max(axis=0) >= 0)))
    if not chosen.isValid():
        first, then = ("MODEL_ORIGIN", "SOURCE_CRS") if is_local else ("SOURCE_CRS", "MODEL_ORIGIN")
        raise FormatError(
            record.path,
            None,
            "its x and y name no coordinate system, so it cannot be placed. SOURCE_CRS gives their "
            f"system, and MODEL_ORIGIN the place from which local ones count. Set {first}, or "
            f"else {then}",
        )
    if is_local and not chosen.isGeographic():
        job.warn(
            f"{record.path.name} lies round x = y = 0, as a local mesh does. If it is one, set "
            "MODEL_ORIGIN."
        )
    return chosen


def _by_sites(
    job: Job, record: ModelRecord, places: Floats, sites: DataSites | None, columns: Floats
) -> tuple[Frame, Floats]:
    known = np.isfinite(sites.degrees[:, 0]) if sites else np.zeros(0, dtype=bool)
    if sites is None or not (known.any() or np.isfinite(sites.origin_deg).all()):
        lack = (
            f"{sites.path.name} has no latitudes"
            if sites
            else "it holds no position. Give its data file too"
        )
        raise FormatError(record.path, None, f"it cannot be placed: {lack}, or set MODEL_ORIGIN")
    degrees = sites.degrees[known] if known.any() else sites.origin_deg[None]
    datum = job.crs("SOURCE_CRS") if job.crs("SOURCE_CRS").isGeographic() else wgs84()
    frame = _frame(job, degrees, datum)
    # The mesh was laid out on the grid of some projection, which the user may know.
    own_crs = _stated_system(record)
    laid = Frame(own_crs if own_crs.isValid() else job.crs("SOURCE_CRS"), frame.context)
    if not laid.crs.isValid() or not is_metric(laid.crs, laid.take(degrees, datum)):
        laid = Frame.around(degrees, datum, frame.context)
    elif not job.given("TARGET_CRS"):
        frame = laid
    stated = _stated(record, sites, laid, datum)
    if not known.any():
        job.warn(
            f"The sites have no latitudes, so the model is placed by {stated[0].how}, unchecked."
        )
        return frame, frame.take(stated[0].to_map(places), laid.crs)
    own, on_map, cell = sites.own_m[known], laid.take(degrees, datum), usual_spacing(columns)
    found = stated[0] if len(own) < 3 and stated else best_placement(own, on_map, stated, cell)
    misses = found.misses_m(own, on_map)
    if np.ptp(own, axis=0).max() > np.ptp(columns, axis=0).max() + 2 * cell:
        raise FormatError(
            sites.path,
            None,
            f"its sites lie outside {record.path.name}. Give that model's own data file",
        )
    if np.median(misses) > max(2 * cell, 300):
        cause = (
            f"its latitudes and its X and Y disagree by {np.median(misses):,.0f} m. Set "
            "MODEL_ORIGIN"
        )
        raise FormatError(sites.path, None, cause)
    say = job.warn if np.median(misses) > max(cell / 2, 100) else job.info
    say(
        f"It is placed by {found.how}. Its {counted(len(own), 'site')} then fall "
        f"{np.median(misses):,.0f} m from their latitudes and longitudes, and "
        f"{misses.max():,.0f} m at most."
    )
    if stated and found not in stated:
        off = min(float(np.median(one.misses_m(own, on_map))) for one in stated)
        job.warn(
            f"The origin that {sites.path.name} states is not used: it puts them {off:,.0f} m off."
        )
    return frame, frame.take(found.to_map(places), laid.crs)


def _stated(
    record: ModelRecord, sites: DataSites, frame: Frame, datum: QgsCoordinateReferenceSystem
) -> list[Placement]:
    """Programs differ in the angle's sign, and in which north they mean. The usual is first."""
    if not np.isfinite(sites.origin_deg).all():
        return []
    origin = frame.take(sites.origin_deg[None], datum)
    angles = [record.azimuth_deg or sites.azimuth_deg, sites.azimuth_deg, -record.azimuth_deg, 0.0]
    return [
        turned(
            origin[0],
            angle + north,
            f"the origin in {sites.path.name}, with its north along {angle + 0:g}° {of}",
        )
        for north, of in ((0.0, "of the grid"), (frame.north_deg(origin), "true"))
        for angle in dict.fromkeys(angles)
    ]
