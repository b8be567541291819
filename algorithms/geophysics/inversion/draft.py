"""One site as an interpreter adjusts it. Every change gives a new draft, so any can be undone."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..earth import LayeredEarth
from ..errors import InputError
from ..soundings.station import Station
from .model import SiteModel
from .settings import RESISTIVITY_BOUNDS_OHMM, Corrections, Limits, Settings
from .site import Site, unsolved, usable_data

__all__ = ["ADJUSTED", "Draft"]


ADJUSTED = "adjusted by hand"
_LEAST_THICKNESS_M = 0.1


@dataclass(frozen=True, eq=False)
class Draft:
    """`model` shows how its earth fits the data as they are now masked.

    Without `site`, the stations are not at hand and the model can only be looked at. With no
    depth of investigation, the earth is a first guess that was never inverted.
    """

    model: SiteModel
    settings: Settings
    site: Site | None = None

    @classmethod
    def of(cls, stations: Sequence[Station], model: SiteModel | None, settings: Settings) -> Draft:
        """Raises InputError if a station has too few usable data."""
        model = model or unsolved(stations, "")
        settings = replace(settings, lateral_change=0.0, shift_from_neighbours=False)
        site = Site(stations, settings, dict(zip(model.station_ids, model.corrections)))
        if model.earth is None:
            rough = np.concatenate([term.rough_resistivity_ohmm for term in site.problem.terms])
            earth = LayeredEarth(np.array([np.median(rough)]), np.zeros(0))
            return cls(replace(model, kind="layered"), settings, site)._refitted(earth)
        draft = cls(model, settings, site)
        usable = map(usable_data, stations, [settings] * len(stations), draft._corrections())
        fitted = [flag for curve in model.curves if not curve.is_phase for flag in curve.used]
        is_current = np.array_equal(np.concatenate(list(usable)), fitted)
        return draft if is_current else draft._refitted(model.earth)

    @property
    def earth(self) -> LayeredEarth:
        if self.model.earth is None:
            raise InputError("The site has no model. Invert it first.")
        return self.model.earth

    @property
    def stations(self) -> tuple[Station, ...]:
        return self.site.stations if self.site else ()

    @property
    def has_few_layers(self) -> bool:
        return self.model.kind in ("layered", "imported")

    @property
    def masks(self) -> list[Flags]:
        """What the user or the file masked, for each of the model's curves."""
        if not self.site:
            return [np.zeros(curve.used.size, dtype=bool) for curve in self.model.curves]
        return [self.stations[station].masks[part] for station, part in self._owners()]

    def is_fixed(self, layer: int, of_thickness: bool) -> bool:
        """Whether equal limits hold the layer's resistivity, or its thickness."""
        limits = (
            self.settings.thickness_limits if of_thickness else self.settings.resistivity_limits
        )
        return layer < len(limits) and limits[layer].lowest == limits[layer].highest

    def with_masks(self, chosen: Mapping[int, Flags], masked: bool) -> Draft:
        """`chosen` are data, by the index of their curve. MT's phase goes with its resistivity."""
        masks = [[flags.copy() for flags in station.masks] for station in self.stations]
        for curve, (station, part) in enumerate(self._owners()):
            masks[station][part][chosen.get(curve, slice(0))] = masked
        return self._with_site(
            list(map(Station.with_masks, self.stations, masks)), self._corrections()
        )

    def unmasked(self) -> Draft:
        return self.with_masks(dict(enumerate(self.masks)), False)

    def with_shift(self, static_shift: float) -> Draft:
        """NaN solves it where TEM or VES is beside the station, and otherwise leaves it at 1."""
        corrections = [
            replace(known, static_shift=static_shift, shift_source="given")
            if station.method == "MT"
            else known
            for station, known in zip(self.stations, self._corrections())
        ]
        return replace(self, settings=replace(self.settings, solve_static_shift=True))._with_site(
            self.stations, corrections
        )

    def with_resistivity(self, layer: int, resistivity_ohmm: float) -> Draft:
        resistivity = self.earth.resistivity_ohmm.copy()
        resistivity[layer] = np.clip(resistivity_ohmm, *RESISTIVITY_BOUNDS_OHMM)
        return self._with_earth(replace(self.earth, resistivity_ohmm=resistivity))

    def with_thickness(self, layer: int, thickness_m: float) -> Draft:
        """The layers below move with it."""
        thickness = self.earth.thickness_m.copy()
        thickness[layer] = max(thickness_m, _LEAST_THICKNESS_M)
        return self._with_earth(replace(self.earth, thickness_m=thickness))

    def with_bottom(self, layer: int, depth_m: float) -> Draft:
        """The other boundaries stay, so it stops short of them."""
        tops = np.append(self.earth.top_m, np.inf)
        tops[layer + 1] = np.clip(
            depth_m, tops[layer] + _LEAST_THICKNESS_M, tops[layer + 2] - _LEAST_THICKNESS_M
        )
        thickness = np.maximum(np.diff(tops[:-1]), _LEAST_THICKNESS_M / 2)
        return self._with_earth(replace(self.earth, thickness_m=thickness))

    def with_boundary_added(self, depth_m: float) -> Draft:
        """Splits the layer at that depth into two alike."""
        earth = self._few_layers()
        layer = int(np.searchsorted(earth.top_m, depth_m)) - 1
        if layer < 0 or np.abs(earth.top_m - depth_m).min() < _LEAST_THICKNESS_M:
            raise InputError("There is a boundary at that depth already. Choose another depth.")
        order = np.insert(np.arange(earth.top_m.size), layer, layer)
        return self._relaid(order, np.insert(earth.top_m, layer + 1, depth_m))

    def without_layer(self, layer: int) -> Draft:
        """The layer above takes its place; for the first, the one below."""
        earth = self._few_layers()
        if earth.top_m.size == 1:
            raise InputError("A model needs one layer at least.")
        return self._relaid(
            np.delete(np.arange(earth.top_m.size), layer), np.delete(earth.top_m, layer or 1)
        )

    def with_fixed(self, layer: int, of_thickness: bool, fixed: bool) -> Draft:
        """Holds a resistivity or a thickness at its present value in an inversion, or frees it."""
        earth, name = (
            self._few_layers(),
            "thickness_limits" if of_thickness else "resistivity_limits",
        )
        values = earth.thickness_m if of_thickness else earth.resistivity_ohmm
        limits = list(getattr(self.settings, name) or [Limits()] * values.size)
        limits[layer] = Limits(float(values[layer]), float(values[layer])) if fixed else Limits()
        return replace(self, settings=replace(self.settings, **{name: tuple(limits)}))  # type: ignore[arg-type]

    def inverted(self, layered: bool, interrupt: Callable[[], None] = lambda: None) -> Draft:
        """A layered inversion starts from these layers, if they are few and more than a guess."""
        settings = replace(
            self.settings, layered=layered, start_resistivity_ohmm=(), start_thickness_m=()
        )
        if (
            layered
            and self.has_few_layers
            and (self.earth.top_m.size > 1 or self.is_fixed(0, False))
        ):
            settings = replace(
                settings,
                layers=0,
                start_resistivity_ohmm=tuple(self.earth.resistivity_ohmm.tolist()),
                start_thickness_m=tuple(self.earth.thickness_m.tolist()),
            )
        elif layered or self.settings.layered or self.has_few_layers:
            settings = replace(settings, layers=0, resistivity_limits=(), thickness_limits=())
        known = self._known(self._corrections())
        site = Site(self._needed_site().stations, settings, known, interrupt)
        model = site.model(site.smooth_solution())
        return Draft(self._in_place(model), settings, Site(self.stations, settings, known))

    def _needed_site(self) -> Site:
        if self.site is None:
            raise InputError("The model's stations are not at hand. Choose their layer.")
        return self.site

    def _few_layers(self) -> LayeredEarth:
        if not self.has_few_layers:
            raise InputError("The layers of a smooth model are set. Invert as layers first.")
        return self.earth

    def _owners(self) -> list[tuple[int, int]]:
        """The station of each curve, and which of its masks the curve has."""
        return [
            (index, part)
            for index, station in enumerate(self._needed_site().stations)
            for part in ([0, 0] if station.method == "MT" else range(len(station.masks)))
        ]

    def _corrections(self) -> Sequence[Corrections]:
        return self.model.corrections or [Corrections()] * len(self.stations)

    def _known(self, corrections: Sequence[Corrections]) -> dict[str, Corrections]:
        return {station.station_id: known for station, known in zip(self.stations, corrections)}

    def _with_site(self, stations: Sequence[Station], corrections: Sequence[Corrections]) -> Draft:
        return replace(
            self, site=Site(stations, self.settings, self._known(corrections))
        )._refitted(self.earth)

    def _relaid(self, order: Indices, top_m: Floats) -> Draft:
        """With the old layers in a new `order`. A layer whose thickness changes is freed."""
        old, settings = self.earth, self.settings
        earth = LayeredEarth(old.resistivity_ohmm[order], np.diff(top_m))
        resistivities = settings.resistivity_limits or [Limits()] * old.top_m.size
        kept = dict(
            zip(zip(old.top_m.round(6), old.thickness_m.round(6)), settings.thickness_limits)
        )
        thicknesses = (
            kept.get(key, Limits()) for key in zip(earth.top_m.round(6), earth.thickness_m.round(6))
        )
        settings = replace(
            settings,
            resistivity_limits=tuple(resistivities[index] for index in order),
            thickness_limits=tuple(thicknesses),
        )
        return replace(self, settings=settings)._refitted(earth)

    def _with_earth(self, earth: LayeredEarth) -> Draft:
        """What is fixed is then fixed at its new value."""
        draft = self._refitted(earth)
        for of_thickness, values in ((False, earth.resistivity_ohmm), (True, earth.thickness_m)):
            for layer in range(values.size):
                if self.is_fixed(layer, of_thickness):
                    draft = draft.with_fixed(layer, of_thickness, True)
        return draft

    def _refitted(self, earth: LayeredEarth) -> Draft:
        """The ranges belong to the inversion that found the old fit, so they go."""
        fit = self._needed_site().model_of(earth)
        note = ADJUSTED if math.isfinite(self.model.doi_m) else "not inverted"
        model = replace(
            fit, kind=self.model.kind, doi_m=self.model.doi_m, status=f"{fit.status}; {note}"
        )
        return replace(self, model=self._in_place(model))

    def _in_place(self, model: SiteModel) -> SiteModel:
        """The user may have moved or renamed the site since its stations were inverted."""
        names = ("name", "easting_m", "northing_m", "elevation_masl")
        return replace(model, **{name: getattr(self.model, name) for name in names})
