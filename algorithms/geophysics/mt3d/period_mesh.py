"""The part of a model's mesh that one period needs, with no thinner layers than it can tell."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..earth import MU0
from .mesh import Mesh

__all__ = ["Fineness", "PeriodMesh", "skin_depth_m"]


def skin_depth_m(resistivity_ohmm: Floats | float, period_s: Floats | float) -> Floats:
    """The depth at which a plane wave has fallen to 1/e.

    δ = sqrt(ρ T / (π μ0)), about 503 sqrt(ρ T). It holds for uniform ground, so over layers give it
    the apparent resistivity. Teklesenbet (2007).
    """
    return np.sqrt(resistivity_ohmm * period_s / (np.pi * MU0))


@dataclass(frozen=True)
class Fineness:
    """The mesh is cut off `skin_depths` below and beside the sites.

    Layers are joined while they stay thinner than `of_skin_depth` and than `of_cell` of a cell's
    width; or than `of_depth` of their depth below the lowest site.
    """

    skin_depths: float = 4.0
    of_skin_depth: float = 0.0
    of_cell: float = 0.0
    of_depth: float = 0.0


@dataclass(frozen=True, eq=False)
class PeriodMesh:
    """`rows` and `columns` of the model's mesh; `joining` takes its layers to these."""

    mesh: Mesh
    rows: slice
    columns: slice
    joining: Floats
    model_shape: tuple[int, int, int]

    @classmethod
    def around(
        cls, model: Mesh, sites: Floats, skin_m: tuple[float, float], fineness: Fineness
    ) -> PeriodMesh:
        """`sites` are easting, northing and elevation; `skin_m` the least and greatest there."""
        reach = fineness.skin_depths * skin_m[1]
        # The field of a hill or a basin reaches through the air, however short the period.
        beside = max(reach, 0.25 * float(np.ptp(sites[:, :2], axis=0).max()))
        rows, columns = (
            _span(edges, along.min() - beside, along.max() + beside, along)
            for edges, along in ((model.north_m, sites[:, 1]), (model.east_m, sites[:, 0]))
        )
        cell = min(model.widths_m[0].min(), model.widths_m[1].min())
        thinnest = min(fineness.of_skin_depth * skin_m[0], fineness.of_cell * cell)
        levels, lowest, kept = model.elevation_m, sites[:, 2].min(), [0]
        while kept[-1] < levels.size - 1:
            top = levels[kept[-1]]
            if top < lowest - reach and np.sum(levels[kept] < lowest) >= 4:
                break
            most = max(thinnest, fineness.of_depth * (lowest - top))
            kept.append(max(int(np.sum(levels >= top - most)) - 1, kept[-1] + 1))
        layer = np.searchsorted(kept, np.arange(levels.size - 1), "right") - 1
        joining = (layer[:, None] == np.arange(len(kept) - 1)) * model.widths_m[2][:, None]
        mesh = Mesh(
            model.north_m[rows.start : rows.stop + 1],
            model.east_m[columns.start : columns.stop + 1],
            levels[kept],
        )
        return cls(
            mesh, rows, columns, (joining / joining.sum(axis=0)).astype("float32"), model.shape
        )

    @cached_property
    def _used(self) -> slice:
        return slice(int(self.joining.any(axis=1).sum()))

    def cells(self, values: Floats) -> Floats:
        """The mean of the model's cells in each of its own, which keeps their conductance."""
        return values[self.rows, self.columns, self._used] @ self.joining[self._used]

    def spread(self, values: Floats) -> Floats:
        """The transpose of `cells`."""
        whole = np.zeros(self.model_shape, "float32")
        whole[self.rows, self.columns] = values @ self.joining.T
        return whole


def _span(edges: Floats, low: float, high: float, sites: Floats) -> slice:
    """The cells from `low` to `high`, and three beyond the sites at the least."""
    inner = np.searchsorted(edges, [sites.min(), sites.max()])
    first, stop = np.searchsorted(edges, [low, high])
    return slice(
        int(max(min(first - 1, inner[0] - 4), 0)), int(min(max(stop, inner[1] + 3), edges.size - 1))
    )
