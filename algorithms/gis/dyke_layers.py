"""Located dykes as features: a point for each pick, and a line for each trace."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..geophysics.dykes.picks import Pick
from ..geophysics.dykes.shapes import CONTACT, THICK, THIN
from ..geophysics.dykes.survey import DykeSurvey
from ..geophysics.geology.structures import Structure
from ..geophysics.magnetics.directions import NT_PER_AM, Direction
from ..geophysics.mapping.glyphs import heading
from .overlay_layers import STRUCTURES, structure_feature
from .vectors import Feature, Schema, point

_NUMBERS = (
    "distance_m", "width_m", "depth_m", "amplitude_nt", "amplitude_nt_m", "theta_deg",
    "distance_error_m", "width_error_m", "depth_error_m", "amplitude_error", "theta_error_deg",
    "azimuth_deg", "strike_deg", "dip_deg", "dip_azimuth_deg", "magnetisation_am", "m_sin_dip_am",
    "im_less_dip_deg", "regional_nt", "rms_nt", "peters_m", "sokolov_m", "top_length_m",
    "graphical_depth_m",
)  # fmt: skip
PICKS = Schema(
    "Point",
    {
        **dict.fromkeys(("line", "kind", "trace", "status", "polarity"), str),
        **dict.fromkeys(_NUMBERS, float),
    },
)
TRACES = Schema(
    "LineString", {**STRUCTURES.fields, "picks": int, "depth_m": float, "width_m": float}
)


@dataclass(frozen=True)
class Magnetism:
    """What turns a fit into dips and magnetisations. Either direction may be unknown."""

    field: Direction | None
    magnetisation: Direction | None
    north_deg: float

    def azimuth_deg(self, pick: Pick) -> float:
        return (pick.normal_deg - self.north_deg) % 360

    def dip_and_strength(self, pick: Pick) -> tuple[float, float]:
        if self.field is None or self.magnetisation is None:
            return math.nan, math.nan
        return pick.source.dip_and_magnetisation(
            self.magnetisation, self.field, self.azimuth_deg(pick)
        )


def pick_features(survey: DykeSurvey, magnetism: Magnetism) -> list[Feature]:
    traces = {
        i: survey.trace_name(n) for n, t in reversed(list(enumerate(survey.traces, 1))) for i in t
    }
    features = []
    for index, pick in enumerate(survey.picks):
        source, at = pick.source, np.array([pick.source.position_m])
        lengths, graphical_depth = pick.characteristics()
        values = {
            "line": pick.on.line.name,
            "kind": source.kind,
            "trace": traces.get(index),
            "status": "; ".join(pick.doubts) or "good",
            "distance_m": source.position_m,
            "width_m": source.width_m if source.kind == THICK else None,
            "depth_m": pick.depth_m,
            "amplitude_nt_m" if source.kind == THIN else "amplitude_nt": source.amplitude,
            "theta_deg": source.theta_deg,
            **dict(zip(_NUMBERS[6:11], (error or None for error in pick.errors))),
            "azimuth_deg": magnetism.azimuth_deg(pick),
            "strike_deg": (survey.strikes[index] - magnetism.north_deg) % 180,
            "regional_nt": pick.on.background_nt(at, 0 * at)[0],
            "rms_nt": pick.on.fit.rms_nt,
            **vars(lengths),
            "graphical_depth_m": graphical_depth,
            **_magnetic_values(pick, magnetism),
        }
        features.append(Feature(point(*pick.place), values))
    return features


def _magnetic_values(pick: Pick, magnetism: Magnetism) -> dict[str, object]:
    source, azimuth = pick.source, magnetism.azimuth_deg(pick)
    field = magnetism.field.in_profile(azimuth) if magnetism.field else 0j
    if abs(field) < 0.02:
        return {}
    dip, strength = magnetism.dip_and_strength(pick)
    values: dict[str, object] = {
        "dip_deg": min(dip, 180 - dip),
        "dip_azimuth_deg": (azimuth + 180 * (dip > 90)) % 360 + 0 * dip,
        "im_less_dip_deg": source.theta_deg - math.degrees(np.angle(field)),
    }
    if source.kind != CONTACT:  # against an upright dyke that is magnetised along the field
        values["polarity"] = (
            "normal" if (source.strength / (-1j * field**2)).real > 0 else "reversed"
        )
    if source.kind != THIN:
        values.update(
            magnetisation_am=strength, m_sin_dip_am=source.amplitude / NT_PER_AM / abs(field)
        )
    return values


def trace_features(survey: DykeSurvey, magnetism: Magnetism) -> list[Feature]:
    """A contact is drawn as a fault, which it usually is."""
    features = []
    for number, trace in enumerate(survey.traces, start=1):
        picks = [survey.picks[index] for index in trace]
        dip = float(np.median([magnetism.dip_and_strength(pick)[0] for pick in picks]))
        east, north = np.sum([heading(magnetism.azimuth_deg(pick)) for pick in picks], axis=0)
        structure = Structure(
            survey.trace_name(number),
            "fault" if picks[0].source.kind == CONTACT else "dyke",
            np.array([pick.place for pick in picks]),
            min(dip, 180 - dip),
            (math.degrees(math.atan2(east, north)) + 180 * (dip > 90)) % 360 + 0 * dip,
        )
        drawn, widths = (
            structure_feature(structure, magnetism.north_deg),
            [p.source.width_m for p in picks if p.source.kind == THICK],
        )
        usual = {
            "depth_m": np.median([p.depth_m for p in picks]),
            "width_m": np.median(widths) if widths else None,
        }
        features.append(Feature(drawn.geometry, {**drawn.values, **usual, "picks": len(picks)}))
    return features
