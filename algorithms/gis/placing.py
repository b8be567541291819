"""From the positions that files state to one projected frame, with warnings of usual mistakes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable, Union

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext
from scipy.spatial import cKDTree

from ..formats.positions import Place
from ..formats.zones import UTM_PREFIX
from ..geophysics.arrays import Flags, Floats, Indices
from ..geophysics.errors import InputError
from ..geophysics.wording import listing
from .frames import Frame, is_metric, transform, wgs84
from .systems import facts_of, utm_zone

# Coordinates with no system are taken to share one that puts them this near the others.
_SAME_SURVEY_M = 50e3

# A stated system, whether it is geographic, and the rows that are in it.
Systems = list[tuple[tuple[str, bool], Union[list[int], Indices]]]


class Placer:
    """`source_crs` and `target_crs` are the user's, and may be invalid."""

    def __init__(
        self,
        source_crs: QgsCoordinateReferenceSystem,
        target_crs: QgsCoordinateReferenceSystem,
        context: QgsCoordinateTransformContext,
        warn: Callable[[str], None],
    ) -> None:
        self._source, self._target, self._context, self._warn = (
            source_crs,
            target_crs,
            context,
            warn,
        )

    def place(
        self, names: Sequence[str], places: Sequence[Place], one_survey: bool = True
    ) -> tuple[Frame, Floats]:
        """The frame, and the easting and northing of each place in it; NaN if it has none.

        Within `one_survey`, a place far from all the others is likely a mistake.
        """
        stated = np.array([(place.x, place.y) for place in places]).reshape(-1, 2)
        systems: dict[tuple[str, bool], list[int]] = {}
        for index, place in enumerate(places):
            if place.is_known:
                systems.setdefault((place.crs, place.geographic), []).append(index)
        return self.place_arrays(names, stated, list(systems.items()), one_survey)

    def place_arrays(
        self, names: Sequence[str], stated: Floats, systems: Systems, one_survey: bool = True
    ) -> tuple[Frame, Floats]:
        """The same for coordinates (n, 2). `systems` lists the rows that are in each system."""
        systems = self._with_degrees_recognised(stated, systems)
        groups = [(self.system(*key), np.asarray(rows)) for key, rows in systems]
        degrees = np.full(stated.shape, np.nan)
        for crs, rows in groups:
            if crs.isValid():
                degrees[rows] = transform(stated[rows], crs, wgs84(), self._context)
                degrees[rows, 0] -= 360 * (degrees[rows, 0] > 180)
                self._check_area(crs, names, rows, stated, degrees)
        frame, result = self._frame(degrees), degrees
        result[:] = np.nan
        for crs, rows in sorted(groups, key=lambda group: not group[0].isValid()):
            if crs.isValid():
                result[rows] = frame.take(stated[rows], crs)
            elif self._is_in_frame(frame, stated[rows], result, [names[row] for row in rows]):
                result[rows] = stated[rows]
        # Overlays may cover a continent, so only their system's unit is checked.
        if self._target.isValid() and not is_metric(
            self._target, result if one_survey else result[:0]
        ):
            raise InputError(
                "TARGET_CRS must be a projected system in true metres here, and "
                f"{self._target.authid()} is not. Leave it empty for UTM, or choose a national "
                "grid."
            )
        if one_survey:
            self._check_strays(names, stated, result)
        return frame, result

    def system(self, named: str, geographic: bool) -> QgsCoordinateReferenceSystem:
        if named.startswith(UTM_PREFIX):
            crs = utm_zone(int(named[len(UTM_PREFIX) : -1]), named.endswith("S"), self._source)
            datum = "the datum of SOURCE_CRS" if facts_of(self._source).zone else "WGS 84"
            self._warn(
                f"Rows that name UTM zone {named[len(UTM_PREFIX) :]} are read in it, on {datum}."
            )
            return crs
        crs = QgsCoordinateReferenceSystem(named)
        if named and not crs.isValid():
            self._warn(f"{named} is not a known coordinate system.")
        if crs.isValid():
            return crs
        return wgs84() if geographic and not self._source.isGeographic() else self._source

    def _with_degrees_recognised(self, stated: Floats, systems: Systems) -> Systems:
        unnamed = [stated[rows] for key, rows in systems if key == ("", False)]
        values = np.concatenate([np.zeros((0, 2)), *unnamed])
        # Local metres are rarely typed to the millimetre, and degrees nearly always are.
        fine = np.any(np.abs(values - np.round(values, 2)) > 1e-9)
        is_beyond = np.any(np.abs(values) > [360, 90])
        # Longitudes past 180° pass for local metres more easily, so they must lie close together.
        is_beyond |= bool(np.any(values[:, 0] > 180) and np.ptp(values, axis=0).max() > 10)
        if self._source.isValid() or not fine or is_beyond:
            return systems
        self._warn(
            "x and y look like degrees, and are read as longitude and latitude. If not, set "
            "SOURCE_CRS."
        )
        return [((crs, geographic or not crs), rows) for (crs, geographic), rows in systems]

    def _frame(self, degrees: Floats) -> Frame:
        if self._target.isValid():
            return Frame(self._target, self._context)
        return Frame.utm(degrees, self._context) or Frame(wgs84(), self._context)

    def _is_in_frame(
        self, frame: Frame, points: Floats, placed: Floats, names: Sequence[str]
    ) -> bool:
        others = placed[np.isfinite(placed[:, 0])]
        if others.size:
            fits = bool(np.median(cKDTree(others).query(points)[0]) < _SAME_SURVEY_M)
        else:
            fits = self._target.isValid()
        outcome = f"They are read as {frame.name}" if fits else "They are left without a position"
        self._warn(
            f"The x and y of {listing(names)} name no coordinate system. {outcome}. Set SOURCE_CRS."
        )
        return fits

    def _check_area(
        self,
        crs: QgsCoordinateReferenceSystem,
        names: Sequence[str],
        rows: Indices,
        stated: Floats,
        degrees: Floats,
    ) -> None:
        """Coordinates far outside the area that their system is made for."""
        area = crs.bounds()
        if area.isEmpty() or area.xMinimum() > area.xMaximum():
            return

        def outside(points: Floats) -> Flags:
            low, high = (
                [area.xMinimum() - 9, area.yMinimum() - 4],
                [area.xMaximum() + 9, area.yMaximum() + 4],
            )
            return ~np.all((points >= low) & (points <= high), axis=1)

        wrong = outside(degrees[rows])
        if wrong.any():
            swapped = not outside(
                transform(stated[rows][wrong, ::-1], crs, wgs84(), self._context)
            ).any()
            self._warn(
                f"The position of {listing([names[row] for row in rows], wrong)} lies outside the "
                "area of "
                f"{crs.authid()}. " + ("x and y look swapped." if swapped else "Check SOURCE_CRS.")
            )

    def _check_strays(self, names: Sequence[str], stated: Floats, result: Floats) -> None:
        known = np.flatnonzero(np.isfinite(stated[:, 0]))
        placed = result[np.isfinite(result[:, 0])]
        if known.size < 3 or len(placed) < 2:
            return
        distance = np.hypot(*(result[known] - np.median(placed, axis=0)).T)
        far = ~(distance <= max(8 * np.nanmedian(distance), 10e3)) & (
            np.isfinite(distance) | (np.abs(stated[known]).max(axis=1) <= 360)
        )
        for index in {names[index]: index for index in known[far][:20]}.values():
            swapped = (
                np.abs(stated[known[~far]] - stated[index, ::-1]).sum(axis=1).min(initial=np.inf)
            )
            usual = np.abs(stated[known[~far]] - stated[index]).sum(axis=1).min(initial=np.inf)
            advice = (
                "Its coordinates look swapped." if swapped < 0.2 * usual else "Check its position."
            )
            self._warn(f"{names[index]} is far from all the others. {advice}")
