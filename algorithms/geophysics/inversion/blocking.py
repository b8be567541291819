"""Starting models of a few layers, made from a smooth model."""

from __future__ import annotations

import numpy as np

from ..earth import LayeredEarth

__all__ = ["blocked", "insert_thin_layers", "split_each_layer"]


_SAMPLES = 48


def blocked(smooth: LayeredEarth, doi_m: float, layers: int) -> LayeredEarth:
    """The model of this many layers that is nearest to the smooth one, in ln ρ over ln depth.

    It is a piecewise-constant fit by least squares, down to `doi_m`, found by dynamic programming.
    Each layer gets the geometric mean of the resistivities that it replaces.
    """
    top = smooth.thickness_m[0]
    edges = np.geomspace(top / 2, max(doi_m, 4 * top), max(_SAMPLES, layers) + 1)
    values = np.log(smooth.resistivity_at(np.sqrt(edges[:-1] * edges[1:])))
    sums, squares = (np.concatenate([[0.0], np.cumsum(v)]) for v in (values, values**2))
    length = np.arange(edges.size) - np.arange(edges.size)[:, None]
    mean = (sums - sums[:, None]) / np.maximum(length, 1)
    scatter = np.where(length > 0, squares - squares[:, None] - length * mean**2, np.inf)
    # Dynamic programming: `least[j]` is the best scatter of the first j samples.
    least, last_cuts = scatter[0], []
    for _ in range(layers - 1):
        total = least[:, None] + scatter
        last_cuts.append(total.argmin(axis=0))
        least = total.min(axis=0)
    cuts = [values.size]
    for last_cut in reversed(last_cuts):
        cuts.insert(0, int(last_cut[cuts[0]]))
    return LayeredEarth(np.exp(mean[[0, *cuts[:-1]], cuts]), np.diff(edges[cuts[:-1]], prepend=0.0))


def split_each_layer(earth: LayeredEarth, smooth: LayeredEarth, doi_m: float) -> list[LayeredEarth]:
    """Models of one layer more, whose two halves differ as the smooth model does there."""
    top = np.maximum(earth.top_m, min(smooth.thickness_m[0], *earth.thickness_m, doi_m) / 2)
    bottom = np.append(top[1:], max(doi_m, 3 * top[-1]))
    earths = []
    for layer, (upper, lower) in enumerate(zip(top, bottom)):
        above, cut, below = np.geomspace(upper, lower, 5)[1:4]
        rises = smooth.resistivity_at(below) >= smooth.resistivity_at(above)
        resistivity = np.insert(earth.resistivity_ohmm, layer, earth.resistivity_ohmm[layer])
        resistivity[layer : layer + 2] *= (0.7, 1.4) if rises else (1.4, 0.7)
        boundaries = np.insert(earth.top_m[1:], layer, cut)
        earths.append(LayeredEarth(resistivity, np.diff(boundaries, prepend=0.0)))
    return earths


def insert_thin_layers(earth: LayeredEarth, doi_m: float) -> list[LayeredEarth]:
    """Models of one layer more: a thin conductor or resistor on top of each layer in turn."""
    earths = []
    for layer, top in enumerate(earth.top_m):
        around = earth.resistivity_ohmm[max(layer - 1, 0) : layer + 1]
        thickness = 0.1 * (top or earth.thickness_m.min(initial=doi_m))
        earths += [
            LayeredEarth(
                np.insert(earth.resistivity_ohmm, layer, resistivity),
                np.insert(earth.thickness_m, layer, thickness),
            )
            for resistivity in (around.min() / 3, around.max() * 3)
        ]
    return earths
