"""The one place for colours. Figures and layer styles both read it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from matplotlib import cm
from matplotlib.colors import BoundaryNorm, ListedColormap, to_hex, to_rgba_array

from ..geophysics.arrays import Floats
from ..geophysics.mapping.round_numbers import round_down, round_up
from ..geophysics.volumes.quantities import RESISTIVITY, TEMPERATURE, Quantity

INK = "#202020"
FAINT = "#8a8a8a"
QUIET = "#555555"
CAP = "#08306b"
WARNING = "#b2182b"
METHOD_COLOURS = {"TEM": "#0072b2", "MT": "#d55e00", "VES": "#009e73"}
GUIDE = "#0072b2"  # of the lines by which a diagram is read
RESPONSE_3D = "#7b3294"
STRUCTURE_COLOURS = {
    "fault": INK,
    "fissure": INK,
    "dyke": "#7b3294",
    "fissure swarm": "#1b7837",
    "caldera rim": "#543005",
}
GRADE_COLOURS = {
    "cold": "#9ecae1",
    "warm": "#7fdbca",
    "hot": "#e7298a",
    "boiling": "#67001f",
    "": "#ffffff",
}
ZONE_COLOURS = {
    "unaltered": "#c6dbef",
    "smectite-zeolite": "#fdae61",
    "mixed layer": "#abdda4",
    "chlorite-epidote": "#1a7a3c",
    "undetermined": "#d9d9d9",
}
# For a well's other intervals, in turn.
INTERVAL_COLOURS = ("#8da0cb", "#e78ac3", "#e5c494", "#66c2a5", "#b3b3b3")
POSITIVE, NEGATIVE, COMPUTED = "#d6604d", "#4393c3", "#d55e00"
TRACE_COLOURS = ("#7b3294", "#0072b2", "#d55e00", "#009e73", "#cc79a7", INK)
CHANNEL_COLOURS = {"hx": "#009e73", "hy": "#7b3294", "hz": QUIET, "ex": "#d55e00", "ey": "#0072b2"}
CIRCUIT_COLOURS = {"AC": "#0072b2", "BC": "#e69f00", "AB": INK}
CROSSOVER_COLOURS = {"conductive": "#d73027", "resistive": "#4575b4"}
TARGET = "#ffd92f"
HOT_FLOW, COLD_FLOW, ISOTHERM = "#c5007c", "#0057d9", "#3f007d"
CASE_COLOURS = {"P90": "#49006a", "P50": "#7a0177", "P10": "#ae017e"}
FIT_COLOURS = {"Good": "#1a9850", "Fair": "#fee08b", "Poor": "#d73027"}

_SERIES = (
    (1, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 4, 5, 6, 7, 8.5),
    (1, 1.5, 2, 3, 5, 7),
    (1, 2, 5),
    (1,),
)
_MOST_CLASSES = 20


@dataclass(frozen=True)
class ColourScale:
    """Classes between `edges`, and an open class at each end: one more colour than edges."""

    edges: tuple[float, ...]
    colours: tuple[str, ...]
    quantity: str
    unit: str

    @property
    def colormap(self) -> ListedColormap:
        inner = ListedColormap(self.colours[1:-1])
        return inner.with_extremes(under=self.colours[0], over=self.colours[-1], bad=(0, 0, 0, 0))

    @property
    def norm(self) -> BoundaryNorm:
        return BoundaryNorm(self.edges, len(self.edges) - 1)

    def pixels(self, values: Floats, opacity: Floats) -> Floats:
        """Red, green, blue and alpha as bytes, for the screen. NaN is clear."""
        table = (255 * to_rgba_array(self.colours)).astype("uint8")
        pixels = table.take(np.searchsorted(self.edges, np.nan_to_num(values), "right"), axis=0)
        pixels[..., 3] = 255 * opacity * np.isfinite(values)
        return pixels

    @property
    def labels(self) -> list[str]:
        joint = " to " if self.edges[0] < 0 else " – "
        inner = [f"{low:g}{joint}{high:g}" for low, high in zip(self.edges, self.edges[1:])]
        labels = [f"< {self.edges[0]:g}", *inner, f"> {self.edges[-1]:g}"]
        return [
            f"{label}{' ' if self.unit not in ('', '°') else ''}{self.unit}" for label in labels
        ]

    @property
    def title(self) -> str:
        return f"{self.quantity} ({self.unit})" if self.unit else self.quantity


def resistivity_scale(lowest_ohmm: float, highest_ohmm: float) -> ColourScale:
    """Logarithmic classes from red conductors to blue resistors, safe for colour-blind readers."""
    decades = range(math.floor(math.log10(lowest_ohmm)), math.ceil(math.log10(highest_ohmm)) + 1)
    for series in _SERIES:
        steps = (float(f"{step * 10.0**decade:.3g}") for decade in decades for step in series)
        edges = (
            lowest_ohmm,
            *(s for s in steps if 1.05 * lowest_ohmm < s < highest_ohmm / 1.05),
            highest_ohmm,
        )
        if len(edges) <= _MOST_CLASSES + 1:
            break
    return ColourScale(edges, _sampled(cm.RdYlBu, len(edges) + 1), "Resistivity", "Ωm")


def linear_scale(
    values: Floats, quantity: str, unit: str, colormap: str = "viridis"
) -> ColourScale:
    """About ten round classes over the range of some values."""
    low, high = np.nanpercentile(values, [0.5, 99.5]) if np.isfinite(values).any() else (0.0, 1.0)
    step = round_up(max(high - low, 0.01 * abs(high), 1e-6) / 12)
    edges = (
        np.arange(
            math.floor(low / step), max(math.ceil(high / step), math.floor(low / step) + 2) + 1
        )
        * step
    )
    return ColourScale(
        tuple(float(f"{edge:.10g}") for edge in edges),
        _sampled(getattr(cm, colormap), edges.size + 1),
        quantity,
        unit,
    )


def volume_scale(quantity: Quantity, lowest: float, highest: float) -> ColourScale:
    """Hot and slow ground is red, as conductive ground is."""
    if quantity == RESISTIVITY:
        return resistivity_scale(lowest, highest)
    colormap = "RdYlBu_r" if quantity == TEMPERATURE else "Spectral"
    return linear_scale(np.repeat([lowest, highest], 200), quantity.name, quantity.unit, colormap)


def surface_scale(values: Floats, quantity: str, unit: str, is_depth: bool) -> ColourScale:
    """Of a buried surface: darker where it stands higher, but never too dark for symbols."""
    scale = linear_scale(values, quantity, unit)
    tints = _sampled(cm.YlOrBr, len(scale.colours), 0.72)
    return replace(scale, colours=tints[::-1] if is_depth else tints)


def conductance_scale(conductance_s: Floats) -> ColourScale:
    """Logarithmic, since one thick conductor dwarfs all else."""
    low, high = np.nanpercentile(conductance_s, [1, 99])
    edges = resistivity_scale(round_down(low), round_up(max(high, 2 * low))).edges
    edges = edges[:: 1 + (len(edges) > 13)]
    return ColourScale(edges, _sampled(cm.YlGnBu, len(edges) + 1, 0.75), "Conductance", "S")


def density_scale(density_km2: Floats) -> ColourScale:
    """In steps of 1, 2 and 5 down from the greatest, since clusters dwarf all else."""
    edges = [round_down(max(float(density_km2.max()), 1e-9))]
    while len(edges) < 8:
        edges.insert(0, round_down(0.9 * edges[0]))
    return ColourScale(tuple(edges), ("#ffffff", *_sampled(cm.YlOrRd, 8)), "Density", "a km²")


def misfit_scale(usual_percent: float) -> ColourScale:
    """Pale for what is no worse than usual."""
    step = round_up(max(usual_percent, 0.1))
    edges = tuple(float(f"{step * times:.3g}") for times in (-3, -2, -1, 1, 2, 3))
    return ColourScale(edges, _sampled(cm.PuOr_r, 7), "Misfit", "%")


def change_scale() -> ColourScale:
    """Of a velocity from that of its level. Slow is red."""
    edges = (-8.0, -6.0, -4.0, -2.0, -1.0, 1.0, 2.0, 4.0, 6.0, 8.0)
    return ColourScale(edges, _sampled(cm.RdBu, len(edges) + 1), "Change", "%")


def ground_scale(heights_masl: Floats) -> ColourScale:
    """Pale, so that symbols stand out on it."""
    scale = linear_scale(heights_masl, "Ground", "m a.s.l.")
    tints = (to_hex(cm.BrBG(share)) for share in np.linspace(0.5, 0.28, len(scale.colours)))
    return replace(scale, colours=tuple(tints))


def anomaly_scale(values: Floats, quantity: str, unit: str, step: float = 0.0) -> ColourScale:
    """Blue lows and red highs in equal steps, palest at the usual value.

    The steps are some sixteen round ones, or whole multiples of `step`.
    """
    known = values[np.isfinite(values)]
    low, usual, high = np.percentile(known, [1, 50, 99]) if known.size else (0.0, 0.5, 1.0)
    width = max(high - low, 1e-6 * abs(high), 1e-12) / _MOST_CLASSES
    width = step * math.ceil(width / step) if step else round_up(width, (1, 2, 2.5, 5))
    first = math.floor(low / width)
    edges = width * np.arange(first, max(math.ceil(high / width), first + 2) + 1)
    middles = np.r_[edges - width / 2, edges[-1] + width / 2] - usual
    # The shorter side need not reach the end of the colours, or it would look as strong.
    longest = np.abs(middles).max()
    reach = np.sqrt(longest * np.abs(np.where(middles < 0, middles[0], middles[-1])))
    colours = tuple(to_hex(cm.Spectral_r(share)) for share in 0.5 + 0.5 * middles / reach)
    return ColourScale(tuple(float(f"{edge:.10g}") for edge in edges), colours, quantity, unit)


def _sampled(colormap: ListedColormap, count: int, end: float = 1.0) -> tuple[str, ...]:
    return tuple(to_hex(colormap(share)) for share in np.linspace(0, end, count))


SKEW_SCALE = ColourScale((-9, -6, -3, 3, 6, 9), _sampled(cm.PuOr, 7), "Skew", "°")
RMS_SCALE = ColourScale((1, 1.5, 2, 3, 5), _sampled(cm.YlOrRd, 6), "Misfit (RMS)", "")
RANGE_SCALE = ColourScale(
    (20, 40, 60, 80, 100, 125, 150, 200), _sampled(cm.Purples, 9, 0.8), "Width of the range", "°C"
)
TEMPERATURE_SCALE = ColourScale(
    tuple(range(25, 326, 25)), _sampled(cm.YlOrRd, 14, 0.8), "Temperature", "°C"
)
RESERVOIR_SCALE = ColourScale((100, 150, 200, 250), _sampled(cm.YlOrRd, 5), "Reservoir", "°C")
_TENTHS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
# Palest at the neutral 0.5. Poor ground is grey, so that the eye goes to the good.
FAVOURABILITY_SCALE = ColourScale(
    (0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85),
    (*_sampled(cm.Greys, 14)[5:1:-1], "#fbf8e8", *_sampled(cm.YlGn, 7)[2:6]),
    "Favourability",
    "",
)
CONFIDENCE_SCALE = ColourScale(_TENTHS, _sampled(cm.Purples, 13)[:10], "Confidence", "")
