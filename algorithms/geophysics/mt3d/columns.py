"""The layered response of single columns: exact, and as the finite differences have it."""

from __future__ import annotations

import numpy as np

from ..arrays import Complexes, Floats, Indices
from ..forward.recursion import LayerStack
from .mesh import dual_widths

__all__ = ["column_fields", "exact_impedance"]


def column_fields(
    conductivity: Floats, thickness_m: Floats, induction: complex, source: Indices | int = 0
) -> Complexes:
    """E on the nodes of columns (n, nodes), under a sheet of unit current at each `source` node.

        −E″ + iωμ0 σ E = iωμ0 δ(z − z0)

    `conductivity` is that on the nodes, and E is 0 below the last. At the ground, E is then the
    impedance in Ω. It is Thomas's algorithm.
    """
    link = 1 / thickness_m
    pivot = np.ascontiguousarray(induction * conductivity.T * dual_widths(thickness_m)[:-1, None])
    pivot += (link + np.append(0, link[:-1]))[:, None]
    field = np.zeros_like(pivot)
    field[source, np.arange(len(conductivity))] = induction
    for node in range(1, link.size):
        ratio = link[node - 1] / pivot[node - 1]
        pivot[node] -= link[node - 1] * ratio
        field[node] += ratio * field[node - 1]
    field[-1] /= pivot[-1]
    for node in range(link.size - 2, -1, -1):
        field[node] = (field[node] + link[node] * field[node + 1]) / pivot[node]
    return field.T


def exact_impedance(
    conductivity: Floats, thickness_m: Floats, induction: complex
) -> tuple[Complexes, Complexes]:
    """Of columns (n, layers), in Ω, by Wait's recursion; and ∂ ln Z / ∂σ of each layer."""
    wavenumber = np.sqrt(conductivity.T) * np.sqrt(induction)
    stack = LayerStack(wavenumber, wavenumber[:-1] * thickness_m.T[:-1])
    by_wavenumber, by_thickness = stack.derivatives()
    by_wavenumber[:-1] += by_thickness
    return induction / stack.surface, -(by_wavenumber / stack.surface).T / (2 * conductivity)
