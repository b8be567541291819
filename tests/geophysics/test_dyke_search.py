"""A second body must earn its place, and a true one does."""

import numpy as np
import pytest

from geothermal_explorer.algorithms.geophysics.dykes.fitting import Curve
from geothermal_explorer.algorithms.geophysics.dykes.search import SearchRules, find_sources
from geothermal_explorer.algorithms.geophysics.dykes.shapes import THICK, Source
from support.fields import DYKES

DYKE = DYKES["equator_kenya"]


def found(anomaly_nt, seed, hint=()):
    noisy = anomaly_nt + np.random.default_rng(seed).normal(0, 5, anomaly_nt.size)
    curve = Curve(DYKE.distance_m, 0 * DYKE.distance_m, noisy)
    return sorted(find_sources(curve, SearchRules(), hint=hint).sources, key=lambda s: s.position_m)


@pytest.mark.parametrize("dyke", DYKES.values(), ids=DYKES)
def test_the_halves_of_a_dyke_are_joined(dyke):
    """As when the line before was split, and hands that model on."""
    halves = [
        Source(THICK, dyke.centre_m + side * dyke.width_m / 4, dyke.width_m / 2.2, dyke.depth_m)
        for side in (-1, 1)
    ]
    for seed in range(4):
        (source,) = found(dyke.anomaly_nt, seed, halves)
        assert (source.position_m, source.width_m) == pytest.approx(
            (dyke.centre_m, dyke.width_m), abs=2.5
        )


def test_two_dykes_with_a_narrow_wall_between_stay_two():
    pair = [Source(THICK, x, 20, 10, 600 + 0j) for x in (136, 164)]
    anomaly = sum(source.anomaly_nt(DYKE.distance_m, 0 * DYKE.distance_m) for source in pair)
    assert [s.position_m for s in found(anomaly, 0)] == pytest.approx([136, 164], abs=1)
