"""The dykes of a whole survey: found on each line, linked, and fitted again across their strike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Floats
from ..geology.structures import dominant_strike
from ..mapping.tracks import SurveyLine
from ..progress import Progress, part_of, unwatched
from .fitting import Fit, Fixed, fit_sources
from .picks import (
    FEWEST_READINGS,
    FITTED_SAMPLES,
    SEARCHED_SAMPLES,
    LineFit,
    Pick,
    curve_of,
    resolved,
)
from .search import SearchRules, find_sources
from .shapes import CONTACT, Source
from .traces import link_picks, local_strikes, skew_deg

__all__ = ["DykeRules", "DykeSurvey", "locate_dykes"]


_MOST_SKEW_DEG = 70.0


@dataclass(frozen=True)
class DykeRules:
    """A `grid_strike_deg` of NaN is taken from the traces. A fixed depth is below the ground."""

    search: SearchRules = field(default_factory=SearchRules)
    fixed: Fixed = field(default_factory=Fixed)
    sensor_height_m: float = 0.0
    grid_strike_deg: float = math.nan


@dataclass(frozen=True, eq=False)
class DykeSurvey:
    """`strikes` has a grid azimuth for each pick, or NaN if its line is taken to cross squarely.

    `traces` are lists of indices of picks. `left_out` says why a line has no fit.
    """

    fits: list[LineFit]
    picks: list[Pick]
    strikes: Floats
    traces: list[list[int]]
    left_out: list[str]

    def trace_name(self, number: int) -> str:
        """Traces count from 1, and in their names dykes and contacts count apart."""
        contacts = [self.picks[trace[0]].source.kind == CONTACT for trace in self.traces[:number]]
        return f"{'Contact' if contacts[-1] else 'Dyke'} {contacts.count(contacts[-1])}"


def locate_dykes(
    lines: Sequence[SurveyLine], values_nt: Floats, rules: DykeRules, progress: Progress = unwatched
) -> DykeSurvey:
    """Fits the 2D dyke formula to each line, links the picks, and corrects for the strike.

    A line at an angle α to the strike's normal stretches widths and depths by 1/cos α, so the last
    fit is in distances across the strike. A line with α over 70° is left out.
    """
    fits: list[LineFit] = []
    left_out = []
    for number, line in enumerate(lines):
        curve = curve_of(line, values_nt, rules.sensor_height_m, SEARCHED_SAMPLES)
        if curve is None:
            left_out.append(f"Line {line.name} has fewer than {FEWEST_READINGS} readings.")
            continue
        step = part_of(progress, 0.9 * number / len(lines), 0.9 * (number + 1) / len(lines))
        found = find_sources(curve, rules.search, step, _carried(fits[-1], line) if fits else ())
        fits.append(LineFit(line, curve, found, resolved(curve, found, rules.search)))
    picks = [Pick(fit, index) for fit in fits for index in fit.picked]
    traces = link_picks(picks, [fit.line for fit in fits], rules.grid_strike_deg)
    strikes, usual = np.full(len(picks), rules.grid_strike_deg), rules.grid_strike_deg
    if math.isnan(usual):
        strikes = local_strikes(picks, traces)
        usual = dominant_strike(np.nan_to_num(strikes), np.isfinite(strikes) * 1.0)
    refitted = {}
    for number, fit in enumerate(fits):
        progress(0.9 + 0.1 * number / len(fits))
        if abs(skew_deg(fit.line, usual)) > _MOST_SKEW_DEG:
            left_out.append(f"Line {fit.line.name} runs along the strike.")
            continue
        own = {p.index: strike for p, strike in zip(picks, strikes) if p.on is fit}
        whole = replace(
            fit,
            curve=curve_of(fit.line, values_nt, rules.sensor_height_m, FITTED_SAMPLES) or fit.curve,
        )
        refitted[fit] = replace(whole, fit=_across_strike(whole, own, rules))
    kept = {old: new for new, old in enumerate(i for i, p in enumerate(picks) if p.on in refitted)}
    return DykeSurvey(
        list(refitted.values()),
        [
            Pick(
                refitted[picks[index].on],
                picks[index].index,
                bool(traces) and math.isnan(strikes[index]),
            )
            for index in kept
        ],
        strikes[list(kept)],
        [[kept[index] for index in trace] for trace in traces if set(trace) <= set(kept)],
        left_out,
    )


def _carried(fit: LineFit, line: SurveyLine) -> list[Source]:
    """Another line's sources, moved straight across to this one."""
    moved = float((fit.line.start - line.start) @ line.direction)
    return [replace(source, position_m=source.position_m + moved) for source in fit.fit.sources]


def _across_strike(first: LineFit, strikes: dict[int, float], rules: DykeRules) -> Fit:
    """A line that crosses obliquely stretches the anomaly, and so every length in it."""
    sources, fixed = list(first.fit.sources), [Fixed()] * len(first.fit.sources)
    for index, strike in strikes.items():
        skew = float(
            np.clip(np.nan_to_num(skew_deg(first.line, strike)), -_MOST_SKEW_DEG, _MOST_SKEW_DEG)
        )
        source, shrink = sources[index], math.cos(math.radians(skew))
        sources[index] = replace(
            source, skew_deg=skew, width_m=source.width_m * shrink, depth_m=source.depth_m * shrink
        )
        depth = np.maximum(rules.fixed.depth_m + rules.sensor_height_m, 0.01)
        fixed[index] = replace(rules.fixed, depth_m=float(depth), position_m=math.nan)
    if strikes and math.isfinite(position := rules.fixed.position_m):
        nearest = min(strikes, key=lambda index: abs(sources[index].position_m - position))
        fixed[nearest] = replace(fixed[nearest], position_m=position)
    return fit_sources(first.curve, sources, first.fit.is_sloping, fixed, rules.fixed.level_nt)
