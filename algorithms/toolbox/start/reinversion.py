"""Inverts a survey's stations, except at the sites whose earlier model still holds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from ...formats.stored.digests import digest_of
from ...formats.stored.documents import plain
from ...formats.stored.model_json import decode_settings
from ...formats.stored.run_json import SiteState
from ...geophysics.errors import InputError
from ...geophysics.inversion.model import SiteModel
from ...geophysics.inversion.survey import invert_survey
from ...geophysics.soundings.station import Station
from ...geophysics.wording import counted, listing
from ...gis.model_layer import model_in
from ...gis.records import version
from ...gis.results import opened
from ...gis.vectors import centres, read_features
from ..inputs import stations_of
from ..job import Job
from ..soundings.inversion_settings import corrections_of, settings_of
from ..soundings.invert_soundings import InvertSoundings, write_models
from .last_run import LastRun
from .station_edits import StationEdits

__all__ = ["invert_what_changed"]


@dataclass(frozen=True, eq=False)
class _Site:
    """Of the earlier models, as the user left it. It has no `state` if that run kept none."""

    model: SiteModel
    stored: object
    state: SiteState | None

    @property
    def is_refitted(self) -> bool:
        return self.state is not None and self.state.earth != _earth_digest(self.model)

    @property
    def given_shift(self) -> float:
        """Typed into its field, or set in the dock; NaN if it was solved or left alone."""
        model = self.model
        factors = [curve.factor[0] for curve in model.curves if curve.method == "MT"]
        if factors and model.static_shift > 0 and _differ(model.static_shift, factors[0]):
            return model.static_shift
        return _given_shift(model)


def invert_what_changed(
    job: Job, last: LastRun, edits: StationEdits, start: float, end: float
) -> None:
    """From the stations in the stage, with `edits`, to the models there."""
    sites = _earlier_sites(job, last, edits)
    for site in sites.values():
        if site.state:
            edits.follow(site.model, edits.taken(site.state.position))
    edits.save()
    files = {"INPUT": "stations.gpkg", "OUTPUT": "models.gpkg"}
    values = {name: str(last.stage / file) for name, file in files.items()}
    with InvertSoundings().job_within(job, start, end, values) as step:
        step.info(f"{InvertSoundings.TITLE}…")
        _invert(step, last, edits, sites)


def _invert(job: Job, last: LastRun, edits: StationEdits, sites: dict[str, _Site]) -> None:
    settings = settings_of(job)
    stations, features, frame = stations_of(job)
    listed = {
        station.station_id: feature.number("static_shift")
        for station, feature in zip(stations, features)
        if station.method == "MT"
    }
    corrections = corrections_of(job, stations, features)
    site_of = {key: site for site in sites.values() for key in site.model.station_ids}
    for key, value in listed.items():
        shift = _shift(value, site_of.get(edits.former_ids.get(key, key)))
        if shift <= 0:
            name = next(station.name for station in stations if station.station_id == key)
            raise InputError(f"The static_shift of {name} must be above zero, or NULL.")
        if math.isfinite(shift):
            corrections[key] = replace(corrections[key], static_shift=shift)
    edits.kept["static shift"] = [
        s.name for s in stations if math.isfinite(corrections[s.station_id].static_shift)
    ]
    data = {s.station_id: feature.text("data") for s, feature in zip(stations, features)}
    last.now.settings = digest_of(version(), settings)
    kept: dict[str, _Site] = {}

    def inverted(ids: Sequence[str]) -> str:
        return digest_of([(data[key], plain(vars(corrections[key]))) for key in ids])

    def earlier(group: Sequence[Station]) -> SiteModel | None:
        ids = [station.station_id for station in group]
        site = sites.get(",".join(ids))
        if not (site and site.state and site.model.earth):
            return None
        # What the dock saves has the masks and the shift that it was fitted with.
        is_current = site.state.inverted == inverted(ids) or (
            site.is_refitted
            and not any(
                _differ(corrections[s.station_id].static_shift, _given_shift(site.model))
                for s in group
                if s.method == "MT"
            )
        )
        if last.now.settings != last.before.settings or not is_current:
            return None
        kept[",".join(ids)] = site
        return site.model

    distance, progress = job.number("PAIR_DISTANCE"), job.stretch(0, 0.97)
    models = invert_survey(stations, settings, distance, corrections, progress, earlier)
    keys = [",".join(model.station_ids) for model in models]
    refitted = {key for key, site in sites.items() if site.is_refitted}
    made_with = [decode_settings(kept[k].stored) if k in kept else settings for k in keys]
    write_models(job, models, made_with, frame)
    for key, model in zip(keys, models):
        # A model that the user fitted goes on counting as theirs.
        earth = "" if key in kept and key in refitted else _earth_digest(model)
        position = model.easting_m, model.northing_m, model.elevation_masl
        shift = next((listed[one] for one in model.station_ids if one in listed), math.nan)
        last.now.sites[key] = SiteState(position, inverted(model.station_ids), earth, shift)
    edits.kept["model"] = [site.model.name for key, site in kept.items() if key in refitted]
    if lost := [sites[key].model.name for key in sorted(refitted - set(kept))]:
        job.warn(
            f"The models that were edited at {listing(lost)} are inverted anew, since their "
            "stations or the settings have changed."
        )
    if kept:
        anew = [model.name for key, model in zip(keys, models) if key not in kept and model.earth]
        job.info(
            f"Kept the earlier models of {counted(len(kept), 'site')}, and inverted "
            f"{len(anew):,}{': ' if anew else ''}{listing(anew)}."
        )


def _earlier_sites(job: Job, last: LastRun, edits: StationEdits) -> dict[str, _Site]:
    """By their `station_ids`. One that cannot be read is inverted anew."""
    if not (source := last.copy_of("models.gpkg")):
        return {}
    sites = {}
    with opened(source) as layer:
        is_of_models = layer.isValid() and layer.fields().lookupField("model") >= 0
        features = read_features(layer) if is_of_models else []
        places = edits.frame.take(centres(features), layer.crs())
    for feature, place in zip(features, places):
        key = feature.text("station_ids")
        try:
            model = model_in(feature, place)
        except InputError as error:
            job.warn(f"The earlier model of {feature.name} is not kept: {error}.")
            continue
        sites[key] = _Site(model, feature.values.get("model"), last.before.sites.get(key))
    return sites


def _shift(listed: float, site: _Site | None) -> float:
    """That of the station's own field if it is new, and otherwise that of its site's model."""
    before = site.state.listed_shift if site and site.state else math.nan
    return listed if site is None or _differ(listed, before) else site.given_shift


def _given_shift(model: SiteModel) -> float:
    given = (c.static_shift for c in model.corrections if c.shift_source == "given")
    return next(filter(math.isfinite, given), math.nan)


def _differ(first: float, second: float) -> bool:
    return not (
        math.isclose(first, second, rel_tol=1e-6) or (math.isnan(first) and math.isnan(second))
    )


def _earth_digest(model: SiteModel) -> str:
    return digest_of(model.earth and plain(asdict(model.earth)))
