"""The smoothest, or blockiest, 2D model that fits a line's readings."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import solve

from ..arrays import Floats
from ..errors import InputError
from ..inversion.occam import Penalty, blocky_weights, smoothest
from ..inversion.problem import root_mean_square
from ..inversion.robust import heavy_tail_weights
from ..inversion.smoothing import SmoothingSearch
from ..progress import Progress, unwatched
from .cells import Cells, cells_of
from .forward import Conductivity, DcForward, Solution
from .mesh import mesh_for
from .model import DcModel
from .readings import DcLine
from .soundings import shift_columns, soundings_in

__all__ = ["DcSettings", "invert_line"]


_MOST_CELLS, _FEWEST_READINGS = 2600, 6
# The expected size of the ln shift of a sounding's segment.
_SHIFT_SPREAD = 0.15
# Real profiles reach their target at weights of 3 to 6. A much greater one means that the errors
# are overstated, and would smear a fracture that the data show well.
_LEAST_WEIGHT, _GREATEST_WEIGHT = 1.0, 8.0
_TOLERANCE, _MOST_ITERATIONS = 0.02, 12


@dataclass(frozen=True)
class DcSettings:
    """`error_floor` is a share of each reading. `upright` above 1 favours upright bodies.

    At 0 it is chosen by the kind of readings.
    """

    blocky: bool = False
    robust: bool = True
    error_floor: float = 0.03
    target_rms: float = 1.0
    upright: float = 0.0


@dataclass(frozen=True, eq=False)
class _Problem:
    """Data are logarithms of resistance over that of uniform ground of 1 Ωm, with its relief."""

    forward: DcForward
    cells: Cells
    uniform_ohm: Floats
    observed: Floats
    error: Floats
    shifts: Floats


class _Trial:
    """The unknowns are ln ρ of each cell, and then the ln shifts."""

    def __init__(self, problem: _Problem, model: Floats, solution: Solution | None = None) -> None:
        self._problem, self.model = problem, model
        log_resistivity, log_shifts = np.split(model, [problem.cells.count])
        conductivity = Conductivity.isotropic(np.exp(-log_resistivity)[problem.cells.of_element])
        self._solution = solution or problem.forward(conductivity)
        # A reading that a trial turns negative counts as very far off.
        ratio = self._solution.resistance_ohm / problem.uniform_ohm
        self._ratio = np.maximum(ratio, 0.01 * np.exp(problem.observed))
        self.predicted = np.log(self._ratio) + problem.shifts @ log_shifts
        self.residual = (problem.observed - self.predicted) / problem.error

    @cached_property
    def jacobian(self) -> Floats:
        problem = self._problem
        of_cells = self._solution.sensitivity(problem.cells.sums)
        del self._solution  # its fields are most of the memory in use
        of_cells /= (self._ratio * problem.uniform_ohm)[:, None]
        return np.hstack([of_cells, problem.shifts]) / problem.error[:, None]

    def moved(self, model: Floats) -> _Trial:
        return _Trial(self._problem, model)


def invert_line(line: DcLine, settings: DcSettings, progress: Progress = unwatched) -> DcModel:
    """Occam's inversion in 2D: the smoothness-constrained model of resistivity tomography (ERT).

        minimise  |W r|² + μ ∫ ((∂m/∂x)² / √a + √a (∂m/∂z)²) dx dz

    m is ln ρ, r the residuals of ln ρa in errors, W their robust weights, and a is `upright`. The
    shifts of soundings' segments are solved as well. μ is kept within bounds, so the fit may end
    closer than the target. A body beside the line is imaged as if it lay under it. After
    deGroot-Hedlin and Constable (1990), who did this for MT.

    Readings whose sign uniform ground would not give are left out, and marked as unused.
    """
    readings, calls = line.readings, iter(range(10**9))
    mesh = mesh_for(line)
    # The number of steps is not known beforehand.
    forward = DcForward(mesh, readings.electrodes_m, lambda: progress(1 - 0.996 ** next(calls)))
    uniform = forward.uniform()
    observed = readings.resistance_ohm / forward.without_mesh_error(uniform)
    used = observed > 0
    if used.sum() < _FEWEST_READINGS:
        raise InputError(f"it has {used.sum()} usable readings, too few for a 2D model")
    error = np.fmax(readings.error, settings.error_floor)
    shifts, cells = shift_columns(readings), cells_of(mesh, _MOST_CELLS)
    start = float(np.median(observed[used]))
    problem = _Problem(
        forward,
        cells,
        uniform.resistance_ohm,
        np.log(np.where(used, observed, start)),
        np.where(used, error, np.inf),
        shifts,
    )
    model = np.append(np.full(cells.count, np.log(start)), np.zeros(shifts.shape[1]))
    trial = _Trial(problem, model, uniform.scaled(start))
    del uniform
    prior = np.where(np.arange(model.size) < cells.count, 1e-9, _SHIFT_SPREAD**-2)
    steps, weights = cells.differences(settings.upright or _usual_upright(line))

    def form(weight: Floats) -> Floats:
        return (steps.T @ sparse.diags(weight) @ steps).toarray()

    def blocky(model: Floats) -> Floats:
        return form(weights * blocky_weights(steps @ model[: cells.count]) ** 2)

    target = settings.target_rms * np.sqrt(used.mean())
    search = SmoothingSearch(target, _LEAST_WEIGHT, _GREATEST_WEIGHT * target**2)
    penalty = Penalty(lambda _: form(weights), prior)
    weigh = heavy_tail_weights if settings.robust else None
    trial, kept, smoothing = smoothest(trial, penalty, search, weigh, _TOLERANCE, _MOST_ITERATIONS)
    resolution = _resolution_m(trial, kept, smoothing, cells)
    if settings.blocky:
        search = SmoothingSearch(root_mean_square(kept * trial.residual), _LEAST_WEIGHT)
        trial = smoothest(trial, Penalty(blocky, prior, True), search, weigh, 0.003, 8)[0]
    resistivity = np.exp(trial.model[: cells.count])
    return DcModel(
        line,
        cells,
        resistivity,
        observed,
        np.exp(trial.predicted),
        error,
        resolution,
        settings.blocky,
    )


def _usual_upright(line: DcLine) -> float:
    """Head-on lines are laid across steep fractures. Soundings are too sparse to show any."""
    of_soundings = sum(rows.size for rows in soundings_in(line.readings).values())
    if of_soundings:
        return 0.03 if of_soundings == line.readings.size else 0.3
    return 2.0 if line.is_head_on else 1.0


def _resolution_m(trial: _Trial, weights: Floats, smoothing: Floats, cells: Cells) -> Floats:
    """From the diagonal of the resolution matrix, with errors no smaller than the misfit.

    The radius of resolution is √(A / (π R_ii)) for a cell of area A, with R = (JᵀJ + P)⁻¹ JᵀJ and P
    the smoothing. After Friedel (2003).
    """
    misfit = max(root_mean_square(weights * trial.residual), 1.0)
    jacobian = weights[:, None] * trial.jacobian / misfit
    inverse = solve(jacobian.T @ jacobian + smoothing, jacobian.T, assume_a="pos")
    share = np.sum(inverse * jacobian.T, axis=1)[: cells.count]
    left, right, top, bottom = cells.boxes.T
    return np.sqrt((right - left) * (bottom - top) / np.pi / np.maximum(share, 1e-6))
