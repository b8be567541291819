"""Run by the peers' Python: razorback on a series, or pyGIMLi on first arrivals."""

import sys
import time

import numpy as np


def razorback(path, rate_hz, *periods):
    """Its M-estimate, by Huber's and then Thomson's weights. The series is already in memory."""
    import razorback as rb
    from razorback.weights import mest_weights

    fields, periods = np.load(path), np.array(periods, float)
    series = rb.SyncSignal([fields[n] for n in ("ex", "ey", "hz", "hx", "hy")], float(rate_hz), 0)
    signals = rb.SignalSet({"E": (0, 1, 2), "B": (3, 4)}, series)
    start = time.perf_counter()
    found = rb.utils.impedance(signals, 1 / periods, weights=mest_weights)
    miss = np.nanmedian(np.abs(0.2 * periods * np.abs(found.impedance[:, 0, 1]) ** 2 / 100 - 1))
    print(f"razorback: {time.perf_counter() - start:.1f} s, with a median miss of {miss:.2%}")


def pygimli(path):
    import pygimli as pg
    from pygimli.physics import traveltime

    shot, geophone, times = np.loadtxt(path, delimiter=",", skiprows=1).T
    pegs, numbers = np.unique(np.r_[shot, geophone], return_inverse=True)
    data = traveltime.DataContainerTT()
    for peg in pegs:
        data.createSensor(pg.Pos(peg, 0))
    data.resize(times.size)
    data["s"], data["g"] = numbers.reshape(2, -1).astype(float)
    data["t"], data["err"], data["valid"] = (
        times / 1000,
        np.full(times.size, 5e-4),
        np.ones(times.size),
    )
    start, manager = time.perf_counter(), traveltime.TravelTimeManager(data)
    manager.invert(secNodes=3, paraMaxCellSize=15, vTop=500, vBottom=4000, verbose=False)
    rms = np.sqrt(np.mean((1000 * np.array(manager.inv.response) - times) ** 2))
    print(f"pyGIMLi: {rms:.2f} ms, in {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    {"razorback": razorback, "pygimli": pygimli}[sys.argv[1]](*sys.argv[2:])
