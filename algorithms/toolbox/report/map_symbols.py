"""Copies of what lies on the report's maps, in its frame and styled for print."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

from qgis.core import QgsVectorLayer

from ...gis.layouts.content import Map, MapLayer
from ...gis.overlay_layers import (
    STRUCTURES,
    WELLS,
    observation_features,
    structure_feature,
    well_feature,
)
from ...gis.profile_layer import PROFILES, profile_feature
from ...gis.results import Style
from ...gis.sample_layer import judgement_values, sample_features
from ...gis.styles.chemistry import style_judged
from ...gis.styles.geology import style_observations, style_structures, style_wells
from ...gis.styles.resource import style_outflows, style_reservoir, style_upflows
from ...gis.styles.soundings import style_profiles, style_sites
from ...gis.styles.targets import style_planned_wells, style_targets
from ...gis.vectors import Feature, Schema, multipolygon, point
from ..outputs import write_table_file
from ..resource.conceptual_model import OUTFLOWS, UPFLOWS, outflow_features, upflow_features
from ..targets.rank_targets import TARGETS
from . import map_grounds
from .materials import Materials
from .proposals import Proposal

_SITES = Schema("Point", {"name": str, "methods": str, "status": str})
_OUTLINES = Schema("MultiPolygon", {"case": str})
_MOST_NAMES, _MOST_NAMED_WELLS = 160, 15
OVER_COLOURS = ("targets", "planned", "springs", "wells", "structures", "sites")


def _style_wells_over_colours(layer: QgsVectorLayer) -> None:
    style_wells(layer)
    layer.setLabelsEnabled(layer.featureCount() <= _MOST_NAMED_WELLS)


class MapSymbols:
    """Each kind is written once, if there is any of it."""

    def __init__(self, materials: Materials, proposals: Sequence[Proposal]) -> None:
        self._materials, self._layers = materials, dict[str, MapLayer]()
        overlays = materials.near
        volume = materials.sources.volume
        north = materials.frame.north_deg(materials.corners)
        self._add("targets", "Targets", TARGETS, materials.targets, style_targets)
        planned = (well_feature(one.well) for one in proposals if one.plan)
        self._add("planned", "Planned well", WELLS, planned, style_planned_wells)
        self._add("springs", "Springs", *observation_features(overlays.springs), style_observations)
        wells = list(map(well_feature, overlays.wells))
        self._add("named_wells", "Well", WELLS, wells, style_wells)
        self._add("wells", "Well", WELLS, wells, _style_wells_over_colours)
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
        self._add_findings()
        for index, proposal in enumerate(proposals):
            line = [profile_feature(proposal.line)]
            self._add(
                f"line_{index}",
                "Section below",
                PROFILES,
                line,
                lambda layer: style_profiles(layer, False),
            )

    def _add_findings(self) -> None:
        findings = self._materials.findings
        if placed := [one for one in findings.fluids if math.isfinite(one.sample.easting_m)]:
            judged = sample_features(
                [o.sample for o in placed], list(map(judgement_values, placed))
            )
            self._add("samples", "Samples", *judged, style_judged)
        if not (prospect := findings.prospect):
            return
        outlines = (Feature(multipolygon(o), {"case": c}) for c, o in prospect.outlines.items())
        self._add("reservoir", "Reservoir", _OUTLINES, outlines, style_reservoir)
        self._add("upflows", "Upflow", UPFLOWS, upflow_features(prospect.concept), style_upflows)
        self._add(
            "outflows", "Outflow", OUTFLOWS, outflow_features(prospect.concept), style_outflows
        )
        lines = map(profile_feature, self._materials.concept_lines)
        self._add("concept_lines", "Section line", PROFILES, lines, style_profiles)

    @cached_property
    def ground(self) -> list[MapLayer]:
        return map_grounds.ground(self._materials)

    @cached_property
    def under_targets(self) -> Sequence[MapLayer]:
        """The colours of a map of the targets."""
        ranking = map_grounds.favourability(self._materials)
        return ranking[0].layers if ranking else self.ground

    def map_of(self, colours: map_grounds.Colouring) -> Map:
        return Map(
            [*self.pick(*OVER_COLOURS), *colours.layers],
            colours.bounds or self._materials.bounds,
            f"{colours.title}. {colours.caption}".strip(),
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
