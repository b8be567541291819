"""The 3D MT solver beside SimPEG's layered answers, and its gradient beside finite differences."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from geothermal_explorer.algorithms.geophysics.mt3d.data import Floors
from geothermal_explorer.algorithms.geophysics.mt3d.design import Design, Relief, padding_m
from geothermal_explorer.algorithms.geophysics.mt3d.ground import Ground
from geothermal_explorer.algorithms.geophysics.mt3d.mesh import Mesh, middles
from geothermal_explorer.algorithms.geophysics.mt3d.objective import Objective
from geothermal_explorer.algorithms.geophysics.mt3d.periods import ThreadedPeriods
from geothermal_explorer.algorithms.geophysics.mt3d.prediction import Earth
from geothermal_explorer.algorithms.geophysics.mt3d.survey import Partners, Survey
from geothermal_explorer.algorithms.geophysics.progress import unwatched
from geothermal_explorer.algorithms.geophysics.soundings.mt import apparent_resistivity
from geothermal_explorer.algorithms.geophysics.synthetic.soundings import (
    synthetic_mt,
    synthetic_tem,
)
from support.data import DATA, EARTHS, column, table
from support.inverting import CAP, seeded, station


class Lines(list):
    """A log."""

    info = warn = leave_out = list.append


def layered_ratios(name, every=1):
    """For both modes: ρa over SimPEG's, and the phase less its. And the tipper."""
    earth, rows = EARTHS[name], [r for r in table(DATA / "mt.csv") if r["earth"] == name][::every]
    depth, axis = (
        np.r_[earth.top_m, earth.top_m[-1] + padding_m(100, 2e6, 2)],
        1000.0 * np.arange(-4, 5),
    )
    mesh, layer = Mesh(axis, axis, -depth), np.searchsorted(earth.top_m, middles(depth)) - 1
    conductivity = np.broadcast_to(1 / earth.resistivity_ohmm[layer], mesh.shape)
    period = column(rows, "period_s")
    found = Earth(mesh, conductivity, np.array([[130.0, -270.0]])).response(period)[:, 0]
    impedance = np.array([found[:, 0, 1], -found[:, 1, 0]])
    return (
        apparent_resistivity(period, impedance) / column(rows, "rho_a"),
        np.angle(impedance, deg=True) - column(rows, "phase_deg"),
        found[:, 2],
    )


def coast_masl(points):
    east, north = points.T
    return np.clip(0.1 * (east + 2500), -300, 200) + 200 * np.exp(-(east**2 + north**2) / 1e6)


def coastal_objective(cell_m):
    """A hill by the sea; turned, shifted MT with tippers, and one TEM."""
    random, log, axis = seeded(), Lines(), [-1000.0, 0.0, 1000.0]
    stations = [station(synthetic_tem(CAP, random), x=20.0, elevation=np.nan)]
    for east, north in np.reshape(np.meshgrid(axis, axis), (2, -1)).T:
        own = synthetic_mt(CAP, random, static_shift=random.uniform(0.5, 2))
        tipper = random.normal(0, 0.1, (own.size, 2, 2)) @ [1, 1j]
        own = replace(own, tipper=tipper, masked=(own.period_s < 0.02) | (own.period_s > 3))
        turned = own.rotated_to(random.uniform(0, 180))
        stations.append(station(turned, f"{east} {north}", east, north, np.nan))
    survey = Survey.of(stations, coast_masl, 1.5, log)
    design = Design.of(survey.sites, survey.data, cell_m, Relief.around(survey.sites, coast_masl))
    ground = Ground.of(design.mesh, design.sites, coast_masl, log)
    partners = Partners.of(survey, survey.others, {}, 200, unwatched, log)
    return Objective(design, ground, partners, None)


def gradient_errors(objective, directions):
    """By central differences: along the gradient, and then along it times random factors."""
    random, misfit = seeded(1), objective.misfit(Floors())
    u = random.normal(0, 0.8, objective.smoothing.size).astype("float32")
    with closing(ThreadedPeriods(objective.tasks)) as periods:

        def loss(at):
            trial = objective.trial(at.astype("float32"), periods, 1e-6)
            return misfit.compare(trial.response).loss + trial.prior_loss

        trial = objective.trial(u, periods, 1e-6)
        gradient = objective.gradient(trial, misfit.compare(trial.response), periods, 1e-4)
        errors = []
        for index in range(directions):
            step = gradient * (random.exponential(1, u.size) ** 3 if index else 1)
            step *= 0.03 / np.abs(objective.smoothing.change(step)).max()
            errors.append(abs(2 * (gradient @ step) / (loss(u + step) - loss(u - step)) - 1))
    return errors
