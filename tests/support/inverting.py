"""Short ways to invert synthetic soundings."""

import numpy as np

from geothermal_explorer.algorithms.geophysics.inversion.settings import Settings
from geothermal_explorer.algorithms.geophysics.inversion.site import Site
from geothermal_explorer.algorithms.geophysics.soundings.station import Station
from geothermal_explorer.algorithms.geophysics.synthetic import soundings
from support.data import earth

CAP = earth([800, 4, 120], [250, 300])

# Each method with noise as large as its error floor, and the depths that it resolves.
METHODS = {
    "TEM": (lambda model, random: soundings.synthetic_tem(model, random, 0.03), 20, 800),
    "MT": (lambda model, random: soundings.synthetic_mt(model, random, 0.025 * 2**0.5), 100, 2e4),
    "VES": (lambda model, random: soundings.synthetic_ves(model, random, 0.03), 2, 300),
}


def seeded(seed=0):
    return np.random.default_rng(seed)


def station(sounding, name=None, x=0.0, y=0.0, elevation=0.0):
    name = name or sounding.method
    return Station(name, name, sounding, x, y, elevation)


def invert(*measured, **settings):
    site = Site([station(sounding) for sounding in measured], Settings(**settings))
    return site.model(site.smooth_solution())


def random_earth(random, shallowest, deepest, layers):
    depth = np.sort(np.exp(random.uniform(np.log(shallowest), np.log(deepest), layers - 1)))
    resistivity = np.exp(random.uniform(np.log(2), np.log(2000), layers))
    return earth(resistivity, np.maximum(np.diff(depth, prepend=0), 0.2 * depth))


def apart(first, second, depths):
    """How far two earths differ at some depths, as |ln ratio|."""
    return np.abs(np.log(first.resistivity_at(depths) / second.resistivity_at(depths)))


def holds(limits, truth):
    return (limits[:, 0] <= truth) & (truth <= limits[:, 1])


def smooth_coverage(method, trials, seed=1):
    """For each layer above the depth of investigation, whether its range holds the true mean."""
    measure, shallowest, deepest = METHODS[method]
    random, held = seeded(seed), []
    for _ in range(trials):
        truth = random_earth(random, shallowest, deepest, random.integers(3, 7))
        model = invert(measure(truth, random))
        top = model.earth.top_m
        inside = np.linspace(top[:-1], top[1:], 41)[1::2]
        mean = np.exp(np.log(truth.resistivity_at(inside)).mean(axis=0))
        held += list(holds(model.resistivity_range_ohmm[:-1], mean)[top[:-1] < model.doi_m])
    return held


def layered_coverage(method, trials, seed=2):
    """For each resistivity and thickness, whether its limits hold the truth."""
    measure, shallowest, deepest = METHODS[method]
    random, held = seeded(seed), []
    for _ in range(trials):
        truth = random_earth(random, shallowest, deepest, random.integers(3, 5))
        model = invert(measure(truth, random), layered=True, layers=truth.top_m.size)
        held += list(holds(model.resistivity_range_ohmm, truth.resistivity_ohmm))
        held += list(holds(model.equivalence.thickness_m, truth.thickness_m))
    return held
