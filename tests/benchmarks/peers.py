"""The other programs' side of the benchmark: peers.py JOB.json writes its results to JOB.out.

Each gets the plugin's data, errors, layers and starting half-space, and stops at its misfit.
"""

import contextlib
import json
import logging
import sys
import time
import warnings
from pathlib import Path

import numpy as np


def with_simpeg(case, simulation_of, observed, error):
    import discretize
    from simpeg import (
        data,
        data_misfit,
        directives,
        inverse_problem,
        inversion,
        maps,
        optimization,
        regularization,
    )

    count = len(case["thickness_m"]) + 1
    simulation = simulation_of(maps.ExpMap(nP=count))
    misfit = data_misfit.L2DataMisfit(
        data.Data(simulation.survey, observed, standard_deviation=error), simulation
    )
    start = np.full(count, -np.log(case["start_ohmm"]))
    smoothness = regularization.WeightedLeastSquares(
        discretize.TensorMesh([count]), alpha_s=1e-4, alpha_x=1.0, reference_model=start
    )
    problem = inverse_problem.BaseInvProblem(
        misfit, smoothness, optimization.InexactGaussNewton(maxIter=40, cg_maxiter=30)
    )
    steps = [
        directives.BetaEstimate_ByEig(beta0_ratio=1.0, random_seed=0),
        directives.BetaSchedule(coolingFactor=4, coolingRate=1),
        directives.TargetMisfit(chifact=case["rms"] ** 2),
    ]
    model = inversion.BaseInversion(problem, steps).run(start)
    return np.sqrt(np.mean(((simulation.dpred(model) - observed) / error) ** 2))


def tem(case):
    from simpeg.electromagnetics import time_domain as td

    sources = []
    for channel in case["channels"]:
        half, on, ramp = channel["side_m"] / 2, 0.25 / channel["frequency_hz"], channel["ramp_s"]
        # The last pulse only, which spares SimPEG the earlier ones that the plugin models.
        waveform = td.sources.PiecewiseLinearWaveform(
            np.array([-on - ramp, -on - ramp + channel["turn_on_s"], -ramp, 0]),
            np.array([0.0, 1, 1, 0]),
        )
        receiver = td.receivers.PointMagneticFluxTimeDerivative(
            np.zeros((1, 3)), np.array(channel["time_s"]), "z"
        )
        corners = half * np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0], [-1, -1, 0.0]])
        sources.append(td.sources.LineCurrent([receiver], corners, waveform=waveform))
    voltage, error = (
        np.concatenate([channel[key] for channel in case["channels"]])
        for key in ("voltage", "error")
    )
    thickness = np.array(case["thickness_m"])
    return with_simpeg(
        case,
        lambda mapping: td.Simulation1DLayered(
            survey=td.Survey(sources), thicknesses=thickness, sigmaMap=mapping
        ),
        -voltage,
        error,
    )


def mt(case):
    from simpeg.electromagnetics import natural_source as ns

    receivers = [
        ns.receivers.Impedance([[0.0]], orientation="xy", component=part)
        for part in ("apparent_resistivity", "phase")
    ]
    survey = ns.Survey([ns.sources.Planewave(receivers, 1 / period) for period in case["period_s"]])
    observed = np.column_stack([case["rho_a"], np.array(case["phase_deg"]) - 180]).ravel()
    error = np.column_stack([case["rho_a_error"], case["phase_error_deg"]]).ravel()
    thickness = np.array(case["thickness_m"][::-1])
    return with_simpeg(
        case,
        lambda mapping: ns.Simulation1DRecursive(
            survey=survey, thicknesses=thickness, sigmaMap=mapping
        ),
        observed,
        error,
    )


def ves(case):
    import pygimli
    from pygimli.physics.ves import VESRhoModelling

    observed = np.array(case["rho_a"])
    solver = pygimli.Inversion(
        fop=VESRhoModelling(
            thk=np.array(case["thickness_m"]), ab2=np.array(case["ab2"]), mn2=np.array(case["mn2"])
        )
    )
    solver.dataTrans = solver.modelTrans = pygimli.trans.TransLog()
    solver.run(
        observed,
        np.array(case["error"]) / observed,
        startModel=case["start_ohmm"],
        lam=30,
        lambdaFactor=0.5,
    )
    return np.sqrt(solver.chi2())


def edi(case):
    from mt_metadata.transfer_functions import TF

    read = TF(case["path"])
    read.read()
    impedance = np.asarray(read.impedance)[np.argsort(read.period)]
    return [read.latitude, read.longitude, *np.ravel([impedance.real, impedance.imag]).tolist()]


def terrain(case):
    """Each cell is a prism between the station's level and its own. Those above pull upwards."""
    import harmonica

    heights, (west, north), cell = np.array(case["heights"]), case["corner"], case["cell"]
    row, column = np.nonzero(np.isfinite(heights))
    x, y, top = west + cell * column, north - cell * row, heights[row, column]
    prisms, found = np.column_stack([x, x + cell, y - cell, y, top, top]), []
    for station in case["stations"]:
        prisms[:, 4], prisms[:, 5] = np.minimum(top, station[2]), np.maximum(top, station[2])
        density = 2670 * np.sign(station[2] - top)
        found.append(
            float(
                harmonica.prism_gravity(
                    station, prisms, density, "g_z", parallel=False, disable_checks=True
                )
            )
        )
    return found


def profile(case):
    """pyGIMLi's own mesh and default smoothing, on the same resistances with errors of 3%."""
    import pygimli as pg
    from pygimli.physics import ert

    data = pg.DataContainerERT()
    for place in case["places"]:
        data.createSensor(place)
    data.resize(len(case["ohms"]))
    for name, numbers in zip("abmn", np.transpose(case["numbers"])):
        data[name] = numbers
    data["valid"], data["err"] = np.ones(data.size()), np.full(data.size(), 0.03)
    data["k"] = ert.createGeometricFactors(data, numerical=True, skipCache=True)
    data["rhoa"] = data["k"] * np.array(case["ohms"])
    manager = ert.ERTManager(data)
    manager.fop._core.setThreadCount(1)  # held to one core, it would choose none
    manager.invert(lam=20, verbose=False)
    return float(np.sqrt(np.mean(np.log(data["rhoa"] / manager.inv.response) ** 2)) / 0.03)


def main():
    job, results = json.loads(Path(sys.argv[1]).read_text()), []
    warnings.simplefilter("ignore")
    logging.disable(logging.CRITICAL)
    work = {"TEM": tem, "MT": mt, "VES": ves, "EDI": edi, "TERRAIN": terrain, "PROFILE": profile}[
        job["method"]
    ]
    with contextlib.redirect_stdout(sys.stderr):
        # The first case is run twice, so that imports and compilation are not timed.
        for case in [job["cases"][0], *job["cases"]]:
            start = time.perf_counter()
            results.append({"result": work(case), "seconds": time.perf_counter() - start})
    Path(sys.argv[1]).with_suffix(".out").write_text(json.dumps(results[1:]))


if __name__ == "__main__":
    main()
