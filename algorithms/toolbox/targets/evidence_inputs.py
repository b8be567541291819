"""The evidence for a ranking, from whichever layers the user has."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from shapely.geometry import MultiPoint
from shapely.geometry.base import BaseGeometry

from ...geophysics.arrays import Floats
from ...geophysics.chemistry.judgement import Judgement
from ...geophysics.errors import InputError
from ...geophysics.geology.on_section import Overlays
from ...geophysics.interpretation.cap_surfaces import CapSurfaces
from ...geophysics.resource.prospect import Prospect
from ...geophysics.targets import evidence, fluids
from ...geophysics.targets.aims import Aims
from ...geophysics.targets.evidence import Evidence, WellHeat
from ...geophysics.targets.ranking import Assessment
from ...geophysics.targets.rules import KINDS, PRESETS, Preset, Rule
from ...geophysics.volumes.volume import Volume
from ...geophysics.wording import listed
from ...gis.frames import Frame
from ..chemistry.samples import chemistry_of
from ..extents import corners_of, first_with_extent, polygons_of
from ..geology.overlays import (
    STRUCTURE_LAYERS,
    overlays_of,
)
from ..grids.point_values import columns_of
from ..job import Job
from ..resistivity.cap_settings import cap_surfaces, geological_setting
from ..resistivity.temperature_input import temperatures_of
from ..resistivity.volume_input import has_volume, resistivity_of
from ..resource.concept_input import prospect_of
from .evidence_settings import OTHERS, rule_of

# From the layer that best says where the survey is, to the one that may cover a continent.
_OUTLINES = (
    "AREA",
    "GRADIENTS",
    "MAGNETICS",
    "SELF_POTENTIAL",
    "GRAVITY",
    *STRUCTURE_LAYERS,
    "WELLS",
    *map(str.upper, OTHERS),
    "EARTHQUAKES",
    "CHEMISTRY",
    "OBSERVATIONS",
)
_WIDEST_M, _HOTTEST_LOW_C = 300e3, 150.0
# To score these beside a temperature model would count them twice.
_IN_A_MODEL = frozenset(("core", "dome", "wells", "gradients", "springs", "chemistry", "upflow"))


@dataclass(frozen=True, eq=False)
class Knowledge:
    """All that the job's layers say, in one frame. `area` is what is to be ranked.

    There is a `prospect` if there is a temperature model.
    """

    job: Job
    preset: Preset
    frame: Frame
    area: BaseGeometry
    overlays: Overlays
    volume: Volume | None = None
    caps: CapSurfaces | None = None
    prospect: Prospect | None = None

    @classmethod
    def of(cls, job: Job) -> Knowledge:
        volume = caps = prospect = None
        if has_volume(job):
            volume, frame = resistivity_of(job)
            caps = cap_surfaces(job, volume)
        if job.given("TEMPERATURE"):
            model, frame = temperatures_of(job, frame if volume else None)
            prospect = prospect_of(job, model, frame)
        preset, name = _preset(job, prospect), "AREA" if job.given("AREA") else ""
        modelled = volume or (prospect.model.likeliest if prospect else None)
        if not (name or modelled):
            name = first_with_extent(job, _OUTLINES)
        if not modelled and not (name and any(map(job.given, _OUTLINES[1:]))):
            raise InputError(
                "There is no evidence to rank by. Give models, wells, springs, structures or any "
                "raster."
            )
        corners, crs = corners_of(job, name) if name else (np.zeros((0, 2)), None)
        frame = frame if modelled else Frame.around(corners, crs, job.context.transformContext())
        if name == "AREA" or not modelled:
            area = (
                polygons_of(job, name, frame)
                if name == "AREA"
                else MultiPoint(frame.take(corners, crs).tolist()).envelope.buffer(preset.spacing_m)
            )
        else:
            area = modelled.footprint
        if area.is_empty or not np.ptp(np.reshape(area.bounds, (2, 2)), axis=0).max() < _WIDEST_M:
            raise InputError(
                f"The area that {name} covers is empty, or too wide for one field. Draw the field "
                "as a polygon, in AREA."
            )
        return cls(job, preset, frame, area, overlays_of(job, frame), volume, caps, prospect)

    @cached_property
    def heats(self) -> list[WellHeat]:
        """Of the wells that have a temperature log."""
        depth = self.preset.reference_depth_m
        return [heat for well in self.overlays.wells if (heat := evidence.well_heat(well, depth))]

    @cached_property
    def fluids(self) -> list[Judgement]:
        return chemistry_of(self.job, self.frame)

    @property
    def usual_spacing_m(self) -> float:
        """Targets that were closer together than the soundings would all rest on the same one."""
        is_used = self.volume and (
            self.preset.rules["cap"].weight or self.preset.rules["core"].weight
        )
        return max(
            self.preset.spacing_m,
            round(self.volume.spacing_m, -2) if self.volume and is_used else 0,
        )

    def aims(self, points: Floats) -> Aims | None:
        if not self.prospect:
            return None
        base_m = np.full(len(points), np.nan)
        if self.volume and self.caps and self.preset.rules["cap"].weight:
            base_m = self.volume.under(points).ground_masl - self.caps.at(points).base_masl
        return Aims.at(points, self.prospect, base_m)

    def assess(self, points: Floats, aims: Aims | None = None) -> Assessment:
        job, rules, overlays = self.job, dict(self.preset.rules), self.overlays
        found: dict[str, Evidence | None] = {}
        if aims:
            found["model"] = aims.evidence(rules["model"])
        if self.volume and self.caps:
            found.update(evidence.from_models(self.volume, self.caps, points, rules))
        job.progress(0.4)
        if self.fluids:
            found["chemistry"] = fluids.from_geothermometers(
                self.fluids, points, rules["chemistry"]
            )
            found["upflow"] = fluids.from_steam(self.fluids, points, rules["upflow"])
        if job.given("OBSERVATIONS") or self.fluids:
            known = overlays.springs or [one.sample for one in self.fluids]
            springs = [
                s
                for s in known
                if s.kind in ("spring", "fumarole") or (s.grade and s.kind != "well")
            ]
            found["springs"] = evidence.from_springs(springs, points, rules["springs"])
        if job.given("WELLS"):
            found["wells"] = evidence.from_wells(self.heats, points, rules["wells"])
        if job.given("GRADIENTS"):
            found["gradients"] = self._gradients(points)
        if any(map(job.given, STRUCTURE_LAYERS)):
            keys, fractures = (
                ("structures", "density", "crossings"),
                [s for s in overlays.structures if s.kind in evidence.FRACTURES],
            )
            found.update(
                zip(
                    keys,
                    evidence.from_structures(
                        fractures,
                        points,
                        [rules[k] for k in keys],
                        self.preset.feeds_m,
                        self.frame.north_deg(points),
                    )
                    if fractures
                    else [None],
                )
            )
        job.progress(0.6)
        if job.given("EARTHQUAKES"):
            found["earthquakes"] = evidence.from_earthquakes(
                overlays.earthquakes, points, rules["earthquakes"]
            )
        for key in ("magnetics", "self_potential"):
            if (anomaly := job.sampler(key.upper(), self.frame)) and rules[key].weight:
                found[key] = evidence.from_anomaly(anomaly(points), points, rules[key])
        if gravity := job.sampler("GRAVITY", self.frame):
            found["gravity"] = evidence.from_gravity(gravity, points, rules["gravity"])
        for key in OTHERS:
            if raster := job.sampler(key.upper(), self.frame):
                values = raster(points)
                low, high = (
                    np.nanpercentile(values, [10, 90]) if np.isfinite(values).any() else (0, 1)
                )
                rules[key] = rule_of(job, key, Rule(low, high if high > low else low + 1))
                found[key] = Evidence.scored(values, np.isfinite(values) * 1.0, rules[key])
        return self._assessment(found, rules)

    def _gradients(self, points: Floats) -> Evidence:
        table, frame = columns_of(self.job, "GRADIENTS", ["gradient_c_km", "flow"])
        places, values = self.frame.take(table.points, frame.crs), table.numbers("gradient_c_km")
        known = np.isfinite(values + places[:, 0])
        if not known.any():
            raise InputError(
                "No point of GRADIENTS has a number in a field called gradient_c_km. "
                "Choose a layer made by Temperature gradients."
            )
        return evidence.from_points(
            places[known],
            values[known],
            np.where(table.texts("flow")[known] == "", 1, evidence.DISTURBED_HOLE),
            points,
            self.preset.rules["gradients"],
        )

    def _assessment(self, found: dict[str, Evidence | None], rules: dict[str, Rule]) -> Assessment:
        used, has_model = {}, "model" in found and bool(rules["model"].weight)
        unscored = _IN_A_MODEL if has_model else frozenset()
        for key, kind in KINDS.items():
            own = found.get(key)
            if key not in found or not rules[key].weight:
                continue
            if own is None or own.coverage.max() < 0.2:
                self.job.info(f"Nothing in the area gives a {kind.measure}, so that is not used.")
                continue
            used[key], rule = own, rules[key]
            if key in unscored:
                continue
            self.job.chosen[f"RULE_{key.upper()}"] = [
                float(f"{number:.4g}") for number in vars(rule).values()
            ]
            self.job.info(
                f"{kind.factor.capitalize()}, by {kind.measure}: 0 at {rule.poor:.4g} and 1 at "
                f"{rule.good:.4g}, with a weight of {rule.weight:g}."
            )
        if sources := list(dict.fromkeys(KINDS[key].source for key in used if key in unscored)):
            self.job.info(
                f"The temperature model stands for {listed(sources)}, which add only to the "
                "confidence."
            )
        if not used:
            raise InputError(
                f"None of the layers says anything of this area, as a {self.preset.name} field. "
                "Check their coordinate systems."
            )
        # Evidence of a factor that the preset leaves out was asked for, so the factor counts.
        factors = tuple(dict.fromkeys((*self.preset.factors, *(KINDS[key].factor for key in used))))
        return Assessment(
            replace(self.preset, factors=factors),
            used,
            {key: rules[key].weight for key in used},
            unscored if "model" in used else frozenset(),
        )


def _preset(job: Job, prospect: Prospect | None) -> Preset:
    cutoff_c = prospect.cutoff.temperature_c if prospect and prospect.cutoff else math.nan
    is_low = geological_setting(job).is_low_temperature or cutoff_c < _HOTTEST_LOW_C
    index = job.choice("PRESET")
    job.chosen["PRESET"] = index = index if index < len(PRESETS) else int(is_low)
    rules = dict(PRESETS[index].rules)
    if math.isfinite(cutoff_c):  # 170 and 270 °C, for a reservoir of 230
        poor, good = (round(share * cutoff_c, -1) for share in (0.74, 1.17))
        rules["model"] = replace(rules["model"], poor=poor, good=good)
    return replace(PRESETS[index], rules={k: rule_of(job, k, rule) for k, rule in rules.items()})
