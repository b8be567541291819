"""A radial spectrum, and the magnetic layer that fits it."""

from __future__ import annotations

import math

import numpy as np

from ..geophysics.potential.curie import WIDTHS_A_DEPTH, MagneticLayer
from .colours import COMPUTED, FAINT, INK, WARNING
from .page import Page


def spectrum_plot(layer: MagneticLayer, title: str, height_m: float, note: str) -> Page:
    """The whole spectrum, and beside it the long waves, which alone show the bottom."""
    spectrum, used = layer.spectrum, layer.fitted.size
    k, amplitude = 1000 * spectrum.wavenumber, spectrum.log_amplitude
    page = Page(8.2, 4.6)
    page.heading(0.75, title, note)
    top, centroid, bottom, least, most = (
        (depth - height_m) / 1000
        for depth in (layer.top_m, layer.centroid_m, layer.bottom_m, *layer.bottom_range_m)
    )
    likely = f"{least:.3g} km or more" if math.isinf(most) else f"{least:.3g} to {most:.3g} km"
    lower = (
        f"centroid {centroid:.3g} km, bottom {bottom:.3g} km"
        if math.isfinite(bottom)
        else "no bottom seen"
    )
    page.text(0.75, 0.48, f"Below the ground: top {top:.3g} km, {lower} (95%: {likely})")
    if layer.window_is_too_small:
        page.text(
            0.75,
            0.66,
            f"The window of {spectrum.width_m / 1000:.3g} km is too small: it should be "
            f"{WIDTHS_A_DEPTH:g} times the bottom's depth. The bottom may lie far deeper.",
            color=WARNING,
        )
    whole, long = page.axes(0.75, 0.95, 3.3, 2.7), page.axes(4.7, 0.95, 3.2, 2.7)
    whole.plot(k[used:], amplitude[used:], ".", color=FAINT, markersize=2.5, label="Not used")
    for axes, rings, less in ((whole, used, 0 * k), (long, min(used, 14), np.log(k))):
        axes.errorbar(
            k[:rings],
            (amplitude - less)[:rings],
            spectrum.error[:rings],
            fmt="o",
            color=INK,
            markersize=2.5,
            linewidth=0.5,
            label="Mean of a ring",
        )
        axes.plot(
            k[:rings], (layer.fitted - less[:used])[:rings], color=COMPUTED, label="Magnetic layer"
        )
        axes.set_xlim(left=0)
        axes.set_xlabel("Wavenumber k (rad/km)")
        axes.grid(color=INK, alpha=0.1, linewidth=0.4)
    whole.set_ylabel("ln amplitude")
    long.set_ylabel("ln (amplitude / k)")
    page.legend([whole], 0.75, 4.1, columns=3)
    page.footnote(
        0.75,
        "The slope at the left gives the top; the slope at the start of the right panel gives the "
        "centroid.",
    )
    return page
