"""Smooth models of neighbouring sites, tied to each other at equal elevations.

All sites are solved as one sparse least-squares problem. Each keeps the data weights and the
factors of its own inversion, and part of its vertical smoothing: the ties do the rest.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..earth import LayeredEarth
from ..progress import Progress
from .appraisal import middle_depths
from .model import SiteModel
from .occam import LOG_BOUNDS
from .settings import Settings
from .smooth_layers import SmoothSolution

__all__ = ["tie_laterally"]


_NEIGHBOURS = 6
_FURTHEST = 3.0  # times the usual spacing of sites
_VERTICAL_SHARE = 0.3
_MOST_ITERATIONS = 12


def tie_laterally(
    sites: Sequence[SiteModel],
    solutions: Sequence[SmoothSolution],
    settings: Settings,
    progress: Progress,
) -> Iterator[SmoothSolution]:
    """Laterally constrained inversion (LCI): the sites' solutions when solved together.

        minimise  Σ_sites (|W r|² + 0.3 mᵀ P m) + Σ_ties (Δ ln ρ)² / (12 c² d / d0)

    m is a site's ln ρ and P its own vertical penalty. Each layer is tied to the same elevation at
    up to six neighbours. c is `lateral_change`, d the distance to the neighbour, and d0 the usual
    spacing; d / d0 counts as 0.05 at least. `sites` give the places.

    Every response is still 1D, so it suits ground that changes slowly from site to site. The idea
    is that of Auken and Christiansen (2004), who tie few layers along a line.
    """
    earths = [solution.trial.earth for solution in solutions]
    ends = np.cumsum([earth.resistivity_ohmm.size for earth in earths])
    ties = _ties(sites, earths, settings.lateral_change)
    vertical = [_VERTICAL_SHARE * solution.penalty for solution in solutions]
    penalty = (sparse.block_diag(vertical) + ties.T @ ties).tocsr()

    def solutions_of(model: Floats) -> Iterator[SmoothSolution]:
        for alone, own, values in zip(solutions, vertical, np.split(model, ends[:-1])):
            earth = LayeredEarth(np.exp(values), alone.trial.earth.thickness_m)
            trial = alone.trial.problem.trial(earth, alone.trial.log_factors)
            yield SmoothSolution(trial, alone.weights, own)

    def linearise(model: Floats) -> tuple[float, Floats, list[Floats]]:
        """The objective, half its descent direction, and each site's curvature."""
        cost, descents, curvatures = float(model @ penalty @ model), [], []
        for solution in solutions_of(model):
            residual = solution.weights * solution.trial.residual
            jacobian = (
                solution.weights[:, None] * solution.trial.jacobian[:, : len(solution.penalty)]
            )
            cost += float(residual @ residual)
            descents.append(jacobian.T @ residual)
            curvatures.append(jacobian.T @ jacobian)
        return cost, np.concatenate(descents) - penalty @ model, curvatures

    model = np.log(np.concatenate([earth.resistivity_ohmm for earth in earths]))
    cost, descent, curvatures = linearise(model)
    for iteration in range(_MOST_ITERATIONS):
        progress(iteration / _MOST_ITERATIONS)
        step = _solve(curvatures, penalty, descent, ends)
        for length in (1.0, 0.4, 0.1):
            moved = np.clip(model + length * np.clip(step, -2, 2), *LOG_BOUNDS)
            after, descent, curvatures = linearise(moved)
            if after < cost:
                break
        else:
            break
        model, gain, cost = moved, cost - after, after
        if gain < 0.005 * cost:
            break
    return solutions_of(model)


def _solve(
    curvatures: list[Floats], penalty: sparse.spmatrix, descent: Floats, ends: Floats
) -> Floats:
    """Conjugate gradients, with each site's own block as preconditioner; linear in the sites."""
    matrix = (sparse.block_diag(curvatures) + penalty).tocsr()
    blocks = [
        np.linalg.inv(matrix[end - len(block) : end, end - len(block) : end].toarray())
        for block, end in zip(curvatures, ends)
    ]
    return cg(matrix, descent, M=sparse.block_diag(blocks).tocsr(), maxiter=300, atol=0.0)[0]


def _ties(
    sites: Sequence[SiteModel], earths: Sequence[LayeredEarth], change: float
) -> sparse.spmatrix:
    """A row for each layer and neighbour: the weighted difference of ln ρ at that elevation."""
    starts = np.cumsum([0, *(earth.resistivity_ohmm.size for earth in earths)])
    place = np.array([(site.easting_m, site.northing_m) for site in sites])
    depths = [middle_depths(earth) for earth in earths]
    blocks = [sparse.csr_matrix((1, starts[-1]))]
    if len(sites) < 2:
        return blocks[0]
    distances, nearest = cKDTree(place).query(place, min(_NEIGHBOURS + 1, len(sites)))
    spacing = max(float(np.median(distances[:, 1])), 1.0)
    for own, site in enumerate(sites):
        for distance, other in zip(distances[own], nearest[own]):
            if other == own or distance > _FURTHEST * spacing:
                continue
            # Without both elevations, equal depths are tied.
            there = depths[own] + np.nan_to_num(sites[other].elevation_masl - site.elevation_masl)
            layers = np.flatnonzero((there >= depths[other][0]) & (there <= depths[other][-1]))
            position = np.interp(there[layers], depths[other], np.arange(depths[other].size))
            upper = np.minimum(position.astype(int), depths[other].size - 2)
            # Differences grow as in a random walk. Each of a site's ties carries its share.
            weight = 1 / (change * np.sqrt(max(distance / spacing, 0.05) * 2 * _NEIGHBOURS))
            values = weight * np.r_[np.ones(layers.size), position - upper - 1, upper - position]
            columns = np.r_[starts[own] + layers, starts[other] + upper, starts[other] + upper + 1]
            rows = np.tile(np.arange(layers.size), 3)
            blocks.append(sparse.coo_matrix((values, (rows, columns)), (layers.size, starts[-1])))
    return sparse.vstack(blocks).tocsr()
