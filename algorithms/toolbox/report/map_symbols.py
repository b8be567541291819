"""Copies of what lies on the report's maps, in its frame and styled for print."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ...geophysics.mapping.footprint import surroundings
from ...gis.layouts.content import MapLayer
from ...gis.overlay_layers import (
    STRUCTURES,
    WELLS,
    observation_features,
    structure_feature,
    well_feature,
)
from ...gis.profile_layer import PROFILES, profile_feature
from ...gis.results import Style
from ...gis.styles.geology import style_observations, style_structures, style_wells
from ...gis.styles.soundings import style_profiles, style_sites
from ...gis.styles.targets import style_planned_wells, style_targets
from ...gis.vectors import Feature, Schema, point
from ..outputs import write_table_file
from ..targets.rank_targets import TARGETS
from .materials import Materials
from .proposals import Proposal

_SITES = Schema("Point", {"name": str, "methods": str, "status": str})
_MOST_NAMES = 160


class MapSymbols:
    """Each kind is written once, if there is any of it."""

    def __init__(self, materials: Materials, proposals: Sequence[Proposal]) -> None:
        self._materials, self._layers = materials, dict[str, MapLayer]()
        overlays = materials.sources.overlays.within(surroundings(materials.corners))
        volume = materials.sources.volume
        north = materials.frame.north_deg(materials.corners)
        self._add("targets", "Targets", TARGETS, materials.targets, style_targets)
        planned = (well_feature(one.well) for one in proposals if one.plan)
        self._add("planned", "Planned well", WELLS, planned, style_planned_wells)
        self._add("springs", "Springs", *observation_features(overlays.springs), style_observations)
        self._add("wells", "Well", WELLS, map(well_feature, overlays.wells), style_wells)
        traces = (structure_feature(structure, north) for structure in overlays.structures)
        self._add("structures", "Traces", STRUCTURES, traces, style_structures)
        lines = map(profile_feature, materials.lines)
        self._add("lines", "Section line", PROFILES, lines, style_profiles)
        sites = [
            Feature(point(m.easting_m, m.northing_m), {**vars(m), "methods": " + ".join(m.methods)})
            for m in (volume.models if volume else ())
        ]
        self._add("sites", "Sites", _SITES, sites, lambda layer: style_sites(layer, False))
        is_named = len(sites) <= _MOST_NAMES
        self._add(
            "named_sites", "Named sites", _SITES, sites, lambda layer: style_sites(layer, is_named)
        )
        events = observation_features(overlays.earthquakes)
        self._add("earthquakes", "Epicentres", *events, style_observations)
        for index, proposal in enumerate(proposals):
            line = [profile_feature(proposal.line)]
            self._add(
                f"line_{index}",
                "Section below",
                PROFILES,
                line,
                lambda layer: style_profiles(layer, False),
            )

    def _add(
        self, key: str, name: str, schema: Schema, features: Iterable[Feature], style: Style
    ) -> None:
        if listed := list(features):
            materials, path = self._materials, self._materials.folder / "symbols.gpkg"
            write_table_file(
                path, key, schema, materials.frame.crs, listed, style, materials.job.record()
            )
            self._layers[key] = MapLayer(f"{path}|layername={key}", name)

    def pick(self, *keys: str) -> list[MapLayer]:
        """Those that there are, from the top down."""
        return [self._layers[key] for key in keys if key in self._layers]
