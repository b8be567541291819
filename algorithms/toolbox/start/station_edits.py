"""The user's edits to the stations of an earlier run, carried over to those of this one."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...formats.stored.digests import digest_of
from ...formats.stored.run_json import StationState
from ...formats.stored.sounding_json import decode_sounding, encode_sounding
from ...geophysics.arrays import Floats
from ...geophysics.errors import InputError
from ...geophysics.inversion.model import SiteModel
from ...geophysics.soundings.station import Station
from ...geophysics.soundings.tem import TemSounding
from ...geophysics.wording import listing
from ...gis.frames import Frame, to_wkt
from ...gis.records import Record, record_of
from ...gis.results import opened
from ...gis.station_layer import STATIONS
from ...gis.styles.soundings import style_stations
from ...gis.vectors import Feature, Schema, as_text, centres, point, read_features
from ..extents import surroundings_of
from ..job import Job
from ..outputs import write_table_file
from .last_run import STATE_FILE, LastRun

__all__ = ["StationEdits"]

_FILE = "stations.gpkg"
_UNMOVED_M = 0.01
_PLACING = (
    "FILES",
    "SOURCE_CRS",
    "DEM",
    "POSITIONS",
    "LINE_START",
    "LINE_AZIMUTH",
    "STATION_SPACING",
)


@dataclass(frozen=True, eq=False)
class _Row:
    """`position` is easting, northing and elevation."""

    values: dict[str, object]
    position: Floats

    def text(self, name: str) -> str:
        return as_text(self.values.get(name))

    @property
    def state(self) -> StationState:
        data = digest_of(self.text("data"))
        return StationState(self.text("name"), tuple(self.position.tolist()), data)


class StationEdits:
    """An edit is what differs from the station as it was imported. `kept` names them by kind.

    A station whose file has changed has a new id, and `former_ids` gives its old one.
    """

    def __init__(self, job: Job, last: LastRun, is_imported_anew: bool) -> None:
        self._job, self._last = job, last
        self.kept: dict[str, list[str]] = defaultdict(list)
        self._own_fields: dict[str, type] = {}
        self.former_ids: dict[str, str] = {}
        self._is_changed, self._keeps_positions = False, True
        with opened(str(last.stage / _FILE)) as layer:
            self.frame = Frame(layer.crs(), job.context.transformContext())
            self._record: Record = record_of(layer) or job.record()
        self._rows = self._read(str(last.stage / _FILE))
        before = {
            key: replace(state, position=self.taken(state.position))
            for key, state in last.before.stations.items()
        }
        last.now.crs, last.now.stations = to_wkt(self.frame.crs), before
        if is_imported_anew:
            last.now.stations = {row.text("station_id"): row.state for row in self._rows}
            self._carry_over(before or last.now.stations)
        self._count(last.now.stations)

    def taken(self, position: Sequence[float]) -> tuple[float, ...]:
        """From the earlier run's system into this one's."""
        crs = QgsCoordinateReferenceSystem.fromWkt(self._last.before.crs)
        return (*self.frame.take(np.array([position[:2]]), crs)[0].tolist(), position[2])

    def follow(self, model: SiteModel, was_at: Sequence[float]) -> None:
        """A site that was moved or raised in the models takes its stations along."""
        now = np.array([model.easting_m, model.northing_m, model.elevation_masl])
        changes = _changes(now, was_at)
        if not changes:
            return
        own = {self.former_ids.get(key := row.text("station_id"), key): row for row in self._rows}
        rows = [own[key] for key in model.station_ids if key in own]
        # Where its first station was edited too, that counts.
        first = own.get(model.station_ids[0])
        for kind, axes in changes.items():
            if first is None or (
                kind in _changes(first.position, was_at) and np.isfinite(first.position[axes]).all()
            ):
                continue
            step = now[axes] - np.array(was_at)[axes]
            for row in rows:
                moved = row.position[axes] + step
                row.position[axes] = moved if np.isfinite(moved).all() else now[axes]
                self.kept[kind].append(row.text("name"))
            self._is_changed = True

    def save(self) -> None:
        if not self._is_changed:
            return
        schema = Schema("Point", {**STATIONS.fields, **self._own_fields}, STATIONS.json_fields)
        features = [
            Feature(
                point(*row.position[:2]),
                {
                    **{
                        name: _own(row.values.get(name.lower()), kind)
                        for name, kind in schema.fields.items()
                    },
                    "elevation_m": row.position[2],
                },
            )
            for row in self._rows
        ]
        (path := self._last.stage / _FILE).unlink()
        write_table_file(
            path, path.stem, schema, self.frame.crs, features, style_stations, self._record
        )

    def _read(self, source: str) -> list[_Row]:
        with opened(source) as layer:
            if not layer.isValid():
                raise InputError("it cannot be opened")
            features = read_features(layer, tuple(STATIONS.fields), "Import soundings")
            places = self.frame.take(centres(features), layer.crs())
            for field in layer.fields():
                if field.name().lower() not in (*STATIONS.fields, "fid"):
                    is_whole = "int" in field.typeName().lower()
                    kind = int if is_whole else float if field.isNumeric() else str
                    self._own_fields[field.name()] = kind
        return [
            _Row(dict(feature.values), np.append(place, feature.number("elevation_m")))
            for feature, place in zip(features, places)
        ]

    def _carry_over(self, before: dict[str, StationState]) -> None:
        """`before` are the stations as they were imported then."""
        if not (source := self._last.copy_of(_FILE)):
            return
        try:
            earlier = {row.text("station_id"): row for row in self._read(source)}
        except InputError:
            self._job.warn(f"{self._last.folder / _FILE} held no stations, so no edits are kept.")
            return
        if not self._last.before.stations:
            self._keeps_positions = self._was_placed_alike(source)
        ids = {row.text("station_id") for row in self._rows}
        gone = [
            key
            for key in earlier
            if key not in ids and (key in before or not self._last.before.stations)
        ]
        names = Counter(_label(earlier[key], before.get(key)) for key in gone)
        renewed = {
            label: key for key in gone if names[label := _label(earlier[key], before.get(key))] == 1
        }
        rows = []
        for row in self._rows:
            key = row.text("station_id")
            if key not in earlier and key not in self._last.before.stations:
                key = self.former_ids[row.text("station_id")] = renewed.get(_label(row, None), key)
            if key in earlier:
                rows.append(self._edited(row, earlier[key], before.get(key, row.state)))
            elif key not in self._last.before.stations:
                rows.append(row)
        if self._last.before.stations:
            rows += [row for key, row in earlier.items() if key not in before and key not in ids]
        self._rows, self._is_changed = rows, True

    def _was_placed_alike(self, source: str) -> bool:
        """Without the earlier run's state, only its record tells an edit from another parameter."""
        with opened(source) as layer:
            before = (record_of(layer) or {}).get("parameters", {})
        is_alike = all(before.get(key) == self._record["parameters"].get(key) for key in _PLACING)
        if not is_alike:
            self._job.warn(
                "The earlier stations were imported with other files or parameters, and "
                f"{STATE_FILE} is missing, so their positions and heights are not kept."
            )
        return is_alike

    def _edited(self, fresh: _Row, edited: _Row, imported: StationState) -> _Row:
        values = {**edited.values, **fresh.values}
        for axes in _changes(edited.position, imported.position).values():
            if self._keeps_positions and np.isfinite(edited.position[axes]).all():
                fresh.position[axes] = edited.position[axes]
        if edited.text("name") != imported.name:
            values["name"] = edited.text("name")
        if edited.state.data != imported.data:
            is_same = edited.text("station_id") == fresh.text("station_id")
            values["data"] = edited.text("data") if is_same else self._masked_alike(fresh, edited)
        return _Row(values, fresh.position)

    def _masked_alike(self, fresh: _Row, edited: _Row) -> str:
        try:
            new, old = (
                Station("", "", decode_sounding(row.text("data"))) for row in (fresh, edited)
            )
        except InputError:
            return fresh.text("data")
        pairs = list(zip(_abscissae(new), _abscissae(old)))
        if len(new.masks) == len(old.masks) and all(
            a.shape == b.shape and np.allclose(a, b, 0.1, 0) for a, b in pairs
        ):
            return encode_sounding(
                new.with_masks(list(map(np.logical_or, new.masks, old.masks))).sounding
            )
        if any(mask.any() for mask in old.masks):
            self._job.warn(
                f"The file of {fresh.text('name')} now has other gates, periods or spacings, so "
                "its masks are not kept."
            )
        return fresh.text("data")

    def _count(self, imported: dict[str, StationState]) -> None:
        present = {row.text("station_id") for row in self._rows}
        self.kept["deletion"] = [s.name for key, s in imported.items() if key not in present]
        for row in self._rows:
            name, was = row.text("name"), imported.get(row.text("station_id"))
            kinds = (
                ["addition"]
                if was is None
                else [
                    *_changes(row.position, was.position),
                    *(["masks"] if row.state.data != was.data else []),
                    *(["name"] if name != was.name else []),
                ]
            )
            for kind in kinds:
                self.kept[kind].append(name)

    def surroundings(self) -> dict[str, object]:
        """The values that keep an overlay to the survey's system and surroundings."""
        return surroundings_of(
            np.reshape([row.position[:2] for row in self._rows], (-1, 2)), self.frame
        )

    def told(self) -> list[str]:
        return [f"the {kind} of {listing(names)}" for kind, names in self.kept.items() if names]


def _changes(position: Floats, was_at: Sequence[float]) -> dict[str, slice]:
    same = np.isclose(position, was_at, 0, _UNMOVED_M, equal_nan=True)
    parts = {"position": slice(0, 2), "height": slice(2, 3)}
    return {kind: axes for kind, axes in parts.items() if not same[axes].all()}


def _label(row: _Row, imported: StationState | None) -> tuple[str, str]:
    return imported.name if imported else row.text("name"), row.text("method")


def _own(value: object, kind: type) -> object:
    return as_text(value) if kind is str and value is not None else value


def _abscissae(station: Station) -> list[Floats]:
    """From a TEM channel's first gate, since the ramp may have been changed."""
    sounding = station.sounding
    if isinstance(sounding, TemSounding):
        return [channel.time_s - channel.time_s[:1] for channel in sounding.channels]
    return [getattr(sounding, "period_s" if sounding.method == "MT" else "ab2_m")]
